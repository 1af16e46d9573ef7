"""Pairs of one word, said in full and contracted."""

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinjie.signal.dtw import distances, dtw
from pinjie_wu.questions import Disyllable
from pinjie_wu.vectors import PITCH, Word


@dataclass
class Pair:
    """A word in both forms."""

    text: str
    full: Word
    quick: Word

    @functools.cached_property
    def aligned(self) -> tuple[np.ndarray, np.ndarray]:
        """For each frame of the full form, by DTW: the mean of its quick frames, and how many of them are its share."""
        x, y = self.full.vectors, self.quick.vectors
        i, j = dtw(distances(x[:, :PITCH], y[:, :PITCH]))[0].T
        targets = np.add.reduceat(y[j], np.searchsorted(i, np.arange(len(x)))) / np.bincount(i)[:, None]
        return targets, np.bincount(i, 1 / np.bincount(j)[j])


class Saying(NamedTuple):
    """One two-syllable word of a corpus, contracted or not."""

    sounds: Disyllable
    frequency: float
    frames: int
    dip_db: float


@dataclass
class Source:
    """What one bank or folder gives."""

    pairs: list[Pair]
    sayings: list[Saying] = field(default_factory=list)
