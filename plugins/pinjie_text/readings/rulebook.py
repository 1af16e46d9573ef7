"""Ordered G2P rules, and the file that holds them.

A rule is a line such as `长 zhang3>chang2 place=alone word-1=很|太`: a character, the reading to change and the new
one, then conditions that must all hold. A line such as `@very 很|太` names a set of values. `#` starts a comment.
"""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from pinjie import PinjieError
from pinjie.errors import did_you_mean
from pinjie.phonology import canonical
from pinjie.textfile import read_text
from pinjie_text.readings.context import FEATURES, Context, classes
from pinjie_text.readings.initial import ERHUA

FORMAT = "# pinjie g2p rules 1"


class Condition(NamedTuple):
    """A feature, and the values of which it must have one or, if it is negated, none."""

    feature: str
    values: frozenset[str]
    negated: bool


class Rule(NamedTuple):
    """One transformation."""

    sources: frozenset[str]
    target: str
    conditions: tuple[Condition, ...]
    reason: str


class _Line(NamedTuple):
    text: str
    file: str
    number: int
    sets: dict[str, str]  # those of its file


def _reading(written: str) -> str:
    return written if written == ERHUA else canonical(written)


def _condition(field: str, sets: dict[str, str]) -> Condition:
    name, _, written = field.partition("=")
    feature = name.removesuffix("!")
    if feature not in FEATURES:
        raise ValueError(f'no condition is called "{feature}".{did_you_mean(feature, FEATURES)}')
    if not written:
        raise ValueError(f'the condition "{feature}" needs a value, such as {feature}=X')
    values = written.split("|")
    for named in [value for value in values if value.startswith("@")]:
        if named not in sets:
            raise ValueError(f'no set is called "{named}".{did_you_mean(named, sets)}')
        values += sets[named].split("|")
    if "-like" in feature:  # any member stands for its class
        values = [classes().get(value, value) for value in values]
    return Condition(feature, frozenset(values), negated=name != feature)


def _parse(line: _Line) -> Rule:
    char, *fields = line.text.split()
    sources, arrow, target = "".join(fields[:1]).partition(">")
    if len(char) != 1 or not arrow:
        raise ValueError('a rule starts with a character and a change, such as "长 zhang3>chang2"')
    conditions = [_condition(field, line.sets) for field in fields[1:]]
    shown = " ".join(field if len(field) < 32 else field[:24].rpartition("|")[0] + "|…" for field in fields)
    reason = f"rule {line.file}:{line.number}: {char} {shown}"
    return Rule(frozenset(map(_reading, sources.split("|"))), _reading(target), tuple(conditions), reason)


class Rulebook:
    """The rules of some files, in order. Those for a character are parsed when it is first met."""

    def __init__(self) -> None:
        self.lines: dict[str, list[_Line]] = {}
        self._parsed: dict[str, list[Rule]] = {}

    def add(self, path: Path, check: bool = True) -> None:
        """Append a file's rules. With `check`, a mistake in any of them is reported now."""
        lines, name = read_text(path).split("\n"), path.name
        if next((line for line in lines if line.strip()), "").split() != FORMAT.split():
            raise PinjieError(f'{path}:1: not a file of G2P rules that this Pinjie reads, which starts "{FORMAT}"')
        sets: dict[str, str] = {}
        for number, written in enumerate(lines, 1):
            text = written.partition("#")[0].strip()
            if text.startswith("@"):
                set_name, *values = text.split()
                sets[set_name] = "|".join(values)
            elif text:
                line = _Line(text, name, number, sets)
                if check:
                    try:
                        _parse(line)
                    except ValueError as error:
                        raise PinjieError(f"{path}:{number}: {error}") from error
                self.lines.setdefault(text[0], []).append(line)

    def apply(self, context: Context, at: int, reading: str) -> tuple[str, str]:
        """The reading of a character after each of its rules in turn, and the last rule that changed it."""
        char = context.chars[at]
        rules = self._parsed.get(char)
        if rules is None:
            rules = self._parsed[char] = [_parse(line) for line in self.lines.get(char, ())]
        reason = ""
        known: dict[str, Collection[str]] = {}
        for sources, target, conditions, why in rules:
            if reading in sources:
                for name, values, negated in conditions:
                    found = known.get(name)
                    if found is None:
                        found = known[name] = FEATURES[name](context, at)
                    if values.isdisjoint(found) != negated:
                        break
                else:
                    reading, reason = target, why
        return reading, reason
