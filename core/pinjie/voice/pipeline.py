"""A voice: the frontend and the later stages, joined into the pipeline from text to speech."""

import contextlib
import copy
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from pathlib import Path
from typing import Self, TypeVar

from pinjie.errors import NOTHING_TO_SAY, PinjieError
from pinjie.output.audiofile import checked_rate
from pinjie.profile.options import fingerprint
from pinjie.profile.profile import STAGES, Overrides, Profile, load_profile
from pinjie.utterance import Utterance
from pinjie.voice.cast import Cast
from pinjie.voice.controls import Controls
from pinjie.voice.flow import Flow
from pinjie.voice.frontend import Frontend
from pinjie.voice.reading import AUTO, Arrivals, Excerpt, arriving, excerpts, open_document
from pinjie.voice.speech import Speech
from pinjie.voice.stages import PLAIN, Stages

T = TypeVar("T")
Text = str | bytes | Path | Iterable[str]
"""A text, the bytes or the path of a document, or the pieces of a text as they arrive."""


class Voice(Stages):
    """Speaks. Make one with `load_voice`; it is safe to share between threads."""

    def __init__(self, profile: Profile, *, keep: bool = False) -> None:
        self._frontend = Frontend(profile)
        super().__init__(profile, keep=keep)
        self._cast = Cast(copy.copy(self))  # a copy, or the cycle would keep the bank's files open
        self._dialogue = self._cast.voice(path) if (path := profile.dialogue()) else None

    def with_dialogue(self, voice: str | Path) -> Self:
        """A copy in which that voice speaks what is said between quotation marks. It shares everything else."""
        other = copy.copy(self)
        other.profile = self.profile._with_dialogue(voice)
        other._dialogue = self._cast.voice(path) if (path := other.profile.dialogue()) else None
        return other

    def with_lexicon(self, lexicon: str | Path) -> Self:
        """A copy that reads with this lexicon in place of its own, and shares everything after the frontend."""
        other = copy.copy(self)
        other.profile = self.profile.with_overrides({"frontend.g2p.lexicon": lexicon})
        other._frontend = Frontend(other.profile)
        return other

    def say(
        self,
        text: Text,
        *,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        timbre: float = 1.0,
        format: str = AUTO,
        spell: bool = False,
        sample_rate: int | None = None,
    ) -> Speech:
        """Speak a text or a document. `pitch` is in semitones and `volume` in dB; `speed` and `timbre` are factors."""
        controls, rate = Controls(speed, pitch, volume, timbre), checked_rate(self.rate, sample_rate)
        return Speech.join(in_sequence(self._chunks(self.read(text, format=format, spell=spell), controls, rate)), rate)

    def stream(
        self,
        text: Text,
        *,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        timbre: float = 1.0,
        format: str = AUTO,
        spell: bool = False,
        wait: float | None = None,
        sample_rate: int | None = None,
    ) -> Iterator[Speech]:
        """As `say`, a phrase at a time and in constant memory.

        Of a text in pieces, each sentence is spoken before the piece after it is asked for. Half a sentence is spoken
        too, if no piece comes for `wait` seconds.
        """
        controls, rate = Controls(speed, pitch, volume, timbre), checked_rate(self.rate, sample_rate)
        return in_sequence(self._chunks(self._read(_excerpts(text, format, spell, wait), spell), controls, rate))

    async def astream(
        self,
        text: Text | AsyncIterable[str],
        *,
        speed: float = 1.0,
        pitch: float = 0.0,
        volume: float = 0.0,
        timbre: float = 1.0,
        format: str = AUTO,
        spell: bool = False,
        wait: float | None = None,
        sample_rate: int | None = None,
    ) -> AsyncIterator[Speech]:
        """As `stream`, for asyncio. The work is done in threads, and none is held while a piece is awaited."""
        from pinjie.voice.silences import with_silences_async

        controls, timeline, arrivals = Controls(speed, pitch, volume, timbre), _Timeline(), Arrivals(format, spell)
        rate, flow = checked_rate(self.rate, sample_rate), self._flow(spell)

        # These two are generators so that parsing waits for a thread too.
        def taken(piece: str | None) -> Iterator[Excerpt]:
            yield from arrivals.take(piece)

        def whole(text: Text) -> Iterator[Excerpt]:
            yield from _excerpts(text, format, spell, wait)

        def spoken(excerpts: Iterable[Excerpt]) -> AsyncIterator[Speech]:
            sentences = self._frontend.read(excerpts, spell, flow=flow)
            return _in_threads(map(timeline.place, self._chunks(sentences, controls, rate)))

        if isinstance(text, AsyncIterable):
            async with contextlib.aclosing(with_silences_async(text, wait)) as pieces:
                async for piece in pieces:
                    async for chunk in spoken(taken(piece)):
                        yield chunk
            rest = arrivals.close()
        else:
            rest = whole(text)
        async for chunk in spoken(rest):
            yield chunk
        timeline.close()

    def read(self, text: Text, *, format: str = AUTO, spell: bool = False) -> Iterator[Utterance]:
        """What would be said, a sentence at a time."""
        return self._read(_excerpts(text, format, spell), spell)

    def speak(self, sentence: Utterance, controls: Controls = PLAIN) -> Iterator[Speech]:
        """Each phrase of a sentence that has been read, with its pause. Times count from each chunk's start.

        The controls apply on top of the profile's. Another voice's phrases have selections from its own bank.
        """
        for guest, part in self._cast.parts(sentence, self._dialogue):
            for chunk in guest.speak(part, controls) if guest else super().speak(part, controls):
                yield chunk._at(self.rate)

    def _flow(self, spell: bool) -> Flow:
        return Flow(has_dialogue=self._dialogue is not None and not spell)

    def _read(self, excerpts: Iterable[Excerpt], spell: bool) -> Iterator[Utterance]:
        return self._frontend.read(excerpts, spell, flow=self._flow(spell))

    def _chunks(self, sentences: Iterable[Utterance], controls: Controls, rate: int) -> Iterator[Speech]:
        return (chunk._at(rate) for sentence in sentences for chunk in self.speak(sentence, controls))

    def _fingerprint(self) -> str:
        """Changes with whatever could change the sound of a text: the release, the profile, its files and the bank."""
        from importlib.metadata import version

        parts = [self.profile.component("frontend", stage) for stage in STAGES] + [self.profile.component("prosody")]
        speakers = [voice for voice in (self, self._dialogue) if voice]
        sounds = [(v.profile.data, v.bank.manifest.id, v.bank.traits, v.bank._model_checksums) for v in speakers]
        return repr((version("pinjie"), sounds, [*map(fingerprint, parts)]))


def _excerpts(text: Text, format: str, spell: bool, wait: float | None = None) -> Iterator[Excerpt]:
    if isinstance(text, str | bytes | Path):
        return excerpts(open_document(text, format, spell))
    if wait is None:
        return arriving(text, format, spell)
    from pinjie.voice.silences import with_silences

    return arriving(with_silences(text, wait), format, spell)


async def _in_threads(items: Iterator[T]) -> AsyncIterator[T]:
    import asyncio  # which is slow to import

    while (item := await asyncio.to_thread(next, items, None)) is not None:
        yield item


class _Timeline:
    """Counts the times of chunks that follow each other from the start of the first."""

    def __init__(self) -> None:
        self._elapsed = 0

    def place(self, chunk: Speech) -> Speech:
        offset = self._elapsed / chunk.rate
        for syllable in chunk.syllables:
            if syllable.time:
                syllable.time = (syllable.time[0] + offset, syllable.time[1] + offset)
        chunk.edges = [edges + offset for edges in chunk.edges]
        self._elapsed += len(chunk.samples)
        return chunk

    def close(self) -> None:
        if not self._elapsed:
            raise PinjieError(NOTHING_TO_SAY)


def in_sequence(chunks: Iterable[Speech]) -> Iterator[Speech]:
    """Chunks that follow each other, with their times counted from the first. No chunk at all is an error."""
    timeline = _Timeline()
    yield from map(timeline.place, chunks)
    timeline.close()


def load_voice(
    voice: str | Path = "default",
    *,
    bank: str | Path | None = None,
    overrides: Overrides = (),
    lexicon: str | Path | None = None,
    dialogue: str | Path | None = None,
) -> Voice:
    """Load a voice by name, file or folder. The keywords are the flags of those names, and `overrides` is `--set`."""
    loaded = Voice(load_profile(voice, bank=bank, overrides=overrides, lexicon=lexicon))
    return loaded if dialogue is None else loaded.with_dialogue(dialogue)
