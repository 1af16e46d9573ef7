"""The dictionaries of jieba, pypinyin and CC-CEDICT, in one cached file that is mapped and never parsed whole."""

import contextlib
import math
import mmap
import threading
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from pinjie import PinjieError, caching
from pinjie.paths import atomic, cache_dir
from pinjie_text.words.dictionary_file import (
    CODE_POINTS,
    IMPOSSIBLE,
    MAGIC,
    NUMBER_BYTES,
    SHARDS_START,
    SOURCES,
    TABLE_START,
    is_sound,
    package_folder,
    total_count,
)

_TAB = ord("\t")
WORDS_KEPT = 2048  # by each cache of words or characters


@dataclass(slots=True)
class Character:
    """What the dictionaries say of one character."""

    occurrences: int
    weight: float  # its log probability as a word
    pos: str
    readings: tuple[str, ...]  # the usual one first
    common: tuple[str, ...]  # those that some word uses
    emission: tuple[float, ...]  # log probability at the beginning, middle and end of a new word, and alone
    seconds: str  # the second character of each bucket
    buckets: Sequence[int]


@dataclass(slots=True)
class Word:
    """What the dictionaries say of a word. Readings are separated by spaces, and any field may be empty."""

    occurrences: int
    pos: str
    pinyin: str  # pypinyin's
    cedict: str  # CC-CEDICT's, which has more words and more neutral tones


class Dictionary:
    """Look-ups in the compiled form. Its memory is bounded, whatever the text."""

    def __init__(self, data: bytes | mmap.mmap) -> None:
        self._data = data
        self._view = memoryview(data)
        self._shards = self._view[TABLE_START:SHARDS_START].cast("I")
        self.total = total_count(data)
        self.log_total = math.log(self.total)
        self._unknown = Character(0, -self.log_total, "x", (), (), (IMPOSSIBLE,) * 4, "", ())
        self.character = lru_cache(maxsize=WORDS_KEPT)(self._character)
        self.word = lru_cache(maxsize=WORDS_KEPT)(self._word)

    def _character(self, char: str) -> Character:
        start = self._shards[ord(char)] if ord(char) < CODE_POINTS else 0
        if not start:
            return self._unknown
        end = self._data.find(b"\n", start)
        count, pos, readings, common, emission, seconds = self._data[start:end].decode().split("\t")
        offsets_start, offsets_size = end + 1, NUMBER_BYTES * (len(seconds) + 1)
        return Character(
            int(count),
            math.log(int(count) or 1) - self.log_total,
            pos,
            tuple(readings.split()),
            tuple(common.split()),
            tuple(map(float, emission.split())) or self._unknown.emission,
            seconds,
            self._view[offsets_start : offsets_start + offsets_size].cast("I"),
        )

    def _word(self, word: str) -> Word | None:
        first = self.character(word[0])
        if len(word) == 1:
            return Word(first.occurrences, first.pos, "".join(first.readings[:1]), "")
        bucket = first.seconds.find(word[1])
        if bucket < 0:
            return None
        key, end = f"\n{word[2:]}\t".encode(errors="replace"), first.buckets[bucket + 1]
        start = self._data.find(key, first.buckets[bucket], end)
        if start < 0:
            return None
        line_end = self._data.find(b"\n", start + 1, end)
        fields = self._data[start + len(key) : end if line_end < 0 else line_end]
        count, pos, pinyin, cedict = fields.decode().split("\t")
        return Word(int(count), pos, pinyin, cedict)

    def words_at(self, text: str, start: int, first: Character, bucket: int) -> list[tuple[int, float]]:
        """The end and log probability of each of jieba's longer words that starts here, shortest first.

        `bucket` is the place of the next character among the `seconds` of the first.
        """
        lines = self._data[first.buckets[bucket] : first.buckets[bucket + 1]]
        found, at, line_start = [], 0, b"\n"
        for end in range(start + 2, len(text) + 1):
            tab = at + len(line_start)
            if lines[tab] == _TAB and (count := int(lines[tab + 1 : lines.index(_TAB, tab + 1)])):
                found.append((end, math.log(count) - self.log_total))
            line_start += text[end : end + 1].encode(errors="replace")
            at = lines.find(line_start, at)
            if at < 0:
                break
        return found


def _cache_path() -> Path:
    """Named for the sources' sizes, which tell their versions apart at a fraction of the cost of their metadata."""
    sizes = [(package_folder(package) / name).stat().st_size for package, name in SOURCES]
    return cache_dir() / f"dictionary-{zlib.crc32(MAGIC + repr(sizes).encode()):08x}.bin"


def _mapped(path: Path) -> mmap.mmap | None:
    try:
        with path.open("rb") as file:
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except (OSError, ValueError):
        return None
    return data if is_sound(data) else None


def open_dictionary(path: Path) -> Dictionary:
    """The dictionary cached at `path`, compiled first if it is missing or damaged."""
    if (mapped := _mapped(path)) is not None:
        return Dictionary(mapped)
    from pinjie_text.words.dictionary_build import compile_dictionary

    data = compile_dictionary()
    with contextlib.suppress(OSError, PinjieError), caching.writing(path.parent):
        if _mapped(path) is None:  # another process may have been quicker
            with atomic(path) as temporary:
                temporary.write_bytes(data)
    return Dictionary(data)


_lock = threading.Lock()
_shared: Dictionary | None = None


def dictionary() -> Dictionary:
    """The one dictionary of this process."""
    global _shared
    if _shared is None:
        with _lock:
            _shared = _shared or open_dictionary(_cache_path())
    return _shared
