"""Brings costs to one scale on a bank, so that a weight of 1 is a sensible start for any of them."""

import inspect
import math
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np

from pinjie.bank.bank import Bank
from pinjie.profile.options import fingerprint
from pinjie.selection.lattice import Lattice, Rows
from pinjie.selection.trellis import Term
from pinjie.utterance import SENTENCE_BREAK, Syllable, Utterance

# Prosodic words with every tone and many kinds of join; "/" ends a prosodic phrase.
_PROBE = (
    "jin1-tian1 zao3-shang5 / wo3-men5 zai4-xue2-xiao4 men2-kou3 / kan4-jian4-le5 yi2-wei4 lao3-ren2",
    "ta1-shuo1 / zhe4-ge5 cheng2-shi4-de5 fa1-zhan3 / li2-bu4-kai1 da4-jia1-de5 nu3-li4",
    "ru2-guo3 ming2-nian2 / hai2-you3 ji1-hui4 / qing3-ni3 an1-pai2 yi2-ci4 yuan3-xing2",
)
_MOST_CANDIDATES = 24
_LEAST_SPREAD = 1e-6


def probe() -> list[Utterance]:
    """The sentences on which costs are measured, read and ready for prosody."""
    utterances = []
    for sentence in _PROBE:
        syllables: list[Syllable] = []
        for word in sentence.split():
            if word != "/":
                syllables += [Syllable(p, 0, 0, "", word_end=False, lexical=p, spoken=p) for p in word.split("-")]
            syllables[-1].word_end = True
            syllables[-1].break_level += 1
        syllables[-1].break_level = SENTENCE_BREAK
        utterances.append(Utterance(syllables))
    return utterances


def _source(component: object) -> int:
    """Changes when the component's code is edited."""
    try:
        return zlib.crc32(Path(inspect.getfile(type(component))).read_bytes())
    except (OSError, TypeError):
        return 0


def _some(rows: Rows) -> Rows:
    return rows[:: math.ceil(len(rows) / _MOST_CANDIDATES)]


def spread(bank: Bank, term: Term, makers: Iterable[object], lattices: Callable[[], Iterable[Lattice]]) -> float:
    """The standard deviation of a cost over the probe's candidates, or 1 where it hardly varies.

    `makers` are the components that decide the lattices.
    """

    def measure() -> np.ndarray:
        values = []
        for lattice in lattices():
            rows = [_some(candidates) for candidates in lattice.candidates]
            for n, target in enumerate(lattice.targets):
                if term.kind == "target-cost":
                    values.append(term.of_units(bank, target, rows[n]))
                elif n:
                    values.append(term.of_joins(bank, target, rows[n - 1], rows[n]).ravel())
        bank._read_all_served()  # the lattices are shared between costs, and a component may keep what it read
        pooled = term.check(np.concatenate([np.zeros(0), *values]))
        deviation = pooled.std() if len(pooled) else 0.0
        # Rounded, so that the last bits of one machine's arithmetic do not decide a selection.
        return np.array([float(f"{deviation:.3g}") if deviation > _LEAST_SPREAD else 1.0])

    key = [(fingerprint(part), _source(part)) for part in (term.function, *makers)] + bank._model_checksums
    banned = zlib.crc32(np.flatnonzero(bank.banned).tobytes())
    return float(bank.cached(f"scale-{term.name}", measure, key=repr([key, banned]))[0])
