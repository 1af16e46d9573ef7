"""What `say` speaks with, and hands to a writer of whole documents."""

import sys
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pinjie.contracts import TimingWriter
from pinjie.document import Block, Document
from pinjie.errors import PinjieError
from pinjie.output import audiofile
from pinjie.output.audiofile import NO_TAGS, Tags
from pinjie.output.levelling import levelled
from pinjie.paths import atomic
from pinjie.utterance import Syllable, Utterance
from pinjie.voice.controls import Controls
from pinjie.voice.pipeline import Voice
from pinjie.voice.reading import Excerpt, excerpts
from pinjie.voice.speech import Speech

STANDARD_OUTPUT = Path("-")


@dataclass
class Narrator:
    """A voice, and all that the command line says of how to use it. `contracts.Narrator` has what writers may use."""

    voice: Voice
    controls: Controls
    rate: int
    spell: bool = False
    jobs: int = 1
    scheduler: str | None = None
    timings: Path | None = None
    loudness: float | None = None  # LUFS
    shown: Block = field(default_factory=Block)  # the text that the timings are of

    def fingerprint(self) -> str:
        return f"{self.voice._fingerprint()} {self.controls} {self.spell} {self.loudness}"

    def read(self, document: Document) -> Iterator[Utterance]:
        return self.voice._read(excerpts(document), self.spell)

    def speak(self, documents: Iterable[Document]) -> Generator[tuple[int, Speech], None, None]:
        return self.speak_excerpts(map(excerpts, documents))

    def speak_excerpts(self, texts: Iterable[Iterable[Excerpt]]) -> Generator[tuple[int, Speech], None, None]:
        sentences = ((n, s) for n, text in enumerate(texts) for s in self.voice._read(text, self.spell))
        if self.jobs == 1 and not self.scheduler:
            return ((n, chunk) for n, sentence in sentences for chunk in self.voice.speak(sentence, self.controls))
        from pinjie.voice.workers import speak_in_parallel

        return speak_in_parallel(self.voice, sentences, self.controls, self.jobs, self.scheduler)

    def noting(self, text: Iterable[Excerpt]) -> Iterator[Excerpt]:
        """The same excerpts, whose text is kept for the timings as they pass."""
        for excerpt in text:
            if self.timings:
                self.shown.add("\n", self.shown.end, self.shown.end)
                self.shown.extend(excerpt.block)
            yield excerpt

    def save(self, chunks: Iterable[Speech], out: Path | None, tags: Tags = NO_TAGS) -> None:
        if self.timings is None:
            self._send((chunk.samples for chunk in chunks), out, tags)
            return
        writer: TimingWriter = audiofile.writer_for(self.timings, TimingWriter)

        def samples(temporary: Path) -> Iterator[np.ndarray]:
            syllables: list[Syllable] = []
            duration = 0.0
            for chunk in chunks:
                syllables += chunk.syllables
                duration += chunk.duration
                yield chunk.samples
            # Before the audio is in place, so that both appear or neither.
            writer.write(temporary, syllables, self.shown, duration)

        with atomic(self.timings) as temporary:
            self._send(samples(temporary), out, tags)

    def _send(self, samples: Iterable[np.ndarray], out: Path | None, tags: Tags) -> None:
        samples = audiofile.resampled(samples, self.voice.rate, self.rate)
        if self.loudness is not None:
            samples = levelled(samples, self.rate, self.loudness)
        if out is None:
            from pinjie.cli.player import play

            play(samples, self.rate)
        elif out != STANDARD_OUTPUT:
            audiofile.write(out, samples, self.rate, self.rate, tags)
        elif sys.stdout.isatty():
            raise PinjieError("-o - writes audio to standard output: pipe it to a program, or redirect it to a file")
        else:
            audiofile.write_wav(sys.stdout.buffer, samples, self.rate)
