"""A bank's audio as FLAC, which is a third of the size and is unpacked to the cache when something needs samples."""

import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pinjie.bank import files, records
from pinjie.bank.records import Manifest
from pinjie.paths import atomic
from pinjie.signal import FRAME_RATE

_MOST_BYTES_A_SECOND = 18_000
_MOST_BITS = 6  # that are rounded off; this many leave noise 65 dB below full scale
_SAMPLED_SECONDS = 120  # spread over the bank, from which its packed size is foretold
_BLOCK = 1 << 20  # samples


def pack_audio(folder: Path) -> None:
    """Replace a bank's audio.npy by audio.flac. Nothing else may have the bank open.

    Where FLAC alone would take more than 144 kbit/s, the fewest low bits that make it fit are rounded off.
    """
    manifest = records.read_manifest(folder)
    if manifest.sound != "audio":
        return
    count = len(files.open_sound(folder, manifest))
    with (folder / "audio.npy").open("rb") as source:  # read and not mapped, so that memory does not grow with it

        def read(start: int, length: int) -> np.ndarray:
            source.seek((start - count) * 2, io.SEEK_END)
            return np.frombuffer(source.read(length * 2), "<i2")

        step = max(count // _SAMPLED_SECONDS, manifest.rate)
        bits = _bits_to_round([read(start, manifest.rate) for start in range(0, count, step)], manifest.rate)
        with atomic(folder / "audio.flac") as temporary, temporary.open("w+b") as target:
            _encode((read(start, _BLOCK) for start in range(0, count, _BLOCK)), bits, manifest.rate, target)
    with atomic(folder / "manifest.json") as temporary:
        packed = manifest | {"version": records.FLAC_VERSION, "sound": "flac"}
        temporary.write_text(json.dumps(packed, ensure_ascii=False, indent=0) + "\n", encoding="utf-8")
    (folder / "audio.npy").unlink()


def unpack_audio(folder: Path, manifest: Manifest) -> np.ndarray:
    """The 16-bit samples of audio.flac."""
    import soundfile

    length = manifest.frames * manifest.rate // FRAME_RATE
    try:
        with (folder / "audio.flac").open("rb") as contents, soundfile.SoundFile(contents) as file:
            fits = (file.frames, file.channels, file.samplerate) == (length, 1, manifest.rate)
            samples = file.read(length if fits else 0, "int16")
    except (OSError, soundfile.SoundFileError) as error:
        raise records.damaged(folder, "audio.flac is missing, cut short or unreadable") from error
    if samples.shape != (length,):
        raise records.damaged(folder, "audio.flac does not match the manifest")
    return samples


def _bits_to_round(sample: list[np.ndarray], rate: int) -> int:
    allowed = _MOST_BYTES_A_SECOND * sum(map(len, sample)) / rate
    for bits in range(_MOST_BITS):
        _encode(sample, bits, rate, packed := io.BytesIO())
        if packed.getbuffer().nbytes <= allowed:
            return bits
    return _MOST_BITS


def _encode(blocks: Iterable[np.ndarray], bits: int, rate: int, target: BinaryIO) -> None:
    """FLAC does not store low bits that are always zero."""
    import soundfile

    step = 1 << bits
    with soundfile.SoundFile(target, "w", rate, 1, "PCM_16", format="FLAC") as file:
        for block in blocks:
            file.write(np.minimum(np.rint(block / step) * step, files.FULL_SCALE - step).astype(np.int16))
