"""Context decision trees with a Gaussian mixture in each leaf (section 5)."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from pinjie import Context
from pinjie.models.tree import Tree
from pinjie_ibm.classes import FINAL_CLASS, FINAL_CLASSES, INITIAL_CLASS, INITIAL_CLASSES
from pinjie_ibm.mixture import Mixture

VERSION = 1
"""Raise it when the questions or the training change."""

_MOST_LEAVES = 256
_LEAST_GAIN = 0.001  # the share of the bank's variance that a question must explain


def _answers(classes: Sequence[str], groups: Sequence[str] = ()) -> list[tuple[bool, ...]]:
    """For silence and then each class: whether it is silence, each of the classes, and in each broader group."""
    firsts = ["", *(members.split()[0] for members in classes)]
    return [(*(first == other for other in firsts), *(first in group.split() for group in groups)) for first in firsts]


_TONE = _answers("12345", ("1 2", "1 4", "2 3", "3 4"))  # ends high, starts high, starts low, ends low
_FINAL = _answers(FINAL_CLASSES, ("an ang", "ai ao", "i u v ii"))
_INITIAL = _answers(INITIAL_CLASSES, ("b d g", "p t k", "f h z zh j", "m n l r", "a e i u v", "m n l r a e i u v"))


@functools.lru_cache(maxsize=256)
def questions(c: Context) -> tuple[int, ...]:
    """What a tree may ask about a context. Of two that a bank cannot tell apart, it asks the earlier."""
    return (
        _TONE[c.tone]
        + _TONE[c.left_tone]
        + _TONE[c.right_tone]
        + _FINAL[FINAL_CLASS[c.left]]
        + _INITIAL[INITIAL_CLASS[c.right]]
        + (c.clause_place, c.clause_length - c.clause_place, c.phrase_place, c.phrase_length - c.phrase_place)
        + (c.word_place, c.word_length - c.word_place)
        # The paper conditions on the syllable itself. One tree serves all syllables here, so it may ask.
        + _INITIAL[INITIAL_CLASS[c.syllable]]
        + _FINAL[FINAL_CLASS[c.syllable]]
        + _INITIAL[INITIAL_CLASS[c.left]]
    )


def _grow(answers: np.ndarray, values: np.ndarray, leaf_size: int) -> Tree:
    columns: dict[bytes, int] = {}
    for n, column in enumerate(answers.T):
        if column.min() < column.max():
            columns.setdefault(np.unique(column, return_inverse=True)[1].tobytes(), n)
    if len(values) < 2 * leaf_size or not columns:
        none = np.array([-1])
        return Tree(none, np.zeros(1), none, none, values.mean(axis=0, keepdims=True))
    from sklearn.tree import DecisionTreeRegressor

    asked = np.array(list(columns.values()))
    grower = DecisionTreeRegressor(
        min_samples_leaf=leaf_size,
        max_leaf_nodes=_MOST_LEAVES,
        min_impurity_decrease=_LEAST_GAIN * values.var(axis=0).mean(),
        random_state=0,
    )
    tree = Tree.from_sklearn(grower.fit(answers[:, asked], values))
    return Tree(asked[np.maximum(tree.feature, 0)], tree.threshold, tree.left, tree.right, tree.value)


def train(
    contexts: Sequence[Context], values: np.ndarray, *, leaf_size: int, components: int, floor: float
) -> dict[str, np.ndarray]:
    """The arrays of a `ContextModel` of (samples, dimensions), of which there must be at least one.

    A leaf holds at least `leaf_size` samples, and has one Gaussian for each `leaf_size` of them, up to `components`.
    """
    answers = np.array([questions(context) for context in contexts], np.int16)
    tree = _grow(answers, values, leaf_size)
    leaves = tree.leaves(answers)
    mixtures = {}
    for leaf in np.unique(leaves).tolist():
        own = values[leaves == leaf]
        mixtures[leaf] = Mixture.fit(own, min(max(len(own) // leaf_size, 1), components), floor)
    return {
        **tree.arrays(),
        "leaf": np.concatenate([np.full(len(mixture.weights), leaf) for leaf, mixture in mixtures.items()]),
        **{
            name: np.concatenate([getattr(mixture, name) for mixture in mixtures.values()])
            for name in ("weights", "means", "covariances")
        },
    }


class ContextModel:
    """From a context to the distribution of a prosodic feature in it."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Raises ValueError if the arrays are not from `train`."""
        self.tree = Tree.from_arrays(arrays)
        if not all(name in arrays for name in ("leaf", "weights", "means", "covariances")):
            raise ValueError("it lacks its mixtures")
        count, size = arrays["leaf"].size, self.tree.value.shape[1]
        shapes = [arrays[name].shape for name in ("leaf", "weights", "means", "covariances")]
        if shapes != [(count,), (count,), (count, size), (count, size, size)]:
            raise ValueError("its mixtures do not fit its tree")
        self._arrays = arrays
        self._mixtures: dict[int, Mixture] = {}

    def __getitem__(self, context: Context) -> Mixture:
        leaf = self.tree.leaf(questions(context))
        if (mixture := self._mixtures.get(leaf)) is None:
            own = self._arrays["leaf"] == leaf
            mixture = Mixture(*(self._arrays[name][own] for name in ("weights", "means", "covariances")))
            self._mixtures[leaf] = mixture
        return mixture
