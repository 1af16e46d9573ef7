"""LRC lyrics, in which a line is shown until the next."""

import re
from bisect import bisect_right
from operator import itemgetter

from pinjie import PinjieError
from pinjie.document import Document
from pinjie_documents.limits import MAX_MB, LimitError
from pinjie_documents.subtitles import Cue, seconds, spoken

_STAMP = re.compile(r"\[ ?(?:(\d{1,2}):(?=\d\d:\d\d\.))?(\d{1,4})[:：](\d{1,2})(?:[.:,](\d{1,3}))? ?\][ \t]*")
_LINE = re.compile(rf"(?:^|(?<=[\r\n]))[\ufeff \t]*(?P<stamps>(?:{_STAMP.pattern})*+)(?P<words>[^\r\n]*)")
_TAG = re.compile(r"\[([A-Za-z#]+)[ \t]*[:：]([^\]\r\n]*)\]")
_NO_LYRICS = re.compile(rf'{_TAG.pattern}|\{{"')  # NetEase writes the credits in JSON
_MOST_LINES = 1_000_000
_LAST_LINE_S, _CHARACTER_S = 3.0, 0.4  # the time of a line that nothing follows: at least, and for each character


def _timed(text: str, name: str) -> list[tuple[float, re.Match[str]]]:
    """Each time, with its line. A chorus has several, and a line with none has those of the line above."""
    timed, times = [], [0.0]
    for line in _LINE.finditer(text):
        times = [seconds(*stamp.groups("")) for stamp in _STAMP.finditer(line["stamps"])] or times
        if line["stamps"] or (line["words"].strip() and not _NO_LYRICS.match(line["words"])):
            timed += [(at, line) for at in times]
        if len(timed) > _MOST_LINES:
            raise LimitError(f"{name} has more than {_MOST_LINES:,} lines with its repeats, the limit for its format")
    return timed


def _written_out(timed: list[tuple[float, re.Match[str]]], name: str) -> str:
    """The lines as they are sung, with one time each."""
    if sum(line.end() - line.start("words") for _, line in timed) > MAX_MB << 20:
        raise LimitError(f"{name} is larger than {MAX_MB} MB with its repeats, the limit for its format")
    ordered = sorted(timed, key=itemgetter(0))
    return "".join(f"[{int(at // 60):02}:{at % 60:06.3f}]{line['words']}\n" for at, line in ordered)


def read(text: str, name: str) -> Document:
    """A block for each line. Where lines repeat or are out of order, the source is the lyrics written out in order."""
    tags = {key.lower(): value.strip() for key, value in _TAG.findall(text)}
    timed = _timed(text, name)
    if text.strip() and not any(line["stamps"] for _, line in timed):
        raise PinjieError(f"{name} has no lyrics: no line starts like [00:01.00]. For plain text, give --format text")
    times = [at for at, _ in timed]
    if times != sorted(times) or len({line.start() for _, line in timed}) < len(timed):
        timed, times = _timed(text := _written_out(timed, name), name), sorted(times)
    early = int(tags["offset"]) / 1000 if re.fullmatch(r"[-+]?\d{1,7}", tags.get("offset", "")) else 0
    cues: list[Cue] = []
    for at, line in timed:
        following = bisect_right(times, at)
        end = times[following] if following < len(times) else at + max(_LAST_LINE_S, _CHARACTER_S * len(line["words"]))
        if line["stamps"] or not cues:
            cues.append(Cue((max(at - early, 0), max(end - early, 0)), []))
        cues[-1].lines.append((line.start("words"), line["words"].rstrip()))
    document = spoken(text, cues)
    document.title, document.author = tags.get("ti", ""), tags.get("ar", "")
    return document
