"""Grows a decision tree with a linear transform at each node. F-DT and D-DT are both of this kind."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pinjie.models.tree import Tree

_MIN_SAMPLES = 24  # in a leaf
_MAX_DEPTH = 9
_MIN_GAIN = 2.0  # standard errors, over the validation words
_RIDGES = (1.0, 4.0, 16.0, 64.0, 256.0)  # in samples


class Samples(NamedTuple):
    """A sample is one state of one pair. Its frames are summed, since the generation error needs no more."""

    answers: np.ndarray  # (samples, questions) bool
    xx: np.ndarray  # (samples, inputs, inputs): the sum of x x'
    xy: np.ndarray  # (samples, inputs, outputs): the sum of x y'
    word: np.ndarray  # (samples,) numbers from 0


def generation_error(weights: np.ndarray, xx: np.ndarray, xy: np.ndarray) -> np.ndarray:
    """Equation 2, the sum of |y - (Ax + R)|², less the sum of |y|², which no transform changes."""
    return np.sum(weights * (xx @ weights - 2 * xy), axis=(-2, -1))


@dataclass
class _Node:
    weights: np.ndarray
    question: int = -1
    children: tuple["_Node", ...] = ()  # for no, then for yes


@dataclass
class Grower:
    """Each node's transform is a ridge regression that is drawn towards its parent's, and the root's to `prior`."""

    samples: Samples
    prior: np.ndarray  # (inputs, outputs)
    scale: np.ndarray  # (inputs,) the ridge that is worth one sample

    def tree(self, validation: np.ndarray, *, split: bool = True) -> Tree:
        """Grow on the samples outside `validation`, prune on those in it, then fit what is left on all of them.

        Each node's `value` is its weights, flattened. The root's are the global transform.
        """
        training, held = np.flatnonzero(~validation), np.flatnonzero(validation)
        root = _Node(self._fit(*self._sums(training), self.prior, _RIDGES[0]))
        best, least = (root, _RIDGES[0]), self._errors(root, held).sum()
        for ridge in _RIDGES if split else ():
            grown = self._grow(root.weights, training, ridge, _MAX_DEPTH)
            errors = self._prune(grown, held)
            if errors.sum() < least and _is_clear(self._errors(root, held) - errors):
                best, least = (grown, ridge), errors.sum()
        nodes: list[list[float]] = []
        values: list[np.ndarray] = []

        def refit(node: _Node, rows: np.ndarray, parent: np.ndarray) -> int:
            weights = self._fit(*self._sums(rows), parent, best[1] if nodes else _RIDGES[0])
            number = len(nodes)
            nodes.append([node.question, -1, -1])
            values.append(weights.ravel())
            if node.children:
                nodes[number][1:] = [refit(child, part, weights) for child, part in self._parts(node, rows)]
            return number

        refit(best[0], np.arange(len(validation)), self.prior)
        question, left, right = np.array(nodes, np.intp).T
        return Tree(question, np.full(len(nodes), 0.5), left, right, np.array(values))

    def _sums(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.samples.xx[rows].sum(axis=0, dtype=float), self.samples.xy[rows].sum(axis=0, dtype=float)

    def _fit(self, xx: np.ndarray, xy: np.ndarray, parent: np.ndarray, ridge: float) -> np.ndarray:
        penalty = np.diag(ridge * self.scale)
        return np.linalg.solve(xx + penalty, xy + penalty @ parent)

    def _parts(self, node: _Node, rows: np.ndarray) -> list[tuple[_Node, np.ndarray]]:
        yes = self.samples.answers[rows, node.question]
        return list(zip(node.children, (rows[~yes], rows[yes]), strict=True))

    def _grow(self, weights: np.ndarray, rows: np.ndarray, ridge: float, depth: int) -> _Node:
        answers = self.samples.answers[rows]
        counts = answers.sum(axis=0)
        asked = np.flatnonzero(np.minimum(counts, len(rows) - counts) >= _MIN_SAMPLES)
        if not depth or not len(asked):
            return _Node(weights)
        sides = np.array([~answers[:, asked].T, answers[:, asked].T], np.float32)  # (2, questions, samples)
        xx, xy = (np.tensordot(sides, sums[rows], 1).astype(float) for sums in (self.samples.xx, self.samples.xy))
        fitted = self._fit(xx, xy, weights, ridge)
        best = int(generation_error(fitted, xx, xy).sum(axis=0).argmin())
        children = (self._grow(fitted[n, best].copy(), rows[sides[n, best] > 0], ridge, depth - 1) for n in (0, 1))
        return _Node(weights, int(asked[best]), tuple(children))

    def _errors(self, node: _Node, rows: np.ndarray) -> np.ndarray:
        """The generation error of a node's own transform on each word."""
        errors = generation_error(node.weights, self.samples.xx[rows], self.samples.xy[rows])
        return np.bincount(self.samples.word[rows], errors, self.samples.word.max() + 1)

    def _prune(self, node: _Node, rows: np.ndarray) -> np.ndarray:
        """Undo each split that does not lower the error on these rows, and return the errors that are left."""
        own = self._errors(node, rows)
        if node.children:
            below = np.sum([self._prune(child, part) for child, part in self._parts(node, rows)], axis=0)
            if _is_clear(own - below, 1.0):
                return below
            node.question, node.children = -1, ()
        return own


def _is_clear(gains: np.ndarray, margin: float = _MIN_GAIN) -> bool:
    """Whether the words' gains add up to more than chance would give."""
    return bool(gains.sum() > margin * np.sqrt(np.sum(gains**2)))
