"""What selection and the guide each do: hybrid.py TEXT HSK

TEXT has a sentence on each line. HSK is the voice from `pinjie install hsk`; the sentences that the shipped guide
never learned from are spoken, and their steps between syllables are set beside the recordings' own.
"""

import argparse
from pathlib import Path

import numpy as np

import pinjie
from pinjie.signal import FRAME_RATE, cepstra, f0
from pinjie_guide import labels
from pinjie_guide.learning.trainers import HELD_OUT_EVERY, SHORTEST_SENTENCE

DB = 10 / np.log(10) * np.sqrt(1 / 30)  # from a distance between cepstra to the RMS difference over their 30 bands
SIDE = 2  # frames to each side of a boundary


def spoken(lines, profile="default", *overrides):
    voice = pinjie.load_voice(profile, overrides=overrides)
    return [voice.say(line) for line in lines]


def units(speeches):
    return np.concatenate([selection.rows for speech in speeches for selection in speech.selections])


def spectra(speeches):
    """The cepstra in the middle of each tenth of each syllable, so that voices with other timings can be compared."""
    found = []
    for speech in speeches:
        starts, ends = np.array([syllable.time for syllable in speech.syllables]).T * FRAME_RATE
        frames = starts[:, None] + (ends - starts)[:, None] * (np.arange(10) + 0.5) / 10
        found.append(cepstra.mfcc(speech.samples, speech.rate)[frames.astype(int), 1:])
    return np.concatenate(found)


def distance(ours, theirs):
    return DB * np.linalg.norm(spectra(ours) - spectra(theirs), axis=-1).mean()


def selection_figures(lines):
    made = spoken(lines)
    selections = [selection for speech in made for selection in speech.selections]
    print("candidates, median:", np.median([len(rows) for s in selections for rows in s.lattice.candidates]))
    changed = units(made) != units(spoken(lines, "default", "join_costs.inherit=false"))
    print(f"units changed without join costs: {changed.mean():.0%}")
    print(f"the guide's share of the frames: {np.concatenate([s.guided for s in selections]).mean():.0%}")
    print(f"from the guide: {distance(made, spoken(lines, 'guide')):.2f} dB")
    voices = {"default": made, "gu": spoken(lines, "gu"), "ibm": spoken(lines, "ibm")}
    for a, b in (("default", "gu"), ("default", "ibm"), ("gu", "ibm")):
        other = (units(voices[a]) != units(voices[b])).mean()
        print(f"{a} and {b}: {other:.0%} other units, {distance(voices[a], voices[b]):.2f} dB apart")


def steps(samples, rate, times):
    """(boundaries, 3): the change in spectrum, pitch and level over 20 ms, where no pause parts two syllables."""
    at = times[1:, 0][times[1:, 0] - times[:-1, 1] < 2]
    spectrum, level = cepstra.mfcc(samples, rate)[:, 1:], cepstra.loudness(samples, rate)
    hz = f0.track(samples, rate, 60, 450)
    semitones = 12 * np.log2(np.where(hz > 0, hz, np.nan))
    before, after = at - SIDE, at + SIDE
    spectral = DB * np.linalg.norm(spectrum[after] - spectrum[before], axis=1)
    return np.column_stack(
        [spectral, np.abs(semitones[after] - semitones[before]), np.abs(level[after] - level[before])]
    )


def boundary_figures(hsk):
    bank = pinjie.load_voice(hsk).bank
    runs = [run for run in labels.runs(bank) if len(run) >= SHORTEST_SENTENCE][::HELD_OUT_EVERY]
    held_out = [bank.recordings[run["recording"][0]] for run in runs]
    rows = {"the recordings": []}
    for run, recording in zip(runs, held_out, strict=True):
        times = np.column_stack([run["start"], run["end"]]) - recording.start
        rows["the recordings"].append(steps(bank.samples(recording.start, recording.end), bank.rate, times))
    ban = {"ban": [recording.name for recording in held_out]}
    voices = {
        "default": pinjie.load_voice(),
        "default on hsk": pinjie.load_voice(hsk, overrides=ban),
        "guide": pinjie.load_voice("guide"),
        "fast": pinjie.load_voice("fast"),
        "liu": pinjie.load_voice("liu"),
    }
    for name, voice in voices.items():
        rows[name] = []
        for speech in (voice.say(recording.text) for recording in held_out):
            times = np.rint(np.array([syllable.time for syllable in speech.syllables]) * FRAME_RATE).astype(int)
            rows[name].append(steps(speech.samples, speech.rate, times))
    print(f"median steps between syllables, on {len(held_out)} sentences: spectrum (dB), pitch (semitones), level (dB)")
    for name, found in rows.items():
        print(f"  {name}:", *(f"{step:.2f}" for step in np.nanmedian(np.vstack(found), axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    parser.add_argument("hsk")
    args = parser.parse_args()
    selection_figures(args.text.read_text(encoding="utf-8").split()[:100])
    boundary_figures(args.hsk)
