"""Speech as parameters, which transforms and parametric vocoders share."""

from dataclasses import dataclass, field

import numpy as np

from pinjie.signal import FRAME_RATE, hz_to_mel, mel_to_hz

__all__ = ["ENVELOPE_HZ", "FLOOR_DB", "NOISE_HZ", "TOP_HZ", "Frames"]

TOP_HZ = 12000
ENVELOPE_HZ = mel_to_hz(np.linspace(0, hz_to_mel(TOP_HZ), 96))
"""Where the envelope is sampled: evenly in mel, whatever the bank's rate."""
NOISE_HZ = mel_to_hz(np.linspace(0, hz_to_mel(TOP_HZ), 20))
"""Where the noise share is sampled."""
FLOOR_DB = -110.0


@dataclass
class Frames:
    """One row every 5 ms. Arrays are float32."""

    f0: np.ndarray  # (n,) Hz, 0 where unvoiced
    envelope: np.ndarray  # (n, 96) power density in dB, where white noise of variance 1 at 24 kHz is 0
    noise: np.ndarray  # (n, 20) the share of that power that is noise, 0 to 1; unvoiced frames are all noise
    phase: np.ndarray | None = None  # (n, harmonics) radians at the start of a period; None for minimum phase
    edges: np.ndarray = field(default_factory=lambda: np.zeros(0))  # seconds, as in `Sound`
    finals: np.ndarray | None = None  # seconds to the start of each position's final, where a vocoder knows them
    guided: np.ndarray | None = None  # (n,) the share of each frame that comes from a model and not from a unit

    def __len__(self) -> int:
        return len(self.f0)

    def at(self, places: np.ndarray) -> "Frames":
        """New frames taken at these places, which rise and may be fractional. The edges move with them."""
        places = np.clip(places, 0, len(self) - 1)
        below, nearest = places.astype(int), np.rint(places).astype(int)
        above = np.minimum(below + 1, len(self) - 1)
        share = (places - below).astype(np.float32)[:, None]

        def moved(seconds: np.ndarray) -> np.ndarray:
            old = np.append(places, len(self))
            return np.interp(seconds * FRAME_RATE, old, np.arange(len(old))) / FRAME_RATE

        return Frames(
            self.f0[nearest],
            self.envelope[below] * (1 - share) + self.envelope[above] * share,
            self.noise[nearest],
            None if self.phase is None else self.phase[nearest],
            moved(self.edges),
            None if self.finals is None else moved(self.finals),
            None if self.guided is None else self.guided[nearest],
        )
