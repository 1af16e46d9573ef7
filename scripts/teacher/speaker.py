"""The teacher as a speaker of Pinjie's readings, in the tones that the guide of `mei` would give them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from kokoro import LENGTH_S, PITCH_S, Kokoro, Plan
from misaki.zh import ZHG2P

import pinjie
from pinjie.phonology import parse, split
from pinjie.signal.filters import smooth
from pinjie.utterance import INTONATION_BREAK, SENTENCE_BREAK
from pinjie_guide.prosody import contours
from pinjie_guide.sketch import line_of, sketcher_of

_NOT_SYLLABIC = chr(815)  # a mark that the teacher never saw
_INITIAL_S, _FINAL_S = 0.065, 0.035  # by which the sound leads the teacher's phonemes
_MARGIN = 5  # steps of silence that are kept, since silence costs as much as speech
_SILENT, _LOUD = -6, 3  # the teacher's energy
_RANGE = 1.2  # the teacher's tones are wider than the guide's
_RETUNED = 0.8  # the share of the pitch that is the guide's
_VOICED_HZ = 60
_SLOW = 9  # steps of pitch. Quicker movements come from the consonants, and are kept


def _phonemes(pinyin: str) -> tuple[str, int]:
    """A syllable's phonemes, and how many of them its initial has."""
    base, tone, erhua = parse(pinyin)
    phonemes = ZHG2P.py2ipa(f"{base}{tone}").replace(_NOT_SYLLABIC, "")
    if erhua:
        phonemes = re.sub("[nŋ]$", "", phonemes) + "ɻ"
    return phonemes, bool(split(base)[0]) + ("ʰ" in phonemes)


def can_say(pinyin: str) -> bool:
    try:
        _phonemes(pinyin)
    except (ValueError, AssertionError):
        return False
    return pinyin.isascii()  # a transcript cannot spell ê


def _after(syllable: pinjie.Syllable) -> str:
    if syllable.break_level == SENTENCE_BREAK:
        return "? " if "？" in syllable.punctuation else "! " if "！" in syllable.punctuation else ". "
    return ". " if syllable.break_level >= INTONATION_BREAK else " " * syllable.word_end  # it runs on past commas


class Recipe(NamedTuple):
    timbre: list[str]
    manner: list[str]
    speed: float
    median_hz: float


_WOMEN = ["zf_xiaobei", "zf_xiaoni", "zf_xiaoxiao", "zf_xiaoyi"]
_MEN = ["zm_yunjian", "zm_yunxi", "zm_yunxia", "zm_yunyang"]
RECIPES = {
    "lan": Recipe(_WOMEN, _WOMEN, speed=0.8, median_hz=240),
    "shan": Recipe([*_MEN, "am_fenrir", "am_michael", "am_puck"], _MEN, speed=0.77, median_hz=135),
}


class Speaker:
    def __init__(self, folder: Path, recipe: Recipe) -> None:
        self._kokoro = Kokoro(folder, recipe.timbre, recipe.manner)
        self._speed, self._median_hz = recipe.speed, recipe.median_hz
        self._sketcher = sketcher_of(pinjie.load_voice("mei").bank)

    def __call__(self, syllables: Sequence[pinjie.Syllable]) -> np.ndarray:
        text, finals = "", []
        for syllable in syllables:
            phonemes, initial = _phonemes(syllable.spoken)
            after = _after(syllable)
            finals.append((len(text) + initial, len(text) + len(phonemes) + (after == " ")))
            text += phonemes + after
        text = text.rstrip()
        plan = _trimmed(self._kokoro.plan(text, self._speed))
        starts_s = np.cumsum(plan.lengths) * LENGTH_S  # of each phoneme, after the leading silence
        spans_s = starts_s[np.array(finals)] - [_FINAL_S, _INITIAL_S]
        loud_s = np.flatnonzero(plan.energy > _LOUD) * PITCH_S
        spans_s[:, 1] = np.maximum(loud_s[np.searchsorted(loud_s, spans_s[:, 1]) - 1], spans_s[:, 0] + PITCH_S)
        plan = plan._replace(hz=self._retuned(plan.hz, syllables, spans_s))
        return self._kokoro.sound(text, plan)

    def _retuned(self, hz: np.ndarray, syllables: Sequence[pinjie.Syllable], spans_s: np.ndarray) -> np.ndarray:
        """The teacher's own tones are often flat or late."""
        line = line_of(syllables)
        semitones = contours(line, self._sketcher(line))
        points = np.linspace(*(spans_s / PITCH_S).T, semitones.shape[1], axis=1)
        steps = np.arange(len(hz))
        wanted = smooth(np.interp(steps, points.ravel(), semitones.ravel()), 3)
        voiced = np.flatnonzero(hz > 0.6 * np.median(hz[hz > _VOICED_HZ]))
        own = smooth(np.interp(steps, voiced, hz[voiced]), _SLOW)
        return hz * (self._median_hz * np.exp2(wanted * _RANGE / 12) / own) ** _RETUNED


def _trimmed(plan: Plan) -> Plan:
    """Without most of the silence at its ends."""
    per_length = round(LENGTH_S / PITCH_S)
    sounding = np.flatnonzero(plan.energy > _SILENT) // per_length
    first, last = max(sounding[0] - _MARGIN, 0), min(sounding[-1] + _MARGIN, int(plan.lengths.sum()) - 2)
    ends = np.cumsum(plan.lengths).clip(first + 1, last)
    ends[-2:] += 1, 2  # the closing mark and silence keep a step each
    kept = slice(first * per_length, (last + 2) * per_length)
    return Plan(np.diff(ends, prepend=first), plan.hz[kept], plan.energy[kept])
