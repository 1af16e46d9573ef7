"""Writes a profile that extends another, and that works from any folder."""

import functools
import os
from pathlib import Path
from typing import Any

import yaml

from pinjie import PinjieError
from pinjie.profile import Profile, load_profile, locate, read_yaml, voices


def _reference(given: str | Path, folder: Path) -> str:
    """A name as it is, or a path as seen from `folder`."""
    if isinstance(given, str) and given in voices():
        return given
    path, folder = Path(given).expanduser().resolve(), folder.resolve()
    if path.parts[:2] != folder.parts[:2]:  # nothing that they could be moved together with
        return str(path)
    relative = Path(os.path.relpath(path, folder)).as_posix()
    return relative if relative.startswith("../") else f"./{relative}"


def check_target(profile: Profile, out: Path) -> None:
    """Refuse, before the work, a place where the new profile could not be written or would extend itself."""
    if out.is_dir() or not out.parent.is_dir():
        raise PinjieError(f"cannot write {out}: {'it is a folder' if out.is_dir() else 'its folder does not exist'}")
    waiting, seen = [locate(profile.name, Path())], set()
    while waiting:
        path = waiting.pop()
        if out.resolve() == (path / "voice.yaml" if path.is_dir() else path).resolve():
            raise PinjieError(f"the new profile extends {out}, so it cannot replace it. Give -o another name.")
        if path.is_file() and path.resolve() not in seen:
            seen.add(path.resolve())
            parents = read_yaml(path)[0].get("extends") or []
            waiting += [locate(parent, path.parent) for parent in (parents if isinstance(parents, list) else [parents])]


def _changes(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    if old.get("use") != new.get("use"):  # another component inherits no options
        return dict(new)
    changes: dict[str, Any] = dict.fromkeys(sorted(old.keys() - new.keys()))
    for key, value in new.items():
        if value != old.get(key):
            nested = isinstance(value, dict) and isinstance(old.get(key, {}), dict)
            changes[key] = _changes(old.get(key, {}), value) if nested else value
    return changes


def _rebase(profile: Profile, changes: dict[str, Any], folder: Path) -> None:
    """Options that are paths were given from the working folder, and will be read from the profile's."""
    for keys, _, _, options in profile.parts():
        changed = functools.reduce(lambda above, key: above.get(key) or {}, keys, changes)
        for key in changed.keys() & options.keys():
            if isinstance(option := options[key], Path):
                changed[key] = _reference(option, folder)
            elif option and isinstance(option, list | tuple) and all(isinstance(item, Path) for item in option):
                changed[key] = [_reference(item, folder) for item in option]


def derived(profile: Profile, out: Path, description: str) -> str:
    """The YAML for `out`: what the profile was loaded from, and all that has been changed in it since."""
    changes = _changes(load_profile(profile.name).data, profile.data)
    _rebase(profile, changes, out.parent)
    changes.pop("description", None)
    head = {"description": description, "extends": _reference(profile.name, out.parent)}
    if "bank" in changes:
        head["bank"] = _reference(changes.pop("bank"), out.parent)
    for costs in (changes.get(section) or {} for section in ("target_costs", "join_costs")):
        costs |= {name: own["weight"] for name, own in costs.items() if own and own.keys() == {"weight"}}
    return yaml.safe_dump(head | changes, allow_unicode=True, sort_keys=False)
