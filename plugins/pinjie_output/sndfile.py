"""The formats that libsndfile encodes."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, BinaryIO, ClassVar

import numpy as np

from pinjie import PinjieError, PinjieWarning
from pinjie.output import Tags, Track
from pinjie_output.tags import id3, named
from pinjie_output.uncompressed import Adding

MPEG_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)


class _Outlet:
    """A file as libsndfile needs it. It always seeks: what is rewritten in a stream has been sent, and is dropped.

    No exception can pass through the library, so a fault waits for `check`.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._position, self._size = file, 0, 0
        self._origin = file.tell() if file.seekable() else 0  # after any tags
        self._fault: OSError | None = None

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def write(self, data: bytes) -> int:
        try:
            if self._file.seekable():
                self._file.seek(self._origin + self._position)
                self._file.write(data)
            else:
                self._file.write(data[self._size - self._position :])
        except OSError as error:
            self._fault = error
        self._position += len(data)
        self._size = max(self._size, self._position)
        return len(data)

    def check(self) -> None:
        if self._fault:
            raise self._fault


@dataclass
class _Encoded:
    settings: ClassVar[dict[str, Any]]
    in_a_stream: ClassVar[dict[str, Any]] = {}  # further settings

    @contextmanager
    def open(self, file: BinaryIO, track: Track) -> Adding:
        import soundfile

        strings = self._tag(file, track.tags)
        outlet, settings = _Outlet(file), self.settings | ({} if file.seekable() else self.in_a_stream)

        def add(samples: np.ndarray) -> None:
            thread.submit(sound.write, samples).result()  # on the main thread, the library would swallow a Ctrl-C
            outlet.check()

        try:
            with soundfile.SoundFile(outlet, "w", track.rate, 1, **settings) as sound, ThreadPoolExecutor(1) as thread:
                for name, text in strings.items():
                    setattr(sound, name, text)
                yield add
        except soundfile.LibsndfileError as error:
            raise PinjieError(f"cannot encode {settings['format']}: {error.error_string}") from error
        outlet.check()

    def _tag(self, file: BinaryIO, tags: Tags) -> dict[str, str]:
        """Write the tags that come before the sound, and return those for libsndfile to write."""
        if tags.cover and not tags.number:  # a folder of chapters has it as a file
            warnings.warn("this format is written without a cover. MP3 and M4B have one", PinjieWarning, stacklevel=1)
        return {"tracknumber" if name == "track" else name: text for name, text in named(tags).items()}


class Flac(_Encoded):
    """16-bit FLAC. Its header holds its length, so a server sends it once it is whole."""

    media_type, rates, streams = "audio/flac", (), False
    settings: ClassVar = {"format": "FLAC"}


class Vorbis(_Encoded):
    """Vorbis in Ogg."""

    media_type, rates, streams = "audio/ogg", (), True
    settings: ClassVar = {"format": "OGG"}


class Opus(_Encoded):
    """Opus in Ogg. A stream has about 64 kbit/s."""

    media_type, rates, streams = "audio/ogg", (8000, 12000, 16000, 24000, 48000), True
    settings: ClassVar = {"format": "OGG", "subtype": "OPUS"}
    in_a_stream: ClassVar = {"compression_level": 0.77}


class Mp3(_Encoded):
    """MP3. A stream at 24 kHz has a constant 64 kbit/s, from which readers work out its length."""

    media_type, rates, streams = "audio/mpeg", MPEG_RATES, True
    # With a freely variable rate, ffmpeg decodes a loud hiss as a burst that passes full scale.
    settings: ClassVar = {"format": "MP3", "bitrate_mode": "AVERAGE", "compression_level": 0.62}
    in_a_stream: ClassVar = {"bitrate_mode": "CONSTANT"}

    def _tag(self, file: BinaryIO, tags: Tags) -> dict[str, str]:
        file.write(id3(tags))  # libsndfile's own are Latin-1
        return {}
