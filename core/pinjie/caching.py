"""Keeps the cache folder free of what is no longer of use, and says when it cannot be written."""

import contextlib
import functools
import json
import warnings
from collections.abc import Iterator
from pathlib import Path

from pinjie.errors import PinjieError, PinjieWarning
from pinjie.paths import UNFINISHED, atomic, cache_dir, remove

__all__ = ["tie", "writing"]

_NOTE = "source.json"
_WAIT_S = 120  # after which the other writer is taken to be suspended


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Makes a folder of the cache, for one writer at a time, and deletes what killed writers left unfinished in it.

    A failure to write is raised, after one warning for the whole run.
    """
    from filelock import FileLock

    try:
        folder.mkdir(parents=True, exist_ok=True)
        (lock := folder / "lock").touch()  # or, on Windows, a read-only folder would seem to be locked
        with contextlib.ExitStack() as held:
            with contextlib.suppress(OSError, NotImplementedError):  # some file systems have no locks
                held.enter_context(FileLock(lock, timeout=_WAIT_S))
            for unfinished in folder.glob(UNFINISHED):
                remove(unfinished)
            yield
    except (OSError, PinjieError) as error:
        if isinstance(error, OSError) or isinstance(error.__cause__, OSError):
            _warn_once(cache_dir())
        raise


@functools.cache
def _warn_once(cache: Path) -> None:
    message = f"cannot write to the cache {cache}, so the next run will be as slow. Is it full or read-only?"
    warnings.warn(f"{message} PINJIE_HOME moves it.", PinjieWarning, stacklevel=1)


def tie(folder: Path, source: Path, mark: str = "") -> None:
    """Keep the cache's folder KIND/NAME only while `source` exists, and has the text `mark` in it if one is given."""
    folder.mkdir(exist_ok=True)
    with atomic(folder / _NOTE) as temporary:
        temporary.write_text(json.dumps({"source": str(source.absolute()), "mark": mark}), encoding="utf-8")
    sweep(but=folder)


def sweep(but: Path | None = None) -> None:
    """Delete each folder that has outlived its source. What Windows holds on to is left, with its note, for later."""
    for path in [path for path in cache_dir().glob(f"*/*/{_NOTE}") if path.parent != but]:
        with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
            note = json.loads(path.read_bytes())
            source, mark = Path(note["source"]), note["mark"]
            if not source.exists() or (mark and mark not in source.read_text(encoding="utf-8")):
                is_emptied = [remove(other) for other in path.parent.iterdir() if other != path]
                if all(is_emptied):
                    remove(path.parent)
