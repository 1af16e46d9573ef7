"""A component's options: its dataclass fields, checked against their types."""

import dataclasses
import inspect
import math
import types
import typing
import zlib
from pathlib import Path
from typing import Any, Literal

from pinjie.contracts import declared


@dataclasses.dataclass(frozen=True)
class Option:
    """One field of a component."""

    name: str
    type: Any
    default: Any  # dataclasses.MISSING if it is required
    help: str  # from the field's `metadata={"help": ...}`


def options_of(component: type) -> dict[str, Option]:
    """The options that a component's class takes."""
    if not dataclasses.is_dataclass(component):
        return {}
    hints = typing.get_type_hints(component)
    return {
        f.name: Option(
            f.name,
            hints[f.name],
            f.default if f.default_factory is dataclasses.MISSING else f.default_factory(),
            f.metadata.get("help", ""),
        )
        for f in dataclasses.fields(component)
        if f.init
    }


def help_of(component: Any) -> str:
    """A component's docstring."""
    return inspect.getdoc(component) or ""


def describe(kind: Any) -> str:
    """A type in words, for messages."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is Literal:
        return "one of " + ", ".join(map(str, arguments))
    if origin in (typing.Union, types.UnionType):
        return " or ".join(describe(a) for a in arguments if a is not types.NoneType)
    words = {bool: "true or false", int: "a whole number", float: "a number", str: "text", Path: "a path"}
    return {**words, list: "a list", tuple: "a list", dict: "a mapping"}.get(origin or kind, str(kind))


def convert(value: Any, kind: Any, folder: Path) -> Any:
    """A value from YAML as `kind`, with paths taken from `folder`. Raises TypeError if it is not one."""
    origin, arguments = typing.get_origin(kind) or kind, typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        for member in arguments:
            try:
                return convert(value, member, folder)
            except TypeError:
                continue
    elif origin is Literal:
        if value in arguments:
            return value
    elif origin is float:
        if type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value):
            return float(value)
    elif origin is Path:
        if isinstance(value, str | Path):
            return folder / Path(value).expanduser()
    elif origin in (list, tuple) and isinstance(value, list | tuple):
        fixed = origin is tuple and arguments and arguments[-1] is not ...
        kinds = arguments if fixed else (arguments[:1] or (Any,)) * len(value)
        if len(kinds) == len(value):
            return origin(convert(item, k, folder) for item, k in zip(value, kinds, strict=True))
    elif origin is dict and isinstance(value, dict):
        return {key: convert(item, arguments[1] if arguments else Any, folder) for key, item in value.items()}
    elif origin is Any or type(value) is origin:
        return value
    raise TypeError(describe(kind))


def fingerprint(component: Any) -> str:
    """Changes with a component's class, version and options, and with the files that its options name."""
    parts = [type(component).__qualname__, declared(component).version]
    for field in dataclasses.fields(component) if dataclasses.is_dataclass(component) else ():
        if field.init:
            value = getattr(component, field.name)
            is_file = isinstance(value, Path) and value.is_file()
            parts.append((field.name, zlib.crc32(value.read_bytes()) if is_file else value))
    return repr(parts)
