"""Cuts a long recording at its pauses, since aligning it whole would take time and memory that grow as its square."""

import dataclasses
from collections.abc import Iterator

import numpy as np

from pinjie import Take
from pinjie.signal import FRAME_RATE
from pinjie_corpus.alignment import acoustics, topology
from pinjie_corpus.hmm import Chain, best_paths

_WINDOW = 24 * FRAME_RATE
_EARLIEST, _LATEST = 6 * FRAME_RATE, 14 * FRAME_RATE  # the rest of the window only bears out the path
_MOST_SYLLABLES = 200  # in a window
_PACE = 300.0  # the cost of straying from the expected number of syllables
_PACE_SLACK = 10  # syllables, added to those expected, so that a few may stray too
_TRUST = 6.0  # scales the cost of a pause where the text has none


def _part(take: Take, start: int, end: int | None, first: int, last: int | None) -> Take:
    frames = {name: getattr(take, name)[start:end] for name in ("mfcc", "f0", "loudness")}
    return dataclasses.replace(take, syllables=take.syllables[first:last], **frames)


def pieces(take: Take, model: acoustics.Acoustics, table: dict[topology.State, int]) -> Iterator[tuple[int, Take]]:
    """Each piece's first frame, and the piece. A short take is its own only piece."""
    start = first = 0
    window = _WINDOW
    while len(take.f0) - start > window and len(take.syllables) - first > 1:
        ahead = _part(take, start, start + window, first, first + _MOST_SYLLABLES)
        graph = topology.graph(ahead.syllables, table)
        emissions = model.emissions(acoustics.observations(ahead)[::2], graph.state)
        # Young models cannot keep their place unaided, so the speaker's pace and the punctuation guide them.
        voiced = np.count_nonzero(ahead.f0) / (np.count_nonzero(take.f0[start:]) + 1)
        expected = voiced * (len(take.syllables) - first)
        end = -_PACE * (graph.syllable - expected) ** 2 / (expected + _PACE_SLACK)
        arcs = [(source, to, weight * _TRUST) for source, to, weight in graph.chain.arcs]
        (path,) = best_paths([emissions], [Chain(graph.chain.start, end, arcs)])
        assert path is not None
        syllable, paused = graph.syllable[path].repeat(2), (graph.part[path] == topology.PAUSE).repeat(2)
        # Each syllable that could start the next piece, and the pause before it.
        starts = np.flatnonzero(np.diff(syllable)) + 1
        starts = starts[(starts < window - _WINDOW + _LATEST) & (syllable[starts] < len(ahead.syllables))]
        if not len(starts):  # a long silence
            window += _WINDOW
            continue
        pauses = np.bincount(syllable, paused)[syllable[starts]].astype(int)
        # Not too early, if that can be; then the longest pause; then the latest.
        merit = np.where(starts >= _EARLIEST, _EARLIEST, 0) + np.minimum(pauses, _EARLIEST) + starts / window
        best = int(merit.argmax())
        length, count = int(starts[best] + pauses[best] // 2), int(syllable[starts[best]])
        yield start, _part(take, start, start + length, first, first + count)
        start, first, window = start + length, first + count, _WINDOW
    yield start, _part(take, start, None, first, None) if start else take
