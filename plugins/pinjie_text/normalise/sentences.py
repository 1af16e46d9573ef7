"""Gathers syllables and punctuation into utterances."""

from collections.abc import Iterable

from pinjie.utterance import INTONATION_BREAK, PHRASE_BREAK, SENTENCE_BREAK, Syllable, Utterance

MAX_SYLLABLES = 200
_TAIL = 20  # syllables that wait beyond the maximum, so that inline pinyin and breaks still find theirs
_MAX_MARKS = 16  # of punctuation on one syllable
_MAX_SILENT = 1000  # characters of an utterance that has no syllables, or after its last

_ENDS = "。！？"
_OPENS = "“‘「『（《〈【〔〖"
_PAUSES = frozenset("，；：…—")


class Sentences:
    """The sentence being built. It stays open after its full stop, for closing quotes and SSML breaks."""

    def __init__(self) -> None:
        self.syllables: list[Syllable] = []
        self.pieces: list[str] = []  # of the normalised text: one for each syllable, with what follows it
        self.lead = 0.0
        self.next_follows = self._follows = "sentence"  # for the next sentence to begin, and for this one
        self._opening = ""  # normalised text before the first syllable
        self._stopped = False  # by a full stop
        self._closed = False  # by a newline or an SSML tag, after which not even a quote belongs to it
        self._in_title = False
        self._ready: list[Utterance] = []

    def add(self, syllables: Iterable[Syllable], pieces: Iterable[str]) -> None:
        """Append syllables, and the piece of normalised text for each."""
        if self._stopped or self._closed:
            self._emit()
        if not self.syllables:
            self._follows, self.next_follows = self.next_follows, "sentence"
        self.syllables += syllables
        self.pieces += pieces
        while len(self.syllables) > MAX_SYLLABLES + _TAIL:
            self._cut()

    def punctuate(self, written: str, mark: str) -> None:
        """Append something that is not spoken. `mark` is its full-width form, or "" if it has no bearing on speech."""
        if self._closed or (self._stopped and mark and mark in _OPENS):
            self._emit()
        if mark in ("《", "》"):
            self._in_title = mark == "《"
        if not self.syllables:
            self._opening += written
            if len(self._opening) > _MAX_SILENT:
                self._emit()
            return
        self.pieces[-1] += written
        last = self.syllables[-1]
        if mark == " ":
            last.punctuation = last.punctuation or mark
        elif mark and len(last.punctuation) < _MAX_MARKS:
            last.punctuation = last.punctuation.strip() + mark
        if mark and mark in _ENDS and (mark == "。" or not self._in_title):
            self._stopped = True
        if len(self.pieces[-1]) > _MAX_SILENT:
            self._emit()

    def raise_break(self, level: int) -> None:
        """Make the break after the last syllable at least this strong."""
        if self.syllables:
            self.syllables[-1].break_level = max(self.syllables[-1].break_level, level)

    def close(self) -> None:
        """End the sentence."""
        self._closed = bool(self.syllables or self._opening)

    def take(self) -> list[Utterance]:
        """The utterances that are complete and were not taken before."""
        ready, self._ready = self._ready, []
        return ready

    def finish(self) -> list[Utterance]:
        """All that is left."""
        self._emit()
        return self.take()

    def _emit(self) -> None:
        if len(self.syllables) > MAX_SYLLABLES:
            self._cut()
        if self.syllables or self._opening.strip() or self.lead:
            self._release(len(self.syllables), SENTENCE_BREAK)
        self._opening = ""
        self._stopped = self._closed = self._in_title = False

    def _release(self, count: int, level: int) -> None:
        syllables = self.syllables[:count]
        if syllables:
            syllables[-1].break_level = level
            syllables[-1].punctuation = syllables[-1].punctuation.strip()
        normalized = self._opening + "".join(self.pieces[:count])
        self._ready.append(Utterance(syllables, normalized, lead=self.lead, follows=self._follows))
        del self.syllables[:count], self.pieces[:count]
        self._opening, self.lead, self._follows = "", 0.0, "sentence"

    def _cut(self) -> None:
        last = min(MAX_SYLLABLES, len(self.syllables) - _TAIL // 2)
        self._release(max(range(last, MAX_SYLLABLES // 2, -1), key=self._merit), INTONATION_BREAK)

    def _merit(self, count: int) -> int:
        """How good a place the gap after `count` syllables is for a cut. Words are not known yet."""
        left, right = self.syllables[count - 1], self.syllables[count]
        if left.punctuation and left.punctuation[-1] not in _OPENS:
            return 5 if _PAUSES.isdisjoint(left.punctuation) else 6
        if left.break_level >= PHRASE_BREAK:
            return 4
        if left.start == right.start:
            return 0
        if left.char in ("吗", "呢", "吧", "啊") or right.char in ("但", "却", "虽"):
            return 3
        return 2 if left.char in ("的", "们") or left.break_level else 1
