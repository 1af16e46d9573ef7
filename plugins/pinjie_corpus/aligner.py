"""Forced alignment by HMMs that are trained on the corpus itself."""

import functools
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from pinjie import Alignment, Take
from pinjie.models.hmm import best_paths
from pinjie.parallel import run
from pinjie.progress import progress
from pinjie.signal import FRAME_RATE
from pinjie_corpus import acoustics, topology
from pinjie_corpus.acoustics import Acoustics
from pinjie_corpus.topology import FINAL, PAUSE, Graph, State

_DEPTHS = (2, 2, 2, 3, 3, 3, 3, 4, 4, 4)  # how finely each pass of training tells states apart
_CELLS = 4_000_000  # frames times nodes in one batch


@dataclass
class Hmm:
    """HMMs of initials and finals, trained on the corpus from a flat start. Pauses are optional."""

    minutes: float = field(default=20.0, metadata={"help": "The most speech to train on. All of it is aligned."})

    def __post_init__(self) -> None:
        if self.minutes <= 0:
            raise ValueError("minutes must be above 0")

    def __call__(self, takes: Sequence[Take]) -> list[Alignment]:
        table: dict[State, int] = {}
        for take in takes:
            topology.graph(take.syllables, table)
        model = _train(_varied(takes, self.minutes), table)
        order = sorted(range(len(takes)), key=lambda n: len(takes[n].f0))
        groups = [order[at : at + 100] for at in range(0, len(order), 100)]
        done = run(functools.partial(_align, model, table), [[takes[n] for n in g] for g in groups], "Aligning")
        found = dict(zip(order, (alignment for group in done for alignment in group), strict=True))
        return [found[n] for n in range(len(takes))]


def _varied(takes: Sequence[Take], minutes: float) -> list[Take]:
    """Takes to train on: first those with syllables that are not yet well covered, then any."""
    shuffled = sorted(takes, key=lambda take: zlib.crc32(take.recording.name.encode(errors="replace")))
    counts: Counter[str] = Counter()
    first, rest = [], []
    for take in shuffled:
        bases = [syllable.spoken[:-1] for syllable in take.syllables]
        if min(counts[base] for base in bases) < 3:
            counts.update(bases)
            first.append(take)
        else:
            rest.append(take)
    ends = np.cumsum([len(take.f0) for take in first + rest])
    return (first + rest)[: np.searchsorted(ends, minutes * 60 * FRAME_RATE) + 1]


def _paths(model: Acoustics, frames: Sequence[np.ndarray], graphs: Sequence[Graph]) -> Iterator[np.ndarray | None]:
    """The best node at each frame, for takes in order of length."""
    start = nodes = 0
    for end in range(1, len(frames) + 1):
        nodes += len(graphs[end - 1].state)
        if end == len(frames) or (nodes + len(graphs[end].state)) * len(frames[end]) > _CELLS:
            emissions = [model.emissions(frames[n], graphs[n].state) for n in range(start, end)]
            yield from best_paths(emissions, [graph.chain for graph in graphs[start:end]])
            start, nodes = end, 0


def _train(takes: list[Take], table: dict[State, int]) -> Acoustics:
    """Viterbi training on every second frame. At the start, all phones of a broad class sound the same."""
    takes = sorted(takes, key=lambda take: len(take.f0))
    frames = [acoustics.observations(take)[::2].copy() for take in takes]
    graphs = [topology.graph(take.syllables, table, choose=False) for take in takes]
    states = list(table)
    classes = np.concatenate([acoustics.broad_classes(take)[::2] for take in takes])
    model = acoustics.estimate(np.concatenate(frames), classes, acoustics.BROAD, states, 1)
    for step, depth in enumerate(progress(_DEPTHS, "Training the aligner")):
        kept = [
            (f, g, p) for f, g, p in zip(frames, graphs, _paths(model, frames, graphs), strict=True) if p is not None
        ]
        if not kept:
            break
        owners = np.concatenate([g.state[p if step else _spread(g, p, states)] for _, g, p in kept])
        model = acoustics.estimate(np.concatenate([f for f, _, _ in kept]), owners, states, states, depth)
    return model


def _spread(graph: Graph, path: np.ndarray, states: list[State]) -> np.ndarray:
    """Share each run of one broad class evenly among its nodes, which the first models cannot tell apart."""
    classes = np.array([acoustics.BROAD.index(states[state][:1]) for state in graph.state])
    runs = np.split(path, np.flatnonzero(np.diff(classes[path])) + 1)
    return np.concatenate([(nodes := np.unique(run))[np.arange(len(run)) * len(nodes) // len(run)] for run in runs])


def _align(model: Acoustics, table: dict[State, int], takes: list[Take]) -> list[Alignment]:
    frames = [acoustics.observations(take) for take in takes]
    graphs = [topology.graph(take.syllables, table, repeat=2) for take in takes]
    found = []
    for take, rows, graph, path in zip(takes, frames, graphs, _paths(model, frames, graphs), strict=True):
        spoken = [syllable.spoken for syllable in take.syllables]
        if path is None:
            found.append(Alignment(spoken, np.zeros((0, 3), int), problem="it is too short for its transcript"))
            continue
        place = graph.syllable[path] * 4 + graph.part[path]
        numbers = np.arange(len(spoken)) * 4
        times = np.column_stack([np.searchsorted(place, numbers + part) for part in (PAUSE + 1, FINAL, FINAL + 1)])
        fit = model.emissions(rows, graph.state)[np.arange(len(path)), path] - model.best(rows)
        scores = np.array([fit[start:end].mean() for start, _, end in times])
        readings = graph.reading[path[times[:, 1]]]
        pinyin = [(s.spoken, *s.alternatives)[n] for s, n in zip(take.syllables, readings, strict=True)]
        found.append(Alignment(pinyin, times, scores))
    return found
