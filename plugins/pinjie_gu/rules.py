"""The three constrained-selection rules (section 3.3)."""

from dataclasses import dataclass

import numpy as np

from pinjie import Bank, Rows, Target
from pinjie_gu.contexts import AN, BA, BACK, BACK_OF, FRONT, FRONT_OF

# Open-mouth is 1, mid-mouth 0 and closed-mouth -1: /i/ and every consonant.
_MOUTH = {"a": 1, "u": 0}
_ENDS = np.array([_MOUTH.get(name[-1], -1) for name in FRONT], np.int8)[FRONT_OF]
_STARTS = np.array([_MOUTH.get(name[0], -1) for name in BACK], np.int8)[BACK_OF]


@dataclass
class SentenceStart:
    """Rule 1: the unit that follows silence must come from a context an_yy_zz."""

    def unit(self, bank: Bank, target: Target, rows: Rows) -> np.ndarray:
        return FRONT_OF[bank.units["left"][rows]] != AN if target.previous is None else np.zeros(len(rows), bool)


@dataclass
class SentenceEnd:
    """Rule 2: the unit that silence follows must come from a context xx_yy_ba."""

    def unit(self, bank: Bank, target: Target, rows: Rows) -> np.ndarray:
        return BACK_OF[bank.units["right"][rows]] != BA if target.last else np.zeros(len(rows), bool)


@dataclass
class ArticulatorMotion:
    """Rule 3: a unit that was heading for an open mouth must not join one that came from a closed mouth, or back."""

    def join(self, bank: Bank, left: Rows, right: Rows, target: Target) -> np.ndarray:
        if target.part[0] > -1:  # a splice inside a syllable is far from both contexts
            return np.zeros((len(left), len(right)), bool)
        units = bank.units
        opposed = _STARTS.take(units["right"][left])[:, None] * _ENDS.take(units["left"][right]) < 0
        return opposed & (units["next"][left][:, None] != right)  # a speaker has made that motion
