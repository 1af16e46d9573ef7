"""Finds the one syllable of a recording from its loudness and voicing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pinjie import Alignment, Take
from pinjie.phonology import VOICED_INITIALS, parse, split
from pinjie.signal.filters import smooth

_DB = 10 / np.log(10) / np.sqrt(60)  # from the first cepstral coefficient to the mean level of the bands


@dataclass
class Single:
    """For recordings of one syllable each, which need no model."""

    def __call__(self, takes: Sequence[Take]) -> list[Alignment]:
        return [_align(take) for take in takes]


def _align(take: Take) -> Alignment:
    spoken = [syllable.spoken for syllable in take.syllables]
    runs = np.flatnonzero(np.diff(np.r_[False, take.f0 > 0, False])).reshape(-1, 2)
    if len(spoken) != 1 or not len(runs):
        problem = "it is not voiced" if len(spoken) == 1 else 'the aligner "single" takes one syllable a recording'
        return Alignment(spoken, np.zeros((0, 3), int), problem=problem)
    level = take.mfcc[:, 0] * _DB
    above = np.maximum(level - np.percentile(level, 3), 0)
    first, last = max(runs.tolist(), key=lambda run: above[run[0] : run[1]].sum())
    initial = split(parse(spoken[0])[0])[0]
    final = first
    if initial in VOICED_INITIALS and last - first > 16:
        # The release of the closure is the fastest rise in level.
        rise = np.gradient(smooth(level, 5))
        final = first + 3 + int(rise[first + 3 : first + max((last - first) * 2 // 5, 5)].argmax())
    start = first
    if initial and initial not in VOICED_INITIALS:
        threshold = min(5.0, above[max(first - 30, 0) : first + 1].max() / 2)
        while start > 0 and above[max(start - 3, 0) : start].max() > threshold:
            start -= 1
    start = max(start - 2, 0)
    return Alignment(spoken, np.array([[start, final if initial else start, last]]), np.zeros(1))
