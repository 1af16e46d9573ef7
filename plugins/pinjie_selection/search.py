"""Viterbi search."""

from dataclasses import dataclass, field

import numpy as np

from pinjie import Trellis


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
        steps = []  # for each position: the candidates still alive, and where in the step before each came from
        alive = totals = np.zeros(0)
        for position in range(len(trellis)):
            costs = trellis.target(position)
            kept = _cheapest(costs, self.candidates)
            costs, came_from = costs[kept], np.zeros(len(kept), np.intp)
            if position:
                paths = totals[:, None] + trellis.join(position, alive, kept)
                came_from = paths.argmin(axis=0)
                costs += np.minimum.reduce(paths, axis=0)
            if self.beam is not None and len(costs) > self.beam:
                best = _cheapest(costs, self.beam)
                kept, costs, came_from = kept[best], costs[best], came_from[best]
            alive, totals = kept, costs
            steps.append((alive, came_from))
        path, at = [], totals.argmin()
        for alive, came_from in reversed(steps):
            path.append(int(alive[at]))
            at = came_from[at]
        return path[::-1]
