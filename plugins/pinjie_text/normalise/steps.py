"""What SSML is made into: runs of text that know their place in the source, breaks, and ends of sentences."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from pinjie.utterance import NO_BREAK, Utterance

from .markup import Text
from .pinyin import set_reading
from .reader import Reader

Place = Callable[[int, int], tuple[int, int]]


@dataclass(slots=True)
class Run:
    """Text to read, with `say` if not in the usual way."""

    text: str
    place: Place
    marks: dict[str, Any]
    say: Callable[[Reader], None] | None = None

    def begin(self, reader: Reader) -> None:
        reader.begin(self.place, lambda _: self.marks)


@dataclass(slots=True)
class Prose:
    """Text to read in one go, though tags may stand anywhere in it, as in <emphasis>20</emphasis>%."""

    written: Text = field(default_factory=Text)
    marks: list[dict[str, Any]] = field(default_factory=list)  # of each character
    say = None

    @property
    def text(self) -> str:
        return "".join(self.written.chars)

    def add(self, text: str, starts: Iterable[int], ends: Iterable[int], marks: dict[str, Any]) -> None:
        written, first = self.written, len(self.written.chars)
        written.chars += text
        written.starts += starts
        written.ends += ends
        self.marks += [marks] * len(text)
        if first and text.startswith(("儿", "兒")):  # erhua joins only the syllable that its span touches
            written.starts[first] = written.ends[first - 1]

    def begin(self, reader: Reader) -> None:
        reader.begin(of_each(self.written), self.marks.__getitem__)


Step = Run | Prose | Callable[[Reader], None]


def of_each(text: Text, first: int = 0) -> Place:
    """Each character has its own span, from that of index `first` on."""
    return lambda start, end: (text.starts[first + start], text.ends[first + end - 1])


def of_whole(start: int, end: int) -> Place:
    """Every character has this span."""
    return lambda *_: (start, end)


def add_break(level: int, seconds: float, reader: Reader) -> None:
    if not reader.sentences.syllables:
        reader.sentences.lead += seconds
        return
    marks = reader.sentences.syllables[-1].marks
    marks["pause"] = marks.get("pause", 0.0) + seconds
    reader.sentences.raise_break(level)
    if level == NO_BREAK:
        marks["break"] = NO_BREAK


def end_sentence(reader: Reader) -> None:
    reader.sentences.close()


def end_paragraph(reader: Reader) -> None:
    reader.sentences.close()
    reader.sentences.next_follows = "paragraph"


def say_characters(groups: list[str], readings: list[str], reader: Reader) -> None:
    at = 0
    for group, reading in zip(groups, readings, strict=True):
        syllable = reader.syllable(group, at, at + len(group))
        set_reading(syllable, reading, "SSML phoneme")
        reader.sentences.add([syllable], [group])
        at += len(group)


def follow(steps: list[Step], reader: Reader) -> Iterator[Utterance]:
    """Take each step. The reader keeps the last sentence."""
    texts = ["", *(step.text if isinstance(step, Run | Prose) else "" for step in steps), ""]
    for n, step in enumerate(steps):
        if not isinstance(step, Run | Prose):
            step(reader)
            continue
        step.begin(reader)
        if step.say:
            step.say(reader)
        else:
            yield from reader.read(texts[n + 1], before=texts[n], after=texts[n + 2])
        yield from reader.sentences.take()
