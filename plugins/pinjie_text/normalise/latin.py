"""Latin text in Mandarin syllables: letters are spelled, and words are looked up in CMUdict."""

import re
from functools import cache, lru_cache
from pathlib import Path

from .loanwords import approximate, sound_out
from .pinyin import split_word
from .speech import table

_LETTERS = table(
    """
    a=ei1 b=bi4 c=xi1 d=di4 e=yi4 f=ai2-fu5 g=ji4 h=ei2-chi5 i=ai4 j=zhei4 k=kei4 l=ai2-le5 m=ai2-mu5 n=en1 o=ou1
    p=pi4 q=ke1-you1 r=a4-er5 s=ai2-si5 t=ti4 u=you1 v=wei1 w=da2-bu5-liu5 x=ai2-ke4-si5 y=wai4 z=zei4
    """
)
# Spelled in Chinese text, though the dictionary has them.
_SPELLED = re.compile("ai|api|app|ceo|cn|id|ios|ip|ok|os|pc|pm|ps|tv|ui|url|usb|vip|vs")
# In capitals and short, yet said as words.
_SAID = re.compile(
    "AND|ARE|BOX|BUG|BUY|FOR|GET|HOT|MAC|MAX|NEW|NOT|NOW|OFF|ONE|OUT|PRO|RAM|ROM|SIM|THE|TOP|WEB|YES|YOU"
)
# Newer than the dictionary, or said otherwise there.
_WORDS = {
    "wifi": "W AY1 F AY1",
    "wi": "W AY1",
    "covid": "K OW1 V IH0 D",
    "gif": "JH IH1 F",
    "git": "G IH1 T",
    "json": "JH EY1 S AH0 N",
    "emoji": "IH0 M OW1 JH IY0",
    "vlog": "V L AA1 G",
    "readme": "R IY1 D M IY2",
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
    return [syllable for letter in word.lower() for syllable in _LETTERS.get(letter, "").split("-") if syllable]


def _one_word(word: str) -> tuple[list[str], str]:
    lower = word.lower()
    if len(word) == 1 or (word.isupper() and len(word) < 4 and not _SAID.fullmatch(word)) or _SPELLED.fullmatch(lower):
        return _spell(word), "spelled"
    # English has no zh, and its x and q are not followed by i: these are names in pinyin.
    pinyin = [reading[:-1] + "1" for reading in split_word(lower)]
    if pinyin and re.search("zh|^x[iu]|q(?:i|u[ea]?n?$)", lower):
        return pinyin, "pinyin"
    phones = _look_up(lower)
    if phones and re.search("[aeiouy]", lower) and sum(map(str.isdigit, phones)) < len(word):  # else it lists letters
        return approximate(phones.split()), "English"
    sayable = re.search("[aeiou]", lower) and (len(word) > 3 or re.fullmatch("[A-Z][aeiou][a-z]", word))
    if phones or not sayable or (word.isupper() and len(word) < 6):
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
    parts = re.findall("I'[a-z]+|[A-Z]+(?![a-z])|[A-Z]?[a-z][a-z']*", word)  # ChatGPT is Chat and GPT
    if re.fullmatch("[A-Z]{2,}s", word):
        parts = [word[:-1], "s"]
    if len(parts) == 1 or (len(word) > 4 and _look_up(word.lower())):
        return _one_word(word)
    readings = [_one_word(part) for part in parts]
    return [syllable for syllables, _ in readings for syllable in syllables], max(readings, key=lambda r: len(r[0]))[1]
