"""Writes when each syllable is spoken: JSON, subtitles or a TextGrid."""

import html
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from pinjie import Syllable
from pinjie.contracts import TimingWriter
from pinjie.document import Block
from pinjie.output import writer_for
from pinjie.utterance import Word, words
from pinjie_output.subtitles import Cue, cues, time_of

# SRT and LRC have no escapes, so what players would take for tags, notes or times is written in full width.
_WIDE_IN_SRT = str.maketrans("<>{}[]\\\n", "＜＞｛｝［］＼ ")
_WIDE_IN_LRC = str.maketrans("<>[]", "＜＞［］")


def write(path: Path, syllables: Sequence[Syllable], text: str | Block, duration: float) -> None:
    """Write the timings of the syllables that `text` gave, in the format of the path's extension."""
    shown = Block(text, ssml="<speak" in text) if isinstance(text, str) else text
    writer_for(path, TimingWriter).write(path, syllables, shown, duration)


@dataclass
class Json:
    """Each syllable and word with its place in the text and its times, and SSML's marks."""

    def write(self, path: Path, syllables: Sequence[Syllable], shown: Block, duration: float) -> None:
        rows = ",\n".join(json.dumps(s.as_json(), ensure_ascii=False) for s in syllables)
        whole = ",\n".join(json.dumps(_word(word), ensure_ascii=False) for word in words(syllables))
        marks = [
            {"name": name, "time": round(time_of(syllable)[edge], 3)}
            for syllable in syllables
            for edge, key in enumerate(("bookmarks", "bookmarks_after"))
            for name in syllable.marks.get(key, ())
        ]
        more = f', "marks": {json.dumps(marks, ensure_ascii=False)}' if marks else ""
        path.write_text(
            f'{{"syllables": [\n{rows}\n], "words": [\n{whole}\n]{more}}}\n', encoding="utf-8", errors="replace"
        )


def _word(word: Word) -> dict[str, object]:
    spoken = " ".join(syllable.spoken for syllable in word.syllables)
    time = [round(seconds, 3) for seconds in word.time or ()]
    return {"text": word.text, "start": word.start, "end": word.end, "spoken": spoken, "time": time}


@dataclass
class Srt:
    """SubRip subtitles."""

    def write(self, path: Path, syllables: Sequence[Syllable], shown: Block, duration: float) -> None:
        path.write_text(self.text(cues(syllables, shown, duration)), encoding="utf-8", errors="replace")

    def text(self, cues: Iterable[Cue]) -> str:
        return "\n".join(
            f"{n}\n{_clock(start, ',')} --> {_clock(end, ',')}\n{_plain_in_srt(text)}\n"
            for n, (start, end, text) in enumerate(cues, 1)
        )


class Vtt(Srt):
    """WebVTT subtitles."""

    def text(self, cues: Iterable[Cue]) -> str:
        rows = (
            f"{_clock(start, '.')} --> {_clock(end, '.')}\n{html.escape(text, False)}\n" for start, end, text in cues
        )
        return "\n".join(["WEBVTT\n", *rows])


class Lrc(Srt):
    """Lyrics. A line has no end: it stays until the next."""

    def text(self, cues: Iterable[Cue]) -> str:
        lines = ((round(start * 100), text.translate(_WIDE_IN_LRC)) for start, _, text in cues)
        return "".join(f"[{cs // 6000:02}:{cs // 100 % 60:02}.{cs % 100:02}]{text}\n" for cs, text in lines)


def _plain_in_srt(text: str) -> str:
    has_entities = html.unescape(text) != text
    return (text.replace("&", "＆") if has_entities else text).translate(_WIDE_IN_SRT)


def _clock(seconds: float, point: str) -> str:
    ms = round(seconds * 1000)
    return f"{ms // 3600000:02}:{ms // 60000 % 60:02}:{ms // 1000 % 60:02}{point}{ms % 1000:03}"


@dataclass
class TextGrid:
    """For Praat, with the tiers `syllables`, `characters` and `words`."""

    def write(self, path: Path, syllables: Sequence[Syllable], shown: Block, duration: float) -> None:
        from praatio import textgrid

        heard, end = [], 0.0
        for syllable in sorted(syllables, key=time_of):  # dubbed cues may overlap, and intervals may not
            start, stop = (max(round(time, 4), end) for time in time_of(syllable))
            heard.append((start, end := stop, syllable))
        end = max(end, duration)
        grid = textgrid.Textgrid(0, end)
        for tier, field in (("syllables", "spoken"), ("characters", "char")):
            intervals = [(a, b, getattr(s, field)) for a, b, s in heard if a < b]
            grid.addTier(textgrid.IntervalTier(tier, intervals, 0, end))
        times = {id(syllable): (start, stop) for start, stop, syllable in heard}
        whole = words([syllable for *_, syllable in heard])
        spans = [(times[id(w.syllables[0])][0], times[id(w.syllables[-1])][1], w.text) for w in whole]
        grid.addTier(textgrid.IntervalTier("words", [span for span in spans if span[0] < span[1]], 0, end))
        grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
