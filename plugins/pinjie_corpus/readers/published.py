"""The layouts of CSMSC and AISHELL."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from pinjie import Recording
from pinjie_corpus.readers.common import Entry, Speakers, Texts, is_by, paired
from pinjie_corpus.readers.finding import audio_files

_NAME_CHARACTER_PINYIN = re.compile(r"^\S+\s+\S+\s+[a-z]+[1-5]\b", re.MULTILINE)


@dataclass
class Csmsc(Texts):
    """CSMSC: Wave/, and lists in ProsodyLabeling/ with a line of text and breaks, then a line of pinyin."""

    priority: ClassVar[int] = 30

    def accepts(self, folder: Path) -> bool:
        return any(folder.glob("ProsodyLabeling/*.txt"))

    def __call__(self, folder: Path) -> Iterator[Recording]:
        entries: list[Entry] = []
        for listing in sorted(folder.glob("ProsodyLabeling/[!.]*.txt")):
            for line in self.lines([listing]):
                if not line[0].isspace():
                    name, *text = line.split(None, 1)
                    entries.append(Entry(listing, name, "".join(text)))
                elif entries:
                    entries[-1] = entries[-1]._replace(pinyin=tuple(line.split()))
        return paired(folder, entries)


@dataclass
class _SpeakerFolders(Speakers, ABC):
    """A folder for each speaker, and lists with a recording's name and its words on each line."""

    @abstractmethod
    def _lists(self, folder: Path) -> list[Path]: ...

    @abstractmethod
    def _entry(self, listing: Path, name: str, *words: str) -> Entry: ...

    def accepts(self, folder: Path) -> bool:
        return bool(self._lists(folder))

    def __call__(self, folder: Path) -> Iterator[Recording]:
        entries = [self._entry(path, *line.split()) for path in self._lists(folder) for line in self.lines([path])]
        who = self.chosen((path.parent.name for path in audio_files(folder).values()), folder)
        return (r for r in paired(folder, entries) if self.speaker == "" or is_by(r.path.parent.name, who))


def _upwards(folder: Path, pattern: str, levels: int) -> list[Path]:
    """The nearest files that match, in a folder or the few above it: a speaker's folder may be given alone."""
    places = [folder, *folder.resolve().parents[:levels]]
    return next(filter(None, (sorted(place.glob(pattern)) for place in places)), [])


@dataclass
class Aishell1(_SpeakerFolders):
    """AISHELL-1: a folder for each speaker, and transcript/aishell_transcript*.txt with a name and words a line."""

    priority: ClassVar[int] = 5

    def _lists(self, folder: Path) -> list[Path]:
        named = "aishell_transcript*.txt"
        near = [*folder.glob("transcript/[!.]*.txt"), *folder.glob(named), *folder.glob(f"*/transcript/{named}")]
        return sorted(near) or _upwards(folder, f"transcript/{named}", 3)

    def _entry(self, listing: Path, name: str, *words: str) -> Entry:
        return Entry(listing, name, "".join(words))


@dataclass
class Aishell3(_SpeakerFolders):
    """AISHELL-3: a folder for each speaker, and content.txt, in which each character is followed by its pinyin."""

    priority: ClassVar[int] = 6

    def _lists(self, folder: Path) -> list[Path]:
        above = _upwards(folder, "content.txt", 2 if folder.resolve().parent.name == "wav" else 0)
        found = above or sorted(folder.glob("*/content.txt"))
        return [path for path in found if any(map(_NAME_CHARACTER_PINYIN.match, self.lines([path])))]

    def _entry(self, listing: Path, name: str, *words: str) -> Entry:
        return Entry(listing, name, "".join(words[::2]), words[1::2])
