"""Roman numerals that are typed as Latin letters."""

from pinjie.han import is_han

from .numerals import ordinal
from .speech import Token, rule

_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}
_MONARCHS = (
    "路易|亨利|查理|查尔斯|乔治|爱德华|威廉|伊丽莎白|詹姆[斯士]|理查德?|腓力|菲利普|彼得|尼古拉|亚历山大|叶卡捷琳娜|拿破仑"
    "|保罗|本笃|庇护|利奥|约翰|卡洛斯|费利佩|腓特烈|拉美西斯|托勒密|穆罕默德|拉玛|伊凡|古斯塔夫|斐迪南"
)
_NUMBERED = "[期型级类代度卷世章节册篇幕部区段]|阶段|单元"
_LOOKALIKES = ("XX", "XXX", "VI", "IV", "XI")  # a blank to fill in, or an abbreviation
_LAST_WITH_SUFFIX = 10  # 亨利八世, but 路易十四


def value(letters: str) -> int:
    """Of a Roman numeral."""
    values = [_VALUES[letter] for letter in letters.upper()]
    return sum(-this if this < following else this for this, following in zip(values, [*values[1:], 0], strict=True))


@rule(r"(?<![\w.-])(?=[IVXL])(?:XL|L?X{0,3})(?:IX|IV|V?I{0,3})(?![\w'’-])", needs="IVXL")
def numeral(token: Token) -> str | None:
    """A chapter, a monarch, a class or a sequel."""
    written = token[0]
    if not written:
        return None
    speech, is_letter = ordinal(value(written)), len(written) == 1
    if token.follows(_MONARCHS) and written != "L":
        return speech + ("世" if value(written) <= _LAST_WITH_SUFFIX and not token.precedes("世") else "")
    if "L" in written or written in ("XX", "XXX"):
        return speech if token.follows("第") and len(written) > 1 and "L" in written else None
    if token.follows("第") and (not is_letter or token.precedes(_NUMBERED)):
        return speech
    if token.precedes(_NUMBERED):
        return speech if not is_letter or (written == "I" and token.precedes("[期级类度]")) else None
    if token.follows("附录|附件|[卷表图]") and (not is_letter or written == "I"):
        return speech
    return speech if is_han(token.before[-1:]) and not is_letter and written not in _LOOKALIKES else None
