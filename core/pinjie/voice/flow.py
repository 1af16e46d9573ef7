"""What a text's blocks tell of its sentences: which pause each follows, and which syllables are dialogue."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from pinjie.document import Block
from pinjie.utterance import INTONATION_BREAK, Utterance

_FROM_LEAST = ("sentence", "paragraph", "heading", "scene", "start")


class Flow:
    """Follows one text, whole or as it arrives."""

    def __init__(self, has_dialogue: bool = False) -> None:
        self._follows = "start"  # for the next sentence that makes a sound
        self._was_heading = self._had_break = False
        self._quotations = None
        if has_dialogue:
            from pinjie.voice.quotations import Quotations  # whose patterns take time to compile

            self._quotations = Quotations()

    def through(self, block: Block, sentences: Iterable[Utterance]) -> Iterator[Utterance]:
        """The block's sentences, marked. Their spans index its text."""
        if block.follows != "sentence" and block.text.strip():
            is_heading = block.is_heading
            self._comes_after(block.follows, "heading" if is_heading or self._was_heading else "paragraph")
            self._was_heading = is_heading
        said = self._quotations(block) if self._quotations else bytearray()
        for sentence in sentences:
            self._comes_after(sentence.follows)
            if sentence.syllables or sentence.lead:
                has_own_pause = self._follows != "start" and (self._had_break or sentence.lead)
                sentence.follows, self._follows = "sentence" if has_own_pause else self._follows, "sentence"
                self._had_break = not sentence.syllables or sentence.syllables[-1].marks.pause is not None
            else:
                sentence.follows = "sentence"
            for syllable in sentence.syllables if said else ():
                if any(said[syllable.start : syllable.start + 1]):
                    syllable.marks.quoted = True
            if said or block.ssml:
                _part_voices(sentence)
            yield sentence

    def _comes_after(self, *kinds: str) -> None:
        self._follows = max(self._follows, *kinds, key=_FROM_LEAST.index)


def _part_voices(sentence: Utterance) -> None:
    """No phrase runs on from one voice into another."""
    for one, other in pairwise(sentence.syllables):
        if (one.marks.voice, one.marks.quoted) != (other.marks.voice, other.marks.quoted):
            one.break_level = max(one.break_level, INTONATION_BREAK)
