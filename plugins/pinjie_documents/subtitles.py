"""SubRip and WebVTT, which differ too little for two readers: files of either kind often bear the other's name."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pinjie import PinjieError
from pinjie.document import Block, Document
from pinjie_documents.inline import Cleaner
from pinjie_documents.units import MAX_UNIT
from pinjie_documents.wrapping import join

_CLOCK = r"(?:(\d{1,4})[:：] ?)?(\d{1,2})[:：] ?(\d{1,2})(?:[,.，:] ?(\d{1,3})\d*)?"
_TIMES = re.compile(rf"\ufeff?\s*{_CLOCK}\s*[-–—]{{1,3}} ?>\s*{_CLOCK}(?![\w:])")
_KARAOKE = r"<\d[\d:.]*>"
# Styles in braces from ASS, WebVTT's spans and times, notes of music, and the dash before a speaker's turn.
_STYLES = re.compile(
    rf"\{{(?:\\|[yY]:)[^{{}}]*\}}|</?(?:[cvibu]|lang)(?:[. \t][^<>]*)?>|{_KARAOKE}|[♪♫♬♩]|\\[Nnh](?![a-z])"
    r"|^\s*(?P<turn>[-–—－](?![\d—])|>>|&gt;&gt;)"
)
_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s++([^<>]*[^\s<>])")
_NOT_A_CUE = ("NOTE", "STYLE", "REGION")


class _Cue(NamedTuple):
    time: tuple[float, float]
    lines: list[tuple[int, str]]  # each with its place


def _seconds(hours: str, minutes: str, seconds: str, fraction: str) -> float:
    return int(hours or 0) * 3600 + int(minutes) * 60 + int(seconds) + float(f"0.{fraction}0")


def _cues(text: str, name: str) -> Iterator[_Cue]:
    """Lines belong to the last times above them, so a blank line too many or too few does no harm."""
    is_vtt = text.lstrip("\ufeff \n").startswith("WEBVTT")
    cue: _Cue | None = None
    follows_blank = starts_group = in_note = False  # of the line before: whether it was the first after a blank one
    for number, line in enumerate(re.finditer(r"[^\r\n]*(?:\r\n?|\n|\Z)", text), 1):
        written = line[0].rstrip()
        if times := _TIMES.match(written):
            if cue:
                is_label = cue.lines and (cue.lines[-1][1].strip("\ufeff ").isdigit() or (is_vtt and starts_group))
                yield _Cue(cue.time, cue.lines[:-1] if is_label and not follows_blank and not in_note else cue.lines)
            cue, in_note = _Cue((_seconds(*times.groups("")[:4]), _seconds(*times.groups("")[4:])), []), False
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
    return all(char < "\u2e80" for char in line) and len(re.findall("[A-Za-z]+", _STYLES.sub("", line))) > 0


def _is_bilingual(cue: _Cue) -> bool:
    return len({_is_translation(line) for _, line in cue.lines}) == 2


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
    """A block for each cue. Where most cues are in two languages, only the Chinese is said."""
    cues, left_out = list(_cues(text, name)), set[str]()
    if not cues and text.strip() and not text.lstrip("\ufeff \n").startswith("WEBVTT"):
        raise PinjieError(f"{name} has no subtitles: no line is like 00:00:01,000 --> 00:00:03,200")
    is_bilingual = sum(map(_is_bilingual, cues)) > max(len(cues) / 2, 1)
    # Captions that are made from speech scroll, so each cue shows the line before it again.
    scrolls, last_said = bool(re.search(_KARAOKE + "<c>", text)), ""
    blocks = []
    for cue in cues:
        block = Block()
        block.cue = cue.time
        block.speaker = next((voice[1] for _, line in cue.lines if (voice := _VOICE.search(line))), "")
        drops_translation = is_bilingual and _is_bilingual(cue)
        for place, written in cue.lines:
            if drops_translation and _is_translation(written):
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
