"""SubRip and WebVTT, which differ too little for two readers: files of either kind often bear the other's name."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pinjie import PinjieError
from pinjie.document import Block, Document
from pinjie_documents.inline import Cleaner
from pinjie_documents.units import MAX_UNIT
from pinjie_documents.wrapping import join

CLOCK = r"(?:(\d{1,4})[:：] ?)?(\d{1,2})[:：] ?(\d{1,2})(?:[,.，:] ?(\d{1,3})\d*)?"
_TIMES = re.compile(rf"\ufeff?\s*{CLOCK}\s*[-–—]{{1,3}} ?>\s*{CLOCK}(?![\w:])")
BLANK = "\0"  # stands in a cue for each character that is not said, so that the others keep their places
_KARAOKE = r"<\d[\d:.]*>"
# Styles in braces from ASS, WebVTT's spans and times, notes of music, the dash before a turn, and LRC's times.
_STYLES = re.compile(
    rf"\{{(?:\\|[yY]:)[^{{}}]*\}}|</?(?:[cvibu]|lang)(?:[. \t][^<>]*)?>|{_KARAOKE}|[♪♫♬♩]|\\[Nnh](?![a-z])"
    r"|^[\s\0]*(?P<turn>[-–—－](?![\d—])|>>|&gt;&gt;)|\0+|\[\d+:\d\d\.\d+\]"
)
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s++([^<>]*[^\s<>])")
_NOT_A_CUE = ("NOTE", "STYLE", "REGION")


class Cue(NamedTuple):
    """What is shown for a time, in any format of subtitles."""

    time: tuple[float, float]
    lines: list[tuple[int, str]]  # each with its place
    speaker: str = ""


def seconds(hours: str, minutes: str, whole: str, fraction: str) -> float:
    """The time that the groups of `CLOCK` give."""
    return int(hours or 0) * 3600 + int(minutes) * 60 + int(whole) + float(f"0.{fraction}0")


def _cues(text: str, name: str) -> Iterator[Cue]:
    """Lines belong to the last times above them, so a blank line too many or too few does no harm."""
    is_vtt = text.lstrip("\ufeff \n").startswith("WEBVTT")
    cue: Cue | None = None
    follows_blank = starts_group = in_note = False  # of the line before: whether it was the first after a blank one
    # A file that was converted for Windows twice ends every line twice.
    ends = 1 if re.search(r"[^\r\n](?:\r\n?+|\n)[^\r\n]", text) else 2
    for number, line in enumerate(re.finditer(rf"[^\r\n]*(?:\r\n?|\n|\Z){{1,{ends}}}", text), 1):
        written = line[0].rstrip()
        if times := _TIMES.match(written):
            if cue:
                is_label = cue.lines and (cue.lines[-1][1].strip("\ufeff ").isdigit() or (is_vtt and starts_group))
                yield Cue(cue.time, cue.lines[:-1] if is_label and not follows_blank and not in_note else cue.lines)
            cue, in_note = Cue((seconds(*times.groups("")[:4]), seconds(*times.groups("")[4:])), []), False
        elif re.fullmatch(r"[\w:.,， ]{0,20}\d\s*-->[ -~]*", written, re.A):
            raise PinjieError(
                f"{name}:{number}: cannot read these times. Write them like 00:00:01,000 --> 00:00:03,200"
            )
        elif is_vtt and follows_blank and written.startswith(_NOT_A_CUE):
            in_note = True
        elif not written:
            in_note = False
        elif cue and not in_note:
            cue.lines.append((line.start(), written))
        starts_group, follows_blank = follows_blank, not written
    if cue:
        yield cue


def _is_translation(line: str) -> bool:
    """Whether a line is in Latin letters, or is Japanese or Korean."""
    words = _STYLES.sub("", line)
    is_latin = all(char < "\u2e80" for char in words) and re.search("[A-Za-z]", words)
    return bool(is_latin or re.search("[ぁ-ゖァ-ヺ가-힣].*[ぁ-ゖァ-ヺ가-힣]", words))


def _bilingual(cues: list[Cue]) -> list[bool]:
    """Which cues are shown in two languages, if most are. The second may have a cue of its own, at the same time."""
    kinds = [frozenset(_is_translation(line) for _, line in cue.lines if line.strip(BLANK)) for cue in cues]
    alone = {(cue.time, *kind) for cue, kind in zip(cues, kinds, strict=True) if len(kind) == 1}
    found = [len(k) == 2 or {(c.time, True), (c.time, False)} <= alone for c, k in zip(cues, kinds, strict=True)]
    return found if sum(found) > max(len(cues) / 2, 1) else [False] * len(cues)


def _line(written: str, place: int, left_out: set[str]) -> tuple[Block, bool]:
    """A line without its styles, and whether another speaker starts it."""
    block, at, is_turn = Block(), 0, False
    for style in (*_STYLES.finditer(written), None):
        end = style.start() if style else len(written)
        for start in range(at, end, MAX_UNIT):
            Cleaner(block, left_out).add(written[start : min(start + MAX_UNIT, end)], place + start)
        if style:
            at, is_turn = style.end(), is_turn or bool(style["turn"]) or style[0].startswith("<v")
    return block, is_turn


def read(text: str, name: str) -> Document:
    cues = list(_cues(text, name))
    if not cues and text.strip() and not text.lstrip("\ufeff \n").startswith("WEBVTT"):
        raise PinjieError(f"{name} has no subtitles: no line is like 00:00:01,000 --> 00:00:03,200")
    return spoken(text, cues)


def spoken(text: str, cues: list[Cue]) -> Document:
    """A block for each cue of a source. Where most cues are in two languages, only the Chinese is said."""
    left_out: set[str] = set()
    # Captions that are made from speech scroll, so each cue shows the line before it again.
    scrolls, last_said = bool(re.search(_KARAOKE + "<c>", text)), ""
    blocks = []
    for cue, is_bilingual in zip(cues, _bilingual(cues), strict=True):
        block = Block()
        block.cue = cue.time
        block.speaker = next((voice[1] for _, line in cue.lines if (voice := _VOICE.search(line))), cue.speaker)
        for place, written in cue.lines:
            if is_bilingual and _is_translation(written):
                left_out.add("lines in the other language")
                continue
            line, is_turn = _line(written, place, left_out)
            if not line.text.strip() or (scrolls and line.text.strip() == last_said):
                continue
            if is_turn and block:
                block.add("\n", block.end, block.end)
            join(block, line)
            last_said = line.text.strip()
        if block:
            blocks.append(block)
    return Document(text, blocks, left_out)
