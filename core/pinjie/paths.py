"""Where Pinjie keeps what it installs and caches, and how it writes files."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from pinjie.errors import PinjieError

__all__ = ["atomic", "atomic_folder", "cache_dir", "remove", "voices_dir"]

UNFINISHED = ".*." + "[0-9a-f]" * 8 + "*"
"""Matches the temporary names of `atomic` and `atomic_folder`."""


def _home(kind: str) -> Path:
    if home := os.environ.get("PINJIE_HOME"):
        return Path(home, kind)
    import platformdirs

    find = platformdirs.user_cache_path if kind == "cache" else platformdirs.user_data_path
    return find("pinjie", appauthor=False)


def cache_dir() -> Path:
    """For whatever can be computed again. It may not exist yet, and may be read-only."""
    return _home("cache")


def voices_dir() -> Path:
    """Installed voices, a folder each."""
    return _home("data") / "voices"


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write, which replaces `path` only if the block succeeds."""
    if path.is_dir():
        raise PinjieError(f"cannot write {path}: it is a folder")
    if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
        yield path
        return
    real = path.resolve()
    temporary = _beside(real)
    try:
        try:
            temporary.touch()
        except OSError as error:
            raise PinjieError(f"cannot write {path}: {error.strerror}") from error
        yield temporary
        _flush(temporary)
        if real.exists():
            temporary.chmod(real.stat().st_mode & 0o777)
        temporary.replace(real)
    finally:
        remove(temporary)


@contextlib.contextmanager
def atomic_folder(folder: Path) -> Iterator[Path]:
    """Yield an empty, temporary folder to fill, which replaces `folder` only if the block succeeds."""
    temporary = _beside(folder)
    try:
        temporary.mkdir(parents=True)
        yield temporary
        for file in filter(Path.is_file, temporary.rglob("*")):
            _flush(file)
        remove(folder)
        temporary.rename(folder)
    finally:
        remove(temporary)


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.stem[:64]}.{os.urandom(4).hex()}{path.suffix}")


def _flush(path: Path) -> None:
    """Or a power cut could leave a file with its new name and size, and zeros in it."""
    with path.open("r+b") as file:
        os.fsync(file)


def remove(path: Path) -> bool:
    """Delete as much of a file or a folder as can be, and say whether it is gone."""
    with contextlib.suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()
    return not os.path.lexists(path)
