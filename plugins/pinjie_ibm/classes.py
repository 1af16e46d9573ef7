"""The 13 classes of finals and the 20 of initials. The paper gives their number, but not their members."""

from pinjie.phonology import SYLLABLES, split

FINAL_CLASSES = (
    "a ia ua",
    "o uo io",
    "e",
    "ê ie ve",
    "i",
    "ai ei uai uei iai",
    "u",
    "ao ou iao iou",
    "v",
    "ii iii",
    "er",
    "an en in ian uan uen van vn n m",
    "ang eng ing ong iang iong uang ueng ng",
)
"""By how a final ends, since that is what the next syllable meets."""

INITIAL_CLASSES = (
    *("b", "p", "m", "f", "d", "t", "n", "l", "g", "k", "h", "r"),
    *("z c s", "zh ch sh", "j q x"),
    *("a", "e o ê", "i", "u", "v"),
)
"""A syllable with no initial goes by its first sound."""


def opening(base: str) -> str:
    """The initial of a toneless syllable, or else the first sound of its final."""
    initial, final = split(base)
    return initial or final[0]


def _numbers(classes: tuple[str, ...]) -> dict[str, int]:
    return {member: number for number, members in enumerate(classes, 1) for member in members.split()}


_FINALS, _INITIALS = _numbers(FINAL_CLASSES), _numbers(INITIAL_CLASSES)

# The class of each of SYLLABLES, from 1. Silence, whose number is -1, finds the 0 at the end.
FINAL_CLASS = (*(_FINALS[split(base)[1]] for base in SYLLABLES), 0)
INITIAL_CLASS = (*(_INITIALS[opening(base)] for base in SYLLABLES), 0)
