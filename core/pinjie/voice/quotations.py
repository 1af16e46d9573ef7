"""Tells what is said between quotation marks from a quoted term or title.

Nothing past the end of a sentence is looked at, so text that arrives in pieces is judged as it is whole.
"""

import re

from pinjie.document import Block

_CLOSERS = {"“": "”", "‘": "’", "「": "」", "『": "』", "﹁": "﹂", "﹃": "﹄", "｢": "｣", "〝": "〞〟", "《": "》"}
_CLOSERS |= {'"': '"”', "＂": "＂"}
_MARK = re.compile(f"[{''.join([*_CLOSERS, *_CLOSERS.values()])}]")
_FILLER = "\0"  # in place of what only looks like a mark: an apostrophe, or one in a tag of SSML
_BEFORE, _AHEAD = 16, 400  # characters that are looked at
_DEEPEST = 8  # quotations inside each other
_UNOPENED = 4  # paragraphs that speech may run on with no mark of their own. Then its closer is taken to be missing

_SAYS = (
    "(?:(?<![所据據听聽小传傳学學来來如虽雖是话話])[说說]|(?<![知报報味街频頻渠轨軌通一])道|(?<![学學访訪顾顧疑])[问問]"
    "|[喊嚷吼骂罵答曰]|[大惊驚尖]叫|嘀咕|嘟囔)(?:[着著]|了?一?[声聲句])?"
)
_INTRODUCED = re.compile(rf"{_SAYS}[：:，,]?$|^\w{{1,4}}[：:]$")
_ATTRIBUTED = re.compile(rf"[，,]?\w{{0,12}}{_SAYS}(?:[，,。：:]|$)")
_NAMED = re.compile(
    r"(?:所[谓謂]的?|[叫称稱][做作为為]|[名题題][为為叫是]|[名题題]叫做|[写寫印刻标標贴貼][着著有]|标题|標題)[：:]?$"
)
_ENDS_A_CLAUSE = tuple("。！？!?.，,…—～~；")


def _is_speech(before: str, opener: str, ahead: str) -> bool:
    """`before` is the end of the paragraph up to an opening mark, and `ahead` is what follows that."""
    if opener == "《" or _NAMED.search(before):
        return False
    sentence = re.split("[。！？!?\n]", ahead, maxsplit=1)[0]
    inside, *rest = re.split(f"[{_CLOSERS[opener]}]", sentence, maxsplit=1)
    if not rest or opener in inside:
        return True
    after = rest[0].strip()
    if inside.endswith(_ENDS_A_CLAUSE):
        return not after.startswith("的")  # as in “嘀——”的一声
    if _INTRODUCED.search(before):
        return not re.match(r"[\w、]", after)
    starts_sentence = not before or before.endswith(tuple("。！？!?”」"))
    return starts_sentence and bool(_ATTRIBUTED.match(after) or not (after or before))


class Quotations:
    """Follows the blocks of one text."""

    def __init__(self) -> None:
        self._open: list[str] = []  # the marks, from the outermost
        self._is_speech = False  # of the outermost
        self._before = ""
        self._unopened = 0

    def __call__(self, block: Block) -> bytearray:
        """For each character, whether it is in speech."""
        text = re.sub("(?<=[A-Za-z])’(?=[A-Za-z])", _FILLER, block.text)
        if block.ssml:
            text = re.sub("<[^<>]*>", lambda tag: _FILLER * len(tag[0]), text)
            text = text.replace("&quot;", '"'.ljust(len("&quot;"), _FILLER))
        if block.follows != "sentence" and text.strip():
            self._start_paragraph(block, _visible(text[:_AHEAD])[:1])
        said, at = bytearray(), 0
        for mark in _MARK.finditer(text):
            said += self._pass(text[at : mark.start()])
            self._take(mark[0], text[mark.end() : mark.end() + _AHEAD].replace(_FILLER, ""))
            at = mark.start()
        said += self._pass(text[at:])
        return bytearray(len(text)) if block.is_heading else said

    def _start_paragraph(self, block: Block, first: str) -> None:
        self._before, self._unopened = "", self._unopened + 1
        has_ended = not self._is_speech or block.follows == "scene" or block.is_heading or self._unopened > _UNOPENED
        self._open = [] if has_ended or first in self._open[:1] else self._open[:1]

    def _pass(self, text: str) -> bytes:
        self._before = (self._before + _visible(text))[-_BEFORE:]
        return bytes([bool(self._open) and self._is_speech]) * len(text)

    def _take(self, mark: str, ahead: str) -> None:
        closed = [n for n, opener in enumerate(self._open) if mark in _CLOSERS[opener]]
        if closed:
            del self._open[closed[-1] :]
        elif self._open == [mark] and self._before.endswith(tuple("。！？…")):  # a closer, typed the wrong way round
            self._open.clear()
        elif mark in _CLOSERS and not (mark == '"' and self._before[-1:].isdigit()) and len(self._open) < _DEEPEST:
            if self._open == [mark] and self._unopened:  # the last one was never closed
                self._open.clear()
            if not self._open:
                self._is_speech, self._unopened = _is_speech(self._before, mark, ahead), 0
            self._open.append(mark)


def _visible(text: str) -> str:
    return "".join(text.replace(_FILLER, "").split())
