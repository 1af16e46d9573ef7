"""The part of a document that is wanted: `--skip`, `--chapter-pattern` and `--only`."""

import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import NamedTuple

from pinjie.chapters import chapters
from pinjie.document import Block, Document
from pinjie.errors import PinjieError, PinjieWarning

_RANGE = re.compile(r"(\d{0,9}) *(?:([-–—~～－]) *(\d{0,9}))?")
_FROM_LEAST = ("sentence", "paragraph", "scene")


class Choice(NamedTuple):
    skip: tuple[re.Pattern[str], ...]
    chapter_pattern: re.Pattern[str] | None
    only: tuple[tuple[int, int | None], ...]  # the first and last chapter of each range

    @classmethod
    def parse(cls, skip: Iterable[str], chapter_pattern: str | None, only: str | None) -> "Choice":
        return cls(
            tuple(_compiled(pattern, "--skip") for pattern in skip),
            None if chapter_pattern is None else _compiled(chapter_pattern, "--chapter-pattern"),
            () if only is None else tuple(_range(part.strip()) for part in re.split("[,，、]", only)),
        )

    def apply(self, document: Document) -> None:
        if self.skip:
            document.blocks = _skipping(document, document.blocks, self.skip)
        if not self.chapter_pattern and not self.only:
            return
        book = chapters(document, self.chapter_pattern)
        if self.chapter_pattern and len(book) == 1:
            message = f'--chapter-pattern "{self.chapter_pattern.pattern}" finds only one chapter'
            warnings.warn(message, PinjieWarning, stacklevel=1)
        if self.only:
            if (highest := max(last or first for first, last in self.only)) > len(book):
                raise PinjieError(f"--only {highest}: the last chapter is {len(book)}. `read --chapters` lists them")
            document.chapters = [c for c in book if any(a <= c.number <= (b or c.total) for a, b in self.only)]
            document.blocks = [block for chapter in document.chapters for block in chapter.blocks]


def _compiled(pattern: str, flag: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern)
    except (re.error, OverflowError) as error:
        raise PinjieError(f'{flag} "{pattern}" is not a regular expression: {error}. Put \\ before a sign') from error


def _range(written: str) -> tuple[int, int | None]:
    if (found := _RANGE.fullmatch(written)) and (found[1] or found[3]):
        first = int(found[1] or 1)
        last = int(found[3]) if found[3] else None if found[2] else first
        if first >= 1 and (last is None or last >= first):
            return first, last
    raise PinjieError(f'--only cannot read "{written}". Give chapters from 1, such as 3, 3-7, 10- or 1,4-6')


def _found(patterns: Iterable[re.Pattern[str]], text: str) -> Iterator[tuple[int, int, re.Pattern[str]]]:
    """Each match inside a line, whose indent does not count."""
    for line in re.finditer(r"\S(?:.*\S)?", text):
        matches = (match for pattern in patterns for match in pattern.finditer(line[0]) if match[0])
        for match in sorted(matches, key=re.Match.start):
            yield line.start() + match.start(), line.start() + match.end(), match.re


def _spans_in(block: Block, written: deque[tuple[int, int, re.Pattern[str]]]) -> list[tuple[int, int]]:
    """The parts of a block that matches in the source cover. Those before it are used up."""
    while written and written[0][1] <= block.start:
        written.popleft()
    return [block.indices(start, end) for start, end, _ in takewhile(lambda match: match[0] < block.end, written)]


def _skipping(document: Document, blocks: Iterable[Block], patterns: tuple[re.Pattern[str], ...]) -> Iterator[Block]:
    """The blocks without what matches. One that has nothing left hands on the chapter or scene that it starts."""
    # Plain text is matched as it is written, since an advert's line may have been joined to the story's as if wrapped.
    written = deque(_found(patterns, document.source if document.plain else ""))
    used, emptied = {pattern for *_, pattern in written}, Block(follows="sentence")
    for block in blocks:
        spans = _spans_in(block, written)
        for first, last, pattern in () if document.plain else _found(patterns, block.text):
            spans.append((first, last))
            used.add(pattern)
        rest = block.without(spans) if spans else block
        rest.chapter = emptied.chapter if rest.chapter is None else rest.chapter
        rest.follows = max(rest.follows, emptied.follows, key=_FROM_LEAST.index)
        if spans and not any(map(str.isalnum, rest.text)):
            emptied = rest
        else:
            emptied = Block(follows="sentence")
            yield rest
    for pattern in patterns:
        if pattern not in used:
            warnings.warn(f'--skip "{pattern.pattern}" matches nothing', PinjieWarning, stacklevel=1)
