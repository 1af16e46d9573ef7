"""SubRip, as `transcribe` writes it."""

from collections.abc import Iterable
from typing import NamedTuple


class Cue(NamedTuple):
    """One subtitle. Times are seconds."""

    start: float
    end: float
    text: str


def as_subrip(cues: Iterable[Cue]) -> str:
    """The text of an .srt file, in which no cue's text can be taken for a tag or a time."""

    def stamp(seconds: float) -> str:
        minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
        return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02},{milliseconds % 1000:03}"

    wide = str.maketrans("<>{}[]&\n", "＜＞｛｝［］＆ ")
    return "".join(
        f"{n}\n{stamp(cue.start)} --> {stamp(cue.end)}\n{cue.text.translate(wide)}\n\n" for n, cue in enumerate(cues, 1)
    )
