"""The sound of a bank that holds only labels, pitch and a guide."""

import itertools
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pinjie import Bank
from pinjie.progress import progress
from pinjie.signal import envelopes, harmonic
from pinjie_guide import labels, model
from pinjie_guide.sketch import Sketcher


@dataclass
class Rendered:
    """A track: the `hnm` parameters of every labelled syllable, as the bank's guide says it in its place."""

    version: ClassVar[int] = 2  # raise it with any change to how a sketch is drawn

    def __call__(self, bank: Bank) -> np.ndarray:
        sketcher = Sketcher(model.load(bank.folder / model.FILE))  # its own, whichever guide the profile names
        track = np.zeros(len(bank.f0), harmonic.PARAMETERS)
        for run in progress(labels.runs(bank), "Rendering the voice, once"):
            line, times = labels.line_of(bank, run)
            sketch = sketcher(line, np.diff(times, axis=1))
            frames = sketch.frames(bank.median_f0)
            ends = sketch.times[line.pauses, 2].tolist()
            for start, end in itertools.pairwise([0, *ends]):
                frames.envelope[start:end] += envelopes.edge_fades(end - start)[:, None]
            frames.noise = envelopes.breath(frames.noise)
            track[labels.spoken_frames(times)] = harmonic.pack(frames)
        track["f0"] = bank.f0
        track["phase"] = harmonic.pack_phase(sketcher.guide.phase)
        return track
