"""Rules for numbers: plain, signed, with units, as money, and in ranges, ratios and fractions."""

import re
from collections.abc import Callable

from pinjie.han import is_han

from .numerals import NUMBER, cardinal, count, dialled, digits, ordinal
from .speech import GROUP, Case, Token, by_table, rule
from .units import CURRENCIES, MEASURES, PER, RANKS, UNITS, alternatives

SCORE_CUES = (
    "比分|大比分|战胜|击败|不敌|负于|惜败|[完大险力小获取连]胜|[惨完大告落]败|[战逼踢打扳追]平|领先|落后|逆转|绝杀|横扫|淘汰"
    "|[主客]队|[主客半全]场|首局|决胜局|加时|点球|比赛|爆冷|力克|大破|输给|夺冠|#[胜负平赢输]"
)
_RANGE_CUES = "范围|区间|取值|数字|评分|大概|大约|需要|左右|之间|不等|以[内上下]|[从在约第为是有于按]#"
_LABELS = "[图表式]|附录|[编型序货代账帐单]号|[房车]间|条款|章节"
CODE_CUES = (
    "(?:电话|手机|座机|热线|传真|分机|拨打?|致电|呼叫|号码|尾号|[编账帐卡单学工证房间座货型代序区票牌班]号|[证密代编号件取]码"
    "|邮编|身份证|房间|车牌|航班|车次|QQ|qq|微信|ID|id|[Tt]el|TEL|端口号?|状态码|错误码?"
    "|(?:群|会议|取[餐票药货件]|排队|预约|挂|就诊|病历|住院|流水|序列|批|追踪|跟踪|快递|会员|设备|柜|箱|门牌|许可|注册|备案|档案|案|书|刊|税)号"
    "|(?:[提取收][货餐票件]|兑[换奖]|激活|邀请|优惠|校验|确认|识别|安全|动态|授权|核销|口令|序列|注册|推荐|配对|开[门锁箱]|条形?|区|识)码"
    "|(?:[Qq]{2}|微信|抖音|[Ii][Dd])[群号]|口令|PIN码?|pin码)[是为：: ]{0,2}"
)
PLACES = "房间|室(?![内外])|教室|会议室|宿舍|病房|包[间厢]|货架|柜|[车座展摊]位"  # that a code may name
_SIGNS = {"-": "负", "+": "正", "±": "正负", "": ""}
_PERCENT = {"%": "百分之", "‰": "千分之", "‱": "万分之"}
_SCALES = {"k": "千", "K": "千", "w": "万", "W": "万"}
_SPAN_BEFORE = "长达|历时|距今|持续了?|超过|将近|已有|拥有|经过了?|历经|存在了|活了|等了|延续了?|寿命.?|每|共"
_PRICE_BEFORE = "[价费额量数分薪]：?|价格|工资|收入|[售卖花仅需要省减满]|共计|总计|合计"
_MODELS = "[歼运直轰苏图卡碳铀钴碘铯钚氦]|米格|伊尔|东风|红旗|鹰击|霹雳"
_WEATHER = "温|℃|°C|摄氏|冷|寒|零下"

_UNIT = rf"(?:{alternatives(UNITS)})(?![A-Za-z0-9²³])"
_SUFFIX = rf"(?: ?(?P<unit>[%‰‱]|{_UNIT})(?:/(?P<per>{alternatives(PER)})(?![A-Za-z]))?)"
_SIGN = r"(?:(?<![\w)）%℃°²³])(?P<sign>[-+±]))?"
_UNIT_STARTS = "%‰‱" + "".join(symbol[0] for symbol in UNITS)


def is_counted(token: Token) -> bool:
    """Whether a measure word follows."""
    return token.precedes(MEASURES) or (token[0].endswith("0") and token.precedes("[多余几来]"))


_AMOUNTS = (
    Case("a rank", ordinal, follows=r"第(?:\d+[、和与及或])*|No\."),
    Case("a weekday or a school year", ordinal, follows="星期|周|礼拜|[初高大]", when=lambda t: not is_counted(t)),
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
    is_sum = sign == "+" and is_han(token.before[-1:]) and not (cold or "%" in token[0])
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


_PART_OF_YEAR = r"年 ?\d{1,2} ?月|年[初底末度]"
# Before 年, a number names a year, digit by digit, or is a length of time, which is left to be read as an amount.
_YEARS = (
    Case("a count of years", None, follows="民国|第"),
    Case("a year with a zero before it", digits, "0.*"),
    Case("a year of the era", digits, follows="[公西]元前?"),
    Case("a year of a reign, none of which passed 61", None, "[1-5].|6[01]", precedes=_PART_OF_YEAR),
    Case("a year with its month", digits, precedes=_PART_OF_YEAR),
    Case("a recent year, even in 超过2019年的水平", digits, "(?:19|20)(?!00).."),
    Case("a span", None, follows=_SPAN_BEFORE),
    Case("an age", None, precedes="年(?:的?历史|之久|的时间|多)"),
    Case("a short year", digits, "[6-9][1-9]", precedes="年(?:出?生|的|毕业)"),
    Case("a year that is not round", digits, "..(?!00).."),
    Case("a rough span", None, follows="[有约近了共]"),
    Case("years ago", None, precedes="年[前间]|年来(?![到自])"),
    Case("a round year", digits, "(?:1[1-9]|2[01])00|..[1-9]"),
    Case("an early year", digits, "...", follows="[于在前]"),
)


_NAMED = f"{PLACES}|号?房(?![子屋])|次(?:列车|航班)|路(?:公交|车)|热线|端口|错误|页面"
_TERMS = "高校|大学|院校|工程|工作|加班|晚会|大促|购物|浏览器|[、和/](?:211|985)"
_SERIES = r"(?<![\d])[A-Za-z]-?|波音|空客|骁龙|麒麟|天玑"
_EMERGENCY = "打#|#报|报警|急救|火警|救护|接警|民警|电话"
_YEAR = r"(?:1[89]|20)\d\d"
# A number that is a name is read digit by digit. One that no case names is an amount.
_CODES = (
    Case("a day or an hour", ordinal, "0.", precedes="[月日点时]|号(?![线楼])", when=lambda t: not t.follows("编")),
    Case("a padded digit", digits, "0."),
    Case("a padded number", dialled, "0..+"),
    Case("a generation", digits, "[5-9][05]", precedes="后(?![面来])"),
    Case("a small number", None, "..?"),
    Case("a room, a route or a port", dialled, precedes=_NAMED),
    Case("a term with 幺", dialled, "211", precedes=_TERMS),
    Case("a term", digits, "985|996|315|618|360|520", precedes=_TERMS),
    Case("a labelled code", dialled, follows=CODE_CUES, when=lambda t: t.follows("[号码编是为：:]|拨打?|致电")),
    Case("a year's edition", digits, _YEAR, precedes="[届级版款]|赛季|财年|学年", when=is_counted),
    Case("a count", None, when=lambda t: is_counted(t) and not (t.follows("(?<![A-Za-z])[A-Z]") and t.precedes("次"))),
    Case("a code", dialled, follows=CODE_CUES),
    Case("praise or laughter", digits, "6{3,}|23{3,}", when=lambda t: not t.follows(f"^|[是为达于]|{_PRICE_BEFORE}")),
    Case("a resolution", dialled, "360|480|720|1080|1440|2160", precedes="[pP](?![A-Za-z])"),
    Case("a hotline", dialled, ".{5,}", near="电话|热线|客服|拨|咨询|投诉"),
    Case("a well-known line", dialled, "12306|10086|12315|12345", when=lambda t: is_han(t.after)),
    Case("an emergency line", dialled, "11[0249]|12[02]|911|999", near=_EMERGENCY),
    Case("a long model number", dialled, ".{4,}(?<!000)", _SERIES, when=lambda t: t.left.isalpha()),
    Case("a model", digits, ".+(?<!000)", _SERIES, when=lambda t: t.left.isalpha() or not t[0].endswith("00")),
    Case("a serial number", dialled, ".{13,}(?<!000)"),
    Case("a year's season", digits, _YEAR, precedes="[届级版款]|赛季|财年|学年"),
    Case("an amount", None, follows=f"[是为达有约共了+=×*/÷]|[等大小高低]于|{_PRICE_BEFORE}"),
    Case("an operand", None, precedes="[x×*+=次]"),
    Case("a year with no 年", digits, f"{_YEAR}(?<!00)", when=lambda t: t.before or t.after),
)


def _as_code(written: str, token: Token) -> str | None:
    if token.precedes("年"):
        return by_table(_YEARS, written, token) if 1 < len(written) < 5 else None
    return by_table(_CODES, written, token)


@rule(r"(?<=\d)\d{1,4}|\d{4}(?=\d{13})")
def long_digits(token: Token) -> str:
    """A number too long to have a name goes four digits at a time, which also keeps every span short."""
    return digits(token[0]) + (GROUP if token.after[:1].isdigit() else "")


@rule(rf"{_SIGN}(?P<n>{NUMBER})")
def number(token: Token) -> str:
    written = token["n"]
    if not token["sign"] and written.isdigit() and (code := _as_code(written, token)):
        return code
    if token["sign"] == "-" and written.isdigit() and (token.follows(_MODELS) or token.precedes("[年月日号]")):
        return _as_code(written, token) or _amount(written, token)  # a hyphen, as in 歼-20
    return _signed(token["sign"], _amount(written, token), token, bool(token["sign"]) and _is_cold(token, ""))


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
    return _signed(token["sign"] or token["minus"], speech + (token["named"] or CURRENCIES[token["currency"]]), token)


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
    return "杠".join(dialled(n) if len(n) > 2 or n[0] == "0" else cardinal(n) for n in written.split("-"))


def _between(word: str, say: Callable[[str], str] = cardinal) -> Callable[[str], str]:
    return lambda written: word.join(map(say, re.split("[-–—]", written)))


def _is_score(token: Token) -> bool:
    if token["sign"] or (is_counted(token) and not token.precedes("[胜负平]|[大力小]胜|[点分]?[领落]")):
        return False
    unlike_range = int(token["a"]) >= int(token["b"]) or (len(token["b"]) == 1 and not token.after[:1].isalnum())
    return token.near(SCORE_CUES) or (unlike_range and not token.near(_RANGE_CUES))


# Two bare numbers with a dash. If no case names them, they are a range. One that says nothing leaves them be.
_PAIRS = (
    Case("a subtraction", _between("减"), ".*-.*", when=lambda t: t.near("[=＝]|等于") or t.follows("[+×*÷]")),
    Case("a figure or a model", label, ".*-.*", f"{_LABELS}|[A-Za-z]", when=lambda t: not is_counted(t)),
    Case("a room", label, ".*-.{3,}", precedes=f"号|{PLACES}"),
    Case("a code", _between(GROUP, dialled), r"\d+-\d+", CODE_CUES),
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
