"""Decides, for each frame of a phrase, where in the bank it comes from, and its pitch and gain."""

import functools
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from pinjie import Bank, Selection, Target
from pinjie.phonology import SYLLABLES, VOICED_INITIALS, split
from pinjie.signal import FRAME_RATE
from pinjie.utterance import PITCH_POINTS

_POINTS = np.linspace(0, 1, PITCH_POINTS)
_PITCH_WINDOW = np.hanning(9)[1:-1] / 4
_LEVEL_DB = -20.0  # of a plain syllable's loudest stretch

# Lengths are in frames. A consonant's is for a syllable of 50.
_CONSONANTS = {"b d": 3, "g": 5, "m n": 13, "l r": 10, "z zh j": 13, "p t k": 17, "f h": 18, "c ch q": 23, "s sh x": 25}
_STOPS = ("b", "d", "g", "p", "t", "k", "z", "zh", "j", "c", "ch", "q")
_CLOSURE = 3
_CLOSURE_DB = 20.0
_TRANSITION = 2.5  # the start of a final, which carries the consonant's place, keeps its speed
_ONSET_DB = 15.0
_VOICELESS_DB, _HEADROOM_DB = 3.5, 2.0  # a voiceless initial is lifted, but stays this far below its final
_FADE, _FADE_DB = 6, 7.0  # before a voiceless sound
_LAST_FADE, _LAST_FADE_DB = 15, 25.0


class Plan(NamedTuple):
    """Arrays with a row for each frame to be made, except `edges` and `cuts`."""

    source: np.ndarray  # the bank's frame, fractional
    voicing: np.ndarray  # what the labels expect: above 0.5 voiced, below -0.5 voiceless
    semitones: np.ndarray  # the wanted pitch, from the speaker's median
    shift: np.ndarray  # the listener's change of pitch
    gain_db: np.ndarray
    edges: np.ndarray  # (positions + 1,) frames
    cuts: list[int]  # the frames that follow a join between units that were not neighbours


@dataclass
class Landmarks:
    """(units, 5): the frames where a unit has grown loud, weakens and dies away; its final's and initial's dB."""

    version: ClassVar[int] = 4

    def __call__(self, bank: Bank) -> np.ndarray:
        loudness = bank.feature("loudness")
        marks = np.empty((len(bank), 5))
        columns = (bank.units[name].tolist() for name in ("start", "final", "end", "syllable"))
        for row, (start, final, end, syllable) in enumerate(zip(*columns, strict=True)):
            vowel = loudness[min(final, end - 1) : end]
            level = np.sort(vowel)[len(vowel) * 3 // 4]
            drop = 18 if SYLLABLES[syllable].endswith(("n", "ng")) else 11  # a closing nasal is quiet by nature
            grown = start + min(max(np.argmax(loudness[start:end] > level - 13), 2), (end - start) / 3)
            weakens, dies = (end - np.argmax(vowel[::-1] > level - db) for db in (4, drop))
            marks[row] = (
                grown,
                weakens,
                max(dies, (final + end) / 2),
                level,
                loudness[start : max(final - 3, start + 1)].max(),
            )
        return marks


@functools.cache
def _initial(syllable: int) -> tuple[int, bool, bool]:
    """Its usual length or 0, whether it is voiceless, and whether it starts with a closure."""
    initial = split(SYLLABLES[syllable])[0] if syllable >= 0 else ""
    usual = next((length for group, length in _CONSONANTS.items() if initial in group.split()), 0)
    return usual, bool(initial) and initial not in VOICED_INITIALS, initial in _STOPS


def _part(start: int, final: int, end: int, part: tuple[float, float]) -> tuple[float, float, float]:
    first, last = (final + p * (end - final if p > 0 else final - start) for p in part)
    return first, max(first, final), last


def span(bank: Bank, row: int, part: tuple[float, float]) -> tuple[float, float, float]:
    """The frames where a part of a unit starts, where its final starts, and where it ends."""
    start, final, end = (bank.units[column].item(row) for column in ("start", "final", "end"))
    return _part(start, final, end, part)


class _Piece(NamedTuple):
    """The stretch of a unit that is used."""

    start: float
    final: float
    weakens: float
    end: float
    level: float
    lift: float  # dB for a voiceless initial
    syllable: int  # -1 unless a labelled syllable is wanted from its start
    after_silence: bool  # it was recorded after silence, and now follows a sound


@dataclass
class Imposing:
    """The options of a vocoder that gives units the prosody of their targets."""

    pitch: float = field(default=1.0, metadata={"help": "0 keeps a unit's own pitch, 1 imposes the target's."})
    duration: float = field(default=1.0, metadata={"help": "Likewise for its length."})
    energy: float = field(default=0.7, metadata={"help": "Likewise for its level."})
    detail: float = field(default=0.2, metadata={"help": "How much a unit in the right tone keeps of its own manner."})

    def __post_init__(self) -> None:
        if not all(0 <= share <= 1 for share in (self.pitch, self.duration, self.energy, self.detail)):
            raise ValueError("pitch, duration, energy and detail must be from 0 to 1")

    def plan(self, bank: Bank, selection: Selection) -> Plan:
        targets, rows = selection.lattice.targets, selection.rows
        pieces = self._pieces(bank, selection)
        kept = (bank.units["tone"][rows] == [target.context.tone or -1 for target in targets]) * self.detail
        lengths = self._lengths(targets, pieces, kept)
        knots: list[tuple[float, float, float, float]] = []  # time, source, gain and voicing
        fades: list[tuple[int, float, float]] = []
        finals, edges, cuts = [], [0], []
        for n, (target, piece, length) in enumerate(zip(targets, pieces, lengths, strict=True)):
            start, final, weakens, end, level, lift, syllable, after_silence = piece
            usual, voiceless, stop = _initial(syllable)
            now, last = edges[-1], edges[-1] + length - 1
            gain = self.energy * min(max(_LEVEL_DB + target.energy - level, -12), 12)
            hiss = gain + self.energy * lift * voiceless
            voiced = float(target.context.syllable >= 0)
            if closure := min(round(_CLOSURE * self.duration), length // 6) * (stop and after_silence):
                knots += [(now, start, hiss - _CLOSURE_DB, -1), (now + closure - 1, start, hiss - _CLOSURE_DB, -1)]
                now += closure
            elif n and abs(pieces[n - 1].end - start) > 0.01:
                cuts.append(now)
            if n and voiceless and pieces[n - 1].end != start:
                fades.append((edges[-1], min(_FADE, lengths[n - 1] / 2), _FADE_DB))
            scale, end = (last + 1 - now) / max(end - start, 1), max(end - 1, start)
            final = min(final, end)
            consonant = self._consonant(final - start, scale, usual * (length / 50) ** 0.5, last - now)
            held = min(_TRANSITION, (end - final) / 3, (last - now - consonant) / 3)
            vowel = now + consonant
            body = min(max(weakens, (final + held + end) / 2), end) - final - held
            tail = (end - final - held - body) * min(scale, 1)  # the weak end is compressed twice over
            knots += [
                (now, start, hiss, -1 if voiceless else voiced),
                (now + 0.8 * consonant, start + 0.8 * (final - start), hiss, -1 if voiceless else voiced),
                (vowel + held, final + held, gain, voiced),
                (last - (last - vowel - held) * tail / (body + tail + 1e-9), final + held + body, gain, voiced),
                (last, end, gain, voiced),
            ]
            finals.append(vowel)
            edges.append(last + 1)
        fades.append((edges[-1], min(_LAST_FADE * self.duration + 1, lengths[-1] / 2), _LAST_FADE_DB))
        frames, bounds, onsets = np.arange(edges[-1]), np.array(edges), np.array(finals)
        times, *curves = np.array(knots).T
        source, gain_db, voicing = (np.interp(frames, times, curve) for curve in curves)
        for until, width, depth in fades:
            gain_db[until - int(width) : until] -= _fade(int(width), depth * min(self.energy * 2, 1))
        gain_db[:2] -= _fade(2, _ONSET_DB * min(self.energy * 2, 1))[::-1]
        contours = np.array([target.pitch for target in targets])
        if kept.any():
            contours = contours + kept[:, None] * np.clip(bank.feature("pitch")[rows] - contours, -4, 4)
        points = onsets[:, None] + (bounds[1:] - 1 - onsets)[:, None] * _POINTS
        semitones = np.interp(np.arange(-3, edges[-1] + 3), points.ravel(), contours.ravel())
        shift = np.repeat([target.shift for target in targets], lengths)
        return Plan(source, voicing, np.convolve(semitones, _PITCH_WINDOW, "valid"), shift, gain_db, bounds, cuts)

    def _pieces(self, bank: Bank, selection: Selection) -> list[_Piece]:
        """Where a unit that met silence now meets a sound, its quiet edge is left out."""
        names = ("start", "final", "end", "syllable", "left", "right")
        columns = [bank.units[name][selection.rows].tolist() for name in names]
        marks = bank.feature("landmarks")[selection.rows].tolist()
        pieces = []
        for target, (grown, weakens, fading, level, initial_level), start, final, end, syllable, left, right in zip(
            selection.lattice.targets, marks, *columns, strict=True
        ):
            if target.part != (-1, 1):
                start, final, end = _part(start, final, end, target.part)
            if target.context.syllable < 0:  # a stretch of sound is wanted, whatever its label
                syllable = -1
            if syllable >= 0 > right and not target.last:
                end -= self.duration * max(end - max(fading, (final + end) / 2), 0)
            syllable = syllable if target.part[0] < 0 else -1
            after_silence = syllable >= 0 > left and target.previous is not None
            if after_silence and not _initial(syllable)[1]:
                start += self.duration * (min(grown, (start + end) / 2) - start)
            lift = min(max(level - _HEADROOM_DB - initial_level, -6), _VOICELESS_DB)
            pieces.append(_Piece(start, max(start, final), weakens, end, level, lift, syllable, after_silence))
        return pieces

    def _lengths(self, targets: list[Target], pieces: list[_Piece], kept: np.ndarray) -> list[int]:
        """In frames. What units keep of their own lengths moves the rhythm, and not the tempo."""
        own, wanted, speed = np.array(
            [(max(p.end - p.start, 1), t.duration * FRAME_RATE, t.speed) for p, t in zip(pieces, targets, strict=True)]
        ).T
        leaning = wanted * (own / wanted / (own.sum() / wanted.sum())) ** kept
        lengths = own * (leaning * (wanted.sum() / leaning.sum()) / own) ** self.duration / speed
        return np.maximum(np.rint(lengths), 2).astype(int).tolist()

    def _consonant(self, own: float, scale: float, usual: float, room: float) -> float:
        """A consonant changes its length less than a vowel does, and leans towards what is usual for it."""
        length = own * scale ** (0.3 if scale < 1 else 0.5)
        if usual and own:
            length = min(length * (usual / length) ** (0.4 * self.duration), 2.5 * max(scale, 1) * own)
        return min(length, max(0.55 * room, min(own * scale, room) * (1 - self.duration)))

    def f0(self, bank: Bank, plan: Plan, own: np.ndarray) -> np.ndarray:
        """The pitch to make, in Hz, from the units' own at each frame; 0 where that is 0."""
        wanted = bank.median_f0 * np.exp2(plan.semitones / 12)
        if self.pitch < 1:
            wanted = wanted**self.pitch * own ** (1 - self.pitch)
        return ((wanted * np.exp2(plan.shift / 12)).clip(25, 2000) * (own > 0)).astype(np.float32)


@functools.lru_cache(maxsize=256)
def _fade(width: int, depth_db: float) -> np.ndarray:
    return depth_db * (np.arange(1, width + 1) / max(width, 1)) ** 2
