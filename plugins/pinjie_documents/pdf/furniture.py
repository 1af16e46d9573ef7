"""What is on a page and is not the text: running heads, page numbers, footnotes and lines of contents."""

import re
from collections import Counter
from collections.abc import Iterator

from pinjie.document import is_chapter_line
from pinjie_documents.pdf.pages import Line, Page
from pinjie_documents.units import ends_sentence

LARGE = 1.12  # of the body's size, for a heading
_SMALL = 0.93
_MARGIN, _OUTER_MARGIN = 0.2, 0.08  # of a page's height, at either end
_SET_OFF = 1.25  # times the usual step from line to line
_NEAR = 2  # points by which the heads of two pages may differ in place
_MOST_ROWS = 2  # of heads, at either end
_FEWEST_HEADS = 3  # in one place, to show that whatever stands there is a head
_NUMBER = r"(?:\d{1,5}|[ivxlc]{1,7}|[IVX]{1,5}|[〇零一二三四五六七八九十百]{1,5})"
_PAGE_NUMBER = re.compile(rf"\W*(?:第|[Pp]age|[Pp]\.)?{_NUMBER}[页頁]?(?:(?:\W?共|/|of){_NUMBER}[页頁]?)?\W*")
_NOTE = re.compile(r"[①-⒇*†‡]|[\[〔（(]?[注註]?\d{1,3}(?![\d.年月%])|[\[〔（(]?[注註][\]〕）)：:]")
_LEADER = re.compile(r"(?:[.·…．⋯]\s*){5}\W{0,2}(?:\d{1,4}|[ivx]{1,5})\W?$")
_IN_CONTENTS = re.compile(r"^(?:目\s*[录錄次]|(?i:(?:table of )?contents))$|\t\d{1,4}$")


class Furniture:
    """Learns from all the pages of a document what to drop from each."""

    def __init__(self, body_size: float, step: float) -> None:
        self._size, self._step = body_size, step
        self._wordings: Counter[tuple[str, int]] = Counter()  # pages that have these words at this place
        self._places: Counter[tuple[int, float]] = Counter()  # repeated heads of this place and size

    def learn(self, page: Page) -> None:
        for line in self._at_edges(page):
            key = _wording(line), _place(line, page)
            self._wordings[key] += 1
            self._places[key[1], line.size] += self._wordings[key] > 1 and line.size < self._size

    def text_of(self, page: Page, left_out: set[str]) -> list[Line]:
        """The lines that remain."""
        heads = [line for line in self._at_edges(page) if self._is_head(line, page)]
        lines = [line for line in page.lines if line not in heads]
        if footnotes := self._footnotes(lines, page):
            left_out.add("notes")
            lines = [line for line in lines if line not in footnotes]
        if sum(bool(_LEADER.search(line.text)) for line in lines) > 1:
            left_out.add("the table of contents")
            lines = [line for line in lines if not (_LEADER.search(line.text) or _IN_CONTENTS.search(line.text))]
        return lines

    def _at_edges(self, page: Page) -> Iterator[Line]:
        """The outermost lines at either end, if they are set off from the rest by a gap or by their type."""
        for edge in (page.top, page.bottom):
            inward = sorted(page.lines, key=lambda line: abs(line.level - edge))
            outer: list[Line] = []
            for n, line in enumerate(inward):
                if abs(line.level - edge) > _MARGIN * (page.bottom - page.top):
                    break
                if outer and abs(line.level - inward[0].level) > _MOST_ROWS * self._step:
                    break
                outer.append(line)
                gap = abs(inward[n + 1].level - line.level) if n + 1 < len(inward) else page.bottom - page.top
                if gap > _SET_OFF * self._step or (line.size < _SMALL * self._size and gap > _NEAR):
                    yield from outer
                    outer = []

    def _is_head(self, line: Line, page: Page) -> bool:
        place, is_small = _place(line, page), line.size < _SMALL * self._size
        if line.size > LARGE * self._size and not re.fullmatch(r"[-—–][\d ]+[-—–]|第[\d 页頁共/，]+[页頁]", line.text):
            return False
        if ends_sentence(line.text) and not is_small:
            return False
        nearby = (place - 1, place, place + 1)
        is_outermost = min(line.level - page.top, page.bottom - line.level) < _OUTER_MARGIN * (page.bottom - page.top)
        return (
            bool(_PAGE_NUMBER.fullmatch("".join(line.text.split())))
            or sum(self._wordings[_wording(line), near] for near in nearby) > 1
            or sum(self._places[near, line.size] for near in nearby) >= _FEWEST_HEADS
            or (is_small and is_outermost and not ends_sentence(line.text))
        )

    def _footnotes(self, lines: list[Line], page: Page) -> list[Line]:
        """The small lines under the body in the lower half of the page, from the first that starts with a mark."""
        body_ends = max((line.level for line in lines if line.size >= _SMALL * self._size), default=page.bottom)
        under = [line for line in lines if line.level > max(body_ends, (page.top + page.bottom) / 2)]
        return next((under[n:] for n, line in enumerate(under) if _NOTE.match(line.text) and "\t" not in line.text), [])


def _wording(line: Line) -> str:
    """What stays the same of a head from page to page. The number in a chapter's title counts."""
    numbers = r"^\d+|\d+$" if is_chapter_line(line.text) else r"\d+|\b[ivxlc]+\b"
    return "".join(re.sub(numbers, "", line.text).split())


def _place(line: Line, page: Page) -> int:
    """How far it is from the nearer end of the page: below the top, or if negative, above the bottom."""
    return round(min(line.level - page.top, line.level - page.bottom, key=abs) / _NEAR)
