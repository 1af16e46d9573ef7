"""The contract of document readers."""

from collections.abc import Iterable
from typing import Any

from pinjie.contracts import declared
from pinjie.document import Block, Document, Source
from pinjie.errors import PinjieError
from pinjie.phonology import is_legal

from .rig import WRITTEN, Rig, need, steady

_AWKWARD = (b"", b"\n", b"\xff\xfe\0", b"<[`$\\{\n", "好".encode() * 500)
_PIECE_SIZES = (1, 7)


def _said(blocks: Iterable[Block], source: str) -> list[tuple[str, int, int]]:
    """Each character that could be spoken, with its span."""
    said = []
    for block in blocks:
        need(isinstance(block, Block), "its blocks must be Blocks")
        need(block.cue is None or min(block.cue) >= 0, "a cue's times must not be negative")
        need(all(0 <= at < len(block) and is_legal(r) for at, r in block.readings.items()), "readings must be pinyin")
        said += [(char, *block.span(n, n + 1)) for n, char in enumerate(block.text) if char.isalnum()]
    need(all(0 <= start <= end <= len(source) for _, start, end in said), "its places must lie within the source")
    need(sorted(said, key=lambda span: span[1]) == said, "its text must be in the order of the source")
    return said


def _read(reader: Any, source: Source) -> tuple[str, list[tuple[str, int, int]]]:
    document = reader(source)
    need(isinstance(document, Document) and isinstance(document.source, str), "it must return a Document")
    return document.source, _said(document.blocks, document.source)


def document_reader(reader: Any, rig: Rig) -> None:
    extensions = declared(reader).extensions
    need(all(e[:1] == "." and e == e.lower() for e in extensions), '`extensions` must be a tuple like (".md",)')
    need(isinstance(declared(reader).priority, int | float), "`priority` must be a number")
    sample = Source(rig.data or "\n".join(WRITTEN))
    need(isinstance(reader.accepts(sample), bool), "`accepts` must return a bool")
    hint = "For another format, give `check` a sample file as `data`"
    try:
        source, said = steady(lambda: _read(reader, sample))
    except PinjieError as error:
        need(False, f"it must read its sample, but says: {error}. {hint}")
    need(said, f"it must find text in its sample. {hint}")

    for data in _AWKWARD:
        try:
            reader.accepts(Source(data))
            _read(reader, Source(data))
        except Exception as error:
            need(isinstance(error, PinjieError), f"it must read bad input or raise PinjieError, not {error!r}")

    for size in _PIECE_SIZES if declared(reader).follow else ():
        follower = reader.follow()
        blocks = [block for at in range(0, len(source), size) for block in follower.feed(source[at : at + size])]
        need(_said([*blocks, *follower.close()], source) == said, "text in pieces must read as it does whole")
