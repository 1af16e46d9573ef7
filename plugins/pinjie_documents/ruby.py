"""Ruby: the small text above characters, where it is their reading."""

import re
import unicodedata

from pinjie.document import Block
from pinjie.han import is_han
from pinjie.phonology import canonical
from pinjie.zhuyin import to_pinyin

_MAX_CHARACTERS = 16
_LONGEST_SYLLABLE = 7  # zhuang1
_TYPEFACE_LETTERS = str.maketrans({"ɑ": "a", "ɡ": "g"})  # as schoolbooks print them
_ZHUYIN_SYLLABLE = r"˙?(?:[ㄅ-ㄙ][ㄧ-ㄩ]?[ㄚ-ㄥ]?|[ㄧ-ㄩ][ㄚ-ㄥ]?|[ㄚ-ㄦ])(?:[ˉˊˇˋ]|˙(?![ㄅ-ㄩ]))?"


def _split(pinyin: str, count: int) -> list[str] | None:
    """Exactly `count` syllables, if the pinyin is that."""
    pinyin = pinyin.lstrip(" '’-")
    if not count or not pinyin or len(pinyin) > count * (_LONGEST_SYLLABLE + 1):
        return None if count or pinyin else []
    for end in range(min(len(pinyin), _LONGEST_SYLLABLE), 0, -1):
        # Inside a word, a syllable that starts with a vowel would have an apostrophe before it.
        runs_into_vowel = unicodedata.normalize("NFD", pinyin[end:] + " ")[0] in "aeo" and pinyin[end - 1].isalpha()
        try:
            first = canonical(pinyin[:end])
        except ValueError:
            continue
        if (
            not runs_into_vowel
            and first[:-1] not in ("m", "n", "ng")
            and (rest := _split(pinyin[end:], count - 1)) is not None
        ):
            return [first, *rest]
    return None


def _readings(annotation: str, count: int) -> list[str]:
    if zhuyin := re.findall(_ZHUYIN_SYLLABLE, annotation):
        try:
            return [to_pinyin(syllable) for syllable in zhuyin]
        except ValueError:
            return []
    pinyin = unicodedata.normalize("NFC", " ".join(annotation.translate(_TYPEFACE_LETTERS).lower().split()))
    found = _split(pinyin.strip("()（） "), count) or []
    # Pinyin with no tone at all may have lost them, so it says nothing that the dictionary does not.
    return found if any(not reading.endswith("5") for reading in found) else []


def annotate(block: Block, first: int, annotation: str) -> None:
    """Give the block's characters from index `first` the readings in an annotation, if that is what it holds."""
    if len(block) - first > 2 * _MAX_CHARACTERS:
        return
    places = [at for at, char in enumerate(block.text[first:], first) if is_han(char)]
    if 0 < len(places) <= _MAX_CHARACTERS and len(readings := _readings(annotation, len(places))) == len(places):
        block.readings.update(zip(places, readings, strict=True))
