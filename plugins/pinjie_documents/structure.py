"""Finds the rows of signs that part scenes."""

import re
from collections.abc import Iterable, Iterator

from pinjie.document import Block

_SIGNS = "-+=*_~#·•—–─━═＋＝＊＃－～﹡"
_ORNAMENTS = "※☆★◇◆○●◎□■△▲▽▼❖✽❀✿⁂§"
_ROW = re.compile(rf"\s*+(?:(?:[{_SIGNS}{_ORNAMENTS}]\s*+){{3,}}+|(?:[{_ORNAMENTS}＊]\s*+)++)")


def is_scene_break(line: str) -> bool:
    """Whether a line is only three or more signs, such as + + + or ===, or an ornament such as ※."""
    return _ROW.fullmatch(line) is not None


class Scenes:
    """Takes the rows out of the blocks of one text, and marks the block after each."""

    def __init__(self) -> None:
        self._has_ended = False

    def __call__(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            if block.follows != "sentence" and is_scene_break(block.text):
                self._has_ended = True
                continue
            if self._has_ended and block.text.strip():
                block.follows, self._has_ended = "scene", False
            yield block
