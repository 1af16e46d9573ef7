"""The mel log spectrum approximation vocoder."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Frames
from pinjie.frames import NOISE_HZ, TOP_HZ
from pinjie.signal import FRAME_RATE, interpolation_matrix, melcepstrum, windows
from pinjie.signal.f0 import continuous
from pinjie_vocoders.hnm import Hnm

_F = np.float32
_ITERATIONS = 6
_TAPS = np.arange(-7, 9)  # of the windowed sinc that puts a pulse between two samples


@dataclass
class Mlsa(Hnm):
    """Pulses and noise through the MLSA filter of each frame's mel-cepstrum. It drops the measured phases."""

    order: int = field(default=39, metadata={"help": "Of the mel-cepstrum, from 8 to 63. Lower is smoother."})

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 8 <= self.order <= 63:
            raise ValueError("order must be from 8 to 63")

    def render(self, frames: Frames, rate: int) -> np.ndarray:
        cepstra = melcepstrum.analyse(frames.envelope, rate, self.order, _ITERATIONS)
        source = _excitation(frames, rate) * _F(np.sqrt(rate / (2 * TOP_HZ)))
        return melcepstrum.mlsa_filter(source, cepstra, rate)


def _pulses(f0: np.ndarray, rate: int) -> np.ndarray:
    """A pulse for each period, with power 1 and no DC."""
    hop = rate // FRAME_RATE
    times = np.arange(len(f0) * hop)
    step = np.interp(times, times[::hop], continuous(f0) / rate)
    turns = np.cumsum(step)
    places = np.interp(np.arange(1, turns[-1]), turns, times)
    index = places.astype(np.intp)[:, None] + _TAPS
    offset = index - places[:, None]
    shapes = np.sinc(offset) * np.cos(offset * np.pi / len(_TAPS)) ** 2
    train = np.bincount(index.clip(0, len(times) - 1).ravel(), shapes.ravel(), len(times))
    return ((train - step) / np.sqrt(step)).astype(_F)


def _excitation(frames: Frames, rate: int) -> np.ndarray:
    """White, with power 1: in each band, noise has its share and pulses have the rest."""
    hop = rate // FRAME_RATE
    pulses = _pulses(frames.f0, rate)
    noise = np.random.default_rng(0).standard_normal(len(pulses), _F)
    share = frames.noise.clip(0, 1) @ interpolation_matrix(NOISE_HZ, np.fft.rfftfreq(2 * hop, 1 / rate))
    share[frames.f0 == 0] = 1
    window = np.sin(np.pi * np.arange(2 * hop) / (2 * hop)).astype(_F)
    spectra = np.fft.rfft(windows(noise, hop, 2 * hop) * window) * np.sqrt(share)
    spectra += np.fft.rfft(windows(pulses, hop, 2 * hop) * window) * np.sqrt(np.maximum(1 - share, 0))
    grains = np.fft.irfft(spectra) * window
    grains[:-1, hop:] += grains[1:, :hop]
    return grains[:, hop:].ravel()
