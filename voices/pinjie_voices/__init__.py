"""The shipped profiles and the bundled bank."""

from pathlib import Path

import pinjie


@pinjie.hookimpl
def pinjie_voices(register: pinjie.Register) -> None:
    here = Path(__file__).parent
    for profile in sorted(here.glob("*.yaml")):
        register(profile.stem, profile)
    register("liu", here / "liu")
