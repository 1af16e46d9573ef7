"""Scans text from left to right, and turns each token into syllables with their spans."""

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from pinjie.errors import PinjieWarning, warned_kinds
from pinjie.han import is_han
from pinjie.utterance import PHRASE_BREAK, WORD_BREAK, Syllable, Utterance

from .script import HAN, fold, is_letter_spacing, simplify
from .sentences import Sentences
from .speech import APART, GROUP, ONE, READINGS

_WINDOW = 600  # characters of a long sentence that are prepared at once
_REACH = 320  # more than any token and what its rule looks at after it
_CONTEXT = 24
_NEWLINES = "\n\r\x0b\x0c\x85\u2028\u2029"
_WINDOW_END = re.compile(f"[。！？{_NEWLINES}]")
_CHINESE_MARKS = "，。、；：？！“”‘’《》〈〉「」『』【】〔〕〖〗）…"
_FULL_WIDTH = dict(zip(",;:?!()（[]{}<>⋯‥—–―─〝〞«»~〜", "，；：？！（）（【】（）《》……————“”“”——", strict=True))
_SILENT_SYMBOLS = "`^|+=´¨¯"


class Reader:
    """The state of one call. SSML calls `begin` for each run of text, and reads it on its own."""

    def __init__(self, source: str, region: str = "cn") -> None:
        self.source, self._region = source, region
        self.sentences = Sentences()
        self._marks: Callable[[int], dict[str, Any]] | None = None
        self._place: Callable[[int, int], tuple[int, int]] | None = None
        self._offset = 0  # from a place in the window to one in the run
        self._warned = warned_kinds()
        self._in_quotes = False

    def begin(self, place: Callable[[int, int], tuple[int, int]], marks: Callable[[int], dict[str, Any]]) -> None:
        """Start a run. `place` turns a span of it into one of the source, and `marks` gives those at an index."""
        self._place, self._marks, self._offset = place, marks, 0

    def read(self, text: str, before: str = "", after: str = "") -> Iterator[Utterance]:
        """Read `text`. Rules see `before` and `after` as its context."""
        start, before = 0, before and before[-_CONTEXT:] + APART
        while start < len(text):
            found = _WINDOW_END.search(text, start, start + _WINDOW + _REACH)
            if found:
                stop, ahead = found.end(), text[start : found.end()]
            elif start + _WINDOW + _REACH >= len(text):
                stop, ahead = len(text), text[start:] + (after and APART + after[:_CONTEXT])
            else:
                stop, ahead = start + _WINDOW, text[start : start + _WINDOW + _REACH]
            self._offset = start - len(before)
            window = simplify(fold(before + ahead))
            start = self._scan(window, len(before), stop - self._offset) + self._offset
            before = "" if found else text[max(start - _CONTEXT, 0) : start]
            yield from self.sentences.take()

    def scan(self, text: str) -> None:
        """Read a few characters that have no context, and leave any sentences that they end to be taken."""
        self._scan(simplify(fold(text)), 0, len(text))

    def _scan(self, window: str, at: int, stop: int) -> int:
        """Read the tokens that start before `stop`, and return where the last one ends."""
        while at < stop:
            char = window[at]
            if char in _CHINESE_MARKS:
                self.sentences.punctuate(char, char)
                at += 1
            elif run := HAN.match(window, at, stop):
                self._han(run[0], at)
                at = run.end()
            elif char in _NEWLINES:
                self.sentences.close()
                self._in_quotes = False
                at += 1
            else:
                at = self._token(window, at)
        return at

    def _han(self, run: str, at: int) -> None:
        if self._place:
            self.sentences.add([self.syllable(char, n, n + 1) for n, char in enumerate(run, at)], run)
            return
        start = at + self._offset
        end = start + len(run)
        self.sentences.add(
            map(Syllable, self.source[start:end], range(start, end), range(start + 1, end + 1), run), run
        )

    def _token(self, window: str, at: int) -> int:
        char = window[at]
        if not char.isspace():
            if char in "{(（˙" or char.isalpha():
                from . import pinyin

                if end := (pinyin.read_inline if char in "{(（" else pinyin.read_written)(self, window, at):
                    return end
            from .tokens import find

            if token := find(window, at, self._region):
                self.say(token[0], at, token[1])
                return token[1]
        self._unspoken(window, at)
        return at + 1

    def _unspoken(self, window: str, at: int) -> None:
        char, left, right = window[at], window[at - 1 : at], window[at + 1 : at + 2]
        category = unicodedata.category(char)
        if char.isspace():
            between_han = is_han(window[max(at - 8, 0) : at].rstrip()[-1:]) and is_han(right)
            between_han = between_han and not is_letter_spacing(window, at)
            self.sentences.punctuate(" ", " " if between_han else "")
            if left.isalnum() and right.isalnum() and not is_han(left) and not is_han(right):
                self.sentences.raise_break(PHRASE_BREAK if left.isdigit() and right.isdigit() else WORD_BREAK)
        elif category[0] == "P" or char in _FULL_WIDTH or char in _SILENT_SYMBOLS:
            mark = self._mark(char, left, right, window[max(at - 5, 0) : at])
            self.sentences.punctuate(char, mark)
            if not mark and left.isalnum() and right.isalnum():
                self.sentences.raise_break(WORD_BREAK)
        elif category not in ("Cf", "Cc") and not "\ufe00" <= char <= "\ufe0f" and char != "\u20e3":  # else invisible
            self.warn("skipped", f"skipped what Mandarin has no reading for, such as {_describe(char)}")
            self.sentences.punctuate("", " ")

    def _mark(self, char: str, left: str, right: str, before: str) -> str:
        """The full-width form of a punctuation mark."""
        if char == '"':
            self._in_quotes = not self._in_quotes
            return "“" if self._in_quotes else "”"
        if char == ".":
            if "." in (left, right):
                return "" if left == "." else "…"
            initial = left.isupper() and not before[-2:-1].isalnum()
            if initial or before.endswith(("Mr", "Mrs", "Ms", "Dr", "St", "Prof", "e.g", "i.e")):
                return ""
            return "。" if not (right.isascii() and right.isalnum()) else ""
        if char == "-":
            return "—" if "-" in (left, right) or (left == right == " ") else ""
        if char in "/|•":
            return "、" if is_han(left) or left == " " else ""
        return _FULL_WIDTH.get(char, "")

    def warn(self, kind: str, message: str) -> None:
        """Warn once in a text for each kind of trouble."""
        if kind not in self._warned:
            self._warned.add(kind)
            warnings.warn(message, PinjieWarning, stacklevel=2)

    def syllable(self, char: str, start: int, end: int, lexical: str = "", reason: str = "") -> Syllable:
        """A syllable that comes from this span of the window."""
        start, end = start + self._offset, end + self._offset
        marks = {**self._marks(start)} if self._marks else {}
        if self._place:
            start, end = self._place(start, end)
        return Syllable(self.source[start:end], start, end, char, lexical=lexical, reason=reason, marks=marks)

    def say_pinyin(self, text: str, readings: list[str], reason: str, start: int, end: int) -> None:
        """Add syllables whose text is not one Han character each. The first holds the text."""
        pieces = [text] + [""] * (len(readings) - 1)
        syllables = [self.syllable(p, start, end, r, reason) for p, r in zip(pieces, readings, strict=True)]
        self.sentences.add(syllables, pieces)

    def say(self, speech: str, start: int, end: int) -> None:
        """Add what a rule made of a token. The module `speech` describes the notation."""
        for word, char in re.findall("([A-Za-z][A-Za-z']*)|(.)", speech):
            if word:
                from .latin import pronounce

                self.say_pinyin(word, *pronounce(word), start, end)
            elif char in (" ", GROUP):
                self.sentences.raise_break(PHRASE_BREAK if char == GROUP else WORD_BREAK)
            elif not is_han(char):
                self.sentences.punctuate(char, char if char in _CHINESE_MARKS else "")
            else:
                lexical = READINGS.get(char, "")
                syllable = self.syllable("一" if char == ONE else char, start, end, lexical, lexical and "normaliser")
                if char == ONE:
                    syllable.marks["sandhi"] = False
                self.sentences.add([syllable], syllable.char)


def _describe(char: str) -> str:
    return f"U+{ord(char):04X} {unicodedata.name(char, '')}".strip()
