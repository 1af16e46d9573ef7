"""The contracts of what builds voices, and of the rest of the command line."""

import copy
from pathlib import Path
from typing import Any

import click
import numpy as np
from click.testing import CliRunner

from pinjie import Alignment, Recording, Take, load_voice
from pinjie.contracts import declared
from pinjie.phonology import is_legal
from pinjie.signal import cepstra

from .rig import SPOKEN, Rig, need, need_array, steady

_MOST_TAKES = 16


def corpus_reader(read: Any, rig: Rig) -> None:
    need(isinstance(declared(read).priority, int | float), "`priority` must be a number")
    need(not read.accepts(rig.new_folder()), "it must not accept an empty folder")
    need(isinstance(read.accepts(rig.corpus), bool), "`accepts` must return a bool")
    recordings = steady(lambda: list(read(rig.corpus)))
    need(recordings, f"it must find recordings in {rig.corpus}. For another layout, give `check` a sample as `data`")
    need(all(isinstance(r, Recording) for r in recordings), "it must yield Recordings")
    need(len({r.name for r in recordings}) == len(recordings), "each recording must have a name of its own")
    for recording in (r for r in recordings if not r.problem):
        need(isinstance(recording.path, Path) and recording.path.is_file(), f"{recording.path!r} must be a file's Path")
        need(isinstance(recording.text, str), "`text` must be a string")
        need(all(map(is_legal, recording.pinyin)), f"`pinyin` must be syllables with tones, not {recording.pinyin}")


def _take(rig: Rig, name: str, text: str, start: int, end: int) -> Take:
    samples, rate = rig.bank.samples(start, end), rig.bank.rate
    syllables = [syllable for sentence in rig.voice.read(text) for syllable in sentence.syllables]
    mfcc, f0, loudness = cepstra.mfcc(samples, rate), np.array(rig.bank.f0[start:end]), cepstra.loudness(samples, rate)
    return Take(Recording(name, Path(name), text), syllables, mfcc, f0, loudness)


def aligner(align: Any, rig: Rig) -> None:
    takes = [_take(rig, r["name"], r["text"], r["start"], r["end"]) for r in rig.bank.recordings[:_MOST_TAKES]]
    first = rig.bank.labels[0]
    takes.append(_take(rig, "one syllable", str(first["char"] or first["pinyin"]), first["start"], first["end"]))
    # More syllables than frames cannot be aligned, and one such take must not stop a build.
    takes.append(_take(rig, "too short", SPOKEN, first["start"], first["start"] + 3))
    alignments = steady(lambda: align(copy.deepcopy(takes)))
    need(len(alignments) == len(takes), "it must return an alignment for each take")
    need(all(isinstance(a, Alignment) for a in alignments), "it must return Alignments")
    need(alignments[-1].problem, "it must set `problem` for a take that is too short for its text")
    need(any(not a.problem for a in alignments), "it must align some take")
    for take, alignment in ((t, a) for t, a in zip(takes, alignments, strict=True) if not a.problem):
        count, frames = len(take.syllables), alignment.frames
        need(len(alignment.pinyin) == count and all(map(is_legal, alignment.pinyin)), "it must give each one's pinyin")
        need_array(frames, (count, 3), "`frames`")
        need(frames.dtype.kind in "iu", "`frames` must be whole numbers")
        need((np.diff([0, *frames.ravel(), len(take.f0)]) >= 0).all(), "`frames` must rise, and lie within the take")
        need((frames[:, 1] < frames[:, 2]).all(), "each final must hold a frame")
        if len(alignment.scores):
            need_array(alignment.scores, (count,), "`scores`")


def trainer(train: Any, rig: Rig) -> None:
    if rig.data is None:
        raise TypeError("to check a trainer, give `check` something to learn from as `data`")
    out = rig.new_folder() / "model"
    out.touch()  # as `pinjie train` hands it over
    report = train(rig.data, out)
    need(isinstance(report, str) and report.strip(), "it must return a report")
    need(out.is_file() and out.stat().st_size, "it must write the model to `out`")
    need(list(out.parent.iterdir()) == [out], "it must write nothing beside `out`")
    need(out.read_bytes()[:2] not in (b"\x80\x03", b"\x80\x04", b"\x80\x05"), "the model must not be a pickle")


def script(write: Any, rig: Rig) -> None:
    lines = steady(lambda: list(write()))
    need(lines, "it must yield lines")
    need(all(isinstance(line, str) and "\n" not in line for line in lines), "a line must be a string with no newline")


def voice(path: Any, rig: Rig) -> None:
    need(isinstance(path, str | Path) and Path(path).exists(), f"it must be a path that exists, not {path!r}")
    speaker = load_voice(Path(path), bank=rig.bank_name)
    samples = steady(lambda: speaker.say(SPOKEN).samples)
    need(np.isfinite(samples).all() and np.abs(samples).max() > 1e-3, "it must speak audibly")


def command(run: Any, rig: Rig) -> None:
    need(isinstance(run, click.Command), "it must be a click.Command")
    need(run.help, "it must have a docstring, which is its help")
    result = CliRunner().invoke(run, ["--help"])
    need(result.exit_code == 0, f"its --help must work, but gave {result.exception!r}")
