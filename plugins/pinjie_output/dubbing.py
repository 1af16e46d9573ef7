"""Speaks subtitles, each cue at its own time."""

import dataclasses
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pinjie import PinjieError, PinjieWarning, Speech, Syllable, Utterance, Voice
from pinjie.contracts import Narrator
from pinjie.document import Document
from pinjie.errors import NOTHING_TO_SAY
from pinjie.progress import progress
from pinjie.voice import Controls, in_sequence

FASTEST = 1.5  # times the usual speed
_SLACK_S = 0.02  # by which a cue may overrun
_MARGIN = 1.01  # durations do not scale quite evenly
_TRIES = 4
_AUDIBLE = 0.01  # of full scale
_ATTACK_S = 0.005  # kept before the first audible sample
_CHUNK_S = 10
_MOST_NAMED = 10


@dataclasses.dataclass
class Dub:
    """One track in which each subtitle starts at its time: `say --dub`."""

    def narrate(self, document: Document, narrator: Narrator, out: Path | None) -> None:
        narrator.save(_dub(document, narrator), out)


def _spoken(voice: Voice, sentences: list[Utterance], controls: Controls) -> Speech:
    """From the first sound to the end of the last syllable, so without the silence of a first consonant's closure."""
    speech = Speech.join(in_sequence(c for s in sentences for c in voice.speak(s, controls)), voice.rate)
    first = max(int(np.argmax(np.abs(speech.samples) > _AUDIBLE)) - round(_ATTACK_S * voice.rate), 0)
    _move(speech.syllables, -first / voice.rate)
    last = speech.syllables[-1].time
    assert last is not None
    return Speech(speech.samples[first : first + round(last[1] * voice.rate)], voice.rate, speech.syllables)


def _move(syllables: list[Syllable], seconds: float) -> None:
    for syllable in syllables:
        if syllable.time:
            syllable.time = (max(syllable.time[0] + seconds, 0), max(syllable.time[1] + seconds, 0))


def _fitted(voice: Voice, sentences: list[Utterance], controls: Controls, seconds: float) -> Speech:
    speech = _spoken(voice, sentences, controls)
    for _ in range(_TRIES):
        if speech.duration <= seconds or controls.speed >= FASTEST:
            break
        needed = controls.speed * _MARGIN * speech.duration / max(seconds, _SLACK_S)
        controls = dataclasses.replace(controls, speed=min(needed, FASTEST))
        speech = _spoken(voice, sentences, controls)
    return speech


def _clock(seconds: float) -> str:
    return f"{int(seconds // 3600)}:{int(seconds // 60 % 60):02}:{seconds % 60:04.1f}"


def _dub(document: Document, narrator: Narrator) -> Iterator[Speech]:
    """Chunks that last until the last cue ends, with times from the start.

    A cue that is too long even at `FASTEST` sounds on under the next, so that no later cue is ever late.
    """
    cues = sorted(((block.cue, block) for block in document.blocks if block.cue), key=lambda pair: pair[0])
    if not cues:
        raise PinjieError("--dub needs subtitles with times, such as a .srt or .vtt file")
    rate, given = narrator.voice.rate, 0
    sounding = np.zeros(0, np.float32)  # from sample `given` on
    overruns, has_spoken = [], False

    def until(end: int) -> Iterator[Speech]:
        nonlocal sounding, given
        while given < end:
            samples = np.zeros(min(end - given, _CHUNK_S * rate), np.float32)
            heard, sounding = sounding[: len(samples)], sounding[len(samples) :]
            samples[: len(heard)] = heard.clip(-1, 1)
            given += len(samples)
            yield Speech(samples, rate)

    for n, ((start, end), block) in enumerate(progress(cues, "Dubbing")):
        sentences = [s for s in narrator.read(Document(document.source, [block])) if s.syllables]
        if not sentences:
            continue
        following = cues[n + 1][0][0] if n + 1 < len(cues) else end
        allowed = (following if start < following < end else end) - start
        speech, has_spoken = _fitted(narrator.voice, sentences, narrator.controls, allowed), True
        if speech.duration > allowed + _SLACK_S:
            overruns.append(f"cue {n + 1} at {_clock(start)} by {speech.duration - allowed:.2f} s")
        yield from until(round(start * rate))
        sounding = np.pad(sounding, (0, max(len(speech.samples) - len(sounding), 0)))
        sounding[: len(speech.samples)] += speech.samples
        _move(speech.syllables, start)
        yield Speech(np.zeros(0, np.float32), rate, speech.syllables)
    if not has_spoken:
        raise PinjieError(NOTHING_TO_SAY)
    yield from until(max(given + len(sounding), round(max(end for (_, end), _ in cues) * rate)))
    if overruns:
        more = f", and {len(overruns) - _MOST_NAMED} more" if len(overruns) > _MOST_NAMED else ""
        speed = max(FASTEST, narrator.controls.speed)
        message = f"{len(overruns)} of {len(cues)} cues overrun even at {speed:g} times the speed: "
        warnings.warn(message + ", ".join(overruns[:_MOST_NAMED]) + more, PinjieWarning, stacklevel=1)
