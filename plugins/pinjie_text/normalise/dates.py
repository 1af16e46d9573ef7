"""Rules for dates and times of day."""

import re

from .numerals import cardinal, count, digits, ordinal
from .quantities import SCORE_CUES
from .roles import CODE_CUES, PLACES, is_counted
from .speech import Token, rule

_TIME_CUES = "[上中下]午|[早晚]上?|凌晨|傍晚|夜[里间]|今[天晚]|明[天晚]|昨[天晚]|时间|[日号]|周.|星期."
_RATIO_CUES = "比例|比率|比值|配比|之比|比为|比是|屏幕|画幅|宽高|兑水|稀释"


def date(year: str, month: str, day: str) -> str | None:
    """A date from its parts, of which any may be "". None if there is no such month or day."""
    if (month and not 1 <= int(month) <= 12) or (day and not 1 <= int(day) <= 31):
        return None
    return (year and digits(year) + "年") + (month and ordinal(month) + "月") + (day and ordinal(day) + "日")


def clock(hour: str, minute: str, second: str) -> str:
    """A time of day from its parts. `second` may be ""."""

    def part(written: str, unit: str) -> str:
        return ("零" if written[0] == "0" and int(written) else "") + cardinal(written) + unit

    speech = ("两" if int(hour) == 2 else cardinal(hour)) + "点"
    if second and int(second):
        return speech + part(minute, "分") + part(second, "秒")
    return speech + (part(minute, "分") if int(minute) else "")


def duration(hours: str, minutes: str, seconds: str) -> str:
    """A length of time from its parts."""
    parts = ((hours, "小时"), (minutes, "分"), (seconds, "秒"))
    return "".join(count(int(n)) + unit for n, unit in parts if n and int(n)) or "零秒"


def _is_code(token: Token) -> bool:
    """Whether what looks like a date names a parcel or a room."""
    is_labelled = token.follows(CODE_CUES) and token.follows("[码号][是为：: ]{0,2}")
    return "-" in token[0] and (is_labelled or token.precedes(f"{PLACES}|取件"))


@rule(r"(?<![\d/])(?P<a>(?:19|20)?\d\d)(?P<s>[-/–])(?P<b>(?:19|20)?\d\d)(?![\d%]|[-/.]\d)", needs="-/–")
def season(token: Token) -> str | None:
    """Two years in a row, as in 2022/23赛季."""
    first, last = token["a"], token["b"]
    if (int(first) + 1) % 100 != int(last) % 100 or len(last) > len(first):
        return None
    is_plain = token["s"] == "/" and len(first) == 4 and (len(last) == 4 or int(last) > 12) and not is_counted(token)
    if is_plain or token.precedes("赛季|学年|财年|年度|榨季|雪季") or (len(first) == 4 and token.precedes("年")):
        return digits(first) + "到" + digits(last)
    return None


@rule(r"(?P<y>[12]\d{3})(?P<s>[-/.·])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)(?!\d|\.\d)(?:[日号]|T(?=\d\d:))?", needs="-/.·")
def year_first(token: Token) -> str | None:
    is_name = token.follows("版本号?[是为：]?|[vV]") or _is_code(token)
    return None if is_name else date(token["y"], token["m"], token["d"])


@rule(r"(?P<a>\d\d?)(?P<s>[-/.])(?P<b>\d\d?)(?P=s)(?P<y>(?:19|20)\d\d)(?!\d|\.\d)", needs="-/.")
def year_last(token: Token) -> str | None:
    year, first, second = token["y"], token["a"], token["b"]
    return None if _is_code(token) else date(year, first, second) or date(year, second, first)


@rule(r"(?<!/)(?P<y>\d\d)/(?P<m>\d\d?)/(?P<d>\d\d?)(?!/?\d)", needs="/")
def short_year(token: Token) -> str | None:
    return None if is_counted(token) else date(token["y"], token["m"], token["d"])


def _in_the_republic(token: Token) -> str | None:
    day = date("", token["m"], token["d"])
    is_name = token.follows("版本号?[是为：]?|[vV]") or _is_code(token) or is_counted(token)
    return None if is_name or not day else ("" if token.follows("民国") else "民国") + cardinal(token["y"]) + "年" + day


@rule(r"(?<![\d/.-])(?P<y>1[0-4]\d|[4-9]\d)(?P<s>[-/.])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)(?![-/.]?\d)", needs="-/.")
def republic_date(token: Token) -> str | None:
    """In Taiwan, years are counted from 1912: 113/05/20."""
    return _in_the_republic(token)


@rule(r"(?<![\d/.-])(?P<y>\d{2,3})(?P<s>[-/.])(?P<m>\d\d?)(?P=s)(?P<d>\d\d?)(?![-/.]?\d)", needs="-/.")
def named_republic_date(token: Token) -> str | None:
    """The same anywhere, if the text names the era or the date can be nothing else."""
    is_plain = re.fullmatch(r"1[01]\d/\d\d/\d\d", token[0])
    return _in_the_republic(token) if is_plain or token.follows("民国") else None


@rule(r"(?<![\d.])(?:1[0-4]\d|[4-9]\d)(?= ?(?:年|学年))")
def republic_year(token: Token) -> str | None:
    """In Taiwan, 113年 is a number and not three digits."""
    return None if token.follows("[公西]元前?") else cardinal(token[0])


@rule(r"(?P<y>(?:19|20)\d\d)(?P<s>[-/.])(?P<m>\d\d?)(?![\d%A-Za-z]|[/.]\d)", needs="-/.")
def year_and_month(token: Token) -> str | None:
    if is_counted(token) or token.precedes("赛季|学年|财年"):
        return None
    if token["s"] == "." and not (token["m"][0] == "0" or token.near(r"日期|时间|[于自从至起]|\d{4}\.\d|#[-~—]")):
        return None
    return date(token["y"], token["m"], "")


@rule(r"(?P<m>0\d|1[012](?=[-/]))[-/.](?P<y>(?:19|20)\d\d)(?![\d%])", needs="-/.")
def month_and_year(token: Token) -> str | None:
    return None if is_counted(token) else date(token["y"], token["m"], "")


@rule(r"(?P<m>\d\d?)(?P<s>[-/.])(?P<d>\d\d?)(?![\d%A-Za-z]|[-/.:]\d)(?P<named>[日号])?", needs="-/.")
def month_and_day(token: Token) -> str | None:
    padded = token["m"][0] == "0" and len(token["m"] + token["d"]) == 4
    cued = token["s"] != "-" and (
        bool(token["named"])
        or token.follows("日期[是为：:]?|截[止至]到?")
        or token.precedes(r"[(（]?(?:周|星期)[一二三四五六日天]|\d\d?:\d\d|[上下]午|晚上|当天")
    )
    is_stamp = token.precedes(r"\d\d?:\d\d") or token.follows("(?:发[布表]|编辑|更新|回复)于")
    if token.follows("月") or not (cued or is_stamp or (padded and not is_counted(token))):
        return None
    return date("", token["m"], token["d"])


@rule(r"(?P<m>\d\d?)[·•](?P<d>\d\d?)(?!\d)", needs="·•")
def named_day(token: Token) -> str:
    """An event that is called by its date: 9·11, 3·15."""
    return cardinal(token["m"]) + digits(token["d"])


@rule(r"(?P<y>\d{1,4}) ?(?P<era>AD|BCE?|CE|ad|bc|[Aa]\.[Dd]\.|[Bb]\.[Cc]\.)(?![A-Za-z0-9])", needs="DCEdc")
def era(token: Token) -> str | None:
    if len(token["y"]) < 3:
        return None
    return ("公元前" if token["era"][0] in "Bb" else "公元") + digits(token["y"]) + "年"


_HALF = r"(?P<half>[AaPp]\.[Mm]\.|[AaPp][Mm](?![A-Za-z]))"


def _half_of_day(token: Token, hour: int) -> str:
    if not token["half"] or token.follows("午|晚上?|早上?|凌晨"):
        return ""
    if token["half"][0] in "Aa":
        return "凌晨" if hour in (0, 12) else "上午"
    return "中午" if hour == 12 else "晚上" if hour % 12 > 6 else "下午"


@rule(
    rf"(?P<h>\d\d?)[:：](?P<m>[0-5]\d)(?:[:：](?P<s>[0-5]\d)(?P<part>\.\d{{1,6}})?)?(?![\d%]|[:.]\d)"
    rf"(?: ?{_HALF}|分(?!钟)|点(?=[，。到至前后钟整])|(?P<utc>Z)(?![A-Za-z]))?",
    needs=":：",
)
def time(token: Token) -> str | None:
    hour, minute, second = token["h"], token["m"], token["s"]
    if token.follows("(?:用时|耗时|时长|成绩|片长|配速)[是为：]?"):
        speech = duration(hour, minute, second) if second else duration("", hour, minute)
        return speech + digits(token["part"][1:])
    certain = token["half"] or second or minute[0] == "0" or hour[0] == "0" or token.follows(_TIME_CUES)
    scored = token.near(_RATIO_CUES) or (token.near(SCORE_CUES) and not token.near("开[始赛球场]|举行|进行|打响|直播"))
    if int(hour) > 24 or (scored and not certain):
        return duration(hour, minute, second) if second else None
    speech = _half_of_day(token, int(hour)) + clock(hour, minute, second)
    return (token["utc"] and "世界时") + speech + digits(token["part"][1:])


@rule(rf"(?P<h>1[012]|0?\d) ?{_HALF}", needs="Mm")
def hour_of_day(token: Token) -> str:
    return _half_of_day(token, int(token["h"])) + clock(token["h"], "0", "")
