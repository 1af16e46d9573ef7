"""Plain 16-bit samples, with a header or without."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from pinjie.output import Track, pcm16, wav_header
from pinjie_output.tags import id3

_MOST_BYTES = (1 << 32) - 64  # that WAV's sizes can count

Adding = Iterator[Callable[[np.ndarray], object]]
"""What a writer's `open` yields: the function that adds a block of samples."""


@dataclass
class Pcm:
    """Little-endian 16-bit samples with no header."""

    media_type, rates, streams = "audio/pcm", (), True

    @contextmanager
    def open(self, file: BinaryIO, track: Track) -> Adding:
        yield lambda samples: file.write(pcm16(samples))


class Wav(Pcm):
    """16-bit WAV. In a stream, the sizes in its header mean "read to the end"."""

    media_type = "audio/wav"

    @contextmanager
    def open(self, file: BinaryIO, track: Track) -> Adding:
        start = file.tell() if file.seekable() else None
        file.write(header := wav_header(track.rate))
        yield lambda samples: file.write(pcm16(samples))
        if start is not None:
            size = max(file.tell() - start - len(header), 0)  # the null device stays at 0
            header = wav_header(track.rate, size)
            if (tags := id3(track.tags)) and size + len(tags) < _MOST_BYTES:
                file.write(chunk := b"id3 " + len(tags).to_bytes(4, "little") + tags + bytes(len(tags) % 2))
                header = header[:4] + (len(header) - 8 + size + len(chunk)).to_bytes(4, "little") + header[8:]
            file.seek(start)
            file.write(header)
            file.seek(0, io.SEEK_END)
