"""A syllable's place among its neighbours, described alike for recorded units and for targets."""

from collections.abc import Sequence
from typing import NamedTuple

from pinjie.phonology import SYLLABLE_IDS, parse
from pinjie.utterance import INTONATION_BREAK, PHRASE_BREAK, SENTENCE_BREAK, WORD_BREAK

__all__ = ["SILENCE", "Context", "contexts"]

SILENCE = -1


class Context(NamedTuple):
    """The defaults describe a unit with no label. Each field is also a column of `bank.units`."""

    syllable: int = SILENCE  # an index into phonology.SYLLABLES
    tone: int = 0  # as spoken, 1 to 5
    erhua: int = 0
    left: int = SILENCE  # the syllable before, unless a pause lies between
    right: int = SILENCE
    left_tone: int = 0  # 0 beside silence
    right_tone: int = 0
    break_before: int = 0
    break_after: int = 0
    word_place: int = 0  # from 0, in the prosodic word
    word_length: int = 1
    phrase_place: int = 0  # in the prosodic phrase
    phrase_length: int = 1
    clause_place: int = 0  # in the intonation phrase
    clause_length: int = 1


def spanning(first: Context, last: Context) -> Context:
    """Of a unit of several syllables: that of the first, with what follows the last."""
    return first._replace(right=last.right, right_tone=last.right_tone, break_after=last.break_after)


def _places(breaks: Sequence[int], level: int) -> list[tuple[int, int]]:
    places: list[tuple[int, int]] = []
    for end, after in enumerate(breaks, 1):
        if after >= level or end == len(breaks):
            length = end - len(places)
            places += [(place, length) for place in range(length)]
    return places


def contexts(spoken: Sequence[str], breaks: Sequence[int], pauses: Sequence[bool] | None = None) -> list[Context]:
    """The context of each syllable of a run that has silence at both ends.

    `pauses` says which syllables silence follows; by default, those before an intonation break.
    """
    pauses = [level >= INTONATION_BREAK for level in breaks] if pauses is None else pauses
    parsed = [parse(pinyin) for pinyin in spoken]
    sounds = [(SYLLABLE_IDS[base], tone) for base, tone, _ in parsed]
    words, phrases, clauses = (_places(breaks, level) for level in (WORD_BREAK, PHRASE_BREAK, INTONATION_BREAK))
    silence, last = (SILENCE, 0), len(sounds) - 1
    found = []
    for n, (_, _, erhua) in enumerate(parsed):
        syllable, tone = sounds[n]
        left, left_tone = sounds[n - 1] if n > 0 and not pauses[n - 1] else silence
        right, right_tone = sounds[n + 1] if n < last and not pauses[n] else silence
        break_before = breaks[n - 1] if n > 0 else SENTENCE_BREAK
        neighbours = (left, right, left_tone, right_tone, break_before, breaks[n])
        found.append(Context(syllable, tone, int(erhua), *neighbours, *words[n], *phrases[n], *clauses[n]))
    return found
