"""Rules for Latin words and for symbols, whose reading depends on what stands beside them."""

import re
import unicodedata

from pinjie.han import HAN_RANGES, is_han

from . import roman
from .numerals import cardinal, ordinal
from .speech import Case, Token, by_table, rule, table
from .units import CURRENCIES, MEASURES, PER, UNITS

_GREEK = table(
    """
    α=阿尔法 β=贝塔 γ=伽马 δ=德尔塔 ε=艾普西隆 ζ=泽塔 η=伊塔 θ=西塔 ι=约塔 κ=卡帕 λ=兰姆达 μ,µ=缪 ν=纽 ξ=克西
    ο=奥密克戎 π=派 ρ=柔 σ=西格玛 τ=陶 υ=宇普西隆 φ=斐 χ=凯 ψ=普赛 ω=欧米伽
    """
)
_ALWAYS = table(
    """
    ≤,≦,⩽=小于等于 ≥,≧,⩾=大于等于 ≠=不等于 ≈=约等于 ≡=恒等于 ÷=除以 ±=正负 ∞=无穷大 ∵=因为 ∴=所以
    ∈=属于 ∠=角 ⊥=垂直于 ∥=平行于 ∑=求和 ∫=积分 ∩=交 ∪=并 &=和 @=艾特 %=百分号 ‰=千分号 §,№=第 ©=版权
    """
)
_ALWAYS |= UNITS | CURRENCIES
_OPERATORS = {"<=": "小于等于", ">=": "大于等于", "!=": "不等于", "==": "等于", "<": "小于", ">": "大于", "=": "等于"}
_SPECIAL_LETTERS = str.maketrans({"ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i", "’": "'"})
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_OPERAND = "[0-9A-Za-zα-ω)）%²³°℃]"
_OPERAND_AHEAD = "[-0-9A-Za-zα-ω(（√¥￥$]"
_LATIN = "A-Za-zÀ-ÖØ-öø-ɏḀ-ỿ"


@rule(rf"[{_LATIN}][{_LATIN}\u0300-\u036f]{{0,39}}(?:['’](?:s|t|d|m|re|ve|ll)(?![a-z]))?")
def word(token: Token) -> str | None:
    written = token[0]
    if written in ("x", "X") and token.follows(r"\d(?:[cm]?m)?") and token.precedes(r"\d"):
        return "乘"
    if not written.isascii():
        decomposed = unicodedata.normalize("NFKD", written).translate(_SPECIAL_LETTERS)
        return "".join(char for char in decomposed if char.isascii() and (char.isalpha() or char == "'")) or None
    return written


@rule(r"(?:No|NO|no)\. ?(?=\d)|(?<![A-Za-z])(?:vs|VS|Vs)\.?(?![A-Za-z])", needs=".sS")
def abbreviation(token: Token) -> str:
    return "第" if token[0][0] in "Nn" else "VS"


@rule(r"(?:\^\(?(?P<plain>-?\d{1,4})\)?|(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]{1,4}))", needs="^⁰¹²³⁴⁵⁶⁷⁸⁹")
def power(token: Token) -> str:
    exponent = token["plain"] or token["raised"].translate(_SUPERSCRIPTS)
    speech = ("负" if exponent[0] == "-" else "") + ordinal(exponent.lstrip("-"))
    if exponent in ("2", "3") and token.follows(_OPERAND):
        return "的平方" if exponent == "2" else "的立方"
    return f"的{speech}次方" if token.follows(_OPERAND) else speech


@rule(r"[<>!=]=|(?<![-=<>])[<>=](?![<>=])", needs="<>=")
def comparison(token: Token) -> str | None:
    if token[0] == "<" and token.precedes("/?[A-Za-z]+[ />]") and not token.follows(r"(?<![A-Za-z])[A-Za-z]|\d"):
        return None  # a tag
    if token[0] == ">" and token.follows("<[^<>]*") and not token.follows(r"<.*\d.*"):
        return None
    numeric = token.precedes("[-0-9¥￥$]") and token.before[-1:].isalnum()
    between_operands = token.follows(_OPERAND) and token.precedes(_OPERAND_AHEAD)
    if between_operands or numeric or ("=" in token[0] and token.near(r"[\w)）”\]]#[-\w(（“\"'\[]")):
        return _OPERATORS[token[0]]
    return None


_AMOUNT = r"\d ?(?:[年月日号点时分秒万亿元岁%℃°]|[a-z]{1,3}|[AP]M)|[:：./-]\d\d?"
_DASHES = (
    Case("a subtraction", "减", "-", _OPERAND, _OPERAND_AHEAD, "[=+×÷]", lambda t: not t.follows("[A-Za-z]{2}")),
    Case("the sign of a share", "负", "-", precedes="[百千万]分之"),
    Case("the sign of an index's change", "负", "-", follows="[A-Za-z]", precedes=r"[\d.]+%"),
    Case("a range of dates, times or amounts", "到", follows=_AMOUNT, precedes=r"[-¥￥$]?\d"),
    Case("a range of weekdays", "到", follows="(?:周|星期)[一二三四五六]", precedes="周|星期"),
    Case("a range", "到", "[~〜]", "[0-9一二三四五六七八九十A-Za-z]", "[0-9两二三四五六七八九十A-Za-z]"),
    Case("a rough amount", "约", "[~〜]", follows="^|[(（为是：]", precedes=r"\d"),
    Case("part of a code", "杠", "-", follows=r"\d", precedes=r"\d"),
)


@rule(r"[-~–—〜]|——", needs="-~–—〜")
def dash(token: Token) -> str | None:
    return by_table(_DASHES, token[0], token)


@rule(r"/(?P<unit>[A-Za-zμ㎡]{1,4}[²³]?(?![A-Za-z]))?", needs="/")
def slash(token: Token) -> str | None:
    """In a price or a rate it is 每."""
    if not token.follows(r"[\d一二两三四五六七八九十百千万][^\d/，。]{0,4}|[元米克]|公里|(?<![A-Za-z])(?:km|m|mg)"):
        return None
    if token["unit"]:
        return "每" + PER[token["unit"]] if token["unit"] in PER else None
    return "每" if token.precedes(f"月|{MEASURES}") else None


def _in_a_face(token: Token) -> bool:
    """Whether a symbol is in brackets with only other symbols, as in (≧ω≦)."""
    opened = re.search(r"[(（]([^\d()（）A-Za-z]{0,6})$", token.before)
    closed = re.match(r"([^\d()（）A-Za-z]{0,6})[)）]", token.after)
    rest = opened[1] + closed[1] if opened and closed else ""
    return len(rest) > 1 and not any(map(is_han, rest)) and not re.search("[、，,=+]", rest)


def _compatibility_form(char: str) -> str | None:
    """Circled and Roman numerals, fractions, subscripts, and letters or characters in a frame."""
    plain = unicodedata.normalize("NFKC", char).strip("()")
    if "Ⅰ" <= char <= "ⅿ":
        return ordinal(roman.value(plain))
    if fraction := re.fullmatch(r"(\d+)⁄(\d+)", plain):
        return ordinal(fraction[2]) + "分之" + cardinal(fraction[1])
    if unicodedata.category(char) == "No" and (value := unicodedata.numeric(char, 0.5)).is_integer():
        if plain.isdigit() and char < "①":
            return cardinal(int(value))
        return cardinal(int(value)) + "、" if "①" <= char <= "㊿" else None
    return plain if plain != char and plain.isalpha() and (plain.isascii() or all(map(is_han, plain))) else None


_ITEM = "[是为选和与或及第图表式见如项句点到至按在了的有即]|包[括含]|答案|步骤|条件|序号|编号|选择|例子?"
_SYMBOLS = (
    Case("a zero, as typed in 二○○八年", "零", "[○◯]", follows="[一二三四五六七八九].{0,2}"),
    Case("part of a face", None, when=_in_a_face),
    Case("an item that is spoken of", _compatibility_form, "[①-⒇]", when=lambda t: t.follows(_ITEM) or t.near("[①-⒇]")),
    Case("a note mark, as in 典史⑶", " ", "[①-⒇]", follows=f"[{HAN_RANGES}”》」』]"),
    Case("a root", "根号", "√", precedes=_OPERAND_AHEAD),
    Case("a symbol with one name", _ALWAYS.get, when=lambda t: t[0] in _ALWAYS),
    Case("an arrow", "到", "→", follows=r"[\w%℃]", precedes=r"\w"),
    Case("a blank", "某", "×", when=lambda t: "×" in (t.left, t.right) or t.precedes("[年月日省市县]")),
    Case("a sum", "加", r"\+", when=lambda t: t.follows(r"[\w)）%+²³]") or (t.before and t.right.isalnum())),
    Case("a product", "乘", "[×✕]", follows="[^，：]"),
    Case("a product", "乘", "[*·]", _OPERAND, _OPERAND_AHEAD, when=lambda t: t.near(r"=|\d#\d") or t.left.isdigit()),
    Case("a number sign", "号", "#", when=lambda t: t.left.isdigit()),
    Case("a sharp", "sharp", "#", when=lambda t: t.left in ("C", "F")),
    Case("the dot of an initial", None, r"\.", follows="(?<![A-Za-z0-9])[A-Z]|(?<![A-Za-z])[ei]|Mr|Dr|Ms"),
    Case("a dot in a name", " 点", r"\.", when=lambda t: re.fullmatch("[A-Za-z0-9]{2}", t.left + t.right)),
    Case("a word of Greek", None, "[Ͱ-Ͽµ]", when=lambda t: re.search("[Ͱ-Ͽ]", t.left + t.right)),
    Case("a Greek letter", lambda char: _GREEK[char.lower()], when=lambda t: t[0].lower() in _GREEK),
    Case("another form of something", _compatibility_form),
)


@rule(r"(?s:.)")
def symbol(token: Token) -> str | None:
    """One character that has a name, or 々, which repeats the one before."""
    return token.left if token[0] == "々" and is_han(token.left) else by_table(_SYMBOLS, token[0], token)
