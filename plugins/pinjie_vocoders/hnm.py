"""The harmonic-plus-noise vocoder."""

import functools
from dataclasses import dataclass, field

import numpy as np

from pinjie import Bank, Frames, Selection
from pinjie.frames import ENVELOPE_HZ, NOISE_HZ
from pinjie.signal import FRAME_RATE, harmonic, interpolation_matrix
from pinjie_vocoders.plan import Imposing


@dataclass
class Parameters:
    """A track: packed harmonic-plus-noise parameters, which `pinjie.signal.harmonic.unpack` makes into frames."""

    def analyse(self, samples: np.ndarray, rate: int, f0: np.ndarray) -> np.ndarray:
        return harmonic.analyse(samples, rate, f0)


@functools.lru_cache(maxsize=8)
def _timbre(scale: float) -> tuple[np.ndarray, np.ndarray]:
    envelope, noise = (interpolation_matrix(hz, hz / scale) for hz in (ENVELOPE_HZ, NOISE_HZ))
    return envelope, noise


@dataclass
class Hnm(Imposing):
    """Harmonic plus noise, with measured phases. Pitch, duration and timbre change independently."""

    noise: float = field(default=1.0, metadata={"help": "Scales the breath noise in voiced sounds."})

    def frames(self, bank: Bank, selection: Selection) -> Frames:
        plan = self.plan(bank, selection)
        frames = harmonic.unpack(bank.feature("hnm")[np.rint(plan.source).astype(np.intp)])
        frames.f0 = self.f0(bank, plan, frames.f0)
        frames.envelope += plan.gain_db.astype(np.float32)[:, None]
        frames.noise *= np.float32(self.noise)
        if selection.timbre != 1:
            envelope, noise = _timbre(selection.timbre)
            frames.envelope = frames.envelope @ envelope - np.float32(10 * np.log10(selection.timbre))
            frames.noise = frames.noise @ noise
        frames.edges = plan.edges / FRAME_RATE
        return frames

    def render(self, frames: Frames, rate: int) -> np.ndarray:
        return harmonic.synthesise(frames, rate)
