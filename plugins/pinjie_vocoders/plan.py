"""Decides, for each frame of a phrase, where in the bank it comes from, and its pitch and gain."""

import functools
import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinjie import Bank, Selection, Target
from pinjie.context import SILENCE
from pinjie.signal import envelopes
from pinjie.utterance import PITCH_POINTS
from pinjie_vocoders import connected, timing
from pinjie_vocoders.landmarks import Landmark
from pinjie_vocoders.pieces import Piece, pieces_of

_VOICED, _UNKNOWN, _VOICELESS = 1.0, 0.0, -1.0
_SAME_PLACE = 0.01  # frames

_LEVEL_DB = -20.0  # of a plain syllable's loudest stretch
_MOST_GAIN_DB = 12
_CLOSURE_DB = 20.0  # below its stop
# A voiceless initial is lifted, but stays this far below its final; a louder one is lowered.
_MOST_LIFT_DB, _HEADROOM_DB, _MOST_LOWERING_DB = 3.5, 2.0, 6

# The length in frames and the depth of each fade.
_ONSET_FADE, _ONSET_FADE_DB = 2, 15.0
_FADE, _FADE_DB = 6, 7.0  # before a voiceless sound
_LAST_FADE, _LAST_FADE_DB = 15, 25.0
_ENERGY_FOR_WHOLE_FADES = 0.5  # with less of the option `energy`, they are shallower

_POINTS = np.linspace(0, 1, PITCH_POINTS)
_PITCH_WINDOW = np.hanning(9)[1:-1] / 4  # 35 ms, summing to 1
_MOST_OWN_SEMITONES = 4  # of the distance from its target, of which a unit keeps a share
_LOWEST_HZ, _HIGHEST_HZ = 25, 2000


class Plan(NamedTuple):
    """Arrays with a row for each frame to be made, except the last three."""

    source: np.ndarray  # the bank's frame, fractional
    voicing: np.ndarray  # what the labels expect: above 0.5 voiced, below -0.5 voiceless
    semitones: np.ndarray  # the wanted pitch, from the speaker's median
    shift: np.ndarray  # the listener's change of pitch
    gain_db: np.ndarray
    edges: np.ndarray  # (positions + 1,) frames
    cuts: list[int]  # the frames that follow a join between units that were not neighbours
    onsets: np.ndarray  # (positions,) frames where each final starts


class _Placed(NamedTuple):
    """A piece on the phrase's line of frames."""

    knots: list[tuple[float, float, float, float]]  # frame, source, gain and voicing, with straight lines between
    onset: float  # where its final starts
    has_closure: bool


@dataclass
class Imposing:
    """The options of a vocoder that gives units the prosody of their targets."""

    requires = (("feature", "pitch", "pinjie_selection"), ("feature", "loudness", "pinjie_selection"))

    pitch: float = field(default=1.0, metadata={"help": "0 keeps a unit's own pitch, 1 imposes the target's."})
    duration: float = field(default=1.0, metadata={"help": "Likewise for its length."})
    energy: float = field(default=0.7, metadata={"help": "Likewise for its level."})
    detail: float = field(default=0.2, metadata={"help": "How much a unit in the right tone keeps of its own manner."})
    connected: bool | None = field(
        default=None,
        kw_only=True,
        metadata={"help": "Treat units as cut from sentences. By default, if the bank says so."},
    )

    def __post_init__(self) -> None:
        if not all(0 <= share <= 1 for share in (self.pitch, self.duration, self.energy, self.detail)):
            raise ValueError("pitch, duration, energy and detail must be from 0 to 1")

    def is_connected(self, bank: Bank, selection: Selection) -> bool:
        """Whether the units are treated as cut from sentences."""
        if self.connected is not None:
            return self.connected
        return bank.traits.speech == "connected" and selection.lattice.targets[0].context.syllable != SILENCE

    def plan(self, bank: Bank, selection: Selection) -> Plan:
        return (self._connected if self.is_connected(bank, selection) else self._isolated)(bank, selection)

    def _connected(self, bank: Bank, selection: Selection) -> Plan:
        """Stretch each unit to its length, and draw the pitch over the phrase."""
        targets = selection.lattice.targets
        kept = self.detail * _in_wanted_tone(bank, selection)
        edges, onsets, source, in_final, cuts = connected.place(bank, selection, self.duration * (1 - kept))
        lengths = np.diff(edges)
        gain_db = envelopes.edge_fades(len(source))
        for position in connected.cut_before_voiceless(bank, selection):
            _fade_out(gain_db, edges[position - 1], edges[position], _FADE, _FADE_DB)
        if self.energy:
            landmarks = map(Landmark._make, bank.feature("landmarks")[selection.rows].tolist())
            gains = [self._final_gain(*pair) for pair in zip(targets, landmarks, strict=True)]
            gain_db += np.interp(np.arange(len(source)), (onsets + edges[1:]) / 2, gains)
        semitones = _pitch_curve(_contours(bank, selection, kept), onsets, edges)
        shift = np.repeat([target.shift for target in targets], lengths)
        return Plan(source, in_final * _VOICED, semitones, shift, gain_db, edges, cuts, onsets)

    def _isolated(self, bank: Bank, selection: Selection) -> Plan:
        """Trim each unit, give it a length, place it in time, then draw the gain and the pitch over the phrase."""
        targets = selection.lattice.targets
        pieces = pieces_of(bank, selection, self.duration)
        kept = self.detail * _in_wanted_tone(bank, selection)
        lengths = timing.lengths(targets, pieces, kept, self.duration)
        edges = [0, *itertools.accumulate(lengths)]
        placed = list(map(self._place, targets, pieces, edges, lengths))
        source, gain_db, voicing = _curves(placed, edges[-1])
        self._fade(gain_db, pieces, edges)
        onsets = np.array([piece.onset for piece in placed])
        semitones = _pitch_curve(_contours(bank, selection, kept), onsets, np.array(edges))
        shift = np.repeat([target.shift for target in targets], lengths)
        return Plan(source, voicing, semitones, shift, gain_db, np.array(edges), _cuts(pieces, placed, edges), onsets)

    def f0(self, bank: Bank, plan: Plan, own: np.ndarray) -> np.ndarray:
        """The pitch to make, in Hz, from the units' own at each frame; 0 where that is 0."""
        wanted = bank.median_f0 * np.exp2(plan.semitones / 12)
        if self.pitch < 1:
            wanted = wanted**self.pitch * own ** (1 - self.pitch)
        shifted = (wanted * np.exp2(plan.shift / 12)).clip(_LOWEST_HZ, _HIGHEST_HZ)
        return (shifted * (own > 0)).astype(np.float32)

    def _place(self, target: Target, piece: Piece, first: int, length: int) -> _Placed:
        initial_db, final_db = self._gains(target, piece)
        final_voicing = _UNKNOWN if target.context.syllable == SILENCE else _VOICED
        initial_voicing = _VOICELESS if piece.initial.is_voiceless else final_voicing
        closure = timing.closure(piece, length, self.duration)
        in_closure: tuple[float, ...] = (first, first + closure - 1) if closure else ()
        in_initial, in_final, onset = timing.warp(piece, first + closure, first + length - 1, length, self.duration)
        knots = [(frame, piece.start, initial_db - _CLOSURE_DB, _VOICELESS) for frame in in_closure]
        knots += [(frame, source, initial_db, initial_voicing) for frame, source in in_initial]
        knots += [(frame, source, final_db, final_voicing) for frame, source in in_final]
        return _Placed(knots, onset, closure > 0)

    def _final_gain(self, target: Target, recorded: Landmark) -> float:
        return self.energy * min(max(_LEVEL_DB + target.energy - recorded.final_db, -_MOST_GAIN_DB), _MOST_GAIN_DB)

    def _gains(self, target: Target, piece: Piece) -> tuple[float, float]:
        """dB for a piece's initial, and for its final."""
        recorded = piece.landmark
        gain = self._final_gain(target, recorded)
        if not piece.initial.is_voiceless:
            return gain, gain
        lift = min(max(recorded.final_db - _HEADROOM_DB - recorded.initial_db, -_MOST_LOWERING_DB), _MOST_LIFT_DB)
        return gain + self.energy * lift, gain

    def _fade(self, gain_db: np.ndarray, pieces: list[Piece], edges: list[int]) -> None:
        """Fade out before each cut into a voiceless sound and at the end, and fade in at the start. In place."""
        strength = min(self.energy / _ENERGY_FOR_WHOLE_FADES, 1)
        for position, (piece, following) in enumerate(itertools.pairwise(pieces)):
            if following.initial.is_voiceless and piece.end != following.start:
                _fade_out(gain_db, edges[position], edges[position + 1], _FADE, _FADE_DB * strength)
        _fade_out(gain_db, edges[-2], edges[-1], _LAST_FADE * self.duration + 1, _LAST_FADE_DB * strength)
        gain_db[:_ONSET_FADE] -= _falling(_ONSET_FADE, _ONSET_FADE_DB * strength)[::-1]


def _in_wanted_tone(bank: Bank, selection: Selection) -> np.ndarray:
    """For each position, whether its target has a tone and its unit was recorded in it."""
    wanted = np.array([target.context.tone for target in selection.lattice.targets])
    return (wanted != 0) & (bank.units["tone"][selection.rows] == wanted)


def _curves(placed: list[_Placed], frames: int) -> list[np.ndarray]:
    """The source, gain and voicing of each frame."""
    times, *values = np.array([knot for piece in placed for knot in piece.knots]).T
    every_frame = np.arange(frames)
    return [np.interp(every_frame, times, value) for value in values]


def _cuts(pieces: list[Piece], placed: list[_Placed], edges: list[int]) -> list[int]:
    """A closure hides the join before it."""
    return [
        edges[n]
        for n in range(1, len(pieces))
        if not placed[n].has_closure and abs(pieces[n - 1].end - pieces[n].start) > _SAME_PLACE
    ]


def _contours(bank: Bank, selection: Selection, kept: np.ndarray) -> np.ndarray:
    """(positions, PITCH_POINTS): each target's pitch, moved by the share `kept` towards its unit's own."""
    wanted = np.array([target.pitch for target in selection.lattice.targets])
    if not kept.any():
        return wanted
    departure = bank.feature("pitch")[selection.rows] - wanted
    return wanted + kept[:, None] * departure.clip(-_MOST_OWN_SEMITONES, _MOST_OWN_SEMITONES)


def _pitch_curve(contours: np.ndarray, onsets: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Semitones for each frame: each contour spread over its final, joined to the next, and smoothed."""
    points = onsets[:, None] + (edges[1:] - 1 - onsets)[:, None] * _POINTS
    margin = len(_PITCH_WINDOW) // 2
    joined = np.interp(np.arange(-margin, edges[-1] + margin), points.ravel(), contours.ravel())
    return np.convolve(joined, _PITCH_WINDOW, "valid")


def _fade_out(gain_db: np.ndarray, start: int, end: int, longest: float, depth_db: float) -> None:
    """Over the end of a position, and no more than half of it. In place."""
    width = int(min(longest, (end - start) / 2))
    gain_db[end - width : end] -= _falling(width, depth_db)


@functools.lru_cache(maxsize=256)
def _falling(width: int, depth_db: float) -> np.ndarray:
    """dB to take away at each frame of a fade, slowly at first."""
    return depth_db * (np.arange(1, width + 1) / max(width, 1)) ** 2
