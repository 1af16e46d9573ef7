"""Finds the files of a corpus. A corpus is a folder, or one recording with the files that lie beside it."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from pinjie.han import HAN_RANGES
from pinjie_corpus.audio.decoding import FFMPEG_SUFFIXES, PLAIN_SUFFIXES

AUDIO_SUFFIXES = PLAIN_SUFFIXES | FFMPEG_SUFFIXES
HAN = re.compile(f"[{HAN_RANGES}]")


def root(corpus: Path) -> Path:
    """The folder that a corpus's files are named from."""
    return corpus.parent if corpus.is_file() else corpus


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def files(corpus: Path) -> list[Path]:
    """Every file that is not hidden, in an order that does not depend on the file system."""
    if corpus.is_file():
        near = [path for path in sorted(corpus.parent.iterdir()) if path.is_file() and not path.name.startswith(".")]
        others = {path.stem for path in near if is_audio(path)} - {corpus.stem}
        return [corpus, *(path for path in near if not is_audio(path) and path.stem not in others)]
    found: list[Path] = []
    seen: set[str] = set()
    for place, folders, names in os.walk(corpus, followlinks=True):
        if (real := os.path.realpath(place)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        found += [Path(place, name) for name in sorted(names) if not name.startswith(".")]
    return found


def audio_files(corpus: Path) -> dict[str, Path]:
    """Each recording by a name of its own: its stem, or as much of its path as it takes.

    A video or a phone's file is passed over where it has been converted: talk.mp4 beside talk.wav.
    """
    paths = list(filter(is_audio, files(corpus)))
    plain = {path.with_suffix("") for path in paths if path.suffix.lower() in PLAIN_SUFFIXES}
    paths = [path for path in paths if path.suffix.lower() in PLAIN_SUFFIXES or path.with_suffix("") not in plain]
    stems, top = Counter(path.stem.casefold() for path in paths), root(corpus)
    names = [p.stem if stems[p.stem.casefold()] == 1 else p.relative_to(top).with_suffix("").as_posix() for p in paths]
    taken = Counter(name.casefold() for name in names)
    return {n if taken[n.casefold()] == 1 else n + p.suffix: p for n, p in zip(names, paths, strict=True)}


def beside(corpus: Path, *suffixes: str) -> dict[Path, Path]:
    """Files of these kinds, by their path without a suffix. An earlier suffix wins."""
    found = files(corpus)
    return {p.with_suffix(""): p for suffix in reversed(suffixes) for p in found if p.suffix.lower() == suffix}


def parts_of(written: str) -> list[str]:
    """The folders and name in a path from any system."""
    return [part for part in re.split(r"[/\\]", written.strip()) if part not in ("", ".", "..")] or [""]


Likeness = tuple[int, bool, int]
"""How well a written path fits a file: folders in common, the same suffix, and nearness to the list that has it."""


class AudioIndex:
    """Tells which of a corpus's recordings a written path means. The path itself is never opened."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._by_stem: dict[str, list[Path]] = defaultdict(list)
        for path in paths:
            self._by_stem[path.stem.casefold()].append(path)

    def named(self, written: str) -> list[Path]:
        """The recordings of that name, with or without its suffix, in any folder."""
        name = parts_of(written)[-1].casefold()
        stem, suffix = os.path.splitext(name)
        return (suffix in AUDIO_SUFFIXES and self._by_stem.get(stem)) or self._by_stem.get(name, [])

    def best(self, written: str, listing: Path) -> dict[Path, Likeness]:
        """Those of them that fit best."""
        *folders, name = parts_of(written)
        likeness = {
            path: (
                _in_common(reversed(folders), reversed(path.parent.parts)),
                path.name == name,
                _in_common(listing.parent.parts, path.parent.parts),
            )
            for path in self.named(written)
        }
        best = max(likeness.values(), default=None)
        return {path: fit for path, fit in likeness.items() if fit == best}


def _in_common(first: Iterable[str], second: Iterable[str]) -> int:
    """How many names the two start with."""
    count = 0
    for one, other in zip(first, second, strict=False):
        if one != other:
            break
        count += 1
    return count
