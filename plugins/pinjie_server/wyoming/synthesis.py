"""Answers a request for speech, whose text comes whole or in pieces."""

import asyncio
from collections.abc import AsyncGenerator, Generator, Iterator
from contextlib import aclosing
from typing import Any

import numpy as np
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.event import Event
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStop, SynthesizeStopped

from pinjie import PinjieError, Speech, Utterance, Voice
from pinjie.output import pcm16
from pinjie_server import reading
from pinjie_server.jobs import Jobs, collected_warnings, patience
from pinjie_server.refusal import Refusal, invalid, quoted, string
from pinjie_server.voices import DEFAULT
from pinjie_server.wyoming.connection import Connection

MAX_CHARACTERS = 100_000
WAIT_S = 2.0  # after which half a sentence is spoken, as when a chat model breaks off to call a tool
_SAMPLE_BYTES = 2
_CHUNK_SAMPLES = 8192


def _voice_name(request: Event) -> str:
    """Every voice has one language and one speaker, so only the name counts."""
    voice = request.data.get("voice") or {}
    if not isinstance(voice, dict):
        raise invalid("voice", f"voice must be an object with a name, not {quoted(voice)}.")
    return string(voice, "name", "").strip() or DEFAULT


def _check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise Refusal(400, "string_above_max_length", f"A request may have at most {MAX_CHARACTERS:,} characters.")


async def _send_audio(connection: Connection, voice: Voice, sound: AsyncGenerator[np.ndarray, None]) -> None:
    """One start, the chunks, and one stop."""
    form = {"rate": voice.rate, "width": _SAMPLE_BYTES, "channels": 1}
    started = False
    async with aclosing(sound):
        async for samples in sound:
            if not started:
                await connection.send(AudioStart(**form))
                started = True
            for at in range(0, len(samples), _CHUNK_SAMPLES):
                await connection.send(AudioChunk(**form, audio=pcm16(samples[at : at + _CHUNK_SAMPLES])))
    await connection.send(AudioStop())


class _Limited(Voice):
    """A voice for one request, which refuses the sentence that takes its breaks past the limit."""

    def __init__(self, voice: Voice) -> None:
        vars(self).update(vars(voice))  # it shares the bank and the components
        self._breaks_s = 0.0

    def speak(self, sentence: Utterance, *controls: Any) -> Iterator[Speech]:
        self._breaks_s += reading.breaks_in(sentence)
        reading.check_breaks(self._breaks_s, "text")
        return super().speak(sentence, *controls)


def _sound(voice: Voice, text: str) -> Generator[np.ndarray, None, None]:
    with reading.refusing_mistakes("text"):
        yield from reading.sound(_Limited(voice), voice.read(text))


async def speak_whole(request: Event, connection: Connection, jobs: Jobs) -> None:
    """Answer `synthesize`."""
    text = string(request.data, "text")
    _check_length(len(text))
    async with jobs.admitted(_voice_name(request)) as voice:
        await _send_audio(connection, voice, jobs.steps(_sound(voice, text)))


async def _receive_text(connection: Connection, arrived: asyncio.Queue[str | None]) -> None:
    """Queue the text that follows `synthesize-start`, and then None.

    Before it stops, a client sends the whole text again as `synthesize`, for servers that know no pieces. That copy
    counts only if no piece came.
    """
    size = 0
    while True:
        async with patience():
            event = await connection.receive()
        if SynthesizeStop.is_type(event.type):
            arrived.put_nowait(None)
            return
        if SynthesizeChunk.is_type(event.type) or (Synthesize.is_type(event.type) and not size):
            piece = string(event.data, "text")
            size += len(piece)
            _check_length(size)
            if piece:
                arrived.put_nowait(piece)


async def _sound_of_pieces(voice: Voice, arrived: asyncio.Queue[str | None]) -> AsyncGenerator[np.ndarray, None]:
    async def pieces() -> AsyncGenerator[str, None]:
        while (piece := await arrived.get()) is not None:
            yield piece

    with reading.refusing_mistakes("text"):
        try:
            async for speech in _Limited(voice).astream(pieces(), wait=WAIT_S):
                yield speech.samples
        except PinjieError as error:
            if not str(error).startswith("there is nothing to say"):
                raise
            yield reading.silence(voice)


async def speak_as_it_arrives(start: Event, connection: Connection, jobs: Jobs) -> None:
    """Answer `synthesize-start` and the events up to `synthesize-stop`.

    The text is taken in while audio goes out, since a client may read nothing until it has sent everything.
    """
    arrived: asyncio.Queue[str | None] = asyncio.Queue()
    async with jobs.admitted(_voice_name(start)) as voice:
        try:
            async with asyncio.TaskGroup() as both:
                both.create_task(_receive_text(connection, arrived))
                with collected_warnings():
                    await _send_audio(connection, voice, _sound_of_pieces(voice, arrived))
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
    await connection.send(SynthesizeStopped())
