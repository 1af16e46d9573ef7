"""What is finished of a book. It is noted in the cache, so that the book's own folder holds only the book."""

import contextlib
import hashlib
import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pinjie import caching
from pinjie.paths import atomic, cache_dir

_VERSION = 1  # of the notes and parts in the cache


def key_of(*values: object) -> str:
    return hashlib.sha256(ascii((_VERSION, values)).encode()).hexdigest()[:24]


@contextlib.contextmanager
def resume_folder(out: Path) -> Iterator[Path]:
    """The folder for what is finished of one book. Where the cache is read-only, it lasts only for this run."""
    folder = cache_dir() / "books" / key_of(str(out.resolve()))
    with contextlib.suppress(OSError), caching.writing(folder.parent):
        folder.mkdir(exist_ok=True)
    if not os.access(folder, os.W_OK):
        with tempfile.TemporaryDirectory() as temporary:
            yield Path(temporary)
        return
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            folder.rmdir()  # if nothing was finished


class Note(NamedTuple):
    """Of one file that was written."""

    name: str
    chapter: int  # its number, or 0 for the cover
    text: str  # a key of what it says
    sound: str  # a key of all that it was made from
    stamp: list[int]  # its size and time


class Ledger:
    """The files that Pinjie wrote into one folder. One that has been changed since is the user's, and has no note."""

    def __init__(self, out: Path, folder: Path) -> None:
        self._out, self._folder = out, folder
        self.notes: dict[str, Note] = {}
        for path in folder.glob("*.json"):
            with contextlib.suppress(OSError, ValueError, TypeError):
                note = Note(**json.loads(path.read_bytes()))
                if Path(note.name).name == note.name and note.stamp == _stamp(out / note.name):
                    self.notes[note.name] = note

    def has(self, path: Path, sound: str) -> bool:
        return path.name in self.notes and self.notes[path.name].sound == sound

    def add(self, path: Path, chapter: int, text: str, sound: str) -> None:
        self.notes[path.name] = note = Note(path.name, chapter, text, sound, _stamp(path))
        with atomic(self._path(note)) as temporary:
            temporary.write_text(json.dumps(note._asdict()), encoding="ascii")

    def remove(self, note: Note) -> None:
        """Delete the file."""
        (self._out / note.name).unlink(missing_ok=True)
        self._path(self.notes.pop(note.name)).unlink(missing_ok=True)

    def _path(self, note: Note) -> Path:
        return self._folder / f"{key_of(note.name)}.json"


def _stamp(path: Path) -> list[int]:
    status = path.lstat()
    return [status.st_size, status.st_mtime_ns]
