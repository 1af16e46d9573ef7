"""Which of a bank's units are worth their room, and the bank without the rest."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

import pinjie
from pinjie.bank import PAUSE_FRAMES
from pinjie.progress import progress

DROPPED = "dropped"
"""The fault of a label that keeps a frame or so, only to tell its neighbours what they were recorded beside."""
_DOUBTFUL = 3  # % of the units: those that aligned worst
_OF_EACH = 3  # units are kept of each tonal syllable that was ever chosen, and one of any other
_MARGIN = 2  # frames around a unit, which the analysis of its edges hears


def times_chosen(voice: pinjie.Voice, lines: Iterable[str]) -> np.ndarray:
    counts = np.zeros(len(voice.bank), int)
    for line in progress(lines, "Selecting"):
        for sentence in voice.read(line):
            for phrase in voice.phrases(sentence):
                np.add.at(counts, voice.select(voice.lattice(phrase)).rows, 1)
    return counts


def worth_keeping(labels: np.ndarray, counts: np.ndarray, frames: int) -> np.ndarray:
    """For each label: a few of every tonal syllable, then the most chosen, up to so many frames."""
    is_sound = labels["fault"] == ""
    is_sure = is_sound & (labels["score"] > np.percentile(labels["score"], _DOUBTFUL))
    best_first = np.lexsort((-labels["score"], -counts, ~is_sure, ~is_sound))
    is_needed = np.zeros(len(labels), bool)
    for pinyin in np.unique(labels["pinyin"]):
        rows = best_first[labels["pinyin"][best_first] == pinyin]
        is_needed[rows[0]] = is_sound[rows[0]]
        is_needed[rows[1:_OF_EACH]] = is_sure[rows[1:_OF_EACH]] & counts[rows].any()
    order = np.concatenate([np.flatnonzero(is_needed), best_first[(is_sure & ~is_needed & (counts > 0))[best_first]]])
    kept = np.zeros(len(labels), bool)
    kept[order[np.cumsum((labels["end"] - labels["start"])[order]) <= frames]] = True
    return kept


def frames_of(labels: np.ndarray, kept: np.ndarray, count: int) -> np.ndarray:
    """For each frame, whether it stays. Every label and every pause leaves enough to be known by."""
    stays = np.zeros(count, bool)
    stays[labels["start"]] = True
    for start, end in zip(labels["start"][kept], labels["end"][kept], strict=True):
        stays[max(start - _MARGIN, 0) : end + _MARGIN] = True
    for before, after in pairwise(labels):
        if before["recording"] == after["recording"]:
            stays[before["end"] : min(before["end"] + PAUSE_FRAMES, after["start"])] = True
    return stays
