"""Context variation unit vectors (section 3.1), and a target cost on them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pinjie import Bank, Context, Costs, Rows, Target
from pinjie.utterance import PHRASE_BREAK
from pinjie_ibm.classes import FINAL_CLASS, INITIAL_CLASS, INITIAL_CLASSES

BOUNDARY = 0
_TONES = 6


class Cvuv(NamedTuple):
    """A syllable's context vector."""

    left_tone: int  # 1 to 5, or BOUNDARY at the edge of a prosodic phrase
    right_tone: int
    left_class: int  # of the final before, 1 to 13; 0 is silence
    right_class: int  # of the initial after, 1 to 20; 0 is silence


def cvuv(context: Context) -> Cvuv:
    return Cvuv(
        context.left_tone if context.break_before < PHRASE_BREAK else BOUNDARY,
        context.right_tone if context.break_after < PHRASE_BREAK else BOUNDARY,
        FINAL_CLASS[context.left],
        INITIAL_CLASS[context.right],
    )


def unit_contexts(bank: Bank) -> list[Context]:
    """The context in which each unit was recorded."""
    return list(map(Context._make, zip(*(bank.units[name].tolist() for name in Context._fields), strict=True)))


def _sides(context: Context) -> tuple[int, int]:
    """Each side's class and tone as one number."""
    vector = cvuv(context)
    return vector.left_class * _TONES + vector.left_tone, vector.right_class * _TONES + vector.right_tone


@dataclass
class Mismatch:
    """Count the components in which a unit's context vector (CVUV) differs from the target's."""

    tone: float = field(default=1.0, metadata={"help": "The cost of each tone context that differs."})
    phone: float = field(default=1.0, metadata={"help": "The cost of each phonemic class that differs."})

    def __post_init__(self) -> None:
        if min(self.tone, self.phone) < 0:
            raise ValueError("tone and phone must not be negative")

    @cached_property
    def _table(self) -> np.ndarray:
        classes, tones = np.divmod(np.arange((len(INITIAL_CLASSES) + 1) * _TONES), _TONES)
        return self.tone * (tones[:, None] != tones) + self.phone * (classes[:, None] != classes)

    def __call__(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        sides = bank.cached("ibm-cvuv", lambda: np.array([*map(_sides, unit_contexts(bank))]).T.copy(), key="1")
        left, right = _sides(target.context)
        return self._table[left][sides[0][rows]] + self._table[right][sides[1][rows]]
