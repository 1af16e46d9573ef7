"""What a rule is, and the notation of what it returns.

A rule returns speech: Han characters, Latin words, ONE, GROUP, and " " for the break between two words.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

ONE = "壹"  # an 一 that keeps tone 1
GROUP = "|"  # a phrase break, as between the groups of a telephone number
APART = "\x1f"  # stands between a run of SSML and its context, so that no token crosses it


def table(entries: str) -> dict[str, str]:
    """A mapping from entries like "kg,KG=千克", which white space separates."""
    pairs = (entry.rsplit("=", 1) for entry in entries.split())
    return {key: value for keys, value in pairs for key in keys.split(",")}


# The polyphones that rules write, each of which they use in one sense.
READINGS = table(
    """
    分=fen1 乘=cheng2 的=de5 大=da4 度=du4 卡=ka3 转=zhuan4 号=hao4 尺=chi3 约=yue1 杠=gang4 伽=ga1 阿=a1 艾=ai4
    摩=mo2 角=jiao3 正=zheng4 行=xing2 勒=le4 缪=miu4 为=wei4
    """
)


class Token:
    """A rule's match, with the text around it. A group that took no part is ""."""

    __slots__ = ("after", "before", "left", "match", "right")

    def __init__(self, match: re.Match[str]) -> None:
        self.match = match
        start, end = match.span()
        self.before = match.string[max(start - 20, 0) : start].replace(APART, "").rstrip()
        self.after = match.string[end : end + 16].replace(APART, "").lstrip()
        # The characters that touch the token, or "".
        self.left, self.right = match.string[start - 1 : start].strip(APART), match.string[end : end + 1].strip(APART)

    def __getitem__(self, group: int | str) -> str:
        return self.match[group] or ""

    def follows(self, pattern: str) -> bool:
        """Whether the text before the token ends with this."""
        return bool(re.search(f"(?:{pattern})$", self.before))

    def precedes(self, pattern: str) -> bool:
        """Whether the text after the token starts with this."""
        return bool(re.match(pattern, self.after))

    def earlier(self, pattern: str) -> bool:
        """Whether this is anywhere in the last few dozen characters, even in another clause."""
        return bool(re.search(pattern, self.match.string[max(self.match.start() - 60, 0) : self.match.start()]))

    def near(self, pattern: str) -> bool:
        """Whether this is anywhere in the few characters on either side, within the clause."""
        return bool(re.search(pattern, f"{self.before.rpartition('，')[2]}#{self.after.partition('，')[0]}"))


@dataclass
class Rule:
    """A pattern, and the function that reads a match or declines it with None."""

    pattern: str
    needs: frozenset[str]  # the pattern is compiled and tried only where one of these characters lies just ahead
    read: Callable[[Token], str | None]

    @cached_property
    def regex(self) -> re.Pattern[str]:
        return re.compile(self.pattern, re.ASCII)


def rule(pattern: str, needs: str = "") -> Callable[[Callable[[Token], str | None]], Rule]:
    """Make a function a rule."""
    return lambda read: Rule(pattern, frozenset(needs), read)


class Case(NamedTuple):
    """A row of an ordered table: what a token is, how it is then said, and the conditions, which must all hold."""

    name: str
    say: Callable[[str], str | None] | str | None  # None leaves the token to later rules
    written: str = "(?s:.*)"
    follows: str = ""
    precedes: str = ""
    near: str = ""
    when: Callable[[Token], object] = bool


def by_table(cases: Iterable[Case], written: str, token: Token) -> str | None:
    """What the first case that holds makes of `written`, which is the token or a part of it."""
    for _, say, pattern, follows, precedes, near, when in cases:
        fits = re.fullmatch(pattern, written) and token.precedes(precedes) and (not follows or token.follows(follows))
        if fits and (not near or token.near(near)) and when(token):
            return say(written) if callable(say) else say
    return None
