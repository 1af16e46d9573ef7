"""What a G2P rule can ask about a character: its word, its neighbours and their parts of speech."""

from collections.abc import Callable, Collection
from functools import cache, lru_cache
from operator import add

from pinjie import Syllable
from pinjie_text.readings.initial import Reading, data_lines, read_word
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.segment import coarse, is_chinese, spell, word_spans

EDGE = "_"  # stands for whatever lies beyond punctuation
LATIN = "A"
_NO_READING = Reading("", "")
_REACH = 5  # words, for `before`, `after` and `later`
_SPAN = 12  # characters, for `earlier` and `onward`


class Context:
    """A sentence as rows of characters and of words. Two edges stand at each end and at each punctuation mark.

    A guessed word is taken character by character, because the guess is often wrong; they keep the tag `x`.
    """

    def __init__(self, syllables: list[Syllable]) -> None:
        self.words = [EDGE, EDGE]
        self.tags = [EDGE, EDGE]
        self.readings = [_NO_READING] * 2  # for each character, what the dictionaries say
        self.cells: list[tuple[int, Syllable]] = []  # the Han syllables, each with its place among the characters
        self.guessed: set[int] = set()
        text = spell(syllables)
        for start, end in word_spans(syllables):
            if is_chinese(text[start]):
                self._add_han(text[start:end], syllables[start:end])
            else:
                self.words.append(LATIN)
                self.tags.append("eng")
                self.readings.append(_NO_READING)
            if syllables[end - 1].punctuation or end == len(syllables):
                self.words += EDGE, EDGE
                self.tags += EDGE, EDGE
                self.readings += _NO_READING, _NO_READING
        self.chars = "".join(self.words)
        self.word_at = [row for row, word in enumerate(self.words) for _ in word]  # for each character

    def _add_han(self, word: str, syllables: list[Syllable]) -> None:
        readings, start, pos = read_word(word), len(self.readings), syllables[0].pos
        self.cells += enumerate(syllables, start)
        self.readings += readings
        if pos != "x" or len(word) == 1 or readings[0].listed_in == word:
            self.words.append(word)
            self.tags.append(coarse(pos))
        else:
            self.guessed.update(range(start, start + len(word)))
            self.words += word
            self.tags += map(_own_tag, word)

    def starts_word(self, at: int) -> bool:
        """Whether a word starts at this character."""
        return self.word_at[at] != self.word_at[at - 1]

    def place(self, at: int) -> str:
        """Where a character is in its word."""
        if self.starts_word(at):
            return "alone" if self.starts_word(at + 1) else "first"
        return "last" if self.starts_word(at + 1) else "middle"

    def clause(self, column: list[str], at: int, step: int) -> list[str]:
        """The next few words or tags on one side, as far as punctuation."""
        found: list[str] = []
        row = self.word_at[at] + step
        while column[row] != EDGE and len(found) < _REACH:
            found.append(column[row])
            row += step
        return found


def _characters_and_pairs(text: str) -> list[str]:
    return [*text, *map(add, text, text[1:])]


@lru_cache(maxsize=2048)
def _own_tag(char: str) -> str:
    return coarse(dictionary().character(char).pos) if is_chinese(char) else char


@cache
def classes() -> dict[str, str]:
    """For each listed character and word, the first member of its class of similar ones."""
    return {member: members[0] for members in data_lines("classes.txt") for member in members}


def _class(member: str) -> tuple[str]:
    return (classes().get(member, member),)


Feature = Callable[[Context, int], Collection[str]]

FEATURES: dict[str, Feature] = {
    "word": lambda c, at: (c.words[c.word_at[at]],),
    "word-1": lambda c, at: (c.words[c.word_at[at] - 1],),
    "word+1": lambda c, at: (c.words[c.word_at[at] + 1],),
    "char-2": lambda c, at: (c.chars[at - 2],),
    "char-1": lambda c, at: (c.chars[at - 1],),
    "char+1": lambda c, at: (c.chars[at + 1],),
    "char+2": lambda c, at: (c.chars[at + 2],),
    "char-like-1": lambda c, at: _class(c.chars[at - 1]),
    "char-like+1": lambda c, at: _class(c.chars[at + 1]),
    "word-like-1": lambda c, at: _class(c.words[c.word_at[at] - 1]),
    "word-like+1": lambda c, at: _class(c.words[c.word_at[at] + 1]),
    "pos": lambda c, at: ("x" if at in c.guessed else c.tags[c.word_at[at]],),
    "pos-2": lambda c, at: (c.tags[c.word_at[at] - 2],),
    "pos-1": lambda c, at: (c.tags[c.word_at[at] - 1],),
    "pos+1": lambda c, at: (c.tags[c.word_at[at] + 1],),
    "pos+2": lambda c, at: (c.tags[c.word_at[at] + 2],),
    "tag-1": lambda c, at: (_own_tag(c.chars[at - 1]),),
    "tag+1": lambda c, at: (_own_tag(c.chars[at + 1]),),
    "length": lambda c, at: (str(min(len(c.words[c.word_at[at]]), 4)),),
    "length-1": lambda c, at: (str(min(len(c.words[c.word_at[at] - 1]), 4)),),
    "place": lambda c, at: (c.place(at),),
    "listed": lambda c, at: ("yes" if c.readings[at].listed_in else "no",),
    "before": lambda c, at: c.clause(c.words, at, -1),
    "after": lambda c, at: c.clause(c.words, at, 1),
    "later": lambda c, at: c.clause(c.tags, at, 1)[1:],
    "near": lambda c, at: [*c.chars[max(at - 8, 0) : at], *c.chars[at + 1 : at + 9]],
    "text-1": lambda c, at: (c.chars[at - 1], c.chars[at - 2 : at], c.chars[max(at - 3, 0) : at]),
    "text+1": lambda c, at: (c.chars[at + 1], c.chars[at + 1 : at + 3], c.chars[at + 1 : at + 4]),
    "earlier": lambda c, at: _characters_and_pairs(c.chars[max(at - _SPAN, 0) : at]),
    "onward": lambda c, at: _characters_and_pairs(c.chars[at + 1 : at + 1 + _SPAN].partition(EDGE)[0]),
}
"""Each gives the values that hold at a character. A condition is met if it names any of them."""
