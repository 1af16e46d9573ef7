"""Tones as they are spoken: 一 and 不, third tones, and syllables that are said lightly."""

import re
from dataclasses import dataclass
from functools import cache

from pinjie import Syllable, Utterance
from pinjie.utterance import INTONATION_BREAK, PHRASE_BREAK
from pinjie_text.readings.initial import data_lines
from pinjie_text.words.segment import halves, is_chinese, spell

_DIGITS = "零〇一二三四五六七八九"
# Where 一 is an ordinal, a digit or the end of a word, it keeps its first tone. The patterns are tried at the 一.
_IN_A_NUMBER = re.compile(rf"(?<=[第初十零〇])一|(?<=[{_DIGITS}])一(?![百千万亿个])")
_PLAIN_ONE = re.compile(
    rf"一(?=[{_DIGITS}十])|(?<=星期|礼拜)一(?!次)|(?<=分之)一(?![百千万])"
    r"|一(?=月份|月[初中底一二三四五六七八九十]|号|楼|年级|季度|等奖|等功|线城市|审|把手|氧化|点[零一二三四五六七八九][^十刻])"
    r"|(?<=年)一(?=月)|(?<=月)一(?=日)|(?<=点)一(?=[百千万亿米元倍秒])"
)
_AFTER_ONE = ("的", "是", "和", "与", "或", "加", "减", "乘", "等于")  # 一 is then the number itself
_WITHIN_PART, _WITHIN_WORD, _BETWEEN_WORDS = range(-2, 1)  # ranks of junctions; a break's rank is its level


@cache
def _light_words() -> frozenset[str]:
    return frozenset(word for line in data_lines("light.txt") for word in line)


def _set_tone(syllable: Syllable, tone: str) -> None:
    syllable.spoken = syllable.spoken[:-1] + tone


def _between_twins(syllables: list[Syllable], at: int) -> bool:
    """As in 看一看 and 好不好, but not in 一步一步 or 不管不顾."""
    if not at or syllables[at - 1].punctuation or syllables[at - 1].char != syllables[at + 1].char[:1]:
        return False
    return at < 2 or syllables[at - 2].char != syllables[at].char


def _yi_and_bu(syllables: list[Syllable], text: str, at: int) -> None:
    syllable, after = syllables[at], syllables[at + 1]
    if syllable.break_level >= INTONATION_BREAK or syllable.punctuation:
        return
    falling = after.lexical[-1] == "4" or after.char == "个"
    if syllable.char == "不":
        if _between_twins(syllables, at):
            _set_tone(syllable, "5")
        elif falling:
            _set_tone(syllable, "2")
        return
    ends_word = syllable.word_end and len(syllable.word) > 1 and syllable.word[-2] not in "这那哪每某另上下前后同有是了"
    before = syllables[at - 1]
    follows_number = not before.punctuation and (not before.word_end or before.word[:1] in f"第初十百千万{_DIGITS}")
    if follows_number and _IN_A_NUMBER.match(text, at):
        return
    if _PLAIN_ONE.match(text, at) or (ends_word and syllable.pos != "x") or after.word in _AFTER_ONE:
        return
    if _between_twins(syllables, at) and before.pos[:1] not in ("m", "q"):
        _set_tone(syllable, "5")
    else:
        _set_tone(syllable, "2" if falling else "4")


def _rank(syllables: list[Syllable], at: int) -> int:
    """How loosely a syllable is tied to the next."""
    syllable = syllables[at]
    if syllable.word_end or syllable.break_level:
        return syllable.break_level
    if len(syllable.word) < 3 or not is_chinese(syllable.word):
        return _WITHIN_PART
    start = at
    while start and not syllables[start - 1].word_end:
        start -= 1
    offset = sum(len(s.char) for s in syllables[start : at + 1])
    return _WITHIN_WORD if offset == halves(syllable.word) else _WITHIN_PART


def _third_tones(syllables: list[Syllable]) -> None:
    """Of two third tones the first rises. The rule works outwards: from words to phrases, and stops at a pause."""
    pairs = [
        (_rank(syllables, at), at)
        for at in range(len(syllables) - 1)
        if syllables[at].lexical[-1] == "3" and syllables[at + 1].lexical[-1] == "3"
    ]
    for rank, at in sorted(pairs):
        syllable, after = syllables[at : at + 2]
        pauses = rank >= PHRASE_BREAK and (syllable.punctuation or syllable.start == after.start)
        if rank < INTONATION_BREAK and not (pauses or syllable.marks.get("pause")) and after.spoken[-1] == "3":
            _set_tone(syllable, "2")


def _is_light(before: Syllable, syllable: Syllable) -> bool:
    """Whether the last syllable of a word loses its tone."""
    if syllable.char == "个":  # the measure word
        return not before.punctuation and (len(syllable.word) == 1 or before.char in "一两三四五六七八九十几半每")
    if before.word_end:
        return False
    word = syllable.word
    return word[-2:] in _light_words() or (before.char == syllable.char and len(word) == 2 and syllable.pos[:1] == "v")


@dataclass
class Mandarin:
    """Change the tones of 一 and 不, of third tones in a row, and of syllables that are said lightly."""

    def __call__(self, utterance: Utterance) -> None:
        syllables = utterance.syllables
        for syllable in syllables:
            syllable.spoken = syllable.lexical
        _third_tones(syllables)
        text = spell(syllables)
        for at, syllable in enumerate(syllables):
            if syllable.char in ("一", "不"):
                if at + 1 < len(syllables) and syllable.lexical in ("yi1", "bu4") and syllable.marks.sandhi:
                    _yi_and_bu(syllables, text, at)
            elif at and syllable.word_end and _is_light(syllables[at - 1], syllable) and syllable.marks.sandhi:
                _set_tone(syllable, "5")
