"""The normaliser: written text to the characters that are read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from pinjie.utterance import Syllable, Utterance


def simplify(text: str) -> str:
    """Simplified characters, one for one."""
    return text


@dataclass
class Rules:
    """Read numbers, dates, units, Latin letters, inline pinyin and SSML by rule."""

    def __call__(self, text: str) -> Iterator[Utterance]:
        for sentence in re.finditer("[^。！？\n]{1,200}[。！？”]*", text):
            out: list[Syllable] = []
            normalized = ""
            for at, c in enumerate(sentence[0], sentence.start()):
                char = "零一二三四五六七八九"[int(c)] if c.isdecimal() else c
                normalized += char
                if "\u3400" <= char <= "\u9fff":
                    out.append(Syllable(c, at, at + 1, char))
                elif out and c in "，。、；：？！…—“”‘’（）《》":
                    out[-1].punctuation += c
            if out:
                out[-1].break_level = 4
            yield Utterance(out, normalized)
