"""Writes a book as a file for each chapter, or as one .m4b. A run that was stopped goes on where it was."""

import contextlib
import re
import shutil
import tempfile
import warnings
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, groupby, islice
from pathlib import Path

import numpy as np

from pinjie import PinjieError, PinjieWarning, Speech, Syllable
from pinjie.chapters import chapters
from pinjie.contracts import Narrator, TimingWriter
from pinjie.document import Block, Chapter, Document
from pinjie.errors import NOTHING_TO_SAY
from pinjie.output import Tags, formats, picture_type
from pinjie.paths import atomic
from pinjie.progress import progress
from pinjie.voice import in_sequence
from pinjie_output import aac, timings
from pinjie_output.resuming import Ledger, Note, key_of, resume_folder
from pinjie_output.tags import ffmetadata

_GAP_S = 1.0  # of silence after each chapter
_LONGEST_NAME = 50  # characters of a title in a file's name
_NERO_MOST = 255  # chapters in Nero's list, which ffmpeg writes beside Apple's track of them
_TITLE_LINES = 5  # at the start of a text, among which it may name itself and its author
_TITLE = r"(?m)^\s*(?:《|[书書]名[：:]\s*《?)([^《》\n]{1,60}?)》?(?:\s*作者[：:].*|\s*)$"
_AUTHOR = r"(?m)(?:^|[\s》])作\s*者[：:]\s*([^\s，。]{1,30})\s*$"


@dataclass
class Chapters:
    """A folder with a file for each chapter, whose names sort in the book's order: `say --chapters`."""

    extension: str = field(default="wav", metadata={"help": "The format of the files."})
    timings: str | None = field(default=None, metadata={"help": "A format of timings to put beside each, as lrc."})

    def narrate(self, document: Document, narrator: Narrator, out: Path | None) -> None:
        assert out is not None
        kinds = [self.extension, *([_timings_format(self.timings)] if self.timings else [])]
        out.mkdir(exist_ok=True)
        book = chapters(document)
        album = _tags_of(document, out.resolve().name)
        voice = key_of(narrator.fingerprint(), narrator.rate, album)
        sounds = {chapter.number: key_of(voice, _text_key(chapter)) for chapter in book}

        def paths(chapter: Chapter) -> list[Path]:
            return [out / f"{_stem(chapter)}.{kind}" for kind in kinds]

        with resume_folder(out) as notes:
            ledger = Ledger(out, notes)
            waiting = [c for c in book if not all(ledger.has(path, sounds[c.number]) for path in paths(c))]
            has_sound = len(waiting) < len(book)
            with contextlib.closing(_spoken(waiting, narrator)) as spoken:
                for chapter, chunks in spoken:
                    tags = replace(album, title=chapter.title, number=chapter.number)
                    _save(chapter, chunks, narrator, tags, *paths(chapter))
                    for path in paths(chapter):
                        ledger.add(path, chapter.number, _text_key(chapter), sounds[chapter.number])
                    has_sound = True
            if not has_sound:
                raise PinjieError(NOTHING_TO_SAY)
            _put_cover(album.cover, out, ledger)
            _remove_stale(book, sounds, ledger)


class M4b(aac.M4a):
    """An audiobook: AAC in MP4, with chapter marks, a title, an author and a cover. It needs ffmpeg."""

    def narrate(self, document: Document, narrator: Narrator, out: Path | None) -> None:
        assert out is not None
        book, voice = chapters(document), key_of(narrator.fingerprint(), narrator.rate)
        with atomic(out) as whole, resume_folder(out) as folder:
            parts = {chapter.number: folder / f"{key_of(voice, _text_key(chapter))}.aac" for chapter in book}
            for stale in set(folder.iterdir()) - set(parts.values()):
                stale.unlink()
            with contextlib.closing(_spoken([c for c in book if not parts[c.number].exists()], narrator)) as spoken:
                for chapter, chunks in spoken:
                    narrator.save(chunks, parts[chapter.number])
            if not (titled := [(parts[c.number], c.title) for c in book if parts[c.number].exists()]):
                raise PinjieError(NOTHING_TO_SAY)
            join(titled, narrator.rate, _tags_of(document, out.stem), whole)
            shutil.rmtree(folder)


def _spoken(book: list[Chapter], narrator: Narrator) -> Generator[tuple[Chapter, Iterator[Speech]], None, None]:
    """Each chapter that has anything to say, with its chunks."""
    gap = Speech(np.zeros(round(_GAP_S * narrator.voice.rate), np.float32), narrator.voice.rate)
    with contextlib.closing(narrator.speak(progress(book, "Chapters"))) as chunks:
        for n, group in groupby(chunks, lambda pair: pair[0]):
            yield book[n], in_sequence(chain((chunk for _, chunk in group), [gap]))


def _save(
    chapter: Chapter, chunks: Iterable[Speech], narrator: Narrator, tags: Tags, audio: Path, timed: Path | None = None
) -> None:
    def timing(path: Path) -> Iterator[Speech]:
        syllables: list[Syllable] = []
        shown, duration = Block(), 0.0
        for chunk in chunks:
            syllables += chunk.syllables
            duration += chunk.duration
            yield chunk
        for block in chapter.blocks:
            shown.add("\n", shown.end, shown.end)
            shown.extend(block)
        timings.write(path, syllables, shown, duration)

    if timed is None:
        narrator.save(chunks, audio, tags)
        return
    with atomic(timed) as temporary:
        narrator.save(timing(temporary), audio, tags)


def _timings_format(asked: str) -> str:
    known = {name.lower(): name for name in formats(TimingWriter)}
    if (name := asked.lower().removeprefix(".")) not in known:
        raise PinjieError(f"with --chapters, --timings takes a format and not a file: {', '.join(known.values())}")
    return known[name]


def _tags_of(document: Document, fallback: str) -> Tags:
    """A plain text has no metadata, but often begins with 《书名》 and 作者：某某."""
    head = "\n".join(islice(filter(str.strip, document.source[:1000].splitlines()), _TITLE_LINES))
    named, by = (re.search(pattern, head) if document.plain else None for pattern in (_TITLE, _AUTHOR))
    title = document.title or (named[1] if named else fallback)
    return Tags(title=title, author=document.author or (by[1] if by else ""), album=title, cover=document.cover)


def _put_cover(cover: bytes, out: Path, ledger: Ledger) -> None:
    """As a file too, where players look when a format holds none. The user's own stays."""
    path, key = out / ("cover.png" if picture_type(cover) == "png" else "cover.jpg"), key_of(cover)
    for note in [note for note in ledger.notes.values() if not note.chapter and note.sound != key]:
        ledger.remove(note)
    if cover and not path.exists():
        with atomic(path) as temporary:
            temporary.write_bytes(cover)
        ledger.add(path, 0, key, key)


def _remove_stale(book: list[Chapter], sounds: dict[int, str], ledger: Ledger) -> None:
    """Files of chapters that are gone or changed, in any format. Nothing is known of those that `--only` left out."""
    texts, timed = {chapter.number: _text_key(chapter) for chapter in book}, formats(TimingWriter)
    stems = {chapter.number: _stem(chapter) for chapter in book}

    def is_stale(note: Note) -> bool:
        if note.chapter not in texts:
            return note.chapter > book[0].total
        stem, _, kind = note.name.rpartition(".")
        is_mistimed = kind in timed and note.sound != sounds[note.chapter]
        return stem != stems[note.chapter] or note.text != texts[note.chapter] or is_mistimed

    if stale := sorted(filter(is_stale, ledger.notes.values())):
        for note in stale:
            ledger.remove(note)
        more = f" and {len(stale) - 1} more" if stale[1:] else ""
        warnings.warn(f"removed {stale[0].name}{more}, which the book no longer has", PinjieWarning, stacklevel=1)


def join(parts: list[tuple[Path, str]], rate: int, tags: Tags, out: Path) -> None:
    """Make one .m4b of files of ADTS, each with its chapter's title."""
    lengths = [aac.count_frames(part) * aac.FRAME for part, _ in parts]
    lines = ["media_type=2"]
    for (_, name), length, end in zip(parts, lengths, accumulate(lengths), strict=True):
        lines += ["[CHAPTER]", f"TIMEBASE=1/{rate}", f"START={end - length}", f"END={end}", ffmetadata("title", name)]
    # A part of Nero's list would hide the rest from some players.
    flags = "+faststart" + "+disable_chpl" * (len(parts) > _NERO_MOST)
    with tempfile.TemporaryDirectory() as folder:
        source = ["-itsoffset", f"{-aac.FRAME / rate}", "-f", "aac", "-i", "pipe:0"]
        wrapping = f"-metadata:s:a language=zho -c copy -movflags {flags} -f ipod".split()
        tagging = aac.tagging(tags, Path(folder), lines)
        with aac.ffmpeg(*source, *tagging, *wrapping, "-brand", "M4B ", f"file:{out}") as send:
            for part, _ in parts:
                with part.open("rb") as file:
                    while piece := file.read(1 << 20):
                        send(piece)


def _text_key(chapter: Chapter) -> str:
    return key_of(chapter.title, [(b.text, b.readings, b.ssml, b.follows, b.is_heading) for b in chapter.blocks])


def _stem(chapter: Chapter) -> str:
    """Its number, and its title as any file system takes it."""
    safe = " ".join(re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]', " ", chapter.title).split())
    return f"{chapter.number:0{max(4, len(str(chapter.total)))}} {safe[:_LONGEST_NAME].strip('. ')}".rstrip()
