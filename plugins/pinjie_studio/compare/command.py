"""`pinjie compare`."""

import gc
import hashlib
import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from pinjie import PinjieError, PinjieWarning, Voice
from pinjie.cli import first_warnings, input_text, lines_of
from pinjie.contracts import Recogniser
from pinjie.errors import NOTHING_TO_SAY, did_you_mean
from pinjie.profile import Profile, load_profile
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie_studio import page
from pinjie_studio.compare import ratings, recognition, tables
from pinjie_studio.compare.figures import FIGURES, Reading, measure
from pinjie_studio.compare.held_out import HeldOut
from pinjie_studio.compare.report import blind_page, code, compare_page
from pinjie_studio.compare.results import Results
from pinjie_studio.compare.variants import variants
from pinjie_studio.sounds import bank_name, few_candidates

_PAGES = (".html", ".htm")
_TABLES = {".csv": tables.as_csv, ".md": tables.as_markdown}
_HELD_OUT = 0.3  # of the bank, in an ablation
_MOST_CLIPS = 64  # on an ablation's page, unless it has more variants
_MOST_OPEN = 8  # voices
_SENTENCES = [
    "明天上午有小雨，出门别忘了带伞。",
    "这家饭馆的面条又便宜又好吃。",
    "请问，去火车站应该坐哪一路车？",
    "我们要用一年的时间完成这项研究。",
    "爷爷喜欢在院子里种花养鱼。",
    "会议改到下午三点，请大家准时参加。",
    "越来越多的人愿意骑自行车上班。",
    "他想了很久，最后还是决定留下来。",
]


@click.command()
@click.argument("voices", metavar="VOICE... | CSV...", nargs=-1, required=True)
@click.option("-t", "--text", "texts", multiple=True, help="A sentence. Give any number.")
@click.option("-f", "--file", metavar="FILE", help="A sentence on each line; - is standard input.")
@click.option("--encoding", metavar="NAME", help="The text's encoding, where it cannot be told.")
@click.option("--bank", metavar="NAME|DIR", help="One bank for every voice.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one key of every profile.")
@click.option("--lexicon", metavar="FILE", help="Your own readings, for every voice.")
@click.option("--vary", multiple=True, metavar="KEY=A,B", help="Try each value of a key. Several make a grid.")
@click.option("--leave-one-out", is_flag=True, help="Try each voice without each of its costs and rules.")
@click.option(
    "--held-out",
    type=click.FloatRange(0, 0.5),
    metavar="SHARE",
    help=f"Add the distance to so much of the bank, as tune measures it. {_HELD_OUT} in an ablation, and else 0.",
)
@click.option("--figures", metavar="NAME,NAME", help="Show only these figures, named as in the JSON.")
@click.option("-o", "--out", type=click.Path(path_type=Path), help="The table as .csv or .md, or a page as .html.")
@click.option("--blind", is_flag=True, help="Write only the test, which names no voice, and its key beside it.")
@click.option("--recognise", is_flag=True, help="Add how much a speech recogniser mishears. Needs the asr extra.")
@click.option("--recogniser", metavar="NAME", help="The recogniser for --recognise. By default, whisper.")
@click.option("--model", metavar="NAME|DIR", help="Its model. Whisper's is openai/whisper-small by default.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
def compare(
    voices: tuple[str, ...],
    texts: tuple[str, ...],
    file: str | None,
    encoding: str | None,
    bank: str | None,
    overrides: tuple[str, ...],
    lexicon: str | None,
    vary: tuple[str, ...],
    leave_one_out: bool,
    held_out: float | None,
    figures: str | None,
    out: Path | None,
    blind: bool,
    recognise: bool,
    recogniser: str | None,
    model: str | None,
    as_json: bool,
) -> None:
    """Put voices side by side, with figures and a blind test.

    --vary and --leave-one-out make an ablation. Given the test's CSV files in place of voices, it sums them up.

    With no text, eight everyday sentences are used, twenty in an ablation, or forty with --recognise.
    """
    if (recogniser or model) and not recognise:
        raise PinjieError("--recogniser and --model are for --recognise: give that too")
    is_ablation = bool(vary or leave_one_out)
    if any(is_csv := [name.lower().endswith(".csv") for name in voices]):
        others = (texts, file, encoding, bank, overrides, lexicon, out, blind, recognise, held_out, figures)
        if not all(is_csv) or is_ablation or any(others):
            raise PinjieError("to sum up a listening test, give only its CSV files and, if you like, --json")
        pairs = ratings.summarise(ratings.read(map(Path, voices)))
        click.echo(_json("pinjie-ratings", pairs=pairs) if as_json else ratings.table(pairs))
        return
    if len(voices) < 2 and not is_ablation and (out or not recognise):
        raise PinjieError("give two or more voices, such as `pinjie compare default my.yaml`, or --leave-one-out")
    _check_out(out, blind)
    wanted = _figure_names(figures, recognise)
    profiles = [load_profile(name, bank=bank, overrides=overrides, lexicon=lexicon) for name in voices]
    named = variants(list(zip(voices, profiles, strict=True)), vary, leave_one_out)
    usual = recognition.SENTENCES.read_text("utf-8").split() if recognise or is_ablation else _SENTENCES
    usual = usual[::2] if is_ablation and not recognise else usual
    with first_warnings():
        sentences = _speakable(_lines(texts, file, encoding, usual), named.values())
        clips = max(_MOST_CLIPS // len(named), 1) if is_ablation else len(sentences)
        listener = _Listener(recogniser or "whisper", model) if recognise else None
        results = Results(" · ".join(voices), sentences, wanted, is_ablation)
        first = Voice(profiles[0])
        if held_out or (held_out is None and is_ablation and HeldOut.suits(first.bank)):
            results.held_out = HeldOut(first, held_out or _HELD_OUT)
        readings, notes = _run(named, results, listener, clips)
    if out and out.suffix.lower() in _TABLES:
        page.save(out, _TABLES[out.suffix.lower()](results))
    elif out and blind:
        page.save(out.with_suffix(".key.csv"), ratings.key_file({code(r): r.name for r in readings}))
        page.save(out, blind_page(sentences[:clips], readings))
    elif out:
        page.save(out, compare_page(sentences[:clips], readings, results, notes))
    click.echo(_json("pinjie-comparison", **results.as_json(), notes=notes) if as_json else tables.as_text(results))
    for note in notes:
        warnings.warn(note, PinjieWarning, stacklevel=1)
    if not out and not as_json and len(readings) > 1:
        click.echo("To listen, and for the blind test, add -o compare.html.", err=True)


def _check_out(out: Path | None, blind: bool) -> None:
    if blind and not (out and out.suffix.lower() in _PAGES):
        raise PinjieError("the blind test needs -o FILE.html")
    if out and out.suffix.lower() not in (*_PAGES, *_TABLES):
        raise PinjieError(f"cannot write {out}: -o takes .html, .csv or .md")
    if out and (out.is_dir() or not out.parent.is_dir()):
        raise PinjieError(f"cannot write {out}: {'it is a folder' if out.is_dir() else 'its folder does not exist'}")


def _figure_names(given: str | None, recognise: bool) -> list[str] | None:
    names = (given or "").replace(",", " ").split()
    for name in names:
        if name not in FIGURES:
            hint = did_you_mean(name, FIGURES) or f" They are {', '.join(FIGURES)}."
            raise PinjieError(f'no figure is called "{name}".{hint}')
        if name.endswith("_error") and not recognise:
            raise PinjieError(f'the figure "{name}" needs --recognise')
    return names or None


class _Listener:
    """The recogniser, which is loaded only once the sentences are known to suit it."""

    def __init__(self, name: str, model: str | None) -> None:
        self._name, self._model = name, model
        self._recogniser: Recogniser | None = None

    def hear(self, sentences: list[str], reading: Reading, first: Reading) -> None:
        recognition.check_lengths(sentences, reading.speeches)
        self._recogniser = self._recogniser or registry().get("recogniser", self._name)(model=self._model)
        # Every voice answers to the same words: those of the first, with markup gone and numbers written out.
        said = ["".join(part.normalized for part in first.voice.read(sentence)) for sentence in sentences]
        reading.hearings = recognition.hear(self._recogniser, said, reading.speeches, reading.name)


def _run(
    profiles: dict[str, Profile], results: Results, listener: _Listener | None, clips: int
) -> tuple[list[Reading], list[str]]:
    """Add each voice to the results. Returns its first few sentences, and what the user should know."""
    readings: list[Reading] = []
    first: Reading | None = None
    by_sound: dict[bytes, str] = {}
    by_bank: dict[str, list[int]] = {}
    twins = []
    for name, voice in zip(profiles, _loaded(profiles.values()), strict=True):
        reading = Reading(name, voice, [voice.say(sentence) for sentence in progress(results.sentences, name)])
        first = first or reading
        if listener:
            listener.hear(results.sentences, reading, first)
        results.add(reading, measure(reading, first, results.wanted))
        readings.append(reading.for_a_page(clips, first))
        by_bank.setdefault(bank_name(voice.bank), reading.candidates)
        sound = hashlib.sha256(b"".join(speech.samples.tobytes() for speech in reading.speeches)).digest()
        if (twin := by_sound.setdefault(sound, name)) != name:
            twins.append(f"{twin} and {name} give exactly the same sound for this text.")
    return readings, [note for bank, counts in by_bank.items() for note in few_candidates(bank, counts)] + twins


def _json(form: str, **fields: object) -> str:
    return json.dumps({"format": form, "version": 1, **fields}, ensure_ascii=False, indent=1)


def _lines(texts: tuple[str, ...], file: str | None, encoding: str | None, usual: list[str]) -> list[str]:
    if texts or file:
        return lines_of(input_text("\n".join(texts) if texts else None, file, encoding))
    is_piped = sys.stdin is not None and sys.stdin.readable() and not sys.stdin.isatty()
    return (lines_of(input_text(None, "-", encoding)) if is_piped else []) or usual


def _loaded(profiles: Iterable[Profile]) -> Iterator[Voice]:
    """One at a time, since each holds its bank's files open, and a grid may have hundreds."""
    for count, profile in enumerate(profiles, 1):
        yield Voice(profile)
        if count % _MOST_OPEN == 0:
            gc.collect()


def _speakable(lines: list[str], profiles: Iterable[Profile]) -> list[str]:
    """Loading every voice here also finds a mistake in the last before the work on the first."""
    kept = lines
    for voice in _loaded(profiles):
        kept = [line for line in kept if any(sentence.syllables for sentence in voice.read(line))]
    if not kept:
        raise PinjieError(NOTHING_TO_SAY)
    if len(kept) < len(lines):
        message = f"left out {len(lines) - len(kept)} of the lines, which have nothing to say"
        warnings.warn(message, PinjieWarning, stacklevel=1)
    return kept
