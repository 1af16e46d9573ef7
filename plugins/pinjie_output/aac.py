"""AAC, which the program ffmpeg encodes and wraps."""

import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from pinjie import PinjieError, PinjieWarning
from pinjie.output import Tags, Track, pcm16, picture_type
from pinjie_output.sndfile import MPEG_RATES
from pinjie_output.tags import ffmetadata, id3, named
from pinjie_output.uncompressed import Adding

FRAME = 1024  # samples. The encoder puts one frame of silence first
_HEADER = 7  # bytes before each frame of ADTS
_WIDE_BAND_HZ = 24000


@contextmanager
def ffmpeg(*arguments: str, out: BinaryIO | None = None) -> Iterator[Callable[[bytes], None]]:
    """Run ffmpeg. Gives the function that sends it input, and copies what it prints to `out` as that comes."""
    pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    # In a session of its own, Ctrl-C does not reach it first and pass for a fault of the encoder.
    process: Any = subprocess.Popen(["ffmpeg", "-v", "error", "-y", *arguments], start_new_session=True, **pipes)

    def copy() -> None:
        with process.stdout:  # closing it stops ffmpeg, if `out` takes no more
            while out and (piece := process.stdout.read1()):
                out.write(piece)

    def finish() -> None:
        with suppress(OSError):
            process.stdin.close()
        copying.result()
        complaint = complaints.result().decode(errors="replace").strip().rpartition("\n")[2]
        if process.wait() or complaint:
            raise PinjieError(f"ffmpeg failed: {complaint or process.returncode}")

    def send(data: bytes) -> None:
        try:
            process.stdin.write(data)
            process.stdin.flush()
        except OSError:
            finish()  # which says why it has gone
            raise

    with process, ThreadPoolExecutor(2) as threads:
        copying, complaints = threads.submit(copy), threads.submit(process.stderr.read)
        try:
            yield send
            finish()
        finally:
            process.kill()
            with suppress(OSError):
                process.stdin.close()


def _encoding(rate: int, is_stream: bool = False, others: Iterable[str] = ()) -> list[str]:
    bits = 64000 if is_stream or rate > _WIDE_BAND_HZ else min(2 * rate, 48000)
    source = f"-probesize 32 -analyzeduration 0 -f s16le -ar {rate} -ac 1 -i pipe:0"
    return [*source.split(), *others, *f"-c:a aac -aac_coder fast -b:a {bits}".split()]


def tagging(tags: Tags, folder: Path, more: Iterable[str] = ()) -> list[str]:
    """The arguments for MP4 that follow the sound's input. `more` are further lines of ffmpeg's metadata."""
    lines = [";FFMETADATA1", *(ffmetadata(name, text) for name, text in named(tags).items()), *more, ""]
    (listed := folder / "tags.txt").write_bytes("\n".join(lines).encode())
    cover = _cover(tags.cover, folder / "cover") if tags.cover else []
    return ["-i", f"file:{listed}", *cover, "-map_metadata", "1"]


def _cover(picture: bytes, path: Path) -> list[str]:
    """The arguments that attach it as the third input. A damaged picture must not cost the whole book."""
    path.write_bytes(picture)
    source = ["-f", f"{picture_type(picture)}_pipe", "-i", f"file:{path}"]
    try:
        with ffmpeg(*source, "-frames:v", "1", "-f", "null", "-"):
            pass
    except PinjieError:
        warnings.warn("left out the cover, whose picture is damaged", PinjieWarning, stacklevel=1)
        return []
    return [*source, "-map", "0:a", "-map", "2:v", "-c:v", "copy", "-disposition:v", "attached_pic"]


@dataclass
class Aac:
    """AAC as ADTS: frames one after another, so that files can be joined. It needs ffmpeg."""

    media_type, rates, streams = "audio/aac", MPEG_RATES, True

    def __post_init__(self) -> None:
        if not shutil.which("ffmpeg"):
            raise PinjieError(f"{type(self).__name__.lower()} needs the program ffmpeg. Install it, or choose opus")

    @contextmanager
    def open(self, file: BinaryIO, track: Track) -> Adding:
        encoding = _encoding(track.rate, is_stream=not file.seekable())
        file.write(id3(track.tags))
        with ffmpeg(*encoding, "-flush_packets", "1", "-f", "adts", "pipe:1", out=file) as send:
            yield lambda samples: send(pcm16(samples))


class M4a(Aac):
    """AAC in MP4. It needs ffmpeg."""

    media_type, streams = "audio/mp4", False

    @contextmanager
    def open(self, file: BinaryIO, track: Track) -> Adding:
        with tempfile.TemporaryDirectory() as folder:  # ffmpeg reads the file again, to put its index first
            path = Path(folder, f"speech.{type(self).__name__.lower()}")
            encoding = _encoding(track.rate, others=tagging(track.tags, Path(folder)))
            with ffmpeg(*encoding, "-movflags", "+faststart", f"file:{path}") as send:
                yield lambda samples: send(pcm16(samples))
            with path.open("rb") as whole:
                shutil.copyfileobj(whole, file)


def count_frames(path: Path) -> int:
    """Of a file of ADTS."""
    count = 0
    with path.open("rb") as file:
        while header := file.read(_HEADER):
            size = (int.from_bytes(header[3:6]) >> 5 & 0x1FFF) - _HEADER
            if header[:2] != b"\xff\xf1" or size < 0 or len(file.read(size)) < size:
                raise PinjieError(f"{path} is damaged. Delete it, and run the command again")
            count += 1
    return count
