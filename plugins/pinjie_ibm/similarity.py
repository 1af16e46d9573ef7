"""The phone similarity cost (section 6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pinjie import Bank, Costs, Rows, Target
from pinjie.phonology import SYLLABLE_IDS, SYLLABLES, parse, split
from pinjie_ibm.classes import FINAL_CLASS, INITIAL_CLASS, opening

_POINTS = 3  # frames that stand for one recording of a phone


def distance_table(phones: Sequence[str], classes: Sequence[int], heard: np.ndarray, cepstra: np.ndarray) -> np.ndarray:
    """(syllables + 1, syllables + 1): the distance between the average cepstra of two syllables' phones.

    `phones` and `classes` describe each syllable; `cepstra` has a row for each recording of the syllables `heard`.
    A phone that was never heard takes the average of its class, or else of all. The last row and column are
    silence, which is as far from every phone as the two most different are from each other.
    """
    _, first, phone = np.unique(phones, return_index=True, return_inverse=True)
    kind = np.array(classes)
    averages = []
    for n, example in enumerate(first):
        choices = (phone[heard] == n, kind[heard] == kind[example], np.ones(len(heard), bool))
        averages.append(cepstra[next(choice for choice in choices if choice.any())].mean(axis=0))
    between = np.linalg.norm(np.array(averages)[:, None] - averages, axis=2)
    table = np.full((len(phones) + 1,) * 2, between.max(), np.float32)
    table[:-1, :-1], table[-1, -1] = between[phone][:, phone], 0
    return table


def _tables(bank: Bank) -> np.ndarray:
    """(2, syllables + 1, syllables + 1): for the final before a unit, and for the initial after it."""
    labels = bank.labels[bank.labels["fault"] == ""]
    if not len(labels):
        return np.zeros((2, len(SYLLABLES) + 1, len(SYLLABLES) + 1), np.float32)
    heard = np.array([SYLLABLE_IDS[parse(pinyin)[0]] for pinyin in labels["pinyin"].tolist()])
    start, final, end = labels["start"], labels["final"], labels["end"]

    def cepstra(first: np.ndarray, last: np.ndarray) -> np.ndarray:
        frames = np.linspace(first, last, _POINTS + 2, axis=1)[:, 1:-1].astype(np.intp)
        return bank.feature("mfcc")[frames, 1:].mean(axis=1)

    endings = cepstra((final + end) / 2, end - 1)
    openings = cepstra(start, np.where(final > start, final, start + (end - start) / 4))
    return np.stack(
        [
            distance_table([split(base)[1] for base in SYLLABLES], FINAL_CLASS, heard, endings),
            distance_table([opening(base) for base in SYLLABLES], INITIAL_CLASS, heard, openings),
        ]
    )


@dataclass
class PhoneSimilarity:
    """How different the phones that were recorded on either side of a unit sound from the target's neighbours."""

    requires = (("feature", "mfcc", "pinjie_selection"),)

    def __call__(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        tables, context = bank.cached("ibm-phones", lambda: _tables(bank), key="1"), target.context
        before = tables[0, context.left].take(bank.units["left"][rows])
        return before + tables[1, context.right].take(bank.units["right"][rows])
