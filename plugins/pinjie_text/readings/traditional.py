"""Readings that a Traditional character tells apart, though its Simplified form does not."""

from pinjie import Syllable
from pinjie.han import is_han

# By the Simplified character: each written form that has one reading.
FORMS = {
    "干": {"乾": "gan1", "幹": "gan4", "干": "gan1"},
    "发": {"髮": "fa4", "發": "fa1"},
    "只": {"隻": "zhi1", "祇": "zhi3"},
    "斗": {"鬥": "dou4", "鬪": "dou4", "斗": "dou3"},
    "脏": {"髒": "zang1", "臟": "zang4"},
    "舍": {"捨": "she3", "舍": "she4"},
    "几": {"几": "ji1"},
    "卷": {"捲": "juan3"},
    "尽": {"儘": "jin3"},
    "冲": {"沖": "chong1"},
    "系": {"係": "xi4", "系": "xi4"},
    "划": {"划": "hua2"},
    "恶": {"噁": "e3"},
    "曲": {"麴": "qu1", "麯": "qu1"},
    "了": {"瞭": "liao3"},
    "别": {"彆": "bie4"},
    "纤": {"縴": "qian4", "纖": "xian1"},
    "吁": {"籲": "yu4", "吁": "xu1"},
    "仆": {"僕": "pu2", "仆": "pu1"},
    "朴": {"樸": "pu3"},
    "佣": {"傭": "yong1"},
    "辟": {"闢": "pi4"},
    "症": {"癥": "zheng1"},
    "当": {"噹": "dang1"},
    "折": {"摺": "zhe2"},
    "哄": {"鬨": "hong4"},
    "蒙": {"濛": "meng2"},
    "苹": {"蘋": "ping2"},
}


def by_form(syllable: Syllable, sentence: list[Syllable], listed: str) -> str:
    """The reading that the written form demands, or "". A form that both scripts use tells only in Traditional text."""
    pinyin = FORMS[syllable.char].get(syllable.text, "")
    if not pinyin or listed == pinyin[:-1] + "5":  # 頭髮 keeps its neutral tone
        return ""
    if syllable.text == syllable.char and sum(s.text != s.char and is_han(s.text) for s in sentence) < 2:
        return ""
    return pinyin
