"""What counts as a Han character."""

import re

__all__ = ["HAN_RANGES", "is_han"]

HAN_RANGES = "〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufad9\U00020000-\U000323af"  # for the brackets of a pattern
_HAN = re.compile(f"[{HAN_RANGES}]")


def is_han(text: str) -> bool:
    """Whether a text starts with a character in `HAN_RANGES`."""
    return "\u4e00" <= text < "\ua000" or bool(_HAN.match(text))  # the first test is only for speed
