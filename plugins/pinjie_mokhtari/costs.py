"""The costs."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Bank, Costs, PinjieError, Rows, Target
from pinjie_mokhtari.acoustics import MEL
from pinjie_mokhtari.descriptors import LIFTER, Name, described
from pinjie_mokhtari.speaker import VERSION


def _distance(bank: Bank, name: Name, target: Target, rows: Rows) -> Costs:
    if (wanted := target.data.get("mokhtari")) is None:
        raise PinjieError(f'the cost "mokhtari-{name}" needs targets made from sound. Use it with "units: mokhtari".')
    difference = described(bank, name)["vectors"][rows] - wanted(name)
    return np.sqrt(np.vecdot(difference, difference))


@dataclass
class Contours:
    """The paper's distance: duration, and the shapes of four formants, pitch and two energies, in 36 values."""

    def __call__(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        return _distance(bank, "contours", target, rows)


@dataclass
class Spectra:
    """The distance from the target's spectra and voicing, in the unit and beside it, and from its pitch and length."""

    def __call__(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        return _distance(bank, "spectra", target, rows)


def _seams(bank: Bank) -> np.ndarray:
    """(2, units, cepstra): the spectrum on each unit's first edge and on its last."""
    units, frames = bank.units, bank.feature("mokhtari-frames")
    ends = np.where(units["next"] < 0, units["end"] - 1, units["end"])
    return np.stack([frames[units["start"], MEL], frames[ends, MEL]]) * LIFTER


@dataclass
class Cut:
    """The distance between the spectrum that followed the left unit in its recording and the right unit's first."""

    fixed_db: float = field(default=0.0, metadata={"help": "Added for any cut, which favours longer stretches."})

    def __post_init__(self) -> None:
        if self.fixed_db < 0:
            raise ValueError("fixed_db must not be negative")

    def __call__(self, bank: Bank, left: Rows, right: Rows) -> Costs:
        seams = bank.cached("mokhtari-seams", lambda: _seams(bank), key=VERSION)
        before, after = seams[1, left], seams[0, right]
        squares = np.vecdot(before, before)[:, None] + np.vecdot(after, after) - 2 * before @ after.T
        return np.sqrt(np.maximum(squares, 0)) + np.float32(self.fixed_db)
