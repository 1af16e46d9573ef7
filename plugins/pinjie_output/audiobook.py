"""Writes a book as a file for each chapter, or as one .m4b. A run that was stopped goes on where it was.

What is finished is noted in the cache folder, under a key of the chapter's text and of all that shapes its sound.
"""

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, chain, groupby
from pathlib import Path

import numpy as np

from pinjie import PinjieError, Speech, caching
from pinjie.chapters import chapters
from pinjie.contracts import Narrator
from pinjie.document import Chapter, Document
from pinjie.errors import NOTHING_TO_SAY
from pinjie.paths import atomic, cache_dir
from pinjie.progress import progress
from pinjie_output import aac

_VERSION = 1  # of the notes and parts in the cache
_GAP_S = 1.0  # of silence after each chapter
_LONGEST_NAME = 50  # characters of a title in a file's name
_LONGEST_TAG = 250  # characters
_NERO_MOST = 255  # chapters in Nero's list, which ffmpeg writes beside Apple's track of them


@dataclass
class Chapters:
    """A folder with a file for each chapter, whose names sort in the book's order: `say --chapters`."""

    extension: str = field(default="wav", metadata={"help": "The format of the files."})

    def narrate(self, document: Document, narrator: Narrator, out: Path | None) -> None:
        assert out is not None
        out.mkdir(exist_ok=True)
        book = chapters(document)
        keys, digits = _keys(book, narrator), max(4, len(str(book[0].total if book else 0)))
        paths = [out / f"{c.number:0{digits}}{_in_name(c.title)}.{self.extension}" for c in book]
        with _resume_folder(out) as notes:

            def note(n: int) -> Path:
                status = paths[n].stat()
                return notes / _hash(keys[n], paths[n].name, status.st_size, status.st_mtime_ns)

            waiting = [n for n, path in enumerate(paths) if not (path.is_file() and note(n).exists())]
            _record(book, waiting, narrator, paths, done=lambda n: note(n).touch())


class M4b(aac.M4a):
    """An audiobook: AAC in MP4, with chapter marks, a title and an author. It needs ffmpeg."""

    def narrate(self, document: Document, narrator: Narrator, out: Path | None) -> None:
        assert out is not None
        book = chapters(document)
        with atomic(out) as whole, _resume_folder(out) as folder:
            parts = [folder / f"{key}.aac" for key in _keys(book, narrator)]
            for stale in set(folder.iterdir()) - set(parts):
                stale.unlink()
            _record(book, [n for n, part in enumerate(parts) if not part.exists()], narrator, parts)
            titled = [(part, chapter.title) for part, chapter in zip(parts, book, strict=True) if part.exists()]
            join(titled, narrator.rate, document.title or out.stem, document.author, whole)
            shutil.rmtree(folder)


def _record(
    book: list[Chapter],
    waiting: list[int],
    narrator: Narrator,
    paths: list[Path],
    done: Callable[[int], None] = lambda n: None,
) -> None:
    """Write each of the chapters that are waiting, if it has anything to say."""
    gap = Speech(np.zeros(round(_GAP_S * narrator.voice.rate), np.float32), narrator.voice.rate)
    with contextlib.closing(narrator.speak(book[n] for n in progress(waiting, "Chapters"))) as chunks:
        for place, group in groupby(chunks, lambda pair: pair[0]):
            narrator.save(chain((chunk for _, chunk in group), [gap]), paths[waiting[place]])
            done(waiting[place])
    if not any(path.exists() for path in paths):
        raise PinjieError(NOTHING_TO_SAY)


def join(parts: list[tuple[Path, str]], rate: int, title: str, author: str, out: Path) -> None:
    """Make one .m4b of files of ADTS, each with its chapter's title."""
    lengths = [aac.count_frames(part) * aac.FRAME for part, _ in parts]
    lines = [";FFMETADATA1", _tag("title", title), _tag("album", title), _tag("artist", author), "media_type=2"]
    for (_, name), length, end in zip(parts, lengths, accumulate(lengths), strict=True):
        lines += ["[CHAPTER]", f"TIMEBASE=1/{rate}", f"START={end - length}", f"END={end}", _tag("title", name)]
    # A part of Nero's list would hide the rest from some players.
    flags = "+faststart" + "+disable_chpl" * (len(parts) > _NERO_MOST)
    with tempfile.TemporaryDirectory() as folder:
        (tags := Path(folder, "tags.txt")).write_bytes("\n".join([*lines, ""]).encode(errors="replace"))
        sources = ["-itsoffset", f"{-aac.FRAME / rate}", "-f", "aac", "-i", "pipe:0", "-i", f"file:{tags}"]
        wrapping = f"-map_metadata 1 -metadata:s language=zho -c copy -movflags {flags} -f ipod".split()
        with aac.ffmpeg(*sources, *wrapping, "-brand", "M4B ", f"file:{out}") as send:
            for part, _ in parts:
                with part.open("rb") as file:
                    while piece := file.read(1 << 20):
                        send(piece)


def _tag(name: str, text: str) -> str:
    """A line of ffmpeg's metadata. It would take a backslash at the end, though escaped, to join the next line on."""
    line = " ".join(text.replace("\0", " ").split())[:_LONGEST_TAG].rstrip("\\")
    return f"{name}=" + re.sub(r"[=;#\\]", r"\\\g<0>", line)


def _hash(*values: object) -> str:
    return hashlib.sha256(ascii((_VERSION, values)).encode()).hexdigest()[:24]


def _keys(book: list[Chapter], narrator: Narrator) -> list[str]:
    sound = narrator.fingerprint()
    return [_hash(sound, narrator.rate, [(b.text, b.readings, b.ssml) for b in chapter.blocks]) for chapter in book]


def _in_name(title: str) -> str:
    """A title as any file system takes it, after a space."""
    safe = " ".join(re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]', " ", title).split())[:_LONGEST_NAME].strip(". ")
    return safe and f" {safe}"


@contextlib.contextmanager
def _resume_folder(out: Path) -> Iterator[Path]:
    """The folder for what is finished of one book. Where the cache is read-only, it lasts only for this run."""
    folder = cache_dir() / "books" / _hash(str(out.resolve()))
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
