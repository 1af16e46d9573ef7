"""From a request's text to its sound, for both servers."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np

from pinjie import PinjieError, Utterance, Voice
from pinjie.voice import RANGES, Controls
from pinjie_server.refusal import Refusal, invalid

MAX_BREAKS_S = 300
MAX_AUDIO_S = 90 * 60  # leaves room for 4,096 Chinese characters at the lowest speed
SILENCE_S = 0.25  # for a text with nothing to say
_SYLLABLE_S = 0.25
_MISTAKES = ("SSML", "the text")  # how the errors of the SSML parser and of the document readers begin


@contextmanager
def refusing_mistakes(field: str) -> Iterator[None]:
    """A mistake in the text is the client's. Any other error is the voice's fault, and may name its files."""
    try:
        yield
    except PinjieError as error:
        if not str(error).startswith(_MISTAKES):
            raise
        raise invalid(field, str(error)) from None


def breaks_in(sentence: Utterance) -> float:
    """The seconds of silence that its markup asks for."""
    return sentence.lead + sum(syllable.marks.pause or 0 for syllable in sentence.syllables)


def check_breaks(seconds: float, field: str) -> None:
    if seconds > MAX_BREAKS_S:
        message = f"SSML breaks may add up to at most {MAX_BREAKS_S} s, not {seconds:g} s."
        raise Refusal(400, "audio_too_long", message, field)


def read(voice: Voice, text: str, speed: float = 1.0, field: str = "input") -> list[Utterance]:
    """The sentences of an HTTP request. All are read before any is spoken, so that every mistake gets a 400."""
    with refusing_mistakes(field):
        sentences = list(voice.read(text))
    marks = [syllable.marks for sentence in sentences for syllable in sentence.syllables]
    check_breaks(breaks := sum(map(breaks_in, sentences)), field)
    seconds = breaks + sum(_SYLLABLE_S / max(speed * mark.speed, RANGES["speed"][0]) for mark in marks)
    if seconds > MAX_AUDIO_S:
        message = f"The audio may last at most {MAX_AUDIO_S // 60} minutes; this would take about {seconds / 60:.0f}."
        raise Refusal(400, "audio_too_long", message, field)
    return sentences if marks or breaks >= 0.001 else []


def silence(voice: Voice) -> np.ndarray:
    """Apps send an answer in fragments, and take an error or an empty file for "……" as a failure of the whole."""
    return np.zeros(round(SILENCE_S * voice.rate), np.float32)


def sound(voice: Voice, sentences: Iterable[Utterance], speed: float = 1.0) -> Iterator[np.ndarray]:
    """The samples of each phrase, or a short silence if there are none."""
    spoken = False
    for sentence in sentences:
        for phrase in voice.speak(sentence, Controls(speed)):
            spoken = spoken or len(phrase.samples) > 0
            yield phrase.samples
    if not spoken:
        yield silence(voice)
