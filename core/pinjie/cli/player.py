"""Plays audio as it is made."""

import contextlib
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from pinjie.errors import PinjieError
from pinjie.output import audiofile

_BLOCK = 2048  # samples, after each of which Ctrl-C is heard
# Each reads WAV from standard input.
_PLAYERS = (
    ["paplay"],
    ["aplay", "-q"],
    ["play", "-q", "-t", "wav", "-"],
    ["mpv", "--really-quiet", "--no-video", "-"],
    ["ffplay", "-nodisp", "-autoexit", "-loglevel", "error", "-"],
)


def play(samples: Iterable[np.ndarray], rate: int) -> None:
    """Play as the chunks come, or say how to save where nothing can."""
    chunks = iter(samples)
    chunks = chain([next(chunks)], chunks)  # a fault in the text is reported before one of the speakers
    reason = _stream(chunks, rate) if sys.platform in ("win32", "darwin") else "no audio player was found"
    if not reason:
        return
    for command in _PLAYERS:
        if shutil.which(command[0]):
            sent: list[np.ndarray] = []
            if _pipe(command, _remembering(chunks, sent), rate):
                return
            chunks, reason = chain(sent, chunks), f"{command[0]} could not play"
    raise PinjieError(f"cannot play sound here ({reason}). Save it with -o FILE, such as -o speech.wav.")


def _remembering(chunks: Iterator[np.ndarray], sent: list[np.ndarray]) -> Iterator[np.ndarray]:
    """A player that cannot open the device fails within a few chunks, which the next one then needs."""
    for chunk in chunks:
        if len(sent) < 16:
            sent.append(chunk)
        yield chunk


def _pipe(command: list[str], chunks: Iterable[np.ndarray], rate: int) -> bool:
    with tempfile.TemporaryFile() as complaints:
        player = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=complaints)
        assert player.stdin is not None
        try:
            with contextlib.suppress(BrokenPipeError):
                audiofile.write_wav(player.stdin, chunks, rate)  # type: ignore[arg-type]
                player.stdin.close()
            # ffplay exits 0 even when it finds no device.
            return player.wait() == 0 and not (command[0] == "ffplay" and complaints.tell())
        finally:
            player.kill()  # or it would play on after a signal or an error
            player.wait()
            with contextlib.suppress(BrokenPipeError):
                player.stdin.close()


def _stream(chunks: Iterable[np.ndarray], rate: int) -> str:
    """Through PortAudio, since Windows and macOS have no program that plays from a pipe. Returns why it could not."""
    import sounddevice

    try:
        with sounddevice.OutputStream(rate, channels=1, dtype="float32") as speakers:
            for chunk in chunks:
                for start in range(0, len(chunk), _BLOCK):
                    speakers.write(np.ascontiguousarray(chunk[start : start + _BLOCK], np.float32))
    except sounddevice.PortAudioError as error:
        return str(error)
    return ""
