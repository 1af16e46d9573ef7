"""Rules for strings that name something: telephone numbers, number plates, versions, web and mail addresses."""

import re

from .numerals import cardinal, dialled, digits
from .quantities import label
from .roles import CODE_CUES, is_counted
from .speech import GROUP, Token, rule, table

SYMBOL_NAMES = table(
    r"""
    .=点 /=斜杠 \=反斜杠 :=冒号 -=杠 _=下划线 @=艾特 ?=问号 ==等于 &=和 #=井号 %=百分号 +=加 ~=波浪号 *=星号
    !=感叹号 $=美元符号
    """
)
_DOMAINS = "com|cn|net|org|edu|gov|io|ai|cc|tv|me|co|hk|tw|info|dev|app|top|xyz|uk|jp|de"
_PROVINCES = "[京津沪渝冀豫云辽黑湘皖鲁新苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼]"
_PATH = r"[\w/.?=&#%+~:@-]{0,180}[\w/]"


def address(written: str) -> str:
    """Words, digits and the names of the symbols between them."""
    parts = re.findall(r"[A-Za-z]+|[0-9]+|.", written)
    return "".join(
        dialled(part) if part.isdigit() else " " + SYMBOL_NAMES[part] if part in SYMBOL_NAMES else part
        for part in parts
    )


def telephone_number(written: str) -> str:
    """The digits in their groups, whatever separates them."""
    return ("加" if written.startswith("+") else "") + GROUP.join(map(dialled, re.findall("[0-9]+", written)))


@rule(
    rf"(?<![\w.])(?:(?:https?|ftp|file)://{_PATH}|[\w.+-]{{1,64}}@[\w-]{{1,63}}(?:\.[\w-]{{1,24}}){{1,4}}"
    rf"|(?:www(?:\.[\w-]{{1,24}}){{2,4}}|(?:[\w-]{{1,24}}\.){{1,4}}(?:{_DOMAINS}))(?![\w-])(?:[/:]{_PATH})?)",
    needs=".:@",
)
def web_address(token: Token) -> str | None:
    return address(token[0]) if token[0][0].isalnum() else None


@rule(
    r"(?:(?:\+|00)\d{1,3}[- ]?)?(?:1[3-9]\d[- ]?(?:\d{4}|\*{4})[- ]?\d{4}|[48]00[- ]?\d{3,4}[- ]?\d{3,4}(?<!0000)"
    r"|(?:[(（]0\d{2,3}[)）] ?|0\d{2,3}[-— ]?)\d{3,4}[- ]?\d{4}(?:-\d{1,4})?)(?![\d.]?\d)"
    r"|\+\d{1,3}(?:[- ]\d{1,8}){2,4}(?!\d)|\d{3}-\d{3,4}-\d{4}(?!-?\d)"
)
def telephone(token: Token) -> str | None:
    if token[0][0] != "0" and (token.precedes(".?元") or (token[0].endswith("00000") and is_counted(token))):
        return None
    if token[0].isdigit() and token[0][0] == "0":  # the area code is a group of its own
        area = 3 if token[0][1] in "12" else 4
        return telephone_number(token[0][:area] + "-" + token[0][area:])
    return (GROUP + "星号" + GROUP).join(map(telephone_number, token[0].split("****")))


@rule(r"\d{17}[\dXx](?!\w)|\d{4}(?: \d{4}){2,3}(?: \d{1,3})?(?!\d)")
def card(token: Token) -> str | None:
    """An identity card or a bank card."""
    written = token[0]
    if " " in written:
        return None if re.fullmatch(r"(?:(?:19|20)\d\d ?)+|(?:\d+00 ?)+", written) else telephone_number(written)
    return GROUP.join(map(dialled, (written[:6], written[6:10], written[10:14], written[14:])))


def _one_by_one(written: str) -> str:
    """Each letter and digit by its name."""
    return " ".join(dialled(part) if part.isdigit() else part for part in re.findall("[0-9]+|[A-Za-z]", written))


@rule(r"(?<!\w)[A-Z][·•. -]?(?P<serial>[A-Z\d]{5,6}|[A-Z\d]{4}(?=[挂学警港澳]))(?![\w.%])", needs="0123456789")
def plate(token: Token) -> str | None:
    """A number plate, after the character for its province."""
    if not token.follows(f"{_PROVINCES}|车牌号?码?[是为：:]?") or token["serial"].isalpha():
        return None
    return token[0][0] + " " + _one_by_one(token["serial"])


@rule(r"(?<!\w)(?=[A-Za-z]{0,20}\d)(?=\d{0,20}[A-Za-z])[A-Za-z\d]{4,24}(?![\w.%-])", needs="0123456789")
def mixed(token: Token) -> str | None:
    """Letters and digits after a word such as 验证码."""
    is_labelled = token.follows(CODE_CUES) and token.follows("(?:(?<!型)[码号]|口令)[是为：: ]{0,2}")
    return _one_by_one(token[0]) if is_labelled else None


@rule(r"\d{1,6}(?:\.\d{1,6}){2,7}(?!\d)(?::(?P<port>\d{2,5})(?!\d))?", needs=".")
def dotted(token: Token) -> str:
    """An IP address goes digit by digit; the parts of a version or a section's number are numbers."""
    parts = token[0].partition(":")[0].split(".")
    is_ip = len(parts) == 4 and all(int(part) < 256 for part in parts) and not token.near("版本|[vV]#")
    speech = "点".join(digits(p) if is_ip or len(p) > 2 or p[0] == "0" else cardinal(p) for p in parts)
    return speech + (token["port"] and " 冒号" + digits(token["port"]))


@rule(r"\d{1,12}(?:-\d{1,12}){2,7}(?!\d)", needs="-")
def serial(token: Token) -> str | None:
    """Three or more numbers with dashes: a flat, an ISBN, a formation."""
    if token.near("="):
        return None
    return digits(token[0].replace("-", "")) if token.near("阵型|阵形") else label(token[0]).replace("杠", " 杠")


@rule(r"(?<![\w-])(?P<n>[1-9]\d?)F(?!\w)", needs="F")
def floor(token: Token) -> str | None:
    """3F in an address."""
    is_address = token.follows("[号栋幢座楼厦场馆店在到至]|中心") or token.precedes("[之会餐大]|[-、] ?\\d+F")
    return cardinal(token["n"]) + "楼" if is_address and not token.near("温|电容") else None
