"""Reads a PDF. Its source, which spans index, is the text that is kept, with a paragraph on each line."""

import contextlib
import io
import re
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
import pypdfium2 as pdfium
import pypdfium2.raw as raw

from pinjie import PinjieError
from pinjie.document import Block, Document, Source, is_chapter_line
from pinjie_documents import notes
from pinjie_documents.limits import MAX_PAGES, MAX_PDF_GB, LimitError
from pinjie_documents.pdf.furniture import Furniture
from pinjie_documents.pdf.pages import Line, Page, read_page
from pinjie_documents.pdf.paragraphs import Placed, Type, measure, placed, runs_on
from pinjie_documents.structure import Scenes

_PDFIUM = threading.Lock()  # it allows one thread at a time, even on different files
_PAGES_AT_ONCE = 100  # PDFium keeps all that it has parsed until the file is closed, so it is opened again
_OCR = "Recognise its text with OCR first, as `ocrmypdf --force-ocr -l chi_sim` does"


class _Bookmark(NamedTuple):
    title: str
    height: float | None  # on its page, if it says


class _Pages:
    """All the pages, which are gone through several times. Their lines are packed, so that a long book fits."""

    def __init__(self) -> None:
        self._packed: list[tuple[Page, str, np.ndarray]] = []

    def add(self, page: Page) -> None:
        texts, measures = "\n".join(line.text for line in page.lines), np.array([line[1:] for line in page.lines])
        self._packed.append((page._replace(lines=[]), texts, measures))

    def __iter__(self) -> Iterator[Page]:
        for page, texts, measures in self._packed:
            lines = zip(texts.split("\n"), measures.tolist(), strict=False)
            yield page._replace(lines=[Line(text, *numbers) for text, numbers in lines])


@contextlib.contextmanager
def _opened(file: BinaryIO, name: str) -> Iterator[pdfium.PdfDocument]:
    try:
        with _PDFIUM, contextlib.closing(pdfium.PdfDocument(file)) as pdf:
            yield pdf
    except (pdfium.PdfiumError, UnicodeError) as error:
        if getattr(error, "err_code", None) in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY):
            raise PinjieError(f"{name} is encrypted, and cannot be read. Save a copy with no password") from error
        raise PinjieError(f"{name} is not a PDF, or is damaged: {error}") from error


def _height(destination: pdfium.PdfDest) -> float | None:
    mode, numbers = destination.get_view()
    index = {raw.PDFDEST_VIEW_XYZ: 1, raw.PDFDEST_VIEW_FITH: 0}.get(mode, len(numbers))
    return numbers[index] or None if index < len(numbers) else None


def _outline(pdf: pdfium.PdfDocument) -> dict[int, list[_Bookmark]]:
    """The chapters on each page: the highest level with several entries, and any entry that is named as a chapter."""
    entries = list(pdf.get_toc())
    levels = Counter(entry.level for entry in entries)
    lowest = min((level for level, count in levels.items() if count > 1), default=0)
    found = defaultdict(list)
    for entry in entries:
        title, destination = " ".join(entry.get_title().split()), entry.get_dest()
        if destination and (entry.level <= lowest or is_chapter_line(title)):
            found[destination.get_index()].append(_Bookmark(title, _height(destination)))
    return found


def _chapter_starts(lines: list[Line], bookmarks: list[_Bookmark], type: Type) -> dict[int, str]:
    """Titles by the line where each starts: the one with its words, or else the first under the place it points to."""
    starts = {}
    for title, height in bookmarks:
        under = [n for n, line in enumerate(lines) if height is None or line.level >= -height - line.size / 2]
        texts, wanted = ["".join(line.text.split()) for line in lines], title.replace(" ", "")
        named = [n for n in (*under[:3], *range(len(lines))) if texts[n] == wanted]
        first = next(iter(named or under), len(lines))
        is_under_number = 0 < first < len(lines) and type.heading(lines[first - 1]) and first - 1 not in starts
        starts[first - 1 if is_under_number and is_chapter_line(lines[first - 1].text) else first] = title
    return starts


class _Text:
    """The source as it grows, and where its paragraphs start."""

    def __init__(self, type: Type) -> None:
        self._type, self._source = type, io.StringIO()
        self._last: Placed | None = None
        self._chapter: str | None = None  # that starts at the next line
        self._held = ""  # a hyphen at the end of the last line
        self.headings: dict[int, int] = {}  # by place
        self.chapters: dict[int, str] = {}

    def add_page(self, page: Page, lines: list[Line], bookmarks: list[_Bookmark]) -> None:
        starts = _chapter_starts(lines, bookmarks, self._type)
        for n, line in enumerate(placed(lines, page, self._type)):
            self._chapter = starts.get(n, self._chapter)
            self._add(line, same_page=n > 0)
        self._chapter = starts.get(len(lines), self._chapter)

    def _add(self, below: Placed, same_page: bool) -> None:
        above, text = self._last, below.line.text
        if above and self._chapter is None and runs_on(above, below, self._type, same_page):
            is_latin = (above.line.text[-1] + text[0]).isascii() and above.line.text[-1] != "-"
            self._source.write(self._held * (not text[0].islower()) + " " * is_latin)
        else:
            self._source.write(self._held + "\n" * bool(above))
            if level := self._type.heading(below.line):
                self.headings[self._source.tell()] = level
            if self._chapter is not None:
                self.chapters[self._source.tell()], self._chapter = self._chapter, None
        self._last, self._held = below, "-" if re.search("[a-z]-$", text) else ""
        is_title = self._type.heading(below.line) or is_chapter_line(text)
        self._source.write(text.removesuffix(self._held).replace("\t", " " if is_title else "，"))

    def whole(self) -> str:
        return self._source.getvalue()


def _blocks(source: str, headings: dict[int, int], chapters: dict[int, str], left_out: set[str]) -> Iterator[Block]:
    for line in re.finditer(".+", source):
        block = Block(line[0], line.start(), heading=headings.get(line.start(), 0))
        block.chapter = chapters.get(line.start())
        if marks := notes.marks_in(block.text):
            left_out.add("note marks")
        yield block.without(marks) if marks else block


def _document(pages: _Pages, outline: dict[int, list[_Bookmark]], name: str, left_out: set[str]) -> Document:
    type = measure(pages)
    furniture, text = Furniture(type.size, type.step), _Text(type)
    for page in pages:
        furniture.learn(page)
    pictures = garbled = 0
    for n, page in enumerate(pages):
        text.add_page(page, lines := furniture.text_of(page, left_out), outline.get(n, []))
        pictures, garbled = pictures + (page.is_picture and not lines), garbled + page.is_garbled
    if not (source := text.whole()):
        cause = "its fonts do not say which characters they draw" if garbled else "it is scanned, or is only pictures"
        raise PinjieError(f"{name} has no text to read: {cause}. {_OCR}")
    left_out.update([f"scanned pages or pictures ({pictures} of {n + 1} pages)"] if pictures else [])
    left_out.update([f"pages whose fonts do not name their characters ({garbled} of {n + 1})"] if garbled else [])
    return Document(source, Scenes()(_blocks(source, text.headings, text.chapters, left_out)), left_out)


def read(source: Source) -> Document:
    pages, left_out = _Pages(), set[str]()
    with source.open() as file:
        if file.seek(0, io.SEEK_END) > MAX_PDF_GB << 30:
            raise LimitError(f"{source.name} is larger than {MAX_PDF_GB} GB, the limit for a PDF. Split it")
        with _opened(file, source.name) as pdf:
            if (count := len(pdf)) > MAX_PAGES:
                raise LimitError(
                    f"{source.name} has {count:,} pages, and the limit for a PDF is {MAX_PAGES:,}. Split it"
                )
            outline, title, author = _outline(pdf), pdf.get_metadata_value("Title"), pdf.get_metadata_value("Author")
        for first in range(0, count, _PAGES_AT_ONCE):
            with _opened(file, source.name) as pdf:
                for n in range(first, min(first + _PAGES_AT_ONCE, count)):
                    with contextlib.closing(pdf[n]) as page:
                        pages.add(read_page(page, left_out))
    document = _document(pages, outline, source.name, left_out)
    document.title, document.author = title, author
    return document
