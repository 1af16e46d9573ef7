"""`read --doubts`: the names and unsure polyphones of a text, as the draft of a lexicon."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from pinjie.han import is_han
from pinjie.utterance import Syllable, Utterance

_UNKNOWN = "x"  # jieba's tag for a word that the dictionary lacks
_GRAMMAR = frozenset("一不个的了着")  # whose tones vary with the sentence, so that an entry would spoil them
_PARTICLES = ("u", "y", "e")  # the starts of their tags
# Times in a million words, from which a word that is tagged as a name is an everyday word, as 明白 and 北京 are.
_EVERYDAY = {"nr": 100, "ns": 5, "nt": 1, "nz": 1}
_SETTLED = ("lexicon", "phrase", "the document", "normaliser")  # the starts of reasons that leave no doubt
_CONTEXT = 8  # syllables of an example, on either side
_HEADER = "# Word, pinyin, then how often it comes and an example. Correct the pinyin, and give this file to --lexicon."
_SECOND_HEADER = "# The reading of these depends on the sentence. To correct one, add a longer phrase that holds it."


@dataclass
class _Doubt:
    example: str
    readings: Counter[str] = field(default_factory=Counter)
    alternatives: dict[str, None] = field(default_factory=dict)

    def varies(self, word: str) -> bool:
        """Whether one entry for it would be wrong in some sentences."""
        return len(word) == 1 or len(self.readings) > 1 or word[0] in _GRAMMAR

    def line(self, word: str) -> str:
        (reading, _), *others = self.readings.most_common()
        also = "".join(f"; {count} as {other}" for other, count in others)
        possible = f"; or {', '.join(self.alternatives)}" if self.alternatives and not others else ""
        return f"{word}\t{reading}\t# {self.readings.total()}{also}{possible}: {self.example}"


def _is_name(word: list[Syllable]) -> bool:
    first = word[0]
    if first.reason == "surname" or first.frequency < _EVERYDAY.get(first.pos[:2], 0):
        return True
    return first.pos == _UNKNOWN and not any(syllable.char in _GRAMMAR for syllable in word)


def _is_unsure(syllable: Syllable) -> bool:
    """Whether a polyphone was read by a guess, and not by a word that is listed with its reading."""
    source, _, entry = syllable.reason.partition(": ")
    is_listed = source == "dictionary" and len(entry) > 1
    is_particle = syllable.pos.startswith(_PARTICLES) or syllable.char in _GRAMMAR
    return bool(syllable.alternatives) and not (is_listed or is_particle or source.startswith(_SETTLED))


def _words(syllables: list[Syllable]) -> Iterator[tuple[int, int]]:
    """The span of each word. A surname and the name after it are one."""
    first = 0
    for last, syllable in enumerate(syllables, 1):
        is_surname = last - first == 1 and (syllable.reason == "surname" or syllable.pos == "nr")
        goes_on = is_surname and not syllable.punctuation and syllables[last:] and _is_name(syllables[last:])
        if syllable.word_end and not goes_on:
            yield first, last
            first = last


def _example(syllables: list[Syllable], first: int, last: int) -> str:
    around = syllables[max(first - _CONTEXT, 0) : last + _CONTEXT]
    return "".join("".join(syllable.char + syllable.punctuation for syllable in around).split())


def draft(sentences: Iterable[Utterance]) -> Iterator[str]:
    """The lines of a lexicon, commonest first. An entry that would be wrong in some sentences is a comment."""
    doubts: dict[str, _Doubt] = {}
    for sentence in sentences:
        for first, last in _words(sentence.syllables):
            word = sentence.syllables[first:last]
            is_written = all(len(s.char) == 1 and is_han(s.char) and is_han(s.text) and s.lexical for s in word)
            is_corrected = all(s.reason.startswith("lexicon") for s in word)
            if is_written and not is_corrected and ((len(word) > 1 and _is_name(word)) or any(map(_is_unsure, word))):
                spelled = "".join(s.text if len(s.text) == 1 else s.char for s in word)
                doubt = doubts.setdefault(spelled, _Doubt(_example(sentence.syllables, first, last)))
                doubt.readings[" ".join(s.lexical for s in word)] += 1
                doubt.alternatives.update(dict.fromkeys(word[0].alternatives if len(word) == 1 else ()))
    ordered = sorted(doubts.items(), key=lambda pair: -pair[1].readings.total())
    varying = {word: doubt for word, doubt in ordered if doubt.varies(word)}
    yield _HEADER
    yield from (doubt.line(word) for word, doubt in ordered if word not in varying)
    if varying:
        yield from ("", _SECOND_HEADER, *(f"# {doubt.line(word)}" for word, doubt in varying.items()))
