"""The recording script of trisyllables (section II)."""

from collections.abc import Iterator
from dataclasses import dataclass

from pinjie.phonology import SYLLABLES
from pinjie_gu.contexts import BACK, FRONT

# The paper counts 409 syllables and does not list them. These are hums, interjections and dialect.
_MARGINAL = "m n ng hm hng ê biang cei din fiao kei len nia nun tei yai"
INVENTORY = tuple(base for base in SYLLABLES if base not in _MARGINAL.split())

_PINYIN = {"i": "yi", "u": "wu"}


def spoken(name: str) -> tuple[str, ...]:
    """The pinyin of an item: "an_tai_i" is an1 tai1 yi1."""
    return tuple(f"{_PINYIN.get(part, part)}1" for part in name.split("_"))


@dataclass
class Script:
    """Gu and Wang's script: 409 syllables alone, then each in 4 × 6 contexts.

    Each line holds the name for the recording's file, a tab, and what to say: all in tone 1, with no pause.
    """

    def __call__(self) -> Iterator[str]:
        trisyllables = (f"{x}_{y}_{z}" for y in INVENTORY for x in FRONT for z in BACK)
        for name in (*INVENTORY, *trisyllables):
            yield f"{name}\t{' '.join(spoken(name))}"
