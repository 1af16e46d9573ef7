"""The target cost: how far a unit's spectra lie from those that the guide wants at its position."""

import functools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pinjie import Bank, Costs, Rows, Target
from pinjie.frames import ENVELOPE_HZ
from pinjie.selection import WHOLE
from pinjie.signal import envelopes, harmonic
from pinjie_guide.model import NAME
from pinjie_guide.network import ENVELOPE, QUIET_DB
from pinjie_guide.sketch import Sketch, sketch_of

# Where a syllable is looked at. From 0 to 1 is its initial, and from 1 to 2 its final.
_POINTS = np.array([0.25, 0.75, 1.1, 1.3, 1.5, 1.7, 1.9])
_FROM_TIMES = np.maximum(1 - np.abs(_POINTS - np.arange(3)[:, None]), 0)  # (start, final, end) @ this
_EVEN = np.array([0, 0.25, 1])  # what stands for the start, final and end of a unit that is not one syllable
_COSINES = 16
_TOP_HZ = 7600  # which a bank of any rate reaches
_LEVEL_WEIGHT = 0.5  # level is the easiest thing to mend afterwards
_BLOCK = 4096  # units


@functools.cache
def _cosines() -> np.ndarray:
    count = int(np.searchsorted(ENVELOPE_HZ, _TOP_HZ))
    basis = np.zeros((len(ENVELOPE_HZ), _COSINES), np.float32)
    basis[:count] = np.cos(np.outer(np.arange(count) + 0.5, np.arange(_COSINES)) * np.pi / count) / count
    basis[:, 0] *= _LEVEL_WEIGHT
    return basis


def outline(envelopes_at_points: np.ndarray) -> np.ndarray:
    """(syllables, points * cosines), from (syllables * points, 96) dB."""
    return (np.maximum(envelopes_at_points, QUIET_DB) @ _cosines()).reshape(-1, len(_POINTS) * _COSINES)


def _evenly(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    return start[..., None] + (end - start)[..., None] * _EVEN


def _times(sketch: Sketch, target: Target) -> np.ndarray:
    """(..., 3): the start, final and end in the sketch of what a target covers."""
    times = sketch.times[target.place]
    is_syllable = np.equal(target.stretch[0], target.place) & np.equal(target.stretch[1], target.place + 1)
    if is_syllable.all():
        return times
    bounds = np.append(sketch.times[:, 0], sketch.times[-1, 2])
    start, end = np.interp(target.stretch, np.arange(len(bounds)), bounds)
    return np.where(is_syllable[..., None], times, _evenly(start, end))


@dataclass
class Outlines:
    """(units, 112): the cepstrum at two points of each unit's initial and five of its final.

    In a unit that is not one syllable, the first quarter stands for the initial.
    """

    def __call__(self, bank: Bank) -> np.ndarray:
        times = np.column_stack([bank.units[name] for name in ("start", "final", "end")])
        if len(bank.labels):
            own = bank.labels[bank.units["label"]]
            is_syllable = (own["start"] == times[:, 0]) & (own["end"] == times[:, 2])
            times = np.where(is_syllable[:, None], times, _evenly(times[:, 0], times[:, 2]))
        frames = (
            (times @ _FROM_TIMES).astype(np.intp).clip(bank.units["start"][:, None], bank.units["end"][:, None] - 1)
        )
        found = []
        for at in range(0, len(frames), _BLOCK):
            envelope = harmonic.unpack(bank.feature("hnm")[frames[at : at + _BLOCK].ravel()]).envelope
            envelopes.denoise(envelope, bank.feature("noise-floor"))
            found.append(outline(envelope))
        return np.concatenate(found)


@dataclass
class Distance:
    """The cepstral distance between a unit and what the bank's guide predicts there. Zero if the bank has none."""

    requires = (("feature", "hnm", "pinjie_vocoders"), ("feature", "noise-floor", "pinjie_vocoders"))
    broadcasts: ClassVar[bool] = True
    needs_model: ClassVar[str] = NAME

    def __call__(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        if NAME not in bank.models or target.utterance is None:
            return np.zeros(rows.shape)
        sketch = sketch_of(bank, target.utterance)
        points = _times(sketch, target) @ _FROM_TIMES
        wanted = outline(sketch.nearest(points.ravel())[:, ENVELOPE]).reshape(*points.shape[:-1], -1)
        difference = bank.feature("guide-outline").take(rows, axis=0)
        difference -= wanted
        # A unit's outline says nothing of the part that a splice takes from it.
        is_whole = (target.part[0] == WHOLE[0]) & (target.part[1] == WHOLE[1])
        return np.sqrt(np.vecdot(difference, difference)) * is_whole
