"""A small model of Mandarin's sounds in anyone's voice, and its adaptation to one speaker.

It is too rough to place boundaries, but it can tell one sentence from another. `scripts/build-ear` makes ear.npz.
"""

import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from pinjie import Syllable
from pinjie.phonology import SYLLABLES
from pinjie.signal import FRAME_RATE
from pinjie.signal.filters import smooth
from pinjie_corpus.alignment import topology
from pinjie_corpus.alignment.acoustics import DB_PER_NEPER, MEL_BANDS, Acoustics, band_cosines, slopes
from pinjie_corpus.alignment.aligner import Table, paths_through
from pinjie_corpus.hmm import log_gaussians

STEP = 2  # frames in each of the ear's steps
STEP_RATE = FRAME_RATE // STEP
FILE = Path(__file__).with_name("ear.npz")

_GAIN_STEPS = 4 * STEP_RATE  # the loudest moment within this sets the level
_MOST_GAIN_DB = 15  # so that a long silence is not raised to the level of speech
_SPEECH_DB = 20  # below that moment
_FLOOR_DB = 25  # below a band's mean in speech: quiet rooms and digital silence then sound the same
_BLOCK = 60 * STEP_RATE
_SURVEYED = 50_000  # steps from which a recording's mean and spread are taken
_TRANSFORM_PRIOR = 300.0  # steps that hold the speaker's transform to no change
_STATE_PRIOR = 20.0  # and each state to the transformed model
_VARIANCE_PRIOR = 100.0


@functools.cache
def table() -> Table:
    """Every state of every syllable, with and without erhua."""
    states = (state for base in SYLLABLES for r in ("", "r") for state, _ in topology.states_of(f"{base}{r}1"))
    return {state: n for n, state in enumerate(dict.fromkeys([topology.SILENCE, *states]))}


@functools.cache
def general() -> Acoustics:
    """The model as it is shipped."""
    with np.load(FILE) as file:
        arrays = {name: file[name].astype(np.float32) for name in ("centre", "rotation", "means", "variances")}
    return Acoustics(**arrays, silence=table()[topology.SILENCE], common=np.zeros(0, int))


def normalise(mfcc: np.ndarray) -> None:
    """Take the level, the microphone's colour and the room's depth out of (steps, 13) cepstra, in place."""
    from scipy.ndimage import maximum_filter1d

    cosines = (band_cosines(mfcc.shape[1]) * np.sqrt(2 / MEL_BANDS)).astype(np.float32)
    back = np.linalg.pinv(cosines)
    db_per_unit = DB_PER_NEPER / np.sqrt(2 * MEL_BANDS)  # of the first coefficient
    level = mfcc[:, 0] * db_per_unit
    loudest = np.maximum(maximum_filter1d(level, _GAIN_STEPS), np.percentile(level, 99) - _MOST_GAIN_DB)
    mfcc[:, 0] -= loudest / db_per_unit
    speech = np.flatnonzero(level > loudest - _SPEECH_DB)
    speech = speech[:: len(speech) // _SURVEYED + 1]
    mfcc -= mfcc[speech].mean(axis=0)
    for start in range(0, len(mfcc), _BLOCK):
        block = mfcc[start : start + _BLOCK]
        block[:] = np.logaddexp(block @ cosines, np.float32(-_FLOOR_DB / DB_PER_NEPER)) @ back
    mfcc /= mfcc[speech].std(axis=0) + 0.1


def observations(normalised: np.ndarray) -> np.ndarray:
    """The cepstra with their slopes and curvature."""
    slope = slopes(smooth(normalised, 3), reach=1)
    return np.column_stack([normalised, slope, slopes(slope, reach=1)])


def states_along(
    model: Acoustics, sounds: Sequence[np.ndarray], texts: Sequence[Sequence[Syllable]]
) -> tuple[np.ndarray, np.ndarray]:
    """The observations of all those that can be aligned with their texts, and the state of each step."""
    graphs = [topology.graph(text, table()) for text in texts]
    paths = paths_through(model, sounds, graphs)
    kept = [(rows, g.state[path]) for rows, g, path in zip(sounds, graphs, paths, strict=True) if path is not None]
    if not kept:
        return np.zeros((0, len(model.centre)), np.float32), np.zeros(0, int)
    return np.concatenate([rows for rows, _ in kept]), np.concatenate([states for _, states in kept])


def adapted(frames: np.ndarray, states: np.ndarray) -> Acoustics:
    """The general model moved towards one speaker: all means by one linear transform, then each by its own steps.

    These are maximum-likelihood linear regression, with one class and equal variances, and then MAP estimation.
    """
    model = general()
    frames = ((frames - model.centre) @ model.rotation).astype(float)
    pauses, is_pause = slice(len(table()), None), states == model.silence  # a pause has several Gaussians, at the end
    states = states.copy()
    nearest = log_gaussians(frames[is_pause], model.means[pauses], model.variances[pauses]).argmax(axis=1)
    states[is_pause] = len(table()) + nearest

    extended = np.column_stack([model.means, np.ones(len(model.means))])
    inputs, errors = extended[states[~is_pause]], (frames - model.means[states])[~is_pause]
    shift = np.linalg.solve(inputs.T @ inputs + _TRANSFORM_PRIOR * np.eye(inputs.shape[1]), inputs.T @ errors)
    means = model.means + extended @ shift
    means[pauses] = model.means[pauses]

    def by_state(values: np.ndarray) -> np.ndarray:
        return np.column_stack([np.bincount(states, column, len(means)) for column in values.T])

    counts = np.bincount(states, minlength=len(means))[:, None]
    means = (by_state(frames) + _STATE_PRIOR * means) / (counts + _STATE_PRIOR)
    scatter = by_state((frames - means[states]) ** 2)
    variances = (scatter + _VARIANCE_PRIOR * model.variances) / (counts + _VARIANCE_PRIOR)
    return dataclasses.replace(model, means=means.astype(np.float32), variances=variances.astype(np.float32))
