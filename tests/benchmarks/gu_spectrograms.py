"""Draws 台湾科技 from `gu-single` and `gu`, with F2 by Praat's formant tracker, as the paper's figures 1 and 5 do.

python tests/benchmarks/gu_spectrograms.py BANK docs/images/gu-spectrograms.png
"""

import argparse
from pathlib import Path

import numpy as np
import parselmouth

import pinjie


def formants(samples, bank):
    ceiling = 5500 if bank.median_f0 > 165 else 5000
    return parselmouth.Sound(samples.astype(float), bank.rate).to_formant_burg(0.005, maximum_formant=ceiling)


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
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    plot(args.bank, args.picture)


if __name__ == "__main__":
    main()
