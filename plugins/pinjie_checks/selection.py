"""The contracts of the parts that choose units."""

import copy
import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from pinjie import Bank, Lattice, Prosody, Rows, Utterance
from pinjie.contracts import JoinConstraint, TrackFeature, UnitConstraint, declared
from pinjie.selection import stacked_rows, stacked_target
from pinjie.utterance import PITCH_POINTS

from .rig import Rig, need, need_array, steady


def prosody(model: Any, rig: Rig) -> None:
    for sentence in rig.sentences():
        result, count = steady(functools.partial(model, rig.bank, sentence)), len(sentence.syllables)
        need(isinstance(result, Prosody), "it must return a Prosody")
        need_array(result.pitch, (count, PITCH_POINTS), "`pitch`")
        for name in ("duration", "energy", "pause"):
            need_array(getattr(result, name), (count,), f"`{name}`")
        need(((result.duration > 0) & (result.duration < 5)).all(), "`duration` must be in seconds, and above 0")
        need((np.abs(result.pitch) < 36).all(), "`pitch` must be in semitones from the speaker's median, not in Hz")
        need((result.pause >= 0).all(), "`pause` must not be negative")


def units(cutter: Any, rig: Rig) -> None:
    folder, keep = rig.bank.folder, rig.bank_name is None
    bank = Bank(folder, cutter, keep=keep)
    table = np.asarray(steady(lambda: cutter.table(bank)))
    need(table.shape[1:] == (2,) and table.dtype.kind in "iu", "`table` must give whole frames, of shape (units, 2)")
    need(len(table), "`table` must find units")
    start, end = table.T
    need(((start >= 0) & (start < end) & (end <= len(bank.f0))).all(), "each unit must hold frames of the bank")
    need((np.diff(start) >= 0).all(), "`table` must be in order of time")
    ends = np.array([recording["end"] for recording in bank.recordings])
    need((end <= ends[bank.units["recording"]]).all(), "a unit must lie within one recording")
    banning = Bank(folder, cutter, ban=[recording["name"] for recording in bank.recordings[2::2]], keep=keep)
    for phrase in rig.phrases():
        for view in (bank, banning):
            _lattice(steady(functools.partial(cutter, view, phrase)), view, phrase)


def _lattice(lattice: Lattice, bank: Bank, phrase: Utterance) -> None:
    need(isinstance(lattice, Lattice), "it must return a Lattice")
    positions = len(lattice.targets)
    need(positions and positions == len(lattice.candidates), "each position must have a target and candidates")
    for target, rows in zip(lattice.targets, lattice.candidates, strict=True):
        need(isinstance(rows, np.ndarray) and rows.dtype.kind in "iu" and rows.ndim == 1, "candidates must be rows")
        need(len(rows), "each position must have a candidate, even for a syllable that the bank lacks")
        need(rows.min() >= 0 and rows.max() < len(bank), "candidates must be rows of `bank.units`")
        need(bank.usable[rows].all(), "candidates must come from `bank.usable`")
        need(target.duration > 0, "a target's `duration` must be above 0")
        need_array(target.pitch, (PITCH_POINTS,), "a target's `pitch`")
    if lattice.spans is None:
        need(positions == len(phrase.syllables), "it must set `spans` unless each position is one syllable")
    else:
        need_array(lattice.spans, (len(phrase.syllables), 2), "`spans`")
        need((np.diff([0, *lattice.spans.ravel(), positions]) >= 0).all(), "`spans` must rise within the positions")


def feature(compute: Any, rig: Rig) -> None:
    bank = rig.bank
    if isinstance(compute, TrackFeature):
        start, end = bank.recordings[0]["start"], bank.recordings[0]["end"]
        samples, f0 = bank.samples(start, end), bank.f0[start:end]
        for sound, pitch in ((samples, f0), (np.zeros(40 * bank.hop, np.float32), np.zeros(40, np.float32))):
            track = steady(functools.partial(compute.analyse, sound, bank.rate, pitch))
            _storable(track)
            need(len(track) == len(pitch), f"`analyse` must give a row for each frame: {len(pitch)}, not {len(track)}")
        return
    need(callable(compute), "it must have `__call__` or `analyse`")
    value = steady(lambda: compute(bank))
    for name, array in value.items() if isinstance(value, dict) else [("", value)]:
        need(isinstance(name, str), "the keys of its dict must be strings")
        _storable(array)


def _storable(array: Any) -> None:
    need(isinstance(array, np.ndarray | np.generic), f"it must return arrays, not {type(array).__name__}")
    need(not array.dtype.hasobject, "its arrays must not hold Python objects, which cannot be cached")


def _by_rows(call: Callable[..., Any], sides: list[Rows], boolean: bool) -> None:
    """One call for all the candidates, which must agree with a call for a few: searches prune, and `explain` asks."""
    given = copy.deepcopy(sides)
    values = steady(lambda: call(*given))
    need(all(map(np.array_equal, given, sides)), "it must not change the rows that it is given")
    need_array(values, tuple(map(len, sides)), "its result")
    need(not boolean or values.dtype == bool, f"its result must be of type bool, not {values.dtype}")
    for pick in (slice(-1, None), slice(None, None, -2)):
        few = [rows[pick] for rows in sides]
        some = call(*few)
        need_array(some, tuple(map(len, few)), "its result")
        agrees = np.allclose(some, values[(pick,) * len(sides)], rtol=1e-3, atol=1e-2 * float(np.std(values)) + 1e-6)
        need(agrees, "its value for a candidate must not depend on which others are given")


def _of_units(function: Any, rig: Rig, boolean: bool) -> None:
    for lattice in rig.lattices():
        for target, rows in zip(lattice.targets, lattice.candidates, strict=True):
            _by_rows(functools.partial(function, rig.bank, target), [rows], boolean)


def _wants_target(function: Any) -> bool:
    return "target" in inspect.signature(function).parameters


def _of_joins(function: Any, rig: Rig, boolean: bool) -> None:
    for lattice in rig.lattices():
        for n, target in enumerate(lattice.targets[1:]):
            call = functools.partial(function, rig.bank, **({"target": target} if _wants_target(function) else {}))
            _by_rows(call, lattice.candidates[n : n + 2], boolean)


def target_cost(cost: Any, rig: Rig) -> None:
    _of_units(cost, rig, boolean=False)
    for lattice in rig.lattices() if declared(cost).broadcasts else ():
        rows = stacked_rows(lattice)
        each = [cost(rig.bank, target, own) for target, own in zip(lattice.targets, rows, strict=True)]
        _same_as_each(cost(rig.bank, stacked_target(lattice.targets), rows), each)


def join_cost(cost: Any, rig: Rig) -> None:
    _of_joins(cost, rig, boolean=False)
    broadcasts = declared(cost).broadcasts and not _wants_target(cost)
    for rows in map(stacked_rows, rig.lattices() if broadcasts else ()):
        if len(rows) > 1:
            each = [cost(rig.bank, left, right) for left, right in itertools.pairwise(rows)]
            _same_as_each(cost(rig.bank, rows[:-1], rows[1:]), each)


def _same_as_each(whole: Any, each: list[np.ndarray]) -> None:
    need_array(whole, np.shape(each), "its result for a whole lattice")
    agrees = np.allclose(whole, each, rtol=1e-3, atol=1e-2 * float(np.std(each)) + 1e-6)
    need(agrees, "with `broadcasts`, it must give a whole lattice what it gives each position")


def constraint(rule: Any, rig: Rig) -> None:
    need(isinstance(rule, UnitConstraint | JoinConstraint), "it must have the method `unit` or `join`")
    if isinstance(rule, UnitConstraint):
        _of_units(rule.unit, rig, boolean=True)
    if isinstance(rule, JoinConstraint):
        _of_joins(rule.join, rig, boolean=True)


def search(find: Any, rig: Rig) -> None:
    for selection in rig.selections():
        path, candidates = steady(functools.partial(find, selection.trellis)), selection.lattice.candidates
        need(len(path) == len(candidates), f"it must choose for each position: {len(candidates)}, not {len(path)}")
        for index, rows in zip(path, candidates, strict=True):
            inside = isinstance(index, int | np.integer) and 0 <= index < len(rows)
            need(inside, f"it must give indices among each position's candidates, not {index!r} for {len(rows)}")
