"""Grows a decision tree with a linear transform at each node. F-DT and D-DT are both of this kind."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pinjie.models.tree import Tree

_MIN_SAMPLES = 40  # in a leaf
_MAX_DEPTH = 6
_FOLDS = 3
_MIN_GAIN = 2.0  # standard errors, over the words
_ROOT_RIDGE = 1.0  # in samples
_RIDGES = (4.0, 64.0, 512.0)
_PRICES = 0.6 ** np.arange(1, 9)  # of a split, as shares of the best split's gain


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
    gain: float = 0.0  # how far the split lowers the generation error
    children: tuple["_Node", ...] = ()  # for no, then for yes

    def walk(self) -> list["_Node"]:
        return [self, *(node for child in self.children for node in child.walk())]

    def pruned(self, share: float) -> "_Node":
        """Without the branches whose splits do not earn their price, which is a share of the best split's gain."""
        price = share * max(node.gain for node in self.walk())

        def prune(node: _Node) -> _Node:
            kept = replace(node, children=tuple(map(prune, node.children)))
            return kept if sum(n.gain - price for n in kept.walk() if n.children) > 0 else _Node(node.weights)

        return prune(self)


@dataclass
class Grower:
    """Each node's transform is a ridge regression that is drawn towards its parent's, and the root's to `prior`."""

    samples: Samples
    prior: np.ndarray  # (inputs, outputs)
    scale: np.ndarray  # (inputs,) the ridge that is worth one sample

    def tree(self, *, split: bool = True) -> Tree:
        """The tree that validates best, or only its root. Each node's `value` is its weights, flattened."""
        rows = np.arange(len(self.samples.word))
        chosen = self._validate() if split else None
        nodes = (self._grown(rows, chosen[0]).pruned(chosen[1]) if chosen else self._grown(rows, 0, 0)).walk()
        numbers = {id(node): n for n, node in enumerate(nodes)}
        left, right = np.array([[numbers[id(child)] for child in node.children] or [-1, -1] for node in nodes]).T
        questions, values = np.array([n.question for n in nodes]), np.array([n.weights.ravel() for n in nodes])
        return Tree(questions, np.full(len(nodes), 0.5), left, right, values)

    def _validate(self) -> tuple[float, float] | None:
        """The best ridge and price by cross-validation over words, unless they gain no more than chance would."""
        word = self.samples.word
        gains = np.zeros((len(_RIDGES), len(_PRICES), word.max() + 1))
        for fold in range(_FOLDS):
            training, held = np.flatnonzero(word % _FOLDS != fold), np.flatnonzero(word % _FOLDS == fold)
            known: dict[int, np.ndarray] = {}
            trees = [self._grown(training, ridge) for ridge in _RIDGES]
            gains += self._errors(_Node(trees[0].weights), held, known)
            gains -= [[self._errors(tree.pruned(price), held, known) for price in _PRICES] for tree in trees]
        best = np.unravel_index(gains.sum(axis=2).argmax(), gains.shape[:2])
        is_clear = gains[best].sum() > _MIN_GAIN * np.sqrt(np.sum(gains[best] ** 2))
        return (_RIDGES[best[0]], float(_PRICES[best[1]])) if is_clear else None

    def _fit(self, xx: np.ndarray, xy: np.ndarray, parent: np.ndarray, ridge: float) -> np.ndarray:
        penalty = np.diag(ridge * self.scale)
        return np.linalg.solve(xx + penalty, xy + penalty @ parent)

    def _grown(self, rows: np.ndarray, ridge: float, depth: int = _MAX_DEPTH) -> _Node:
        xx, xy = (sums[rows].sum(axis=0, dtype=float) for sums in (self.samples.xx, self.samples.xy))
        return self._grow(self._fit(xx, xy, self.prior, _ROOT_RIDGE), rows, ridge, depth)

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
        before, after = (generation_error(w, xx[:, best], xy[:, best]).sum() for w in (weights, fitted[:, best]))
        fitted = fitted[:, best].copy()
        children = (self._grow(fitted[n], rows[sides[n, best] > 0], ridge, depth - 1) for n in (0, 1))
        return _Node(weights, int(asked[best]), before - after, tuple(children))

    def _errors(self, node: _Node, rows: np.ndarray, known: dict[int, np.ndarray]) -> np.ndarray:
        """A tree's generation error on each word. `known` remembers leaves, which prunings of one tree share."""
        if node.children:
            yes = self.samples.answers[rows, node.question]
            return self._errors(node.children[0], rows[~yes], known) + self._errors(node.children[1], rows[yes], known)
        if id(node.weights) not in known:
            errors = generation_error(node.weights, self.samples.xx[rows], self.samples.xy[rows])
            known[id(node.weights)] = np.bincount(self.samples.word[rows], errors, self.samples.word.max() + 1)
        return known[id(node.weights)]
