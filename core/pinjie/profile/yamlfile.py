"""Reads YAML within the profile limits, and remembers the line of every key."""

import re
from pathlib import Path
from typing import Any

import yaml

from pinjie.errors import PinjieError
from pinjie.textfile import read_text

MAX_BYTES = 1_000_000
MAX_NODES = 100_000
MAX_DEPTH = 32

# These keys hold names and free text, which stay as they were typed: the recording 000010 is not the number 8.
TEXT_KEYS = ("ban", "bank", "description", "dialogue", "extends")

# Slips that make YAML take a line for the rest of the one before, or for one long name, and so blame another line.
_KEY = r"\s*(?:- )?[A-Za-z][A-Za-z0-9_-]+"
_SLIPS = {
    rf"{_KEY} *[：﹕︰]": 'the colon "：" is full-width. Write ": " after the key',
    rf"{_KEY}:[^\s/\\]": "the colon needs a space after it",
    rf"{_KEY} *=": 'write ": " after the key, not "="',
    r" *[\u3000\xa0]+ *[^\s#]": "this line is indented with a full-width or no-break space. Use plain spaces",
    r" *\t\s*[^\s#]": "this line is indented with a tab. Use spaces",
    rf"{_KEY}:[\u3000\xa0]": "the space after the colon is full-width or no-break. Use a plain space",
}
_FULL_WIDTH_SYNTAX = re.compile("[：，｛｝［］【】]")

Keys = tuple[str, ...]


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number and 010 as ten, as YAML 1.2 does."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?\d+(\.\d*)?[eE][-+]?\d+$"), list("-+0123456789")
)
_Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"^[-+]?0[0-9]+$"), list("-+0"))


def _integer(loader: _Loader, node: yaml.ScalarNode) -> int:
    return int(node.value) if re.fullmatch("[-+]?[0-9]+", node.value) else loader.construct_yaml_int(node)


_Loader.add_constructor("tag:yaml.org,2002:int", _integer)


def _slip(line: str) -> str:
    """What is wrong with a line that was meant to start with a key, or ""."""
    return next((cause for pattern, cause in _SLIPS.items() if re.match(pattern, line)), "")


def _explain(error: yaml.MarkedYAMLError, rows: list[str]) -> tuple[int, str]:
    """The line to blame for an error, and the cause. YAML often notices a slip only on a later line."""
    noticed = min(error.problem_mark.line if error.problem_mark else 0, len(rows) - 1)
    for at in range(noticed, -1, -1):
        if cause := _slip(rows[at]):
            return at + 1, cause
    if found := _FULL_WIDTH_SYNTAX.search(rows[noticed].partition("#")[0]):
        return noticed + 1, f'this is not valid YAML, perhaps because "{found[0]}" is full-width'
    return noticed + 1, f"this is not valid YAML: {error.problem}"


def read(path: Path) -> tuple[Any, dict[Keys, int]]:
    """The file's value, and the line of each path of keys in it."""
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise PinjieError(f"{path}: a profile may be at most 1 MB")
    return parse(read_text(path), str(path))


def parse(text: str, name: str, under: Keys = ()) -> tuple[Any, dict[Keys, int]]:
    """As `read`, for text that messages call `name`. With `under`, the text is the value of those keys."""
    rows = text.split("\n")
    lines: dict[Keys, int] = {}
    count = 0

    def check_typing(node: yaml.Node) -> None:
        """Of a bare word that starts its line, where a key is expected."""
        at, column = node.start_mark.line, node.start_mark.column
        starts_line = at < len(rows) and column == len(rows[at]) - len(rows[at].lstrip(" "))
        if starts_line and not under and (cause := _slip(rows[at])):
            raise PinjieError(f"{name}:{at + 1}: {cause}")

    def scalar(node: yaml.ScalarNode, keys: Keys) -> Any:
        if keys and keys[0] in TEXT_KEYS and not node.tag.endswith(":null"):
            return node.value
        check_typing(node)
        return loader.construct_object(node)

    def build(node: yaml.Node, keys: Keys, depth: int) -> Any:
        nonlocal count
        count += 1
        if count > MAX_NODES or depth > MAX_DEPTH:
            raise PinjieError(f"{name}: with its aliases, it has over {MAX_NODES} values or {MAX_DEPTH} levels")
        if isinstance(node, yaml.SequenceNode):
            return [build(item, keys, depth + 1) for item in node.value]
        if isinstance(node, yaml.ScalarNode):
            return scalar(node, keys)
        mapping: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, value in node.value:
            where = f"{name}:{key.start_mark.line + 1}"
            if not isinstance(key, yaml.ScalarNode):
                raise PinjieError(f"{where}: a key must be a name")
            check_typing(key)
            if key.value in mapping:
                raise PinjieError(f'{where}: "{key.value}" is given twice')
            if key.tag.endswith(":merge") and isinstance(value, yaml.MappingNode):
                merged |= build(value, keys, depth + 1)
                continue
            lines[(*keys, key.value)] = key.start_mark.line + 1
            mapping[key.value] = build(value, (*keys, key.value), depth + 1)
        return merged | mapping

    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        return (None if root is None else build(root, under, 0)), lines
    except yaml.MarkedYAMLError as error:
        line, cause = _explain(error, rows)
        raise PinjieError(f"{name}:{line}: {cause}") from error
    except RecursionError as error:
        raise PinjieError(f"{name}: it is nested over {MAX_DEPTH} levels deep") from error
    except (yaml.YAMLError, ValueError) as error:
        raise PinjieError(f"{name}: this is not valid YAML: {str(error).splitlines()[0]}") from error
