"""SSML. The whole document is checked and made into steps before the first is read."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from pinjie.errors import did_you_mean
from pinjie.utterance import Utterance
from pinjie_text.quoting import brief

from . import attributes, spelling
from .markup import Element, Text, error_at, parse
from .pinyin import group_characters
from .reader import Reader
from .script import HAN, fold, simplify
from .speakers import speaker
from .steps import (
    Place,
    Prose,
    Run,
    Step,
    add_break,
    end_paragraph,
    end_sentence,
    follow,
    of_each,
    of_whole,
    say_characters,
)

# Each element's attributes. The first is required where the element holds only text.
_ELEMENTS = {
    "speak": ("version",),
    "p": (),
    "s": (),
    "break": ("time", "strength"),
    "phoneme": ("ph", "alphabet"),
    "say-as": ("interpret-as", "format", "detail"),
    "sub": ("alias",),
    "prosody": ("rate", "pitch", "volume", "contract"),
    "voice": ("name", "gender"),
    "mark": ("name",),
    "bookmark": ("mark",),
}
# The rest of the standard, and of other services' SSML. The text of the first group is read as if they were not there,
# that of the second apart from its neighbours, and that of the third is not meant to be read.
_INVISIBLE = ("emphasis", "lang", "lookup", "lexicon")
_IGNORED = ("audio", "w", "token", "soundEvent", "par", "seq", "media", "math", "emotion")
_UNSPOKEN = ("desc", "meta", "metadata")
# Attributes that ask for nothing which Pinjie could do differently.
_IDLE = ("xmlns", "onlangfailure", "type", "language")
_ENDS = {"p": end_paragraph, "s": end_sentence}
_AZURE_NAMESPACE = "www.w3.org/2001/mstts"
_AZURE_VOICE = re.compile(r"[a-z]{2,3}-[A-Za-z]{2,4}-[\w:-]*Neural|Microsoft ")
_MAX_TOKEN = 200  # characters of <sub> or <phoneme>, which every one of their syllables carries
_MAX_NOTES = 8  # in the one warning


def _is_azure(element: Element) -> bool:
    """Whether a document names Azure's namespace or one of its voices."""
    given = element.attributes
    if element.name.startswith("mstts:") or any(_AZURE_NAMESPACE in value for value in given.values()):
        return True
    if element.name == "voice" and _AZURE_VOICE.match(given.get("name", "")):
        return True
    return any(isinstance(child, Element) and _is_azure(child) for child in element.children)


class _Plan:
    """The steps of a source."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.steps: list[Step] = []
        self.bookmarks: deque[tuple[int, str]] = deque()  # each with its place
        self._ignored: dict[str, None] = {}
        self._notes: dict[str, None] = {}
        self._azure = False
        self._in_math = 0
        self._apart = False  # the next text does not go on with the last
        for part in parse(source):
            if isinstance(part, slice):
                if source[part].strip() or "\n" in source[part]:
                    starts = range(part.start, part.stop)
                    self._prose().add(source[part], starts, (start + 1 for start in starts), {})
            elif part.name != "speak":
                raise error_at(source, part.start, f"the outermost element must be <speak>, not <{brief(part.name)}>")
            else:
                self._azure = _is_azure(part)
                self._add(part, {})

    def warning(self) -> str:
        ignored = ", ".join(list(self._ignored)[:_MAX_NOTES])
        notes = [f"in SSML, {note}" for note in list(self._notes)[:_MAX_NOTES]]
        return "; ".join([f"ignored SSML's {ignored}; any text inside is read as usual"] * bool(ignored) + notes)

    def _warn(self, note: str) -> None:
        self._notes[note] = None

    def _prose(self) -> Prose:
        if self._apart or not self.steps or not isinstance(prose := self.steps[-1], Prose):
            self.steps.append(prose := Prose())
        self._apart = False
        return prose

    def _add_text(self, node: Text, marks: dict[str, Any]) -> None:
        # A line break in the source is only white space, and beside a tag it is only layout.
        written = "".join(node.chars)
        kept = written.strip()
        first = len(written) - len(written.lstrip())
        if "\n" not in written[:first] or kept[:1].isascii():
            kept, first = written[:first] + kept, 0
        if "\n" not in (tail := written[first + len(kept) :]) or kept[-1:].isascii():
            kept += tail
        if kept.strip() or "\n" not in kept:
            part = slice(first, first + len(kept))
            self._prose().add(kept.replace("\n", " "), node.starts[part], node.ends[part], marks)
        else:
            self._apart = True

    def _add(self, node: Element | Text, marks: dict[str, Any]) -> None:
        if isinstance(node, Text):
            self._add_text(node, marks)
            return
        try:
            inside = self._open(node, marks)
        except ValueError as error:
            raise error_at(self.source, node.start, f"<{brief(node.name)}>: {error}") from None
        stands_apart = node.name in (*_IGNORED, "speak", "voice")
        self._apart |= stands_apart
        self._in_math += node.name == "math"
        for child in node.children if inside is not None else ():
            self._add(child, inside or {})
        self._in_math -= node.name == "math"
        self._apart |= stands_apart
        if node.name in _ENDS:
            self.steps.append(_ENDS[node.name])

    def _open(self, element: Element, marks: dict[str, Any]) -> dict[str, Any] | None:
        """Plan an element's own steps. Returns the marks for its children, or None if they are dealt with."""
        name, given = element.name, element.attributes
        if name in _UNSPOKEN:
            return None
        if self._in_math:
            return marks
        if name in _INVISIBLE or name in _IGNORED or ":" in name:
            self._ignored[f"<{brief(name)}>"] = None
            return marks
        if name not in _ELEMENTS:
            raise ValueError(
                f"SSML has no such element.{did_you_mean(brief(name), (*_ELEMENTS, *_INVISIBLE, *_IGNORED))}"
            )
        for key in given:
            if key not in _ELEMENTS[name] and ":" not in key and key not in _IDLE:
                if name != "speak" and attributes.is_misspelt(key, _ELEMENTS[name]):
                    raise ValueError(f'it has no attribute "{brief(key)}".{did_you_mean(brief(key), _ELEMENTS[name])}')
                self._ignored[f"<{name} {brief(key)}>"] = None
        if name in ("mark", "bookmark"):
            self.bookmarks.append((element.start, given.get(_ELEMENTS[name][0], "")))
        if name in ("phoneme", "say-as", "sub"):
            self._leaf(element, marks)
            return None
        if name == "break":
            self.steps.append(partial(add_break, *attributes.pause(given)))
        elif name in _ENDS:
            self.steps.append(_ENDS[name])
        elif name == "voice":
            return self._voice(given, marks)
        return attributes.prosody(given, marks, self._azure, self._warn) if name == "prosody" else marks

    def _voice(self, given: dict[str, str], marks: dict[str, Any]) -> dict[str, Any]:
        if asked := speaker(given):
            return marks | {"voice": asked}
        if "name" in given:
            self._warn(f'no voice is called "{brief(given["name"])}", so the voice stays as it is')
        return marks

    def _leaf(self, element: Element, marks: dict[str, Any]) -> None:
        if (required := _ELEMENTS[element.name][0]) not in element.attributes:
            raise ValueError(f'it needs the attribute "{required}"')
        text = Text()
        for child in element.children:
            if isinstance(child, Element):
                raise ValueError(f"it may hold only text, not <{brief(child.name)}>")
            text = child
        written = re.sub(r"\s", " ", "".join(text.chars))
        first, written = len(written) - len(written.lstrip()), written.strip()
        each = of_each(text, first)
        blank = (text.starts[0], text.ends[-1]) if text.chars else (element.start, element.start + 1)
        whole = of_whole(*(each(0, len(written)) if written else blank))
        if element.name == "say-as":
            self.steps += self._say_as(element, written, each, whole, marks)
        elif element.name == "sub":
            start = whole(0, 0)[0]
            place = whole if len(written) <= _MAX_TOKEN else of_whole(start, start + _MAX_TOKEN)
            self.steps.append(Run(element.attributes["alias"], place, marks))
        else:
            self.steps.append(self._phoneme(element, written, each, whole, marks))

    def _say_as(
        self, element: Element, written: str, each: Place, whole: Place, marks: dict[str, Any]
    ) -> Iterable[Run]:
        kind = element.attributes["interpret-as"]
        if kind in attributes.SPELLED or kind in attributes.DIGITS:
            # White space only parts the characters, unless it is all that there is.
            say = spelling.say_name if kind in attributes.SPELLED else spelling.say_digit
            runs = [Run(c, of_whole(*each(n, n + 1)), marks, partial(say, c)) for n, c in enumerate(written)]
            return runs or [Run(" ", whole, marks, spelling.say_space)] * bool(
                element.children and say is spelling.say_name
            )
        speech = attributes.say_as(element.attributes, written, self._warn)
        if not speech:
            return [Run(written, each, marks)]
        if self.steps and isinstance(last := self.steps[-1], Run | Prose) and last.text.endswith("第"):
            speech = speech.removeprefix("第")
        return [Run(written, whole, marks, partial(Reader.say, speech=speech, start=0, end=1))]

    def _phoneme(self, element: Element, written: str, each: Place, whole: Place, marks: dict[str, Any]) -> Run:
        if (readings := attributes.readings(element.attributes, written, self._warn)) is None:
            return Run(written, each, marks)
        chars = simplify(fold(written))
        if not HAN.fullmatch(chars):
            if len(chars) > _MAX_TOKEN:
                raise ValueError(f"it may hold at most {_MAX_TOKEN} characters, unless all are Chinese")
            text = chars or " ".join(readings)
            return Run(text, whole, marks, lambda reader: reader.say_pinyin(text, readings, "SSML phoneme", 0, 1))
        groups = group_characters(chars, readings)
        if "".join(groups) != chars:
            raise ValueError(
                f'ph has {len(readings)} syllable(s) for the {len(chars)} character(s) of "{written[:20]}"'
            )
        return Run(chars, each, marks, partial(say_characters, groups, readings))


def _sentences(plan: _Plan, reader: Reader) -> Iterator[Utterance]:
    yield from follow(plan.steps, reader)
    if syllables := reader.sentences.syllables:
        after = [name for at, name in plan.bookmarks if at > syllables[-1].start]
        syllables[-1].marks.update({"bookmarks_after": after} if after else {})
    yield from reader.sentences.finish()


def read(source: str, reader: Reader) -> Iterator[Utterance]:
    """Read SSML, and any plain text around it. A <mark> goes to the syllable after it, or else to the last."""
    plan = _Plan(source)
    if warning := plan.warning():
        reader.warn("ssml", warning)
    for utterance in _sentences(plan, reader):
        for syllable in utterance.syllables:
            while plan.bookmarks and plan.bookmarks[0][0] <= syllable.start:
                syllable.marks.setdefault("bookmarks", []).append(plan.bookmarks.popleft()[1])
        yield utterance
