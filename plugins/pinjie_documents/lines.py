"""Reads plain text line by line, whole or as it arrives, with or without the stray markup in it."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pinjie.document import Block, Document, is_chapter_line
from pinjie_documents.structure import Scenes, is_scene_break
from pinjie_documents.units import unit_end
from pinjie_documents.wrapping import Line, Paragraphs, columns

if TYPE_CHECKING:
    from pinjie_documents.stray import Passage

# A line that needs no work: it has no markup, and nothing in it could cut it into units but Chinese full stops.
_PLAIN_LINE = re.compile(
    r"(?![ \t]*[-+=:＃])(?:[^\n!#$&*.<>?\[\\_`|~【•〔注註]++|(?<![（(［])[注註]|(?<=\d)\.(?=\d)){0,99}+(?:\n|\Z)"
)
_LONGEST_PLAIN = 4000
_CLOSED = tuple(stop + closer for stop in "。！？" for closer in ("", "”", "’", "」", "』"))
_SHORT = 10  # characters of a line that cannot have been wrapped
_CONTEXT = 8  # characters that are kept before a unit, for the patterns that look behind
_CLOSER_REACH = 64  # more than the closer of any passage
_MAX_KEPT = 1 << 20  # characters of a passage that is said, such as SSML
_NUMERAL = "[一二三四五六七八九十]{1,3}"
ITEM = rf"\d{{1,3}}[.、)）](?!\d)|{_NUMERAL}、|[(（](?:\d{{1,3}}|{_NUMERAL})[)）]|[①-⒛•·●■◆※]|[-*+] "
_MARKUP = r"[#$&*<>\[\\_`|~【•〔]|[（(［][注註]|^\s*(?:[-+=＃]|:::|!!!)"


def read(text: str, markup: bool, by_line: bool) -> Document:
    """A whole text."""
    if 0 < len(text) < _LONGEST_PLAIN and text[-1] not in "\r\n" and _PLAIN_LINE.fullmatch(text):  # as most calls are
        return Document(text, [] if markup and is_scene_break(text) else [Block(text)], plain=True)
    return Lines(markup, by_line).whole(text)


class Lines:
    """One text. Either call `whole`, or `feed` it pieces and `close` it."""

    def __init__(self, markup: bool, by_line: bool = False) -> None:
        self.left_out: set[str] = set()
        self._markup, self._by_line = markup, by_line
        self._text = ""  # what has not been read, after a little that has
        self._origin = 0  # the place of its first character in the source
        self._at = 0
        self._line: Line | None = None  # that has been begun
        self._heading, self._is_row = 0, False  # of that line
        self._widest = 0  # columns of the widest line so far
        self._passage: Passage | None = None  # that spans lines, and is open
        self._searched = 0  # how far it is known not to close
        self._never_closed: set[str] = set()  # patterns of closers that the rest of the text lacks
        self._paragraphs = Paragraphs(joins=not by_line)
        self._scenes = Scenes() if markup else iter

    def whole(self, text: str) -> Document:
        self._text = text
        return Document(text, self._scenes(self._rest()), self.left_out, plain=True)

    def feed(self, piece: str) -> list[Block]:
        done = max(self._at - _CONTEXT, 0)
        self._text = self._text[done:] + piece
        self._origin, self._at, self._searched = self._origin + done, self._at - done, self._searched - done
        return list(self._scenes([*self._read(final=False), *self._paragraphs.take(eagerly=True)]))

    def pause(self) -> list[Block]:
        """Give what is held, unless it breaks off inside a tag, an address or SSML."""
        held = self._text[self._at :]
        unfinished = r"\]\([^)]*$|</?[A-Za-z][^>]*$|<speak(?!.*</speak>)|^\s*`+\w*$"
        if not self._passage and held and not (self._markup and re.search(unfinished, held)):
            self._unit(len(self._text), ends_line=False)
        self._paragraphs.flush(self._line)
        return list(self._scenes(self._paragraphs.take()))

    def close(self) -> list[Block]:
        return list(self._scenes(self._rest()))

    def _rest(self) -> Iterator[Block]:
        yield from self._read(final=True)
        if not self._paragraphs.is_idle:
            self._paragraphs.flush(self._line)
        yield from self._paragraphs.take()

    def _read(self, final: bool) -> Iterator[Block]:
        text = self._text
        while self._at < len(text):
            if self._passage:
                if not self._close_passage(final):
                    return
            elif plain := self._plain_line(final):
                start, self._at = self._at, plain.end()
                if line := plain[0].rstrip("\r\n"):
                    self._widest = max(self._widest, columns(line.rstrip()))
                    yield Block(line, self._origin + start)
                continue
            else:
                if (end := unit_end(text, self._at, self._markup)) is None and not final:
                    return
                self._unit(end or len(text), end is None or text[end - 1] == "\n")
            yield from self._paragraphs.take()

    def _plain_line(self, final: bool) -> re.Match[str] | None:
        """The next line, if it is a block as it stands."""
        if self._line or not self._paragraphs.is_idle:
            return None
        match = _PLAIN_LINE.match(self._text, self._at, self._at + _LONGEST_PLAIN)
        if not match:
            return None
        is_last = match.end() == len(self._text) and final
        if not is_last and not match[0].endswith("\n"):
            return None
        line = match[0].rstrip()
        return match if is_last or self._by_line or len(line) < _SHORT or line.endswith(_CLOSED) else None

    def _unit(self, end: int, ends_line: bool) -> None:
        """Read the text up to `end`."""
        written, place = self._text[self._at : end], self._origin + self._at
        self._at = end
        starts_line, first, item = self._line is None, 0, False
        if starts_line:
            self._heading, self._is_row = 0, False
        is_break = starts_line and ends_line and is_scene_break(written)
        if self._markup and re.search(_MARKUP, written) and not is_break:
            from pinjie_documents import inline, stray

            if (passage := stray.passage(written, starts_line)) and self._opens(passage, place):
                written, ends_line = written[: passage.start], True
            if starts_line:
                first, self._heading, item, self._is_row = stray.line_start(written)
            unit = Block()
            shown = written.rstrip() if ends_line else written
            inline.Cleaner(unit, self.left_out, row=self._is_row).add(shown[first:], place + first, not starts_line)
        else:
            unit = Block(written.rstrip() if ends_line else written, place)
        line = self._line or self._begin_line(written, unit, item, ends_line)
        unit.heading = self._heading
        self._paragraphs.add(line, unit, ends_line, not ends_line and written[-1:] not in "。！？")
        self._line = None if ends_line else line
        self._widest = max(self._widest, line.width) if ends_line else self._widest

    def _begin_line(self, written: str, unit: Block, item: bool, ends_line: bool) -> Line:
        text = written.lstrip()
        is_bold = ends_line and text.startswith("**") and text.rstrip().rstrip("：:").endswith("**")
        is_apart = is_chapter_line(unit.text) or is_scene_break(unit.text)
        return Line(
            alone=bool(self._heading or self._is_row or is_bold or unit.ssml or is_apart),
            item=item or bool(re.match(ITEM, text)),
            widest_before=self._widest,
            indent=len(written) - len(text),
            anew=written.startswith(("\u3000", "\t")),
        )

    def _opens(self, passage: "Passage", place: int) -> bool:
        """Enter a passage that spans lines, unless its opener is known to be stray."""
        start = place - self._origin
        if passage.closer in self._never_closed or (self._by_line and passage.is_said):
            return False
        # Where each line is a text of its own, one stray opener must not silence all the others.
        if self._by_line and not re.compile(passage.closer).search(self._text, start + passage.inside):
            self._never_closed.add(passage.closer)
            return False
        self._passage, self._at, self._searched = passage, start + passage.start, start + passage.inside
        if not passage.is_said:
            self.left_out.add(passage.kind)
        return True

    def _close_passage(self, final: bool) -> bool:
        """Read to the end of the open passage. False if more text is needed."""
        from pinjie_documents import inline

        passage, text = self._passage, self._text
        assert passage is not None
        closer = re.compile(passage.closer).search(text, self._searched)
        if closer is None and not final and len(text) - self._at <= _MAX_KEPT:
            self._searched = max(self._searched, len(text) - _CLOSER_REACH)
            self._at = self._at if passage.is_said else self._searched
            return False
        if closer is None and not passage.is_said:
            self._at = self._searched = len(text) if final else len(text) - _CLOSER_REACH
            return False
        self._passage = None
        if closer is None:  # the opener was stray, and is read again as such
            self._never_closed.add(passage.closer)
            return True
        if passage.is_said:
            block = Block()
            cleaner = inline.Cleaner(block, self.left_out)
            add = cleaner.add_ssml if passage.kind == "SSML" else cleaner.add_formula
            add(text[self._at : closer.end()], self._origin + self._at)
            self._paragraphs.add(Line(alone=True), block, ends_line=True)
        self._at = closer.end()
        return True
