"""Parameters in a seventh of their size, coded as JPEG codes a picture. See docs/reference/formats.md."""

import zlib
from pathlib import Path

import numpy as np

from pinjie.bank.records import damaged
from pinjie.signal.harmonic import PARAMETERS

FILE = "parameters.coded"
BLOCK = 16
"""Frames that are coded together. A coded bank has a whole number of blocks."""

_BANDS = PARAMETERS["envelope"].shape[0]
_KEPT = BLOCK // 2  # every second envelope. The rest are interpolated, since an error in each frame sounds rough
_STEPS = 7 / np.interp(np.arange(_BANDS), [0, 45, 80, 95], [1.4, 1.2, 0.6, 0.5]).astype(np.float32)  # in half dB
_ROUNDING = 0.38  # under a half, which makes more zeros for the same error
_SLOW = ("noise", "phase")  # which are kept for one frame in `_HOLD`
_HOLD = 4
_BLOCKS_AT_ONCE = 2048


def _cosines(count: int) -> np.ndarray:
    """The orthonormal DCT, with a row for each cosine."""
    basis = np.cos(np.outer(np.arange(count), np.arange(count) + 0.5) * np.pi / count)
    return (basis / np.linalg.norm(basis, axis=1, keepdims=True)).astype(np.float32)


def encode(parameters: np.ndarray) -> bytes:
    """All but the pitch, which a bank holds anyway."""
    blocks = parameters["envelope"][::2].reshape(-1, _KEPT, _BANDS) / _STEPS
    cosines = (_cosines(_KEPT) @ blocks @ _cosines(_BANDS).T).reshape(len(blocks), -1)
    numbers = np.trunc(cosines + np.copysign(_ROUNDING, cosines)).astype("<i2").T
    low = numbers.astype(np.int8)
    high = ((numbers - low) >> 8).astype(np.int8)  # nearly all zeros
    slow = [parameters[name][_HOLD // 2 :: _HOLD].T for name in _SLOW]
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return b"".join(packer.compress(plane.tobytes()) for plane in (low, high, *slow)) + packer.flush()


def decode(folder: Path, f0: np.ndarray) -> np.ndarray:
    """A bank's rows of PARAMETERS."""
    sizes = [len(f0) // 2 * _BANDS] * 2 + [len(f0) // _HOLD * PARAMETERS[name].shape[0] for name in _SLOW]
    try:
        unpacker = zlib.decompressobj()
        stored = unpacker.decompress((folder / FILE).read_bytes(), sum(sizes) + 1)
    except (OSError, zlib.error) as error:
        raise damaged(folder, f"{FILE} is missing or unreadable") from error
    if len(stored) != sum(sizes) or len(f0) % BLOCK or not unpacker.eof:
        raise damaged(folder, f"{FILE} does not match the manifest")
    low, high, *slow = np.split(np.frombuffer(stored, np.uint8), np.cumsum(sizes)[:-1])
    parameters = np.empty(len(f0), PARAMETERS)
    parameters["f0"] = f0
    for name, plane in zip(_SLOW, slow, strict=True):
        parameters[name] = plane.reshape(-1, len(f0) // _HOLD).T.repeat(_HOLD, axis=0)
    kept = _envelopes(low.view(np.int8).reshape(_KEPT * _BANDS, -1), high.view(np.int8).reshape(_KEPT * _BANDS, -1))
    parameters["envelope"][::2] = kept
    parameters["envelope"][1::2] = (kept + np.roll(kept, -1, axis=0).astype(np.uint16)) // 2
    return parameters


def _envelopes(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """From the two bytes of each cosine, which are (cosines, blocks)."""
    envelopes = []
    for first in range(0, low.shape[1], _BLOCKS_AT_ONCE):
        part = slice(first, first + _BLOCKS_AT_ONCE)
        cosines = (high[:, part] * np.float32(256) + low[:, part]).T.reshape(-1, _KEPT, _BANDS)
        envelope = (_cosines(_KEPT).T @ cosines).reshape(-1, _BANDS) @ _cosines(_BANDS) * _STEPS
        envelopes.append(np.rint(envelope).clip(0, 255).astype(np.uint8))
    return np.concatenate(envelopes)
