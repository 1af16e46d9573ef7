"""The recording script of trisyllables (section II), and the reader of a corpus recorded from it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from pinjie import Recording
from pinjie.phonology import SYLLABLE_IDS, SYLLABLES
from pinjie_gu.contexts import BACK, FRONT

# The paper counts 409 syllables and does not list them. These are hums, interjections and dialect.
_MARGINAL = "m n ng hm hng ê biang cei din fiao kei len nia nun tei yai"
INVENTORY = tuple(base for base in SYLLABLES if base not in _MARGINAL.split())

_PINYIN = {"i": "yi", "u": "wu"}
_FRONT, _BACK = ({_PINYIN.get(name, name) for name in names} for names in (FRONT, BACK))
_SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff", ".au", ".caf", ".m4a")


def spoken(name: str) -> tuple[str, ...]:
    """The pinyin of an item: "an_tai_i" is an1 tai1 yi1. Empty if the name is not an item's."""
    parts = [_PINYIN.get(part, part) for part in name.lower().split("_")]
    shaped = len(parts) == 1 or (len(parts) == 3 and parts[0] in _FRONT and parts[2] in _BACK)
    return tuple(f"{part}1" for part in parts) if shaped and all(part in SYLLABLE_IDS for part in parts) else ()


@dataclass
class Script:
    """Gu and Wang's script: 409 syllables alone, then each in 4 × 6 contexts.

    Each line holds the name for the recording's file, a tab, and what to say: all in tone 1, with no pause.
    """

    def __call__(self) -> Iterator[str]:
        trisyllables = (f"{x}_{y}_{z}" for y in INVENTORY for x in FRONT for z in BACK)
        for name in (*INVENTORY, *trisyllables):
            yield f"{name}\t{' '.join(spoken(name))}"


def _audio(folder: Path) -> list[Path]:
    paths = (path for path in folder.rglob("*") if path.suffix.lower() in _SUFFIXES)
    return sorted(path for path in paths if not any(part[0] == "." for part in path.relative_to(folder).parts))


@dataclass
class Reader:
    """Recordings of `pinjie script trisyllables`, named as it says. Only middle syllables become units."""

    priority: ClassVar[int] = 40

    def accepts(self, folder: Path) -> bool:
        sizes = [len(spoken(path.stem)) for path in _audio(folder)]
        return 3 in sizes and sizes.count(0) < len(sizes) / 2

    def __call__(self, folder: Path) -> Iterator[Recording]:
        for path in _audio(folder):
            if pinyin := spoken(path.stem):
                carriers = (0, 2) if len(pinyin) == 3 else (0,)  # a syllable alone is only a template
                yield Recording(path.stem, path, " ".join(pinyin), pinyin, carriers=carriers)
            else:
                yield Recording(path.stem, path, problem="its name is not in the script, as tai and an_tai_ba are")
