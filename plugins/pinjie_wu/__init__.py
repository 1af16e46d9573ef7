"""Wu, Huang, Lee and Guo's syllable contraction: a casual style for any voice."""

import pinjie


@pinjie.hookimpl
def pinjie_transforms(register: pinjie.Register) -> None:
    register("wu-contraction", "pinjie_wu.transform:Contraction")


@pinjie.hookimpl
def pinjie_trainers(register: pinjie.Register) -> None:
    register("contraction", "pinjie_wu.train:TrainContraction")
