"""What a bank is: the traits that it declares, and the models that plugins have attached to it."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from pinjie.errors import PinjieError, did_you_mean

Manner = Literal["connected", "isolated"]
Origin = Literal["recorded", "polished", "rendered"]


class Traits(NamedTuple):
    """What vocoders and profiles choose by."""

    speech: Manner = "isolated"  # whether its units were cut from sentences, or said alone
    origin: Origin = "recorded"  # its sound was measured; or also made ready to speak; or is a model's own frames


def read_models(folder: Path, wanted: Mapping[str, Path | bool]) -> dict[str, Path]:
    """The file of each model: a bank's own `NAME.npz`, unless `wanted` has another file for that name, or False."""
    own = {file.stem: file for file in sorted(folder.glob("[!.]*.npz")) if wanted.get(file.stem) is not False}
    return own | {name: file for name, file in wanted.items() if isinstance(file, Path)}


def read_traits(folder: Path, models: Collection[str]) -> Traits:
    """A bank that declares none is connected if it speaks with a model, as in the releases that wrote none."""
    try:
        manifest = json.loads((folder / "manifest.json").read_bytes())
        traits = Traits(
            speech="connected" if models else "isolated",
            origin="rendered" if manifest["sound"] == "rendered" else "recorded",
        )._replace(**{name: value for name, value in manifest.get("traits", {}).items() if name in Traits._fields})
        if traits.speech in get_args(Manner) and traits.origin in get_args(Origin):
            return traits
    except (OSError, ValueError, RecursionError, LookupError, TypeError, AttributeError):
        pass
    raise PinjieError(f'the bank {folder} is damaged (manifest.json has no valid "traits"). Build or install it again.')


def holds(condition: str, traits: Traits, models: Collection[str]) -> bool:
    """Whether a bank meets all of a condition, such as "connected, recorded, with guide". ValueError if it is none."""
    known, met = get_args(Manner) + get_args(Origin), []
    for preposition, word in re.findall(r"(?:(with|without)\s+)?([^\s,]+)", condition):
        if not preposition and word not in known:
            hint = did_you_mean(word, known) or f" Write {', '.join(known)}, with MODEL or without MODEL."
            raise ValueError(f'a bank has no trait "{word}".{hint}')
        met.append((word in models) == (preposition == "with") if preposition else word in traits)
    return all(met)
