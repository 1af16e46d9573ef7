"""SSML. The whole document is checked and made into steps before the first is read."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from pinjie.errors import did_you_mean
from pinjie.utterance import NO_BREAK, Utterance

from . import attributes
from .markup import Element, Text, error_at, parse
from .pinyin import group_characters, parse_readings, set_reading
from .reader import Reader
from .script import HAN, fold, simplify

# Each element's attributes. The first is required where the element holds only text.
_ELEMENTS = {
    "speak": ("version",),
    "p": (),
    "s": (),
    "break": ("time", "strength"),
    "phoneme": ("ph", "alphabet"),
    "say-as": ("interpret-as", "format", "detail"),
    "sub": ("alias",),
    "prosody": ("rate", "pitch", "volume", "contract", "contour", "range", "duration"),
}
# The rest of the standard. Their text is read, or for the second group is not meant to be.
_IGNORED = ("voice", "emphasis", "lang", "audio", "mark", "w", "token", "lookup", "lexicon")
_UNSPOKEN = ("desc", "meta", "metadata")
_MAX_TOKEN = 200  # characters of <sub> or <phoneme>, which every one of their syllables carries

Place = Callable[[int, int], tuple[int, int]]


@dataclass(slots=True)
class _Run:
    """Text to read, with `say` if not in the usual way."""

    text: str
    place: Place
    marks: dict[str, Any]
    say: Callable[[Reader], None] | None = None


def _each(text: Text, first: int = 0) -> Place:
    return lambda start, end: (text.starts[first + start], text.ends[first + end - 1])


def _whole(start: int, end: int) -> Place:
    return lambda *_: (start, end)


def _break(level: int, seconds: float, reader: Reader) -> None:
    if not reader.sentences.syllables:
        reader.sentences.lead += seconds
        return
    marks = reader.sentences.syllables[-1].marks
    marks["pause"] = marks.get("pause", 0.0) + seconds
    reader.sentences.raise_break(level)
    if level == NO_BREAK:
        marks["break"] = NO_BREAK


def _close(reader: Reader) -> None:
    reader.sentences.close()


def _say_characters(groups: list[str], readings: list[str], reader: Reader) -> None:
    at = 0
    for group, reading in zip(groups, readings, strict=True):
        syllable = reader.syllable(group, at, at + len(group))
        set_reading(syllable, reading, "SSML phoneme")
        reader.sentences.add([syllable], [group])
        at += len(group)


class _Plan:
    """The steps of a document."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.steps: list[_Run | Callable[[Reader], None]] = []
        self.ignored: dict[str, None] = {}

    def add(self, node: Element | Text, marks: dict[str, Any]) -> None:
        if isinstance(node, Text):
            # A line break in the source is only white space, and beside a tag it is only layout.
            written = "".join(node.chars)
            kept = written.strip()
            first = len(written) - len(written.lstrip())
            if "\n" not in written[:first] or kept[:1].isascii():
                kept, first = written[:first] + kept, 0
            if "\n" not in (tail := written[first + len(kept) :]) or kept[-1:].isascii():
                kept += tail
            if kept.strip() or "\n" not in kept:
                self.steps.append(_Run(kept.replace("\n", " "), _each(node, first), marks))
            return
        try:
            inside = self._open(node, marks)
        except ValueError as error:
            raise error_at(self.source, node.start, f"<{node.name[:40]}>: {error}") from None
        if inside is not None:
            for child in node.children:
                self.add(child, inside)
        if node.name in ("p", "s"):
            self.steps.append(_close)

    def _open(self, element: Element, marks: dict[str, Any]) -> dict[str, Any] | None:
        """Plan an element's own steps. Returns the marks for its children, or None if they are dealt with."""
        name, given = element.name, element.attributes
        if name in _UNSPOKEN:
            return None
        if name in _IGNORED or ":" in name:
            self.ignored[f"<{name[:40]}>"] = None
            return marks
        if name not in _ELEMENTS:
            raise ValueError(f"SSML has no such element.{did_you_mean(name[:40], _ELEMENTS)}")
        for key in given:
            if key not in _ELEMENTS[name] and ":" not in key and key != "xmlns" and name != "speak":
                raise ValueError(f'it has no attribute "{key[:40]}".{did_you_mean(key[:40], _ELEMENTS[name])}')
            if key in ("contour", "range", "duration"):
                self.ignored[f"<prosody {key}>"] = None
        if name in ("phoneme", "say-as", "sub"):
            self._leaf(element, marks)
            return None
        if name == "break":
            self.steps.append(partial(_break, *attributes.pause(given)))
        elif name in ("p", "s"):
            self.steps.append(_close)
        return attributes.prosody(given, marks) if name == "prosody" else marks

    def _leaf(self, element: Element, marks: dict[str, Any]) -> None:
        if (required := _ELEMENTS[element.name][0]) not in element.attributes:
            raise ValueError(f'it needs the attribute "{required}"')
        text = Text()
        for child in element.children:
            if isinstance(child, Element):
                raise ValueError(f"it may hold only text, not <{child.name[:40]}>")
            text = child
        written = re.sub(r"\s", " ", "".join(text.chars))
        first, written = len(written) - len(written.lstrip()), written.strip()
        each = _each(text, first)
        whole = _whole(*each(0, len(written))) if written else _whole(element.start, element.start + 1)
        if element.name == "say-as":
            self.steps += self._say_as(element, written, each, whole, marks)
        elif element.name == "sub":
            start = whole(0, 0)[0]
            place = whole if len(written) <= _MAX_TOKEN else _whole(start, start + _MAX_TOKEN)
            self.steps.append(_Run(element.attributes["alias"], place, marks))
        else:
            self.steps.append(self._phoneme(element, written, each, whole, marks))

    def _say_as(
        self, element: Element, written: str, each: Place, whole: Place, marks: dict[str, Any]
    ) -> Iterable[_Run]:
        speech = attributes.say_as(element.attributes, written)
        if speech is None:
            return [_Run(written, each, marks)]
        if self.steps and isinstance(last := self.steps[-1], _Run) and last.text.endswith("第"):
            speech = speech.removeprefix("第")
        if speech:
            return [_Run(written, whole, marks, partial(Reader.say, speech=speech, start=0, end=1))]
        return [
            _Run(
                char, _whole(*each(n, n + 1)), marks, partial(Reader.say, speech=name, start=0, end=1) if name else None
            )
            for n, (char, name) in enumerate(zip(written, map(attributes.spelled, written), strict=True))
        ]

    def _phoneme(self, element: Element, written: str, each: Place, whole: Place, marks: dict[str, Any]) -> _Run:
        attributes.choice("alphabet", element.attributes.get("alphabet", "pinyin"), ("sapi", "py", "pinyin"))
        readings = parse_readings(element.attributes["ph"])
        chars = simplify(fold(written))
        if not HAN.fullmatch(chars):
            if len(chars) > _MAX_TOKEN:
                raise ValueError(f"it may hold at most {_MAX_TOKEN} characters, unless all are Chinese")
            text = chars or " ".join(readings)
            return _Run(text, whole, marks, lambda reader: reader.say_pinyin(text, readings, "SSML phoneme", 0, 1))
        groups = group_characters(chars, readings)
        if "".join(groups) != chars:
            raise ValueError(
                f'ph has {len(readings)} syllable(s) for the {len(chars)} character(s) of "{written[:20]}"'
            )
        return _Run(chars, each, marks, partial(_say_characters, groups, readings))


def read(source: str, reader: Reader) -> Iterator[Utterance]:
    """Read a document with `reader`, which keeps the last sentence."""
    root = parse(source)
    if root.name != "speak":
        raise error_at(source, root.start, f"the outermost element must be <speak>, not <{root.name[:40]}>")
    plan = _Plan(source)
    plan.add(root, {})
    if plan.ignored:
        reader.warn("ssml", f"ignored SSML's {', '.join(list(plan.ignored)[:8])}; any text inside is read as usual")
    texts = ["", *(step.text if isinstance(step, _Run) else "" for step in plan.steps), ""]
    for n, step in enumerate(plan.steps):
        if not isinstance(step, _Run):
            step(reader)
            continue
        reader.begin(step.place, step.marks)
        if step.say:
            step.say(reader)
        else:
            yield from reader.read(step.text, before=texts[n], after=texts[n + 2])
        yield from reader.sentences.take()
