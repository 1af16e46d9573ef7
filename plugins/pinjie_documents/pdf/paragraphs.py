"""Joins a PDF's lines into paragraphs, across columns and pages."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from pinjie.document import is_chapter_line
from pinjie_documents.lines import ITEM
from pinjie_documents.pdf.furniture import LARGE
from pinjie_documents.pdf.pages import Line, Page
from pinjie_documents.structure import is_scene_break
from pinjie_documents.units import ends_sentence

# Lengths are in ems.
_INDENT = 0.9
_SLACK, _RAGGED = 1.5, 3  # short of the margin, for a full line: at a sentence's end, and inside one
_LETTER = 0.6
_NARROWEST = 9  # of a column
_SAME_COLUMN = 4.5  # by which the starts of its lines differ
_APART = 1.3  # times the usual step from line to line, between paragraphs
_WIDE = 0.55  # of the page's width, which verse seldom fills
_FULL = 0.7  # of the longest line of a column
_USUAL_STEP = 1.5
_FEW_LINES = 3
_LOWEST_HEADING = 6


class Type(NamedTuple):
    """How a document is set."""

    size: float  # of its body
    step: float  # from one of those lines to the next
    measure: float  # the length of a full one
    headings: list[float]  # the larger sizes, from the largest
    margins: set[int]  # where its full lines start

    def heading(self, line: Line) -> int:
        is_heading = line.size in self.headings and not line.text.endswith("。")
        return min(self.headings.index(line.size) + 1, _LOWEST_HEADING) if is_heading else 0


def measure(pages: Iterable[Page]) -> Type:
    sizes: Counter[float] = Counter()
    steps: Counter[tuple[float, int]] = Counter()
    lengths: Counter[tuple[float, int]] = Counter()
    extents: set[tuple[int, int]] = set()  # each start that a line has, with its length
    for page in pages:
        for line in page.lines:
            sizes[line.size] += len(line.text)
            lengths[line.size, round(line.end - line.start)] += round(line.end - line.start)
            extents.add((round(line.start), round(line.end - line.start)))
        for above, below in pairwise(page.lines):
            if above.size == below.size and below.size <= below.level - above.level < 3 * below.size:
                steps[below.size, round(below.level - above.level)] += 1 if ends_sentence(above.text) else 10
    size = max(sizes, key=sizes.__getitem__, default=1.0)

    def commonest(counts: Counter[tuple[float, int]], default: float) -> float:
        return next((value for (of, value), _ in counts.most_common() if of == size), default)

    headings = sorted((larger for larger in sizes if larger > LARGE * size), reverse=True)
    full = commonest(lengths, 0)
    margins = {start for start, length in extents if length > full - size}
    return Type(size, commonest(steps, _USUAL_STEP * size), full, headings, margins)


class Placed(NamedTuple):
    """A line, and how it stands in its column."""

    line: Line
    indent: float  # ems
    shortfall: float  # ems by which it does not fill the column
    is_prose: bool = False  # its column is wide, or has lines that break off inside a clause


def _margins(column: list[Line]) -> tuple[float, float]:
    """Where a column starts and ends. A line that juts out, as one with a long address may, does not move its end."""
    left, right = min(line.start for line in column), max(line.end for line in column)
    ends = Counter(round(line.end) for line in column if line.end - left > _FULL * (right - left))
    usual, count = next(iter(ends.most_common(1)), (right, 0))
    return left, usual if count > ends[round(right)] + 1 else right


def placed(lines: list[Line], page: Page, type: Type) -> list[Placed]:
    reach = _SAME_COLUMN * type.size + 1
    starts = {round(line.start) for line in lines}
    margins = {start: _margins([line for line in lines if abs(line.start - start) < reach]) for start in starts}
    found = []
    for line in lines:
        left, right = margins[round(line.start)]
        # A page with few lines may have none that shows a margin, so those of the whole document stand in.
        if len(starts) == 1 and len(lines) <= _FEW_LINES:
            left = min((margin for margin in type.margins if 0 <= left - margin < reach), default=left)
        if right - left < _NARROWEST * line.size or (right - left < type.measure and ends_sentence(line.text)):
            right = left + max(type.measure, (_NARROWEST + _RAGGED + 1) * line.size)
        is_wide = right - left > _WIDE * page.width
        found.append(Placed(line, (line.start - left) / line.size, (right - line.end) / line.size, is_wide))
    wraps = any(x.shortfall < _SLACK and x.line.text[-1].isalnum() for x in found[:-1])
    return [x._replace(is_prose=True) for x in found] if wraps else found


def runs_on(above: Placed, below: Placed, type: Type, same_page: bool) -> bool:
    """Whether two lines are of one paragraph."""
    first, second = above.line, below.line
    step, usual = second.level - first.level, type.step * max(first.size / type.size, 1)
    if abs(first.size - second.size) > (LARGE - 1) * first.size or (same_page and step > _APART * usual):
        return False
    if any("\t" in text or is_scene_break(text) for text in (first.text, second.text)):
        return False
    if type.heading(first):
        return (
            same_page
            and step > 0
            and first.end - first.start > _WIDE * type.measure
            and not is_chapter_line(second.text)
        )
    if ends_sentence(first.text):
        is_anew = below.indent > _INDENT or is_chapter_line(second.text) or re.match(ITEM, second.text)
        return above.shortfall < _SLACK and not is_anew
    if first.text[-1] in "，、；：":  # as a line of verse does, or the line before a list
        return above.shortfall < _SLACK and above.is_prose and not re.match(ITEM, second.text)
    if above.shortfall > _SLACK and (re.match(ITEM, second.text) or is_chapter_line(first.text)):
        return False
    carried = len(re.split(r"[^!-~]", second.text, maxsplit=1)[0])  # letters of a word that did not fit
    return above.shortfall < _RAGGED + _LETTER * carried
