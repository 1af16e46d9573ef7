"""The contracts of transforms and vocoders."""

import copy
import functools
from typing import Any

import numpy as np

from pinjie import Selection, Sound
from pinjie.contracts import ParametricVocoder
from pinjie.errors import PinjieError
from pinjie.frames import ENVELOPE_HZ, NOISE_HZ, Frames
from pinjie.registry import registry
from pinjie.signal import FRAME_RATE

from .rig import Rig, need, need_array, steady

_SLACK_S = 0.03


def _edges(edges: np.ndarray, selection: Selection, seconds: float) -> None:
    need_array(edges, (len(selection.rows) + 1,), "`edges`")
    need(edges[0] >= 0 and (np.diff(edges) >= 0).all(), "`edges` must rise from 0")
    need(
        abs(edges[-1] - seconds) < _SLACK_S, f"`edges` must end with the sound, at {seconds:.2f} s, not {edges[-1]:.2f}"
    )


def _frames(frames: Frames, selection: Selection) -> None:
    need(isinstance(frames, Frames), "it must return Frames")
    need_array(frames.f0, (len(frames),), "`f0`")
    need_array(frames.envelope, (len(frames), len(ENVELOPE_HZ)), "`envelope`")
    need_array(frames.noise, (len(frames), len(NOISE_HZ)), "`noise`")
    need(frames.phase is None or len(frames.phase) == len(frames), "`phase` must have a row for each frame")
    need((frames.f0 >= 0).all(), "`f0` must not be negative")
    need(((frames.noise >= 0) & (frames.noise <= 1.001)).all(), "`noise` must be from 0 to 1")
    _edges(frames.edges, selection, len(frames) / FRAME_RATE)


def transform(change: Any, rig: Rig) -> None:
    hnm = registry().get("vocoder", "hnm")()

    def run(frames: Frames, selection: Selection) -> Frames:
        return change(copy.deepcopy(frames), selection)

    for selection in rig.selections():
        _frames(steady(functools.partial(run, hnm.frames(rig.bank, selection), selection)), selection)


def vocoder(make: Any, rig: Rig) -> None:
    parametric = isinstance(make, ParametricVocoder)
    need(parametric or callable(make), "it must have `__call__`, or `frames` and `render`")

    def sound(selection: Selection) -> Sound:
        if not parametric:
            return make(rig.bank, selection)
        frames = make.frames(rig.bank, selection)
        _frames(frames, selection)
        return Sound(make.render(frames, rig.bank.rate), frames.edges)

    for selection in rig.selections():
        plain = steady(functools.partial(sound, selection))
        need(isinstance(plain, Sound), "it must return a Sound")
        need_array(plain.samples, (len(plain.samples),), "the samples")
        need(plain.samples.dtype == np.float32, f"the samples must be float32, not {plain.samples.dtype}")
        need(1e-3 < np.abs(plain.samples).max(initial=0) < 4, "the samples must be audible, with full scale at 1")
        _edges(plain.edges, selection, len(plain.samples) / rig.bank.rate)
        for target in selection.lattice.targets:
            target.speed = 2.0
        try:
            ratio = len(sound(selection).samples) / len(plain.samples)
        except PinjieError:  # saying that it cannot is allowed; ignoring the listener is not
            continue
        need(0.4 < ratio < 0.6, "it must follow each target's `speed`, or raise PinjieError if it cannot")
