"""Viterbi through many long hidden Markov models at once. Every probability is a natural logarithm."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


def log_gaussians(frames: np.ndarray, means: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """(frames, states) densities under Gaussians with diagonal covariances, each given as (states, dimensions)."""
    precision = 1 / variances
    constant = -0.5 * (np.log(2 * np.pi * variances) + means**2 * precision).sum(axis=1)
    return np.hstack([frames, frames**2]) @ np.hstack([means * precision, -0.5 * precision]).T + constant


class Chain(NamedTuple):
    """A long model in which a state repeats at no cost or passes to the next, apart from a few branches.

    A state that any arc leads to is entered by its arcs alone.
    """

    start: np.ndarray  # (states,)
    end: np.ndarray  # (states,)
    arcs: Sequence[tuple[int, int, float]]  # from, to, log-probability


def best_paths(emissions: Sequence[np.ndarray], chains: Sequence[Chain]) -> list[np.ndarray | None]:
    """Viterbi for each chain and its (frames, states) emissions: the state at each frame, or None if no path fits.

    The chains advance together, so it is fastest on many of similar length. It stands apart from `Paths`, whose
    work for each frame grows with the square of the states: a chain has hundreds, each with one or two ways in.
    """
    offsets = np.cumsum([0, *(len(chain.start) for chain in chains)])
    lengths = np.array([len(rows) for rows in emissions])
    best = np.zeros((lengths.max(), offsets[-1]), np.float32)
    entering: dict[int, list[tuple[int, float]]] = {}
    for rows, chain, offset in zip(emissions, chains, offsets.tolist(), strict=False):
        best[: len(rows), offset : offset + rows.shape[1]] = rows
        entering[offset] = []
        for source, to, weight in chain.arcs:
            entering.setdefault(offset + to, []).append((offset + source, weight))
    joins = np.array(list(entering))
    sources = np.zeros((max(1, *map(len, entering.values())), len(joins)), np.intp)
    weights = np.full(sources.shape, -np.inf, np.float32)
    for column, arcs in enumerate(entering.values()):
        for row, arc in enumerate(arcs):
            sources[row, column], weights[row, column] = arc

    best[0] += np.concatenate([chain.start for chain in chains])
    arriving = np.empty(offsets[-1], np.float32)
    for before, now in itertools.pairwise(best):
        arriving[1:] = before[:-1]
        arriving[joins] = np.maximum.reduce(before[sources] + weights)
        now += np.maximum(arriving, before, out=arriving)

    paths: list[np.ndarray | None] = []
    for chain, offset, length in zip(chains, offsets.tolist(), lengths.tolist(), strict=False):
        last = best[length - 1, offset : offset + len(chain.end)] + chain.end
        found = last.max() > -np.inf
        paths.append(_trace(best, entering, offset + int(last.argmax()), length) - offset if found else None)
    return paths


def _trace(best: np.ndarray, entering: dict[int, list[tuple[int, float]]], state: int, length: int) -> np.ndarray:
    path, score = [state], best.item
    for t in range(length - 2, -1, -1):
        arcs = entering.get(state)
        if arcs is None:
            state -= score(t, state - 1) > score(t, state)
        else:
            top = score(t, state)
            for source, weight in arcs:
                if (arriving := score(t, source) + weight) > top:
                    top, state = arriving, source
        path.append(state)
    return np.array(path[::-1])
