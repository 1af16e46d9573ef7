"""Joins lines that were wrapped at a fixed width, and leaves those of poems, lists and headings apart."""

import re

from pinjie.document import Block
from pinjie_documents.units import CLOSERS, STOPS, ends_sentence

_NARROWEST, _WIDEST = 20, 200  # columns of a wrapped line; a Chinese character takes two
WIDE = 40  # columns that a title or a verse seldom fills
_VERY_WIDE = 64  # columns that a title never fills
_FULL = 0.75  # of the widest line beside it, a wrapped line fills at least this
_SAME = 4  # columns by which lines of one width differ, for hanging punctuation
_LOOKAHEAD = 12  # lines that wait for the end of their sentence
_LONG_BLOCK = 2000  # characters after which a paragraph is handed on in parts
_PAUSES = "，、；：,;"
_LABEL = r"\s*\w{2,6}[：:]"  # as of a speaker, or a form's field


def columns(text: str) -> int:
    """About how wide the text is on a page, where a Chinese character takes two columns."""
    return (len(text) + len(text.encode("utf-8", "replace"))) // 2


def join(block: Block, following: Block) -> None:
    """Append the next line of a wrapped paragraph, with a space only between Latin words."""
    text = following.text.lstrip()
    if len(block) and text[:1].isascii():
        last = block.text[-1]
        if last.isascii() and last != "-" and (last.isalpha() or text[:1].isalpha()):
            block.add(" ", block.end, block.end)
    block.extend(following, len(following) - len(text))


class Line:
    """A line, of which `parts` are the units that have not been handed on."""

    def __init__(
        self, *, alone: bool = False, item: bool = False, indent: int = 0, anew: bool = False, widest_before: int = 0
    ) -> None:
        self.widest_before = min(widest_before, _WIDEST)  # of all the lines above it
        self.alone = alone  # a heading or a row, which is joined to nothing
        self.item = item  # it starts with a list's marker
        self.indent = indent
        self.anew = anew or alone or item  # it continues no line
        self.parts: list[Block] = []
        self.has_begun = False  # a unit of it has been handed on
        self.text = ""  # only as much as a wrapped line could hold
        self.width = self.length = 0  # of that, in columns and in characters

    def add(self, unit: Block) -> None:
        self.parts.append(unit)
        if len(self.text) <= _WIDEST:
            self.text += unit.text
            self.width, self.length = columns(shown := self.text.rstrip()), len(shown)

    # Some programs wrap by columns and others by characters, so either measure will do.

    def is_like(self, other: "Line") -> bool:
        return abs(self.width - other.width) <= _SAME or self.length == other.length

    def fills(self, other: "Line") -> bool:
        return self.width >= _FULL * other.width or self.length >= other.length

    def may_run_on(self) -> bool:
        return not self.alone and _NARROWEST <= self.width <= _WIDEST and not ends_sentence(self.text)

    def may_follow(self, before: "Line") -> bool:
        if self.anew or not self.length or (self.indent > before.indent and not before.item):
            return False
        return not (re.match(_LABEL, self.text) and re.match(_LABEL, before.text))


def _is_prose(full: list[Line], last: Line, joined: Line | None) -> bool:
    """Whether lines that could have been wrapped show it: they hold sentences, and break off inside a clause.

    `last` follows them, and `joined` is the latest line that was found to be wrapped.
    """
    first, texts = full[0], [line.text.strip() for line in (*full, last)]
    has_stop = ends_sentence(texts[-1]) or any(stop in text for text in texts for stop in STOPS)
    is_even = len(full) > 1 and all(map(first.is_like, full))
    if len(full) == 1 and last.width > first.width and not last.is_like(first):
        return False
    if joined and joined.is_like(first):
        return has_stop or is_even
    if not (has_stop or is_even) or all(text[-1] in _PAUSES for text in texts[:-1]):
        return False
    pauses = [tuple(n for n, char in enumerate(text[:-1]) if char in _PAUSES + STOPS) for text in texts]
    if pauses[0] and len(set(pauses)) == 1 and first.width < WIDE:  # verse, whose lines have one shape
        return False
    if has_stop and ((last.may_run_on() and last.is_like(first)) or first.indent > last.indent):
        return True
    punctuated = any(pauses[:-1]) or texts[-1][0] in _PAUSES + STOPS
    if len(full) == 1:  # one line proves little, and nothing in a text that has had much wider ones
        is_prose = punctuated or first.width >= _VERY_WIDE or texts[-1][0].islower()
        return has_stop and is_prose and first.width >= _FULL * first.widest_before
    is_wide = is_even and first.width >= WIDE
    return (has_stop and (punctuated or is_wide)) or (punctuated and is_wide)


class Paragraphs:
    """Takes lines a unit at a time, and gives blocks as soon as no later line can change them."""

    def __init__(self, joins: bool = True) -> None:
        self._joins = joins
        self._ready: list[Block] = []
        self._block = Block()
        self._runs_on = False  # the block ends with a wrapped line, whose sentence goes on
        self._waiting: list[Line] = []  # whole lines that may have been wrapped
        self._joined: Line | None = None  # the latest that was wrapped

    @property
    def is_idle(self) -> bool:
        return not (self._waiting or self._block)

    def add(self, line: Line, unit: Block, ends_line: bool, ends_block: bool = False) -> None:
        """Take the next unit of a line. `ends_block` makes sure that the normaliser does not look past it."""
        line.add(unit)
        if ends_block:
            line.parts.append(Block())
        if self._waiting:
            too_wide = not any(waiting.fills(line) for waiting in self._waiting)
            if too_wide or not line.may_follow(self._waiting[-1]):
                self.settle()
            elif not ends_line:
                return
            elif len(line.parts) > 1 or not line.may_run_on() or len(self._waiting) >= _LOOKAHEAD:
                self._decide(line)
        if ends_line and self._joins and unit and line.may_run_on():
            if not self._waiting:
                self._hand_on(line, keep=1)
            self._waiting.append(line)
            return
        self._hand_on(line)
        if ends_line:
            self._end_block()

    def settle(self) -> None:
        """No line continues those that wait."""
        if self._waiting:
            last = self._waiting.pop()
            self._decide(last)
            self._hand_on(last)
            self._end_block()

    def flush(self, line: Line | None) -> None:
        """Wait for nothing more. `line` is the one that has not ended."""
        if line and self._waiting and line.parts:
            self._decide(line)
            self._hand_on(line)
        self.settle()
        self._end_block()

    def take(self, eagerly: bool = False) -> list[Block]:
        """The blocks that are complete, or `eagerly` also the whole sentences of a line that has not ended."""
        if eagerly and not self._runs_on:
            self._end_block()
        ready, self._ready = self._ready, []
        return ready

    def _decide(self, last: Line) -> None:
        """Hand on the lines that wait, each joined to the next or not. `last` follows them."""
        waiting, self._waiting = self._waiting, []
        widest = max((*waiting, last), key=lambda line: line.width)
        full = [line for line in waiting if line.fills(widest)]
        is_prose = bool(full) and _is_prose(full, last, self._joined)
        for line in waiting:
            self._hand_on(line)
            if is_prose and line in full:
                self._runs_on, self._joined = True, line
            else:
                self._end_block()

    def _hand_on(self, line: Line, keep: int = 0) -> None:
        count = len(line.parts) - keep
        for unit in line.parts[:count]:
            if not unit:
                self._end_block()
            elif self._runs_on:
                join(self._block, unit)
            elif not self._block or (len(self._block) > _LONG_BLOCK and unit.text[0] not in STOPS + CLOSERS):
                self._end_block()
                self._block = unit
                unit.follows = "sentence" if line.has_begun else "paragraph"
            else:
                self._block.extend(unit)
            self._runs_on, line.has_begun = False, line.has_begun or bool(unit)
        del line.parts[:count]

    def _end_block(self) -> None:
        if self._block:
            self._ready.append(self._block)
            self._block = Block()
        self._runs_on = False
