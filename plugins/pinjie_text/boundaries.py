"""Breaks."""

from dataclasses import dataclass
from pathlib import Path

from pinjie import Utterance


@dataclass
class Rules:
    """Breaks from punctuation and word lengths."""

    def __call__(self, utterance: Utterance) -> None:
        size = 0
        for s, after in zip(utterance.syllables, [*utterance.syllables[1:], None], strict=False):
            size += 1
            if set(s.punctuation) & set("，。、；：？！…—"):
                s.break_level = max(s.break_level, 3)
            elif s.word_end and size > 1 and after and not after.lexical.endswith("5"):
                s.break_level = max(s.break_level, 1)
            size *= not s.break_level


@dataclass
class Trees(Rules):
    """Breaks from decision trees."""

    model: Path | None = None
    word_threshold: float = 0.5
    phrase_threshold: float = 0.4
