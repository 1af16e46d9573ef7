"""Gu and Wang's system: trisyllable contexts, the spectral join cost and three articulatory rules."""

import pinjie


@pinjie.hookimpl
def pinjie_target_costs(register: pinjie.Register) -> None:
    register("gu-context", "pinjie_gu.costs:NearestContext")
    register("gu-single-unit", "pinjie_gu.costs:SingleUnit")


@pinjie.hookimpl
def pinjie_join_costs(register: pinjie.Register) -> None:
    register("gu-spectral", "pinjie_gu.spectral:SpectralDistance")


@pinjie.hookimpl
def pinjie_constraints(register: pinjie.Register) -> None:
    register("gu-sentence-start", "pinjie_gu.rules:SentenceStart")
    register("gu-sentence-end", "pinjie_gu.rules:SentenceEnd")
    register("gu-articulator-motion", "pinjie_gu.rules:ArticulatorMotion")


@pinjie.hookimpl
def pinjie_scripts(register: pinjie.Register) -> None:
    register("trisyllables", "pinjie_gu.trisyllables:Script")


@pinjie.hookimpl
def pinjie_corpus_readers(register: pinjie.Register) -> None:
    register("gu-trisyllables", "pinjie_gu.trisyllables:Reader")


@pinjie.hookimpl
def pinjie_aligners(register: pinjie.Register) -> None:
    register("gu-dtw", "pinjie_gu.segmentation:Dtw")
