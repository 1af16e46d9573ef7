"""A voice: the frontend and the later stages, joined into the pipeline from text to speech."""

import contextlib
import copy
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from pathlib import Path
from typing import Self, TypeVar

from pinjie.errors import NOTHING_TO_SAY, PinjieError
from pinjie.profile.options import fingerprint
from pinjie.profile.profile import STAGES, Overrides, Profile, load_profile
from pinjie.utterance import Utterance
from pinjie.voice.controls import Controls
from pinjie.voice.frontend import Frontend
from pinjie.voice.reading import AUTO, Arrivals, Excerpt, arriving, excerpts, open_document
from pinjie.voice.speech import Speech
from pinjie.voice.stages import Stages

T = TypeVar("T")
Text = str | bytes | Path | Iterable[str]
"""A text, the bytes or the path of a document, or the pieces of a text as they arrive."""


class Voice(Stages):
    """Speaks. Make one with `load_voice`; it is safe to share between threads."""

    def __init__(self, profile: Profile, *, keep: bool = False) -> None:
        self._frontend = Frontend(profile)
        super().__init__(profile, keep=keep)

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
    ) -> Speech:
        """Speak a text or a document. `pitch` is in semitones and `volume` in dB; `speed` and `timbre` are factors."""
        chunks = self.stream(text, speed=speed, pitch=pitch, volume=volume, timbre=timbre, format=format, spell=spell)
        return Speech.join(chunks, self.rate)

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
    ) -> Iterator[Speech]:
        """As `say`, a phrase at a time and in constant memory.

        Of a text in pieces, each sentence is spoken before the piece after it is asked for. Half a sentence is spoken
        too, if no piece comes for `wait` seconds.
        """
        controls = Controls(speed, pitch, volume, timbre)
        return in_sequence(self._chunks(_excerpts(text, format, spell, wait), spell, controls))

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
    ) -> AsyncIterator[Speech]:
        """As `stream`, for asyncio. The work is done in threads, and none is held while a piece is awaited."""
        from pinjie.voice.silences import with_silences_async

        controls, timeline, arrivals = Controls(speed, pitch, volume, timbre), _Timeline(), Arrivals(format, spell)

        # These two are generators so that parsing waits for a thread too.
        def taken(piece: str | None) -> Iterator[Excerpt]:
            yield from arrivals.take(piece)

        def whole(text: Text) -> Iterator[Excerpt]:
            yield from _excerpts(text, format, spell, wait)

        def spoken(excerpts: Iterable[Excerpt]) -> AsyncIterator[Speech]:
            return _in_threads(map(timeline.place, self._chunks(excerpts, spell, controls)))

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
        return self._frontend.read(_excerpts(text, format, spell), spell)

    def _chunks(self, excerpts: Iterable[Excerpt], spell: bool, controls: Controls) -> Iterator[Speech]:
        return (chunk for sentence in self._frontend.read(excerpts, spell) for chunk in self.speak(sentence, controls))

    def _fingerprint(self) -> str:
        """Changes with whatever could change the sound of a text: the release, the profile, its files and the bank."""
        from importlib.metadata import version

        parts = [self.profile.component("frontend", stage) for stage in STAGES] + [self.profile.component("prosody")]
        bank = (self.bank.manifest.id, self.bank.traits, self.bank._model_checksums)
        return repr((version("pinjie"), self.profile.data, bank, [*map(fingerprint, parts)]))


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
) -> Voice:
    """Load a voice by name, profile file or folder. The keywords are `--bank`, `--set` and `--lexicon`."""
    return Voice(load_profile(voice, bank=bank, overrides=overrides, lexicon=lexicon))
