"""`pinjie compare`."""

import json
import sys
import warnings
from itertools import combinations
from pathlib import Path

import click
import numpy as np

from pinjie import PinjieError, PinjieWarning, Voice, load_voice
from pinjie.cli import first_warnings, input_text, lines_of
from pinjie.errors import NOTHING_TO_SAY
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie_studio import page, terminal
from pinjie_studio.compare import ratings, recognition
from pinjie_studio.compare.figures import FIGURES, Figures, Reading, measure, shown
from pinjie_studio.compare.report import blind_page, code, compare_page
from pinjie_studio.sounds import bank_name, few_candidates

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
@click.argument("voices", metavar="VOICE VOICE... | CSV...", nargs=-1, required=True)
@click.option("-t", "--text", "texts", multiple=True, help="A sentence. Give any number.")
@click.option("-f", "--file", metavar="FILE", help="A sentence on each line; - is standard input.")
@click.option("--encoding", metavar="NAME", help="The text's encoding, where it cannot be told.")
@click.option("--bank", metavar="NAME|DIR", help="One bank for every voice.")
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Change one key of every profile.")
@click.option("--lexicon", metavar="FILE", help="Your own readings, for every voice.")
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Write the report and the test to this .html file.")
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
    out: Path | None,
    blind: bool,
    recognise: bool,
    recogniser: str | None,
    model: str | None,
    as_json: bool,
) -> None:
    """Put voices side by side, with figures and a blind test.

    Given that test's CSV files in place of voices, it sums them up.

    With no text, eight everyday sentences are used, or forty with --recognise, which also takes a single voice.
    """
    if (recogniser or model) and not recognise:
        raise PinjieError("--recogniser and --model are for --recognise: give that too")
    if any(is_csv := [name.lower().endswith(".csv") for name in voices]):
        if not all(is_csv) or any((texts, file, encoding, bank, overrides, lexicon, out, blind, recognise)):
            raise PinjieError("to sum up a listening test, give only its CSV files and, if you like, --json")
        pairs = ratings.summarise(ratings.read(map(Path, voices)))
        click.echo(_json("pinjie-ratings", pairs=pairs) if as_json else ratings.table(pairs))
        return
    _check_options(len(voices), out, blind, recognise)
    loaded = [load_voice(name, bank=bank, overrides=overrides, lexicon=lexicon) for name in voices]
    usual = recognition.SENTENCES.read_text("utf-8").split() if recognise else _SENTENCES
    with first_warnings():
        sentences = _speakable(_lines(texts, file, encoding, usual), loaded)
        readings = [
            Reading(name, voice, [voice.say(sentence) for sentence in progress(sentences, name)])
            for name, voice in zip(_distinct(voices), loaded, strict=True)
        ]
        if recognise:
            _hear(sentences, readings, recogniser or "whisper", model)
    figures, notes = [measure(reading, readings[0]) for reading in readings], _notes(readings)
    if out and blind:
        page.save(out.with_suffix(".key.csv"), ratings.key_file({code(r): r.name for r in readings}))
        page.save(out, blind_page(sentences, readings))
    elif out:
        page.save(out, compare_page(sentences, readings, figures, notes))
    click.echo(_as_json(sentences, readings, figures, notes, recognise) if as_json else _as_table(readings, figures))
    for note in notes:
        warnings.warn(note, PinjieWarning, stacklevel=1)
    if not out and not as_json and len(readings) > 1:
        click.echo("To listen, and for the blind test, add -o compare.html.", err=True)


def _check_options(voices: int, out: Path | None, blind: bool, recognise: bool) -> None:
    if voices < 2 and (out or not recognise):
        raise PinjieError("give two or more voices, such as `pinjie compare default my.yaml`")
    if (blind or out) and not (out and out.suffix.lower() in (".html", ".htm")):
        raise PinjieError("the page needs -o FILE.html")


def _as_json(
    sentences: list[str], readings: list[Reading], figures: list[Figures], notes: list[str], recognise: bool
) -> str:
    named = {reading.name: own for reading, own in zip(readings, figures, strict=True)}
    heard = {"heard": {r.name: [hearing.heard for hearing in r.hearings] for r in readings}} if recognise else {}
    return _json("pinjie-comparison", sentences=sentences, voices=named, notes=notes, **heard)


def _as_table(readings: list[Reading], figures: list[Figures]) -> str:
    rows = [[FIGURES[key].heading, *(shown(key, own[key]) for own in figures)] for key in figures[0]]
    return terminal.table([["", *(reading.name for reading in readings)], *rows])


def _hear(sentences: list[str], readings: list[Reading], name: str, model: str | None) -> None:
    for reading in readings:
        recognition.check_lengths(sentences, reading.speeches)
    recogniser = registry().get("recogniser", name)(model=model)
    # Every voice answers to the same words: those of the first, with markup gone and numbers written out.
    said = ["".join(part.normalized for part in readings[0].voice.read(sentence)) for sentence in sentences]
    for reading in readings:
        reading.hearings = recognition.hear(recogniser, said, reading.speeches, reading.name)


def _json(form: str, **fields: object) -> str:
    return json.dumps({"format": form, "version": 1, **fields}, ensure_ascii=False, indent=1)


def _distinct(names: tuple[str, ...]) -> list[str]:
    """A voice may be given twice, as a control."""
    return [f"{name} ({names[: n + 1].count(name)})" if name in names[:n] else name for n, name in enumerate(names)]


def _lines(texts: tuple[str, ...], file: str | None, encoding: str | None, usual: list[str]) -> list[str]:
    if texts or file:
        return lines_of(input_text("\n".join(texts) if texts else None, file, encoding))
    is_piped = sys.stdin is not None and sys.stdin.readable() and not sys.stdin.isatty()
    return (lines_of(input_text(None, "-", encoding)) if is_piped else []) or usual


def _speakable(lines: list[str], voices: list[Voice]) -> list[str]:
    kept = [line for line in lines if all(any(s.syllables for s in voice.read(line)) for voice in voices)]
    if not kept:
        raise PinjieError(NOTHING_TO_SAY)
    if len(kept) < len(lines):
        message = f"left out {len(lines) - len(kept)} of the lines, which have nothing to say"
        warnings.warn(message, PinjieWarning, stacklevel=1)
    return kept


def _notes(readings: list[Reading]) -> list[str]:
    on_banks = {bank_name(reading.voice.bank): reading.candidates for reading in reversed(readings)}
    notes = [note for name, counts in on_banks.items() for note in few_candidates(name, counts)]
    for one, other in combinations(readings, 2):
        if all(np.array_equal(a.samples, b.samples) for a, b in zip(one.speeches, other.speeches, strict=True)):
            notes.append(f"{one.name} and {other.name} give exactly the same sound for this text.")
    return notes
