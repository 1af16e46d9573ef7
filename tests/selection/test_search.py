import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from pinjie import Lattice, Selection, Target, Trellis
from pinjie.selection.trellis import PENALTY, Term
from pinjie_selection.search import Viterbi


def random_trellis(seed):
    """A trellis over 12 units, and the plain cost of a path of rows through it."""
    rng = np.random.default_rng(seed)
    positions = rng.integers(1, 6)
    own, joins, broken = rng.random((positions, 12)), rng.random((12, 12)), rng.random((12, 12)) < 0.3
    following = np.where(rng.random(12) < 0.5, np.arange(1, 13), -1)
    targets = [Target(0.2, np.zeros(8), data={"n": n}) for n in range(positions)]
    trellis = Trellis(
        SimpleNamespace(follows=lambda left, right: following[left] == right),
        Lattice(targets, [rng.choice(12, rng.integers(1, 5), replace=False) for _ in targets]),
        [Term("target-cost", "own", lambda bank, target, rows: own[target.data["n"], rows], 2.0)],
        [
            Term("join-cost", "join", lambda bank, left, right: joins[np.ix_(left, right)], acoustic=True),
            Term("constraint", "rule", lambda bank, left, right: broken[np.ix_(left, right)], PENALTY),
        ],
    )

    def cost(rows):
        between = (joins[a, b] * (following[a] != b) + PENALTY * broken[a, b] for a, b in itertools.pairwise(rows))
        return sum(2 * own[n, row] for n, row in enumerate(rows)) + sum(between)

    return trellis, cost


def rows_of(trellis, search):
    return [rows[n] for rows, n in zip(trellis.lattice.candidates, search(trellis), strict=True)]


@pytest.mark.parametrize("seed", range(60))
def test_viterbi_equals_brute_force(seed):
    trellis, cost = random_trellis(seed)
    best = min(map(cost, itertools.product(*trellis.lattice.candidates)))
    for search in (Viterbi(), Viterbi(beam=4, candidates=4)):
        assert cost(rows_of(trellis, search)) == pytest.approx(best, abs=1e-6)
    selection = Selection(trellis, np.array(rows_of(trellis, Viterbi())))
    assert sum(sum(selection.shares(n).values()) for n in range(len(trellis))) == pytest.approx(best)
    assert len(selection.broken_rules()) == best // PENALTY


@pytest.mark.parametrize("seed", range(10))
def test_a_beam_of_one_is_greedy(seed):
    trellis, cost = random_trellis(seed)
    greedy = []
    for rows in trellis.lattice.candidates:
        greedy.append(min(rows, key=lambda row: cost([*greedy, row])))
    assert rows_of(trellis, Viterbi(beam=1)) == greedy
