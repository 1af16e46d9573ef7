"""Taiwan's readings, as changes to the mainland's."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from pinjie import Syllable
from pinjie_text.readings.initial import data_lines
from pinjie_text.words.segment import spell

_BY_ITSELF = "和"  # changes only as a word of its own: han4 is "and", and 和平 keeps he2


class Change(NamedTuple):
    """Of the character at `offset` in `word`, which may be that character alone."""

    word: str
    offset: int
    mainland: str
    taiwan: str


@cache
def _changes() -> dict[str, list[Change]]:
    """By character, with those of the longest words first."""
    found = defaultdict(list)
    for mainland, taiwan, *words in data_lines("taiwan.txt"):
        for written in words:
            word, offset = written.replace("^", ""), max(written.find("^"), 0)
            found[word[offset]].append(Change(word, offset, mainland, taiwan))
    return {char: sorted(changes, key=lambda change: -len(change.word)) for char, changes in found.items()}


def read_as_in_taiwan(sentence: list[Syllable], places: list[int]) -> None:
    """Change the readings at these places."""
    text = spell(sentence)
    for at in places:
        syllable = sentence[at]
        if syllable.char in _BY_ITSELF and syllable.word != syllable.char:
            continue
        for word, offset, mainland, taiwan in _changes().get(syllable.char, ()):
            if syllable.lexical == mainland and at >= offset and text.startswith(word, at - offset):
                syllable.alternatives = (syllable.lexical, *(a for a in syllable.alternatives if a != taiwan))
                syllable.lexical, syllable.reason = taiwan, f"Taiwan: {word}"
                break
