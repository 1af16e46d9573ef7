"""A Gaussian mixture as plain arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_ROUNDS = 25
_PRIOR_SAMPLES = 3  # each component is drawn towards the spread of all the data, as if by this many samples


@dataclass(frozen=True)
class Mixture:
    """Gaussians with full covariances."""

    weights: np.ndarray  # (components,), which sum to 1
    means: np.ndarray  # (components, dimensions)
    covariances: np.ndarray  # (components, dimensions, dimensions)

    @classmethod
    def fit(cls, x: np.ndarray, components: int, floor: float) -> "Mixture":
        """Fit (samples, dimensions) by expectation-maximisation. `floor` is added to every variance.

        It starts from equal slices along the data's main axis, so it needs no seed.
        """
        x = np.asarray(x, float)
        components, centred = min(components, len(x)), x - x.mean(axis=0)
        spread = centred.T @ centred / len(x)
        rank = (centred @ np.linalg.eigh(spread)[1][:, -1]).argsort(kind="stable").argsort()
        shares = (rank * components // len(x) == np.arange(components)[:, None]).astype(float)
        for _ in range(_ROUNDS if components > 1 else 1):
            counts = shares.sum(axis=1) + 1e-9
            means = shares @ x / counts[:, None]
            offsets = x - means[:, None]
            scatter = (offsets * shares[:, :, None]).transpose(0, 2, 1) @ offsets + _PRIOR_SAMPLES * spread
            covariances = scatter / (counts + _PRIOR_SAMPLES)[:, None, None] + floor * np.eye(x.shape[1])
            mixture = cls(counts / counts.sum(), means, covariances)
            logs = mixture._exponents(x) + np.log(mixture._peaks)[:, None]
            shares = np.exp(logs - np.logaddexp.reduce(logs, axis=0))
        return mixture

    @cached_property
    def mean(self) -> np.ndarray:
        """(dimensions,): the centroid."""
        return self.weights @ self.means

    def log_density(self, x: np.ndarray) -> np.ndarray:
        """(samples,) from (samples, dimensions)."""
        return np.logaddexp.reduce(self._exponents(x) + np.log(self._peaks)[:, None], axis=0)

    def surprise(self, x: np.ndarray) -> np.ndarray:
        """Minus `log_density`, faster, and less a constant that leaves it at 0 or more. It levels off near 600.

        For one Gaussian it is half the squared Mahalanobis distance.
        """
        return -np.log(self._peak_shares @ np.exp(np.maximum(self._exponents(x), -600)))

    def _exponents(self, x: np.ndarray) -> np.ndarray:
        """(components, samples): minus half of each squared Mahalanobis distance."""
        whiten, centres, add = self._whitening
        z = whiten @ x.T
        z -= centres
        z *= z
        return add @ z

    @cached_property
    def _whitening(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        count, size = self.means.shape
        whiten = np.linalg.inv(np.linalg.cholesky(self.covariances))
        centres = whiten @ self.means[:, :, None]
        return whiten.reshape(-1, size), centres.reshape(-1, 1), np.repeat(-0.5 * np.eye(count), size, axis=1)

    @cached_property
    def _peaks(self) -> np.ndarray:
        """Each weighted component's density at its own mean."""
        return self.weights / np.sqrt(np.linalg.det(2 * np.pi * self.covariances))

    @cached_property
    def _peak_shares(self) -> np.ndarray:
        return self._peaks / self._peaks.sum()
