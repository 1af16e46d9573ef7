"""Prosody by rule: tone contours, coarticulation, declination, final lengthening and pauses."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Bank, Prosody, Utterance
from pinjie.phonology import parse, split
from pinjie.utterance import INTONATION_BREAK, PHRASE_BREAK, PITCH_POINTS, SENTENCE_BREAK, WORD_BREAK

_FULL_THIRD = 6
# Semitones from the speaker's median. Row 5 is the neutral tone, whose level comes from the tone before it.
_CONTOURS = np.array(
    [
        [0.0] * PITCH_POINTS,
        [3.2, 3.4, 3.5, 3.5, 3.5, 3.5, 3.5, 3.4],
        [-1.2, -1.8, -2.0, -1.5, -0.4, 1.0, 2.2, 2.8],
        [-1.5, -2.8, -4.0, -5.0, -5.6, -5.8, -5.7, -5.4],
        [4.8, 4.9, 4.4, 3.2, 1.5, -0.4, -2.0, -3.0],
        [1.2, 0.9, 0.5, 0.0, -0.5, -1.0, -1.4, -1.6],
        [-1.8, -3.4, -5.0, -6.0, -6.2, -5.6, -4.4, -3.2],  # tone 3 before a pause
    ]
)
_NEUTRAL_AFTER = (-1.0, -0.3, 0.5, -0.5, -3.8, -2.5, -0.5)
_CARRY = np.array([0.45, 0.3, 0.17, 0.08, 0.03, 0, 0, 0])  # of the step from the syllable before
_INITIAL_S = {
    initial: seconds
    for group, seconds in (
        ("b d g", 0.045),
        ("m n l r", 0.05),
        ("z zh j", 0.07),
        ("p t k f h", 0.09),
        ("c ch q s sh x", 0.11),
    )
    for initial in group.split()
}
_TONE_LENGTH = (1.0, 1.02, 1.04, 0.98, 0.98, 0.72)
_TONE_DB = (0.0, 0.5, -0.3, -2.0, 0.5, -3.0)
_BREAK_LENGTH = (0.96, 1.02, 1.15, 1.25, 1.25)
_PAUSE_S = {"、": 0.14, "，": 0.22, "：": 0.28, "；": 0.32, "…": 0.4, "—": 0.3}


def pauses(utterance: Utterance, scale: float = 1.0) -> np.ndarray:
    """Seconds of silence after each syllable, from its break and punctuation."""
    seconds = np.zeros(len(utterance.syllables))
    for n, syllable in enumerate(utterance.syllables):
        if syllable.break_level == SENTENCE_BREAK:
            seconds[n] = 0.45
        elif syllable.break_level == INTONATION_BREAK:
            seconds[n] = max(_PAUSE_S.get(mark, 0.12) for mark in syllable.punctuation or " ")
    return seconds * scale


@dataclass
class Rules:
    """Tone contours with coarticulation and declination, lengthening before breaks, and pauses at punctuation."""

    tempo: float = field(default=1.0, metadata={"help": "Above 1 is faster. Unlike --speed, it sways the selection."})
    range: float = field(default=1.0, metadata={"help": "Scales every movement of the pitch."})
    declination: float = field(default=2.5, metadata={"help": "Semitones that the pitch falls over a long phrase."})
    pause: float = field(default=1.0, metadata={"help": "Scales every pause."})

    def __post_init__(self) -> None:
        if not (0.25 <= self.tempo <= 4 and 0 <= self.range <= 3 and 0 <= self.pause <= 10):
            raise ValueError("tempo must be from 0.25 to 4, range from 0 to 3 and pause from 0 to 10")

    def __call__(self, bank: Bank, utterance: Utterance) -> Prosody:
        syllables = utterance.syllables
        shapes, levels, lengths, energies, carried = [], [], [], [], []
        before, start, fall = 0, 0, 0.0
        ends = [n for n, s in enumerate(syllables) if s.break_level >= INTONATION_BREAK] + [len(syllables) - 1]
        clauses = iter(ends)
        end = next(clauses)
        for n, syllable in enumerate(syllables):
            if n > end:
                before, start, fall, end = 0, n, 0.0, next(clauses)
            base, tone, erhua = parse(syllable.spoken)
            initial, final = split(base)
            span = end - start
            level = self.declination * min(span / 8, 1) * (0.5 - (n - start) / span) - fall if span else 0.0
            level += _NEUTRAL_AFTER[before] if tone == 5 else 0
            if n == end and syllable.break_level == SENTENCE_BREAK:
                level += 2.0 if "？" in syllable.punctuation else -0.7
            # A low tone lowers what follows it, until the next phrase starts afresh.
            fall = -0.4 if syllable.break_level >= PHRASE_BREAK else min(fall + (0.35 if tone in (3, 4) else 0.1), 1.2)
            vowel = 0.16 + 0.015 * min(len(final.replace("ii", "i").replace("ii", "i")), 3) + 0.03 * erhua
            vowel -= 0.25 * _INITIAL_S.get(initial, -0.06)
            shapes.append(_FULL_THIRD if tone == 3 and n == end else tone)
            levels.append(level)
            lengths.append(
                (_INITIAL_S.get(initial, 0) + vowel * _BREAK_LENGTH[syllable.break_level]) * _TONE_LENGTH[tone]
            )
            energies.append(_TONE_DB[tone] + 0.5 * level - (1.0 if n == end else 0))
            joined = 1.0 if initial in ("", "m", "n", "l", "r") else 0.5
            carried.append(0 if n == start else joined * (0.6 if syllables[n - 1].break_level > WORD_BREAK else 1))
            before = tone
        pitch = _CONTOURS[shapes] + np.array(levels)[:, None]
        pitch[1:] += ((pitch[:-1, -1] - pitch[1:, 0]) * carried[1:])[:, None] * _CARRY
        return Prosody(
            np.array(lengths) / self.tempo, pitch * self.range, np.array(energies), pauses(utterance, self.pause)
        )
