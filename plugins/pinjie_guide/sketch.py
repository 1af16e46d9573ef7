"""A sketch: the frames that the guide draws for a sentence, which its prosody, cost and transform all read."""

import functools
import weakref
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pinjie import Bank, Frames, PinjieError, Syllable, Utterance
from pinjie.frames import ENVELOPE_HZ
from pinjie.phonology import parse, split
from pinjie.signal import envelopes
from pinjie.utterance import INTONATION_BREAK
from pinjie_guide import model, network
from pinjie_guide.inputs import STRIDE, Line, frame_inputs, syllable_inputs
from pinjie_guide.model import Guide
from pinjie_guide.network import ENVELOPE, NOISE, PITCH, VOICING

_EASY_SYLLABLE_S = 0.234  # every speaker is brought to this pace, about 4.2 syllables a second
_CONTRAST = 1.55  # a prediction has blunt formants; about 1 gives each cepstral coefficient its recorded spread
_VOICELESS_CONTRAST = 0.5  # of what voiced frames get
_NO_RUMBLE_DB = np.interp(ENVELOPE_HZ, [0, 100, 300], [-30, -15, 0]).astype(np.float32)  # for voiceless frames
_CRISPNESS, _CRISP_ROWS = 0.15, 3  # its movements are blunt too: each row is moved away from those so far to each side
_SHORTEST = np.array([2, 10])  # frames of an initial and of a final
_RECENT_LINES = 16  # enough for one phrase in each thread that speaks


class Sketch(NamedTuple):
    """Times are in 5 ms frames, with no pauses between the syllables."""

    times: np.ndarray  # (syllables, 3): where each starts, has its final and ends
    rows: np.ndarray  # (frames / STRIDE, OUTPUTS): envelope in dB, root of the noise share, semitones and voicing

    def nearest(self, times: np.ndarray) -> np.ndarray:
        """The rows nearest to these times."""
        return self.rows.take((times / STRIDE + 0.5).astype(np.intp), axis=0, mode="clip")

    def column_at(self, column: int, times: np.ndarray) -> np.ndarray:
        """One column, interpolated."""
        return np.interp(times / STRIDE, np.arange(len(self.rows)), self.rows[:, column])

    def at(self, times: np.ndarray) -> np.ndarray:
        """(len(times), OUTPUTS), interpolated."""
        places = times / STRIDE
        below = places.astype(np.intp)
        rows, step = self.rows.take(below, axis=0, mode="clip"), self.rows.take(below + 1, axis=0, mode="clip")
        step -= rows
        step *= (places - below).astype(np.float32)[:, None]
        rows += step
        return rows

    def frames(self, median_f0: float) -> Frames:
        """The whole sketch as a bank would hold it."""
        rows = self.at(np.arange(self.times[-1, 2]))
        f0 = median_f0 * np.exp2(rows[:, PITCH] / 12) * (rows[:, VOICING] > 0.5)
        return Frames(f0, rows[:, ENVELOPE], np.square(rows[:, NOISE].clip(0, 1)))


class Sketcher:
    """Runs a guide."""

    def __init__(self, guide: Guide) -> None:
        self.guide = guide
        self._stretch = _EASY_SYLLABLE_S / guide.syllable_s
        self._recent = functools.lru_cache(_RECENT_LINES)(lambda *columns: self(Line(*map(list, columns))))

    def recalled(self, line: Line) -> Sketch:
        """The sketch of a line, drawn once for the cost and the transform that ask for it in turn."""
        return self._recent(*(tuple(column) for column in line))

    def __call__(self, line: Line, lengths: np.ndarray | None = None) -> Sketch:
        """`lengths` gives the frames of each initial and final, in place of the guide's own."""
        logs, vectors = network.read_syllables(self.guide.weights, syllable_inputs(line))
        if lengths is None:
            lengths = np.maximum(np.rint(natural_lengths(line, logs) * self._stretch).astype(int), _SHORTEST)
            lengths[:, 0] *= _have_initials(line)
        ends = np.cumsum(lengths).reshape(-1, 2)
        times = np.column_stack([ends[:, 0] - lengths[:, 0], ends])
        rows = network.make_frames(self.guide.weights, vectors, *frame_inputs(lengths))
        rows[:, ENVELOPE] = _sharpened(rows[:, ENVELOPE] * network.ENVELOPE_DB + self.guide.mean_db, rows[:, VOICING])
        rows[:, PITCH] *= network.PITCH_SEMITONES
        return Sketch(times, rows)


def _sharpened(envelope: np.ndarray, voicing: np.ndarray) -> np.ndarray:
    """Give back to the network's envelopes the contrast, in frequency and in time, that averaging took."""
    voiceless = 1 - voicing.clip(0, 1)[:, None]
    added = envelope @ envelopes.contrast(_CONTRAST) - envelope + envelopes.PRESENCE_DB
    added *= 1 - (1 - _VOICELESS_CONTRAST) * voiceless
    added += voiceless * _NO_RUMBLE_DB
    envelope += added
    step = envelope[_CRISP_ROWS:] - envelope[:-_CRISP_ROWS]
    step *= _CRISPNESS / 2
    envelope[_CRISP_ROWS:] += step
    envelope[:-_CRISP_ROWS] -= step
    return envelope


@functools.cache
def _has_initial(pinyin: str) -> bool:
    return bool(split(parse(pinyin)[0])[0])


def _have_initials(line: Line) -> list[bool]:
    return [_has_initial(pinyin) for pinyin in line.pinyin]


def natural_lengths(line: Line, logs: np.ndarray) -> np.ndarray:
    """(syllables, 2) frames at the speaker's own pace, from the network's log lengths."""
    lengths = np.exp(logs) * network.USUAL_LENGTHS
    lengths[:, 0] *= _have_initials(line)
    return lengths


def line_of(syllables: Sequence[Syllable]) -> Line:
    """Syllables that the frontend has read, as the guide reads them."""
    pauses = [s.break_level >= INTONATION_BREAK or bool(s.marks.pause) for s in syllables]
    pauses[-1] = True
    return Line(
        [s.spoken for s in syllables],
        [s.word_end for s in syllables],
        [s.break_level for s in syllables],
        pauses,
        [s.punctuation for s in syllables],
    )


_sketchers: "weakref.WeakKeyDictionary[Bank, Sketcher]" = weakref.WeakKeyDictionary()


def sketcher_of(bank: Bank) -> Sketcher:
    """The guide of a bank that has one, loaded once."""
    if (found := _sketchers.get(bank)) is None:
        guide = model.load(file := bank.models[model.NAME])
        if guide.bank != bank.manifest.id:
            raise PinjieError(
                f"the guide {file} was learned from another bank than {bank.folder}. "
                "Make one that fits with `pinjie train adapted-guide`, or use --set models.guide=false."
            )
        found = _sketchers[bank] = Sketcher(guide)
    return found


class Place(NamedTuple):
    """A syllable in a sketch. The guide's prosody gives `Prosody.data` one for each syllable."""

    sketch: Sketch
    number: int


def places_in(sketch: Sketch) -> list[Place]:
    return [Place(sketch, number) for number in range(len(sketch.times))]


def sketch_of(bank: Bank, phrase: Utterance) -> Sketch:
    """A phrase's share of the sketch that its prosody came from. Under another prosody model, it is drawn now."""
    assert phrase.prosody is not None
    if not (phrase.prosody.data and isinstance(phrase.prosody.data[0], Place)):
        return sketcher_of(bank).recalled(line_of(phrase.syllables))
    sketch, first = phrase.prosody.data[0]
    return Sketch(sketch.times[first : first + len(phrase.syllables)], sketch.rows)
