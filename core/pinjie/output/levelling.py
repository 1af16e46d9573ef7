"""Brings sound to a loudness. It is kept in a temporary file meanwhile, since the gain depends on all of it."""

import tempfile
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from pinjie.output.audiofile import pcm16
from pinjie.signal import FRAME_RATE, windows
from pinjie.signal.loudness import SILENT_LUFS, lufs

_CEILING = 10 ** (-3 / 20)  # which leaves room for what a lossy encoder adds
_OVERSAMPLING = 4  # to find the peaks between samples
_BLOCK_FRAMES, _MARGIN_FRAMES, _RAMP_FRAMES = 2000, 8, 5
_CLOSE_LU, _TRIES, _MOST_GAIN_DB = 0.2, 6, 60


def levelled(chunks: Iterable[np.ndarray], rate: int, wanted: float) -> Iterator[np.ndarray]:
    """The same sound at `wanted` LUFS. Peaks that would be too high are turned down, and the rest made up for."""
    with tempfile.TemporaryFile() as file:

        def kept() -> Iterator[np.ndarray]:
            for chunk in chunks:
                file.write(pcm16(chunk))
                yield chunk

        measured = lufs(kept(), rate)
        gain_db, slope = 0.0 if measured == SILENT_LUFS else wanted - measured, 1.0
        last_db = 0.0
        for attempt in range(_TRIES if gain_db else 0):
            reached = lufs(_amplified(file, rate, gain_db), rate)
            if abs(wanted - reached) < _CLOSE_LU or gain_db >= _MOST_GAIN_DB:
                break
            if attempt:  # the more is limited, the less a further decibel gives
                slope = min(max((reached - measured) / (gain_db - last_db), 0.2), 1)
            measured, last_db, gain_db = reached, gain_db, gain_db + (wanted - reached) / slope
        yield from _amplified(file, rate, gain_db)


def _amplified(file: IO[bytes], rate: int, gain_db: float) -> Iterator[np.ndarray]:
    hop, size = rate // FRAME_RATE, np.dtype("<i2").itemsize
    for start in range(0, file.seek(0, 2) // size, _BLOCK_FRAMES * hop):
        before = min(start, _MARGIN_FRAMES * hop)
        file.seek((start - before) * size)
        pcm = np.frombuffer(file.read((before + (_BLOCK_FRAMES + _MARGIN_FRAMES) * hop) * size), "<i2")
        samples = pcm * np.float32(10 ** (gain_db / 20) / np.iinfo(np.int16).max)
        yield _limited(samples, hop)[before : before + _BLOCK_FRAMES * hop]


def _limited(samples: np.ndarray, hop: int) -> np.ndarray:
    """With a gain that dips smoothly around each peak, which keeps the shape of the wave."""
    import soxr

    fine = np.abs(soxr.resample(samples, 1, _OVERSAMPLING))
    np.maximum(fine[::_OVERSAMPLING], np.abs(samples), out=fine[::_OVERSAMPLING])  # soxr drops the highest band
    peaks = windows(fine, hop * _OVERSAMPLING, 2 * hop * _OVERSAMPLING).max(axis=1)
    dips = windows(1 - _CEILING / np.maximum(peaks, _CEILING), 1, _RAMP_FRAMES).max(axis=1)
    gains = 1 - windows(np.pad(dips, _RAMP_FRAMES, "edge"), 1, _RAMP_FRAMES).mean(axis=1)[_RAMP_FRAMES:-_RAMP_FRAMES]
    return samples * np.interp(np.arange(len(samples)) / hop, np.arange(len(gains)), gains).astype(np.float32)
