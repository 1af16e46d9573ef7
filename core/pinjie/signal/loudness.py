"""Loudness, by ITU-R BS.1770."""

from collections.abc import Iterable

import numpy as np

SILENT_LUFS = -70.0  # the absolute gate
_RELATIVE_GATE = 0.1  # a share of the power
_OFFSET_DB = -0.691
_STEPS_A_SECOND, _STEPS_IN_A_BLOCK = 10, 4
# K-weighting is two filters, given for 48 kHz as numerator and denominator: a shelf for the head, and a high pass.
_FILTERS_HZ = 48000
_FILTERS = (
    ((1.53512485958697, -2.69169618940638, 1.19839281085285), (1, -1.69065929318241, 0.73248077421585)),
    ((1, -2, 1), (1, -1.99004745483398, 0.99007225036621)),
)


def lufs(chunks: Iterable[np.ndarray], rate: int) -> float:
    """The integrated loudness of mono sound."""
    step = rate // _STEPS_A_SECOND
    z = np.exp(2j * np.pi * np.fft.rfftfreq(step, 1 / rate) / _FILTERS_HZ)
    response = np.prod([np.polyval(above, z) / np.polyval(below, z) for above, below in _FILTERS], axis=0)
    weights = 2 * np.abs(response) ** 2 / step**2  # from a step's spectrum to its mean square, filtered
    powers, held = [np.zeros(0)], np.zeros(0, np.float32)
    for chunk in chunks:
        held = np.concatenate([held, chunk])
        whole, held = np.split(held, [len(held) - len(held) % step])
        powers.append((np.abs(np.fft.rfft(whole.reshape(-1, step))) ** 2 * weights).sum(axis=1))
    steps = np.concatenate(powers)
    blocks = np.convolve(steps, np.ones(_STEPS_IN_A_BLOCK) / _STEPS_IN_A_BLOCK, "valid") if len(steps) else steps
    heard = blocks[blocks > 10 ** ((SILENT_LUFS - _OFFSET_DB) / 10)]
    if not len(heard):
        return SILENT_LUFS
    return _OFFSET_DB + 10 * float(np.log10(heard[heard > _RELATIVE_GATE * heard.mean()].mean()))
