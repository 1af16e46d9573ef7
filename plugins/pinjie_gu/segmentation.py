"""Segments trisyllables by dynamic time warping against their syllables said alone (section II of the journal)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pinjie import Alignment, Take
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie.signal.dtw import distances, dtw
from pinjie_gu.trisyllables import spoken

_VOICING = 4.0  # the distance between a voiced and an unvoiced frame, beside their cepstra
_LEVEL = 0.35  # the weight of the first cepstral coefficient
_FADED_DB = 10
_SILENCE = 4  # frames of it at each end of a reference


class _Template(NamedTuple):
    frames: np.ndarray  # of the syllable alone, without the silence around it
    final: int
    fading: int  # where it starts to die away, as it does not before another syllable


def _features(take: Take) -> np.ndarray:
    cepstra = take.mfcc.astype(float)
    cepstra[:, 0] = _LEVEL * (cepstra[:, 0] - np.percentile(cepstra[:, 0], 90))
    return np.column_stack([cepstra, _VOICING * (take.f0 > 0)])


def _template(take: Take, start: int, final: int, end: int) -> _Template:
    level = take.loudness[final:end]
    fading = end - int(np.argmax(level[::-1] > level.max() - _FADED_DB)) if len(level) else end
    return _Template(_features(take)[start:end], final - start, fading - start)


def _segment(take: Take, templates: Sequence[_Template]) -> Alignment:
    """Warp the joined templates onto the take, and see where their boundaries fall."""
    pinyin, frames = [syllable.spoken for syllable in take.syllables], _features(take)
    quiet = frames[frames[:, 0] <= np.percentile(frames[:, 0], 5)].mean(axis=0)
    silence = np.tile(quiet, (_SILENCE, 1))
    parts = [*(template.frames[: template.fading] for template in templates[:-1]), templates[-1].frames]
    reference = np.concatenate([silence, *parts, silence])
    cost = distances(reference, frames)
    path, _ = dtw(cost)
    edges = _SILENCE + np.cumsum([0, *map(len, parts)])
    marks = [(a, a + template.final, b) for (a, b), template in zip(pairwise(edges), templates, strict=True)]
    steps = np.searchsorted(path[:, 0], marks)
    found = path[steps, 1]
    if (found[:, 2] <= found[:, 0]).any():
        return Alignment(pinyin, found, problem="it does not sound like its three syllables said alone")
    found[:, 1] = np.minimum(found[:, 1], found[:, 2] - 1)
    along = cost[path[:, 0], path[:, 1]]
    return Alignment(pinyin, found, np.array([-along[first:last].mean() for first, _, last in steps]))


@dataclass
class Dtw:
    """Gu and Wang's segmentation: a trisyllable is matched to its three syllables, recorded alone and joined."""

    requires = (("aligner", "single", "pinjie_corpus"),)

    fallback: str = field(default="hmm", metadata={"help": "The aligner for a corpus of another kind."})

    def __post_init__(self) -> None:
        if self.fallback == "gu-dtw":
            raise ValueError("fallback must be another aligner")

    def __call__(self, takes: Sequence[Take]) -> list[Alignment]:
        scripted = [n for n, take in enumerate(takes) if spoken(take.recording.name) and take.recording.carriers]
        if not scripted:
            return list(registry().get("aligner", self.fallback)()(takes))
        alone = [n for n, take in enumerate(takes) if len(take.syllables) == 1]
        found = dict(zip(alone, registry().get("aligner", "single")()([takes[n] for n in alone]), strict=True))
        templates = {}
        for n, alignment in found.items():
            if not alignment.problem:
                templates[alignment.pinyin[0][:-1]] = _template(takes[n], *alignment.frames[0])
        for n, take in enumerate(progress(takes, "Aligning")):
            bases = [syllable.spoken[:-1] for syllable in take.syllables]
            if n in found:
                continue
            if missing := [base for base in bases if base not in templates]:
                found[n] = Alignment([], np.zeros((0, 3), int), problem=f'"{missing[0]}" has no usable recording alone')
            else:
                found[n] = _segment(take, [templates[base] for base in bases])
        return [found[n] for n in range(len(takes))]
