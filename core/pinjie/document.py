"""What a document reader is given and what it gives: a source, and blocks of text that know their place in it."""

import io
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from operator import itemgetter
from pathlib import Path
from typing import BinaryIO

from pinjie.errors import PinjieError
from pinjie.textfile import decode, open_file

__all__ = ["Block", "Chapter", "Document", "Source", "is_chapter_line"]

HEAD = 1024  # characters by which a format is told
_IN_TEXT, _START, _END = itemgetter(0), itemgetter(1), itemgetter(2)
_NUMBER = "[0-9０-９零〇一二三四五六七八九十百千万两壹贰叁肆伍陆柒捌玖拾佰仟]{1,12}"
_CHAPTER_LINE = (
    rf"(?:正文\s*)?[【\[]?(?:第\s*{_NUMBER}\s*(?:章(?![程节節的中里裡])|[回卷部篇集幕](?!\w))|(?i:chapter)\s+\d+"
    rf"|(?:卷{_NUMBER}|序[章言幕]?|楔子|引子|前言|尾[声聲]|[后後][记記]|[终終]章|番外篇?(?:{_NUMBER})?)(?!\w))"
    r"[^。；\n]{0,40}(?<![，、：])"
)
_ORNAMENTS = "#＃☆★◆◇●○■□▲△※§*＊=＝-－—~～、 \t\u3000\xa0"  # before a title
_CHAPTER_STARTS = frozenset("正【[第Cc卷序楔引前尾后後终終番")


def is_chapter_line(line: str) -> bool:
    """Whether a line is only the title of a chapter, such as 第三章 渡口 or 楔子."""
    line = line.strip().lstrip(_ORNAMENTS)
    return line[:1] in _CHAPTER_STARTS and re.fullmatch(_CHAPTER_LINE, line) is not None


class Source:
    """Text, bytes or a file, before its format is known. `name` stands for it in errors."""

    def __init__(
        self, content: str | bytes | Path, name: str = "the text", encoding: str | None = None, by_line: bool = False
    ) -> None:
        self.name = str(content) if isinstance(content, Path) else name
        self.encoding = encoding  # as the user named it
        self.by_line = by_line  # each line of a plain text is wanted on its own
        self.extension = content.suffix.lower() if isinstance(content, Path) else ""
        if isinstance(content, Path) and not content.is_file():  # a pipe can be read only once
            with open_file(content) as file:
                content = file.read()
        self._content = content
        self.head = self._head()  # its start, of which only the ASCII is reliable

    def _head(self) -> str:
        if isinstance(self._content, str):
            return self._content[:HEAD].lstrip("\ufeff").lstrip()
        with self.open() as file:
            data = file.read(2 * HEAD).replace(b"\0", b"")  # which leaves the ASCII of UTF-16
        return data.removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff").decode("utf-8-sig", "replace").lstrip()

    def open(self) -> BinaryIO:
        """Its bytes, as a file that can seek."""
        if isinstance(self._content, Path):
            return open_file(self._content)
        text = self._content
        return io.BytesIO(text.encode("utf-8", "replace") if isinstance(text, str) else text)

    def text(self, limit_mb: int | None = None) -> str:
        """Its text, in whichever encoding it has. More than `limit_mb` megabytes are refused."""
        if limit_mb is not None:
            with self.open() as file:
                if file.seek(0, io.SEEK_END) > limit_mb << 20:
                    raise PinjieError(f"{self.name} is larger than {limit_mb} MB, the limit for its format. Split it")
        if isinstance(self._content, str):
            return self._content
        with self.open() as file:
            return decode(file.read(), self.encoding, self.name)


class Block:
    """A paragraph, heading, row or cue: text with no markup, built in the order of the source. It ends a sentence."""

    __slots__ = ("_length", "_parts", "_runs", "chapter", "cue", "follows", "heading", "readings", "speaker", "ssml")

    def __init__(
        self, text: str = "", start: int = 0, *, heading: int = 0, ssml: bool = False, follows: str = "paragraph"
    ) -> None:
        self.heading = heading  # from 1, the highest, to 6; 0 for other text
        self.follows = (
            follows  # what has ended before it: a "sentence" of its own paragraph, a "paragraph" or a "scene"
        )
        self.ssml = ssml  # any <speak> in the text is SSML, and not text
        self.chapter: str | None = None  # the title of the chapter that starts here, by a table of contents
        self.cue: tuple[float, float] | None = None  # when a subtitle is shown, in seconds
        self.speaker = ""  # who says a subtitle, if it names them
        self.readings: dict[int, str] = {}  # pinyin that the document gives, by the character's index in the text
        self._parts = [text]
        self._length = len(text)
        self._runs = [(0, start, start + len(text))] if text else []  # index in the text, and span in the source

    def __len__(self) -> int:
        return self._length

    def __repr__(self) -> str:
        return f"Block({self.text!r}, {self.start})"

    @property
    def text(self) -> str:
        if len(self._parts) > 1:
            self._parts = ["".join(self._parts)]
        return self._parts[0]

    @property
    def is_heading(self) -> bool:
        """Whether it is a heading by its markup, or by its words, as 第三章 is."""
        return bool(self.heading) or (self.follows != "sentence" and is_chapter_line(self.text))

    @property
    def start(self) -> int:
        """Where the text starts in the source."""
        return self._runs[0][1] if self._runs else 0

    @property
    def end(self) -> int:
        return self._runs[-1][2] if self._runs else 0

    def add(self, text: str, start: int, end: int | None = None) -> None:
        """Append text that stands at `start` in the source, or that stands for the source from `start` to `end`."""
        if not text:
            return
        if end is None and self._runs and self.end == start and self._is_verbatim(len(self._runs) - 1):
            self._runs[-1] = (*self._runs[-1][:2], start + len(text))
        else:
            self._runs.append((self._length, start, start + len(text) if end is None else end))
        self._parts.append(text)
        self._length += len(text)

    def extend(self, other: "Block", first: int = 0, last: int | None = None) -> None:
        """Append another block's text, or that from index `first` to `last`, with its places and readings."""
        text, last = other.text, len(other) if last is None else last
        self.readings.update({len(self) + at - first: r for at, r in other.readings.items() if first <= at < last})
        self.ssml |= other.ssml
        for n in range(max(other._run_at(first), 0), other._run_at(last - 1) + 1):
            at, start, end = other._runs[n]
            low, high = max(at, first), min(other._limit(n), last)
            if other._is_verbatim(n):
                self.add(text[low:high], start + low - at)
            else:
                self.add(text[low:high], start, end)

    def without(self, spans: Iterable[tuple[int, int]]) -> "Block":
        """A copy that lacks these parts of the text, which are in order."""
        rest, at = Block(heading=self.heading, follows=self.follows), 0
        rest.chapter, rest.cue, rest.speaker = self.chapter, self.cue, self.speaker
        for first, last in (*spans, (len(self), len(self))):
            if first > at:
                rest.extend(self, at, first)
            at = max(at, last)
        return rest

    def shift(self) -> int | None:
        """What to add to an index to get its place, if the whole text stands in the source as it is."""
        return self.start if len(self._runs) == 1 and self._is_verbatim(0) else None

    def span(self, first: int, last: int) -> tuple[int, int]:
        """Where `text[first:last]` stands in the source."""
        n, m = self._run_at(first), self._run_at(max(last - 1, first))
        at, start, _ = self._runs[n]
        start += first - at if self._is_verbatim(n) else 0
        at, origin, end = self._runs[m]
        return start, origin + last - at if self._is_verbatim(m) else end

    def indices(self, start: int, end: int) -> tuple[int, int]:
        """The reverse of `span`: the part of the text that stands for this part of the source."""
        n, m = bisect_right(self._runs, start, key=_END), bisect_left(self._runs, end, key=_START) - 1
        if n == len(self._runs):
            return self._length, self._length
        at, origin, _ = self._runs[n]
        first = at + (max(start - origin, 0) if self._is_verbatim(n) else 0)
        if m < n:
            return first, first
        at, origin, stop = self._runs[m]
        return first, at + min(end, stop) - origin if self._is_verbatim(m) else self._limit(m)

    def _run_at(self, index: int) -> int:
        return bisect_right(self._runs, index, key=_IN_TEXT) - 1

    def _limit(self, n: int) -> int:
        return self._runs[n + 1][0] if n + 1 < len(self._runs) else self._length

    def _is_verbatim(self, n: int) -> bool:
        at, start, end = self._runs[n]
        return self._limit(n) - at == end - start


class Document:
    """What is to be said of a source. `blocks` may be lazy, and `left_out` may grow until they end."""

    def __init__(
        self,
        source: str,
        blocks: Iterable[Block],
        left_out: set[str] | None = None,
        *,
        title: str = "",
        author: str = "",
        plain: bool = False,
    ) -> None:
        self.source = source  # the text that spans index
        self.blocks = blocks
        self.left_out = set() if left_out is None else left_out  # kinds of thing, such as "code" and "images"
        self.title, self.author = title, author
        self.cover = b""  # a JPEG or PNG picture
        self.plain = plain  # its lines mean something, and with `Source.by_line` no block crosses one
        self.chapters: list[Chapter] | None = None  # once they have been found; only those that `--only` picks


class Chapter(Document):
    """A part of a document, with the same source."""

    number = 1  # in the whole document, whichever chapters are picked
    total = 1  # of its chapters
