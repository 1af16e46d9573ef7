"""`pinjie say`."""

import contextlib
import math
import warnings
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

import click
import numpy as np

from pinjie.cli.common import dialogue_option, first_warnings, voice_options
from pinjie.cli.narrator import STANDARD_OUTPUT, Narrator
from pinjie.cli.sources import Input, input_options, lines_in, paragraphs_in
from pinjie.contracts import DocumentWriter
from pinjie.document import Document
from pinjie.errors import PinjieError, PinjieWarning
from pinjie.output import audiofile
from pinjie.output.audiofile import NO_TAGS, Tags
from pinjie.paths import atomic
from pinjie.profile import Profile
from pinjie.progress import progress, progress_to
from pinjie.registry import registry
from pinjie.textfile import open_file
from pinjie.voice.controls import Controls
from pinjie.voice.pipeline import Voice, in_sequence
from pinjie.voice.reading import Excerpt, excerpts
from pinjie.voice.speech import Speech

_SILENT_LINE_S = 0.2
_TIMINGS = "Also write .json, .srt, .vtt, .lrc or .TextGrid. With --chapters, only the format, such as lrc."
_LUFS = click.FloatRange(-40, -14)  # any louder, and speech would have to be squeezed flat
_RATES = click.IntRange(audiofile.LOWEST_RATE, audiofile.HIGHEST_RATE)


class _Formats(click.Choice):
    """Listing them imports every writer, so it waits until they are asked for."""

    choices = property(lambda self: audiofile.formats())

    def __init__(self) -> None:
        self.case_sensitive = True


@click.command()
@voice_options
@dialogue_option
@input_options
@click.option("-o", "--out", type=Path, metavar="OUT", help="A file such as a.mp3; - streams WAV. Without it, plays.")
@click.option("--lines", is_flag=True, help="One file for each non-empty line, in the folder OUT.")
@click.option("--chapters", is_flag=True, help="One file for each chapter, in the folder OUT. A stopped run resumes.")
@click.option("--extension", type=_Formats(), metavar="NAME", help="Of the files in that folder. By default, wav.")
@click.option("--dub", is_flag=True, help="Start each subtitle at its time, and speed up those that are too long.")
@click.option("--sample-rate", type=_RATES, metavar="HZ", help="By default, the voice's own.")
@click.option("--speed", type=float, default=1.0, help="Rate, from 0.25 to 4.")
@click.option("--pitch", type=float, default=0.0, metavar="SEMITONES", help="From -24 to 24.")
@click.option("--volume", type=float, default=0.0, metavar="DB", help="From -60 to 24.")
@click.option("--timbre", type=float, default=1.0, help="Scale of the formants, from 0.5 to 2; above 1 is smaller.")
@click.option("--loudness", type=_LUFS, metavar="LUFS", help="Bring each file to this loudness, such as -18.")
@click.option("--cover", type=Path, metavar="FILE", help="A JPEG or PNG picture. By default, an EPUB's own.")
@click.option("--timings", type=click.Path(path_type=Path), help=_TIMINGS)
@click.option("-j", "--jobs", type=click.IntRange(1), default=1, help="Processes to speak long text with.")
@click.option("--scheduler", metavar="ADDRESS", help="Speak on this Dask cluster, whose workers can read the voice.")
def say(
    profile: Profile,
    given: Input,
    out: Path | None,
    lines: bool,
    chapters: bool,
    extension: str | None,
    dub: bool,
    sample_rate: int | None,
    loudness: float | None,
    cover: Path | None,
    timings: Path | None,
    jobs: int,
    scheduler: str | None,
    **settings: float,
) -> None:
    """Speak an argument, a document or standard input."""
    controls, extension = Controls(**settings), extension or "wav"
    file = None if out == STANDARD_OUTPUT else out
    is_folder = lines or (chapters and not (file and file.suffix.lower()[1:] in audiofile.formats()))
    name = extension if is_folder else "wav"  # which is what is played or piped
    writer = audiofile.writer_for(file) if file and not is_folder else registry().get("writer", name)()
    is_book = isinstance(writer, DocumentWriter) and not (is_folder or dub)
    _check_modes(file, timings, lines, chapters, dub, is_folder, is_book)
    if loudness is not None and math.isnan(loudness):
        raise PinjieError("--loudness must be a number")
    picture = _picture(cover, None if lines or dub else file) if cover else b""
    voice = Voice(profile)
    rate = audiofile.rate_for(writer, voice.rate, sample_rate)
    narrator = Narrator(voice, controls, rate, given.spell, jobs, scheduler, None if chapters else timings, loudness)

    is_heard_now = not file or (file.exists() and not file.is_file() and not file.is_dir())
    if is_heard_now and given.is_pipe() and jobs == 1 and not (scheduler or dub):
        _say_text(narrator, given.as_it_arrives(), out)
        return
    document = given.document(given.source(by_line=lines))
    document.cover = picture or document.cover
    if file and is_folder:
        with first_warnings(), _writing_into(file):
            if lines:
                _say_lines(narrator, document, file, extension)
            else:
                registry().get("writer", "chapters")(extension, timings and str(timings)).narrate(
                    document, narrator, file
                )
    elif dub or is_book:
        document.blocks = [excerpt.block for excerpt in narrator.noting(excerpts(document))]
        with first_warnings():
            (registry().get("writer", "dub")() if dub else writer).narrate(document, narrator, out)
    else:
        tags = Tags(document.title, document.author, document.title, cover=document.cover)
        _say_text(narrator, excerpts(document), out, len(document.source), tags if document.cover else NO_TAGS)


def _check_modes(
    file: Path | None, timings: Path | None, lines: bool, chapters: bool, dub: bool, is_folder: bool, is_book: bool
) -> None:
    if lines + chapters + dub > 1:
        raise PinjieError("give only one of --lines, --chapters and --dub")
    if lines and (not file or timings):
        raise PinjieError("--lines needs -o FOLDER, and cannot be combined with --timings")
    if is_book and timings:
        raise PinjieError("--timings cannot be combined with .m4b. Write book.m4a, or a folder with --chapters")
    if chapters and not (file and (is_folder or is_book)):
        raise PinjieError("--chapters needs -o FOLDER or -o BOOK.m4b. --extension gives the format of a folder's files")


def _picture(path: Path, out: Path | None) -> bytes:
    if not out:
        raise PinjieError("--cover needs -o FILE or --chapters, and cannot be combined with --lines or --dub")
    with open_file(path) as file:
        picture = file.read((audiofile.MAX_COVER_MB << 20) + 1)
    if not audiofile.picture_type(picture):
        raise PinjieError(f"the cover {path} must be a JPEG or PNG picture of at most {audiofile.MAX_COVER_MB} MB")
    return picture


def _say_text(
    narrator: Narrator, text: Iterable[Excerpt], out: Path | None, size: int = 0, tags: Tags = NO_TAGS
) -> None:
    with contextlib.closing(narrator.speak_excerpts([narrator.noting(text)])) as numbered:
        chunks = in_sequence(chunk for _, chunk in numbered)
        if out and size:
            chunks = progress_to(size, chunks, lambda c: c.syllables[-1].end if c.syllables else 0, "Speaking")
        narrator.save(chunks, out, tags)


@contextlib.contextmanager
def _writing_into(folder: Path) -> Iterator[None]:
    """Make the folder, and take it away again if nothing is put in it."""
    if folder.exists() and not folder.is_dir():
        raise PinjieError(f"cannot write into {folder}: it is not a folder")
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        with contextlib.suppress(OSError):
            for path in new:
                path.rmdir()


def _say_lines(narrator: Narrator, document: Document, folder: Path, extension: str) -> None:
    texts = [line.blocks for line in lines_in(document)] if document.plain else list(paragraphs_in(document))
    rate, silent, digits = narrator.voice.rate, set(range(len(texts))), max(4, len(str(len(texts))))
    chunks = narrator.speak(Document(document.source, blocks) for blocks in progress(texts, "Speaking"))
    with contextlib.ExitStack() as files, contextlib.closing(chunks):  # no file is replaced unless every line is spoken

        def save(n: int, speech: Iterable[Speech]) -> None:
            narrator.save(speech, files.enter_context(atomic(folder / f"{n + 1:0{digits}}.{extension}")))

        for n, group in groupby(chunks, lambda pair: pair[0]):
            silent.remove(n)
            save(n, (chunk for _, chunk in group))
        for n in silent:
            save(n, [Speech(np.zeros(round(_SILENT_LINE_S * rate), np.float32), rate)])
    if silent:
        message = (
            f"{len(silent)} of the files are silent, from number {min(silent) + 1}: their lines have nothing to say"
        )
        warnings.warn(message, PinjieWarning, stacklevel=1)
