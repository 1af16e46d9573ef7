"""Speaks a long text on several processes, with the same samples as one gives."""

import contextlib
import functools
import itertools
import mmap
import os
import sys
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pinjie.parallel import AHEAD, in_order, open_pool
from pinjie.profile import Profile
from pinjie.utterance import Utterance
from pinjie.voice.controls import Controls
from pinjie.voice.pipeline import Voice
from pinjie.voice.speech import Speech

_BATCH_SYLLABLES = 120
_BUFFER_SAMPLES = 2 << 20  # a batch's, with room for slow speech; pages that are never written cost nothing
_Batch = list[tuple[int, Utterance]]


class _Chunk(NamedTuple):
    """What a worker sends back for one phrase. The command still holds the syllables."""

    sentence: int  # in the batch
    times: list[tuple[float, float] | None]
    samples: np.ndarray | slice  # a slice is of the batch's shared buffer


# For the command that a process last served: its voice, and memory that forked workers share with it. Samples that
# are left there need not go through a pipe, which would take about as long as making them.
_voices: dict[str, Voice] = {}
_buffers: dict[str, np.ndarray] = {}


def speak_in_parallel(
    voice: Voice, sentences: Iterable[tuple[int, Utterance]], controls: Controls, jobs: int, scheduler: str | None
) -> Generator[tuple[int, Speech], None, None]:
    """Each chunk in order, with its sentence's number. Only a few batches are ever ahead of the consumer."""
    batches = _batches(sentences)
    # The first batch fills the caches, which workers would otherwise each compute.
    first = [(n, chunk) for n, sentence in next(batches) for chunk in voice.speak(sentence, controls)]
    token, count = f"{id(voice)}-{os.getpid()}", AHEAD * jobs + 2
    _voices[token] = voice
    if sys.platform == "linux" and not scheduler:
        memory = mmap.mmap(-1, count * _BUFFER_SAMPLES * np.dtype(np.float32).itemsize)
        _buffers[token] = np.frombuffer(memory, np.float32).reshape(count, -1)
    sent: deque[tuple[int, _Batch]] = deque()

    def send() -> Iterator[tuple[int, _Batch]]:
        for buffer, batch in zip(itertools.cycle(range(count)), batches):
            sent.append((buffer, batch))
            yield buffer, batch

    speak = functools.partial(_speak, token, voice.profile, controls)
    try:
        with open_pool(jobs, scheduler, fork=True) as pool, contextlib.closing(in_order(pool, speak, send())) as spoken:
            # Workers start before anything is yielded. Forked later, they would hold an encoder's pipe open for ever.
            second = list(itertools.islice(spoken, 1))
            yield from first
            for chunks in itertools.chain(second, spoken):
                yield from _received(token, *sent.popleft(), chunks, voice.rate)
    finally:
        _buffers.pop(token, None)


def _batches(sentences: Iterable[tuple[int, Utterance]]) -> Iterator[_Batch]:
    batch: _Batch = []
    size = 0
    for n, sentence in sentences:
        batch.append((n, sentence))
        size += len(sentence.syllables) + 1
        if size >= _BATCH_SYLLABLES:
            yield batch
            batch, size = [], 0
    yield batch


def _speak(token: str, profile: Profile, controls: Controls, work: tuple[int, _Batch]) -> list[_Chunk]:
    if (voice := _voices.get(token)) is None:
        _voices.clear()
        voice = _voices[token] = Voice(profile)
    buffer, batch = work
    chunks, used = [], 0
    for number, (_, sentence) in enumerate(batch):
        for speech in voice.speak(sentence, controls):
            place = slice(used, used + len(speech.samples))
            fits = token in _buffers and place.stop <= _BUFFER_SAMPLES
            if fits:
                _buffers[token][buffer, place], used = speech.samples, place.stop
            chunks.append(_Chunk(number, [s.time for s in speech.syllables], place if fits else speech.samples))
    return chunks


def _received(token: str, buffer: int, batch: _Batch, chunks: list[_Chunk], rate: int) -> Iterator[tuple[int, Speech]]:
    unspoken = [iter(sentence.syllables) for _, sentence in batch]
    for sentence, times, samples in chunks:
        syllables = list(itertools.islice(unspoken[sentence], len(times)))
        for syllable, time in zip(syllables, times, strict=True):
            syllable.time = time
        own = _buffers[token][buffer, samples].copy() if isinstance(samples, slice) else samples
        yield batch[sentence][0], Speech(own, rate, syllables)
