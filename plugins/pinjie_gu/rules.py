"""The three constrained-selection rules (section 3.3)."""

from dataclasses import dataclass

import numpy as np

from pinjie import Bank, Rows, Target
from pinjie.phonology import SYLLABLES
from pinjie.selection import WHOLE
from pinjie_gu import mouth
from pinjie_gu.contexts import AN, BA, BACK_OF, FRONT_OF

# For each of SYLLABLES, then for silence. The paper lets /an/ and /ba/ stand for that, so it is closed.
_SIZES = {"closed": 0, "mid": 1, "open": 2}
_STARTS = np.array([_SIZES[mouth.at_start(base)] for base in (*SYLLABLES, "ba")], np.int8)
_ENDS = np.array([_SIZES[mouth.at_end(base)] for base in (*SYLLABLES, "an")], np.int8)
_ABRUPT = _SIZES["open"] - _SIZES["closed"]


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
        if target.part[0] > WHOLE[0]:  # a splice inside a syllable is far from both contexts
            return np.zeros((len(left), len(right)), bool)
        units = bank.units
        heading_for, coming_from = _STARTS.take(units["right"][left]), _ENDS.take(units["left"][right])
        is_abrupt = np.abs(heading_for[:, None] - coming_from) == _ABRUPT
        return is_abrupt & ~bank.follows(left[:, None], right)  # a speaker has made that motion
