"""The units component: cuts a bank, and turns a sound into targets and candidates."""

import functools
from dataclasses import dataclass, field
from pathlib import Path
from typing import ClassVar

import numpy as np

from pinjie import Bank, Lattice, PinjieError, Rows, Target, Utterance
from pinjie.signal import FRAME_RATE, f0
from pinjie.utterance import PITCH_POINTS
from pinjie_mokhtari import descriptors, normalise, segments
from pinjie_mokhtari.acoustics import LOUDNESS
from pinjie_mokhtari.analysis import Analysis
from pinjie_mokhtari.reference import ReferenceVoice
from pinjie_mokhtari.segments import Segmentation
from pinjie_mokhtari.speaker import VERSION

_BLOCK = 64  # targets compared with the whole bank at once


@dataclass
class Units:
    """Quasi-syllables and quasi-articulatory gestures, which need no transcripts. A guide voice reads text for them."""

    needs_labels: ClassVar[bool] = False

    segmentation: Segmentation = field(default="QAG1", metadata={"help": "Which of the paper's boundaries cut speech."})
    piece_ms: float = field(
        default=0.0, metadata={"help": "Divides units into pieces no longer than this; 0 does not."}
    )
    shortlist: descriptors.Name = field(default="contours", metadata={"help": "The descriptor that finds candidates."})
    candidates: int = field(default=30, metadata={"help": "How many of the nearest units each position is offered."})
    guide: Path | str = field(default="guide", metadata={"help": "The voice whose reading of a text is the target."})

    def __post_init__(self) -> None:
        if self.piece_ms and self.piece_ms < 20:
            raise ValueError("piece_ms must be 0, or at least 20")
        if not 1 <= self.candidates <= 1000:
            raise ValueError("candidates must be from 1 to 1000")

    @property
    def table_key(self) -> str:
        return f"mokhtari {VERSION} {self.segmentation} {self.piece_ms:g}"

    @functools.cached_property
    def _reference(self) -> ReferenceVoice:
        return ReferenceVoice(self.guide)

    def edges(self, sound: Analysis, start: int, end: int) -> np.ndarray:
        """The frames where each unit of one run starts, then where the last ends."""
        edges = sound.edges(self.segmentation, start, end)
        return segments.divide(edges, self.piece_ms * FRAME_RATE / 1000) if self.piece_ms else edges

    def table(self, bank: Bank) -> np.ndarray:
        spans = []
        for first, sound in descriptors.recordings(bank, "Cutting units"):
            for run in sound.runs:
                edges = first + self.edges(sound, *run)
                spans.append(np.column_stack([edges[:-1], edges[1:]]))
        if not spans:
            raise PinjieError(f"the bank {bank.folder} holds no speech: its recordings are silent or too short")
        return np.vstack(spans)

    def __call__(self, bank: Bank, utterance: Utterance) -> Lattice:
        sound, syllables = self._reference.say(bank, utterance)
        edges = self.edges(sound, 0, len(sound.f0))
        lattice = self.lattice(bank, sound, edges)
        lattice.spans = np.interp(syllables, edges, np.arange(len(edges)))
        return lattice

    def lattice(self, bank: Bank, sound: Analysis, edges: np.ndarray) -> Lattice:
        """Targets and candidates for one run of a sound that is normalised to the bank's speaker."""
        # The run and its surroundings alone, so that time stays linear in the length of the sound.
        near = slice(max(edges[0] - 20, 0), edges[-1] + 20)
        sound, edges = Analysis(sound.frames[near], sound.f0[near], sound.speaker), edges - near.start
        vectors = functools.cache(lambda name: descriptors.describe(bank, name, sound, edges))
        places = np.linspace(edges[:-1], edges[1:] - 1, PITCH_POINTS, axis=1)
        contour = f0.semitones(f0.continuous(sound.f0, bank.median_f0), bank.median_f0)
        pitch = np.interp(places, np.arange(len(contour)), contour)
        loudness = sound.frames[:, LOUDNESS] - normalise.level_db(normalise.codebook(bank))
        targets = []
        for n, (start, end) in enumerate(zip(edges.tolist(), edges[1:].tolist(), strict=False)):
            energy = float(np.sort(loudness[start:end])[(end - start) * 3 // 4])
            data = {"mokhtari": lambda name, n=n: vectors(name)[n]}
            targets.append(Target((end - start) / FRAME_RATE, pitch[n], energy, data=data))
        return Lattice(targets, self._candidates(bank, vectors(self.shortlist)))

    def _candidates(self, bank: Bank, wanted: np.ndarray) -> list[Rows]:
        """The nearest units to each target, and the best of those that carry on from the candidates before."""
        table, following = descriptors.described(bank, self.shortlist), bank.units["next"]
        if not (count := min(self.candidates, int(bank.usable.sum()))):
            raise PinjieError(f"every unit of the bank {bank.folder} is banned or faulty")
        halves = np.where(bank.usable, table["halves"], np.float32(np.inf))
        found: list[Rows] = []
        for at in range(0, len(wanted), _BLOCK):
            for product in wanted[at : at + _BLOCK] @ table["vectors"].T:
                distance = halves - product  # in the order of the Euclidean one
                rows = _least(distance, count)
                if found:
                    onward = following[found[-1]]
                    onward = onward[(onward >= 0) & bank.usable[onward]]
                    rows = np.concatenate([rows, onward[distance[onward].argsort(kind="stable")[:count]]])
                found.append(np.unique(rows))
        return found


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the least values. A sample bounds them first, which is quicker than partitioning all."""
    sample = values[:: max(min(len(values) // (8 * count), 16), 1)]
    places = np.flatnonzero(values <= np.partition(sample, count - 1)[count - 1])
    return places[np.argpartition(values[places], count - 1)[:count]]
