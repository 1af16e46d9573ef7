"""Viterbi search, and a random one to hold it against."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Trellis
from pinjie.models.search import Paths

_MOST_IN_TABLES = 64  # candidates; with more, the padding of whole tables costs more than it saves


def _cheapest(costs: np.ndarray, count: int | None) -> np.ndarray:
    if count is None or len(costs) <= count:
        return np.arange(len(costs))
    return costs.argsort(kind="stable")[:count]


@dataclass
class Viterbi:
    """The cheapest path by dynamic programming. It is exact unless `beam` or `candidates` is set."""

    beam: int | None = field(default=None, metadata={"help": "Paths kept after each position."})
    candidates: int | None = field(default=None, metadata={"help": "Units kept at each position, by target cost."})

    def __post_init__(self) -> None:
        if any(count is not None and count < 1 for count in (self.beam, self.candidates)):
            raise ValueError("beam and candidates must be at least 1")

    def __call__(self, trellis: Trellis) -> list[int]:
        counts = [len(rows) for rows in trellis.lattice.candidates]
        limits = [limit for limit in (_MOST_IN_TABLES, self.beam, self.candidates) if limit is not None]
        if max(counts) > min(limits):
            return self._pruned(trellis)
        of_units, of_joins = trellis.tables()
        paths = Paths(of_units[0])
        for moves, costs in zip(of_joins, of_units[1:], strict=True):
            paths.advance(moves, costs)
        return [min(state, count - 1) for state, count in zip(paths.cheapest().tolist(), counts, strict=True)]

    def _pruned(self, trellis: Trellis) -> list[int]:
        """A position at a time, asking only for the joins of the candidates that are left."""
        alive: list[np.ndarray] = []  # for each position, the candidates that are still in the search
        for position in range(len(trellis)):
            costs = trellis.target(position)
            kept = _cheapest(costs, self.candidates)
            if position == 0:
                paths = Paths(costs[kept])
            else:
                paths.advance(trellis.join(position, alive[-1], kept), costs[kept])
            if self.beam is not None and len(kept) > self.beam:
                best = _cheapest(paths.totals, self.beam)
                paths.keep(best)
                kept = kept[best]
            alive.append(kept)
        return [int(kept[state]) for kept, state in zip(alive, paths.cheapest().tolist(), strict=True)]


@dataclass
class Random:
    """Any candidate for each position, whatever it costs: the floor of an ablation."""

    seed: int = field(default=0, metadata={"help": "Another seed draws other units."})

    def __post_init__(self) -> None:
        if self.seed < 0:
            raise ValueError("seed must not be negative")

    def __call__(self, trellis: Trellis) -> list[int]:
        candidates = trellis.lattice.candidates
        draw = np.random.default_rng([self.seed, *(int(rows[0]) for rows in candidates)])
        return draw.integers([len(rows) for rows in candidates]).tolist()
