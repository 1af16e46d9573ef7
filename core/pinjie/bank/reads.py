"""What a cached value has read, in a form that a later run can check without computing anything."""

import contextlib
import functools
import importlib.util
import sys
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pinjie.contracts import declared
from pinjie.errors import PinjieError
from pinjie.profile.options import fingerprint
from pinjie.registry import registry

BAN = "ban"


class Read(NamedTuple):
    """One thing that a value depends on, and how it stood."""

    kind: str  # "feature", "file", "module" or BAN
    subject: str  # the feature's name, the file's path or the module's name
    state: str


def of_feature(name: str, options: Mapping[str, Any]) -> set[Read]:
    """A registered feature, and the files that it was given. Other options are part of the reader's own code."""
    files = (str(value.absolute()) for value in options.values() if isinstance(value, Path))
    return {now("feature", name), *(now("file", path) for path in files)}


def of_function(compute: Callable[..., Any]) -> set[Read]:
    """The result of `bank.cached`. Only running its caller gives its key, so its source file stands for that."""
    while isinstance(compute, functools.partial):
        compute = compute.func
    return {now("module", getattr(compute, "__module__", None) or "")}


def now(kind: str, subject: str) -> Read:
    """How a feature, file or module stands at present."""
    if kind == "feature":
        return Read(kind, subject, _feature_state(subject))
    return Read(kind, subject, _checksum(_source_file(subject) if kind == "module" else Path(subject)))


def _feature_state(name: str) -> str:
    try:
        factory = registry().get("feature", name)
    except PinjieError:
        return "absent"
    try:
        return fingerprint(factory())
    except (TypeError, ValueError):  # it needs options
        return repr([getattr(factory, "__qualname__", ""), declared(factory).version])


def _source_file(module: str) -> Path | None:
    """Found without importing anything, since the name may come from a bank."""
    if file := getattr(sys.modules.get(module), "__file__", None):
        return Path(file)
    package, *inner = module.split(".")
    with contextlib.suppress(ImportError, ValueError):
        if (spec := importlib.util.find_spec(package)) and spec.origin:
            if not inner:
                return Path(spec.origin)
            stem = Path(spec.origin).parent.joinpath(*inner)
            return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    return None


def _checksum(path: Path | None) -> str:
    with contextlib.suppress(OSError, ValueError):
        if path is not None and path.is_file():
            return f"{zlib.crc32(path.read_bytes()):08x}"
    return "absent"
