"""The harmonic-plus-noise vocoder."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Bank, Frames, Selection
from pinjie.frames import FLOOR_DB
from pinjie.signal import FRAME_RATE, envelopes, harmonic
from pinjie_vocoders import polish
from pinjie_vocoders.plan import Imposing

_F = np.float32
_DB_PER_STEP = _F(0.5)  # of a packed envelope
_ROOT_PER_STEP = _F(1 / 255)  # of a packed share of noise
_MARGIN = polish.PHASE_MARGIN
_STEADYING_IN_SENTENCES = 2  # passes. Quick speech, often in a room, is measured less surely than a word said alone


@dataclass
class Parameters:
    """A track: packed harmonic-plus-noise parameters, which `pinjie.signal.harmonic.unpack` makes into frames."""

    def analyse(self, samples: np.ndarray, rate: int, f0: np.ndarray) -> np.ndarray:
        return harmonic.analyse(samples, rate, f0)


@dataclass
class Hnm(Imposing):
    """Harmonic plus noise, with measured phases. Pitch, duration and timbre change independently."""

    noise: float = field(default=1.0, metadata={"help": "Scales the breath noise in voiced sounds."})
    denoise: float = field(default=1.0, metadata={"help": "How hard to subtract the bank's noise floor; 0 is off."})
    sharpen: float = field(default=1.0, metadata={"help": "How much to sharpen the formants; 0 is off."})
    blend: bool = field(default=True, kw_only=True, metadata={"help": "Spread the spectral step at each voiced join."})

    def __post_init__(self) -> None:
        super().__post_init__()
        if not all(0 <= amount <= 3 for amount in (self.noise, self.denoise, self.sharpen)):
            raise ValueError("noise, denoise and sharpen must be from 0 to 3")

    def frames(self, bank: Bank, selection: Selection) -> Frames:
        plan, is_connected = self.plan(bank, selection), self.is_connected(bank, selection)
        packed = bank.feature("hnm").take(np.rint(plan.source).astype(np.intp))
        measured = (packed["f0"] > 0) & (plan.voicing > -0.5)
        # Creak has no pitch to measure. Inside a final, it borrows the pulse of the nearest voiced frame.
        donors = polish.nearest(measured, _MARGIN)
        own_donors = donors[_MARGIN:-_MARGIN]
        own = packed["f0"][own_donors] * (measured | (plan.voicing > 0.5))
        voiced = own > 0
        envelope = packed["envelope"] * _DB_PER_STEP
        envelope += _F(FLOOR_DB)
        noise = np.square(packed["noise"].take(own_donors, axis=0) * _ROOT_PER_STEP)
        # What is polished or rendered is steady, has no room noise, and is already as sharp as it should be.
        is_recorded = bank.traits.origin == "recorded"
        if is_recorded:
            for _ in range(_STEADYING_IN_SENTENCES if is_connected else 1):
                envelope = polish.steady(envelope, voiced)
        if self.denoise and is_recorded:
            envelopes.denoise(envelope, bank.feature("noise-floor"), self.denoise)
        envelope += plan.gain_db.astype(_F)[:, None]
        if self.blend:
            polish.blend(envelope, voiced, plan.cuts)
        if is_recorded:
            envelope, noise = polish.sharpen(envelope, voiced, self.sharpen), envelopes.breath(noise)
        noise *= _F(self.noise)
        noise[~voiced] = 1
        envelope, noise = envelopes.scale_formants(envelope, noise, selection.timbre)
        phase = polish.steady_phases(packed["phase"][donors])
        edges, finals = plan.edges / FRAME_RATE, plan.onsets / FRAME_RATE
        return Frames(self.f0(bank, plan, own), envelope, np.minimum(noise, 1), phase, edges, finals)

    def render(self, frames: Frames, rate: int) -> np.ndarray:
        return harmonic.synthesise(frames, rate, stride=2)
