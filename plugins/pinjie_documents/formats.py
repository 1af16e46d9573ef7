"""The readers, and how each knows its format. Every text passes here, so a parser is imported only when it is used."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from pinjie import PinjieError
from pinjie.document import Document, Source
from pinjie_documents import lines, signatures
from pinjie_documents.limits import MAX_MB

if TYPE_CHECKING:
    from pinjie.contracts import Follower

_PROLOG = r"(?s)(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+"


@dataclass
class _Reader:
    """It has no options. A file is often misnamed, so content that is clearly another format's is read as that."""

    extensions: ClassVar[tuple[str, ...]] = ()

    def accepts(self, source: Source) -> bool:
        return False

    def __call__(self, source: Source) -> Document:
        signatures.refuse_unreadable(source, format := signatures.format_of(source))
        return (_BY_SIGNATURE.get(format) or self._for_content(source))._read(source)

    def _for_content(self, source: Source) -> "_Reader":
        return self

    def _read(self, source: Source) -> Document:
        raise NotImplementedError


@contextlib.contextmanager
def _needing_extra(source: Source, format: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        message = f'{source.name} is a {format}, which needs the documents extra: pip install ".[documents]"'
        raise PinjieError(message) from error


class Text(_Reader):
    """Plain text, in which nothing is markup. Lines that were wrapped at a fixed width are joined."""

    _has_markup = False

    def _read(self, source: Source) -> Document:
        return lines.read(source.text(), self._has_markup, source.by_line)

    def follow(self) -> "Follower":
        return lines.Lines(self._has_markup)


class Mixed(Text):
    """Text with no declared format: as `text`, but it copes with stray Markdown, tags, entities, LaTeX and SSML."""

    priority = -100
    _has_markup = True

    def accepts(self, source: Source) -> bool:
        """Anything that no other reader wants, unless it is known not to be text, in which case this says so."""
        signatures.refuse_unreadable(source, signatures.format_of(source))
        return True


class Markdown(_Reader):
    """CommonMark, with GitHub's tables, task lists and notes, formulas, and a chat model's <think> passages."""

    extensions = (".md", ".markdown", ".mdown", ".mkd")

    def _read(self, source: Source) -> Document:
        from pinjie_documents import markdown

        return markdown.read(source.text(MAX_MB), source.name)

    def follow(self) -> "Follower":
        from pinjie_documents import markdown

        return markdown.Arriving()


class Html(_Reader):
    """A web page: its article, or else its text without menus, scripts, code and notes. Ruby gives readings."""

    extensions: ClassVar[tuple[str, ...]] = (".html", ".htm", ".xhtml")

    def accepts(self, source: Source) -> bool:
        start = r"<(?:!doctype\s+html|html|head|body|meta)[\s>]"
        return source.head.startswith("<") and bool(re.match(_PROLOG + start, source.head, re.I))

    def _read(self, source: Source) -> Document:
        from pinjie_documents import webpage

        return webpage.read(source, everything=False)


class HtmlAll(_Reader):
    """All the text of a web page, with its menus, its notes and whatever else surrounds the article."""

    def _read(self, source: Source) -> Document:
        from pinjie_documents import webpage

        return webpage.read(source, everything=True)


class Epub(_Reader):
    """An EPUB 2 or 3 book, with the chapters of its table of contents."""

    extensions = (".epub",)

    def accepts(self, source: Source) -> bool:
        return source.head.startswith(signatures.ZIP)

    def _read(self, source: Source) -> Document:
        from pinjie_documents import epub

        return epub.read(source)


class Pdf(_Reader):
    """A PDF that holds text, without its running heads and page numbers. It needs the extra `documents`."""

    extensions = (".pdf",)

    def accepts(self, source: Source) -> bool:
        return "%PDF-" in source.head and signatures.format_of(source) == "PDF"

    def _read(self, source: Source) -> Document:
        with _needing_extra(source, "PDF"):
            from pinjie_documents.pdf import reader

        return reader.read(source)


class Docx(_Reader):
    """A Word document, whose headings give chapters. It needs the extra `documents`."""

    extensions = (".docx", ".docm")

    def accepts(self, source: Source) -> bool:
        return source.head.startswith(signatures.ZIP) and signatures.format_of(source) == "DOCX"

    def _read(self, source: Source) -> Document:
        with _needing_extra(source, "DOCX"):
            from pinjie_documents import docx

        return docx.read(source)


class _Subtitles(_Reader):
    def _for_content(self, source: Source) -> _Reader:
        return next((reader for reader in (Srt(), Vtt(), Ass(), Lrc()) if reader.accepts(source)), self)


class Srt(_Subtitles):
    """SubRip subtitles: the text of each cue, with its time for `say --dub`."""

    extensions: ClassVar[tuple[str, ...]] = (".srt",)

    def accepts(self, source: Source) -> bool:
        start = r"(?:\d+\s+)?\d+:\d\d:\d\d(?:[,.]\d+)?\s*-->\s*\d+:\d"
        return source.head[:1].isdigit() and bool(re.match(start, source.head))

    def _read(self, source: Source) -> Document:
        from pinjie_documents import subtitles

        return subtitles.read(source.text(MAX_MB), source.name)


class Vtt(Srt):
    """WebVTT subtitles: the text of each cue, with its time for `say --dub`."""

    extensions = (".vtt",)

    def accepts(self, source: Source) -> bool:
        return source.head.startswith("WEBVTT")


class Ass(_Subtitles):
    """ASS and SSA subtitles: the text of each line of dialogue, with its time for `say --dub`."""

    extensions = (".ass", ".ssa")

    def accepts(self, source: Source) -> bool:
        start = r"(?:;.*\s+)*+(?:\[(?:Script Info|V4\+? Styles|Events)\]|Dialogue: *[\w=]+, *\d+:\d\d:)"
        return source.head[:1] in "[;D" and bool(re.match(start, source.head, re.I))

    def _read(self, source: Source) -> Document:
        from pinjie_documents import ass

        return ass.read(source.text(MAX_MB), source.name)


class Lrc(_Subtitles):
    """LRC lyrics: the text of each line, with its time for `say --dub`."""

    extensions = (".lrc",)

    def accepts(self, source: Source) -> bool:
        # A chat's log also starts with a time, but not with hundredths, nor as a rule just after midnight.
        start = r"\[(?:(?:ti|ar|al|au|by|id|re|ve|offset|length|encoding):|\d+:\d\d\.\d+\]|00:\d\d(?::\d\d)?\])"
        return source.head.startswith("[") and bool(re.match(start, source.head, re.I))

    def _read(self, source: Source) -> Document:
        from pinjie_documents import lrc

        return lrc.read(source.text(MAX_MB), source.name)


class Ssml(_Reader):
    """SSML, which the normaliser reads. It may lack the outer <speak>."""

    extensions = (".ssml",)

    def accepts(self, source: Source) -> bool:
        head = source.head
        if not head.startswith("<") or not re.match(_PROLOG + r"<(?:speak(?![\w-])|!DOCTYPE\s+speak)", head):
            return False
        # A file with a document on each line is plain text.
        return not (source.by_line and "</speak>" in source.text().lstrip().partition("\n")[0])

    def _read(self, source: Source) -> Document:
        from pinjie_documents import speak

        return speak.read(source.text())

    def follow(self) -> "Follower":
        from pinjie_documents import speak

        return speak.Arriving()


_BY_SIGNATURE: dict[str | None, _Reader] = {"PDF": Pdf(), "DOCX": Docx(), "EPUB": Epub()}
