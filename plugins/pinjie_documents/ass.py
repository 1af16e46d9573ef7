"""ASS subtitles, and SSA, their forerunner."""

import re
from collections.abc import Iterator

from pinjie import PinjieError
from pinjie.document import Document
from pinjie_documents.subtitles import BLANK, CLOCK, Cue, seconds, spoken

_EVENT = re.compile(r"^[^\S\n]*(?:(?P<section>\[.*\])|(?P<kind>Format|Dialogue)[^\S\n]*:(?P<fields>.*))", re.M | re.I)
_USUAL_FIELDS = "layer,start,end,style,name,marginl,marginr,marginv,effect,text"
# Between \p1 and \p0, letters and numbers draw a shape.
_DRAWING = r"\{(?=[^{}]*\\p[1-9])[^{}]*+\}(?:[^{]|\{(?![^{}]*\\p0))*+"
_UNSAID = re.compile(rf"{_DRAWING}|\{{[^{{}}]*+\}}|\\h")
_LINE = re.compile(r"\\[Nn]|((?:(?!\\[Nn]).)++)")


def _lines(text: str, place: int) -> list[tuple[int, str]]:
    """The lines of an event's text, with its overrides and drawings blanked out."""
    masked = _UNSAID.sub(lambda unsaid: BLANK * len(unsaid[0]), text.rstrip())
    return [(place + line.start(), line[0]) for line in _LINE.finditer(masked) if line[1]]


def _cues(text: str, name: str) -> Iterator[Cue]:
    names, in_events = _USUAL_FIELDS.split(","), True
    for event in _EVENT.finditer(text):
        if event["section"]:
            in_events = event["section"].lower() == "[events]"
        elif event["kind"].lower() == "format":
            names = "".join(event["fields"].lower().split()).split(",") if in_events else names
        else:
            values = event["fields"].split(",", len(names) - 1)
            fields = dict(zip(names, map(str.strip, values), strict=False))
            start, end = (re.fullmatch(CLOCK, fields.get(key, "")) for key in ("start", "end"))
            if not start or not end or len(values) < len(names):
                number = text.count("\n", 0, event.start()) + 1
                raise PinjieError(
                    f"{name}:{number}: cannot read this line. It needs the {len(names)} fields that Format names, "
                    "with times like 0:00:01.00"
                )
            lines = _lines(values[-1], event.end() - len(values[-1]))
            speaker = fields.get("name") or fields.get("actor", "")
            yield Cue((seconds(*start.groups("")), seconds(*end.groups(""))), lines, speaker)


def read(text: str, name: str) -> Document:
    """A block for each line of dialogue. Layers that show the same words at the same time are said once."""
    cues: dict[tuple[tuple[float, float], str], Cue] = {}
    for cue in _cues(text, name):
        cues.setdefault((cue.time, "".join(line for _, line in cue.lines).replace(BLANK, "")), cue)
    if not cues and text.strip():
        raise PinjieError(f"{name} has no subtitles: no line starts with Dialogue:")
    return spoken(text, list(cues.values()))
