"""How near the contraction model comes to real quick speech, on words that it never saw.

python tests/benchmarks/wu_model.py VOICE_A VOICE_B    (built from the two AISHELL speakers)
"""

import sys
import zlib
from pathlib import Path

import numpy as np

from pinjie.signal.dtw import distances, dtw
from pinjie_wu import train
from pinjie_wu.vectors import PITCH, level_dip

FOLDS = 5
DB_PER_NEPER = 20 / np.log(10)
SYSTEMS = ("No transform", "One global transform", "Trees", "Trees, variance restored")


def distortion(a, b):
    """(frames,) mel-cepstral distortion in dB, which leaves out the level."""
    return DB_PER_NEPER * np.sqrt(np.sum((a - b)[..., 1:] ** 2, axis=-1) / 2)


def errors(pair, vectors, ratios):
    """Distortion in dB and pitch error in semitones, along a new DTW path; duration error in ms; and the dip."""
    quick, boundary = pair.quick, pair.full.boundary
    i, j = dtw(distances(vectors[:, :PITCH], quick.vectors[:, :PITCH]))[0].T
    lengths = np.array([ratios[:boundary].sum(), ratios[boundary:].sum()])
    return (
        distortion(vectors[i, :PITCH], quick.vectors[j, :PITCH]).mean(),
        np.abs(vectors[i, PITCH] - quick.vectors[j, PITCH]).mean(),
        5 * np.abs(lengths - [quick.boundary, len(quick.vectors) - quick.boundary]).mean(),
        level_dip(pair.full._replace(vectors=vectors)),
    )


def scores(training, test):
    """(pairs, systems, measures)."""
    plain, trees = train.fit(training, trees=False), train.fit(training)
    rows = []
    for pair in test:
        full, converted = pair.full, trees.convert(pair.full)
        outputs = [(full.vectors, np.ones(len(full.vectors))), plain.convert(full), converted]
        outputs.append((trees.sharpen(converted.vectors), converted.ratios))
        rows.append([errors(pair, *output) for output in outputs])
    print("  leaves of F-DT and D-DT:", *((t.left < 0).sum() for t in (trees.function_tree, trees.duration_tree)))
    return np.array(rows)


def report(title, test, table):
    words = np.unique([pair.text for pair in test], return_inverse=True)[1]
    print(f"{title}: {len(test)} pairs of {words.max() + 1} words")
    for name, (mcd, pitch, duration, dip) in zip(SYSTEMS, table.mean(axis=0), strict=True):
        print(f"| {name} | {mcd:.2f} | {pitch:.2f} | {duration:.1f} | {dip:.1f} |")
    print(f"  the real quick forms' dip: {np.mean([level_dip(pair.quick) for pair in test]):.1f}")
    gains = table[:, 1] - table[:, 2]
    by_word = np.array([np.bincount(words, column) for column in (gains - gains.mean(axis=0)).T])
    spread = 1.96 * np.sqrt((by_word**2).sum(axis=1)) / len(test)
    print("  trees' gain over global, 95%:", *(f"{g:.3f}±{s:.3f}" for g, s in zip(gains.mean(0), spread, strict=True)))


def held_out(both):
    folds = [[p for p in both if zlib.adler32(p.text.encode()) % FOLDS == n] for n in range(FOLDS)]
    tables = [scores([p for other in folds if other is not fold for p in other], fold) for fold in folds]
    report("Both speakers, held-out words", [p for fold in folds for p in fold], np.concatenate(tables))


def main(*paths):
    a, b = (train.read(Path(path), 1.3).pairs for path in paths)
    held_out(a + b)
    for title, training, other in (("First speaker to second", a, b), ("Second speaker to first", b, a)):
        seen = {pair.text for pair in training}
        test = [pair for pair in other if pair.text not in seen]
        report(f"{title}, unseen words", test, scores(training, test))


if __name__ == "__main__":
    main(*sys.argv[1:])
