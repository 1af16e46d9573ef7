"""A whole lattice as arrays, for the costs that can take it in one call."""

from typing import Any

import numpy as np

from pinjie.context import Context
from pinjie.selection.lattice import Lattice, Rows, Target


def stacked_rows(lattice: Lattice) -> Rows:
    """(positions, most candidates). A position that has fewer repeats its last."""
    counts = np.array([len(rows) for rows in lattice.candidates])[:, None]
    firsts = np.cumsum(counts, axis=0) - counts
    return np.concatenate(lattice.candidates)[firsts + np.minimum(np.arange(counts.max()), counts - 1)]


def stacked_target(targets: list[Target]) -> Target:
    """One target in which each number is a column, (positions, 1), so that it broadcasts against `stacked_rows`.

    The pitch is (positions, 1, PITCH_POINTS). `data`, `previous` and `last` are not stacked.
    """
    whole: Any = np.array([(target.place, *target.context) for target in targets]).T[:, :, None]
    real: Any = np.array([(t.duration, t.energy, *t.part, *t.stretch) for t in targets]).T[:, :, None]
    (place, *context), (duration, energy, first, last, start, end) = whole, real
    pitch = np.array([target.pitch for target in targets])[:, None]
    stacked = Target(duration, pitch, energy, Context._make(context), (first, last))
    stacked.utterance, stacked.place, stacked.stretch = targets[0].utterance, place, (start, end)
    return stacked
