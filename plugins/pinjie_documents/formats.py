"""The readers, and how each knows its format. Every text passes here, so a parser is imported only when it is used."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from pinjie.document import Document, Source
from pinjie_documents import lines
from pinjie_documents.limits import MAX_MB

if TYPE_CHECKING:
    from pinjie.contracts import Follower

_PROLOG = r"(?s)(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+"


@dataclass
class _Reader:
    """It has no options, and nothing in the content shows its format."""

    extensions: ClassVar[tuple[str, ...]] = ()

    def accepts(self, source: Source) -> bool:
        return False


class Text(_Reader):
    """Plain text, in which nothing is markup. Lines that were wrapped at a fixed width are joined."""

    _has_markup = False

    def __call__(self, source: Source) -> Document:
        return lines.read(source.text(), self._has_markup, source.by_line)

    def follow(self) -> "Follower":
        return lines.Lines(self._has_markup)


class Mixed(Text):
    """Text with no declared format: as `text`, but it copes with stray Markdown, tags, entities, LaTeX and SSML."""

    priority = -100
    _has_markup = True

    def accepts(self, source: Source) -> bool:
        return True


class Markdown(_Reader):
    """CommonMark, with GitHub's tables, task lists and notes, formulas, and a chat model's <think> passages."""

    extensions = (".md", ".markdown", ".mdown", ".mkd")

    def __call__(self, source: Source) -> Document:
        from pinjie_documents import markdown

        return markdown.read(source.text(MAX_MB), source.name)

    def follow(self) -> "Follower":
        from pinjie_documents import markdown

        return markdown.Arriving()


class Html(_Reader):
    """A web page: its text, without menus, scripts, code and notes. Ruby gives readings."""

    extensions = (".html", ".htm", ".xhtml")

    def accepts(self, source: Source) -> bool:
        start = r"<(?:!doctype\s+html|html|head|body|meta)[\s>]"
        return source.head.startswith("<") and bool(re.match(_PROLOG + start, source.head, re.I))

    def __call__(self, source: Source) -> Document:
        from pinjie_documents import webpage

        return webpage.read(source)


class Epub(_Reader):
    """An EPUB 2 or 3 book, with the chapters of its table of contents."""

    extensions = (".epub",)

    def accepts(self, source: Source) -> bool:
        return source.head.startswith("PK\x03\x04")

    def __call__(self, source: Source) -> Document:
        from pinjie_documents import epub

        return epub.read(source)


class Srt(_Reader):
    """SubRip subtitles: the text of each cue, with its time for `say --dub`."""

    extensions: ClassVar[tuple[str, ...]] = (".srt",)

    def accepts(self, source: Source) -> bool:
        start = r"(?:\d+\s+)?\d+:\d\d:\d\d(?:[,.]\d+)?\s*-->\s*\d+:\d"
        return source.head[:1].isdigit() and bool(re.match(start, source.head))

    def __call__(self, source: Source) -> Document:
        from pinjie_documents import subtitles

        return subtitles.read(source.text(MAX_MB), source.name)


class Vtt(Srt):
    """WebVTT subtitles: the text of each cue, with its time for `say --dub`."""

    extensions = (".vtt",)

    def accepts(self, source: Source) -> bool:
        return source.head.startswith("WEBVTT")


class Ssml(_Reader):
    """SSML, which the normaliser reads. It may lack the outer <speak>."""

    extensions = (".ssml",)

    def accepts(self, source: Source) -> bool:
        head = source.head
        if not head.startswith("<") or not re.match(_PROLOG + r"<(?:speak(?![\w-])|!DOCTYPE\s+speak)", head):
            return False
        # A file with a document on each line is plain text.
        return not (source.by_line and "</speak>" in source.text().lstrip().partition("\n")[0])

    def __call__(self, source: Source) -> Document:
        from pinjie_documents import speak

        return speak.read(source.text())

    def follow(self) -> "Follower":
        from pinjie_documents import speak

        return speak.Arriving()
