"""Finds the writer for a file, and gives it sound as that is made."""

import contextlib
import errno
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from pinjie.contracts import SoundWriter
from pinjie.errors import PinjieError
from pinjie.paths import atomic
from pinjie.registry import registry

FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "OGG", ".mp3": "MP3"}
LOWEST_RATE, HIGHEST_RATE = 8000, 48000
MAX_COVER_MB = 16
_PEAK = 32767
_KNEE, _BEND = 0.9, 0.099  # louder samples are bent towards full scale, not clipped
_SAMPLE_BYTES = 2
_UNKNOWN_SIZE = 0xFFFFFFFF
_BLOCK = 1 << 16  # libsndfile's Vorbis encoder overflows the stack on a very long block
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@dataclass(frozen=True)
class Tags:
    """What a player shows. Each may be empty."""

    title: str = ""
    author: str = ""
    album: str = ""
    number: int = 0  # of the track, from 1
    cover: bytes = b""  # JPEG or PNG


NO_TAGS = Tags()


@dataclass(frozen=True)
class Track:
    """What a writer is told of the sound that it will get. Later releases may tell it more."""

    rate: int
    tags: Tags = NO_TAGS


def picture_type(data: bytes) -> str | None:
    """Either "jpeg" or "png", for what can be a cover."""
    if len(data) > MAX_COVER_MB << 20:
        return None
    return "jpeg" if data.startswith(b"\xff\xd8\xff") else "png" if data.startswith(b"\x89PNG\r\n\x1a\n") else None


def pcm16(samples: np.ndarray) -> bytes:
    """Little-endian 16-bit samples."""
    scaled = samples * np.float32(_PEAK)
    return np.rint(scaled.clip(-_PEAK, _PEAK, out=scaled), out=scaled).astype("<i2").tobytes()


def wav_header(rate: int, size: int | None = None) -> bytes:
    """For `size` bytes of mono `pcm16`. A stream's size is unknown, and readers then read to its end."""
    data = _UNKNOWN_SIZE if size is None else min(size, _UNKNOWN_SIZE)
    pcm, mono = 1, 1
    form = struct.pack("<HHIIHH", pcm, mono, rate, rate * _SAMPLE_BYTES, _SAMPLE_BYTES, 8 * _SAMPLE_BYTES)
    chunks = b"WAVE" + struct.pack("<4sI", b"fmt ", len(form)) + form + struct.pack("<4sI", b"data", data)
    return struct.pack("<4sI", b"RIFF", min(len(chunks) + data, _UNKNOWN_SIZE)) + chunks


def bend_peaks(samples: np.ndarray) -> np.ndarray:
    """The same array, brought within full scale."""
    if len(samples) and max(samples.max(), -samples.min()) > _KNEE:
        over = np.maximum(np.abs(samples) - _KNEE, 0)
        np.copysign(np.minimum(np.abs(samples), _KNEE) + _BEND * np.tanh(over / _BEND), samples, out=samples)
    return samples


def resampled(chunks: Iterable[np.ndarray], rate: int, to: int) -> Iterator[np.ndarray]:
    """The same sound at another rate, in blocks of a few seconds at most."""
    blocks = (chunk[at : at + _BLOCK] for chunk in chunks for at in range(0, len(chunk), _BLOCK))
    if rate == to:
        yield from blocks
        return
    import soxr

    # A wave is higher between its samples than at them, so the new samples may pass full scale.
    resampler = soxr.ResampleStream(rate, to, 1)
    for block in blocks:
        yield bend_peaks(resampler.resample_chunk(block.astype(np.float32, copy=False)))
    yield bend_peaks(resampler.resample_chunk(np.zeros(0, np.float32), last=True))


def _has_shape(name: str, shape: type) -> bool:
    with contextlib.suppress(PinjieError):  # one broken plugin must not stop the other formats
        return isinstance(registry().get("writer", name), shape)
    return False


def formats(shape: type = SoundWriter) -> list[str]:
    """The names of the writers that keep one protocol."""
    return [name for name in registry().entries("writer") if _has_shape(name, shape)]


def writer_for(path: Path, shape: type = SoundWriter) -> Any:
    """The writer that the extension names. A device or a pipe with no such extension takes WAV."""
    for name in registry().entries("writer"):
        if path.suffix.lower() == f".{name.lower()}" and isinstance(registry().get("writer", name), shape):
            return registry().get("writer", name)()
    if shape is SoundWriter and path.exists() and not (path.is_file() or path.is_dir()):
        return registry().get("writer", "wav")()
    raise PinjieError(f"cannot tell the format of {path}: end its name with one of .{', .'.join(formats(shape))}")


def checked_rate(rate: int, asked: int | None) -> int:
    """`asked`, or else `rate`."""
    if asked is not None and asked != rate and not LOWEST_RATE <= asked <= HIGHEST_RATE:
        raise PinjieError(f"the sample rate must be from {LOWEST_RATE} to {HIGHEST_RATE} Hz, not {asked}")
    return asked or rate


def rate_for(writer: SoundWriter, rate: int, asked: int | None = None) -> int:
    """The rate to write at: `asked`, or else the nearest to `rate` that loses nothing and that the format has."""
    checked_rate(rate, asked)
    if not writer.rates:
        return asked or rate
    if asked and asked not in writer.rates:
        allowed = ", ".join(map(str, writer.rates))
        raise PinjieError(f"this format cannot be {asked} Hz. Give --sample-rate one of {allowed}")
    return asked or min((higher for higher in writer.rates if higher >= rate), default=max(writer.rates))


def _encode(writer: SoundWriter, file: BinaryIO, blocks: Iterator[np.ndarray], track: Track) -> None:
    first = list(islice(blocks, 1))  # a fault in the text comes before any output, and workers before any encoder
    with writer.open(file, track) as add:
        for block in chain(first, blocks):
            add(block)
            file.flush()


def write_wav(file: BinaryIO, chunks: Iterable[np.ndarray], rate: int) -> None:
    """Stream WAV to an open file, and fill in its size where the file can seek."""
    _encode(registry().get("writer", "wav")(), file, iter(chunks), Track(rate))


def write(
    path: Path, chunks: Iterable[np.ndarray], rate: int, out_rate: int | None = None, tags: Tags = NO_TAGS
) -> None:
    """Write the format that the extension names, at `out_rate` if given. The file appears only once it is whole."""
    writer = writer_for(path)
    out_rate = rate_for(writer, rate, out_rate)
    try:
        with atomic(path) as temporary, temporary.open("wb") as file:
            _encode(writer, file, resampled(chunks, rate, out_rate), Track(out_rate, tags))
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise PinjieError(f"cannot write {path}: {error.strerror}") from error
        raise
