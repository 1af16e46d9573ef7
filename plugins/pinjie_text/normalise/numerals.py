"""Numbers as Chinese numerals."""

from .speech import GROUP, ONE

NUMBER = r"(?:\d{1,3}(?:,\d{3}){1,5}(?!\d)|\d{1,16}(?!\d))(?:\.\d{1,24})?"
MAX_DIGITS = 16  # 万亿 is the largest unit in common use; longer numbers are read digit by digit

_NAMES = f"零{ONE}二三四五六七八九"
_DIGITS = str.maketrans("0123456789.", _NAMES + "点")
_DIALLED = str.maketrans("0123456789", _NAMES.replace(ONE, "幺"))


def digits(written: str) -> str:
    """Digit by digit, as in a year."""
    return written.translate(_DIGITS)


def dialled(written: str) -> str:
    """Digit by digit with 幺 for 1, as in a telephone number. A long run is said in groups of three or four."""
    if len(written) > 6:
        first = 3 if len(written) % 4 in (1, 2, 3) else 4
        return dialled(written[:first]) + GROUP + dialled(written[first:])
    return written.translate(_DIALLED)


def _spell(value: int, leading: bool) -> str:
    """`leading` is whether nothing is said before this part."""
    for size, unit in ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十")):
        if value < size:
            continue
        count, rest = divmod(value, size)
        if count == 1:
            head = "一" if size > 10 else "" if leading else ONE
        elif count == 2 and (size > 100 or (size == 100 and leading and not rest)):
            head = "两"
        else:
            head = _spell(count, leading)
        if not rest:
            return head + unit
        return head + unit + ("零" if rest < size // 10 else "") + _spell(rest, False)
    return _NAMES[value]


def cardinal(written: str | int) -> str:
    """An integer or a decimal, which may have thousands separators."""
    whole, point, fraction = str(written).replace(",", "").partition(".")
    if len(whole) > MAX_DIGITS:
        return digits(whole + point + fraction)
    return _spell(int(whole or 0), True) + digits(point + fraction)


def count(written: str | int) -> str:
    """A number before a measure word, where 2 is 两 and 一 changes its tone."""
    return {"1": "一", "2": "两"}.get(str(written)) or cardinal(written)


def ordinal(written: str | int) -> str:
    """A number after 第, which has no 两."""
    return cardinal(written).replace("两", "二")
