"""Pinyin and Zhuyin in the text: after characters, to correct them, or on its own."""

import re
import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING

from pinjie.han import is_han
from pinjie.phonology import canonical, parse
from pinjie.utterance import Syllable
from pinjie_text.quoting import brief

from . import zhuyin
from .speech import APART

if TYPE_CHECKING:
    from .reader import Reader

_TONE_MARKS = frozenset("\u0304\u0301\u030c\u0300")
_LETTER = "A-Za-zÀ-ÖØ-öø-ǹḿếề\u0300-\u030c"
_ZHUYIN = "ㄅ-ㄩˉˊˇˋ˙"
_INLINE = re.compile(rf"\{{([^{{}}{APART}]{{1,120}})\}}|[(（]([{_LETTER}{_ZHUYIN}0-5:'’ -]{{1,120}})[)）]")
_WORD = re.compile(rf"(?:u:|[{_LETTER}]){{1,40}}[0-9]?")
_NUMBERED = r"(?:u:|[A-Za-zü]){1,7}[0-5]"
_ONLY_PINYIN = re.compile(rf"(?:[\W_]*+(?:{_NUMBERED}|[a-zü]{{2,6}}\b))++[\W_]*+")


def has_erhua(reading: str) -> bool:
    """Whether a reading ends in the suffix r, as dianr3 does."""
    _, _, erhua = parse(reading)
    return erhua


def _is_hum(reading: str) -> bool:
    base, _, _ = parse(reading)
    return base in ("m", "n", "ng", "hm")


def _has_tone(written: str) -> bool:
    return written[-1].isdigit() or not _TONE_MARKS.isdisjoint(unicodedata.normalize("NFD", written))


@lru_cache(maxsize=4096)
def split_word(word: str) -> tuple[str, ...]:
    """The syllables of a word that has no spaces, such as Běijīng. Empty if it is not pinyin."""
    for end in range(min(len(word), 9), 0, -1):
        try:
            first = canonical(word[:end])
        except ValueError:
            continue
        if end == len(word):
            return (first,)
        # Inside a word, a syllable that starts with a vowel would have an apostrophe before it.
        if not _is_hum(first) and unicodedata.normalize("NFD", word[end])[0] not in "aeo":
            rest = split_word(word[end:])
            if rest and not _is_hum(rest[0]):
                return (first, *rest)
    return ()


def parse_readings(written: str) -> list[str]:
    """Syllables as people write them: "yin2 hang2", "yin2hang2", "yínháng", or SAPI's "yin 2 - hang 2".

    Raises ValueError, naming the first that is not a syllable.
    """
    readings: list[str] = []
    for word in re.findall(r"[^\s\d'’,-]+\d*|\d+", re.sub(r" (?=\d)", "", " ".join(written.split()))):
        syllables = split_word(word) if len(word) <= 40 else ()
        if not syllables or (len(syllables) > 1 and not _has_tone(word)):
            raise ValueError(f'"{brief(word)}" is not a Mandarin syllable')
        readings += syllables
    if not readings:
        raise ValueError("it has no syllable")
    return readings


def group_characters(chars: str, readings: list[str]) -> list[str]:
    """The last characters of `chars` that take the readings, one each or two with erhua. Empty if there are too few."""
    groups: list[str] = []
    end = len(chars)
    for reading in reversed(readings):
        size = 2 if has_erhua(reading) and end > 1 and chars[end - 1] == "儿" else 1
        if end < size:
            return []
        groups.append(chars[end - size : end])
        end -= size
    return groups[::-1]


def set_reading(syllable: Syllable, reading: str, reason: str) -> None:
    """Give a character the reading that the user wrote. The tone of 一 and 不 is then final too."""
    syllable.lexical, syllable.reason = reading, reason
    if syllable.char in ("一", "不"):
        syllable.marks["sandhi"] = False


def read_inline(reader: "Reader", window: str, at: int) -> int:
    """Apply 行{hang2} or 行（háng） to the characters before it. Returns its end, or 0 if it is something else."""
    match = is_han(window[at - 1 : at]) and _INLINE.match(window, at)
    if not match:
        return 0
    braced, written = bool(match[1]), zhuyin.as_pinyin(match[1] or match[2])
    # Brackets hold much else, such as (a) and (A4).
    if not braced and (
        not written or re.fullmatch(r"[A-Za-z]\d|[A-Z\d]+", written) or not any(map(_has_tone, written))
    ):
        return 0
    start = at
    while start > 0 and is_han(window[start - 1]) and at - start < min(len(reader.sentences.syllables), 40):
        start -= 1
    try:
        readings = parse_readings(written)
        if not (groups := group_characters(window[start:at], readings)):
            raise ValueError("it has more syllables than there are characters before it")
    except ValueError as error:
        if braced and re.fullmatch(rf"[{_LETTER}][{_LETTER}\d: ]*", written):
            reader.warn("inline", f"{window[at - 1]}{match[0]} is read as text, not as inline pinyin: {error}")
        return 0
    syllables, pieces = reader.sentences.syllables, reader.sentences.pieces
    index = len(syllables) - sum(map(len, groups))
    for group, reading in zip(groups, readings, strict=True):
        syllable = syllables[index]
        if len(group) == 2:
            syllable.char, syllable.end = group, syllables.pop(index + 1).end
            syllable.text = reader.source[syllable.start : syllable.end]
            pieces[index : index + 2] = [group]
        set_reading(syllable, reading, "inline pinyin")
        index += 1
    return match.end()


@lru_cache(maxsize=2)
def _is_all_pinyin(window: str) -> bool:
    if not _ONLY_PINYIN.fullmatch(window) or not re.search("[a-zü:][0-5]", window):
        return False
    return all(len(split_word(word)) == 1 for word in _WORD.findall(window))


def _is_numbered(word: str) -> bool:
    return len(word) > 2 and word[-1].isdigit() and word[1:].islower() and len(split_word(word)) == 1


def read_written(reader: "Reader", window: str, at: int) -> int:
    """Read a word of pinyin, or a syllable of Zhuyin, that stands for itself. Returns its end, or 0.

    Among other text, mi5 or A4 could be a name, so a tone number counts only beside another syllable with one.
    """
    if found := zhuyin.syllable_at(window, at):
        reading, end = found
        reader.say_pinyin(window[at:end], [reading], "Zhuyin", at, end)
        return end
    match = _WORD.match(window, at)
    if not match:
        return 0
    word = unicodedata.normalize("NFC", match[0])
    if not word.isascii() and not word[-1].isdigit():
        certain = _has_tone(word) and word.lower() not in ("café", "résumé")
    elif _is_all_pinyin(window):
        certain = True
    else:
        left = _is_numbered(word) and re.search(rf"{_NUMBERED}(?= ?$)", window[max(at - 10, 0) : at].strip(APART))
        right = _is_numbered(word) and re.match(rf" ?({_NUMBERED})", window[match.end() : match.end() + 10])
        certain = bool((left and _is_numbered(left[0])) or (right and _is_numbered(right[1])))
    if not certain or not (readings := split_word(word)):
        return 0
    reader.say_pinyin(word, list(readings), "pinyin", at, match.end())
    return match.end()
