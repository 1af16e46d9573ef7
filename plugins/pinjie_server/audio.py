"""Makes a reply's body with the writer of a format, a few seconds of sound at a step."""

import io
import tempfile
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from pinjie import PinjieError
from pinjie.contracts import SoundWriter
from pinjie.output import Track, rate_for, resampled
from pinjie.registry import registry
from pinjie_server.refusal import invalid
from pinjie_server.replies import Pieces

RATE = 24000  # what OpenAI's clients assume
_IN_MEMORY, _PIECE = 1 << 20, 1 << 16  # bytes


class _Stream(io.RawIOBase):
    """A file that cannot seek. One thread may write to it while another takes."""

    def __init__(self) -> None:
        self._pieces: deque[bytes] = deque()

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(data)

    def take(self) -> bytes:
        return b"".join(self._pieces.popleft() for _ in range(len(self._pieces)))


def writer_of(name: str) -> SoundWriter:
    try:
        return registry().get("writer", name)()
    except PinjieError as error:  # the machine lacks a program
        raise invalid("response_format", f"On the server, {error}.") from None


def encoded(writer: SoundWriter, chunks: Iterable[np.ndarray], rate: int) -> Pieces:
    """A format that does not stream is sent once it is whole, with its length."""
    track = Track(rate_for(writer, RATE))
    file: Any
    with _Stream() if writer.streams else tempfile.SpooledTemporaryFile(_IN_MEMORY) as file:
        with writer.open(file, track) as add:
            for block in resampled(chunks, rate, track.rate):
                add(block)
                yield file.take() if writer.streams else b""
        if writer.streams:
            yield file.take()
            return
        yield file.seek(0, io.SEEK_END)
        file.seek(0)
        yield from iter(lambda: file.read(_PIECE), b"")
