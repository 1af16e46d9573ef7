"""The guide: a small acoustic model that predicts the frames that a phrase should have."""

import pinjie


@pinjie.hookimpl
def pinjie_prosody(register: pinjie.Register) -> None:
    register("guide", "pinjie_guide.prosody:GuideProsody")


@pinjie.hookimpl
def pinjie_features(register: pinjie.Register) -> None:
    register("guide-outline", "pinjie_guide.cost:Outlines")
    register("rendered", "pinjie_guide.rendering:Rendered")


@pinjie.hookimpl
def pinjie_target_costs(register: pinjie.Register) -> None:
    register("guide", "pinjie_guide.cost:Distance")


@pinjie.hookimpl
def pinjie_transforms(register: pinjie.Register) -> None:
    register("guide-draw", "pinjie_guide.drawing:Draw")
    register("guide-fill", "pinjie_guide.drawing:Fill")


@pinjie.hookimpl
def pinjie_trainers(register: pinjie.Register) -> None:
    register("guide", "pinjie_guide.learning.trainers:Train")
    register("adapted-guide", "pinjie_guide.learning.trainers:Adapt")
