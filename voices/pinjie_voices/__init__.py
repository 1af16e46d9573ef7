"""The shipped profiles and the bundled banks."""

from pathlib import Path

import pinjie


@pinjie.hookimpl
def pinjie_voices(register: pinjie.Register) -> None:
    here = Path(__file__).parent
    for profile in sorted(here.glob("*.yaml")):
        register(profile.stem, profile)
    for bank in ("lan", "liu", "mei", "shan"):
        register(bank, here / bank)
