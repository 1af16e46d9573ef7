"""How much of a voice's speech a recogniser mishears: a stand-in for a test of intelligibility."""

import functools
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pinjie import PinjieError, PinjieWarning, Speech
from pinjie.contracts import Recogniser
from pinjie.han import is_han
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie.signal.filters import resample
from pinjie_studio.interval import Tally

SENTENCES = Path(__file__).with_name("sentences.txt")  # written for this project by a language model
_PEAK = 0.7
_LEVEL_WINDOW_S = 0.01
_SILENCE = 1e-4  # of the loudest window's power: 40 dB down
_MARGIN_S = 0.25  # Whisper drops a syllable that starts or ends a clip
_RATE, _LONGEST_S = 16000, 30  # of what a recogniser hears at once


class Hearing(NamedTuple):
    """One sentence, in Simplified characters with no punctuation."""

    said: str
    heard: str
    syllable_errors: int  # without tones, so a homophone costs nothing
    character_errors: int


def prepared(speech: Speech) -> np.ndarray:
    """A clip for the recogniser. Every voice gets the same peak, and the same silence at each end."""
    samples = resample(speech.samples, speech.rate, _RATE)
    if not samples.any():
        return samples
    power = np.convolve(samples**2, np.ones(round(_LEVEL_WINDOW_S * _RATE)), "same")
    first, last = np.flatnonzero(power > _SILENCE * power.max())[[0, -1]]
    return np.pad(samples[first : last + 1] * (_PEAK / np.abs(samples).max()), round(_MARGIN_S * _RATE))


@functools.cache
def _simplifier() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


def characters(text: str) -> str:
    """Only the Chinese characters, Simplified, with numbers written out: a recogniser may write 三十 as 30."""
    if re.search(r"\d", text):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PinjieWarning)
            normalise = registry().get("normaliser", "rules")()
            text = "".join(sentence.normalized for sentence in normalise(text.replace("<", " ")))
    return "".join(filter(is_han, _simplifier().convert(text)))


def edit_distance(said: Sequence[str], heard: Sequence[str]) -> int:
    """The fewest items to replace, drop or add."""
    costs = list(range(len(heard) + 1))
    for n, wanted in enumerate(said, 1):
        before, costs = costs, [n]
        for m, found in enumerate(heard):
            costs.append(min(before[m] + (wanted != found), before[m + 1] + 1, costs[m] + 1))
    return costs[-1]


def scored(said: str, heard: str) -> Hearing:
    """A sentence has no more errors than characters, so a recogniser that repeats itself spoils only that one."""
    from pypinyin import lazy_pinyin

    said, heard = characters(said), characters(heard)
    errors = edit_distance(lazy_pinyin(said), lazy_pinyin(heard)), edit_distance(said, heard)
    return Hearing(said, heard, *(min(count, len(said)) for count in errors))


def check_lengths(sentences: Sequence[str], speeches: Sequence[Speech]) -> None:
    for sentence, speech in zip(sentences, speeches, strict=True):
        if speech.duration + 2 * _MARGIN_S > _LONGEST_S:
            raise PinjieError(
                f'the line "{sentence[:12]}…" lasts {speech.duration:.0f} s, and the recogniser hears under '
                f"{_LONGEST_S} s at once: put one sentence on each line"
            )


def hear(recogniser: Recogniser, sentences: Sequence[str], speeches: Sequence[Speech], name: str) -> list[Hearing]:
    """Each sentence is heard alone, so that none gives the recogniser a hint of the next."""
    texts = recogniser.transcribe(map(prepared, speeches))
    return list(map(scored, sentences, progress(texts, f"Hearing {name}", len(speeches))))


def error_tallies(hearings: Sequence[Hearing]) -> dict[str, Tally]:
    """In percent of all that was said."""
    return {
        "syllable_error": Tally(np.array([(100.0 * own.syllable_errors, len(own.said)) for own in hearings])),
        "char_error": Tally(np.array([(100.0 * own.character_errors, len(own.said)) for own in hearings])),
    }
