"""The page's settings as a profile."""

from pathlib import Path
from typing import Any

import yaml

from pinjie.profile import Profile, load_profile, voices
from pinjie.voice import RANGES
from pinjie_server import lexicon


def profile_text(profile: Profile, extends: str, speed: float, has_lexicon: bool, whole_paths: bool) -> str:
    """What makes `profile` out of the voice `extends`: the page's weights and speed, and the server's own flags."""

    def place(name: str | Path) -> str:
        if name in voices():
            return str(name)
        path = Path(name).expanduser().resolve()
        return str(path) if whole_paths else path.name

    keys: dict[str, Any] = {"version": 1, "extends": place(extends)}
    base, bank = load_profile(extends), profile.data["bank"]
    if bank != base.data["bank"]:
        base, keys["bank"] = load_profile(extends, bank=bank), place(bank)
    changes: dict[str, Any] = {"frontend.g2p.lexicon": lexicon.FILE_NAME} if has_lexicon else {}
    if speed != 1:
        slowest, fastest = RANGES["speed"]
        changes["speed"] = min(max(profile.data.get("speed", 1) * speed, slowest), fastest)
    keys |= _difference(profile.with_overrides(changes).data, base.data)
    return yaml.safe_dump(keys, allow_unicode=True, sort_keys=False)


def _difference(new: dict[str, Any], old: dict[str, Any]) -> dict[str, Any]:
    """The keys that turn `old` into `new` when they are merged into it."""
    if new.get("use") != old.get("use"):  # a component does not inherit the options of another
        return new
    changed: dict[str, Any] = dict.fromkeys(key for key in old if key not in new)
    for key, value in new.items():
        if value != old.get(key):
            is_merged = isinstance(value, dict) and isinstance(old.get(key), dict)
            changed[key] = _difference(value, old[key]) if is_merged else value
    return changed
