"""The jump in F2 across voiced joins for `gu` and `gu-single`, measured on their output by Praat's formant tracker.

    python tests/benchmarks/gu_formants.py BANK SENTENCES [--plot docs/images/gu-spectrograms.png]

A join is voiced if no pause lies in it and the second syllable starts with a vowel, m, n, l or r, so every profile
is measured on the same joins. F2 on each side is the median of three points 15, 20 and 25 ms from the join, where
the tracker's 25 ms window hears little of the other side.
"""

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np
import parselmouth

import pinjie
from pinjie.phonology import VOICED_INITIALS, parse, split

RULES = ("gu-sentence-start", "gu-sentence-end", "gu-articulator-motion")
ROWS = {
    "`gu-single`": ("gu-single", {}),
    "`gu`": ("gu", {}),
    "`gu` with the paper's costs alone": ("gu", {"target_costs.tone": 0, "target_costs.gu-context": 0}),
    "`gu` without `gu-spectral`": ("gu", {"join_costs.gu-spectral": 0}),
    "`gu` without the rules": ("gu", {f"constraints.{rule}": None for rule in RULES}),
}
OFFSETS = np.array([0.015, 0.02, 0.025])


def formants(samples, bank):
    ceiling = 5500 if bank.median_f0 > 165 else 5000
    return parselmouth.Sound(samples.astype(float), bank.rate).to_formant_burg(0.005, maximum_formant=ceiling)


def is_voiced(pinyin):
    return split(parse(pinyin)[0])[0] in {"", *VOICED_INITIALS}


def jump(samples, bank, at):
    """Hz across one sample number."""
    track = formants(samples.take(at + np.arange(-14 * bank.hop, 14 * bank.hop), mode="clip"), bank)
    before, after = (np.median([track.get_value_at_time(2, 0.07 + way * t) for t in OFFSETS]) for way in (-1, 1))
    return abs(after - before)


def jumps(voice, text):
    speech = voice.say(text)
    joined = [right for left, right in pairwise(speech.syllables) if right.time[0] - left.time[1] < 0.001]
    return [jump(speech.samples, voice.bank, round(s.time[0] * speech.rate)) for s in joined if is_voiced(s.spoken)]


def recorded_jumps(bank):
    """The same measure where the speaker went from one syllable to the next."""
    rows = [row for row in bank.units["next"][bank.usable] if row >= 0 and is_voiced(str(bank.labels["pinyin"][row]))]
    return [jump(bank.audio, bank, bank.units["start"][row] * bank.hop) for row in rows]


def plot(bank, path):
    import matplotlib.pyplot as plt

    plt.rcParams["font.family"] = ["DejaVu Sans", "Noto Sans CJK JP"]
    figure, panels = plt.subplots(2, figsize=(8, 5.5), sharex=True, layout="constrained")
    for panel, name in zip(panels, ("gu-single", "gu"), strict=True):
        voice = pinjie.load_voice(name, bank=bank)
        speech = voice.say("台湾科技")
        sound = parselmouth.Sound(speech.samples.astype(float), speech.rate)
        track, pitch = formants(speech.samples, voice.bank), sound.to_pitch(time_step=0.005)
        sound.pre_emphasize()
        picture = sound.to_spectrogram(window_length=0.004)
        db = 10 * np.log10(picture.values + 1e-20)
        panel.pcolormesh(picture.x_grid(), picture.y_grid(), db, cmap="Greys", vmin=db.max() - 55)
        times = [t for t in track.xs() if pitch.get_value_at_time(t) > 0]
        panel.plot(times, [track.get_value_at_time(2, t) for t in times], ".", color="tab:red", ms=3, label="F2")
        for syllable in speech.syllables:
            panel.axvline(syllable.time[1], color="tab:blue", lw=0.8)
            panel.text(np.mean(syllable.time), 5080, f"{syllable.text} {syllable.spoken}", ha="center", va="bottom")
        panel.set(xlim=(0, speech.syllables[-1].time[1]), ylim=(0, 5000), ylabel="Hz")
        panel.set_title(name, loc="left", pad=20, fontweight="bold")
    panels[0].legend(loc="upper left")
    panels[1].set_xlabel("Seconds")
    figure.savefig(path, dpi=85)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("bank")
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    lines, found = args.sentences.read_text(encoding="utf-8").split(), {}
    for row, (name, overrides) in ROWS.items():
        voice = pinjie.load_voice(name, bank=args.bank, overrides=overrides)
        found[row] = [hz for line in lines for hz in jumps(voice, line)]
    table = np.array(list(found.values()))
    table = table[:, np.isfinite(table).all(axis=0)]
    print(f"{table.shape[1]} voiced joins in {len(lines)} sentences\n")
    print("| Profile | Mean jump (Hz) | Median (Hz) | Mean against `gu-single` |\n|---|---|---|---|")
    for row, hz in zip(found, table, strict=True):
        print(f"| {row} | {hz.mean():.0f} | {np.median(hz):.0f} | {hz.mean() / table[0].mean() - 1:+.0%} |")
    if len(real := recorded_jumps(voice.bank)):
        print(f"| {len(real)} joins in the recordings | {np.nanmean(real):.0f} | {np.nanmedian(real):.0f} | |")
    if args.plot:
        plot(args.bank, args.plot)


if __name__ == "__main__":
    main()
