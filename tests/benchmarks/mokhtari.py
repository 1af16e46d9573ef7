"""The figures of Mokhtari and Campbell's units. Each subcommand prints one table of docs/papers/mokhtari.md."""

import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import click
import numpy as np
import soundfile

import pinjie
from pinjie.phonology import parse, split
from pinjie.signal import FRAME_RATE
from pinjie_mokhtari import acoustics, descriptors, formants, resynthesis, segments, speaker
from pinjie_mokhtari.analysis import Analysis
from pinjie_mokhtari.units import Units

PAPER_RATES = {"QS": 25.3, "QAG1": 38.2, "QAG2": 21.4, "QSAG1": 31.7, "QSAG2": 24.0, "QAG12": 32.7}
PAPER_METHOD = {
    "units": {"segmentation": "QAG1", "piece_ms": 0, "shortlist": "contours", "candidates": 1},
    "target_costs": {"inherit": False, "mokhtari-contours": 1},
    "join_costs": {"inherit": False},
    "vocoder": "concat",
}
FOLDER = click.Path(exists=True, path_type=Path)


@click.group(help=__doc__)
def main():
    pass


def open_bank(folder, units=None):
    return pinjie.Bank(folder / "bank" if (folder / "bank").is_dir() else folder, units)


def row(*cells):
    print("| " + " | ".join(f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def phones(bank):
    """Each frame's phone, as a place in the list of names that follows: "sil", initials and toneless finals."""
    places, names = np.zeros(len(bank.f0), int), ["sil"]
    for label in bank.labels:
        initial, final = split(parse(str(label["pinyin"]))[0])
        places[label["start"] : label["end"]] = len(names) + 1
        if initial:
            places[label["start"] : label["final"]] = len(names)
        names += [initial, final]
    return places, names


def unit_labels(bank):
    """The phones that each unit spans for 20 ms or more; None for silence, and in a recording with no labels."""
    places, names = phones(bank)
    labelled, found = set(bank.labels["recording"].tolist()), []
    for recording, start, end in zip(*(bank.units[c].tolist() for c in ("recording", "start", "end")), strict=True):
        spanned = [names[place] for place, frames in Counter(places[start:end].tolist()).items() if frames >= 4]
        found.append("-".join(spanned) if recording in labelled and set(spanned) - {"sil"} else None)
    return found


@main.command()
@click.argument("banks", nargs=-1, type=FOLDER)
@click.option("--descriptor", type=click.Choice(["contours", "spectra"]), default="contours")
def matches(banks, descriptor):
    """The paper's leave-one-out experiment, on labelled banks."""
    row("Bank", "Units", "Number", "Mean ms", "Phones a unit", "Scored", "Exact %", "Chance %", "Paper %")
    for folder in banks:
        for name, paper in PAPER_RATES.items():
            bank = open_bank(folder, Units(name))
            labels, table = unit_labels(bank), descriptors.described(bank, descriptor)
            numbers = {label: n for n, label in enumerate(dict.fromkeys(labels))}
            codes, recordings = np.array([numbers[label] for label in labels]), bank.units["recording"]
            counts = np.bincount(codes)[codes]
            scored = (counts > 1) & np.array([label is not None for label in labels])
            others = np.isin(recordings, bank.labels["recording"])
            exact = chance = 0.0
            for recording in np.unique(recordings[scored]):
                rows, pool = np.flatnonzero(scored & (recordings == recording)), others & (recordings != recording)
                distances = np.where(pool, table["halves"], np.inf) - table["vectors"][rows] @ table["vectors"].T
                exact += (codes[distances.argmin(axis=1)] == codes[rows]).sum()
                chance += np.bincount(codes[pool], minlength=len(numbers))[codes[rows]].sum() / pool.sum()
            length = (bank.units["end"] - bank.units["start"]).mean() * 1000 / FRAME_RATE
            spanned = np.mean([label.count("-") + 1 for label in labels if label])
            total = scored.sum()
            rates = 100 * exact / total, f"{100 * chance / total:.2f}"
            row(folder.name, name, len(bank), round(length), f"{spanned:.2f}", total, *rates, paper)


def praat_formants(samples, rate, frames, median_f0):
    """(frames, 4) by Praat's Burg tracker, with the ceiling that its manual advises for the speaker."""
    import parselmouth
    from parselmouth.praat import call

    sound = parselmouth.Sound(samples.astype(float), rate)
    found = sound.to_formant_burg(1 / FRAME_RATE, 5, 5500 if median_f0 > 160 else 5000)
    tracks = [call(found, "To Matrix", n).values[0] for n in range(1, 5)]
    nearest = np.rint((np.arange(frames) / FRAME_RATE - found.x1) / found.dx).astype(int).clip(0, found.nx - 1)
    return np.array(tracks).T[nearest]


@main.command("formants")
@click.argument("banks", nargs=-1, type=FOLDER)
def formant_accuracy(banks):
    """Correlation with Praat on 40 recordings of each bank, with the regression fitted on 60 others."""
    row("Bank", "Frames", "Number", "F1", "F2", "F3", "F4")
    for folder in banks:
        bank = open_bank(folder)
        chosen = bank.recordings[:: max(len(bank.recordings) // 100, 1)][:100]
        clips = [(bank.samples(r["start"], r["end"]), bank.f0[r["start"] : r["end"]]) for r in chosen]
        fitted = ((acoustics.spectra(x, bank.rate), f0) for n, (x, f0) in enumerate(clips) if n % 5 < 3)
        model = speaker.learn(fitted, bank.median_f0)
        pairs = {"steady vowels": [], "all voiced": []}
        for samples, f0 in (clip for n, clip in enumerate(clips) if n % 5 >= 3):
            ours = Analysis(acoustics.measure(samples, bank.rate), f0, model).formants[0]
            both = np.hstack([ours, praat_formants(samples, bank.rate, len(f0), bank.median_f0)])
            steady, _ = formants.steady_vowels(acoustics.spectra(samples, bank.rate), f0, bank.median_f0)
            pairs["steady vowels"].append(both[steady])
            pairs["all voiced"].append(both[f0 > 0])
        for kind, parts in pairs.items():
            both = np.vstack(parts)
            both = both[(both > 0).all(axis=1)]
            row(
                folder.name,
                kind,
                len(both),
                *(f"{np.corrcoef(both[:, n], both[:, n + 4])[0, 1]:.3f}" for n in range(4)),
            )


def analyse(path):
    samples, f0 = resynthesis.prepare(*resynthesis.read(path))
    return acoustics.measure(samples, acoustics.RATE), f0


def hits(found, reference, tolerance):
    """How many of two rising lists of times can be paired, each once."""
    count = n = 0
    for moment in found:
        while n < len(reference) and reference[n] < moment - tolerance:
            n += 1
        if n < len(reference) and reference[n] <= moment + tolerance:
            count, n = count + 1, n + 1
    return count


@main.command()
@click.argument("corpus", type=FOLDER)
@click.argument("times", type=FOLDER)
def syllables(corpus, times):
    """Quasi-syllables against CSMSC's own boundaries. The ends of each sentence are not counted."""
    from praatio import textgrid

    model, units, said, pairs = speaker.learn([], 200), 0, 0, []  # quasi-syllables need no formants
    for path in sorted(corpus.glob("Wave/*")):
        sound = Analysis(*analyse(path), model)
        runs = [sound.edges("QS", *run) / FRAME_RATE for run in sound.runs]
        grid = textgrid.openTextgrid(str(times / f"{path.stem}.TextGrid"), includeEmptyIntervals=False)
        words = [word for word in grid.getTier("Word").entries if re.match(r"[一-鿿]", word.label)]
        units, said = units + sum(len(edges) - 1 for edges in runs), said + len(words)
        pairs.append((np.concatenate([edges[:-1] for edges in runs])[1:], [word.start for word in words[1:]]))
    print(f"{units} quasi-syllables for {said} syllables: {100 * (units / said - 1):+.1f}%")
    row("Within", "Precision %", "Recall %")
    for ms in (20, 50, 80):
        paired = sum(hits(found, reference, ms / 1000) for found, reference in pairs)
        row(f"{ms} ms", *(100 * paired / sum(len(pair[n]) for pair in pairs) for n in (0, 1)))


def held_out(corpus, first=7):
    """30 recordings from all over a corpus, whose transcripts hold no Latin letters."""
    plain = [p for p in sorted(corpus.glob("*.ogg")) if not re.search("[A-Za-zＡ-ｚ]", transcript(p))]
    return plain[first :: len(plain) // 30][:30]


def transcript(path):
    return path.with_suffix(".txt").read_text(encoding="utf-8").strip()


def lengths(bank, speeches):
    """The mean length in ms of the selected units, and of the stretches of them that were recorded in one piece."""
    paths = [selection.rows for speech in speeches for selection in speech.selections]
    total = sum((bank.units["end"][rows] - bank.units["start"][rows]).sum() for rows in paths) * 1000 / FRAME_RATE
    stretches = sum(1 + (bank.units["next"][rows[:-1]] != rows[1:]).sum() for rows in paths)
    return round(total / sum(map(len, paths))), round(total / stretches)


@main.command()
@click.argument("corpus", type=FOLDER)
@click.argument("out", type=click.Path(path_type=Path))
def speak(corpus, out):
    """Build OUT/voice from a corpus's audio less 30 sentences, and write those in folders, for recognise.py."""
    held = held_out(corpus)
    (out / "audio").mkdir(parents=True, exist_ok=True)
    for path in sorted(set(corpus.glob("*.ogg")) - set(held)):
        if not (link := out / "audio" / path.name).exists():
            link.symlink_to(path.resolve())
    build = ["build", out / "audio", "-v", "mokhtari", "-o", out / "voice"]
    subprocess.run([sys.executable, "-m", "pinjie", *build], check=True)
    (out / "sentences.txt").write_text("".join(transcript(path) + "\n" for path in held), encoding="utf-8")
    paper, shipped = pinjie.load_voice(out / "voice", overrides=PAPER_METHOD), pinjie.load_voice(out / "voice")
    row("Folder", "Unit ms", "Unbroken stretch ms")
    for name, voice, make in (
        ("recordings", None, lambda path: pinjie.Speech(*resynthesis.read(path))),
        ("paper", paper, lambda path: resynthesis.resynthesise(paper, *resynthesis.read(path))),
        ("shipped", shipped, lambda path: resynthesis.resynthesise(shipped, *resynthesis.read(path))),
        ("text", shipped, lambda path: shipped.say(transcript(path))),
    ):
        (out / name).mkdir(exist_ok=True)
        speeches = [make(path) for path in held]
        for n, speech in enumerate(speeches, 1):
            speech.save(out / name / f"{n:04}.wav")
        if voice:
            row(name, *lengths(voice.bank, speeches))


@main.command()
@click.argument("corpus", type=FOLDER)
@click.argument("voice", type=FOLDER)
def speed(corpus, voice):
    """Seconds of speech for each second of processor time, on the 30 held-out sentences, beside Praat's tracker."""
    held, voice = held_out(corpus), pinjie.load_voice(voice)
    model = speaker.speaker_of(voice.bank)

    def whole_analysis(path):
        sound = Analysis(*analyse(path), model)
        for run in sound.runs:
            for name in segments.KINDS:
                edges = sound.edges(name, *run)
            descriptors.contours(sound, edges[:-1], edges[1:])

    def resynthesise(path):
        with tempfile.TemporaryDirectory() as folder:
            resynthesis.resynthesise(voice, *resynthesis.read(path)).save(Path(folder, "out.wav"))

    def praat(path):
        praat_formants(*resynthesis.read(path), 1, voice.bank.median_f0)

    seconds, rates = sum(soundfile.info(path).duration for path in held), []
    row("Work", "Times real time", "Ratio to Praat")
    for name, work in (("Praat's formants", praat), ("Analysis", whole_analysis), ("Resynthesis", resynthesise)):
        work(held[0])
        started = time.process_time()
        for path in held:
            work(path)
        rates.append(seconds / (time.process_time() - started))
        row(name, round(rates[-1]), f"{rates[-1] / rates[0]:.2f}")


if __name__ == "__main__":
    main()
