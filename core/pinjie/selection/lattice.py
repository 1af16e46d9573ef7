"""What is to be selected: a target and its candidates for each position of one phrase."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pinjie.context import Context
from pinjie.utterance import Utterance

Rows = np.ndarray
"""Indices into `bank.units`, and into any feature with a row for each unit."""
Costs = np.ndarray
"""Finite numbers; lower is better."""

WHOLE = (-1.0, 1.0)
_UNLABELLED = Context()


@dataclass(slots=True)
class Target:
    """What one position should sound like."""

    duration: float  # seconds
    pitch: np.ndarray  # (PITCH_POINTS,) semitones from the speaker's median, from the unit's `final` to its end
    energy: float = 0.0  # dB from a plain syllable
    context: Context = _UNLABELLED
    # The part of the unit to use, for splicing: -1 is its start, 0 the start of its final and 1 its end.
    part: tuple[float, float] = WHOLE
    data: dict[str, Any] = field(default_factory=dict)  # for a plugin's own costs
    # Core sets the rest. The listener's controls do not sway the selection: vocoders apply them on top of it.
    previous: "Target | None" = field(default=None, repr=False)  # None after silence
    last: bool = False  # silence follows
    speed: float = 1.0
    shift: float = 0.0  # semitones
    utterance: Utterance | None = field(default=None, repr=False)  # the phrase; speech made from speech has none
    place: int = 0  # the number of its syllable there
    stretch: tuple[float, float] = (0, 1)  # of the phrase, in syllables: (2, 2.5) is half the duration of the third


@dataclass(slots=True)
class Lattice:
    """A phrase with no pause inside it."""

    targets: list[Target]
    candidates: list[Rows]
    # (syllables, 2): where each syllable starts and ends, counted in positions. (2, 3) is all of the third one.
    # None means that each position is one syllable.
    spans: np.ndarray | None = None
    utterance: Utterance | None = None  # core sets it; speech made from speech has none

    def __post_init__(self) -> None:
        for previous, target in zip([None, *self.targets], self.targets, strict=False):
            target.previous, target.last = previous, target is self.targets[-1]

    def _belongs_to(self, phrase: Utterance) -> None:
        """Tell the lattice its phrase, and each target its syllable and its stretch."""
        self.utterance = phrase
        places: Iterable[int] = range(len(self.targets))
        edges: list[float] = list(range(len(self.targets) + 1))
        if self.spans is not None:
            places = np.searchsorted(self.spans[1:, 0], np.arange(len(self.targets)) + 0.5).tolist()
            times = np.cumsum([0, *(target.duration for target in self.targets)])
            bounds = (np.arange(2 * len(self.spans)) + 1) // 2
            edges = np.interp(times, self.syllable_times(times).ravel(), bounds).round(6).tolist()
        for target, place, stretch in zip(self.targets, places, pairwise(edges), strict=True):
            target.utterance, target.place, target.stretch = phrase, place, stretch

    def syllable_times(self, edges: np.ndarray) -> np.ndarray:
        """(syllables, 2) from the times of the positions' edges, as in `Sound` and `Frames`."""
        if self.spans is None:
            return np.column_stack([edges[:-1], edges[1:]])
        return np.interp(self.spans, np.arange(len(edges)), edges)


class Sound(NamedTuple):
    """What a vocoder makes of a phrase."""

    samples: np.ndarray  # float32, full scale at 1
    edges: np.ndarray  # (positions + 1,) seconds: where each position starts, then where the last ends
