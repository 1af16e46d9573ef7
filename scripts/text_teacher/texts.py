"""The text to learn from: sentences with labelled polyphones, dictionary words, and sentences with no labels."""

import random
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from pinjie.textfile import read_text
from pinjie_text.readings.initial import read_word
from pinjie_text.readings.training import read_examples
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.dictionary_build import listed_words
from pinjie_text.words.segment import cut

REACH = 12  # characters that BERT sees on each side of a public set's polyphone
_WORDS = 16  # for each reading: the commonest
_TOO_SHORT = 4  # characters, to be a sentence


class Passage(NamedTuple):
    """Some text, and perhaps the reading at one place in it."""

    text: str
    place: int = -1
    label: str = ""
    source: str = "unlabelled"  # or "public", "own" or "word"


def public(path: Path) -> Iterator[Passage]:
    """CPP or g2pL."""
    for text, place, label, _ in read_examples(path):
        start = max(place - REACH, 0)
        yield Passage(text[start : place + REACH + 1], place - start, label, "public")


def own(path: Path) -> Iterator[Passage]:
    """A file of `data/polyphones`."""
    for text, place, label, _ in read_examples(path):
        yield Passage(text, place, label, "own" if len(text) > _TOO_SHORT else "word")


def unlabelled(path: Path) -> list[str]:
    """One sentence on each line. Where a line has cells parted by a bar, it is the one that is not ASCII."""
    cells = (cell.strip() for line in read_text(path).split("\n") for cell in line.split("|"))
    return [cell for cell in cells if not cell.isascii()]


def certain_words(polyphones: Collection[str]) -> Iterator[Passage]:
    """Common words on whose reading pypinyin, CC-CEDICT and Pinjie's corrections do not differ."""
    found = defaultdict(list)
    for word in listed_words():
        entry = dictionary().word(word)
        if entry and entry.occurrences and len(word) < _TOO_SHORT and any(char in polyphones for char in word):
            opinions = [listed.split() for listed in (entry.pinyin, entry.cedict) if listed]
            for place, (char, reading) in enumerate(zip(word, read_word(word), strict=True)):
                if char in polyphones and all(opinion[place] == reading.pinyin for opinion in opinions):
                    found[char, reading.pinyin].append((-entry.occurrences, word, place))
    for (_, label), words in sorted(found.items()):
        yield from (Passage(word, place, label, "word") for _, word, place in sorted(words)[:_WORDS])


def in_a_sentence(word: Passage, sentences: list[str], chance: random.Random) -> Passage:
    """The word in place of one from any sentence, so that a model does not learn to expect punctuation around it."""
    words = cut(chance.choice(sentences), dictionary())
    at = chance.randrange(len(words))
    before, after = "".join(words[:at])[-REACH:], "".join(words[at + 1 :])[:REACH]
    return word._replace(text=before + word.text + after, place=len(before) + word.place)
