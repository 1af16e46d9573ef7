"""Cuts a document into chapters."""

import re
from collections import Counter

from pinjie.document import Block, Chapter, Document, is_chapter_line

__all__ = ["chapters"]

_LONGEST_TITLE = 60
_DIGITS = "零一二三四五六七八九"
# As in 1.标题, 01 标题, 一、标题, （一） or a number alone. A sentence or a list's lead-in is no title.
_NUMBERED = re.compile(
    r"(?P<bracket>[（(【]?)(?P<number>\d{1,4}|[一二三四五六七八九]?十[一二三四五六七八九]?|[一二三四五六七八九])"
    r"(?:(?:[.．、:：)）】]|\s)\s*+(?!\d)[^。；;\n]{0,30}(?<![，、：,:]))?[、：]?"
)
_ORDINAL = re.compile(r"(?i)第[^卷部]{1,14}[章回]|chapter")


def _title(text: str) -> str:
    return " ".join(text.replace("\u200b", "").split())[:_LONGEST_TITLE]


def _number(line: str) -> tuple[str, int] | None:
    """Of a line that could be a numbered title: the way in which its number is written, and its value."""
    if not (found := _NUMBERED.fullmatch(line.strip())):
        return None
    if found["number"].isdecimal():
        return found["bracket"] + "1", int(found["number"])
    tens, ten, units = found["number"].rpartition("十")
    return found["bracket"] + "一", 10 * _DIGITS.index(tens or "一") * bool(ten) + _DIGITS.index(units or "零")


def _numbered(blocks: list[Block]) -> list[bool]:
    """Titles such as 1.标题. Unlike a list's items, they count up through the text, and each has text under it."""
    numbers = [_number(block.text) for block in blocks]
    runs: list[list[int]] = []  # each has the places of titles that count up
    awaited: dict[tuple[str, int], list[int]] = {}  # the run that a number would continue
    for n, number in enumerate(numbers[:-1]):
        if number is None:
            continue
        style, value = number
        if numbers[n + 1] == (style, value + 1) or (n and numbers[n - 1] == (style, value - 1)):
            continue
        # Authors skip a number now and then, and count anew in each volume.
        run = awaited.pop(number, None) or awaited.pop((style, value - 1), None) or []
        if not run:
            runs.append(run)
        run.append(n)
        if len(run) >= len(awaited.get((style, value + 1), ())):
            awaited[style, value + 1] = run
    titles: set[int] = set()
    end = -1
    for run in runs:
        if len(run) > 1 and run[0] > end:  # one that starts inside another is its sections
            titles.update(run)
            end = run[-1]
    return [n in titles for n in range(len(blocks))]


def _by_titles(blocks: list[Block]) -> list[bool]:
    """Which blocks start chapters: lines like 第三章, headings that are high enough, or else numbered lines."""
    is_named = [is_chapter_line(block.text) for block in blocks]
    levels = Counter(block.heading for block in blocks if block.heading)
    # Beside numbered titles a book may have volumes and a 楔子, but under 第三章 they are sections.
    ordinals = sum(named and bool(_ORDINAL.search(b.text)) for b, named in zip(blocks, is_named, strict=True))
    if ordinals < 2 and max(levels.values(), default=0) < 2 and any(is_numbered := _numbered(blocks)):
        return [named or numbered for named, numbered in zip(is_named, is_numbered, strict=True)]
    if sum(is_named) > 1:
        lowest = max(block.heading for block, named in zip(blocks, is_named, strict=True) if named)
    else:  # a level that is used once is the title of the whole
        lowest = min((level for level, count in levels.items() if count > 1), default=max(levels, default=0))
    return [named or 0 < block.heading <= lowest for block, named in zip(blocks, is_named, strict=True)]


def _matches(pattern: re.Pattern[str], block: Block, document: Document) -> bool:
    """Whether a short line has the pattern, as it is said or, in plain text, as it is written."""
    if len(text := block.text.strip()) > _LONGEST_TITLE or block.follows == "sentence":
        return False
    if document.plain:
        start = document.source.rfind("\n", 0, block.start) + 1
        if pattern.search(document.source[start : block.end + _LONGEST_TITLE].partition("\n")[0].strip()):
            return True
    return bool(pattern.search(text))


def _titles(document: Document, blocks: list[Block], pattern: re.Pattern[str] | None) -> list[str | None]:
    starts = [_matches(pattern, block, document) for block in blocks] if pattern else _by_titles(blocks)
    return [block.text if is_start else None for block, is_start in zip(blocks, starts, strict=True)]


def chapters(document: Document, pattern: re.Pattern[str] | None = None) -> list[Chapter]:
    """By the lines that have `pattern`, or else by the table of contents, or else by titles in the text.

    Every block is in one. They are kept as `document.chapters`, so that a choice among them holds.
    """
    if document.chapters is not None:
        return document.chapters
    document.blocks = blocks = [block for block in document.blocks if block.text.strip()]
    has_contents = not pattern and sum(block.chapter is not None for block in blocks) > 1
    titles = [block.chapter for block in blocks] if has_contents else _titles(document, blocks, pattern)
    found: list[Chapter] = []
    has_text = False  # the last chapter has more than titles
    for block, title in zip(blocks, titles, strict=True):
        if not found or (title is not None and (has_text or has_contents)):
            own: list[Block] = []
            named = _title(title or block.chapter or document.title or block.text)
            found.append(Chapter(document.source, own, title=named))
            has_text = False
        elif title is not None:  # what came before was a volume's title, or a list of the chapters
            found[-1].title = _title(title)
        if title is not None and not has_contents:
            block.heading = block.heading or 1
        own.append(block)
        has_text = has_text or title is None
    for number, chapter in enumerate(found, 1):
        chapter.number, chapter.total = number, len(found)
    document.chapters = found
    return found
