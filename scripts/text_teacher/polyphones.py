"""The teacher of polyphones: for each one, a linear layer on BERT's state, weighed with the frontend's votes."""

import random
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression

from pinjie_text.readings.g2p import settled
from pinjie_text.readings.network import MOST_READINGS
from pinjie_text.readings.training import locate

from .bert import States
from .sites import Readings, Site, grammar
from .sites import sites as sites_of
from .texts import Passage

FREEDOM = 0.05  # how little the weights are held towards zero
# What a vote adds to a reading's log probability: the dictionary's by the length of the word that lists it.
DICTIONARY, RULES = {"0": 0.0, "2": 1.2, "3": 2.5}, 0.6
_AGREED = 400  # unlabelled examples of a polyphone on which the first round agreed with the rules
_AGREED_WEIGHT = 0.3
_IMPOSSIBLE = -30.0


def _by_key(sites: Sequence[Site]) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for row, site in enumerate(sites):
        rows[site.question.key].append(row)
    return rows


class Teacher:
    """Labelled sets are full of rare readings. So it learns twice, the second time from plain text as well."""

    def __init__(self, states: States, readings: Readings, sites: Sequence[Site]) -> None:
        self._states, self._readings = states, readings
        self._layers: dict[str, LogisticRegression] = {}
        for key, rows in _by_key(sites).items():
            labelled = [sites[row] for row in rows if sites[row].label]
            if len({site.label for site in labelled}) < 2:
                continue
            self._fit(key, labelled, [])
            others = [sites[row] for row in rows if not sites[row].label]
            if others := random.Random(0).sample(others, min(len(others), _AGREED)):
                guesses = zip(others, self.answers(others), strict=True)
                self._fit(key, labelled, [s._replace(label=g) for s, g in guesses if g == s.question.by_rules])

    def _features(self, sites: Sequence[Site]) -> np.ndarray:
        return np.array([self._states[site.passage.text][site.place] for site in sites], np.float32)

    def _fit(self, key: str, labelled: list[Site], agreed: list[Site]) -> None:
        slots = [self._readings[key].index(site.label) for site in labelled + agreed]
        weights = [1.0] * len(labelled) + [_AGREED_WEIGHT] * len(agreed)
        layer = LogisticRegression(C=FREEDOM, max_iter=200, tol=1e-3)
        self._layers[key] = layer.fit(self._features(labelled + agreed), slots, weights)

    def probabilities(self, sites: Sequence[Site]) -> np.ndarray:
        """(sites, MOST_READINGS)."""
        scores = np.full((len(sites), MOST_READINGS), _IMPOSSIBLE, np.float32)
        for key, rows in _by_key(sites).items():
            readings = self._readings[key]
            if layer := self._layers.get(key):
                shares = layer.predict_proba(self._features([sites[row] for row in rows]))
                scores[np.ix_(rows, layer.classes_)] = np.log(shares + 1e-9)
            else:
                scores[rows, : len(readings)] = 0
            for row in rows:
                question, listed = sites[row].question, sites[row].categories[0][0]
                is_kept = question.by_dictionary == question.by_rules
                if question.by_rules in readings:
                    scores[row, readings.index(question.by_rules)] += RULES + DICTIONARY[listed] * is_kept
        return softmax(scores, axis=1)

    def answers(self, sites: Sequence[Site]) -> list[str]:
        """The likeliest reading at each site."""
        slots = self.probabilities(sites).argmax(1)
        return [self._readings[site.question.key][slot] for site, slot in zip(sites, slots, strict=True)]

    def score(self, passages: list[Passage]) -> float:
        """The share that is read rightly with the teacher in the context model's place."""
        self._states.prepare(passage.text for passage in passages)
        unlabelled = [passage._replace(place=-1) for passage in passages]
        places = {(passage.text, passage.place) for passage in passages}
        asked = [site for site in sites_of(unlabelled, self._readings) if (site.passage.text, site.place) in places]
        answers = {(s.passage.text, s.place): answer for s, answer in zip(asked, self.answers(asked), strict=True)}
        right = [(answers.get((p.text, p.place)) or _unasked(p)) == p.label for p in passages]
        return sum(right) / len(right)


def _unasked(passage: Passage) -> str:
    """The reading from the lists and the written rules."""
    if not (found := locate(passage.text, passage.place)):
        return ""
    context, at, reading = found
    return (settled(context, at) or grammar().apply(context, at, reading))[0]
