"""Classes of similar characters and words, for the rules' templates: clusters of BERT's mean state at each."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.preprocessing import normalize

from pinjie.han import is_han
from pinjie_text.normalise import simplify
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.segment import cut

from .bert import States

CLASSES = {"characters": 200, "words": 300}
_FEWEST = 4  # occurrences
_ENOUGH = 20
_COMPONENTS = 64
_HEADING = "# Classes of similar characters and words, one on each line. `scripts/teach-text` found them with BERT."


def _cluster(sums: dict[str, np.ndarray], members: list[str], count: int) -> list[list[str]]:
    vectors = PCA(_COMPONENTS, random_state=0).fit_transform(normalize([sums[member] for member in members]))
    labels = KMeans(count, n_init=1, random_state=0).fit_predict(normalize(vectors))
    return [[members[row] for row in np.flatnonzero(labels == label)] for label in range(count)]


def write(states: States, sentences: Iterable[str], out: Path) -> None:
    """Each line starts with its commonest member."""
    counts: Counter[str] = Counter()
    sums: dict[str, np.ndarray] = {}
    for text in sentences:
        start = 0
        for word in cut(simplify(text), dictionary(), new_words=False):
            spans = {char: (at, at + 1) for at, char in enumerate(word, start)} | {word: (start, start + len(word))}
            for member, (first, end) in spans.items():
                counts[member] += 1
                if counts[member] <= _ENOUGH and is_han(member):
                    sums[member] = sums.get(member, 0) + states[text][first:end].mean(0, dtype=np.float32)
            start += len(word)
    common = [member for member, count in counts.most_common() if count >= _FEWEST and member in sums]
    lines = _cluster(sums, [member for member in common if len(member) == 1], CLASSES["characters"])
    lines += _cluster(sums, [member for member in common if len(member) > 1], CLASSES["words"])
    out.write_text("\n".join([_HEADING, *(" ".join(line) for line in lines if len(line) > 1), ""]), encoding="utf-8")
