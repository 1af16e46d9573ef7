"""The utterance: one structure that each stage of the frontend adds to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pinjie.marks import MarksField

__all__ = [
    "INTONATION_BREAK",
    "NO_BREAK",
    "PHRASE_BREAK",
    "PITCH_POINTS",
    "SENTENCE_BREAK",
    "WORD_BREAK",
    "Prosody",
    "Syllable",
    "Utterance",
    "Word",
    "usual_pauses",
    "words",
]

NO_BREAK, WORD_BREAK, PHRASE_BREAK, INTONATION_BREAK, SENTENCE_BREAK = range(5)

PITCH_POINTS = 8
"""A pitch contour has this many points, evenly spread from the start of a syllable's final to its end."""

_DIGITS, _MEASURES = frozenset("零一二三四五六七八九"), frozenset("年月日号")  # which a segmenter may cut anywhere
PAUSE_S = {"、": 0.14, "，": 0.22, "：": 0.28, "；": 0.32, "…": 0.4, "—": 0.3}
_OTHER_PAUSE_S, SENTENCE_PAUSE_S = 0.12, 0.45


@dataclass
class Syllable:
    """One spoken syllable. The comments name the stage that fills each field."""

    # Normaliser. `text` is the input from `start` to `end`, in code points; syllables of one token share a span.
    text: str
    start: int
    end: int
    char: str  # what is read, in Simplified characters: "两" for "2", "点儿" with erhua
    punctuation: str = ""  # the marks between this syllable and the next
    # Segmenter.
    word: str = ""  # the lexical word that holds this syllable
    word_end: bool = True
    pos: str = ""  # the word's part of speech, in jieba's tags
    frequency: float = 0.0  # of the word, in occurrences per million words; 0 if it is unknown
    # G2P. A reading that the normaliser has set is final.
    lexical: str = ""  # "hao3": tone 5 is neutral, v is ü, erhua is "dianr3"
    reason: str = ""  # the rule or entry that decided the reading
    alternatives: tuple[str, ...] = ()  # a polyphone's other readings, which an aligner may prefer
    # Boundaries: the break that follows, from NO_BREAK to SENTENCE_BREAK.
    break_level: int = NO_BREAK
    # Sandhi.
    spoken: str = ""
    # Mark-up from SSML or a lexicon. It may be set to any dict, and is read as `Marks`.
    marks: MarksField = MarksField()  # noqa: RUF009 (a descriptor, which gives each syllable its own)
    # Core, once it is spoken: seconds from the start of the whole input.
    time: tuple[float, float] | None = None

    def as_json(self) -> dict[str, Any]:
        """The fields that `read --json` and `--timings` write."""
        fields = {
            "text": self.text,
            "start": self.start,
            "end": self.end,
            "lexical": self.lexical,
            "spoken": self.spoken,
            "break": self.break_level,
        }
        return fields if self.time is None else {**fields, "time": [round(t, 3) for t in self.time]}


@dataclass(slots=True)
class Prosody:
    """How to say each syllable, for any speaker. Each array has a row for each syllable."""

    duration: np.ndarray  # seconds
    pitch: np.ndarray  # (syllables, PITCH_POINTS), semitones from the speaker's median
    energy: np.ndarray  # dB from a plain syllable
    pause: np.ndarray  # seconds of silence after the syllable
    initial: np.ndarray | None = None  # the share of the duration that goes to the initial; None leaves it to the unit
    data: list[Any] | None = field(default=None, repr=False)  # for a plugin's own costs and transforms

    def __getitem__(self, rows: slice) -> "Prosody":
        initial = None if self.initial is None else self.initial[rows]
        data = None if self.data is None else self.data[rows]
        return Prosody(self.duration[rows], self.pitch[rows], self.energy[rows], self.pause[rows], initial, data)


@dataclass(slots=True)
class Utterance:
    """A sentence, or one phrase of it."""

    syllables: list[Syllable]
    normalized: str = ""  # the text as it is read, with its punctuation
    prosody: Prosody | None = None
    lead: float = 0.0  # seconds of silence before the first syllable
    follows: str = "sentence"  # or the "start", a "paragraph", a "heading" or a "scene", whose pause it then takes


class Word(NamedTuple):
    """Syllables that make one word. A number as it was written, with its measure, is one: 2024年."""

    text: str
    start: int
    end: int
    time: tuple[float, float] | None
    syllables: list[Syllable]


def words(syllables: Sequence[Syllable]) -> list[Word]:
    """The words that these syllables make."""
    groups: list[list[Syllable]] = []
    for syllable in syllables:
        if groups and _continues(groups[-1][-1], syllable):
            groups[-1].append(syllable)
        else:
            groups.append([syllable])
    found = []
    for group in groups:
        first, last, written = group[0], group[-1], {syllable.start: syllable.text for syllable in group}
        time = first.time and last.time and (first.time[0], last.time[1])
        found.append(Word("".join(written.values()), first.start, last.end, time, group))
    return found


def _continues(last: Syllable, syllable: Syllable) -> bool:
    if not last.word_end or last.start <= syllable.start < last.end:
        return True
    if last.punctuation or last.break_level >= INTONATION_BREAK:
        return False
    is_number = last.char in _DIGITS or last.text.isdigit()
    return is_number and (syllable.char in _MEASURES or (syllable.char in _DIGITS and not last.text.isascii()))


def usual_pauses(syllables: Sequence[Syllable]) -> np.ndarray:
    """Seconds of silence after each syllable, by its break and its punctuation."""
    pauses = np.zeros(len(syllables))
    for n, syllable in enumerate(syllables):
        if syllable.break_level == SENTENCE_BREAK:
            pauses[n] = SENTENCE_PAUSE_S
        elif syllable.break_level >= INTONATION_BREAK:
            pauses[n] = max(PAUSE_S.get(mark, _OTHER_PAUSE_S) for mark in syllable.punctuation or " ")
    return pauses
