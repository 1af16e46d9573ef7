"""`pinjie train prosody`."""

import contextlib
import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pinjie import Bank, Context, PinjieError
from pinjie.profile import load_profile
from pinjie.registry import registry
from pinjie_prosody.rules import by_rule
from pinjie_prosody.trees import (
    DURATION,
    ENERGY,
    FEATURES,
    FORMAT,
    OUTPUTS,
    PER_UNIT,
    PITCH,
    POSITIONAL,
    VERSION,
    Model,
    describe,
)

_DEPTH = 4
_LEARNING_RATE = 0.15
_FEWEST = 100
_LEAF_SIZE = 40
_MOST_DEVIATIONS = 2.5
_NEVER = 9999  # a limit that no feature exceeds
_LEAP_SEMITONES = 5  # between two points of a contour
_TONE_RANGES = (0.4, 2.5)  # the narrowest and widest that a speaker's tones are taken to be, beside the rules'
_SENTENCE = 5  # a corpus whose phrases are mostly shorter than this holds words, not sentences


class _Examples(NamedTuple):
    x: np.ndarray  # (syllables, FEATURES)
    y: np.ndarray  # (syllables, OUTPUTS): the speaker, normalised, less the rules
    rules: np.ndarray
    pitched: np.ndarray  # whether the contour can be trusted
    recording: np.ndarray


def _examples(bank: Bank) -> _Examples:
    units = bank.units
    described = [Context(*row) for row in zip(*(units[name].tolist() for name in Context._fields), strict=True)]
    duration, pitch, energy = by_rule(described)
    rules = np.column_stack([np.log(duration), energy, pitch])
    loudness, spans = bank.feature("loudness"), list(zip(units["final"], units["end"], strict=True))
    level = [np.percentile(loudness[min(final, end - 1) : end], 75) for final, end in spans]
    heard = np.column_stack([np.log(bank.feature("duration")), level, bank.feature("pitch")])
    # Creak and octave errors leave gaps and leaps.
    pitched = np.array([np.count_nonzero(bank.f0[final:end]) > (end - final) / 2 for final, end in spans])
    pitched &= np.abs(np.diff(heard[:, PITCH])).max(axis=1) < _LEAP_SEMITONES
    good = bank.usable
    if (good & pitched).sum() < _FEWEST:
        raise PinjieError(f"{bank.folder} has {(good & pitched).sum()} usable syllables; prosody needs {_FEWEST}")
    # Each speaker gets the rules' tempo, level and pitch, and their distance between tones.
    heard[:, DURATION] += np.log(duration[good].mean() / np.exp(heard[good, DURATION]).mean())
    heard[:, ENERGY] += (energy - heard[:, ENERGY])[good].mean()
    contours, wanted = heard[good & pitched, PITCH], pitch[good & pitched]
    slope = np.polyfit(wanted.ravel(), contours.ravel(), 1)[0]
    heard[:, PITCH] = (heard[:, PITCH] - contours.mean()) / np.clip(slope, *_TONE_RANGES) + wanted.mean()
    x = describe(described)
    if np.median(units["clause_length"]) < _SENTENCE:
        # In a word said alone, the end of the word is also the end of the sentence. The rules keep those apart.
        in_context = [name in POSITIONAL or name.startswith(("left", "right", "far")) for name in FEATURES]
        x[:, in_context] = 0
    return _Examples(*(a[good] for a in (x, heard - rules, rules, pitched, units["recording"])))


def _complete(fitted: Any, scale: float) -> dict[str, list[Any]]:
    """A fitted tree, padded to a complete one. A leaf above the last level sends everything left, to itself."""
    tree, nodes = fitted.tree_, [0]
    asks, limits = [], []
    for _ in range(_DEPTH):
        asks += [max(int(tree.feature[n]), 0) for n in nodes]
        limits += [round(float(tree.threshold[n]), 3) if tree.feature[n] >= 0 else _NEVER for n in nodes]
        nodes = [side[n] if side[n] >= 0 else n for n in nodes for side in (tree.children_left, tree.children_right)]
    return {"asks": asks, "limits": limits, "values": np.rint(tree.value[nodes].ravel() * scale).astype(int).tolist()}


def _fit(examples: _Examples, rounds: int) -> dict[str, Any]:
    from sklearn.tree import DecisionTreeRegressor

    stored: dict[str, Any] = {"format": FORMAT, "version": VERSION, "depth": _DEPTH, "features": FEATURES}
    for name, outputs in OUTPUTS.items():
        rows = examples.pitched if name == "pitch" else slice(None)
        x, rest = examples.x[rows], examples.y[rows, outputs].copy()
        stored[name] = []
        for _ in range(max(rounds // 3, 1) if name == "energy" else rounds):
            limit = _MOST_DEVIATIONS * rest.std()  # so that a misaligned syllable cannot drag a leaf
            tree = DecisionTreeRegressor(max_depth=_DEPTH, min_samples_leaf=_LEAF_SIZE, random_state=0)
            rest -= _LEARNING_RATE * tree.fit(x, rest.clip(-limit, limit)).predict(x).reshape(rest.shape)
            stored[name].append(_complete(tree, PER_UNIT * _LEARNING_RATE))
    return stored


@contextlib.contextmanager
def _bank(data: Path) -> Iterator[Bank]:
    """A built voice's bank, or one built from a corpus for the occasion."""
    with tempfile.TemporaryDirectory() as scratch:
        if data.is_dir() and not any((data / name).exists() for name in ("voice.yaml", "manifest.json")):
            with contextlib.redirect_stdout(sys.stderr):
                registry().get("command", "build").main([str(data), "-o", f"{scratch}/voice"], standalone_mode=False)
            data = Path(scratch, "voice")
        yield Bank(load_profile(data).bank_folder())


@dataclass
class TrainProsody:
    """Learn duration, pitch and energy for `prosody: {use: trees, model: OUT}`.

    DATA is a built voice, or a corpus that `pinjie build` can read.
    """

    requires = (("command", "build", "pinjie_corpus"), ("feature", "pitch", "pinjie_selection"))

    also: tuple[Path, ...] = field(default=(), metadata={"help": "Another speaker to learn from; may be repeated."})
    rounds: int = field(default=40, metadata={"help": "Trees for each of duration and pitch."})

    def __post_init__(self) -> None:
        if self.rounds < 1:
            raise ValueError("rounds must be at least 1")

    def __call__(self, data: Path, out: Path) -> str:
        speakers = []
        for source in (data, *self.also):
            with _bank(source) as bank:
                speakers.append(_examples(bank))
        examples = _Examples(*map(np.concatenate, zip(*speakers, strict=True)))
        out.write_text(json.dumps(_fit(examples, self.rounds), separators=(",", ":")) + "\n", encoding="utf-8")
        lines = [f"Learned from {len(examples.x)} syllables of {len(speakers)} speaker(s)."]
        held = examples.recording % 10 == 9
        if (held & examples.pitched).sum() >= 10:
            test = _Examples(*(a[held] for a in examples))
            learned = Model(_fit(_Examples(*(a[~held] for a in examples)), self.rounds))(test.x)
            lines.append("Correlation with a held-out tenth of the recordings:")
            for name, outputs in OUTPUTS.items():
                rows = test.pitched if name == "pitch" else slice(None)
                truth, rules, trees = ((test.rules + more)[rows, outputs].ravel() for more in (test.y, 0, learned))
                with np.errstate(invalid="ignore"):  # a corpus may not vary at all
                    by_rules, by_trees = np.corrcoef([truth, rules, trees])[0, 1:]
                lines.append(f"  {name:<9} rules {by_rules:.2f}  trees {by_trees:.2f}")
        return "\n".join(lines)
