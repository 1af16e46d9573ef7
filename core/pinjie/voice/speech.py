"""Speech: samples, with the time of each syllable."""

import base64
import io
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from pinjie.output import audiofile
from pinjie.selection.trellis import Selection
from pinjie.utterance import Syllable, Word, words


@dataclass
class Speech:
    """What a voice said, or one phrase of it."""

    samples: np.ndarray  # mono float32, from -1 to 1
    rate: int
    syllables: list[Syllable] = field(default_factory=list)  # their times count from the start of the whole input
    selections: list[Selection] = field(default_factory=list, repr=False)  # one for each phrase
    edges: list[np.ndarray] = field(default_factory=list, repr=False)  # for each selection, its positions' times

    @classmethod
    def join(cls, chunks: Iterable["Speech"], rate: int) -> "Speech":
        """The chunks of one stream as a whole."""
        parts = list(chunks)
        return cls(
            np.concatenate([np.zeros(0, np.float32), *(part.samples for part in parts)]),
            rate,
            [syllable for part in parts for syllable in part.syllables],
            [selection for part in parts for selection in part.selections],
            [edges for part in parts for edges in part.edges],
        )

    @property
    def duration(self) -> float:
        """In seconds."""
        return len(self.samples) / self.rate

    @property
    def words(self) -> list[Word]:
        """The syllables as words, each with its `text`, `start`, `end` and `time`."""
        return words(self.syllables)

    def _at(self, rate: int) -> "Speech":
        if rate == self.rate:
            return self
        return replace(self, samples=np.concatenate([*audiofile.resampled([self.samples], self.rate, rate)]), rate=rate)

    def save(self, path: str | Path, sample_rate: int | None = None) -> None:
        """Write the format that the path's extension names, such as WAV, FLAC or MP3."""
        audiofile.write(Path(path), [self.samples], self.rate, sample_rate)

    def _repr_html_(self) -> str:
        wav = io.BytesIO()
        audiofile.write_wav(wav, [self.samples], self.rate)
        return f'<audio controls src="data:audio/wav;base64,{base64.b64encode(wav.getvalue()).decode()}"></audio>'
