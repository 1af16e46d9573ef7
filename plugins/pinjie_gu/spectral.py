"""The spectral distance between two units (section 3.1)."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from pinjie import Bank, Costs, Rows

_SHIFT = 2  # 10 ms, which is also half of the cepstrum's window
# Equations 2 and 3. Pairing 7-1, 8-2 and 9-3 keeps the time between paired frames constant.
_PAIRS = np.array([(7, 1), (8, 2), (9, 3), (4, 4), (5, 5), (6, 6)]) - 1


def nine_frames(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """(units, 9) frame numbers: three each from the start, the middle and the end of each unit."""
    centres = np.column_stack([start + 2 * _SHIFT, (start + end) // 2, end - 2 * _SHIFT])
    frames = (centres[:, :, None] + np.array([-_SHIFT, 0, _SHIFT])).reshape(-1, 9)
    return np.clip(frames, start[:, None], end[:, None] - 1)


def _operands(bank: Bank) -> np.ndarray:
    """(2, units, 6, 14), for a unit on the left and on the right. The dot product of two is a squared distance."""
    cepstra = bank.feature("mfcc")[nine_frames(bank.units["start"], bank.units["end"]), 1:]
    cepstra = cepstra - cepstra.mean(axis=(0, 1))  # smaller squares lose less to rounding
    squares = np.vecdot(cepstra, cepstra)[:, :, None]
    left = np.concatenate([-2 * cepstra, squares, np.ones_like(squares)], axis=2)
    right = np.concatenate([cepstra, np.ones_like(squares), squares], axis=2)
    return np.array([left[:, _PAIRS[:, 0]], right[:, _PAIRS[:, 1]]], np.float32)


@dataclass
class SpectralDistance:
    """Gu and Wang's equation 1: the cepstral distance across the boundary, plus that between the units' middles."""

    requires = (("feature", "mfcc", "pinjie_selection"),)
    broadcasts: ClassVar[bool] = True
    boundary: float = field(default=2.0, metadata={"help": "The weight of the frames at the boundary."})
    centre: float = field(default=1.0, metadata={"help": "The weight of the frames in the middle."})

    def __post_init__(self) -> None:
        if not (0 <= self.boundary <= 1e6 and 0 <= self.centre <= 1e6):
            raise ValueError("boundary and centre must be from 0 to 1,000,000")

    @cached_property
    def _weights(self) -> np.ndarray:
        return np.repeat([self.boundary, self.centre], 3).astype(np.float32)

    def __call__(self, bank: Bank, left: Rows, right: Rows) -> Costs:
        operands = bank.cached("gu-frames", lambda: _operands(bank), key="1")
        before, after = operands[0].take(left, axis=0), operands[1].take(right, axis=0)
        squares = np.moveaxis(before, -2, 0) @ np.moveaxis(after, -2, 0).mT  # (pairs, left, right)
        return np.tensordot(self._weights, np.sqrt(np.abs(squares, out=squares), out=squares), axes=1)
