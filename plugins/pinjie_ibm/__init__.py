"""The IBM Mandarin system: context vectors, tree and mixture costs, phone similarity and the seam cost."""

import pinjie


@pinjie.hookimpl
def pinjie_target_costs(register: pinjie.Register) -> None:
    register("ibm-pitch", "pinjie_ibm.prosody:PitchTarget")
    register("ibm-duration", "pinjie_ibm.prosody:DurationTarget")
    register("ibm-phone", "pinjie_ibm.similarity:PhoneSimilarity")
    register("ibm-cvuv", "pinjie_ibm.cvuv:Mismatch")


@pinjie.hookimpl
def pinjie_join_costs(register: pinjie.Register) -> None:
    register("ibm-pitch-transition", "pinjie_ibm.prosody:PitchTransition")
    register("ibm-duration-transition", "pinjie_ibm.prosody:DurationTransition")
    register("ibm-seam", "pinjie_ibm.seam:Seam")


@pinjie.hookimpl
def pinjie_scripts(register: pinjie.Register) -> None:
    register("cvuv", "pinjie_ibm.script:Script")
