"""Finds plugins by their entry points, and components by kind and name."""

import functools
import importlib
import importlib.metadata
import os
import warnings
from dataclasses import dataclass
from typing import Any

import pluggy

from pinjie import hookspecs
from pinjie.contracts import declared
from pinjie.errors import PinjieError, PinjieWarning, did_you_mean

__all__ = ["KINDS", "registry"]

KINDS = {
    "document-reader": "pinjie_document_readers",
    "normaliser": "pinjie_normalisers",
    "segmenter": "pinjie_segmenters",
    "g2p": "pinjie_g2p",
    "boundaries": "pinjie_boundaries",
    "sandhi": "pinjie_sandhi",
    "prosody": "pinjie_prosody",
    "units": "pinjie_units",
    "feature": "pinjie_features",
    "target-cost": "pinjie_target_costs",
    "join-cost": "pinjie_join_costs",
    "constraint": "pinjie_constraints",
    "search": "pinjie_searches",
    "transform": "pinjie_transforms",
    "vocoder": "pinjie_vocoders",
    "writer": "pinjie_writers",
    "recogniser": "pinjie_recognisers",
    "corpus-reader": "pinjie_corpus_readers",
    "aligner": "pinjie_aligners",
    "trainer": "pinjie_trainers",
    "script": "pinjie_scripts",
    "voice": "pinjie_voices",
    "command": "pinjie_commands",
}
"""Each kind of component, and its hook."""


@dataclass(frozen=True)
class Entry:
    """A registered component, which may not be imported yet."""

    plugin: str
    component: Any


class Registry:
    """The components of a set of plugins. `registry()` holds the installed ones."""

    def __init__(self) -> None:
        self.failures: dict[str, str] = {}
        self.disabled: list[str] = []
        self._manager = pluggy.PluginManager("pinjie")
        self._manager.add_hookspecs(hookspecs)
        self._entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}

    def load_entry_points(self) -> None:
        """Add every installed plugin that PINJIE_DISABLE does not name. One that fails is reported and skipped."""
        unwanted = set(os.environ.get("PINJIE_DISABLE", "").replace(",", " ").split())
        points = importlib.metadata.entry_points(group="pinjie")
        # A name stays with whoever registers it first, so the order must not depend on the file system.
        for point in sorted(points, key=lambda p: (not p.value.startswith("pinjie_"), p.name, p.value)):
            if unwanted & {point.name, point.value}:
                self.disabled.append(point.value)
                continue
            try:
                self.add(point.load(), point.value)
            except (Exception, SystemExit) as error:
                self.failures[point.value] = reason = " ".join(f"{type(error).__name__}: {error}".split())
                warnings.warn(f'skipped the plugin "{point.value}": {reason}', PinjieWarning, stacklevel=1)

    def add(self, plugin: object, name: str) -> None:
        """Add a module or object that implements hooks, as its entry point would."""
        found: list[tuple[str, str, Any]] = []
        try:
            self._manager.register(plugin, name)
            self._manager.check_pending()
            for kind, hook in KINDS.items():
                call = getattr(self._manager.hook, hook)
                call(register=lambda name, component, kind=kind: found.append((kind, name, component)))
        finally:
            # Plugins pass through one at a time, so that each name and each failure has a known owner.
            self._manager.unregister(plugin, name)
        for kind, called, component in found:
            if taken := self._entries[kind].get(called):
                message = f'skipped the {kind} "{called}" of {name}: {taken.plugin} has that name'
                warnings.warn(message, PinjieWarning, stacklevel=1)
            else:
                self._entries[kind][called] = Entry(name, component)

    def entries(self, kind: str) -> dict[str, Entry]:
        """The components of one kind, by name."""
        return dict(sorted(self._entries[kind].items()))

    def get(self, kind: str, name: str) -> Any:
        """What was registered under this name, imported if it was given as "module:Class", and with all it requires."""
        words = kind.replace("-", " ")
        entry = self._entries[kind].get(name)
        if entry is None:
            hint = did_you_mean(name, self._entries[kind])
            raise PinjieError(f'no {words} is called "{name}".{hint}{self._absences()} `pinjie plugins` lists them.')
        component = entry.component
        if kind != "voice" and isinstance(component, str):
            module, _, attribute = component.partition(":")
            try:
                component = getattr(importlib.import_module(module), attribute)
            except Exception as error:
                raise PinjieError(f'the {words} "{name}" of {entry.plugin} failed to load: {error!r}') from error
        if missing := self._unmet(declared(component).requires):
            raise PinjieError(f'the {words} "{name}" requires {missing}, which is missing.{self._absences()}')
        return component

    def _unmet(self, requires: object) -> str:
        """The first requirement that is not registered, in words. An older plugin's `requires` may be anything."""
        for each in requires if isinstance(requires, tuple | list) else ():
            match each:
                case (str(kind), str(name), *plugin) if kind in KINDS and name not in self._entries[kind]:
                    owner = f' of the plugin "{plugin[0]}"' if plugin else ""
                    return f'the {kind.replace("-", " ")} "{name}"{owner}'
        return ""

    def _absences(self) -> str:
        reasons = dict.fromkeys(self.disabled, "is disabled by PINJIE_DISABLE")
        reasons |= {plugin: f"failed to load ({why})" for plugin, why in self.failures.items()}
        return "".join(f' The plugin "{plugin}" {reason}.' for plugin, reason in reasons.items())


@functools.cache
def registry() -> Registry:
    """The registry of every installed plugin."""
    installed = Registry()
    installed.load_entry_points()
    return installed
