"""The lines on a PDF's pages. PDFium gives the characters, in the order in which the file draws them."""

import ctypes
import math
import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pinjie.han import is_han
from pinjie_documents.notes import RAISED_MARK

# Lengths are in ems, which is to say in sizes of the type.
_NEW_LINE = 0.7  # from one baseline to another
_CELL_GAP = 1.9  # between the cells of a row. Justified text has less
_WORD_GAP = 0.15
_CHINESE_GAP = 0.45  # for a space beside a Chinese character, which is often set a little apart
_ENDS_NUMBER = "章回卷部篇集幕节節"  # in a title, where even a narrow space counts
_RAISED = 0.15
_SMALL = 0.85  # of the size of the text around it, for a note's mark
_RUBY = 0.65  # likewise, for a reading
_SLANT = 0.2  # the least sine and cosine of a watermark's angle
_READING = re.compile("[a-zü-ǜà-ūńňǹɑɡㄅ-ㄩˊˇˋ˙ ]+")
_LOOKALIKES = re.compile("[\u2f00-\u2fd5\ufb00-\ufb06\ufe10-\ufe19\ufe30-\ufe44]")  # radicals, ligatures, upright marks


class Glyph(NamedTuple):
    """A character. Text runs towards a higher `start`, and its lines follow each other towards a higher `level`."""

    text: str
    start: float
    end: float
    level: float
    size: float


class Line(NamedTuple):
    """The same for a line, whose `size` is that of most of its type."""

    text: str
    start: float
    end: float
    level: float
    size: float


class Page(NamedTuple):
    lines: list[Line]
    top: float  # the level of the edge where its lines begin
    bottom: float
    width: float  # along its lines
    is_picture: bool = False  # it has an image, and no more text than a head and a number
    is_garbled: bool = False  # its fonts do not say which characters they draw


class _Drawn(NamedTuple):
    text: str
    box: tuple[float, float, float, float]  # left, bottom, right, top
    origin: tuple[float, float]
    size: float


def _drawn(text_page: pdfium.PdfTextPage) -> Iterator[_Drawn]:
    """The characters that are upright or on their side. One whose font does not name it is U+FFFD."""
    handle, box, matrix, x, y = text_page.raw, raw.FS_RECTF(), raw.FS_MATRIX(), ctypes.c_double(), ctypes.c_double()
    high = 0  # the first half of a character past U+FFFF
    for n in range(text_page.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, n)
        if 0xD800 <= code < 0xDC00:
            high = code
            continue
        if 0xDC00 <= code < 0xE000:
            code = 0x10000 + ((high & 0x3FF) << 10) + (code & 0x3FF)
        char = "-" if code == 2 else chr(min(code, 0x10FFFF))  # PDFium's code for a hyphen at the end of a line
        if char.isspace():
            continue
        raw.FPDFText_GetMatrix(handle, n, matrix)
        scale = math.hypot(matrix.a, matrix.b)
        if min(abs(matrix.a), abs(matrix.b)) > _SLANT * scale:
            continue
        raw.FPDFText_GetLooseCharBox(handle, n, box)
        raw.FPDFText_GetCharOrigin(handle, n, x, y)
        size = abs(raw.FPDFText_GetFontSize(handle, n)) * scale or box.top - box.bottom
        is_unknown = char < " " or raw.FPDFText_HasUnicodeMapError(handle, n) == 1
        edges, origin = (box.left, box.bottom, box.right, box.top), (x.value, y.value)
        if size > 0 and math.isfinite(sum((size, *edges, *origin))):
            yield _Drawn("\ufffd" if is_unknown else char, edges, origin, size)


def _direction(drawn: list[_Drawn]) -> str:
    """Which way most of the text runs. Chinese may run down, and a page may be turned."""
    steps = ((b.origin[0] - a.origin[0], b.origin[1] - a.origin[1]) for a, b in pairwise(drawn))
    ways = Counter(("right" if x > 0 else "left") if abs(x) >= abs(y) else "up" if y > 0 else "down" for x, y in steps)
    way = max(ways, key=ways.__getitem__, default="right")
    return way if ways[way] > 2 * ways["right"] else "right"


def _turned(box: tuple[float, float, float, float], direction: str) -> tuple[float, float, float, float]:
    """A box's start, end, least level and greatest level."""
    left, bottom, right, top = box
    if direction in ("right", "left"):
        return (left, right, -top, -bottom) if direction == "right" else (-right, -left, bottom, top)
    return (-top, -bottom, -right, -left) if direction == "down" else (bottom, top, left, right)


def _glyph(drawn: _Drawn, direction: str) -> Glyph:
    start, end, low, high = _turned(drawn.box, direction)
    if direction == "right":
        return Glyph(drawn.text, start, end, -drawn.origin[1], drawn.size)
    if not drawn.text.isascii():  # its box fits its strokes here, and not its square
        start, end = (start + end - drawn.size) / 2, (start + end + drawn.size) / 2
    return Glyph(drawn.text, start, end, (low + high) / 2, drawn.size)


def _rows(glyphs: list[Glyph]) -> Iterator[list[Glyph]]:
    row: list[Glyph] = []
    level = size = 0.0  # of the row's largest type
    for glyph in glyphs:
        if row and abs(glyph.level - level) > _NEW_LINE * max(size, glyph.size):
            yield row
            row = []
        if not row or glyph.size >= size:
            level, size = glyph.level, glyph.size
        row.append(glyph)
    if row:
        yield row


def _between(before: Glyph, after: Glyph, size: float, spacing: float) -> str:
    """`spacing` is the usual gap in the line, which may be spread to fill its width."""
    gap = (after.start - before.end) / size - spacing
    if gap > _CELL_GAP:
        return "\t"
    pair = before.text + after.text
    if pair.isascii() or (before.text in _ENDS_NUMBER and pair.isalnum()):
        return " " if gap > _WORD_GAP else ""
    return " " if gap > _CHINESE_GAP and pair.isalnum() else ""


def _line(row: list[Glyph], left_out: set[str]) -> Line:
    """A row's text, with a tab at each wide gap. Raised numbers are marks of notes, or powers."""
    size = statistics.median_high(glyph.size for glyph in row)
    level = statistics.median(glyph.level for glyph in row if glyph.size >= size)
    gaps = [(after.start - before.end) / size for before, after in pairwise(row)]
    spacing = min(max(statistics.median_low(gaps or [0]), 0), 1)
    text, raised = "", ""
    for before, glyph in pairwise([row[0], *row, row[-1]._replace(text="", size=size)]):
        if text and glyph.size < _SMALL * size and level - glyph.level > _RAISED * size:
            raised += glyph.text
            continue
        if raised.lstrip("-").isdecimal() and text[-1].isascii() and text[-1].isalnum():
            text += f"^{raised}"
        elif RAISED_MARK.fullmatch(raised) or re.fullmatch(r"[\d\[\],，–-]+", raised):
            left_out.add("note marks")
        else:
            text += raised
        text, raised = text + (_between(before, glyph, size, spacing) if text else "") + glyph.text, ""
    text = _LOOKALIKES.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return Line(text.strip(), min(glyph.start for glyph in row), max(glyph.end for glyph in row), level, round(size, 1))


def _without_ruby(glyphs: list[Glyph]) -> list[Glyph]:
    sizes = [glyph.size for glyph in glyphs if is_han(glyph.text)]
    least = _RUBY * statistics.median(sizes) if sizes else 0
    return [glyph for glyph in glyphs if glyph.size > least or not _READING.fullmatch(glyph.text)]


def _without_crosswise(glyphs: list[Glyph]) -> list[Glyph]:
    """Where text runs down, the head and the page's number still lie across it, past the ends of its lines."""
    pairs = [(a, b) for a, b in pairwise(glyphs) if abs(a.level - b.level) < _RAISED * a.size < b.start - a.start]
    start, end = min((a.start for a, _ in pairs), default=0), max((b.end for _, b in pairs), default=0)
    return [glyph for glyph in glyphs if not pairs or start - glyph.size < glyph.start < end + glyph.size / 2]


def read_page(page: pdfium.PdfPage, left_out: set[str]) -> Page:
    left, lowest, right, highest = page.get_bbox()  # a printer's marks lie outside it
    drawn = [
        c for c in _drawn(page.get_textpage()) if left <= c.origin[0] <= right and lowest <= c.origin[1] <= highest
    ]
    direction = _direction(drawn)
    start, end, top, bottom = _turned((left, lowest, right, highest), direction)
    known = [_glyph(character, direction) for character in drawn if character.text != "\ufffd"]
    if 2 * len(known) < len(drawn):
        return Page([], top, bottom, end - start, is_garbled=True)
    left_out.update(["characters that its fonts do not name"] if len(known) < len(drawn) else [])
    glyphs = _without_ruby(known if direction == "right" else _without_crosswise(known))
    lines = [_line(row, left_out) for row in _rows(glyphs)]
    is_picture = len(lines) < 3 and any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    return Page(lines, top, bottom, end - start, is_picture)
