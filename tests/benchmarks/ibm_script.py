"""The context vectors that `pinjie script cvuv` covers, against random sentences with as many syllables.

python tests/benchmarks/ibm_script.py TEXT [--plot docs/images/ibm-coverage.png]
"""

import argparse
from itertools import islice
from pathlib import Path

import numpy as np

from pinjie_ibm.script import Script, choose

DRAWS = 10


def curve(sentences, syllables, part):
    """How many different tonal syllables (part 0) or vectors (part 1) have been seen after each syllable."""
    seen, counts = set(), []
    for pair in islice((pair for sentence in sentences for pair in sentence), syllables):
        seen.add(pair[part])
        counts.append(len(seen))
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("text", type=Path)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    sentences = [sentence for _, sentence in Script(args.text).sentences()]
    chosen = [sentences[n] for n in islice(choose(sentences), args.count)]
    size, rng = sum(map(len, chosen)), np.random.default_rng(0)
    draws = [[sentences[n] for n in rng.permutation(len(sentences))] for _ in range(DRAWS)]
    greedy = np.array([curve(chosen, size, part) for part in (1, 0)])
    random = np.array([[curve(draw, size, part) for part in (1, 0)] for draw in draws])
    whole = [curve(sentences, None, part) for part in (1, 0)]
    print("| Sentences | Syllables | Context vectors | Tonal syllables |\n|---|---|---|---|")
    print(f"| {len(chosen):,} chosen | {size:,} | {greedy[0, -1]:,} | {greedy[1, -1]:,} |")
    spans = " | ".join(f"{ends.mean():,.0f} ({ends.min():,} to {ends.max():,})" for ends in random[:, :, -1].T)
    print(f"| Random, mean and range of {DRAWS} draws | {size:,} | {spans} |")
    print(f"| All {len(sentences):,} | {len(whole[0]):,} | {whole[0][-1]:,} | {whole[1][-1]:,} |")
    if args.plot:
        import matplotlib.pyplot as plt

        figure, panel = plt.subplots(figsize=(6.5, 3.8), layout="constrained")
        panel.axhline(whole[0][-1], color="grey", ls=":", label="The whole text")
        panel.plot(greedy[0], label="pinjie script cvuv")
        panel.plot(random[:, 0].mean(axis=0), ls="--", label=f"Random sentences, mean of {DRAWS} draws")
        panel.set(xlabel="Syllables to record", ylabel="Context vectors covered", xlim=(0, size), ylim=0)
        panel.legend(loc="lower right")
        figure.savefig(args.plot, dpi=90)


if __name__ == "__main__":
    main()
