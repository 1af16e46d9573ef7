"""Profiles: which component plays each part, with which options."""

import copy
import dataclasses
import functools
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from pinjie.aliases import PROFILE_KEYS
from pinjie.errors import PinjieError, did_you_mean
from pinjie.profile import yamlfile
from pinjie.profile.named import locate, voices
from pinjie.profile.options import convert, options_of
from pinjie.profile.yamlfile import Keys
from pinjie.registry import registry
from pinjie.traits import Traits, holds, read_models, read_traits

VERSION = 1
MAX_EXTENDS = 16

STAGES = ("normaliser", "segmenter", "g2p", "boundaries", "sandhi")
# Where a profile names one component, and of which kind.
_SINGLE: dict[Keys, str] = {
    **{("frontend", stage): stage for stage in STAGES},
    **{(part,): part for part in ("prosody", "units", "search", "vocoder")},
    ("build", "reader"): "corpus-reader",
    ("build", "aligner"): "aligner",
}
# Where it names any number of them.
_SEVERAL = {
    "target_costs": "target-cost",
    "join_costs": "join-cost",
    "constraints": "constraint",
    "transforms": "transform",
}
_WEIGHTED = ("target_costs", "join_costs")
_DECIDE_CONDITIONS = ("bank", "models", "when")  # so no section of `when` may have them
_SETTINGS = ("version", "description", "extends", "ban", "speed", "pitch", "timbre", "volume", "pauses", "dialogue")
_TOP = (*_SETTINGS, *_DECIDE_CONDITIONS, *_SEVERAL, *(keys[0] for keys in _SINGLE))
_PAUSES = [("pauses", name) for name in ("comma", "sentence", "paragraph", "heading", "scene", "lead")]

_G2P = ("frontend", "g2p")
_FALLBACK_OPTIONS: tuple[str, ...] = ("lexicon", "region")

Overrides = Iterable[str] | Mapping[str, Any]


class _Origin(NamedTuple):
    place: str  # "voice.yaml:12"
    folder: Path  # what relative paths start from


class _Layer(NamedTuple):
    """One file, or one `--set`."""

    keys: dict[str, Any]
    source: str
    folder: Path
    lines: dict[Keys, int]

    def place(self, keys: Keys) -> str:
        line = self.lines.get(keys) or self.lines.get(keys[:-1])
        return f"{self.source}:{line}" if line else self.source

    def without_aliases(self) -> "_Layer":
        keys, lines = dict(self.keys), dict(self.lines)
        for old, (section, name) in PROFILE_KEYS.items():
            if old in keys and isinstance(others := keys.get(section) or {}, dict):
                keys[section] = others | {name: keys.pop(old)}
                lines |= {(section, name, *path[1:]): line for path, line in self.lines.items() if path[:1] == (old,)}
        return self._replace(keys=keys, lines=lines)


class Profile:
    """A profile with all that it extends merged in. Make one with `load_profile`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.data: dict[str, Any] = {}
        """The merged keys, with every short form written out."""
        self._origins: dict[Keys, _Origin] = {(): _Origin(name, Path())}
        self._layers: list[_Layer] = []
        self._files: set[Path] = set()  # each is merged once, however many extend it
        self._examined: set[tuple[Keys, str]] = set()
        self._bank_is: tuple[Traits, set[str]] = Traits(), set()  # and its models: what `when` was merged for

    def with_overrides(self, overrides: Overrides) -> "Profile":
        """A copy with `--set` applied: "join_costs.spectral=2", or a mapping from such keys to values."""
        changed = copy.deepcopy(self)
        pairs = overrides.items() if isinstance(overrides, Mapping) else map(_assignment, overrides)
        for key, value in pairs:
            for part in reversed(key.split(".")):
                value = {part: value}
            changed._add(_Layer(value, f"--set {key}", Path(), {}))
        changed._follow_the_bank()
        return changed

    def component(self, *keys: str) -> Any:
        """The one component at these keys, such as ("frontend", "g2p"), with its options checked."""
        settings = self.data
        for key in keys:
            settings = settings.get(key, {})
        if "use" not in settings:
            self.fail(keys, f'the profile names no {".".join(keys)}. Name one, or add "extends: default".')
        options = {key: value for key, value in settings.items() if key != "use"}
        name, named_at = str(settings["use"]), (*keys, "use")
        if keys == _G2P and "lexicon" not in (own := options_of(self._class("g2p", name, named_at))):
            shared = {key: options.pop(key) for key in _FALLBACK_OPTIONS if key in options and key not in own}
            completed = self._build("g2p", "fallback", shared, keys, named_at)
            completed.first = self._build("g2p", name, options, keys, named_at)
            return completed
        return self._build(_SINGLE[keys], name, options, keys, named_at)

    def components(self, section: str) -> dict[str, Any]:
        """The components of a section such as "join_costs", by name."""
        built = {}
        for name, settings in self.data.get(section, {}).items():
            options = {key: value for key, value in settings.items() if key != "weight" or section not in _WEIGHTED}
            built[name] = self._build(_SEVERAL[section], name, options, (section, name), (section, name))
        return built

    def parts(self) -> Iterator[tuple[Keys, str, str, dict[str, Any]]]:
        """Each component's keys, kind and name, and the options that it is given, with their paths in full."""
        several = {(key, name): kind for key, kind in _SEVERAL.items() for name in self.data.get(key, {})}
        for keys, kind in (_SINGLE | several).items():
            settings = functools.reduce(lambda above, key: above.get(key, {}), keys, self.data)
            if name := keys[-1] if keys in several else settings.get("use"):
                types = {key: option.type for key, option in options_of(self._class(kind, name, keys)).items()}
                types = ({"lexicon": Path} if keys == _G2P else {}) | types
                given = (key for key in settings if key in types)
                yield keys, kind, name, {key: self._convert(settings[key], types[key], (*keys, key)) for key in given}

    def weight(self, section: str, name: str) -> float:
        """The weight of one cost."""
        weight = self._convert(self.data[section][name].get("weight", 1), float, (section, name, "weight"))
        if weight < 0:
            self.fail((section, name, "weight"), f'the weight of "{name}" must not be negative')
        return weight

    def bank_folder(self) -> Path:
        """Where the profile's bank is."""
        profile = self
        for _ in range(MAX_EXTENDS):
            name = profile.data.get("bank")
            if not isinstance(name, str | Path):
                profile.fail(("bank",), 'the profile names no bank. Name one, or add "extends: default".')
            try:
                path = locate(name, profile._origin(("bank",)).folder, "bank")
            except PinjieError as error:
                profile.fail(("bank",), str(error))
            if path.is_dir():
                return path
            profile = Profile(str(path))
            profile._include(path)
        self.fail(("bank",), "the bank is a profile that leads back to itself")

    def dialogue(self) -> Path | None:
        """The profile or bank of the voice for quoted speech, if there is one."""
        if (name := self.data.get("dialogue")) is None:
            return None
        if not isinstance(name, str | Path):
            self.fail(("dialogue",), "dialogue must be a voice's name, file or folder")
        try:
            return locate(name, self._origin(("dialogue",)).folder)
        except PinjieError as error:
            self.fail(("dialogue",), str(error))

    def _with_dialogue(self, voice: str | Path) -> "Profile":
        changed = copy.deepcopy(self)
        changed._add(_Layer({"dialogue": voice}, "--dialogue", Path(), {}))
        return changed

    def models(self) -> dict[str, Path | bool]:
        """By name: a file in place of the bank's own model, or False for none."""
        wanted = self.data.get("models", {})
        return {name: self._convert(value, bool | Path, ("models", name)) for name, value in wanted.items()}

    def guide(self) -> Path | bool:
        """An alias of `models().get("guide", True)`."""
        return self.models().get("guide", True)

    def lexicon(self) -> Path | None:
        """The user's lexicon, if the profile names one."""
        name = self.data.get("frontend", {}).get("g2p", {}).get("lexicon")
        return None if name is None else self._convert(name, Path, ("frontend", "g2p", "lexicon"))

    def banned(self) -> list[str]:
        """The units and recordings that must not be selected."""
        names = self.data.get("ban", [])
        return [str(name) for name in (names if isinstance(names, list) else [names])]

    def fail(self, keys: Keys, message: str) -> NoReturn:
        """Raise the message, with the file and line where these keys were set."""
        raise PinjieError(f"{self._origin(keys).place}: {message}")

    def _origin(self, keys: Keys) -> _Origin:
        return next(self._origins[keys[:n]] for n in range(len(keys), -1, -1) if keys[:n] in self._origins)

    def _fresh_settings(self) -> Iterator[tuple[Keys, str]]:
        """The keys and place of each setting of a component that is the user's own, once."""
        shipped = {path.parent for path in voices().values() if path.is_file()}
        for keys, origin in self._origins.items():
            if len(keys) > 1 and origin.folder not in shipped and (keys, origin.place) not in self._examined:
                self._examined.add((keys, origin.place))
                value: Any = self.data
                for key in keys:
                    value = value.get(key) if isinstance(value, dict) else None
                if value is not None and not (isinstance(value, dict) and value):
                    yield keys, origin.place

    def _convert(self, value: Any, kind: Any, keys: Keys) -> Any:
        try:
            return convert(value, kind, self._origin(keys).folder)
        except TypeError as wanted:
            self.fail(keys, f"{'.'.join(keys)} must be {wanted}, not {value!r:.60}")

    def _number(self, keys: Keys, low: float, high: float) -> float:
        value = self._convert(functools.reduce(dict.__getitem__, keys, self.data), float, keys)
        if not low <= value <= high:
            self.fail(keys, f"{'.'.join(keys)} must be from {low:g} to {high:g}, not {value:g}")
        return value

    def _class(self, kind: str, name: str, named_at: Keys) -> Any:
        try:
            return registry().get(kind, name)
        except PinjieError as error:
            self.fail(named_at, str(error))

    def _build(self, kind: str, name: str, given: dict[str, Any], keys: Keys, named_at: Keys) -> Any:
        component = self._class(kind, name, named_at)
        known = options_of(component)
        for key in given.keys() - known.keys():
            hint = did_you_mean(str(key), known) or f" Its options: {', '.join(known) or 'none'}."
            self.fail((*keys, key), f'"{name}" has no option "{key}".{hint}')
        for key, option in known.items():
            if option.default is dataclasses.MISSING and key not in given:
                self.fail(keys, f'"{name}" needs the option "{key}"')
        options = {key: self._convert(value, known[key].type, (*keys, key)) for key, value in given.items()}
        try:
            return component(**options)
        except ValueError as error:
            self.fail(keys, f'"{name}": {error}')

    def _add(self, layer: _Layer) -> None:
        """Merge a layer's keys, then each of its sections under `when` whose condition the bank meets."""
        self._layers.append(layer)
        layer = layer.without_aliases()
        sections = layer.keys.pop("when", None) or {}
        self._merge(layer)
        if not isinstance(sections, dict):
            raise PinjieError(f'{layer.place(("when",))}: when must be a mapping from conditions, such as "connected"')
        for condition, keys in sections.items():
            above = ("when", condition)
            lines = {path[2:]: line for path, line in layer.lines.items() if path[:2] == above}
            try:
                section = layer._replace(keys=convert(keys or {}, dict, layer.folder), lines=lines).without_aliases()
                if misplaced := section.keys.keys() & _DECIDE_CONDITIONS:
                    raise ValueError(f'"{min(misplaced)}" cannot depend on a condition')
                is_met = holds(str(condition), *self._bank_is)
            except TypeError:
                raise PinjieError(f'{layer.place(above)}: "{condition}" must be a mapping of components') from None
            except ValueError as error:
                raise PinjieError(f"{layer.place(above)}: {error}") from error
            if is_met:
                self._merge(section)

    def _follow_the_bank(self) -> None:
        """Merge the layers again if the bank is not what they were merged for."""
        wanted = self.models()
        try:
            folder = self.bank_folder()
            models = set(read_models(folder, wanted))
            bank_is = read_traits(folder, models), models
        except PinjieError:  # reading text and building need no bank; speaking will report it
            bank_is = Traits(), set()
        if bank_is != self._bank_is:
            layers, self._layers, self.data, self._bank_is = self._layers, [], {}, bank_is
            for layer in layers:
                self._add(layer)

    def _merge(self, layer: _Layer) -> None:
        def merge(into: dict[str, Any], new: dict[str, Any], above: Keys) -> None:
            for key, value in new.items():
                keys = (*above, key)
                self._origins[keys] = _Origin(layer.place(keys), layer.folder)
                value = self._written_out(keys, value)
                if value is None:
                    into.pop(key, None)
                elif isinstance(value, dict):
                    old, value = into.get(key), dict(value)
                    inherits = not (keys in _SINGLE or (not above and key in _SEVERAL)) or self._convert(
                        value.pop("inherit", True), bool, (*keys, "inherit")
                    )
                    # The options of a component do not pass to the one that replaces it, but for a lexicon.
                    replaced = keys in _SINGLE and old and value.get("use") not in (None, old.get("use"))
                    if not isinstance(old, dict) or replaced or not inherits:
                        has_lexicon = keys == _G2P and inherits and old and "lexicon" in old
                        into[key] = {"lexicon": into[key]["lexicon"]} if has_lexicon else {}
                    merge(into[key], value, keys)
                else:
                    into[key] = value

        merge(self.data, layer.keys, ())

    def _written_out(self, keys: Keys, value: Any) -> Any:
        """Check one key of a layer, and expand its short form."""
        *above, key = keys
        allowed = [k[1] for k in (*_SINGLE, *_PAUSES) if list(k[:-1]) == above] if len(above) == 1 else ()
        allowed = allowed if above else [k for k in _TOP if k != "extends"]
        if allowed and key not in allowed:
            hint = did_you_mean(key, allowed if above else _TOP)
            self.fail(keys, f'a profile has no key "{".".join(keys)}".{hint}')
        if value is None or isinstance(value, dict):
            return value
        if keys in _SINGLE:
            return {"use": self._convert(value, str, keys)}
        if len(keys) == 2 and keys[0] in _WEIGHTED:
            return {"weight": self._convert(value, float, keys)}
        if keys in (("models",), ("pauses",)) or (len(keys) <= 2 and keys[0] in (*_SEVERAL, "frontend", "build")):
            self.fail(keys, f"{'.'.join(keys)} must be a mapping, such as {{}}, not {value!r:.60}")
        return value

    def _include(self, path: Path, chain: tuple[Path, ...] = ()) -> None:
        if path.resolve() in self._files:
            return
        self._files.add(path.resolve())
        if path.is_dir():  # a bare bank speaks with the default profile
            self._include(locate("default", Path()), chain)
            self._add(_Layer({"bank": path}, str(path), Path(), {}))
            return
        layer, lines = yamlfile.read(path)
        if not isinstance(layer, dict):
            raise PinjieError(f'{path}:1: a profile must be a mapping, such as "extends: default"')
        if (version := layer.pop("version", VERSION)) != VERSION:
            where = f"{path}:{lines['version',]}"
            raise PinjieError(f"{where}: this profile has version {version}; this Pinjie reads {VERSION}. Upgrade it.")
        parents, chain = layer.pop("extends", None), (*chain, path.resolve())
        for parent in parents if isinstance(parents, list) else [] if parents is None else [parents]:
            where = f"{path}:{lines['extends',]}"
            try:
                found = locate(str(parent), path.parent)
            except PinjieError as error:
                raise PinjieError(f"{where}: {error}") from error
            if found.resolve() in chain:
                raise PinjieError(f"{where}: the profile extends itself through {found}")
            if len(chain) > MAX_EXTENDS:
                raise PinjieError(f"{where}: a profile may have at most {MAX_EXTENDS} levels of extends")
            self._include(found, chain)
            layer.setdefault("description", None)  # which is not inherited
        self._add(_Layer(layer, str(path), path.parent, lines))


def _assignment(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise PinjieError(f"--set {text}: write KEY=VALUE, such as join_costs.spectral=2")
    parsed, _ = yamlfile.parse(value, f"--set {key}", under=tuple(key.strip().split(".")))
    return key.strip(), parsed


def load_profile(
    voice: str | Path = "default",
    *,
    bank: str | Path | None = None,
    overrides: Overrides = (),
    lexicon: str | Path | None = None,
) -> Profile:
    """Read a profile by name, file or folder. The keywords are `--bank`, `--set` and `--lexicon`."""
    profile = Profile(str(voice))
    profile._include(locate(voice, Path()))
    if bank is not None:
        profile._add(_Layer({"bank": bank}, "--bank", Path(), {}))
    profile._follow_the_bank()
    if overrides:
        profile = profile.with_overrides(overrides)
    if lexicon is not None:
        profile._add(_Layer({"frontend": {"g2p": {"lexicon": lexicon}}}, "--lexicon", Path(), {}))
    return profile
