"""Features that many costs use."""

from dataclasses import dataclass

import numpy as np

from pinjie import Bank
from pinjie.signal import FRAME_RATE, cepstra, f0
from pinjie.utterance import PITCH_POINTS

_INSET = 2  # a frame this far inside a unit hears little of its neighbour


@dataclass
class Mfcc:
    """A track: 13 mel-frequency cepstral coefficients, of which the first follows the level."""

    def analyse(self, samples: np.ndarray, rate: int, f0: np.ndarray) -> np.ndarray:
        return cepstra.mfcc(samples, rate)


@dataclass
class Loudness:
    """A track: power in dB below full scale."""

    def analyse(self, samples: np.ndarray, rate: int, f0: np.ndarray) -> np.ndarray:
        return cepstra.loudness(samples, rate)


@dataclass
class Pitch:
    """(units, 8): the contour of each unit's final, in semitones from the speaker's median; zeros if unvoiced."""

    def __call__(self, bank: Bank) -> np.ndarray:
        hz = f0.contours(bank.f0, bank.units["final"], bank.units["end"], PITCH_POINTS)
        return f0.semitones(np.where(hz > 0, hz, bank.median_f0), bank.median_f0).astype(np.float32)


@dataclass
class Duration:
    """(units,): seconds."""

    def __call__(self, bank: Bank) -> np.ndarray:
        return (bank.units["end"] - bank.units["start"]) / FRAME_RATE


def _edges(bank: Bank) -> np.ndarray:
    start, last = bank.units["start"], bank.units["end"] - 1
    return np.column_stack([np.minimum(start + _INSET, last), np.maximum(last - _INSET, start)])


@dataclass
class EdgeLoudness:
    """(units, 2): dB at each unit's start and end."""

    def __call__(self, bank: Bank) -> np.ndarray:
        return bank.feature("loudness")[_edges(bank)]


@dataclass
class EdgeMfcc:
    """(units, 2, 13): the cepstrum at each unit's start and end."""

    def __call__(self, bank: Bank) -> np.ndarray:
        return bank.feature("mfcc")[_edges(bank)]
