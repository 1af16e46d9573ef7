"""Vocal-tract area functions from formants, by the linear-prediction method (section 2.2.1)."""

import numpy as np

SOUND_CM_S = 35300
SECTIONS = 8  # two for each formant
_CLOSED_GLOTTIS_HZ = 80
# Tract lengths to try, as shares of the longest at which the model still has room for F4. A uniform tube is at 7/8.
_SHARES = np.linspace(0.725, 0.975, 11)


def closed_glottis(bandwidths: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Bandwidths without the damping of an open glottis: the speaker's usual ones become a neutral tube's."""
    return _CLOSED_GLOTTIS_HZ * np.sqrt(bandwidths / usual)


def _log_areas(formants: np.ndarray, bandwidths: np.ndarray, length_cm: np.ndarray) -> np.ndarray:
    """(SECTIONS, *length_cm.shape) from glottis to lips, with mean zero. The last axis of `length_cm` is frames."""
    period = (2 * length_cm / (SECTIONS * SOUND_CM_S)).astype(np.float32)
    a = np.zeros((SECTIONS + 1, *period.shape), np.float32)
    a[0] = 1
    for n, (hz, width) in enumerate(zip(formants.T.astype(np.float32), bandwidths.T.astype(np.float32), strict=True)):
        radius, before = np.exp(-np.pi * width * period), a[: 2 * n + 1].copy()
        a[1 : 2 * n + 2] -= 2 * radius * np.cos(2 * np.pi * hz * period) * before
        a[2 : 2 * n + 3] += radius * radius * before
    # Stepping the polynomial down gives the reflection at the glottis first, then at each junction towards the lips.
    areas = np.zeros((SECTIONS, *period.shape), np.float32)
    for m in range(SECTIONS, 0, -1):
        k = a[m].clip(-0.999, 0.999)
        a[1:m] = (a[1:m] - k * a[m - 1 : 0 : -1]) / (1 - k * k)
        if m < SECTIONS:
            areas[SECTIONS - m] = areas[SECTIONS - m - 1] + np.log((1 + k) / (1 - k))
    return areas - areas.mean(axis=0)


def area_functions(formants: np.ndarray, bandwidths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(frames, SECTIONS) log areas from glottis to lips, and (frames,) lengths in cm.

    The length is the one whose shape is nearest to a uniform tube. Formants do not fix the areas' scale.
    """
    longest = SECTIONS * SOUND_CM_S / (4 * formants[:, 3])
    unevenness = np.square(_log_areas(formants, bandwidths, _SHARES[:, None] * longest)).sum(axis=0)
    best = unevenness.argmin(axis=0).clip(1, len(_SHARES) - 2)
    before, here, after = (unevenness[best + n, np.arange(len(best))] for n in (-1, 0, 1))
    between = np.clip((before - after) / np.maximum(2 * (before - 2 * here + after), 1e-9), -1, 1)
    length_cm = (_SHARES[best] + between * (_SHARES[1] - _SHARES[0])) * longest
    return _log_areas(formants, bandwidths, length_cm).T, length_cm


def aligned(log_areas: np.ndarray, length_cm: np.ndarray, mean_cm: float, places: np.ndarray) -> np.ndarray:
    """(frames, places): smooth shapes, aligned at their middles. The mean glottis is at 0 and the mean lips at 1."""
    orders = np.arange(1, SECTIONS)
    series = log_areas @ np.cos(np.outer(np.arange(SECTIONS) + 0.5, orders) * np.pi / SECTIONS) * (2 / SECTIONS)
    along = np.clip(0.5 + np.outer(mean_cm / length_cm, places - 0.5), 0, 1)
    # A cosine series in the place is a Chebyshev series in its cosine.
    terms = np.vstack([np.zeros(len(series)), series.T]).astype(np.float32)[:, :, None]
    return np.polynomial.chebyshev.chebval(np.cos(np.pi * along.astype(np.float32)), terms, tensor=False)
