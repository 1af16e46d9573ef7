"""Tone sandhi."""

from dataclasses import dataclass

from pinjie import Utterance


@dataclass
class Mandarin:
    """Third-tone sandhi."""

    def __call__(self, utterance: Utterance) -> None:
        for s, after in zip(utterance.syllables, [*utterance.syllables[1:], None], strict=False):
            rises = after and s.break_level < 2 and s.lexical[-1] == after.lexical[-1] == "3"
            s.spoken = s.lexical[:-1] + "2" if rises else s.lexical
