"""The Markdown and tags that shape whole lines, as they turn up in text with no declared format."""

import re
from typing import NamedTuple

from pinjie_documents.units import HIDDEN

_CONTAINERS = r"(?:[ \t]*+(?:>(?![\d=<_])|[-*+](?=[ \t])|•))*+[ \t]*+"
# A row of tildes is as often an ornament, so it opens code only with the name of a language.
_FENCE = re.compile(_CONTAINERS + r"(?:\d+\. +)?(?:(`{3,16})[^`\n]*|(~~~) ?[A-Za-z][\w+#-]*\s*)\n")
_OPENER = rf"<!--|<(speak|{HIDDEN})(?:\s[^<>]*)?(?:>|\s*\Z)|<\?xml\s"
_OPENS_FIRST = re.compile(rf"\s*+(?P<opener>{_OPENER})")
_OPENS_LAST = re.compile(rf"(?P<opener>{_OPENER})\s*\Z")
_DISPLAY = re.compile(r"(?:^\s*+|(?=(?:\$\$|\\\[)\s*\Z))(\$\$|\\\[)(?!\$)(?:(?!\$\$|\\\])[\x00-\x7f])*\n\Z")
_START = re.compile(
    _CONTAINERS + r"(?:\[[ xX]\][ \t]+)?(?:([#＃]{1,6})[ \t\u3000]+|([#＃]{2,6}|[#＃](?=第))(?=[^\x00-\x7f]))?"
)
_RULE = re.compile(r"[-=*_|:+ \t]*[-=*_][-=*_|:+ \t]*\s*")
_ADDRESS = r"(?:<[^<>\n]*>|(?:[a-z]+:|[/#.]|(?=[^\s，。]*(?:/|\.[A-Za-z])))\S*)"
_LINK_DEFINITION = rf"\[[^\]\n^][^\]\n]*\]:[ \t]*{_ADDRESS}(?:\s+[\"'(“].*)?"
# The lines by which the makers of sites open a box, list the headings or import a component.
_DIRECTIVE = (
    r":{3,}[ \t]*(?:\{[^{}\n]*\}|[A-Za-z][\w-]*)?|(?:!!!|\?\?\?\+?) [a-z-]+|\[(?:TOC|toc)\]"
    r"|import .* from [\"'][^\n]*"
)
UNSAID_LINE = re.compile(rf"[ \t>]*(?:{_LINK_DEFINITION}|{_DIRECTIVE})\s*$")
BOX_TITLE = re.compile(r"[ \t]*(?::{3,}[ \t]*|(?:!!!|\?\?\?\+?) )[A-Za-z][A-Za-z-]*(?=[ \[])")
NOTE = re.compile(r"[ \t]*\[\^[^\]\n]+\]:")


class Passage(NamedTuple):
    """The start of something that spans lines."""

    kind: str
    start: int
    inside: int  # where its opener ends
    closer: str  # a pattern
    is_said: bool = False


def hidden_kind(element: str | None) -> str:
    """What to call the content of an element that is not said, or of a comment."""
    return "comments" if not element else "code" if element in ("script", "style", "pre") else "<think> passages"


def passage(unit: str, starts_line: bool) -> Passage | None:
    """The passage that a unit opens and does not close. In the middle of a line, an opener is only mentioned."""
    if starts_line and (fence := _FENCE.fullmatch(unit)):
        return Passage("code", 0, len(unit), (fence[1] or fence[2]) + r"[ \t\r]{0,16}(?:\n|(?=[^\x00-\x7f]))")
    if starts_line and (note := NOTE.match(unit)):
        return Passage("notes", 0, note.end(), r"\n")
    if "<" in unit and (match := (starts_line and _OPENS_FIRST.match(unit)) or _OPENS_LAST.search(unit)):
        element = "speak" if match["opener"].startswith("<?") else match[2]
        closer = f"</{element}>" if element else "-->"
        is_named = element in ("script", "style", "pre") and not unit[match.end() : match.end() + 1].isascii()
        if closer not in unit[match.end("opener") :] and not is_named:
            kind = "SSML" if element == "speak" else hidden_kind(element)
            return Passage(kind, match.start("opener"), match.end("opener"), closer, is_said=kind == "SSML")
    if (
        ("$$" in unit or "\\[" in unit)
        and (match := _DISPLAY.search(unit))
        and unit.count("$$") % 2 == (match[1] == "$$")
    ):
        return Passage("formula", match.start(1), match.end(1), r"\$\$|\\\]|\n\r?\n", is_said=True)
    return None


def line_start(unit: str) -> tuple[int, int, bool, bool]:
    """Of a line's first unit: where its text starts, its level as a heading, whether it is an item and a row."""
    if _RULE.fullmatch(unit) or UNSAID_LINE.match(unit):
        return len(unit), 0, False, False
    if box := BOX_TITLE.match(unit):
        return box.end(), 0, False, False
    start = _START.match(unit)
    assert start is not None
    first = start.end() if start[0].strip() else 0
    is_item = any(marker in start[0] for marker in "-*+•")
    return first, len(start[1] or start[2] or ""), is_item, unit.startswith("|", start.end())
