"""Confidence intervals."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np


def half_width(values: Sequence[float] | np.ndarray) -> float | None:
    """Of Student's 95% interval for the mean. One value gives none."""
    from scipy.special import stdtrit

    count = len(values)
    return float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(count)) if count > 1 else None


def ratio(sums: np.ndarray) -> np.ndarray:
    """A mean, from a sum and a count."""
    return sums[..., 0] / sums[..., 1]


class Tally(NamedTuple):
    """A figure as sums for each sentence, so that it can be worked out for any of them. NaN where it does not apply."""

    sums: np.ndarray  # (sentences, any)
    figure: Callable[[np.ndarray], np.ndarray] = ratio  # from (..., any) to (...)
    is_total: bool = False  # it is added up over the sentences, and not averaged

    def _of(self, sums: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.figure(sums)

    def _scale(self) -> int:
        return len(self.sums) if self.is_total else 1

    def each(self) -> np.ndarray:
        return self._of(self.sums)

    def whole(self) -> float:
        return float(self._of(self.sums.sum(axis=0))) * self._scale()

    def without_each(self) -> np.ndarray:
        return self._of(self.sums.sum(axis=0) - self.sums) * self._scale()


def paired_margin(one: Tally, other: Tally) -> float | None:
    """Half the 95% interval of the difference, by the jackknife. For a plain mean, this is Student's paired test."""
    left_out = one.without_each() - other.without_each()
    return half_width(left_out * (len(left_out) - 1)) if np.isfinite(left_out).all() else None
