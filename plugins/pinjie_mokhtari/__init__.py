"""Mokhtari and Campbell's units: speech cut and described by its sound alone."""

import pinjie


@pinjie.hookimpl
def pinjie_units(register: pinjie.Register) -> None:
    register("mokhtari", "pinjie_mokhtari.units:Units")


@pinjie.hookimpl
def pinjie_features(register: pinjie.Register) -> None:
    register("mokhtari-frames", "pinjie_mokhtari.acoustics:Acoustics")


@pinjie.hookimpl
def pinjie_target_costs(register: pinjie.Register) -> None:
    register("mokhtari-contours", "pinjie_mokhtari.costs:Contours")
    register("mokhtari-spectra", "pinjie_mokhtari.costs:Spectra")


@pinjie.hookimpl
def pinjie_join_costs(register: pinjie.Register) -> None:
    register("mokhtari-cut", "pinjie_mokhtari.costs:Cut")


@pinjie.hookimpl
def pinjie_commands(register: pinjie.Register) -> None:
    register("resynth", "pinjie_mokhtari.commands:resynth")
    register("gestures", "pinjie_mokhtari.commands:gestures")
