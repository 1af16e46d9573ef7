"""The 4 × 6 context classes (section II), and the class of any other neighbour."""

import numpy as np

from pinjie.phonology import SYLLABLES, split

FRONT = ("a", "i", "u", "an")
"""The syllables X of a context X_Y_Z."""
BACK = ("a", "i", "u", "ma", "sa", "ba")
"""The syllables Z."""

AN, BA = FRONT.index("an"), BACK.index("ba")

# The corner of the vowel triangle that each vowel is nearest to. The vowels of zi and zhi are spelled with i.
_CORNER = {"a": "a", "e": "a", "r": "a", "ê": "i", "i": "i", "v": "i", "o": "u", "u": "u"}
_CONSONANTS = {"ma": "m n l r", "sa": "f h s sh x c ch q p t k", "ba": "b d g z zh j"}  # voiced, long and short
_CONSONANT = {initial: name for name, initials in _CONSONANTS.items() for initial in initials.split()}


def front_class(base: str) -> str:
    """The X that a toneless syllable ends most like."""
    final = split(base)[1]
    return _CORNER.get("ê" if final in ("ie", "ve") else final[-1], "an")


def back_class(base: str) -> str:
    """The Z that a toneless syllable starts most like."""
    initial, final = split(base)
    return _CONSONANT.get(initial or final[0]) or _CORNER[final[0]]


# Indices into FRONT and BACK for each of SYLLABLES. Silence, whose number is -1, finds the last entry.
FRONT_OF = np.array([*(FRONT.index(front_class(base)) for base in SYLLABLES), AN])
BACK_OF = np.array([*(BACK.index(back_class(base)) for base in SYLLABLES), BA])

# How far each class is from each other, which orders the back-off: by opening of the mouth, F2 and voicing.
FRONT_DISTANCE = np.array(
    [
        [0.0, 1.0, 0.8, 0.7],
        [1.0, 0.0, 1.0, 0.5],
        [0.8, 1.0, 0.0, 0.6],
        [0.7, 0.5, 0.6, 0.0],
    ]
)
BACK_DISTANCE = np.array(
    [
        [0.0, 1.0, 0.8, 0.9, 1.0, 1.0],
        [1.0, 0.0, 1.0, 0.7, 0.6, 0.8],
        [0.8, 1.0, 0.0, 0.5, 0.9, 0.6],
        [0.9, 0.7, 0.5, 0.0, 0.6, 0.4],
        [1.0, 0.6, 0.9, 0.6, 0.0, 0.3],
        [1.0, 0.8, 0.6, 0.4, 0.3, 0.0],
    ]
)
