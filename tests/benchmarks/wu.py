"""What the wu profile does to common words, how fast it speaks, and how exact the MLSA filter is.

python tests/benchmarks/wu.py SENTENCES [--bank BANK] [--plot docs/images/wu-zheyang.png]
"""

import argparse
import time
from pathlib import Path

import numpy as np

import pinjie
from pinjie.frames import ENVELOPE_HZ
from pinjie.signal import FRAME_RATE, harmonic, melcepstrum
from pinjie.signal.cepstra import loudness
from pinjie_wu.vectors import dip

BANDS = (("100 or more", 100, np.inf), ("10 to 100", 10, 100), ("under 10", 0, 10))


def words(speech):
    """Each two-syllable word's frequency, length in seconds and dip in dB, and whether it is voiced throughout."""
    level = loudness(speech.samples, speech.rate)
    for first, second in zip(speech.syllables, speech.syllables[1:], strict=False):
        if first.word == first.char + second.char and not first.word_end:
            start, boundary, end = (round(t * FRAME_RATE) for t in (first.time[0], *second.time))
            voiced = second.spoken[0] in "mnlrywaeo"
            yield first.frequency, second.time[1] - first.time[0], dip(level[start:end], boundary - start), voiced


def contraction(voices, lines):
    before, after = (np.array([w for line in lines for w in words(voices[n].say(line))]) for n in ("default", "wu"))
    print("| Frequency per million | Words | Shorter by | 15% shorter or more | Dip, default | Dip, wu |")
    groups = [(name, (low <= before[:, 0]) & (before[:, 0] < high)) for name, low, high in BANDS]
    groups += [(f"100 or more, voiced throughout: {bool(v)}", groups[0][1] & (before[:, 3] == v)) for v in (1, 0)]
    for name, rows in groups:
        shorter = 1 - after[rows, 1] / before[rows, 1]
        dips = f"{before[rows, 2].mean():.1f} dB | {after[rows, 2].mean():.1f} dB"
        print(f"| {name} | {rows.sum()} | {shorter.mean():.1%} | {np.mean(shorter >= 0.15):.0%} | {dips} |")


def speed(voices, lines):
    """The best of three passes, in processor time, with caches warm."""
    best = dict.fromkeys(voices, 0.0)
    for _ in range(3):
        for name, voice in voices.items():
            start = time.process_time()
            seconds = sum(len(voice.say(line).samples) for line in lines) / voice.rate
            best[name] = max(best[name], seconds / (time.process_time() - start))
    for name, times in best.items():
        print(f"{name}: {times:.0f} times real time, {times / best['default']:.2f} of default")


def filter_error(bank):
    """The spectrum of the filter's impulse response, on frames from all over the bank."""
    track, rate = bank.feature("hnm"), bank.rate
    envelopes = harmonic.unpack(track[:: len(track) // 1000]).envelope
    cepstra = melcepstrum.analyse(envelopes, rate, 39, 6)
    impulse = np.eye(1, 16 * bank.hop)[0]
    responses = np.array([melcepstrum.mlsa_filter(impulse, np.tile(c, (16, 1)), rate) for c in cepstra])
    measured, hz = 20 * np.log10(np.abs(np.fft.rfft(responses))), np.fft.rfftfreq(len(impulse), 1 / rate)
    error = np.abs(measured - melcepstrum.spectrum(cepstra, rate, hz))
    print(f"MLSA response, {len(cepstra)} frames: mean error {error.mean():.4f} dB, worst {error.max():.3f} dB")
    misfit = (melcepstrum.spectrum(cepstra, rate) - envelopes)[:, rate / 2 > ENVELOPE_HZ]
    print(f"Mel-cepstrum of order 39 against the envelope: mean error {np.abs(misfit).mean():.2f} dB")


def plot(bank, path):
    import matplotlib.pyplot as plt
    from PIL import Image

    from pinjie.signal.cepstra import power_spectra

    plt.rcParams["font.family"] = ["Noto Sans CJK SC", "Noto Sans CJK JP", "sans-serif"]
    figure, axes = plt.subplots(2, 3, figsize=(9, 4), sharex=True, sharey="row", height_ratios=(3, 1), layout="tight")
    for (above, below), strength in zip(axes.T, (0, 0.5, 1), strict=True):
        overrides = {"transforms.wu-contraction.strength": strength}
        speech = pinjie.load_voice("wu", bank=bank, overrides=overrides).say("你这样说就对了。")
        times = (speech.syllables[1].time[0], *speech.syllables[2].time)
        start, boundary, end = (round(t * FRAME_RATE) for t in times)
        spectra = 10 * np.log10(power_spectra(speech.samples, speech.rate, 10)[start:end] + 1e-12)
        level = loudness(speech.samples, speech.rate)[start:end]
        extent = (0, 5 * (end - start), 0, speech.rate / 2000)
        above.imshow(spectra.T, origin="lower", aspect="auto", extent=extent, cmap="gray_r", vmin=-65, vmax=-5)
        name = {0: "default", 0.5: "wu", 1: "wu, strength 1"}[strength]
        above.set(title=f"{name}: {extent[1]} ms, dip {dip(level, boundary - start):.1f} dB", ylim=(0, 6))
        for text, middle in (("这", boundary - start), ("样", boundary + end - 2 * start)):
            above.text(2.5 * middle, 5.4, text, ha="center", size=12, color="tab:red")
        below.plot(5 * np.arange(len(level)), level, color="black")
        below.set(xlabel="ms", ylim=(-45, -10))
        for axis in (above, below):
            axis.axvline(5 * (boundary - start), color="tab:red", linewidth=0.8)
    axes[0, 0].set(ylabel="kHz", xlim=(0, axes[0, 0].images[0].get_extent()[1]))
    axes[1, 0].set(ylabel="dB")
    figure.savefig(path, dpi=90)
    Image.open(path).convert("RGB").quantize(48).save(path, optimize=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--bank")
    parser.add_argument("--plot")
    arguments = parser.parse_args()
    lines = arguments.sentences.read_text(encoding="utf-8").split()
    voices = {name: pinjie.load_voice(name, bank=arguments.bank) for name in ("default", "wu")}
    contraction(voices, lines[:200])
    voices["wu with mlsa"] = pinjie.load_voice("wu", bank=arguments.bank, overrides={"vocoder": "mlsa"})
    speed(voices, lines[:30])
    filter_error(voices["wu"].bank)
    if arguments.plot:
        plot(arguments.bank, arguments.plot)


if __name__ == "__main__":
    main()
