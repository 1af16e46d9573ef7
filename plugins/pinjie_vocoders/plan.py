"""Decides, for each frame of a phrase, where in the bank it comes from, and its pitch and gain."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinjie import Bank, Selection
from pinjie.signal import FRAME_RATE
from pinjie.utterance import PITCH_POINTS

_POINTS = np.linspace(0, 1, PITCH_POINTS)
_LEVEL_DB = -20.0  # of a plain syllable's loudest stretch


class Plan(NamedTuple):
    """Arrays with a row for each frame to be made, except `edges` and `cuts`."""

    source: np.ndarray  # the bank's frame, fractional
    semitones: np.ndarray  # the target's pitch, from the speaker's median
    shift: np.ndarray  # the listener's change of pitch
    gain_db: np.ndarray
    edges: np.ndarray  # (positions + 1,) frames
    cuts: np.ndarray  # the frames that follow a join between units that were not neighbours


@dataclass
class Landmarks:
    """(units, 3): the frames where each unit's sound starts and starts to die away, and its level in dB."""

    def __call__(self, bank: Bank) -> np.ndarray:
        loudness, units = bank.feature("loudness"), bank.units
        marks = np.empty((len(bank), 3))
        for row, (start, final, end) in enumerate(zip(units["start"], units["final"], units["end"], strict=True)):
            vowel = loudness[min(final, end - 1) : end]
            level = np.sort(vowel)[len(vowel) * 3 // 4]
            audible = np.argmax(loudness[start : final + 1] > level - 35)
            marks[row] = start + audible, end - np.argmax(vowel[::-1] > level - 10), level
        return marks


def span(bank: Bank, row: int, part: tuple[float, float]) -> tuple[float, float, float]:
    """The frames where a part of a unit starts, where its final starts, and where it ends."""
    start, final, end = (bank.units[column].item(row) for column in ("start", "final", "end"))
    first, last = (final + p * (end - final if p > 0 else final - start) for p in part)
    return first, max(first, final), last


@dataclass
class Imposing:
    """The options of a vocoder that gives units the prosody of their targets."""

    pitch: float = field(default=1.0, metadata={"help": "0 keeps a unit's own pitch, 1 imposes the target's."})
    duration: float = field(default=1.0, metadata={"help": "Likewise for its length."})
    energy: float = field(default=0.8, metadata={"help": "Likewise for its level."})

    def __post_init__(self) -> None:
        if not all(0 <= share <= 1 for share in (self.pitch, self.duration, self.energy)):
            raise ValueError("pitch, duration and energy must be from 0 to 1")

    def plan(self, bank: Bank, selection: Selection) -> Plan:
        targets, rows = selection.lattice.targets, selection.rows.tolist()
        marks = bank.feature("landmarks")[selection.rows].tolist()
        times: list[float] = []
        sources: list[float] = []
        finals, gains, edges, cuts = [], [], [0], []
        for n, (target, row, (_, fading, level)) in enumerate(zip(targets, rows, marks, strict=True)):
            start, final, end = span(bank, row, target.part)
            if n and abs(sources[-1] + 1 - start) > 0.01:
                cuts.append(edges[-1])
            if not target.last and bank.units["right"].item(row) < 0 <= bank.units["syllable"].item(row):
                # It was recorded before silence, and now runs into another sound.
                end -= self.duration * max(end - max(fading, (final + end) / 2), 0)
            own = max(end - start, 1)
            length = max(round(own * (target.duration * FRAME_RATE / own) ** self.duration / target.speed), 2)
            # A consonant changes its length less than a vowel does.
            consonant = min((final - start) * (length / own) ** 0.5, max(0.5, (final - start) / own) * (length - 1))
            now = edges[-1]
            times += [now, now + consonant, now + length - 1]
            sources += [start, min(final, end - 1), end - 1]
            finals.append(now + consonant)
            gains.append(self.energy * min(max(_LEVEL_DB + target.energy - level, -12), 12))
            edges.append(now + length)
        frames, bounds, onsets = np.arange(edges[-1]), np.array(edges), np.array(finals)
        points = onsets[:, None] + (bounds[1:] - 1 - onsets)[:, None] * _POINTS
        lengths = np.diff(bounds)
        knots = np.column_stack([bounds[:-1] + np.minimum(lengths / 2, 2), bounds[1:] - np.minimum(lengths / 2, 3)])
        return Plan(
            np.interp(frames, times, sources),
            np.interp(frames, points.ravel(), np.concatenate([target.pitch for target in targets])),
            np.repeat([target.shift for target in targets], lengths),
            np.interp(frames, knots.ravel(), np.repeat(gains, 2)),
            bounds,
            np.array(cuts, np.intp),
        )

    def f0(self, bank: Bank, plan: Plan, own: np.ndarray) -> np.ndarray:
        """The pitch to make, in Hz, from the units' own at each frame; 0 where they are unvoiced."""
        wanted = bank.median_f0 * np.exp2(plan.semitones / 12)
        if self.pitch < 1:
            wanted = wanted**self.pitch * own ** (1 - self.pitch)
        return ((wanted * np.exp2(plan.shift / 12)).clip(25, 2000) * (own > 0)).astype(np.float32)
