"""Prosodic structure: intonation phrases from punctuation, and below them prosodic words and phrases."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from pinjie import Syllable, Utterance
from pinjie.utterance import INTONATION_BREAK, NO_BREAK, PHRASE_BREAK, WORD_BREAK
from pinjie_text.breaks import model
from pinjie_text.breaks.junctions import Piece, phrase_questions, pieces, word_questions
from pinjie_text.readings.initial import DATA
from pinjie_text.words.segment import spell

WORD_THRESHOLD, PHRASE_THRESHOLD = 0.5, 0.35
_MARKS = {
    **dict.fromkeys("，。、；：？！…—", INTONATION_BREAK),
    **dict.fromkeys(" （）【】〔〕〖〗", PHRASE_BREAK),
    **dict.fromkeys("“‘「『《〈", WORD_BREAK),
}
_DIGIT_BY_DIGIT = re.compile("[零〇幺一二三四五六七八九]{3,}(?![十百千万亿])")


def _raise(syllable: Syllable, level: int) -> None:
    if level > syllable.break_level and syllable.marks.get("break") != NO_BREAK:
        syllable.break_level = level


def clauses(syllables: list[Syllable]) -> Iterator[list[Syllable]]:
    """Set the breaks that punctuation makes, and yield the stretches between the strong ones."""
    start = 0
    for end, syllable in enumerate(syllables, 1):
        if syllable.punctuation:
            _raise(syllable, max(_MARKS.get(mark, NO_BREAK) for mark in syllable.punctuation))
        if syllable.break_level >= PHRASE_BREAK:
            yield syllables[start:end]
            start = end
    if start < len(syllables):
        yield syllables[start:]


def _pair_digits(clause: list[Syllable]) -> set[int]:
    """Digits that are read one by one go in twos, and an odd one joins the last two: 一九 四九年, 幺三八.

    The dictionary would find 九年 there. Sets those breaks, and returns the syllables after which no other may fall.
    """
    joined: set[int] = set()
    for run in _DIGIT_BY_DIGIT.finditer(spell(clause)):
        gaps = range(run.start(), run.end() - 1)
        if not any(clause[at].break_level for at in gaps):  # else the normaliser has grouped them
            joined.update(gaps)
            for at in gaps[1:-1:2]:
                _raise(clause[at], WORD_BREAK)
    return joined


def _may_break(clause: list[Syllable], at: int) -> bool:
    """A syllable in the neutral tone leans on the one before it, as do 不 in 好不好 and 一 in 看一看."""
    after = clause[at + 1]
    if after.start == clause[at].start and "点" in (after.char, clause[at].char) and "." in after.text:
        return False  # a decimal point
    if after.char in ("一", "不") and at + 2 < len(clause) and clause[at + 2].char == clause[at].char:
        return False
    return after.lexical[-1:] != "5" and clause[at].marks.get("break") != NO_BREAK


def _is_suffix(row: list[Piece], at: int) -> bool:
    """Whether this piece is one syllable at the end of a longer word, which was not merely guessed."""
    return row[at].size == 1 and row[at - 1].inside > 0 and not row[at].inside


@dataclass
class Rules:
    """Break at punctuation, and group words by their lengths."""

    phrase_length: int = field(default=6, metadata={"help": "The syllables after which a prosodic phrase may end."})

    def __call__(self, utterance: Utterance) -> None:
        for clause in clauses(utterance.syllables):
            row, lasts = pieces(clause)
            in_digits = _pair_digits(clause)
            word_start = phrase_start = 0
            for piece, at in zip(row, lasts[:-1], strict=False):
                size, remaining = at + 1 - word_start, len(clause) - at - 1
                if (piece.inside and piece.inside < 4) or min(size, remaining) < 2 or not _may_break(clause, at):
                    continue
                if at in in_digits:
                    continue
                ends_phrase = at + 1 - phrase_start >= self.phrase_length and remaining >= 4 and not piece.inside
                _raise(clause[at], PHRASE_BREAK if ends_phrase else WORD_BREAK)
                word_start, phrase_start = at + 1, at + 1 if ends_phrase else phrase_start


@dataclass
class Trees:
    """Break at punctuation; predict prosodic words from words, then phrases from those, by decision trees."""

    model: Path | None = field(default=None, metadata={"help": "Trees from `pinjie train boundaries`."})
    word_threshold: float = field(
        default=WORD_THRESHOLD, metadata={"help": "The probability above which a prosodic word ends."}
    )
    phrase_threshold: float = field(
        default=PHRASE_THRESHOLD, metadata={"help": "The probability above which a prosodic phrase ends."}
    )

    def __post_init__(self) -> None:
        for name in ("word_threshold", "phrase_threshold"):
            if not 0 <= getattr(self, name) <= 1:
                raise ValueError(f"{name} must be from 0 to 1")
        self._word, self._phrase = model.load(self.model or DATA / "boundaries.json")

    def __call__(self, utterance: Utterance) -> None:
        for clause in clauses(utterance.syllables):
            row, lasts = pieces(clause)
            ends = self._word_ends(clause, row, lasts)
            for at, question in zip(ends, phrase_questions(row, ends, self._phrase.asks_further), strict=True):
                last, after = clause[lasts[at]], clause[lasts[at] + 1]
                # No phrase ends inside a word, and inside a number or a date only the normaliser ends one.
                is_inside = row[at].inside or last.start == after.start
                ends_phrase = not is_inside and self._phrase.probability(question) > self.phrase_threshold
                _raise(last, PHRASE_BREAK if ends_phrase else WORD_BREAK)

    def _word_ends(self, clause: list[Syllable], row: list[Piece], lasts: list[int]) -> list[int]:
        """The pieces that end a prosodic word, but for the last."""
        ends, undecided, in_digits = [], [], _pair_digits(clause)
        for at, last in enumerate(lasts[:-1]):
            if last in in_digits:
                continue
            if clause[last].break_level:
                ends.append(at)
            elif _may_break(clause, last) and not _is_suffix(row, at + 1):
                undecided.append(at)
        shares = map(self._word.probability, word_questions(row, undecided, self._word.asks_further))
        ends += [at for at, share in zip(undecided, shares, strict=True) if share > self.word_threshold]
        return sorted(ends)
