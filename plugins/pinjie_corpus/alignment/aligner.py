"""Forced alignment by HMMs that are trained on the corpus itself."""

import functools
import itertools
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinjie import Alignment, Take
from pinjie.parallel import run
from pinjie.progress import progress
from pinjie.signal import FRAME_RATE
from pinjie_corpus.alignment import acoustics, edges, tones, topology
from pinjie_corpus.alignment.acoustics import Acoustics
from pinjie_corpus.alignment.outliers import deviations
from pinjie_corpus.alignment.pieces import pieces
from pinjie_corpus.alignment.topology import CLOSURE, FINAL, PARTS, Graph, State
from pinjie_corpus.alignment.transcripts import is_foreign
from pinjie_corpus.hmm import best_paths

_DEPTHS = (2, 2, 2, 3, 3, 3, 3, 4, 4, 4)  # how finely each pass of training tells states apart
_CUTS = 4  # passes that cut long takes anew; the cuts have settled by then
_CELLS = 4_000_000  # frames times nodes in one batch
_JOB_FRAMES = 120 * FRAME_RATE
_OTHER_TONE = 3.0  # the log-odds by which a contour must favour another reading
_OTHER_TONE_IN_WORD = 4.0
_OTHER_SANDHI = 1.5  # or the third tone's sandhi where the text has none, and the reverse
_COVERED = 3  # examples of a syllable, after which a take is not chosen for training for its sake
_MISMATCH_RATIO = 2.5  # to the median shortfall, for a long take
_MISMATCH_SYLLABLES = 4  # divided by a take's syllables, it is added to that ratio
_MISMATCH_DEVIATIONS = 5

MISMATCH = "its transcript does not match its audio"
Table = dict[State, int]


class _Aligned(NamedTuple):
    """One piece of a take."""

    pinyin: list[str]
    frames: np.ndarray  # (syllables, 3), in the whole take
    shortfall: np.ndarray  # (frames of the piece,)


@dataclass
class Hmm:
    """HMMs of initials and finals, trained on the corpus from a flat start. Pauses are optional."""

    minutes: float = field(default=20.0, metadata={"help": "The most speech to train on. All of it is aligned."})

    def __post_init__(self) -> None:
        if self.minutes <= 0:
            raise ValueError("minutes must be above 0")

    def __call__(self, takes: Sequence[Take]) -> list[Alignment]:
        if not takes:
            return []
        table: Table = {}
        for take in takes:
            topology.graph(take.syllables, table)
        model = _train(_varied(takes, self.minutes), table)
        order = sorted(range(len(takes)), key=lambda n: len(takes[n].f0))
        jobs = np.cumsum([len(takes[n].f0) for n in order]) // _JOB_FRAMES
        groups = [[takes[n] for n in group] for group in np.split(order, np.flatnonzero(np.diff(jobs)) + 1)]
        done = list(itertools.chain.from_iterable(run(functools.partial(_align, model, table), groups, "Aligning")))
        alignments, fits = zip(*(done[n] for n in np.argsort(order)), strict=True)
        counts = np.array([len(take.syllables) for take in takes])
        for alignment, mismatched in zip(alignments, _mismatched(np.array(fits), counts), strict=True):
            if mismatched and not alignment.problem:
                alignment.problem = MISMATCH
        _choose_tones([(t, a) for t, a in zip(takes, alignments, strict=True) if not a.problem])
        return list(alignments)


def _varied(takes: Sequence[Take], minutes: float) -> list[Take]:
    """Takes to train on: first those with syllables that are not yet well covered, then any."""
    shuffled = sorted(takes, key=lambda take: zlib.crc32(take.recording.name.encode(errors="replace")))
    counts: Counter[str] = Counter()
    first, rest = [], []
    for take in shuffled:
        bases = [syllable.spoken[:-1] for syllable in take.syllables]
        if min(counts[base] for base in bases) < _COVERED:
            counts.update(bases)
            first.append(take)
        else:
            rest.append(take)
    ends = np.cumsum([len(take.f0) for take in first + rest])
    return (first + rest)[: np.searchsorted(ends, minutes * 60 * FRAME_RATE) + 1]


def paths_through(
    model: Acoustics, frames: Sequence[np.ndarray], graphs: Sequence[Graph]
) -> Iterator[np.ndarray | None]:
    """The best node at each frame of each take."""
    start = nodes = longest = 0
    for end in range(1, len(frames) + 1):
        nodes, longest = nodes + len(graphs[end - 1].state), max(longest, len(frames[end - 1]))
        if end == len(frames) or (nodes + len(graphs[end].state)) * max(longest, len(frames[end])) > _CELLS:
            emissions = [model.emissions(frames[n], graphs[n].state) for n in range(start, end)]
            yield from best_paths(emissions, [graph.chain for graph in graphs[start:end]])
            start, nodes, longest = end, 0, 0


def _train(takes: list[Take], table: Table) -> Acoustics:
    """Viterbi training on every second frame. At the start, all phones of a broad class sound the same."""

    def prepare(take: Take) -> tuple[np.ndarray, Graph]:
        return acoustics.observations(take)[::2].copy(), topology.graph(take.syllables, table)

    takes, states = sorted(takes, key=lambda take: len(take.f0)), list(table)
    whole = [prepare(take) for take in takes]
    classes = np.concatenate([acoustics.broad_classes(take)[::2] for take in takes])
    model = acoustics.estimate(np.concatenate([rows for rows, _ in whole]), classes, acoustics.BROAD, states, 1)
    for step, depth in enumerate(progress(_DEPTHS, "Training the aligner")):
        if step < _CUTS:
            prepared = [
                ready if piece is take else prepare(piece)
                for take, ready in zip(takes, whole, strict=True)
                for _, piece in pieces(take, model, table)
            ]
        paths = paths_through(model, *zip(*prepared, strict=True))
        kept = [(rows, graph, path) for (rows, graph), path in zip(prepared, paths, strict=True) if path is not None]
        if not kept:
            break
        owners = np.concatenate(
            [graph.state[path if step else _spread(graph, path, states)] for _, graph, path in kept]
        )
        model = acoustics.estimate(np.concatenate([rows for rows, _, _ in kept]), owners, states, states, depth)
    return model


def _spread(graph: Graph, path: np.ndarray, states: list[State]) -> np.ndarray:
    """Share each run of one broad class evenly among its nodes, which the first models cannot tell apart."""
    classes = np.array([acoustics.BROAD.index(states[state][:1]) for state in graph.state])
    runs = np.split(path, np.flatnonzero(np.diff(classes[path])) + 1)
    return np.concatenate([(nodes := np.unique(run))[np.arange(len(run)) * len(nodes) // len(run)] for run in runs])


def _align(model: Acoustics, table: Table, takes: list[Take]) -> list[tuple[Alignment, float]]:
    """Each take's alignment, and how far its speech falls short of the best states, for each frame."""
    parts = [(n, at, piece) for n, take in enumerate(takes) for at, piece in pieces(take, model, table)]
    frames = [acoustics.observations(piece) for _, _, piece in parts]
    graphs = [topology.graph(piece.syllables, table, repeat=2) for _, _, piece in parts]
    found: list[list[_Aligned]] = [[] for _ in takes]
    paths = paths_through(model, frames, graphs)
    for (n, at, piece), rows, graph, path in zip(parts, frames, graphs, paths, strict=True):
        if path is not None:
            # Numbered in order, the parts of all syllables rise along the path.
            place = graph.syllable[path] * PARTS + graph.part[path]
            firsts = np.arange(len(piece.syllables)) * PARTS
            start, final, end = (np.searchsorted(place, firsts + part) for part in (CLOSURE, FINAL, PARTS))
            readings = graph.reading[path[final]]
            pinyin = [(s.spoken, *s.alternatives)[r] for s, r in zip(piece.syllables, readings, strict=True)]
            times = np.column_stack([start, final, end]) + at
            found[n].append(_Aligned(pinyin, times, model.shortfall(rows, graph.state[path])))
    return [_joined(take, own) for take, own in zip(takes, found, strict=True)]


def _joined(take: Take, parts: list[_Aligned]) -> tuple[Alignment, float]:
    pinyin = [syllable for part in parts for syllable in part.pinyin]
    if len(pinyin) < len(take.syllables):
        problem = f"{MISMATCH}, which is too short"
        return Alignment([s.spoken for s in take.syllables], np.zeros((0, 3), int), problem=problem), np.nan
    times = np.concatenate([part.frames for part in parts])
    fit = np.concatenate([part.shortfall for part in parts])
    scores = np.array([fit[start:end].mean() for start, _, end in times])
    spoken = take.f0 > 0
    for syllable, (start, _, end) in zip(take.syllables, times, strict=True):
        spoken[start:end] = not is_foreign(syllable)  # which no model fits, however right the transcript
    return Alignment(pinyin, edges.refine(take, pinyin, times), scores), fit[spoken].mean() if spoken.any() else np.nan


def _mismatched(fits: np.ndarray, syllables: np.ndarray) -> np.ndarray:
    """A right transcript falls short by about the median, and another sentence's by four to eight times that.

    A word or two varies more than a sentence does.
    """
    if np.isnan(fits).all():
        return np.zeros(len(fits), bool)
    typical = np.nanmedian(fits)
    far_short = fits < (_MISMATCH_RATIO + _MISMATCH_SYLLABLES / syllables) * typical
    return far_short & (deviations(np.nan_to_num(fits, nan=typical), least=0.2) < -_MISMATCH_DEVIATIONS)


def _choose_tones(aligned: list[tuple[Take, Alignment]]) -> None:
    """Choose by pitch among the readings that differ only in tone."""
    if not aligned:
        return
    said = [tones.of(alignment.pinyin) for _, alignment in aligned]
    heard = iter(tones.likelihoods([t.f0 for t, _ in aligned], [a.frames for _, a in aligned], said).tolist())
    for take, alignment in aligned:
        for n, (syllable, likelihood) in enumerate(zip(take.syllables, heard, strict=False)):
            chosen, best = alignment.pinyin[n], 0.0
            thirds = [s.lexical[-1:] for s in take.syllables[n : n + 2]] == ["3", "3"]
            for other in (other for other in syllable.alternatives if other[:-1] == chosen[:-1]):
                sandhi = thirds and {other[-1], chosen[-1]} == {"2", "3"}
                odds = likelihood[int(other[-1]) - 1] - likelihood[int(chosen[-1]) - 1]
                needed = _OTHER_SANDHI if sandhi else _OTHER_TONE_IN_WORD if len(syllable.word) > 1 else _OTHER_TONE
                if odds - needed > best:
                    alignment.pinyin[n], best = other, odds - needed
