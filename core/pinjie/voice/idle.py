"""Warns of a user's settings that can have no effect."""

import warnings
from collections.abc import Iterator
from dataclasses import MISSING, replace
from typing import TYPE_CHECKING

import numpy as np

from pinjie.contracts import declared
from pinjie.errors import PinjieWarning
from pinjie.profile.options import options_of
from pinjie.profile.yamlfile import Keys
from pinjie.selection.scaling import probe
from pinjie.utterance import Prosody

if TYPE_CHECKING:
    from pinjie.voice.stages import Stages


def warn_of_idle_settings(voice: "Stages") -> None:
    for keys, place in voice.profile._fresh_settings():
        if reason := _why_idle(voice, keys):
            warnings.warn(f"{place}: {'.'.join(keys)} has no effect: {reason}", PinjieWarning, stacklevel=1)


def _why_idle(voice: "Stages", keys: Keys) -> str:
    section, name, *option = keys
    vocoder = voice.profile.data["vocoder"]["use"]
    if section == "prosody":
        ignored = _ignored_prosody(voice, name) if name != "use" and not option else ""
        return ignored and f'neither the costs nor the vocoder "{vocoder}", as it is set, follow the wanted {ignored}'
    if section not in ("target_costs", "join_costs", "transforms"):
        return ""
    if section == "transforms" and not voice._is_parametric:
        return f'the vocoder "{vocoder}" works on samples, and skips transforms'
    if section != "transforms" and not voice.profile.weight(section, name):
        return "" if option in ([], ["weight"]) else "the cost's weight is 0"
    model = declared(voice.profile.components(section)[name]).needs_model
    return f"the bank has no {model}" if model and model not in voice.bank.models else ""


def _ignored_prosody(voice: "Stages", option: str) -> str:
    """What an option changes in the targets, if no cost and no sample then changes. Trying it holds for any plugin."""
    if options_of(type(voice._prosody))[option].default is MISSING:
        return ""
    usual = voice.profile.with_overrides({f"prosody.{option}": None})
    one, other = (model(voice.bank, probe()[0]) for model in (voice._prosody, usual.component("prosody")))
    fields = ("duration", "pitch", "energy", "pause")
    changed = [name for name in fields if not np.array_equal(getattr(one, name), getattr(other, name))]
    if not changed or "pause" in changed:
        return ""
    outcomes = zip(_outcome(voice, one), _outcome(voice, other), strict=True)
    return " and ".join(changed) if all(np.array_equal(*pair) for pair in outcomes) else ""


def _outcome(voice: "Stages", prosody: Prosody) -> Iterator[np.ndarray]:
    selection = voice.select(voice.lattice(next(voice.phrases(replace(probe()[0], prosody=prosody)))))
    yield selection.rows
    yield np.array([sum(selection.shares(n).values()) for n in range(len(selection.rows))])
    yield voice.render(selection).samples
