"""Readings."""

from dataclasses import dataclass
from pathlib import Path

from pinjie import Utterance
from pinjie_text.dictionary import dictionary
from pinjie_text.segment import is_han, words


@dataclass
class Pinyin:
    """pypinyin's reading of each word."""

    lexicon: Path | None = None

    def __call__(self, utterance: Utterance) -> None:
        known = dictionary()
        for word in words(utterance.syllables):
            if is_han(word[0].char):
                entry = known.word(word[0].word)
                readings = entry.pinyin.split() if entry else []
                for at, s in enumerate(word):
                    s.lexical = s.lexical or "".join(readings[at : at + 1] or known.character(s.char).readings[:1])
        utterance.syllables[:] = [s for s in utterance.syllables if s.lexical]


@dataclass
class Tbl(Pinyin):
    """Dictionary readings, corrected by learned rules."""

    rules: Path | None = None
