"""Chooses the reader for a source, and gets its blocks: from the whole of it, or from pieces as they arrive."""

import re
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from pinjie.contracts import DocumentReader, Follower, declared
from pinjie.document import HEAD, Block, Document, Source
from pinjie.errors import PinjieError, PinjieWarning, did_you_mean
from pinjie.registry import registry

AUTO = "auto"
_KIND = "document-reader"
_LITERAL = "text"  # the format in which nothing is markup
_SPELLED_AT_ONCE = 100  # characters
# A format shows before the first Chinese character or the end of an English sentence, unless that is in a comment.
_HEAD_IS_OVER = r"(?s)\ufeff?+(?:<!--.*?-->|(?!<!--|[a-z][.!?]\s)[\x00-\x7f\s])*+(?!<!--)."
_ESCAPED = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_NOT_IN_XML = "[\x00-\x1f\ud800-\udfff\ufffe\uffff]"


class Excerpt(NamedTuple):
    """A block, with enough of the source to quote from: the text that starts at `origin`."""

    block: Block
    source: str
    origin: int = 0


def check_format(format: str) -> None:
    """Refuse a name that no reader has."""
    if format != AUTO and format not in (names := registry().entries(_KIND)):
        known = ", ".join([AUTO, *names])
        raise PinjieError(f'no format is called "{format}".{did_you_mean(format, names)} The formats are {known}.')


_by_priority: dict[tuple[str, ...], list[DocumentReader]] = {}  # for each set of installed readers


def _readers() -> list[DocumentReader]:
    if (names := tuple(registry().entries(_KIND))) not in _by_priority:
        readers = []
        for name in names:
            try:
                readers.append(registry().get(_KIND, name)())
            except (PinjieError, TypeError) as error:  # one broken plugin must not stop all speech
                warnings.warn(f'skipped the format "{name}": {error}', PinjieWarning, stacklevel=1)
        _by_priority[names] = sorted(readers, key=lambda reader: -declared(reader).priority)
    return _by_priority[names]


def reader_for(source: Source, format: str = AUTO, spell: bool = False) -> DocumentReader:
    """The reader that is named, or else the first to know the extension, or else the first to accept the content."""
    if format != AUTO:
        check_format(format)
        return registry().get(_KIND, format)()
    readers = _readers()
    for reader in readers if source.extension else ():
        if source.extension in declared(reader).extensions:
            return reader
    for reader in () if spell else readers:  # whoever asks for each character wants to hear the markup too
        if reader.accepts(source):
            return reader
    return registry().get(_KIND, _LITERAL)()


def open_document(content: str | bytes | Path | Source, format: str = AUTO, spell: bool = False) -> Document:
    """What is to be said of a text or a file. Its blocks end with one warning for all that was left out."""
    source = content if isinstance(content, Source) else Source(content)
    document = reader_for(source, format, spell)(source)
    document.blocks = _then_warn(document.blocks, document.left_out)
    return document


def _then_warn(blocks: Iterable[Block], left_out: set[str]) -> Iterator[Block]:
    yield from blocks
    _warn(left_out)


def _warn(left_out: set[str]) -> None:
    if left_out:
        *others, last = sorted(left_out)
        warnings.warn(f"left out {', '.join(others)}{' and ' if others else ''}{last}", PinjieWarning, stacklevel=1)


def excerpts(document: Document, blocks: Iterable[Block] | None = None) -> Iterator[Excerpt]:
    """All the blocks of a document, or these of them."""
    return (Excerpt(block, document.source) for block in (document.blocks if blocks is None else blocks))


def spelled(excerpt: Excerpt) -> Iterator[Excerpt]:
    """The same text as SSML that asks for each character by its name."""
    block, text = excerpt.block, excerpt.block.text
    for first in range(0, len(text), _SPELLED_AT_ONCE):
        part = text[first : first + _SPELLED_AT_ONCE]
        if part.isspace() and (excerpt.origin or excerpt.source != part):  # a space is named only if it is all there is
            continue
        follows = "sentence" if first else block.follows
        named, start = Block(ssml=True, follows=follows), block.span(first, first + 1)[0]
        named.add('<speak><say-as interpret-as="characters">', start, start)
        for n, char in enumerate(re.sub(_NOT_IN_XML, " ", part), first):
            named.readings.update({len(named): block.readings[n]} if n in block.readings else {})
            named.add(_ESCAPED.get(char, char), *block.span(n, n + 1))
        named.add("</say-as></speak>", named.end, named.end)
        yield excerpt._replace(block=named)


class Arrivals:
    """One text that comes in pieces."""

    def __init__(self, format: str = AUTO, spell: bool = False) -> None:
        check_format(format)
        self._format, self._spell = format, spell
        self._pieces: list[str] = []  # the source from `_origin` on
        self._origin = 0
        self._reader: DocumentReader | None = None
        self._follower: Follower | None = None

    def take(self, piece: str | None) -> list[Excerpt]:
        """What can be said once this piece has come. None stands for a silence."""
        if piece is not None:
            if not isinstance(piece, str):
                raise PinjieError(f"each piece of a text must be a string, not {type(piece).__name__}")
            self._pieces.append(piece)
        blocks = []
        if self._reader is None:
            blocks = self._begin(is_urgent=piece is None)
        elif self._follower and piece:
            blocks = self._follower.feed(piece)
        return self._quoted(blocks + self._follower.pause() if self._follower and piece is None else blocks)

    def close(self) -> Iterator[Excerpt]:
        """All that is left."""
        if self._follower is None:
            yield from excerpts(open_document("".join(self._pieces), self._format, self._spell))
            return
        yield from self._quoted(self._follower.close())
        _warn(self._follower.left_out)

    def _begin(self, is_urgent: bool) -> list[Block]:
        """Choose the reader, if enough has come to tell the format."""
        self._pieces = [text := "".join(self._pieces)]
        is_told = self._format != AUTO or self._spell or len(text) >= HEAD or re.match(_HEAD_IS_OVER, text)
        if not is_told and not (is_urgent and text.strip() and not text.lstrip().startswith("<")):
            return []
        self._reader = reader_for(Source(text), self._format, self._spell)
        if follow := declared(self._reader).follow:
            self._follower = follower = follow()
            return follower.feed(text)
        return []

    def _quoted(self, blocks: list[Block]) -> list[Excerpt]:
        if not blocks:
            return []
        source, origin = "".join(self._pieces), self._origin
        self._origin = max(origin, *(block.end for block in blocks))
        self._pieces = [source[self._origin - origin :]]
        return [Excerpt(block, source, origin) for block in blocks]


def arriving(pieces: Iterable[str | None], format: str = AUTO, spell: bool = False) -> Iterator[Excerpt]:
    """The blocks of a text, each before the piece after it is asked for."""
    arrivals = Arrivals(format, spell)

    def each() -> Iterator[Excerpt]:
        for piece in pieces:
            yield from arrivals.take(piece)
        yield from arrivals.close()

    return each()
