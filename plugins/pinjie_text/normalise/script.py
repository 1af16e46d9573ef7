"""How characters are set: Traditional and compatibility forms, which are changed one for one, and letter spacing."""

import re
import unicodedata
from functools import cache
from itertools import takewhile
from typing import Any

from pinjie.han import HAN_RANGES

HAN = re.compile(f"[{HAN_RANGES}]+")

# Radicals and compatibility ideographs (text copied from PDFs), small, full-width and mathematical forms.
# Chinese punctuation is left out, because its width tells it from the punctuation inside numbers.
_COMPATIBLE = re.compile(
    "[〇−‐‑\u2e80-\u2fd5\uf900-\ufad9\ufe50-\ufe6b＂-＇＊＋－-９＜-＞＠-､\U0001d400-\U0001d7ff\U0002f800-\U0002fa1d]"
)
# Unicode's normal forms leave the supplementary radicals alone. Each is followed here by the character that it shows.
_RADICALS = (
    "⺁厂 ⺄乙 ⺅亻 ⺇几 ⺈刀 ⺉刂 ⺊卜 ⺌小 ⺍小 ⺎兀 ⺐尢 ⺒巳 ⺓幺 ⺖忄 ⺗心 ⺘扌 ⺙攵 ⺜日 ⺝月 ⺞歹 ⺠民 ⺟母 "
    "⺡氵 ⺢水 ⺣灬 ⺤爪 ⺥爪 ⺦丬 ⺧牛 ⺨犭 ⺩王 ⺪疋 ⺫目 ⺬示 ⺭礻 ⺮竹 ⺯纟 ⺰纟 ⺲罒 ⺶羊 ⺷羊 ⺹老 ⺻聿 ⺼肉 "
    "⺽臼 ⺾艹 ⺿艹 ⻀艹 ⻁虎 ⻂衤 ⻃西 ⻄西 ⻅见 ⻆角 ⻇角 ⻈讠 ⻉贝 ⻊足 ⻋车 ⻌辶 ⻍辶 ⻎辶 ⻏阝 ⻐钅 ⻑长 ⻒长 "
    "⻓长 ⻔门 ⻕阜 ⻖阝 ⻗雨 ⻘青 ⻙韦 ⻚页 ⻛风 ⻜飞 ⻝食 ⻞食 ⻟食 ⻠饣 ⻡首 ⻢马 ⻣骨 ⻤鬼 ⻥鱼 ⻦鸟 ⻧卤 ⻨麦 "
    "⻩黄 ⻪黾 ⻫齐 ⻬齐 ⻭齿 ⻮齿 ⻯龙 ⻰龙 ⻱龟 ⻲龟 ⻳龟 "
)
_FOLDED = {"〇": "零", "−": "-", "‐": "-", "‑": "-"} | {pair[0]: pair[1] for pair in _RADICALS.split()}
_VARIANTS = {"妳": "你", "牠": "它", "祂": "他", "麽": "么", "後": "后", "於": "于", "夥": "伙"}
# Simplified text uses these too, so they change only beside a character that is Traditional beyond doubt.
_SHARED = "乾藉瞭徵覆"
_DOUBTFUL = re.compile("[著乾麽後於夥藉瞭徵甚]")
# 著 is zhù in these words, and otherwise the Traditional form of 着.
_ZHU = (
    "著(?=名(?![字牌片单])|作(?![业用])|[称述者录]|书立|有?《|有[0-9]|于[0-9])"
    "|(?<=[显名原土卓专编巨论昭所译遗撰拙新旧鸿钜])著|(?<=微知)著|(?<=[》人他她])著(?![急想手火迷凉实重陆])"
    "|(?<![配符结混融联])合著"
)
# Words that betray Traditional text even where every character is also a Simplified one.
_TELLTALE = (
    "(?<=[看拿坐站躺走跑笑哭想等活跟接睡穿抱望住吃喝唱忙留跳追背拉握提放找含沿朝向靠照藏守陪盯急试味不得下打戴捧扶推抬"
    "扛挑指披蹲跪趴瞪哼叫喊骂摸揉按端抓牵搂捂冒透亮空挨排趁借凭冲猜点烧吓冻烫伤悠慢搭压躲瞒忍流吹飘摆挂贴踩盖])著(?![名作称述有])"
    "|著(?=[急想火迷凉手呢了地陆色落力眼重实])|乾(?=[杯燥脆旱枯涸冰洗爹了的得透掉咳笑瞪面粉果草柴布毛吗吧呢啦女儿姐哥巴瘪裂爽])"
    "|(?<=[吹烘擦晾口很肉果不太没未又已半好真才全快就都喝烤炒拧吸抽流风阴豆菜鱼笋甩沥榨])乾(?![隆坤清陵元])"
    "|藉(?=[口由此助])|瞭(?=解)|(?<=[特象])徵|徵(?=[求收兵召])|甚(?=么)"
)
_BETRAYED = {"著": "着", "乾": "干", "藉": "借", "瞭": "了", "徵": "征", "甚": "什"}
_LONE_CHARACTER = re.compile(r"\W*\w\W*|\W+|[0-9]+")
_SPACED_RUN = 4  # lone characters in a row; fewer may be a list
_COUNTING = "零一二三四五六七八九十甲乙丙丁，。！\n"


def _plain_form(match: re.Match[str]) -> str:
    plain = _FOLDED.get(match[0]) or unicodedata.normalize("NFKC", match[0])
    return plain if len(plain) == 1 else match[0]


def fold(text: str) -> str:
    """Full-width letters, digits and symbols as ASCII, and look-alikes of Han characters as those characters."""
    return _COMPATIBLE.sub(_plain_form, text)


@cache
def _opencc() -> Any:
    import opencc

    return opencc.OpenCC("tw2s")


def _in_gb2312(han: str) -> bool:
    return len(han.encode("gb2312", "ignore")) == 2 * len(han)


def _convert(match: re.Match[str]) -> str:
    """OpenCC's conversion of a run, but for what it would do to Simplified text: it turns 什么 into 什幺."""
    run = match[0]
    converted = _opencc().convert(run)
    if len(converted) != len(run):
        return run
    return "".join(
        old if old == new or new > "\uffff" or (_in_gb2312(old) and old not in _SHARED) else new
        for old, new in zip(run, converted, strict=True)
    )


def simplify(text: str) -> str:
    """Simplified characters in place of Traditional ones. The length stays, and so does Simplified text."""
    traditional = False
    if not _in_gb2312("".join(HAN.findall(text))):
        converted = HAN.sub(_convert, text)
        traditional = any(old != new and old not in _SHARED for old, new in zip(text, converted, strict=True))
        text = converted if traditional else text
    elif not _DOUBTFUL.search(text):
        return text
    for variant, usual in _VARIANTS.items():
        text = text.replace(variant, usual)
    if traditional and "著" in text:
        text = re.sub(f"({_ZHU})|著", lambda match: match[1] or "着", text)
    return re.sub(_TELLTALE, lambda match: _BETRAYED[match[0]], text)


def is_letter_spacing(text: str, at: int) -> bool:
    """Whether the space at `at` only holds characters apart, as OCR leaves them (银 行 取 钱) and as in 目 录."""
    before = text[max(at - 2 * _SPACED_RUN, 0) : at].split(text[at])[::-1]
    after = text[at + 1 : at + 1 + 2 * _SPACED_RUN].split(text[at])
    left, right = (list(takewhile(_LONE_CHARACTER.fullmatch, side)) for side in (before, after))
    if not left or not right or not "".join(left + right).strip(_COUNTING):
        return False
    is_whole_line = len(left) == len(before) and len(right) == len(after)
    return is_whole_line or len(left) + len(right) >= _SPACED_RUN
