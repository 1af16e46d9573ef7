"""`pinjie resynth` and `pinjie gestures`."""

import sys
from pathlib import Path

import click

from pinjie import PinjieError, Voice
from pinjie.cli import voice_options
from pinjie.output import write_wav
from pinjie.profile import Profile, load_profile
from pinjie_mokhtari import resynthesis


@click.command()
@click.argument("recording", metavar="IN", type=click.Path(path_type=Path))
@voice_options
@click.option("-o", "--out", required=True, metavar="OUT", help="A .wav, .flac, .ogg or .mp3 file; - streams WAV.")
def resynth(recording: Path, profile: Profile, out: str) -> None:
    """Say a recording again with a voice's units.

    A voice with other units than "mokhtari" lends its bank to the profile of that name.
    """
    if out == "-" and sys.stdout.isatty():
        raise PinjieError("-o - writes audio to standard output: pipe it to a program, or redirect it to a file")
    if profile.data.get("units", {}).get("use") != "mokhtari":
        lent = load_profile("mokhtari", bank=profile.bank_folder(), overrides={"ban": profile.banned()})
        profile = lent.with_overrides(click.get_current_context().params["overrides"])
    samples, rate = resynthesis.read(recording)
    speech = resynthesis.resynthesise(Voice(profile), samples, rate)
    if out == "-":
        write_wav(sys.stdout.buffer, [speech.samples], speech.rate)
    else:
        speech.save(out)


@click.command()
@click.argument("recording", metavar="IN", type=click.Path(path_type=Path))
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), help="A .png, .svg or .pdf file.")
@click.option("--start", type=float, default=0.0, metavar="SECONDS", help="Where the plot starts.")
@click.option("--end", type=float, metavar="SECONDS", help="Where it ends. By default, at most 10 s later.")
def gestures(recording: Path, out: Path, start: float, end: float | None) -> None:
    """Plot a recording's formants, vocal tract and gestures.

    The plot also has its energy, and the units that it would be cut into.
    """
    try:
        from pinjie_mokhtari import plot
    except ImportError as error:
        raise PinjieError('plots need the plots extra: pip install ".[plots]"') from error
    plot.save(out, *resynthesis.read(recording), start, end)
