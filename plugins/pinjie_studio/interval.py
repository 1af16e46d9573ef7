"""Confidence intervals."""

from collections.abc import Sequence

import numpy as np


def half_width(values: Sequence[float] | np.ndarray) -> float | None:
    """Of Student's 95% interval for the mean. One value gives none."""
    from scipy.special import stdtrit

    count = len(values)
    return float(stdtrit(count - 1, 0.975) * np.std(values, ddof=1) / np.sqrt(count)) if count > 1 else None
