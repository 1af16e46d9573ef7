"""What each state sounds like: a Gaussian, in a space that the recordings themselves decorrelate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pinjie import Take
from pinjie.signal.filters import smooth
from pinjie_corpus.alignment.topology import QUIET, SILENCE, VOICED, VOICELESS, State
from pinjie_corpus.hmm import log_gaussians

_BORROWED = 12.0  # a state's parent counts as this many frames
_BORROWED_VARIANCE = 40.0
_SILENCES = 4  # Gaussians for a pause: the room, breaths, clicks and echoes
_FLOOR_DB = -75.0  # digital silence is no further from speech than a quiet room is
_DB_PER_UNIT = 4  # brings the level to the scale of the cepstra
_DITHER, _DITHER_RADIANS = 0.4, 2.4  # a sine wave's height, and its step from frame to frame
_AUDIBLE = 0.3  # of the way from a take's floor to its top: above this, an unvoiced frame is a consonant
_PRIOR_FRAMES = 30  # the covariance within states is steadied by this many frames of the total variance
_LEAST_VARIANCE = 0.1
_COMMON_STATES = 300
_MIXTURE_FRAMES = 8000  # enough to fit a pause's Gaussians
_RINGS = (0.4, 0.7, 0.9)  # shares of the frames, from the mean outwards, at which those Gaussians start
_MIXTURE_PASSES = 4

MEL_BANDS = 30  # of `cepstra.mfcc`
DB_PER_NEPER = 10 / np.log(10)  # of power


def band_cosines(coefficients: int) -> np.ndarray:
    """(coefficients, bands): times √(2 / bands), it turns cepstra into the smoothed log mel spectrum."""
    cosines = np.cos(np.outer(np.arange(coefficients), np.arange(MEL_BANDS) + 0.5) * np.pi / MEL_BANDS)
    cosines[0] /= 2
    return cosines


def level(take: Take) -> np.ndarray:
    """dB for each frame."""
    if len(take.loudness):
        return take.loudness
    return take.mfcc[:, 0] * (DB_PER_NEPER / np.sqrt(2 * MEL_BANDS))  # the first coefficient sums the bands


def slopes(values: np.ndarray, reach: int) -> np.ndarray:
    """The change for each frame, between the rows that lie `reach` before and after it."""
    padded = np.concatenate([values[:1].repeat(reach, 0), values, values[-1:].repeat(reach, 0)])
    return (padded[2 * reach :] - padded[: -2 * reach]) / np.float32(2 * reach)


def observations(take: Take) -> np.ndarray:
    """(frames, dimensions): cepstra, level and voicing, with their slopes and curvature."""
    still = np.column_stack([take.mfcc, np.maximum(level(take), _FLOOR_DB) / _DB_PER_UNIT]).astype(np.float32)
    slope = slopes(smooth(still, 3), reach=2)
    # Voicing is all or nothing, and would have no variance without the dither.
    dither = _DITHER * np.sin(np.arange(len(still), dtype=np.float32) * _DITHER_RADIANS)
    voicing = smooth((take.f0 > 0).astype(np.float32), 3) + dither
    return np.column_stack([still, slope, slopes(slope, reach=2), voicing])


def broad_classes(take: Take) -> np.ndarray:
    """Each frame's place in `BROAD`, by level and pitch alone."""
    bands = take.mfcc[:, 0]
    floor, top = np.percentile(bands, [5, 95])
    quiet, voiceless, voiced = range(len(BROAD))
    return np.select([take.f0 > 0, bands > floor + _AUDIBLE * (top - floor)], [voiced, voiceless], quiet)


BROAD: list[State] = [(QUIET,), (VOICELESS,), (VOICED,)]


@dataclass
class Acoustics:
    """A Gaussian for each state of a table, then the further ones of silence."""

    centre: np.ndarray
    rotation: np.ndarray
    means: np.ndarray
    variances: np.ndarray
    silence: int
    common: np.ndarray  # the states that `shortfall` tries

    def emissions(self, frames: np.ndarray, states: np.ndarray) -> np.ndarray:
        """(frames, states) log-likelihoods."""
        distinct, columns = np.unique(np.append(states, self.silence), return_inverse=True)
        rows = np.append(distinct, np.arange(-_SILENCES, 0))
        scores = log_gaussians((frames - self.centre) @ self.rotation, self.means[rows], self.variances[rows])
        scores[:, columns[-1]] = scores[:, -_SILENCES:].max(axis=1)
        return scores[:, columns[:-1]]

    def shortfall(self, frames: np.ndarray, states: np.ndarray) -> np.ndarray:
        """(frames,) the log-likelihood of each frame's state, less that of whichever state fits best."""
        distinct, columns = np.unique(np.append(states, self.common), return_inverse=True)
        scores = self.emissions(frames, distinct)
        return scores[np.arange(len(frames)), columns[: len(frames)]] - scores[:, columns[len(frames) :]].max(axis=1)


def _sums(frames: np.ndarray, owners: np.ndarray, count: int) -> np.ndarray:
    return np.column_stack([np.bincount(owners, column, count) for column in frames.T])


def estimate(
    frames: np.ndarray, owners: np.ndarray, seen: Sequence[State], wanted: Sequence[State], depth: int
) -> Acoustics:
    """Fit the `wanted` states to frames, each of which belongs to one of `seen`.

    States whose names agree in their first `depth` parts are tied.
    """
    nodes: dict[State, int] = {(): 0}
    for state in (*seen, *wanted):
        for n in range(1, min(len(state), depth) + 1):
            nodes.setdefault(state[:n], len(nodes))
    leaves = np.array([nodes[state[:depth]] for state in seen])[owners]
    centre = frames.mean(axis=0)
    frames = frames - centre
    counts = np.bincount(leaves, minlength=len(nodes)).astype(float)
    sums = _sums(frames, leaves, len(nodes))
    total = (frames.T @ frames).astype(float)
    within = total - sums.T @ (sums / np.maximum(counts, 1)[:, None])
    within = (within + np.diag(np.diag(total) * _PRIOR_FRAMES / len(frames) + 1e-3)) / len(frames)
    # Whiten what varies within states, then turn to the axes along which the states differ.
    whiten = np.linalg.inv(np.linalg.cholesky(within)).T
    rotation = (whiten @ np.linalg.eigh(whiten.T @ total @ whiten)[1]).astype(np.float32)
    frames, sums = frames @ rotation, sums @ rotation
    squares = _sums(frames**2, leaves, len(nodes))

    parents = [nodes[state[:-1]] for state in nodes]
    for node in range(len(nodes) - 1, 0, -1):
        for values in (counts, sums, squares):
            values[parents[node]] += values[node]
    means, variances = np.zeros(sums.shape), np.ones(sums.shape)
    for node, parent in enumerate(parents):
        mean = means[node] = (sums[node] + _BORROWED * means[parent]) / (counts[node] + _BORROWED)
        scatter = squares[node] - 2 * mean * sums[node] + counts[node] * mean**2
        variances[node] = (scatter + _BORROWED_VARIANCE * variances[parent]) / (counts[node] + _BORROWED_VARIANCE)

    rows = [nodes[state[:depth]] for state in wanted]
    silence = nodes[SILENCE[:depth]]
    quiet_means, quiet_variances = _mixture(frames[leaves == silence], means[silence], variances[silence])
    return Acoustics(
        centre,
        rotation,
        np.vstack([means[rows], quiet_means]).astype(np.float32),
        np.vstack([variances[rows], quiet_variances]).clip(_LEAST_VARIANCE).astype(np.float32),
        wanted.index(SILENCE),
        np.argsort(-counts[rows], kind="stable")[:_COMMON_STATES],
    )


def _mixture(frames: np.ndarray, mean: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Gaussians by hard EM, starting from rings around the mean."""
    frames = frames[:: len(frames) // _MIXTURE_FRAMES + 1]
    distance = ((frames - mean) ** 2 / variance).sum(axis=1)
    owners = np.searchsorted(_RINGS, distance.argsort().argsort() / max(len(frames), 1))
    for _ in range(_MIXTURE_PASSES):
        members = np.eye(_SILENCES, dtype=np.float32)[owners].T
        counts = members.sum(axis=1, keepdims=True)
        means = (members @ frames + _BORROWED * mean) / (counts + _BORROWED)
        variances = (members @ (frames - means[owners]) ** 2 + _BORROWED * variance) / (counts + _BORROWED)
        owners = log_gaussians(frames, means, variances.clip(_LEAST_VARIANCE)).argmax(axis=1)
    return means, variances
