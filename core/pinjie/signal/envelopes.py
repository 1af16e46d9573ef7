"""Changes to spectral envelopes, which are (frames, 96) dB at `pinjie.frames.ENVELOPE_HZ`."""

import functools

import numpy as np

from pinjie.frames import ENVELOPE_HZ, NOISE_HZ, TOP_HZ
from pinjie.signal import interpolation_matrix
from pinjie.signal.filters import smooth

__all__ = ["PRESENCE_DB", "blur", "breath", "contrast", "denoise", "edge_fades", "level_db", "scale_formants"]

PRESENCE_DB = (np.interp(ENVELOPE_HZ, [0, 150, 400, 1000, 2500, 5000], [-9, -2, 1, 0, 2, 3.5]) - 1).astype(np.float32)
"""Less boom and more presence. Its offset takes back what a `contrast` of 1 adds to the level."""

_DB = np.float32(np.log(10) / 10)
_BANDWIDTHS = (np.gradient(ENVELOPE_HZ) / TOP_HZ).astype(np.float32)
_FADE_IN_DB = np.array([-15, -4], np.float32)
_FADE_OUT_DB = (-25 * np.linspace(0, 1, 11)[1:] ** 2).astype(np.float32)
_OVERSUBTRACTION = 3.0
_DEEPEST = np.float32(0.01)  # what is left of a band that holds only noise
_FORMANT_POINTS, _VALLEY_POINTS = 5, 21  # the widths of a formant's tip, and of a formant with its valleys
_TIP_GAIN, _VALLEY_GAIN = 0.9, 0.45  # how much of each a `contrast` of 1 adds
# Higher up, a recording's band ends in a cliff, whose edge would be sharpened into a loud hiss.
_HAS_FORMANTS = np.interp(ENVELOPE_HZ, [7600, 8600], [1, 0]).astype(np.float32)
# What looks like noise among the low harmonics is mostly movement of the voice.
_BREATH = (0.7 * np.clip((NOISE_HZ - 1400) / 2000, 0, 1)).astype(np.float32)


@functools.cache
def blur(width: int) -> np.ndarray:
    """`envelope @ this` is smoothed along frequency, over `width` points."""
    return np.ascontiguousarray(smooth(np.eye(len(ENVELOPE_HZ), dtype=np.float32), width).T)


@functools.lru_cache(maxsize=8)
def contrast(amount: float) -> np.ndarray:
    """`envelope @ this` has sharper formants and deeper valleys. At 0 it is unchanged."""
    same = np.eye(len(ENVELOPE_HZ), dtype=np.float32)
    tips, valleys = same - blur(_FORMANT_POINTS), blur(3) - blur(_VALLEY_POINTS)
    return same + amount * (_TIP_GAIN * tips + _VALLEY_GAIN * valleys) * _HAS_FORMANTS


def denoise(envelope: np.ndarray, floor: np.ndarray, amount: float = 1.0) -> None:
    """Spectral subtraction of a (96,) noise floor, in place."""
    noise_share = np.exp((floor - envelope) @ (blur(_FORMANT_POINTS) * _DB))
    kept = np.maximum(1 - np.float32(_OVERSUBTRACTION * amount) * noise_share, _DEEPEST)
    envelope += np.log(kept) / _DB


def edge_fades(count: int) -> np.ndarray:
    """(count,) dB to add to the frames of a phrase, so that it starts and ends in silence."""
    gain_db = np.zeros(count, np.float32)
    gain_db[-len(_FADE_OUT_DB) :] += _FADE_OUT_DB[-count:]
    gain_db[: len(_FADE_IN_DB)] += _FADE_IN_DB[:count]
    return gain_db


def level_db(envelope: np.ndarray) -> np.ndarray:
    """Each frame's power, in dB below full scale."""
    return np.log(np.exp(envelope * _DB) @ _BANDWIDTHS) / _DB


def breath(measured: np.ndarray) -> np.ndarray:
    """The share of noise to make in voiced frames, from the (frames, 20) share that analysis measured."""
    return measured * _BREATH


@functools.lru_cache(maxsize=8)
def _scalers(scale: float) -> tuple[np.ndarray, np.ndarray]:
    return interpolation_matrix(ENVELOPE_HZ, ENVELOPE_HZ / scale), interpolation_matrix(NOISE_HZ, NOISE_HZ / scale)


def scale_formants(envelope: np.ndarray, noise: np.ndarray, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """An envelope and its noise shares with every frequency multiplied by `scale`, at the same level."""
    if scale == 1:
        return envelope, noise
    for_envelope, for_noise = _scalers(scale)
    return envelope @ for_envelope - np.float32(10 * np.log10(scale)), noise @ for_noise
