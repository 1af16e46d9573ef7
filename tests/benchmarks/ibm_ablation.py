"""Ablates the IBM costs on sentences that are held out of a bank.

    python tests/benchmarks/ibm_ablation.py BANK [BANK...]

Each tenth recording is held out: a copy of the bank is made in which its syllables are neither offered nor learned
from. The targets are the held-out syllables, with the readings and breaks of their labels. Since `ibm` leaves units
as they were recorded, the pitch and duration of the chosen units are those of the output. A bank's guide is not used.
"""

import argparse
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

import pinjie
from pinjie.bank.units import PAUSE_FRAMES
from pinjie.profile import load_profile
from pinjie.selection.lattice import WHOLE
from pinjie.signal import cepstra, f0

TARGET = ["target_costs.ibm-pitch", "target_costs.ibm-duration"]
TRANSITION = ["join_costs.ibm-pitch-transition", "join_costs.ibm-duration-transition"]
PHONEMIC = ["target_costs.ibm-phone", "join_costs.ibm-seam"]
PLAIN = {"models.guide": False, "vocoder.connected": False}  # for every row
ROWS = {
    "`ibm`: mixtures": {},
    "One Gaussian in each leaf": {f"{key}.components": 1 for key in TARGET + TRANSITION},
    "Centroids": {f"{key}.model": "centroid" for key in TARGET + TRANSITION},
    **{f"Without `{key.split('.')[1]}`": {key: 0} for key in TARGET + TRANSITION + PHONEMIC},
    "Seam with `state: output`": {"join_costs.ibm-seam.state": "output"},
    "With `ibm-cvuv: 0.5`": {"target_costs.ibm-cvuv": 0.5},
    "`tone` alone": dict.fromkeys(TARGET + TRANSITION + PHONEMIC, 0),
}


def hold_out(source, copy, fold):
    """Copy a bank with one fold marked faulty, and return that fold's phrases as arrays of rows."""
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("units-*", "ibm-*", "scale-*"))
    labels, manifest = np.load(copy / "labels.npy"), json.loads((copy / "manifest.json").read_bytes())
    rows = np.flatnonzero(labels["recording"] % 10 == fold)
    sound = labels["fault"] == ""
    labels["fault"][rows] = "held-out"
    np.save(copy / "labels.npy", labels)
    (copy / "manifest.json").write_text(json.dumps(manifest | {"id": f"{manifest['id']}fold{fold}"}))
    held = labels[rows]
    pauses = (np.diff(held["recording"]) != 0) | (held["start"][1:] - held["end"][:-1] >= PAUSE_FRAMES)
    return np.split(rows, np.flatnonzero(pauses) + 1), sound


def lattice_of(voice, rows):
    labels, n = voice.bank.labels[rows], len(rows)
    syllables = [
        pinjie.Syllable("", 0, 0, "", spoken=str(label["pinyin"]), break_level=int(label["break_level"]))
        for label in labels
    ]
    # The IBM costs read only the context, so this prosody is never used.
    prosody = pinjie.Prosody(np.full(n, 0.25), np.zeros((n, 8)), np.zeros(n), np.zeros(n))
    return voice.lattice(pinjie.Utterance(syllables, prosody=prosody))


def jumps(samples, rate, seconds):
    """The distance between the cepstra 10 ms before and after each time."""
    mfcc = cepstra.mfcc(samples, rate)[:, 1:]
    frames = np.rint(np.asarray(seconds) * 200).astype(int)
    return np.linalg.norm(mfcc.take(frames - 2, 0, mode="clip") - mfcc.take(frames + 2, 0, mode="clip"), axis=1)


def measure(voice, phrases, sound):
    """For each phrase, sums and counts of: squared semitones, squared milliseconds, and jumps."""
    bank, sums = voice.bank, []
    hz = f0.contours(bank.f0, bank.units["final"], bank.units["end"], 8)
    ms = (bank.units["end"] - bank.units["start"]) * 5
    for real in phrases:
        selection = voice.select(lattice := lattice_of(voice, real))
        first = np.arange(len(real)) if lattice.spans is None else lattice.spans[:, 0].astype(int)
        scored = np.array([lattice.targets[n].part == WHOLE for n in first]) & sound[real]
        chosen, real = selection.rows[first][scored], real[scored]
        voiced = (hz[chosen, 0] > 0) & (hz[real, 0] > 0)
        pitch = ((12 * np.log2(hz[chosen][voiced] / hz[real][voiced])) ** 2).mean(axis=1)
        samples, edges = voice.render(selection)
        errors = pitch, (ms[chosen] - ms[real]) ** 2, jumps(samples, bank.rate, edges[first[1:]])
        sums.append([(error.sum(), len(error)) for error in errors])
    return np.array(sums)


def natural_jumps(bank, phrases):
    starts, ends = bank.units["start"], bank.units["end"]
    found = [
        jumps(bank.samples(starts[rows[0]], ends[rows[-1]]), bank.rate, (starts[rows[1:]] - starts[rows[0]]) / 200)
        for rows in phrases
    ]
    return np.concatenate(found)


def figures(sums):
    total = sums.sum(axis=-3)
    return (total[..., 0] / total[..., 1]) ** [0.5, 0.5, 1]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("banks", nargs="+")
    parser.add_argument("--fold", type=int, default=0, help="which tenth to hold out")
    args = parser.parse_args()
    sums, natural = {name: [] for name in ROWS}, []
    for source in args.banks:
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "bank")
            phrases, sound = hold_out(load_profile("ibm", bank=source).bank_folder(), copy, args.fold)
            for name, overrides in ROWS.items():
                voice = pinjie.Voice(load_profile("ibm", bank=copy, overrides=PLAIN | overrides), keep=True)
                sums[name].append(measure(voice, phrases, sound))
            natural.append(natural_jumps(voice.bank, phrases))
    sums = {name: np.concatenate(parts) for name, parts in sums.items()}
    whole = next(iter(sums.values()))
    draws = np.random.default_rng(0).integers(len(whole), size=(500, len(whole)))
    print(
        f"{len(whole)} phrases, {whole[:, 1, 1].sum():.0f} syllables. * differs from the first row (bootstrap, 95%)\n"
    )
    print("| Costs | Pitch, RMS semitones | Duration, RMS ms | Spectral jump |\n|---|---|---|---|")
    for name, own in sums.items():
        low, high = np.percentile(figures(own[draws]) - figures(whole[draws]), [2.5, 97.5], axis=0)
        cells = zip(figures(own), (2, 1, 2), low * high > 0, strict=True)
        print(
            f"| {name} | " + " | ".join(f"{value:.{digits}f}{' *' * int(sure)}" for value, digits, sure in cells) + " |"
        )
    print(f"| The real recordings | 0 | 0 | {np.concatenate(natural).mean():.2f} |")


if __name__ == "__main__":
    main()
