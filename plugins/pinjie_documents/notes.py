"""The marks that point to notes, where only their shape and place show what they are."""

import re

# 〔1〕 and （注1）, which can be nothing else, wherever they stand
NAMED_MARK = r"(?<=[^\x00-\x7f\s])(?:〔\d{1,3}〕|[（(〔【［][注註] ?(?:\d{1,3}|[一二三四五六七八九十]{1,3})[)）〕】］])"
CITATION = r"(?:\[[1-9]\d{0,2}(?:[-–,，] ?\d{1,3})*\])+"
# All that the raised text or the link of a mark may hold
RAISED_MARK = re.compile(r"\s*(?:[\[(（〔【]\s*[注註]?\s*\w{0,4}\s*[\])）〕】]|[注註]?\s*\d{1,3}|[①-⒛*†‡注註]+)\s*")
# After these, a number in brackets is part of the sentence.
_NAMES_BRACKETS = ("文献", "见", "区间", "数组", "列表", "为", "是", "于", "在", "第", "按", "式", "图", "表", "下标")
_MARK = re.compile(rf"{NAMED_MARK}|{CITATION}|(?<=[。！？”」』])(?:[①-⒇]|\d{{1,2}})\s*\Z")


def takes_mark(before: str) -> bool:
    """Whether a number in brackets after this text points to a note."""
    before = before.rstrip()
    return not before[-1:].isascii() and not before.endswith(_NAMES_BRACKETS)


def marks_in(paragraph: str) -> list[tuple[int, int]]:
    """The spans of the marks in text that has no markup left."""
    found = _MARK.finditer(paragraph)
    return [mark.span() for mark in found if takes_mark(paragraph[max(mark.start() - 4, 0) : mark.start()])]
