"""Repairs to the frames of joined units: crisper formants, and no steps at the joins."""

import functools

import numpy as np

from pinjie.frames import ENVELOPE_HZ
from pinjie.signal import envelopes

PHASE_MARGIN = 3
"""The frames to each side over which phases are averaged."""

_F = np.float32
_VOICELESS_CONTRAST, _PEAK_POINTS = 0.3, 5  # noise needs less sharpening, of its peaks alone
_JOIN = 6  # frames on each side
_RAMP = ((_JOIN - 0.5 - np.arange(_JOIN)) / (2 * _JOIN)).astype(_F)[:, None]
_CIRCLE = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)


@functools.lru_cache(maxsize=8)
def _for_voiceless(amount: float) -> np.ndarray:
    same = np.eye(len(ENVELOPE_HZ), dtype=_F)
    return same + amount * _VOICELESS_CONTRAST * (same - envelopes.blur(_PEAK_POINTS))


def sharpen(envelope: np.ndarray, voiced: np.ndarray, amount: float) -> np.ndarray:
    """An envelope drawn through harmonics misses the formants' tips, and echo fills the valleys. This undoes both."""
    sharp = envelope @ envelopes.contrast(amount)
    sharp[~voiced] = envelope[~voiced] @ _for_voiceless(amount)
    sharp += envelopes.PRESENCE_DB * _F(amount)
    return sharp


def steady(envelope: np.ndarray, voiced: np.ndarray) -> np.ndarray:
    """Average each voiced frame with its voiced neighbours, since two periods make a noisy measure."""
    step = envelope[1:] - envelope[:-1]
    step *= (voiced[1:] & voiced[:-1])[:, None] * _F(1 / 3)
    envelope[:-1] += step
    envelope[1:] -= step
    return envelope


def blend(envelope: np.ndarray, voiced: np.ndarray, cuts: list[int]) -> None:
    """Spread the step at each voiced join over the frames on both sides, in place."""
    for cut in cuts:
        if voiced[cut - 1] and voiced[cut]:
            before, after = envelope[cut - 1 :: -1][:_JOIN], envelope[cut : cut + _JOIN]
            correction = (after[0] - before[0]) * _RAMP
            before += correction[: len(before)]
            after -= correction[: len(after)]


def nearest(wanted: np.ndarray, margin: int) -> np.ndarray:
    """For each frame, and `margin` more at each end, the nearest one that is wanted."""
    rows = wanted.nonzero()[0]
    frames = np.arange(-margin, len(wanted) + margin)
    return rows[np.searchsorted(rows[1:] + rows[:-1], 2 * frames)] if len(rows) else frames.clip(0, len(wanted) - 1)


def steady_phases(packed: np.ndarray) -> np.ndarray:
    """Radians averaged over seven frames, from packed phases that have `PHASE_MARGIN` more rows at each end."""
    total = _CIRCLE.take(packed)
    for lag in range(1, PHASE_MARGIN + 1):  # each pass widens the average
        total = total[lag:] + total[:-lag]
    return np.arctan2(total.imag.copy(), total.real.copy())
