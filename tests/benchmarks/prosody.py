"""How a voice's pitch and duration correlate with real sentences: prosody.py REFERENCE_VOICE [--set KEY=VALUE ...]

REFERENCE_VOICE is built from sentences that no model has learned from. The voice says the same syllables with the
same breaks, and its pitch is measured on the sound that it makes.
"""

import argparse

import numpy as np

import pinjie
from pinjie.profile import load_profile
from pinjie.signal import FRAME_RATE, f0


def contours(track, starts, ends):
    """Semitones at five points of the last 60% of each syllable, which is nearly always voiced; NaN where it is not."""
    hz = f0.contours(track, (starts + 0.4 * (ends - starts)).astype(int), ends.astype(int), 7)[:, 1:-1]
    return 12 * np.log2(np.where(hz > 0, hz, np.nan))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference")
    parser.add_argument("--bank")
    parser.add_argument("--set", action="append", default=[])
    args = parser.parse_args()
    reference = pinjie.Bank(load_profile(args.reference).bank_folder())
    voice = pinjie.load_voice(bank=args.bank, overrides=args.set)
    pitch, duration = [], []
    for number in range(len(reference.recordings)):
        labels = reference.labels[reference.labels["recording"] == number]
        syllables = [
            pinjie.Syllable(c, 0, 0, c, lexical=p, spoken=p, break_level=b)
            for c, p, b in labels[["char", "pinyin", "break_level"]].tolist()
        ]
        made, spans = [], []
        for chunk in voice.speak(pinjie.Utterance(syllables)):
            times = np.array([s.time for s in chunk.syllables]) * FRAME_RATE
            made.append(contours(f0.track(chunk.samples, chunk.rate, 55, 600), *times.T))
            spans.append(times[:, 1] - times[:, 0])
        pitch.append([contours(reference.f0, labels["start"], labels["end"]).ravel(), np.concatenate(made).ravel()])
        duration.append([labels["end"] - labels["start"], np.concatenate(spans)])
    for name, pairs in (("pitch", pitch), ("duration", duration)):
        both = np.concatenate(pairs, axis=1)
        print(f"{name} {np.corrcoef(both[:, np.isfinite(both).all(axis=0)])[0, 1]:.3f}", end="  ")
    print()


if __name__ == "__main__":
    main()
