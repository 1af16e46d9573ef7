"""A bank's arrays on disk: their writer and their checks. docs/reference/formats.md describes it."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from pinjie.bank import entries
from pinjie.bank.arrays import map_array
from pinjie.bank.records import FORMAT, PLAIN_VERSION, Manifest, damaged
from pinjie.bank.records import read_manifest as read_manifest
from pinjie.errors import PinjieError
from pinjie.paths import atomic_folder
from pinjie.signal import FRAME_RATE
from pinjie.traits import Traits

FULL_SCALE = 32768
"""Of 16-bit samples."""

LABEL = np.dtype(
    [
        ("recording", "<i4"),
        ("start", "<i4"),  # frames
        ("final", "<i4"),  # where the final starts; `start` if there is no initial
        ("end", "<i4"),
        ("pinyin", "<U8"),  # as spoken, with its tone
        ("char", "<U2"),
        ("pos", "<U4"),
        ("word_end", "?"),  # of the lexical word
        ("break_level", "i1"),
        ("score", "<f4"),  # how well it aligned; higher is better
        ("fault", "<U12"),  # why it is kept out of selection, or ""
    ]
)
"""One recorded syllable."""


@dataclass
class Clip:
    """One cleaned recording, ready for a bank. Frames count from its own start."""

    name: str  # unique in the bank
    samples: np.ndarray  # at the bank's rate, full scale at 1; padded or cut to len(f0) frames
    f0: np.ndarray  # Hz for each frame, 0 where unvoiced
    labels: np.ndarray = field(default_factory=lambda: np.zeros(0, LABEL))  # `recording` is filled in
    text: str = ""
    offset: float = 0.0  # seconds trimmed from the start of the original file
    tracks: dict[str, np.ndarray] = field(default_factory=dict)  # analyses already made, by their `track_key`


def to_pcm(samples: np.ndarray) -> np.ndarray:
    """16-bit samples from those with full scale at 1."""
    return np.clip(np.rint(samples * FULL_SCALE), -FULL_SCALE, FULL_SCALE - 1).astype("<i2")


class _Appender:
    """Writes a .npy file piece by piece. numpy leaves room in the header for the first axis to grow."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(exist_ok=True)
        self.file: BinaryIO = path.open("wb")
        self.header: dict[str, Any] = {}
        self.rows = 0

    def append(self, piece: np.ndarray) -> None:
        if not self.header:
            self.header = dict(np.lib.format.header_data_from_array_1_0(np.ascontiguousarray(piece)))
            np.lib.format.write_array_header_1_0(self.file, self.header)
        self.file.write(piece.tobytes())
        self.rows += len(piece)

    def close(self) -> None:
        with self.file:
            if self.header:
                self.file.seek(0)
                shape = (self.rows, *self.header["shape"][1:])
                np.lib.format.write_array_header_1_0(self.file, self.header | {"shape": shape})


def write_bank(
    folder: Path,
    clips: Iterable[Clip],
    *,
    rate: int,
    speaker: str = "",
    licence: str = "",
    credit: str = "",
    keep_audio: bool = True,
    traits: Traits | None = None,
) -> None:
    """Write a bank to a new folder, atomically, holding one clip in memory at a time.

    `rate` is a multiple of 200. Without `keep_audio`, the bank holds harmonic-plus-noise parameters instead.
    """
    if rate % FRAME_RATE:
        raise ValueError(f"a bank's rate must be a multiple of {FRAME_RATE}")
    if folder.exists():
        raise PinjieError(f"cannot write a bank to {folder}: it exists")
    with atomic_folder(folder) as staging:
        contents = _write_arrays(staging, clips, rate, keep_audio)
        for track in list(staging.glob("features/*.npy")):
            entries.write_record(track.parent, track.stem, entries.Entry(map_array(track), frozenset()))
        contents |= {"traits": traits._asdict()} if traits else {}
        about = {"speaker": speaker, "licence": licence, "credit": credit}
        _write_json(
            staging / "manifest.json", {"format": FORMAT, "version": PLAIN_VERSION, **about, "rate": rate, **contents}
        )


def _write_arrays(folder: Path, clips: Iterable[Clip], rate: int, keep_audio: bool) -> dict[str, Any]:
    from pinjie.signal import harmonic

    files: dict[str, _Appender] = {}
    digest = hashlib.sha256(str(rate).encode())
    recordings: list[dict[str, Any]] = []
    voiced, frames = [np.zeros(0, np.float32)], 0
    try:
        for clip in clips:
            samples = np.zeros(len(clip.f0) * rate // FRAME_RATE, np.float32)
            samples[: len(clip.samples)] = clip.samples[: len(samples)]
            labels = clip.labels.astype(LABEL)
            labels["recording"] = len(recordings)
            for column in ("start", "final", "end"):
                labels[column] += frames
            arrays = {"f0": clip.f0.astype("<f4"), "labels": labels}
            if keep_audio:
                arrays["audio"] = to_pcm(samples)
            else:
                arrays["parameters"] = harmonic.analyse(samples, rate, clip.f0)
            for array in arrays.values():
                digest.update(array.tobytes())
            for name, array in (arrays | {f"features/{key}": track for key, track in clip.tracks.items()}).items():
                if name not in files:
                    files[name] = _Appender(folder / f"{name}.npy")
                files[name].append(array)
            span = {"start": frames, "end": frames + len(clip.f0)}
            recordings.append({"name": clip.name, "text": clip.text, "offset": round(clip.offset, 4), **span})
            voiced.append(clip.f0[clip.f0 > 0].astype(np.float32))
            frames += len(clip.f0)
    finally:
        for file in files.values():
            file.close()
    f0 = np.concatenate(voiced)
    if not len(f0):
        raise PinjieError("cannot write a bank: the recordings hold no voiced speech")
    _write_json(folder / "recordings.json", recordings)
    low, median, high = (round(float(hz), 1) for hz in np.percentile(f0, [5, 50, 95]))
    return {
        "id": digest.hexdigest()[:16],
        "frames": frames,
        "syllables": files["labels"].rows,
        "sound": "audio" if keep_audio else "parameters",
        "f0_hz": {"low": low, "median": median, "high": high},
    }


def _write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(value, ensure_ascii=False, indent=0) + "\n", encoding="utf-8", errors="replace")


def open_f0(folder: Path, manifest: Manifest) -> np.ndarray:
    """Hz for each frame, memory-mapped."""
    return _open(folder, "f0", manifest.frames, np.dtype("<f4"))


def open_labels(folder: Path, manifest: Manifest) -> np.ndarray:
    """A `LABEL` for each syllable, memory-mapped."""
    labels = _open(folder, "labels", manifest.syllables, LABEL)
    start, end = labels["start"], labels["end"]
    if ((start < 0) | (end < start) | (end > manifest.frames)).any():
        raise damaged(folder, "labels.npy has a syllable outside the bank's frames")
    return labels


def open_sound(folder: Path, manifest: Manifest) -> np.ndarray:
    """16-bit samples, or packed parameters for each frame, memory-mapped. Empty where it must be unpacked first."""
    if manifest.sound in ("rendered", "coded"):
        return np.zeros(0, "<i2")
    if manifest.sound == "flac":
        if not (folder / "audio.flac").is_file():
            raise damaged(folder, "audio.flac is missing")
        return np.zeros(0, "<i2")
    if manifest.sound == "audio":
        return _open(folder, "audio", manifest.frames * manifest.rate // FRAME_RATE, np.dtype("<i2"))
    from pinjie.signal import harmonic

    return _open(folder, "parameters", manifest.frames, harmonic.PARAMETERS)


def _open(folder: Path, name: str, length: int, dtype: np.dtype) -> np.ndarray:
    try:
        array = map_array(folder / f"{name}.npy")
    except Exception as error:  # numpy's header parser raises many kinds
        reason = "is missing" if isinstance(error, FileNotFoundError) else "is cut short or unreadable"
        raise damaged(folder, f"{name}.npy {reason}") from error
    if array.shape != (length,):
        raise damaged(folder, f"{name}.npy does not match the manifest")
    if array.dtype != dtype:
        raise damaged(folder, f"{name}.npy holds another type of value")
    return array
