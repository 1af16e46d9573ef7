"""The transforms that draw units towards the guide."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from pinjie import Frames, Selection, Target
from pinjie.context import SILENCE
from pinjie.frames import ENVELOPE_HZ
from pinjie.selection import WHOLE
from pinjie.signal import FRAME_RATE, envelopes, f0
from pinjie_guide.model import NAME
from pinjie_guide.network import ENVELOPE, NOISE, VOICING
from pinjie_guide.sketch import Sketch, sketch_of

_IS_AUDIBLE = (ENVELOPE_HZ > 130) & (ENVELOPE_HZ < 7000)
_AUDIBLE = (_IS_AUDIBLE / _IS_AUDIBLE.sum()).astype(np.float32)  # `envelope @ this` is its mean over that band
_TINY_DB = 1e-6
_VOICING_SHARE = 0.5  # with more of a frame than this, the guide always decides its voicing
_SMOOTH = np.array([1, 2, 3, 2, 1], np.float32) / 9
_AROUND_DISPUTE = np.array([0.5, 1, 0.5], np.float32)


@dataclass
class Draw:
    """Draw units towards the bank's guide where they meet, and let it say the syllables that the bank lacks."""

    optional: ClassVar[bool] = True
    needs_model: ClassVar[str] = NAME

    joins: float = field(default=1.0, metadata={"help": "The guide's share at a cut between two units, 0 to 1."})
    reach_ms: float = field(default=60.0, metadata={"help": "How far from a cut that share fades out."})
    inside: float = field(default=0.0, metadata={"help": "Its least share everywhere. At 1 the guide speaks alone."})
    tolerance_db: float = field(default=4.5, metadata={"help": "A unit further from the guide is drawn in to this."})
    level: float = field(default=0.8, metadata={"help": "How far a unit's loudness follows the guide's, 0 to 1."})
    voicing: bool = field(default=True, metadata={"help": "The guide takes over frames whose voicing it disputes."})

    def __post_init__(self) -> None:
        if not all(0 <= share <= 1 for share in (self.joins, self.inside, self.level)):
            raise ValueError("joins, inside and level must be from 0 to 1")
        if self.reach_ms <= 0 or self.tolerance_db < 0:
            raise ValueError("reach_ms must be above 0, and tolerance_db at least 0")

    def __call__(self, frames: Frames, selection: Selection) -> Frames:
        bank, phrase = selection.trellis.bank, selection.lattice.utterance
        if NAME not in bank.models or phrase is None:
            return frames
        wanted = _wanted(sketch_of(bank, phrase), frames, selection)
        envelope = frames.envelope + self._gain_db(frames, wanted)[:, None]
        difference = wanted.envelope - envelope
        share = self._shares(frames, selection, difference)
        if not self.voicing:
            wanted.f0 = np.where(share > _VOICING_SHARE, wanted.f0, frames.f0)
        share = np.maximum(share, _disputed(frames, wanted))
        envelope += difference * share[:, None]
        noise = frames.noise + (wanted.noise - frames.noise) * share[:, None]
        noise[wanted.f0 == 0] = 1
        return dataclasses.replace(frames, f0=wanted.f0, envelope=envelope, noise=noise, guided=share)

    def _gain_db(self, frames: Frames, wanted: Frames) -> np.ndarray:
        return self.level * _filtered(
            envelopes.level_db(wanted.envelope) - envelopes.level_db(frames.envelope), _SMOOTH
        )

    def _shares(self, frames: Frames, selection: Selection, difference: np.ndarray) -> np.ndarray:
        """The guide's share of each frame: level through the middle of each unit, and rising towards its edges."""
        edges = np.rint(frames.edges * FRAME_RATE).astype(np.intp).clip(0, len(frames))
        edges[[0, -1]] = 0, len(frames)
        inside = self._inside(selection, edges, difference)
        rows = selection.rows
        is_cut = ~selection.trellis.bank.follows(rows[:-1], rows[1:])
        # Both sides of a join have the same share, and a phrase starts and ends as if at a cut.
        at_joins = np.maximum(np.maximum(inside[:-1], inside[1:]), is_cut * self.joins)
        at_start = np.maximum(np.concatenate([[self.joins], at_joins]), inside)
        at_end = np.maximum(np.concatenate([at_joins, [self.joins]]), inside)
        start, end = edges[:-1], edges[1:]
        reach = np.minimum(self.reach_ms * FRAME_RATE / 1000, (end - start) / 2)
        times = np.column_stack([start, start + reach, end - reach, end])
        shares = np.column_stack([at_start, inside, inside, at_end])
        return np.interp(np.arange(len(frames)) + 0.5, times.ravel(), shares.ravel()).astype(np.float32)

    def _inside(self, selection: Selection, edges: np.ndarray, difference: np.ndarray) -> np.ndarray:
        """The guide's share in the middle of each unit."""
        summed = np.concatenate([[0], np.cumsum(np.abs(difference) @ _AUDIBLE)])
        distance_db = np.diff(summed[edges]) / np.maximum(np.diff(edges), 1)
        inside = np.maximum(1 - self.tolerance_db / (distance_db + _TINY_DB), self.inside)
        inside[[_is_spliced(target) for target in selection.lattice.targets]] = 1
        return inside


@dataclass
class Fill:
    """Let the bank's guide say the syllables that the bank lacks, and leave the others as they are."""

    optional: ClassVar[bool] = True
    needs_model: ClassVar[str] = NAME

    def __call__(self, frames: Frames, selection: Selection) -> Frames:
        if any(map(_is_spliced, selection.lattice.targets)):
            return Draw(joins=0, tolerance_db=math.inf, level=0, voicing=False)(frames, selection)
        return dataclasses.replace(frames, guided=np.zeros(len(frames), np.float32))


def _wanted(sketch: Sketch, frames: Frames, selection: Selection) -> Frames:
    """The guide's frames, at the units' times and pitch and in the listener's timbre."""
    rows = sketch.at(_sketch_times(sketch, frames, selection))
    breath = envelopes.breath(np.square(rows[:, NOISE]))
    envelope, noise = envelopes.scale_formants(rows[:, ENVELOPE], breath, selection.timbre)
    envelope += envelopes.edge_fades(len(frames))[:, None]
    voiced = (rows[:, VOICING] > 0.5) & frames.f0.any()
    return Frames((f0.continuous(frames.f0) * voiced).astype(np.float32), envelope, noise)


def _disputed(frames: Frames, wanted: Frames) -> np.ndarray:
    """1 where unit and guide differ on voicing: a voiced spectrum would make a hoarse noise, and the reverse a buzz."""
    return np.minimum(_filtered((frames.f0 > 0) != (wanted.f0 > 0), _AROUND_DISPUTE), 1)


def _filtered(values: np.ndarray, window: np.ndarray) -> np.ndarray:
    """As long as `values`, even if they are fewer than the window."""
    return np.convolve(values, window)[len(window) // 2 :][: len(values)]


def _is_spliced(target: Target) -> bool:
    return target.context.syllable != SILENCE and target.part != WHOLE


def _sketch_times(sketch: Sketch, frames: Frames, selection: Selection) -> np.ndarray:
    """For each frame, the time in the sketch that is as far through the same initial or final."""
    lattice = selection.lattice
    start, end = (lattice.syllable_times(frames.edges) * FRAME_RATE).T
    wanted_start, wanted_final, wanted_end = sketch.times.T
    final = start + (end - start) * (wanted_final - wanted_start) / (wanted_end - wanted_start)
    if frames.finals is not None and lattice.spans is None:
        final = np.where(wanted_final > wanted_start, frames.finals * FRAME_RATE, start)
    made = np.column_stack([start, final, end])
    return np.interp(np.arange(len(frames)), made.ravel(), sketch.times.ravel())
