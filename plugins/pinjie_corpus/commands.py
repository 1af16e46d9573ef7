"""pinjie build, align, transcribe, install and pack."""

import itertools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pinjie import PinjieError
from pinjie.cli import work_options
from pinjie.profile import load_profile

_FOLDER = click.Path(path_type=Path)
_FORCE = click.option("--force", is_flag=True, help="Build even if most transcripts seem wrong.")
_NO_GUIDE = click.option("--no-guide", is_flag=True, help="Do not adapt a guide model to the speaker: a quicker build.")


def _corpus_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--encoding", metavar="NAME", help="The transcripts' encoding, where it cannot be told."),
        click.option("--lexicon", metavar="FILE", help="Your own readings: a word and its pinyin on each line."),
        click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one key of the profile."),
        click.option("-v", "--voice", metavar="NAME|FILE|DIR", help="The profile to work with."),
        click.option("-o", "--out", required=True, type=_FOLDER, metavar="DIR", help="The folder to write."),
        click.argument("corpus", type=_FOLDER),
    ):
        command = option(command)
    return command


@click.command()
@_corpus_options
@click.option("--textgrids", "grids", type=_FOLDER, metavar="DIR", help="Corrected alignments from `pinjie align`.")
@click.option("--speaker", help="Who speaks. By default, the corpus folder's name.")
@click.option("--licence", help="The terms of the recordings.")
@click.option("--credit", help="Whom users of the voice must credit.")
@click.option("--parameters", is_flag=True, help="Keep the vocoder's parameters and no audio: a smaller bank.")
@_FORCE
@_NO_GUIDE
@work_options
def build(
    speaker: str | None, licence: str | None, credit: str | None, parameters: bool, no_guide: bool, **rest: Any
) -> None:
    """Make a voice from recordings and their transcripts.

    They may be a folder in most of the usual layouts, or one long recording.

    Run it again to resume, or after adding recordings: only new ones are analysed.
    """
    from pinjie_corpus.building import assembly

    about = {"speaker": speaker, "licence": licence, "credit": credit}
    without = ["guide"] if no_guide else []
    click.echo(assembly.build(about=about, keep_audio=not parameters, without=without, **rest), nl=False)


@click.command()
@_corpus_options
@click.option("--force", is_flag=True, help="Align anew, and replace the TextGrids that are in DIR.")
@work_options
def align(
    corpus: Path,
    out: Path,
    voice: str | None,
    overrides: tuple[str, ...],
    lexicon: str | None,
    encoding: str | None,
    force: bool,
) -> None:
    """Write a Praat TextGrid for each recording, to correct."""
    from pinjie_corpus.building import assembly, labelling
    from pinjie_corpus.readers import textgrids

    if out.exists() and not out.is_dir():
        raise PinjieError(f"{out} is not a folder")
    profile = assembly.with_encoding(load_profile(voice or "default", overrides=overrides, lexicon=lexicon), encoding)
    labelled = labelling.label(corpus, profile, grids=[] if force else [corpus])
    for name, reason in labelled.skipped.items():
        labelling.warn(f"skipped {name}: {reason}")
    for line in labelled.left_out:
        labelling.warn(f"left out of {line}")
    written = kept = 0
    for name, group in itertools.groupby(labelled.items, lambda item: item.source.whole.name):
        clips, path = list(group), out / f"{name}.TextGrid"
        if path.exists() and not force:
            kept += 1
        else:
            textgrids.write(path, [(clip.labels, clip.offset) for clip in clips], clips[0].duration)
            written += 1
    if kept:
        message = f"kept {kept} TextGrids that were in {out}, which may hold corrections. --force replaces them"
        labelling.warn(message)
    click.echo(f"Wrote {written} TextGrids to {out}")


@click.command()
@click.argument("folder", type=_FOLDER)
@click.option("--recogniser", default="whisper", show_default=True, metavar="NAME", help="The speech recogniser.")
@click.option("--model", metavar="NAME|DIR", help="Its model. Whisper's is openai/whisper-small by default.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="An option of the corpus's reader.")
@click.option("-j", "--jobs", type=click.IntRange(1), help="Threads to use. By default, one for each core.")
def transcribe(folder: Path, recogniser: str, model: str | None, overrides: tuple[str, ...], jobs: int | None) -> None:
    """Write a transcript beside each recording that lacks one.

    A long recording gets subtitles. It needs the extra `asr`. Run it again to resume: no transcript is ever replaced.
    """
    from pinjie_corpus import transcribing

    reader = load_profile("default", overrides=overrides).component("build", "reader")
    click.echo(transcribing.transcribe(folder, reader, recogniser, model, jobs))


@click.command()
@click.argument("name", metavar="NAME|FILE.pinjie")
@click.option("--from", "source", metavar="DIR|FILE|URL", help="A copy of the recordings, an archive, or a mirror.")
@click.option("--no-check", is_flag=True, help="Accept recordings that differ from the published ones.")
@click.option("--force", is_flag=True, help="Build even if most transcripts seem wrong, or replace a packed voice.")
@_NO_GUIDE
@work_options
def install(name: str, source: str | None, no_check: bool, force: bool, no_guide: bool) -> None:
    """Install a packed voice, or download a known voice's recordings and build it. Known voices: hsk, yue."""
    from pinjie_corpus.installing import packing
    from pinjie_corpus.installing.install import install

    if not name.lower().endswith(packing.SUFFIX):
        install(name, source, without=["guide"] if no_guide else [], check=not no_check, force=force)
    elif source or no_check or no_guide:
        raise PinjieError("a packed voice is installed as it is, without --from, --no-check or --no-guide")
    else:
        click.echo(packing.install(Path(name), force))


@click.command()
@click.argument("voice")
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), metavar="NAME.pinjie", help="The pack.")
@click.option("--bank", metavar="NAME|DIR", help="Another bank for that profile.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one key of the profile.")
@click.option("--lexicon", metavar="FILE", help="Your own readings: a word and its pinyin on each line.")
@click.option("--licence", help="The terms on which you share it. By default, those of its bank.")
def pack(voice: str, out: Path, licence: str | None, **changes: Any) -> None:
    """Write a voice as one file, for -v and install.

    It holds the profile, bank, models, lexicon and licence, and names the plugins that it needs.
    """
    from pinjie_corpus.installing import packing

    click.echo(packing.pack(load_profile(voice, **changes), out, licence))
