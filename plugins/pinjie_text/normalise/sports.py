"""Rules for the notation of sport: times with primes, minutes of play, and sides."""

from .numerals import cardinal, count, digits
from .speech import Token, rule

_MINUTE, _SECOND = "['′’]", "(?:[\"″”]|''|′′|’’)"
_TIMED = "成绩|[纪记]录|跑|游|[用耗]时|配速|圈速|夺|冠|[决预]赛|完赛|冲线|米|PB"
_PLAY = "进球|破门|得分|[黄红]牌|换[人上下]|点球|射门|助攻|绝杀|扳平|头球|补时"


@rule(
    rf"(?<![\w.])(?:(?P<m>\d\d?){_MINUTE})?(?P<s>\d\d?)(?:{_SECOND}(?P<part>\d{{1,3}})?)?(?<!{_MINUTE}\d)(?![\d.])",
    needs="'′’\"″”",
)
def race_time(token: Token) -> str | None:
    """9"58 and 1'23"45. The same marks serve for angles, inches and quotations."""
    is_whole = token["m"] and token["part"]
    if not (token["m"] or token["part"]) or token.follows("[°度]") or not (is_whole or token.near(_TIMED)):
        return None
    seconds = ("零" if token["m"] and token["s"][0] == "0" else "") + cardinal(token["s"])
    return (token["m"] and count(token["m"]) + "分") + seconds + "秒" + digits(token["part"])


@rule(rf"(?<![\w.'])(?P<m>\d{{1,3}})(?:\+(?P<added>\d\d?))?{_MINUTE}(?![\d'′’])", needs="'′’")
def minute_of_play(token: Token) -> str | None:
    """As in 90+3'绝杀."""
    if not token.near(_PLAY) and not token.follows("第"):
        return None
    return cardinal(token["m"]) + (token["added"] and "加" + cardinal(token["added"])) + "分钟"


@rule(r"(?<![\w.])(?P<a>\d\d?)(?:[vV]|vs|VS)(?P<b>\d\d?)(?![\w.])", needs="vV")
def sides(token: Token) -> str | None:
    """3v3, but not the 3V3 of a circuit."""
    return None if token.near("电[压源平]|供电|引脚") else cardinal(token["a"]) + "对" + cardinal(token["b"])
