"""Prosody from the guide."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pinjie import Bank, Prosody, Utterance
from pinjie.contracts import ProsodyModel
from pinjie.registry import registry
from pinjie.signal import FRAME_RATE, envelopes
from pinjie.utterance import PITCH_POINTS, usual_pauses
from pinjie_guide.inputs import Line
from pinjie_guide.model import NAME
from pinjie_guide.network import ENVELOPE, PITCH
from pinjie_guide.sketch import Sketch, line_of, places_in, sketcher_of

_POINTS = np.linspace(0, 1, PITCH_POINTS)
_LOUDEST_POINT = 0.35  # of a final
_PLAIN_DB = -20.0  # a plain syllable's level there
_RANGE = 1.15  # the guide predicts a middle way between readings, whose tones are narrower than any one of them
# Quick speech cuts the rise of tone 2 and the fall of tone 4 short. At an easier pace they get this much back.
_SLOPES = {"2": np.linspace(-0.5, 1.0, PITCH_POINTS), "4": np.linspace(0.7, -0.9, PITCH_POINTS)}
# Questions are few in most corpora, so their rise is added: semitones for the last syllables, the last one last.
_QUESTION_RISE = np.linspace(0, 3, 3 * PITCH_POINTS).reshape(3, PITCH_POINTS)
_TREES = {"help": "An option of `trees`, which then speaks in place of the guide."}


def point_times(sketch: Sketch) -> np.ndarray:
    """(syllables, PITCH_POINTS): the times at which a contour has its points."""
    _, final, end = sketch.times.T
    return final[:, None] + (end - 1 - final)[:, None] * _POINTS


def contours(line: Line, sketch: Sketch) -> np.ndarray:
    """(syllables, PITCH_POINTS) semitones."""
    pitch = _RANGE * sketch.column_at(PITCH, point_times(sketch))
    for n, (pinyin, marks) in enumerate(zip(line.pinyin, line.marks, strict=True)):
        if (slope := _SLOPES.get(pinyin[-1])) is not None:
            pitch[n] += slope
        if "？" in marks:
            pitch[max(n + 1 - len(_QUESTION_RISE), 0) : n + 1] += _QUESTION_RISE[-n - 1 :]
    return pitch


@dataclass
class GuideProsody:
    """Durations, pitch and energy as the bank's guide predicts them. On a bank that has no guide, `trees`."""

    requires = (("prosody", "trees", "pinjie_prosody"),)

    tempo: float = field(default=1.0, metadata={"help": "Above 1 is faster. Unlike --speed, it sways the selection."})
    range: float = field(default=1.0, metadata={"help": "Scales every movement of the pitch."})
    pause: float = field(default=1.0, metadata={"help": "Scales every pause."})
    model: Path | None = field(default=None, metadata=_TREES)
    rhythm: float | None = field(default=None, metadata=_TREES)
    melody: float | None = field(default=None, metadata=_TREES)
    contour: float | None = field(default=None, metadata=_TREES)

    def __post_init__(self) -> None:
        if not (0.25 <= self.tempo <= 4 and 0 <= self.range <= 3 and 0 <= self.pause <= 10):
            raise ValueError("tempo must be from 0.25 to 4, range from 0 to 3 and pause from 0 to 10")
        self._options = {name: value for name, value in vars(self).items() if value is not None}
        self._wants_trees = bool(self._options.keys() - {"tempo", "range", "pause"})
        self._loaded: ProsodyModel | None = None
        if self._wants_trees:
            self._trees()  # which checks their options

    def _trees(self) -> ProsodyModel:
        self._loaded = self._loaded or registry().get("prosody", "trees")(**self._options)
        return self._loaded

    def __call__(self, bank: Bank, utterance: Utterance) -> Prosody:
        if self._wants_trees or NAME not in bank.models:
            return self._trees()(bank, utterance)
        line = line_of(utterance.syllables)
        sketch = sketcher_of(bank)(line)
        start, final, end = sketch.times.T
        loudest = sketch.nearest(final + (end - final) * _LOUDEST_POINT)[:, ENVELOPE]
        return Prosody(
            duration=(end - start) / (FRAME_RATE * self.tempo),
            pitch=contours(line, sketch) * self.range,
            energy=envelopes.level_db(loudest) - _PLAIN_DB,
            pause=usual_pauses(utterance.syllables) * self.pause,
            initial=(final - start) / (end - start),
            data=places_in(sketch),
        )
