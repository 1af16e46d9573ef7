"""The normaliser: written text to the characters that are read. docs/reference/normaliser.md says what is read how.

Plain Simplified text needs only `reader`, `sentences` and `script`. They import the rest when a text calls for it.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from pinjie.utterance import Utterance
from pinjie_text.regions import check_region

from .reader import Reader
from .script import simplify

__all__ = ["Rules", "simplify"]

_SSML_START = r"[\s\ufeff]*<(?:speak(?![\w-])|\?xml\s|!DOCTYPE\s+speak)"


def _is_ssml(text: str) -> bool:
    """Whether the text starts as SSML does, or holds a whole <speak>."""
    return "<" in text and (bool(re.match(_SSML_START, text)) or 0 <= text.find("<speak") < text.rfind("</speak"))


@dataclass
class Rules:
    """Read numbers, dates, units, symbols, Latin letters, Traditional characters, inline pinyin and SSML by rule."""

    region: str = field(default="cn", metadata={"help": "With tw, 113/05/20 is a date. By default, the G2P's region."})

    def __post_init__(self) -> None:
        check_region(self.region)

    def __call__(self, text: str) -> Iterator[Utterance]:
        reader = Reader(text, self.region)
        if _is_ssml(text):
            from . import ssml

            yield from ssml.read(text, reader)
        else:
            yield from reader.read(text)
            yield from reader.sentences.finish()
