"""Mel-cepstral analysis and the MLSA filter (Fukada, Tokuda, Kobayashi and Imai).

A mel-cepstrum `c` stands for the filter H(z) = exp(sum of c[m] * w(z) ** m), where w(z) = (1/z - a) / (1 - a/z) is an
all-pass delay that warps frequency to about the mel scale. The rate decides `a`.
"""

import functools
import math

import numpy as np

from pinjie.frames import ENVELOPE_HZ
from pinjie.signal import FRAME_RATE, hz_to_mel, interpolation_matrix, windows

__all__ = ["analyse", "mlsa_filter", "spectrum"]

_F = np.float32
_DB = 20 / math.log(10)  # in one neper
_POINTS = 128  # even in warped frequency
_ANGLES = (np.arange(_POINTS) + 0.5) * np.pi / _POINTS
_PADE_ORDER = 7  # a stage is within 0.1 dB, and stable, while its exponent is below 8 nepers
_PADE = [math.comb(_PADE_ORDER, n) / math.perm(2 * _PADE_ORDER, n) for n in range(_PADE_ORDER + 1)]
_RINGING_S = 0.025  # room for the filter's response after each stretch of its input
_BLOCK = 64  # frames filtered together; more would not fit the processor's cache


def _warp(angles: np.ndarray, a: float) -> np.ndarray:
    return angles + 2 * np.arctan(a * np.sin(angles) / (1 - a * np.cos(angles)))


@functools.cache
def all_pass(rate: int) -> float:
    """The constant `a` whose warping is nearest the mel scale: 0.41 at 16 kHz."""
    mel = np.log1p(_ANGLES / np.pi * rate / 2000) / np.log1p(rate / 2000) * np.pi
    return min((n / 100 for n in range(100)), key=lambda a: float(np.sum((_warp(_ANGLES, a) - mel) ** 2)))


@functools.cache
def _matrices(rate: int, order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """From an envelope to nepers at the warped points, from those to a mel-cepstrum, and back."""
    hz = _warp(_ANGLES, -all_pass(rate)) / np.pi * rate / 2
    cosines = np.cos(np.outer(np.arange(order + 1), _ANGLES))
    fit = cosines.T * np.r_[1, np.full(order, 2)] / _POINTS
    return interpolation_matrix(hz_to_mel(ENVELOPE_HZ), hz_to_mel(hz)) / _F(_DB), fit.astype(_F), cosines.astype(_F)


def analyse(envelope: np.ndarray, rate: int, order: int, iterations: int = 0) -> np.ndarray:
    """(frames, order + 1) mel-cepstra of the part of `Frames.envelope` below half the rate.

    With no iterations this is the least-squares fit in dB, which is linear. Iterations descend from it on the
    criterion of mel-cepstral analysis, the mean of exp(R) - R - 1 for a log power residual R, which favours peaks.
    """
    to_points, fit, cosines = _matrices(rate, order)
    nepers = envelope @ to_points
    cepstra = nepers @ fit
    for _ in range(iterations):
        # Half a Newton step under the Hessian of a perfect fit, which is the same for every frame.
        cepstra += np.expm1(np.minimum(2 * (nepers - cepstra @ cosines), 2)) @ fit / 4
    return cepstra


def spectrum(cepstra: np.ndarray, rate: int, hz: np.ndarray = ENVELOPE_HZ) -> np.ndarray:
    """(frames, len(hz)) in dB. Above half the rate, the last value holds."""
    angles = _warp(np.minimum(hz * 2 / rate, 1) * np.pi, all_pass(rate))
    return cepstra @ (_DB * np.cos(np.outer(np.arange(cepstra.shape[-1]), angles))).astype(_F)


@functools.cache
def _basis(rate: int, order: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The matrix from a mel-cepstrum to the filter's coefficients b, and (order, bins) the response of each tap."""
    a, m = all_pass(rate), np.arange(order + 1)
    to_b = np.tril((-a) ** np.abs(m[:, None] - m))  # b[m] = c[m] - a * b[m + 1]
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(size))
    taps = (1 - a * a) * delay / (1 - a * delay) * ((delay - a) / (1 - a * delay)) ** m[:-1, None]
    return to_b.astype(_F), taps.astype(np.complex64)


def _pade(exponent: np.ndarray) -> np.ndarray:
    """P(F) / P(-F), the rational function that stands in for exp(F)."""
    square = exponent * exponent
    even, odd = square * _F(_PADE[-2]), square * _F(_PADE[-1])
    for n in range(_PADE_ORDER - 3, 0, -2):
        even += _F(_PADE[n])
        even *= square
        odd += _F(_PADE[n + 1])
        odd *= square
    even += _F(_PADE[0])
    odd += _F(_PADE[1])
    odd *= exponent
    return (even + odd) / (even - odd)


def mlsa_response(cepstra: np.ndarray, rate: int, size: int) -> np.ndarray:
    """(frames, size / 2 + 1): the MLSA filter's transfer function. It is a gain and two Padé stages in cascade."""
    to_b, taps = _basis(rate, cepstra.shape[1] - 1, size)
    b = cepstra.astype(_F) @ to_b
    rest = (b[:, 2:] @ taps[1:].view(_F)).view(np.complex64)
    return np.exp(b[:, :1]) * _pade(b[:, 1:2] * taps[0]) * _pade(rest)


def mlsa_filter(excitation: np.ndarray, cepstra: np.ndarray, rate: int) -> np.ndarray:
    """Filter `rate / 200` samples for each frame.

    numpy cannot run the recursion sample by sample at any useful speed. So each frame's filter is applied by FFT to
    the input around that frame, under triangular windows that sum to 1, and the outputs add up, ringing included.
    """
    hop = rate // FRAME_RATE
    size = 1 << int(2 * hop + _RINGING_S * rate).bit_length()
    cepstra = np.concatenate([cepstra, cepstra[-1:]])  # the last hop fades into one frame more
    stretches = windows(np.concatenate([excitation, np.zeros(hop)], dtype=_F), hop, 2 * hop)
    triangle = np.bartlett(2 * hop + 1)[:-1].astype(_F)
    reach = size // hop
    hops = np.zeros((len(cepstra) + reach, hop), _F)
    for at in range(0, len(cepstra), _BLOCK):
        spectra = np.fft.rfft(stretches[at : at + _BLOCK] * triangle, size)
        spectra *= mlsa_response(cepstra[at : at + _BLOCK], rate, size)
        outputs = np.fft.irfft(spectra)
        for n in range(reach):
            hops[at + n : at + n + len(outputs)] += outputs[:, n * hop : (n + 1) * hop]
    return hops.ravel()[hop : hop + len(excitation)]
