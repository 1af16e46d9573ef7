import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from pinjie_corpus import hmm


def every_path(emissions, model, move):
    frames, states = emissions.shape
    paths = np.array(list(itertools.product(range(states), repeat=frames)))
    scores = model.start[paths[:, 0]] + model.end[paths[:, -1]] + emissions[np.arange(frames), paths].sum(axis=1)
    return paths, scores + move[paths[:, :-1], paths[:, 1:]].sum(axis=1)


@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_chains_in_a_batch_agree_with_brute_force(seed):
    random, no = np.random.default_rng(seed), -np.inf
    # State 1 is optional.
    chain = hmm.Chain(np.array([0, no, no, no]), np.array([no, no, no, 0]), [(0, 2, -0.5), (1, 2, 0.0)])
    move = np.array([[0, 0, -0.5, no], [no, 0, 0, no], [no, no, 0, 0], [no, no, no, 0]])
    emissions = [random.normal(size=(frames, 4)) for frames in (6, 2, 3, 5)]
    for rows, path in zip(emissions, hmm.best_paths(emissions, [chain] * 4), strict=True):
        paths, scores = every_path(rows, chain, move)
        assert path is None if len(rows) == 2 else path.tolist() == paths[scores.argmax()].tolist()


def test_gaussians_agree_with_scipy():
    frames, means, variances = np.random.default_rng(0).uniform(0.5, 2, (3, 4, 2))
    expected = [multivariate_normal(m, np.diag(v)).logpdf(frames) for m, v in zip(means, variances, strict=True)]
    assert hmm.log_gaussians(frames, means, variances) == pytest.approx(np.transpose(expected))
