"""Syllable and half-syllable units, the common features, plain costs and search."""

import pinjie


@pinjie.hookimpl
def pinjie_units(register: pinjie.Register) -> None:
    register("syllable", "pinjie_selection.syllables:Syllables")
    register("half-syllable", "pinjie_selection.halves:HalfSyllables")


@pinjie.hookimpl
def pinjie_features(register: pinjie.Register) -> None:
    register("mfcc", "pinjie_selection.features:Mfcc")
    register("loudness", "pinjie_selection.features:Loudness")
    register("pitch", "pinjie_selection.features:Pitch")
    register("duration", "pinjie_selection.features:Duration")
    register("confusability", "pinjie_selection.clarity:Confusability")
    register("edge-loudness", "pinjie_selection.features:EdgeLoudness")
    register("edge-mfcc", "pinjie_selection.features:EdgeMfcc")


@pinjie.hookimpl
def pinjie_target_costs(register: pinjie.Register) -> None:
    register("tone", "pinjie_selection.costs:Tone")
    register("trailing", "pinjie_selection.costs:Trailing")
    register("clarity", "pinjie_selection.clarity:Clarity")
    register("context", "pinjie_selection.costs:Neighbours")
    register("pitch", "pinjie_selection.costs:PitchDistance")
    register("duration", "pinjie_selection.costs:DurationRatio")


@pinjie.hookimpl
def pinjie_join_costs(register: pinjie.Register) -> None:
    register("spectral", "pinjie_selection.costs:SpectralJump")


@pinjie.hookimpl
def pinjie_searches(register: pinjie.Register) -> None:
    register("viterbi", "pinjie_selection.search:Viterbi")
    register("random", "pinjie_selection.search:Random")
