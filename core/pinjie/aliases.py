"""Import paths and profile keys of earlier releases, which lead to where their subjects are now."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "pinjie.audiofile": "pinjie.output.audiofile",
    "pinjie.bankfile": "pinjie.bank.files",
    "pinjie.calibration": "pinjie.selection.scaling",
    "pinjie.catalogue": "pinjie.profile.named",
    "pinjie.chorus": "pinjie.voice.workers",
    "pinjie.frontend": "pinjie.voice.frontend",
    "pinjie.lattice": "pinjie.selection.lattice",
    "pinjie.models.hmm": "pinjie_corpus.hmm",
    "pinjie.models.mixture": "pinjie_ibm.mixture",
    "pinjie.models.recogniser": "pinjie_recognition.whisper",
    "pinjie.options": "pinjie.profile.options",
    "pinjie.output.timings": "pinjie_output.timings",
    "pinjie.phrasing": "pinjie.voice.phrasing",
    "pinjie.speech": "pinjie.voice.speech",
    "pinjie.store": "pinjie.bank.arrays",
    "pinjie.timings": "pinjie_output.timings",
    "pinjie.trellis": "pinjie.selection.trellis",
    "pinjie.unittable": "pinjie.bank.units",
    "pinjie.yamlfile": "pinjie.profile.yamlfile",
    # Names of a module that is now a package.
    "pinjie.profile:MAX_EXTENDS": "pinjie.profile.profile:MAX_EXTENDS",
    "pinjie.profile:Overrides": "pinjie.profile.profile:Overrides",
    "pinjie.profile:STAGES": "pinjie.profile.profile:STAGES",
    "pinjie.profile:VERSION": "pinjie.profile.profile:VERSION",
    "pinjie.voice:Speech": "pinjie.voice.speech:Speech",
    # Names that a plugin now holds.
    "pinjie.testing:check": "pinjie_checks:check",
}
PROFILE_KEYS = {"guide": ("models", "guide"), "with_guide": ("when", "with guide")}


def former_name(package: str, name: str) -> Any:
    """What `package.name` once was, for the package's `__getattr__`."""
    home = MOVED.get(f"{package}:{name}") or MOVED.get(f"{package}.{name}")
    if home is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    module, _, attribute = home.partition(":")
    found = importlib.import_module(module)
    return getattr(found, attribute) if attribute else found


class _Importer:
    """Answers `import` of an old path with the very module that has the new one."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def install() -> None:
    """Let `import` find the old paths. It asks here last, so other imports take no longer."""
    sys.meta_path.append(_Importer())
