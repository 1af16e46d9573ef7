import numpy as np
import pytest
from scipy.stats import multivariate_normal

from pinjie_ibm.mixture import Mixture

TWO = Mixture(
    np.array([0.25, 0.75]), np.array([[-4.0, 1], [3, 0]]), np.array([[[1.0, 0.6], [0.6, 1]], [[0.5, 0], [0, 2]]])
)


def test_density_is_the_weighted_sum_of_gaussians():
    x = np.random.default_rng(0).normal(0, 3, (50, 2))
    parts = zip(TWO.weights, TWO.means, TWO.covariances, strict=True)
    expected = np.log(sum(w * multivariate_normal(m, c).pdf(x) for w, m, c in parts))
    assert TWO.log_density(x) == pytest.approx(expected)
    assert np.ptp(TWO.surprise(x) + expected) < 1e-9
    assert TWO.surprise(TWO.means).min() >= 0


def test_surprise_is_finite_however_far():
    assert 500 < TWO.surprise(np.array([[1e6, 1e6]]))[0] < 700


def test_fit_recovers_a_known_mixture():
    rng = np.random.default_rng(0)
    parts = zip(TWO.weights, TWO.means, TWO.covariances, strict=True)
    fitted = Mixture.fit(np.concatenate([rng.multivariate_normal(m, c, int(8000 * w)) for w, m, c in parts]), 2, 1e-6)
    order = fitted.means[:, 0].argsort()
    assert fitted.weights[order] == pytest.approx(TWO.weights, abs=0.01)
    assert fitted.means[order] == pytest.approx(TWO.means, abs=0.1)
    assert fitted.covariances[order] == pytest.approx(TWO.covariances, abs=0.15)


@pytest.mark.parametrize("samples", [1, 2, 9])
def test_fit_survives_samples_that_are_all_alike(samples):
    fitted = Mixture.fit(np.ones((samples, 3)), 4, 0.25)
    assert fitted.surprise(np.array([[1.0, 1, 1], [2, 1, 1]])) == pytest.approx([0, 2], abs=1e-6)
