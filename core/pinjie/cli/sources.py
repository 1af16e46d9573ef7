"""Where `say` and `read` get their text: an argument, a file or a pipe, in some format."""

import functools
import os
import stat
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import click

from pinjie.cli.choosing import Choice
from pinjie.cli.common import Command, check_one_text, text_arguments
from pinjie.document import Block, Document, Source
from pinjie.errors import PinjieError
from pinjie.textfile import decode_pieces
from pinjie.voice.reading import AUTO, Excerpt, arriving, check_format, excerpts, open_document, reader_for

_STDIN = "standard input"
_WAIT_S = 1.0  # of silence on a pipe, after which half a sentence is spoken
_READ_SIZE = 1 << 16
_FORMATS = "auto, text, markdown, html, html-all, epub, pdf, docx, srt, vtt, ass, lrc or ssml."


class Input(NamedTuple):
    """What the command line says of the text."""

    text: str | None
    file: str | None
    encoding: str | None
    format: str
    spell: bool
    choice: Choice

    def source(self, by_line: bool = False) -> Source:
        if self.text is not None:
            return Source(self.text, by_line=by_line)
        content = sys.stdin.buffer.read() if self.file in (None, "-") else Path(self.file)
        return Source(content, _STDIN, self.encoding, by_line)

    def document(self, source: Source, verb: str = "say") -> Document:
        document = open_document(source, self.format, self.spell)
        if not document.source or (document.source.isspace() and not (self.spell and self.text)):
            raise PinjieError(f"there is nothing to {verb}: the text is empty")
        self.choice.apply(document)
        return document

    def is_pipe(self) -> bool:
        """Whether the text may still be on its way."""
        if self.text is not None or self.file not in (None, "-"):
            return False
        try:
            return not stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
        except (OSError, ValueError):
            return False

    def as_it_arrives(self) -> Iterator[Excerpt]:
        """The blocks of standard input, each as soon as it is complete."""
        from pinjie.voice.silences import with_silences

        chunks = iter(functools.partial(os.read, sys.stdin.fileno(), _READ_SIZE), b"")
        first = next(chunks, b"")
        reader = reader_for(Source(first, _STDIN), self.format)
        if not first or any(self.choice) or not hasattr(reader, "follow"):
            return excerpts(self.document(Source(b"".join([first, *chunks]), _STDIN, self.encoding)))
        pieces = decode_pieces(with_silences(chain([first], chunks), _WAIT_S), self.encoding, _STDIN)
        return arriving(pieces, self.format, self.spell)


def input_options(command: Command) -> Command:
    """Adds [TEXT], -f and the options for reading it, and passes the command an `Input` as `given`."""

    @text_arguments
    @click.option("--format", default=AUTO, metavar="NAME", help=_FORMATS)
    @click.option("--spell", is_flag=True, help="Name each character, punctuation and symbols included.")
    @click.option("--only", metavar="CHAPTERS", help="Only these chapters, such as 3-7 or 1,4,10-.")
    @click.option("--chapter-pattern", metavar="REGEX", help="Short lines that have this start the chapters.")
    @click.option("--skip", multiple=True, metavar="REGEX", help="Leave out what matches, such as adverts. May repeat.")
    @functools.wraps(command)
    def with_input(
        words: tuple[str, ...], file: str | None, encoding: str | None, format: str, spell: bool, **rest: Any
    ) -> Any:
        text = " ".join(words) if words else None
        check_one_text(text, file)
        check_format(format)
        choice = Choice.parse(rest.pop("skip"), rest.pop("chapter_pattern"), rest.pop("only"))
        return command(given=Input(text, file, encoding, format, spell, choice), **rest)

    return with_input


class Line(NamedTuple):
    text: str
    start: int  # in the source
    blocks: list[Block]


def lines_in(document: Document) -> Iterator[Line]:
    """Each non-empty line of a plain text that was read by line, or of the chapters that were picked."""
    is_whole = not document.chapters or len(document.chapters) == document.chapters[0].total
    blocks, start = iter(document.blocks), 0
    block = next(blocks, None)
    for text in document.source.split("\n"):
        inside = []
        while block is not None and block.start <= start + len(text):
            inside.append(block)
            block = next(blocks, None)
        if text.strip() and (inside or is_whole):
            yield Line(text.removesuffix("\r"), start, inside)
        start += len(text) + 1


def paragraphs_in(document: Document) -> Iterator[list[Block]]:
    """The blocks that have any text, with those of one line of a plain text together."""
    paragraph: list[Block] = []
    for block in (block for block in document.blocks if block.text.strip()):
        if paragraph and (not document.plain or "\n" in document.source[paragraph[-1].end : block.start]):
            yield paragraph
            paragraph = []
        paragraph.append(block)
    if paragraph:
        yield paragraph
