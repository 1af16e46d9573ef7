"""Measurements that the reports share."""

import numpy as np

from pinjie import Bank, Selection, Speech
from pinjie.signal import f0

_FEW_CANDIDATES = 8


def pitch_track(speech: Speech, bank: Bank) -> np.ndarray:
    """Hz for each frame of what was made, 0 where unvoiced."""
    usual = bank.manifest.f0_hz
    return f0.track(speech.samples, speech.rate, max(0.6 * usual.low, 50), min(1.8 * usual.high, 800))


def continues(selection: Selection) -> np.ndarray:
    """For each join, whether its two units were neighbours in a recording."""
    return selection.trellis.bank.follows(selection.rows[:-1], selection.rows[1:])


def bank_name(bank: Bank) -> str:
    folder = bank.folder.resolve()
    return folder.parent.name if folder.name == "bank" else folder.name


def few_candidates(bank: str, counts: list[int]) -> list[str]:
    """What to tell someone who is about to judge costs on a bank that leaves them little to choose from."""
    if (typical := float(np.median(counts))) >= _FEW_CANDIDATES:
        return []
    return [
        f"The bank {bank} has few candidates, typically {typical:.0f} for each position, so costs change little. "
        "For a real choice, add `--bank lan`."
    ]
