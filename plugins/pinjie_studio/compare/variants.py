"""The profiles that an ablation compares."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from pinjie import PinjieError
from pinjie.profile import Profile

MOST_VARIANTS = 256
FLOOR = "random units"


def _values(text: str) -> list[str]:
    """Cut at the commas that no bracket or quote holds, so that a value may be any YAML."""
    values, depth, quote = [""], 0, ""
    for char in text:
        if quote or (char in "\"'" and values[-1].rstrip()[-1:] in "[{:,"):
            quote = "" if char == quote else quote or char
        else:
            depth += (char in "[{") - (char in "]}")
        if char in ",，" and not depth and not quote:
            values.append("")
        else:
            values[-1] += char
    return [value.strip() for value in values]


def _axes(vary: Sequence[str]) -> list[list[str]]:
    """For each --vary, its assignments as --set takes them."""
    axes: dict[str, list[str]] = {}
    for text in vary:
        key, _, rest = (part.strip() for part in text.partition("="))
        if not key or not all(values := _values(rest)):
            raise PinjieError(f"--vary {text}: write KEY=A,B, such as join_costs.spectral=0,1,3")
        axes.setdefault(key, []).extend(f"{key}={value}" for value in values)
    return list(axes.values())


def _parts(profile: Profile) -> dict[str, str]:
    """The key of each cost and rule in use, by its name, or by that key where two share a name."""
    keys = [
        (section, name)
        for section in ("target_costs", "join_costs", "constraints")
        for name in profile.data.get(section, {})
        if section == "constraints" or profile.weight(section, name)
    ]
    counts = Counter(name for _, name in keys)
    return {name if counts[name] == 1 else f"{section}.{name}": f"{section}.{name}" for section, name in keys}


def _changed(profile: Profile, axes: list[list[str]], leave_one_out: bool) -> Iterator[tuple[str, Profile]]:
    for cell in product(*axes) if axes else ():
        yield " ".join(cell), profile.with_overrides(cell)
    for name, key in _parts(profile).items() if leave_one_out else ():
        yield f"without {name}", profile.with_overrides({key: None})


def variants(voices: list[tuple[str, Profile]], vary: Sequence[str], leave_one_out: bool) -> dict[str, Profile]:
    """By name: each voice as it is, then as it is changed. An ablation ends with the first voice on random units."""
    axes = _axes(vary)
    cells = math.prod(map(len, axes)) if axes else 0
    count = sum(cells + leave_one_out * len(_parts(profile)) for _, profile in voices)
    if count > MOST_VARIANTS:
        raise PinjieError(f"that makes {count:,} variants, and the limit for an ablation is {MOST_VARIANTS}")
    if leave_one_out and not count:
        raise PinjieError(f"{voices[0][0]} has no cost or rule to leave out")
    found = []
    for voice, profile in voices:
        prefix = f"{voice} " if len(voices) > 1 else ""
        found += [(voice, profile), *((prefix + name, own) for name, own in _changed(profile, axes, leave_one_out))]
    if count:
        found.append((FLOOR, voices[0][1].with_overrides({"search": "random"})))
    seen: Counter[str] = Counter()
    distinct = {}
    for name, profile in found:  # a voice may be given twice, as a control
        seen[name] += 1
        distinct[name if seen[name] == 1 else f"{name} ({seen[name]})"] = profile
    return distinct
