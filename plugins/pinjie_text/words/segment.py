"""Words and their parts of speech, by jieba's method on jieba's data."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise, repeat

from pinjie import Syllable, Utterance
from pinjie.han import is_han
from pinjie_text.words.dictionary import Character, Dictionary, dictionary
from pinjie_text.words.dictionary_file import IMPOSSIBLE
from pinjie_text.words.joining import joined

# jieba's model of unknown words: a character is at the Beginning, Middle or End of a word, or is Single.
_START_B, _START_S = -0.26268660809250016, -1.4652633398537678
_BE, _BM = -0.510825623765990, -0.916290731874155
_EB, _ES = -0.5897149736854513, -0.8085250474669937
_ME, _MM = -0.33344856811948514, -1.2603623820268226
_SB, _SS = -0.7211965654669841, -0.6658631448798212
# How `halves` weighs the parts of a word, in log probability.
_LONE_CHARACTER = -9.0  # the same for every character, since it is its neighbours that tell
_UNLISTED_PART, _UNLISTED_CHARACTER = -8.0, -5.0
_FOOT_BONUS = 3.0  # for a first part of two syllables
_LONGEST_HALVED = 8


def is_chinese(char: str) -> bool:
    """Whether a syllable's `char` is Han or Zhuyin, and not Latin text."""
    return is_han(char) or "ㄅ" <= char < "ㄪ"


@lru_cache(maxsize=256)
def coarse(pos: str) -> str:
    """A part of speech without jieba's finer distinctions, which are too rare to learn from."""
    if pos == "zg":  # jieba's tag for characters that it never classed
        return "g"
    return pos if pos in ("ns", "vn", "eng") else "nr" if pos.startswith("nr") else pos[:1] or "x"


def runs(syllables: list[Syllable]) -> Iterator[list[Syllable]]:
    """Stretches in one script, with no punctuation or break inside."""
    start = 0
    scripts = [is_chinese(syllable.char) for syllable in syllables]
    for end, syllable in enumerate(syllables[:-1], 1):
        if syllable.punctuation or syllable.break_level or scripts[end] != scripts[start]:
            yield syllables[start:end]
            start = end
    if syllables:
        yield syllables[start:]


def spell(syllables: list[Syllable]) -> str:
    """One character for each syllable: without the 儿 of erhua, and a space for a later syllable of a Latin word."""
    return "".join([syllable.char[:1] or " " for syllable in syllables])


def word_spans(syllables: list[Syllable]) -> Iterator[tuple[int, int]]:
    """Where each lexical word starts and ends."""
    ends = [end for end, syllable in enumerate(syllables[:-1], 1) if syllable.word_end]
    return pairwise([0, *ends, len(syllables)] if syllables else [])


def words(syllables: list[Syllable]) -> list[list[Syllable]]:
    """The syllables of each lexical word."""
    return [syllables[start:end] for start, end in word_spans(syllables)]


def _new_words(text: str, characters: list[Character]) -> list[str]:
    """Viterbi over the four states, which breaks ties as jieba does."""
    emit_b, emit_m, emit_e, emit_s = characters[0].emission
    b, m, e, s = _START_B + emit_b, IMPOSSIBLE + emit_m, IMPOSSIBLE + emit_e, _START_S + emit_s
    back = []
    for character in characters[1:]:
        emit_b, emit_m, emit_e, emit_s = character.emission
        e_b, s_b = e + _EB + emit_b, s + _SB + emit_b
        m_m, b_m = m + _MM + emit_m, b + _BM + emit_m
        b_e, m_e = b + _BE + emit_e, m + _ME + emit_e
        s_s, e_s = s + _SS + emit_s, e + _ES + emit_s
        b, to_b = (s_b, "S") if s_b >= e_b else (e_b, "E")
        m, to_m = (m_m, "M") if m_m >= b_m else (b_m, "B")
        e, to_e = (m_e, "M") if m_e >= b_e else (b_e, "B")
        s, to_s = (s_s, "S") if s_s >= e_s else (e_s, "E")
        back.append({"B": to_b, "M": to_m, "E": to_e, "S": to_s})
    state, end, found = "E" if e > s else "S", len(text), []
    for at in range(len(text) - 1, 0, -1):
        if state in "BS":
            found.append(text[at:end])
            end = at
        state = back[at - 1][state]
    return [text[:end], *reversed(found)]


def cut(text: str, known: Dictionary, new_words: bool = True) -> list[str]:
    """The likeliest words of a run of Han characters: what `jieba.cut` gives."""
    size = len(text)
    characters = list(map(known.character, text))
    scores, ends = [0.0] * (size + 1), list(range(1, size + 1))
    for at in range(size - 1, -1, -1):
        character = characters[at]
        best = character.weight + scores[at + 1]
        if at + 1 < size and (bucket := character.seconds.find(text[at + 1])) >= 0:
            longer = known.words_at(text, at, character, bucket)
            if longer and not character.occurrences:
                best = IMPOSSIBLE
            for end, weight in longer:
                if weight + scores[end] >= best:
                    best, ends[at] = weight + scores[end], end
        scores[at] = best

    found: list[str] = []
    at = 0
    while at < size:
        end = ends[at]
        if new_words and end == at + 1 and "\u4e00" <= text[at] <= "\u9fd5":
            while end < size and ends[end] == end + 1 and "\u4e00" <= text[end] <= "\u9fd5":
                end += 1
            if end > at + 1:
                entry = known.word(text[at:end])
                found += text[at:end] if entry and entry.occurrences else _new_words(text[at:end], characters[at:end])
                at = end
                continue
        found.append(text[at:end])
        at = end
    return found


@lru_cache(maxsize=1024)
def halves(word: str) -> int:
    """Where a word of three or more characters divides: after 展览 in 展览馆, and after 小 in 小老虎."""
    known = dictionary()

    def weight(part: str) -> float:
        entry = known.word(part)
        if len(part) == 1:
            return _LONE_CHARACTER
        if entry and entry.occurrences:
            return math.log(entry.occurrences) - known.log_total
        return _UNLISTED_PART + _UNLISTED_CHARACTER * len(part)

    def merit(at: int) -> float:
        return weight(word[:at]) + weight(word[at:]) + (_FOOT_BONUS if at == 2 else 0)

    if len(word) > _LONGEST_HALVED:
        return max(len(cut(word[:-1], known, new_words=False)[0]), 2)
    return max(range(len(word) - 1, 0, -1), key=merit)


def set_word(syllables: list[Syllable], word: str, pos: str, frequency: float = 0.0) -> None:
    """Make these syllables one word."""
    for syllable in syllables:
        syllable.word, syllable.word_end = word, False
        syllable.pos, syllable.frequency = pos, frequency
    syllables[-1].word_end = True


def tag(syllables: list[Syllable], word: str, known: Dictionary) -> None:
    """Make these syllables one word, with the dictionary's part of speech and frequency."""
    entry = known.word(word)
    if entry:
        set_word(syllables, word, entry.pos, entry.occurrences * 1e6 / known.total)
    else:
        set_word(syllables, word, "x")


@dataclass
class Jieba:
    """Find words as jieba does, with the parts of speech of its dictionary."""

    new_words: bool = field(default=True, metadata={"help": "Also guess words that it lacks, such as names."})

    def __call__(self, utterance: Utterance) -> None:
        known = dictionary()
        for run in runs(utterance.syllables):
            if not is_chinese(run[0].char):
                set_word(run, "".join(syllable.char for syllable in run), "eng")
                continue
            at = 0
            found = cut("".join([syllable.char[0] for syllable in run]), known, self.new_words)
            for word, pos in joined(found, known) if self.new_words else zip(found, repeat("")):
                if pos:
                    set_word(run[at : at + len(word)], word, pos)
                else:
                    tag(run[at : at + len(word)], word, known)
                at += len(word)
