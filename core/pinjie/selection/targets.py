"""Targets for units that are shorter or longer than a syllable."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from pinjie.context import contexts, spanning
from pinjie.phonology import parse, split
from pinjie.selection.lattice import Lattice, Rows, Target
from pinjie.utterance import PITCH_POINTS, Utterance

_USUAL_INITIAL = 0.3  # of a syllable that has one
_POINTS = np.linspace(0, 1, PITCH_POINTS)


def initial_shares(phrase: Utterance) -> np.ndarray:
    """The share of each syllable's duration that goes to its initial: the prosody's, or else a usual one."""
    if phrase.prosody is not None and phrase.prosody.initial is not None:
        return phrase.prosody.initial
    return _USUAL_INITIAL * np.array([bool(split(parse(s.spoken)[0])[0]) for s in phrase.syllables])


def lattice_of(phrase: Utterance, edges: Sequence[float], candidates: list[Rows]) -> Lattice:
    """A lattice whose positions lie between `edges`, with each target described as a bank describes such a unit.

    Edges count syllables, from 0 to their number: [0, 2, 3] is a word of two and a word of one, and 0.5 is halfway
    through the duration of the first.
    """
    prosody, count = phrase.prosody, len(phrase.syllables)
    assert prosody is not None
    described = contexts(
        [s.spoken for s in phrase.syllables], [s.break_level for s in phrase.syllables], [False] * count
    )
    bounds = np.concatenate([[0], np.cumsum(prosody.duration)])
    times = np.interp(edges, np.arange(count + 1), bounds)
    finals = bounds[:-1] + initial_shares(phrase) * prosody.duration
    # Each contour ends just inside its syllable, since the next may start at that very time.
    contour_times = (finals[:, None] + (bounds[1:] - 1e-9 - finals)[:, None] * _POINTS).ravel()
    targets = []
    for (first, last), (start, end) in zip(pairwise(edges), pairwise(times.tolist()), strict=True):
        head, tail = int(first), int(np.ceil(last)) - 1
        final = finals[head] if first == head and finals[head] < end else start
        pitch = np.interp(final + (end - 1e-9 - final) * _POINTS, contour_times, prosody.pitch.ravel())
        is_whole = first == head and last == tail + 1
        context = spanning(described[head], described[tail]) if is_whole else described[int((first + last) / 2)]
        targets.append(Target(end - start, pitch, float(np.mean(prosody.energy[head : tail + 1])), context))
    places = np.interp(bounds, times, np.arange(len(times)))
    return Lattice(targets, candidates, np.column_stack([places[:-1], places[1:]]))
