"""The order in which the rules are tried. The first that matches and does not decline reads the token."""

from . import codes, dates, faces, quantities, roman, sports, symbols
from .speech import Token

_DIGIT, _LETTER, _SIGN, _OTHER = 1, 2, 4, 8  # what a token may start with
_RULES = (
    (codes.web_address, _DIGIT | _LETTER),
    (codes.card, _DIGIT),
    (codes.plate, _LETTER),
    (codes.mixed, _DIGIT | _LETTER),
    (faces.plain_face, _DIGIT | _LETTER | _SIGN | _OTHER),
    (faces.bracketed_face, _LETTER | _OTHER),
    (quantities.long_digits, _DIGIT),
    (dates.named_republic_date, _DIGIT),
    (dates.season, _DIGIT),
    (dates.year_first, _DIGIT),
    (dates.year_last, _DIGIT),
    (dates.short_year, _DIGIT),
    (codes.telephone, _DIGIT | _SIGN | _OTHER),
    (quantities.grouped, _DIGIT),
    (codes.dotted, _DIGIT),
    (dates.year_and_month, _DIGIT),
    (dates.month_and_year, _DIGIT),
    (dates.month_and_day, _DIGIT),
    (dates.named_day, _DIGIT),
    (dates.time, _DIGIT),
    (dates.hour_of_day, _DIGIT),
    (dates.era, _DIGIT),
    (codes.serial, _DIGIT),
    (codes.floor, _DIGIT),
    (sports.race_time, _DIGIT),
    (sports.minute_of_play, _DIGIT),
    (sports.sides, _DIGIT),
    (symbols.dash, _SIGN | _OTHER),
    (quantities.money, _LETTER | _SIGN | _OTHER),
    (quantities.years, _DIGIT),
    (quantities.pair, _DIGIT | _SIGN),
    (quantities.ratio, _DIGIT),
    (quantities.fraction, _DIGIT | _SIGN),
    (quantities.scientific, _DIGIT | _SIGN),
    (quantities.english_ordinal, _DIGIT),
    (quantities.money_after, _DIGIT | _SIGN),
    (quantities.two_units, _DIGIT),
    (quantities.short_sum, _DIGIT),
    (quantities.height, _DIGIT),
    (quantities.measure, _DIGIT | _SIGN),
    (quantities.scaled, _DIGIT),
    (quantities.list_number, _DIGIT),
    (quantities.number, _DIGIT | _SIGN),
    (quantities.bare_decimal, _OTHER),
    (roman.numeral, _LETTER),
    (symbols.abbreviation, _LETTER),
    (symbols.word, _LETTER),
    (symbols.power, _OTHER),
    (symbols.comparison, _OTHER),
    (symbols.slash, _OTHER),
    (symbols.symbol, _LETTER | _SIGN | _OTHER),
)
_BY_REGION = {"cn": _RULES, "tw": ((dates.republic_date, _DIGIT), (dates.republic_year, _DIGIT), *_RULES)}
_AHEAD = 32


def find(text: str, at: int, region: str) -> tuple[str, int] | None:
    """The speech for the token that starts at `at`, and where the token ends. None if nothing there is spoken."""
    char = text[at]
    start = _DIGIT if "0" <= char <= "9" else _LETTER if char.isalpha() else _SIGN if char in "-+±" else _OTHER
    ahead = set(text[at : at + _AHEAD])
    for rule, starts in _BY_REGION[region]:
        if not start & starts or (rule.needs and rule.needs.isdisjoint(ahead)):
            continue
        if (match := rule.regex.match(text, at)) and (speech := rule.read(Token(match))):
            return speech, match.end()
    return None
