"""A voice's folder: its profile, and how a new bank takes the place of the old."""

import contextlib
import copy
import ctypes
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import filelock
import yaml

from pinjie import PinjieError
from pinjie.paths import atomic, remove
from pinjie.profile import Profile, load_profile, locate, parse_yaml, voices
from pinjie.textfile import read_text

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2  # Linux
_RENAME_SWAP = 2  # macOS
_STAGING, _LOCK = ".building", ".lock"
_HEADER = "# Yours to edit: a rebuild keeps your changes. To keep a unit out: ban: [recording@seconds]\n"


def _is_ours(folder: Path) -> bool:
    """Whether a build may write here: the folder is empty, or a voice, or a build was stopped in it."""
    if (folder / _STAGING).is_dir() or all(path.name.startswith(".") for path in folder.iterdir()):
        return True
    if (folder / "bank").exists():
        parts = ("manifest.json", "recordings.json", "labels.npy")
        return sum((folder / "bank" / name).is_file() for name in parts) >= 2
    return (folder / "voice.yaml").is_file() and _HEADER.encode() in (folder / "voice.yaml").read_bytes()


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty, hidden place inside a voice's folder, for one build at a time. A failure leaves all as it was."""
    if folder.exists() and not (folder.is_dir() and _is_ours(folder)):
        raise PinjieError(f"{folder} exists and is not a built voice. Choose a new or empty folder.")
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with _locked(folder):
            _tidy(folder)
            try:
                (folder / _STAGING).mkdir()
                yield folder / _STAGING
            finally:
                _tidy(folder)
    finally:
        with contextlib.suppress(OSError):
            for path in created:
                path.rmdir()


def _tidy(folder: Path) -> None:
    """Delete what a build has left. If it ended between two renames, the old bank comes back."""
    if (old := folder / _STAGING / "old").is_dir() and not (folder / "bank").exists():
        old.rename(folder / "bank")
    for leftover in (folder / _STAGING, *folder.glob(".voice.*.yaml"), *folder.glob(".report.*.txt")):
        remove(leftover)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(filelock.FileLock(folder / _LOCK, timeout=0))
        except filelock.Timeout as error:
            raise PinjieError(f"another build is writing {folder}") from error
        except (OSError, NotImplementedError):  # the file system has no locks
            pass
        held.callback(remove, folder / _LOCK)
        yield


def _exchange(a: Path, b: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    first, second = os.fsencode(a), os.fsencode(b)
    with contextlib.suppress(AttributeError, OSError):
        if sys.platform == "linux":
            return ctypes.CDLL(None).renameat2(_AT_FDCWD, first, _AT_FDCWD, second, _RENAME_EXCHANGE) == 0
        if sys.platform == "darwin":
            return ctypes.CDLL(None).renamex_np(first, second, _RENAME_SWAP) == 0
    return False


def publish(folder: Path, bank: Path, texts: dict[str, str]) -> None:
    """Put a finished bank from the staging place into the voice, and write the files beside it."""
    target = folder / "bank"
    if not (target.exists() and _exchange(bank, target)):
        if target.exists():
            target.rename(bank.with_name("old"))
        bank.rename(target)
    for name, text in texts.items():
        with atomic(folder / name) as temporary:
            temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def profile_for(folder: Path, voice: str | None, overrides: Sequence[str], lexicon: str | None) -> tuple[Profile, str]:
    """The profile to build with, and the text of voice.yaml: what it holds already, with these options on top."""
    path = folder / "voice.yaml"
    if voice is not None and path.is_file() and locate(voice, Path()).resolve() == path.resolve():
        voice = None
    profile = load_profile(voice or (path if path.is_file() else "default"), overrides=overrides, lexicon=lexicon)
    text = read_text(path) if path.is_file() else _HEADER
    before = parse_yaml(text, str(path))[0] or {}
    data = copy.deepcopy(before)
    if voice is not None or not before:
        data["extends"] = _portable(voice or "default", folder)
    data["bank"] = "./bank"
    for override in overrides:
        key, _, value = override.partition("=")
        if key.strip() != "bank":
            _assign(data, key.strip().split("."), parse_yaml(value, f"--set {key}")[0], folder)
    if lexicon is not None:
        _assign(data, ["frontend", "g2p", "lexicon"], lexicon, folder)
    text = _rewritten(text, before, data)
    if before and voice is not None:  # the user's edits now lie over another profile
        (draft := folder / ".voice.draft.yaml").write_text(text, encoding="utf-8")
        try:
            profile = load_profile(draft)
        finally:
            draft.unlink()
    return profile, text


def _portable(name: str, folder: Path) -> str:
    """A name or path that holds from the voice's folder, wherever that is moved."""
    if name in voices():
        return name
    path, home = Path(name).expanduser().resolve(), folder.resolve()
    return f"./{path.relative_to(home).as_posix()}" if path.is_relative_to(home) else str(path)


def _assign(data: dict[str, Any], keys: list[str], value: Any, folder: Path, above: tuple[str, ...] = ()) -> None:
    """Merge one --set into a profile's file, as loading would merge it."""
    key, *rest = keys
    if rest or (isinstance(value, dict) and value):
        old = data.get(key)
        if not isinstance(old, dict):
            data[key] = {} if old is None else {"use" if isinstance(old, str) else "weight": old}
        for inner, each in [(rest, value)] if rest else [([k], v) for k, v in value.items()]:
            _assign(data[key], inner, each, folder, (*above, key))
    elif isinstance(data.get(key), dict) and type(value) in (int, float):
        data[key]["weight"] = value
    elif not (isinstance(data.get(key), dict) and value is not None and value in ({}, data[key].get("use"))):
        is_option = key != "use" and len(above) > (1 if above[:1] in (("frontend",), ("build",)) else 0)
        is_file = is_option and isinstance(value, str) and os.path.isfile(os.path.expanduser(value))
        data[key] = _portable(os.path.join(".", os.path.expanduser(value)), folder) if is_file else value


def _rewritten(text: str, before: dict[str, Any], data: dict[str, Any]) -> str:
    """The text with only the top-level keys that changed written anew, so that comments elsewhere stay."""

    def dump(mapping: dict[str, Any]) -> str:
        return yaml.safe_dump(mapping, allow_unicode=True, sort_keys=False) if mapping else ""

    changed = {key: value for key, value in data.items() if key not in before or before[key] != value}
    if not changed:
        return text
    lines = (text if text.endswith("\n") else text + "\n").splitlines(keepends=True)
    root = yaml.compose(text, yaml.SafeLoader)
    keys = [key for key, _ in root.value] if isinstance(root, yaml.MappingNode) else []
    end = len(lines)
    for key in reversed(keys):
        start = key.start_mark.line
        if key.value in changed:
            comments = [line for line in lines[start:end] if line.lstrip().startswith("#")]
            lines[start:end] = [dump({key.value: changed.pop(key.value)}), *comments]
        end = start
    result = "".join(lines) + dump(changed)
    with contextlib.suppress(PinjieError):
        if parse_yaml(result, "voice.yaml")[0] == data:
            return result
    return _HEADER + dump(data)  # it was written in flow style, or with aliases
