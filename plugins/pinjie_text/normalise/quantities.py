"""Rules for numbers: plain, signed, with units, as money, and in ranges, ratios and fractions."""

import re
from collections.abc import Callable

from pinjie.han import is_han

from .numerals import NUMBER, cardinal, count, dialled, digits, ordinal
from .roles import CODE_CUES, PHONE_CUES, PLACES, as_code, is_counted
from .speech import GROUP, Case, Token, by_table, rule
from .units import CURRENCIES, MEASURES, PER, RANKS, UNITS, alternatives

SCORE_CUES = (
    "比分|大比分|战胜|击败|不敌|负于|惜败|[完大险力小获取连]胜|[惨完大告落]败|[战逼踢打扳追]平|领先|落后|逆转|绝杀|横扫|淘汰"
    "|[主客]队|[主客半全]场|首局|决胜局|加时|点球|比赛|爆冷|力克|大破|输给|夺冠|#[胜负平赢输]"
)
_RANGE_CUES = "范围|区间|取值|数字|评分|大概|大约|需要|左右|之间|不等|以[内上下]|[从在约第为是有于按]#"
_LABELS = "[图表式]|附录|[编型序货代账帐单]号|[房车]间|条款|章节"
_SIGNS = {"-": "负", "+": "正", "±": "正负", "": ""}
_PERCENT = {"%": "百分之", "‰": "千分之", "‱": "万分之"}
_SCALES = {"k": "千", "K": "千", "w": "万", "W": "万"}
_MODELS = "[歼运直轰苏图卡碳铀钴碘铯钚氦]|米格|伊尔|东风|红旗|鹰击|霹雳|[Ͱ-Ͽ]"
# After any other character, a dash before a whole number is a hyphen: 白介素-6, 第一章-3个人.
_BEFORE_MINUS = (
    "[是为到至于得在有约达了和与或及从乘除以加减上去比成取即如当把对算报收跌涨下负出回入温值率数额分量度长差润益亏幅拔]"
)
_WEATHER = "温|℃|°C|摄氏|冷|寒|零下"

_UNIT = rf"(?:{alternatives(UNITS)})(?![A-Za-z0-9²³])"
_SUFFIX = rf"(?: ?(?P<unit>[%‰‱]|{_UNIT})(?:/(?P<per>{alternatives(PER)})(?![A-Za-z]))?)"
_SIGN = r"(?:(?<![\w)）%℃°²³])(?P<sign>[-+±]))?"
_UNIT_STARTS = "%‰‱" + "".join(symbol[0] for symbol in UNITS)


_AMOUNTS = (
    Case("a rank", ordinal, follows=r"第(?:\d+[、和与及或])*|No\."),
    Case("a weekday or a school year", ordinal, follows="星期|周|礼拜|[初高大]", when=lambda t: not is_counted(t)),
    Case("a floor or a model", cardinal, "2", r"(?<![A-Za-z])[A-Z]|[A-Za-z]-", when=lambda t: t.left.strip()),
    Case("the decimals of a time or a length", digits, "[1-9][1-9]", r"\d[秒米]", when=lambda t: not is_counted(t)),
    Case("a price", lambda n: cardinal(n[:-1].removesuffix(".0")), r"[\d,]+\.\d0", precedes="[美港欧]?元"),
    Case("a name, such as 2楼", cardinal, "[12]", precedes=f"(?!日[内游]|[日两]?一夜)(?:{RANKS})"),
    Case("the rest of a sum, as in 3块2", cardinal, "[12]", "[0-9]点|分之|[0-9][块元毛米]", "(?![刻毛角])"),
    Case("a count", count, "[12]", when=is_counted),
)


def _amount(written: str, token: Token) -> str:
    """A number, in the form that the words around it call for."""
    return by_table(_AMOUNTS, written, token) or cardinal(written)


def _signed(sign: str, speech: str, token: Token, cold: bool = False) -> str:
    if sign == "-" and (cold or token.follows("零下|负")):
        return speech if token.follows("零下|负") else "零下" + speech
    agrees = token[0] in ("+1", "+10086") and not token.before and not is_counted(token) and token.after
    is_sum = sign == "+" and (agrees or is_han(token.before[-1:])) and not (cold or "%" in token[0])
    return ("加" if is_sum else _SIGNS[sign]) + speech


def _is_cold(token: Token, unit: str) -> bool:
    """Whether a minus sign here means below zero."""
    if UNITS.get(unit, "").endswith("氏度") or token.precedes("摄氏"):
        return True
    return (unit in ("°", "º") or token.precedes("度")) and token.near(_WEATHER)


def _with_unit(speech: str, token: Token) -> str:
    unit, per = UNITS[token["unit"]], PER.get(token["per"], "")
    if unit in ("公里", "米") and per in ("小时", "秒") and not token.follows("每.{0,3}|[时秒]速.{0,3}"):
        return f"每{per}{speech}{unit}"
    if unit == "度" and token.follows("摄氏|华氏"):
        return speech + unit
    return speech + unit + (per and "每" + per)


@rule(r"(?<=\d)\d{1,4}|\d{4}(?=\d{13})")
def long_digits(token: Token) -> str:
    """A number too long to have a name goes four digits at a time, which also keeps every span short."""
    return digits(token[0]) + (GROUP if token.after[:1].isdigit() else "")


def _is_hyphen(token: Token) -> bool:
    """Whether what looks like a minus sign only joins a name to its number, as in 歼-20 and ω-3."""
    if token.follows(_MODELS) or token.precedes("[年月日号]"):
        return not token.near("=")
    is_signed = token.follows(_BEFORE_MINUS) or token.precedes("[度楼层分杆万亿的]|摄氏|[-+=×*/÷<>]|[和与或到至]-")
    return is_han(token.left) and not is_signed


@rule(rf"{_SIGN}(?P<n>{NUMBER})")
def number(token: Token) -> str:
    written = token["n"]
    if not token["sign"] and written.isdigit() and (code := as_code(written, token)):
        return code
    if token["sign"] == "-" and written.isdigit() and _is_hyphen(token):
        return as_code(written, token) or _amount(written, token)
    return _signed(token["sign"], _amount(written, token), token, bool(token["sign"]) and _is_cold(token, ""))


_SEPARATORS = " ，'_\u2009\u202f\xa0"


@rule(
    rf"(?<![\d.])(?<!\d[{_SEPARATORS}])[1-9]\d{{0,2}}(?P<s>[{_SEPARATORS}])\d{{3}}(?:(?P=s)\d{{3}}){{0,3}}"
    r"(?:\.\d{1,9})?(?!\d|(?P=s)\d)",
    needs=_SEPARATORS,
)
def grouped(token: Token) -> str | None:
    """Thousands that are parted otherwise than by a comma: 1 000 000, 1，000元. A list of numbers looks the same."""
    is_certain = token["s"] not in " ，" or re.search(r"\D0", token[0])
    is_likely = (is_counted(token) and re.match(r"\d\d?\D\d+\D\d", token[0])) or token["s"] + token.right == " 元"
    if token.follows(CODE_CUES) or token.follows("[A-Za-z]") or not (is_certain or is_likely):
        return None
    return count(token[0].replace(token["s"], ""))


@rule(r"(?<![\w.])\.\d{1,24}(?![\d.])", needs=".")
def bare_decimal(token: Token) -> str | None:
    return None if is_han(token.before[-1:]) else cardinal(token[0])


_LETTER_UNITS = (
    Case("part of a name, such as H2N", None, when=lambda t: re.match("[A-Za-z]", t.left)),
    Case("a decade", None, r"(?:19|20)\d0s"),
    Case("a phone", None, ".*s", follows="iPhone"),
    Case("a network", None, "[345]g", precedes="网|手机|信号|基站|时代|套餐"),
    Case("tens of thousands", None, ".*W", near="薪|粉丝|播放|点赞|存款|首付|预算|#[元块人]"),
    Case("a measure", str),
)


@rule(rf"{_SIGN}(?P<n>{NUMBER})(?P<scale>[万亿]{{0,2}}){_SUFFIX}", needs=_UNIT_STARTS)
def measure(token: Token) -> str | None:
    written, unit = token["n"], token["unit"]
    if unit in _PERCENT:
        share = _PERCENT[unit] + cardinal(written).replace("两百", "二百") + token["scale"]
        return _signed(token["sign"], share, token)
    if re.fullmatch("[A-Za-z]", unit) and not by_table(_LETTER_UNITS, written + unit, token):
        return None
    return _signed(token["sign"], _with_unit(count(written) + token["scale"], token), token, _is_cold(token, unit))


_TWO_UNITS = {("h", "min"): "分钟", ("h", "m"): "分钟", ("min", "s"): "秒", ("km", "m"): "米", ("kg", "g"): "克"}


@rule(r"(?<![\w.])(?P<a>\d{1,4})(?P<large>h|min|km|kg)(?P<b>\d{1,3})(?P<small>min|m|s|g)(?!\w)", needs="hmk")
def two_units(token: Token) -> str | None:
    """Such as 1h30min."""
    small = _TWO_UNITS.get((token["large"], token["small"]))
    return small and count(token["a"]) + UNITS[token["large"]] + count(token["b"]) + small


@rule(r"(?<![\w.])(?P<n>\d{1,3})(?P<scale>[kKwW])(?P<rest>[1-9])(?![\w.])", needs="kKwW")
def short_sum(token: Token) -> str | None:
    """1w5 is 一万五."""
    is_sum = token.near("薪|工资|收入|[月年]入|存款|预算|花了|价|#[元块]")
    return count(token["n"]) + _SCALES[token["scale"]] + cardinal(token["rest"]) if is_sum else None


@rule(r"(?<![\w.])(?P<metres>[12])m(?P<rest>\d\d?)(?![\w.])", needs="m")
def height(token: Token) -> str | None:
    """1m78 is a height, but 1m2 may be an area and 1m30 a time."""
    if (token["rest"] in ("2", "3") and not token.near("[高宽长深]|个[子头]|床")) or token.near("[用耗]时|时长|成绩"):
        return None
    rest = token["rest"]
    return count(token["metres"]) + "米" + digits(rest.removesuffix("0") if len(rest) == 2 else rest)


@rule(rf"(?P<n>{NUMBER})(?P<scale>[kKwWM])(?![A-Za-z0-9])", needs="kKwWM")
def scaled(token: Token) -> str | None:
    """3w and 15k as people write sums in chat; 4K is a resolution."""
    if token["scale"] == "M":
        return count(token["n"]) + "兆" if token.near("宽带|带宽|光纤|流量|内存|文件|大小|网速") else None
    if token["scale"] == "w" and token.near("功率|充电|快充|灯|电源|功耗"):
        return count(token["n"]) + "瓦"
    if token["scale"] in "kK" and not token.near("薪|工资|收入|[月年]入|#[元块人]"):
        return None
    if token["scale"] in "kK" and token["n"].isdigit():
        return cardinal(int(token["n"]) * 1000)
    return count(token["n"]) + _SCALES[token["scale"]]


_CURRENCY = alternatives(CURRENCIES)
_MONEY_STARTS = "¥￥$€£￡₩￦₽₹฿₫₿" + "".join(symbol[-1] for symbol in CURRENCIES)


@rule(
    rf"{_SIGN}(?P<currency>{_CURRENCY}) ?(?P<minus>-?)(?P<n>{NUMBER})(?:[-~–](?:{_CURRENCY})?(?P<to>{NUMBER}))?"
    r"(?P<scale>[十百千]?[万亿]{1,2}|[kKwWMB](?![A-Za-z]))?(?P<named>[美港欧日韩澳]?元|块)?",
    needs=_MONEY_STARTS,
)
def money(token: Token) -> str:
    scale = token["scale"]
    factor = {"k": 3, "K": 3, "w": 4, "W": 4, "M": 6, "B": 9}.get(scale, 0)

    def amount(written: str) -> str:
        whole, _, fraction = written.replace(",", "").partition(".")
        fraction = fraction.rstrip("0")
        whole, fraction = whole + fraction[:factor].ljust(factor, "0"), fraction[factor:]
        return count(whole + (fraction and "." + fraction))

    speech = amount(token["n"]) + (token["to"] and "到" + amount(token["to"])) + ("" if factor else scale)
    name = CURRENCIES[token["currency"]]
    speech = f"{name}{speech}{token['named'] or '元'}" if name == "新台币" else speech + (token["named"] or name)
    return _signed(token["sign"] or token["minus"], speech, token)


@rule(rf"{_SIGN}(?P<n>{NUMBER})(?P<scale>[万亿]{{0,2}}) ?(?P<currency>{_CURRENCY})(?![A-Za-z0-9])", needs=_MONEY_STARTS)
def money_after(token: Token) -> str:
    return _signed(token["sign"], count(token["n"]) + token["scale"] + CURRENCIES[token["currency"]], token)


_YEAR_SPANS = (
    Case("years of the era", str, follows="公元前?", precedes="年|赛季|学年|财年"),
    Case("years", str, r"(?:\d\d(?!00)\d\d|1900|2000)-.*", precedes="年|赛季|学年|财年"),
    Case("a range of amounts", None, precedes=f"赛季|学年|财年|{MEASURES}|[a-z]"),
    Case("round numbers", None, r"..00-..00|(?:1[0-7].|180)0-...0"),
    Case("years with no 年", str, "....-....", when=lambda t: "1000" < t["a"] < t["b"] < "2100"),
)


@rule(r"(?P<a>\d{3,4}) ?(?:[-~–—至到]|——) ?(?P<b>\d{4}|\d{2,3})(?![\d.%])", needs="-~–—至到")
def years(token: Token) -> str | None:
    span = by_table(_YEAR_SPANS, f"{token['a']}-{token['b']}", token)
    return span and digits(span).replace("-", "至" if "至" in token[0] else "到")


def label(written: str) -> str:
    """Numbers with dashes between them that name a figure or a flat."""
    parts = written.split("-")
    return "杠".join(dialled(n) if n.isdigit() and (len(n) > 2 or n[0] == "0") else cardinal(n) for n in parts)


def _between(word: str, say: Callable[[str], str] = cardinal) -> Callable[[str], str]:
    return lambda written: word.join(map(say, re.split("[-–—]", written)))


def _is_score(token: Token) -> bool:
    if token["sign"] or (is_counted(token) and not token.precedes("[胜负平]|[大力小]胜|[点分]?[领落]")):
        return False
    unlike_range = int(token["a"]) >= int(token["b"]) or (len(token["b"]) == 1 and not token.after[:1].isalnum())
    return token.near(SCORE_CUES) or (unlike_range and not token.near(_RANGE_CUES))


def _is_telephone(token: Token) -> bool:
    return token.earlier(PHONE_CUES) and token.follows(r"\d{4}\D{1,4}") and not is_counted(token)


# Two bare numbers with a dash. If no case names them, they are a range. One that says nothing leaves them be.
_PAIRS = (
    Case("a subtraction", _between("减"), ".*-.*", when=lambda t: t.near("[=＝]|等于") or t.follows("[+×*÷]")),
    Case("a version and a size", _between(GROUP), r".*\..*-.*|.*-.*\..*", "[A-Za-z]-?", when=lambda t: t.left.strip()),
    Case("a model and its size", _between(GROUP), ".*-.*", "[A-Za-z]-?", "[BbMm](?![A-Za-z])"),
    Case("a house", _between("杠"), r"\d+-\d", "[路街道巷弄]", "号", when=lambda t: int(t["a"]) > int(t["b"])),
    Case("a shop", "七 十一", "7-11", precedes="便利|门口|买|超市"),
    Case("a figure or a model", label, ".*-.*", f"{_LABELS}|[A-Za-z]", when=lambda t: not is_counted(t)),
    Case("a room", label, ".*-.{3,}", precedes=f"号|{PLACES}"),
    Case("a code", _between(GROUP, dialled), r"\d+-\d+", CODE_CUES),
    Case("another telephone number", _between(GROUP, dialled), r"\d{3,4}-\d{4}", when=_is_telephone),
    Case("a number with its area code", _between(GROUP, dialled), r"0\d+-\d{3,}"),
    Case("a code with a point", "", ".*-.*", when=lambda t: t.follows(CODE_CUES) or re.match(r"0\d+-...", t[0])),
    Case("a score", _between("比"), r"\d{1,3}[-–—]\d{1,3}", when=_is_score),
)


@rule(
    rf"{_SIGN}(?P<a>{NUMBER})(?P<first>[%‰℃°])? ?(?P<dash>[-~–—〜至到]) ?(?P<minus>-?)(?P<b>{NUMBER})(?![-.]?\d|[:/]\d)"
    rf"{_SUFFIX}?",
    needs="-~–—〜至到",
)
def pair(token: Token) -> str | None:
    """Two numbers with a dash: one of `_PAIRS`, or a range."""
    first, last, unit = token["a"], token["b"], token["unit"]
    is_bare = not (unit or token["first"] or token["minus"])
    if is_bare and (said := by_table(_PAIRS, first + token["dash"] + last, token)) is not None:
        return _signed(token["sign"], said, token) if "减" in said else said
    to = "至" if token["dash"] == "至" else "到"
    cold = _is_cold(token, unit or token["first"])
    if unit in _PERCENT:
        low, high = _PERCENT[unit] + cardinal(first), _PERCENT[unit] + cardinal(last)
    elif token["first"] in _PERCENT:
        return None
    elif unit:
        low, high = count(first) if first != "1" else cardinal(first), count(last)
    else:
        low = _amount(first, token) if first != "1" else cardinal(first)
        high = _amount(last, token) + UNITS.get(token["first"], "")
    speech = _signed(token["sign"], low, token, cold) + to + (token["minus"] and ("零下" if cold else "负")) + high
    return _with_unit(speech, token) if unit in UNITS else speech


@rule(rf"{NUMBER}(?: ?[:：∶] ?{NUMBER}){{1,5}}", needs=":：∶")
def ratio(token: Token) -> str | None:
    if "：" in token[0] and token.follows("[A-Za-z图表例题案项骤]|第"):
        return None
    return "比".join(cardinal(part.strip()) for part in re.split("[:：∶]", token[0]))


@rule(rf"{_SIGN}(?<!/)(?P<a>\d{{1,9}}(?:\.\d{{1,9}})?) ?[/⁄] ?(?P<b>\d{{1,9}})(?![/.]?\d){_SUFFIX}?", needs="/⁄")
def fraction(token: Token) -> str | None:
    top, bottom, unit = token["a"], token["b"], token["unit"]
    if unit in _PERCENT or (top, bottom) in (("985", "211"), ("211", "985")):
        return None
    if min(len(top), len(bottom)) > 4 and not bottom.endswith("00"):  # two telephone numbers
        return None
    if token.follows("第") and not unit:
        return f"{ordinal(top)}{GROUP}共{cardinal(bottom)}" if top.isdigit() else None  # 第3/5页
    if (top, bottom) in (("24", "7"), ("7", "24")):
        return cardinal(top) + GROUP + cardinal(bottom)
    if token.near("血压") or unit == "mmHg":
        speech = cardinal(top) + GROUP + cardinal(bottom)
    elif token.near("=") and not token.follows("="):
        speech = cardinal(top) + "除以" + cardinal(bottom)
    else:
        speech = ordinal(bottom) + "分之" + cardinal(top)
    return _signed(token["sign"], _with_unit(speech, token) if unit else speech, token)


@rule(rf"{_SIGN}(?P<n>\d(?:\.\d{{1,16}})?)[eE](?P<minus>[-+]?)(?P<power>\d{{1,3}})(?![\w])", needs="eE")
def scientific(token: Token) -> str:
    power = ("负" if token["minus"] == "-" else "") + ordinal(token["power"])
    return _signed(token["sign"], f"{cardinal(token['n'])}乘十的{power}次方", token)


@rule(r"(?P<n>\d{1,9})(?:st|nd|rd|th)(?![A-Za-z])", needs="tdh")
def english_ordinal(token: Token) -> str:
    return ("" if token.follows("第") else "第") + ordinal(token["n"])


@rule(r"(?<![^\s，。；：:;\x1f])(?P<n>\d{1,2})(?:\.(?![\d.])|[)）])", needs=".)）")
def list_number(token: Token) -> str | None:
    """The 1. that starts an item of a list is no sentence."""
    in_line = token.before[-1:] not in "，。；：:;" and not is_han(token.after[:1])
    if not token.after or in_line or token.follows("[(（][^)）]*"):
        return None
    return cardinal(token["n"]) + "、"
