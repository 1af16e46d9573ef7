"""The values of SSML's attributes. Each function raises ValueError with the cause."""

import math
import re
from typing import Any

from pinjie.errors import did_you_mean
from pinjie.utterance import INTONATION_BREAK, NO_BREAK, PHRASE_BREAK, WORD_BREAK

from . import dates
from .codes import SYMBOL_NAMES, telephone_number
from .numerals import NUMBER, cardinal, digits, ordinal
from .script import fold
from .speech import is_han

MAX_BREAK_S = 10
# The break level and the seconds of each strength.
_STRENGTHS = {
    "none": (NO_BREAK, 0.0),
    "x-weak": (WORD_BREAK, 0.05),
    "weak": (PHRASE_BREAK, 0.15),
    "medium": (INTONATION_BREAK, 0.3),
    "strong": (INTONATION_BREAK, 0.6),
    "x-strong": (INTONATION_BREAK, 1.0),
}
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "fast": 1.3, "x-fast": 1.75}
_PITCHES = {"x-low": -6.0, "low": -3.0, "medium": 0.0, "high": 3.0, "x-high": 6.0}
_SILENT_DB = -120.0
_VOLUMES = {"silent": _SILENT_DB, "x-soft": -12.0, "soft": -6.0, "medium": 0.0, "loud": 3.0, "x-loud": 6.0}
_NOMINAL_F0_HZ = 200  # a change in Hz is taken from this pitch, because the text is read before a voice is chosen
_AS_PLAIN_TEXT = ("currency", "unit", "measure", "fraction", "address", "name", "url", "email", "net", "interjection")
_KINDS = ("characters", "spell-out", "verbatim", "digits", "number_digit", "cardinal", "number", "ordinal", "telephone")


def choice(attribute: str, value: str, known: Any) -> None:
    """Check that the value is one of those known."""
    if value not in known:
        raise ValueError(
            f'{attribute}="{value[:40]}" is not one of {", ".join(known)}.{did_you_mean(value[:40], known)}'
        )


def _quantity(attribute: str, value: str, units: tuple[str, ...], examples: str) -> tuple[float, str, bool]:
    """The number, its unit and whether it has a sign."""
    match = re.fullmatch(r"([-+]?)([0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+) ?([a-z%]*)", value.strip().lower())
    if not match or match[3] not in units:
        raise ValueError(f'{attribute}="{value[:40]}" is not understood; write it like {examples}')
    return float(match[1] + match[2]), match[3], bool(match[1])


def pause(attributes: dict[str, str]) -> tuple[int, float]:
    """The level and the seconds of a <break>."""
    strength = attributes.get("strength", "medium")
    choice("strength", strength, _STRENGTHS)
    level, seconds = _STRENGTHS[strength]
    if "time" in attributes:
        number, unit, _ = _quantity("time", attributes["time"], ("s", "ms"), "500ms or 1.5s")
        seconds = number / 1000 if unit == "ms" else number
        if not 0 <= seconds <= MAX_BREAK_S:
            raise ValueError(
                f'time="{attributes["time"][:40]}" is out of range: a break lasts from 0 to {MAX_BREAK_S} s'
            )
        if "strength" not in attributes:
            level = INTONATION_BREAK if seconds >= 0.2 else PHRASE_BREAK if seconds else NO_BREAK
    return level, seconds


def _factor(attribute: str, value: str, factor: float) -> float:
    if factor <= 0:
        raise ValueError(f'{attribute}="{value[:40]}" is out of range: it leaves nothing')
    return factor


def _speed(value: str) -> float:
    if value in _RATES:
        return _RATES[value]
    number, unit, signed = _quantity("rate", value, ("%", ""), "slow, 80%, +20% or 1.2")
    return _factor("rate", value, (number / 100 if unit else number) + signed)


def _semitones(value: str) -> float:
    if value in _PITCHES:
        return _PITCHES[value]
    number, unit, signed = _quantity("pitch", value, ("st", "%", "hz"), "high, +2st, -10% or +20Hz")
    if unit == "st":
        return number
    return 12 * math.log2(_factor("pitch", value, number / (100 if unit == "%" else _NOMINAL_F0_HZ) + signed))


def _decibels(value: str) -> float:
    if value in _VOLUMES:
        return _VOLUMES[value]
    number, unit, signed = _quantity("volume", value, ("db", "%", ""), "loud, -6dB, +20% or 80")
    if unit == "db":
        return number
    return 20 * math.log10(factor) if (factor := number / 100 + signed) > 0 else _SILENT_DB


def prosody(attributes: dict[str, str], outer: dict[str, Any]) -> dict[str, Any]:
    """The marks inside a <prosody>, given those outside it."""
    marks = dict(outer)
    for attribute, key, read, low, high, unit in (
        ("rate", "speed", _speed, 0.25, 4, " times"),
        ("pitch", "pitch", _semitones, -24, 24, " semitones"),
        ("volume", "volume", _decibels, -math.inf, 40, " dB"),
    ):
        if (value := attributes.get(attribute)) == "default":
            marks.pop(key, None)
        elif value is not None:
            marks[key] = marks.get(key, 1) * read(value) if key == "speed" else marks.get(key, 0) + read(value)
            if not low <= marks[key] <= high:
                limits = f"at most {high}" if math.isinf(low) else f"from {low} to {high}"
                raise ValueError(f'{attribute}="{value[:40]}" gives {marks[key]:.3g}{unit}; the limit is {limits}')
    if "contract" in attributes:
        choice("contract", attributes["contract"], ("yes", "no"))
        marks["contract"] = attributes["contract"] == "yes"
    return marks


def spelled(char: str) -> str:
    """The speech for one character that is read by itself, or "" if it is read as in plain text."""
    char = fold(char)
    if char.isascii() and char.isalnum():
        return digits(char) + " "
    return "" if is_han(char) else SYMBOL_NAMES.get(char, "")


def _date(text: str, order: str) -> str | None:
    parts = re.findall("[0-9]+", text)
    if len(parts) == 1 and len(parts[0]) == 8 and order in ("", "ymd"):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    if not order and parts:
        order = ("ymd" if len(parts[0]) == 4 or (len(parts) == 3 and len(parts[2]) < 4) else "mdy")[: len(parts)]
        order = "my" if order == "md" and len(parts[1]) == 4 else order
    if not parts or len(order) != len(parts) or max(map(len, parts)) > 4:
        return None
    fields = dict(zip(order, parts, strict=True))
    return dates.date(fields.get("y", ""), fields.get("m", ""), fields.get("d", ""))


def say_as(attributes: dict[str, str], text: str) -> str | None:
    """The speech for a <say-as>; "" to read it character by character; None to read it as plain text."""
    kind, text = attributes["interpret-as"], fold(text).strip()
    choice("interpret-as", kind, (*_KINDS, "date", "time", "duration", *_AS_PLAIN_TEXT))
    if kind in ("characters", "spell-out", "verbatim", "digits", "number_digit"):
        return ""
    if len(text) > 64:
        return None
    if kind in ("cardinal", "number", "ordinal") and (match := re.fullmatch(f"(-?)({NUMBER})", text, re.ASCII)):
        return "第" + ordinal(match[2]) if kind == "ordinal" else (match[1] and "负") + cardinal(match[2])
    if kind == "telephone" and re.fullmatch(r"[-+()（） .]*[0-9][-0-9()（） .]*", text):
        return telephone_number(text)
    if kind == "date" and re.fullmatch(r"[-0-9/. ]+", text):
        order = re.sub(r"(.)\1+", r"\1", re.sub("[^a-z]", "", attributes.get("format", "").lower()))
        choice("format", order or "ymd", ("ymd", "mdy", "dmy", "ym", "my", "md", "dm", "y", "m", "d"))
        if not (speech := _date(text, order)):
            raise ValueError(f'"{text}" is not a date' + (order and f' in the format "{order}"'))
        return speech
    if kind in ("time", "duration") and (match := re.fullmatch(r"(\d\d?)[:：](\d\d)(?:[:：](\d\d))?", text, re.ASCII)):
        first, second, third = match.groups("")
        if kind == "time":
            return dates.clock(first, second, third)
        in_hours = third or attributes.get("format") == "hm"
        return dates.duration(first, second, third) if in_hours else dates.duration("", first, second)
    return None
