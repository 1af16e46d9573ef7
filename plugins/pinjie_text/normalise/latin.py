"""Latin text in Mandarin syllables: letters are spelled, and words are looked up in CMUdict."""

import re
from functools import cache, lru_cache
from pathlib import Path

from .loanwords import approximate, sound_out
from .pinyin import split_word

_LETTERS = dict(
    zip(
        "abcdefghijklmnopqrstuvwxyz",
        "ei1,bi4,xi1,di4,yi4,ai2 fu5,ji4,ei2 chi5,ai4,zhei4,kei4,ai2 le5,ai2 mu5,en1,ou1,pi4,ke1 you1,a4 er5,ai2 si5,"
        "ti4,you1,wei1,da2 bu5 liu5,ai2 ke4 si5,wai4,zei4".split(","),
        strict=True,
    )
)
# Spelled in Chinese text, whatever their case and though the dictionary has them.
_SPELLED = frozenset("ai app api ceo cn id ip ios it ok os pc pm ps tv ui url usb vip vs".split())
# In capitals and short, yet said as words.
_SAID = frozenset(
    "AND ARE BOX BUG BUY CAN FOR GET HOT MAC MAX NEW NOT NOW OFF ONE OUT PRO RAM ROM SIM THE TOP WEB YES YOU".split()
)
# Newer than the dictionary, or said otherwise there.
_WORDS = {
    "wifi": "W AY1 F AY1",
    "wi": "W AY1",
    "covid": "K OW1 V IH0 D",
    "git": "G IH1 T",
    "json": "JH EY1 S AH0 N",
    "emoji": "IH0 M OW1 JH IY0",
    "vlog": "V L AA1 G",
    "tok": "T AA1 K",
    "org": "AO1 R G",
    "ipad": "AY1 P AE2 D",
    "iphone": "AY1 F OW2 N",
}


@cache
def _entries(letter: str) -> str:
    """The dictionary's lines for words with this first letter."""
    import zipfile

    with zipfile.ZipFile(Path(__file__).with_name("cmudict.zip")) as archive:
        return "\n" + archive.read(letter).decode()


def _look_up(word: str) -> str:
    if word in _WORDS:
        return _WORDS[word]
    entries = _entries(word[0])
    start = entries.find(f"\n{word} ")
    return "" if start < 0 else entries[start + len(word) + 2 : entries.index("\n", start + 1)]


def _spell(word: str) -> list[str]:
    return [syllable for letter in word.lower() for syllable in _LETTERS.get(letter, "").split()]


def _one_word(word: str) -> tuple[list[str], str]:
    lower = word.lower()
    short_capitals = word.isupper() and len(word) < 4 and word not in _SAID
    if (
        len(word) == 1
        or short_capitals
        or (lower in _SPELLED and word not in ("it", "It"))
        or not re.search("[aeiouy]", lower)
    ):
        return _spell(word), "spelled"
    # English has no zh, and its x and q are not followed by i: these are names in pinyin.
    pinyin = [reading[:-1] + "1" for reading in split_word(lower)]
    if pinyin and re.search("zh|^x[iu]|q(?:i|u[ea]?n?$)", lower):
        return pinyin, "pinyin"
    if phones := _look_up(lower):
        return approximate(phones.split()), "English"
    if len(word) < 4 or (word.isupper() and len(word) < 6):
        return _spell(word), "spelled"
    if pinyin:
        return pinyin, "pinyin"
    for cut in range(min(len(lower) - 3, 12), 2, -1):
        if lower[cut] != "'" and (head := _look_up(lower[:cut])) and (tail := _look_up(lower[cut:])):
            return approximate(head.split()) + approximate(tail.split()), "English"
    return approximate(sound_out(lower)), "English, by its spelling"


@lru_cache(maxsize=4096)
def pronounce(word: str) -> tuple[list[str], str]:
    """The syllables for ASCII letters, which may hold apostrophes, and the reason for them."""
    parts = re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z][a-z']*", word)  # ChatGPT is Chat and GPT
    if re.fullmatch("[A-Z]{2,}s", word):
        parts = [word[:-1], "s"]
    if len(parts) == 1 or (len(word) > 4 and _look_up(word.lower())):
        return _one_word(word)
    readings = [_one_word(part) for part in parts]
    return [syllable for syllables, _ in readings for syllable in syllables], max(readings, key=lambda r: len(r[0]))[1]
