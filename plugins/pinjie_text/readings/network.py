"""The context model: a small network that scores a polyphone's readings, and the file that holds it.

    hidden = relu(W [vectors of the NEAR characters on each side; mean of the FAR ones] + vectors of the categories)
    score  = hidden · the reading's vector + weights of the n-grams with this reading + trust in each vote for it

`scripts/teach-text` trains it.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pinjie_text.readings.context import EDGE, Context

Numbers = Mapping[str, int]

VERSION = 1
NEAR, FAR = 4, 10  # characters on each side
MOST_READINGS = 4
BUCKETS = 2**19 - 1  # for the weights of n-grams, which are found by hashing
LAST_CODE = 0xFFFF  # rarer characters share one vector
# Each n-gram is the polyphone with its neighbours at these offsets.
_GRAMS = ((), (-1,), (1,), (-2,), (2,), (-2, -1), (-1, 1), (1, 2), (-3, -2, -1), (1, 2, 3))
# The log odds that it takes to overrule a dictionary and a written rule: rare readings abound in the training data.
_OVER_DICTIONARY, _OVER_RULE = 0.5, 2.0
_WINDOW = np.arange(2 * FAR + 1)
_PADDING = EDGE * FAR
_SLOTS = np.arange(MOST_READINGS)


def _multipliers() -> np.ndarray:
    """(window, n-grams): a window's code points, times this, are the hashes of its n-grams."""
    table = np.zeros((len(_WINDOW), len(_GRAMS)), np.int64)
    for column, offsets in enumerate(_GRAMS):
        for offset in (0, *offsets):
            table[FAR + offset, column] = pow(48271, 7 + column * len(_WINDOW) + offset, 2**31 - 1)
    return table


_MULTIPLIERS = _multipliers()


class Question(NamedTuple):
    """A polyphone in its context, and the two votes on it."""

    at: int
    key: str  # the character or, where a word's sense decides its neutral tone, the word
    by_dictionary: str
    by_rules: str


def windows(context: Context, places: Sequence[int]) -> np.ndarray:
    """(places, 2 FAR + 1): the code points around each place."""
    codes = np.frombuffer(f"{_PADDING}{context.chars}{_PADDING}".encode("utf-32-le", "replace"), "<u4")
    return np.minimum(codes, LAST_CODE)[np.add.outer(places, _WINDOW)]


def buckets(codes: np.ndarray) -> np.ndarray:
    """(windows, n-grams, MOST_READINGS): where each weight is."""
    return ((codes @ _MULTIPLIERS)[..., None] + _SLOTS) % BUCKETS


def categories(context: Context, question: Question) -> tuple[str, ...]:
    """What the segmenter and the dictionaries know here. The first tells how good the votes are."""
    at, words, tags = question.at, context.words, context.tags
    row, listed_in = context.word_at[at], context.readings[at].listed_in
    source = f"{min(len(listed_in), 3)} {listed_in == words[row]} {question.by_dictionary == question.by_rules}"
    return (
        source,
        f"{context.place(at)} {min(len(words[row]), 4)} {at in context.guessed}",
        f"0{tags[row]}",
        f"-2{tags[row - 2]}",
        f"-1{tags[row - 1]}{min(len(words[row - 1]), 3)}",
        f"+1{tags[row + 1]}{min(len(words[row + 1]), 3)}",
        f"+2{tags[row + 2]}",
    )


def facts(
    question: Question, names: Sequence[str], readings: Mapping[str, list[str]], keys: Numbers, known: Numbers
) -> list[int]:
    """As numbers: the key, the two votes, and the categories that `names` gives."""
    labels = readings[question.key]
    votes = [labels.index(vote) if vote in labels else -1 for vote in (question.by_dictionary, question.by_rules)]
    return [keys[question.key], *votes, *[known.get(name, 0) for name in names]]


class Network:
    """Large arrays are stored as bytes, each with a scale."""

    def __init__(self, path: Path) -> None:
        with np.load(path) as stored:
            arrays = dict(stored)
        if arrays["version"] != VERSION:
            raise ValueError(f"{path} has version {arrays['version']}, and this Pinjie reads {VERSION}")
        lines = [line.split() for line in arrays["readings"].tobytes().decode().split("\n")]
        self.readings = {key: readings for key, *readings in lines}
        self._keys = {key: number for number, key in enumerate(self.readings)}
        self._categories = {name: n for n, name in enumerate(arrays["category_names"].tobytes().decode().split("\n"))}
        self._rows = np.zeros(LAST_CODE + 1, np.intp)  # row 0 is for a character with no vector
        self._rows[arrays["characters"]] = np.arange(1, len(arrays["characters"]) + 1)
        self._vectors, self._grams, self._gram_scale = arrays["vectors"], arrays["grams"], arrays["grams_scale"]
        self._mixing = arrays["mixing"] * (arrays["mixing_scale"] * arrays["vectors_scale"])
        self._category_vectors = arrays["categories"] * arrays["categories_scale"]
        self._outputs, self._output_scale = arrays["outputs"], arrays["outputs_scale"]
        self._trust, self._absent = arrays["trust"], arrays["absent"]

    def _scores(self, codes: np.ndarray, known: np.ndarray) -> np.ndarray:
        """(questions, MOST_READINGS). A row of `known` is a question's `facts`."""
        keys, votes, kinds = known[:, 0], known[:, 1:3], known[:, 3:]
        vectors = self._vectors[self._rows[codes]].astype(np.float32)
        vectors[:, FAR] = vectors.sum(1) / len(_WINDOW)  # the polyphone's own place holds the topic
        near = vectors[:, FAR - NEAR : FAR + NEAR + 1].reshape(len(codes), -1)
        of_key = self._category_vectors[-1 - keys]
        hidden = np.maximum(near @ self._mixing + self._category_vectors[kinds].sum(1) + of_key, 0)
        scores = (self._outputs[keys] @ hidden[..., None])[..., 0] * self._output_scale
        scores += self._grams[buckets(codes)].sum(1) * self._gram_scale
        scores += (self._trust[kinds[:, 0], :, None] * (votes[..., None] == _SLOTS)).sum(1)
        return scores + self._absent[keys]

    def _facts(self, context: Context, question: Question) -> list[int]:
        return facts(question, categories(context, question), self.readings, self._keys, self._categories)

    def choose(self, context: Context, questions: Sequence[Question]) -> list[str]:
        """The likeliest reading for each question."""
        known = np.array([self._facts(context, question) for question in questions])
        scores = self._scores(windows(context, [question.at for question in questions]), known)
        by_dictionary, by_rules = known[:, 1:2], known[:, 2:3]
        margins = np.where(by_rules == by_dictionary, _OVER_DICTIONARY, _OVER_RULE)
        best = (scores + margins * (by_rules == _SLOTS)).argmax(1)
        return [self.readings[question.key][slot] for question, slot in zip(questions, best.tolist(), strict=True)]

    def explain(self, context: Context, question: Question) -> str:
        """How sure the choice is, and the two characters without which it would be least so."""
        codes = windows(context, [question.at] * len(_WINDOW))
        neighbours = [place for place in _WINDOW.tolist() if place != FAR and chr(codes[0, place]) != EDGE]
        codes[neighbours, neighbours] = 0  # each row but the middle one lacks a neighbour
        scores = self._scores(codes, np.array([self._facts(context, question)] * len(codes)))
        shares = np.exp(scores - scores.max(1, keepdims=True))
        shares = shares[:, scores[FAR].argmax()] / shares.sum(1)
        clues = [chr(codes[FAR, place]) for place in sorted(sorted(neighbours, key=shares.__getitem__)[:2])]
        return f"context model: {shares[FAR]:.0%}" + (f", mostly by {' and '.join(clues)}" if clues else "")
