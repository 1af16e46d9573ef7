"""Arrays on disk that are memory-mapped, never unpickled, and can be computed again."""

import contextlib
import sys
from pathlib import Path
from typing import Any

import numpy as np

from pinjie.paths import atomic, atomic_folder, cache_dir

Arrays = Any
"""An array, or a dict of arrays."""


def map_array(path: Path) -> np.ndarray:
    """Open a .npy file without reading it.

    Windows cannot replace or move a file that is mapped, so there a bank's own are read, and it can be rebuilt in use.
    """
    if sys.platform == "win32" and not path.is_relative_to(cache_dir()):
        with path.open("rb") as file:
            array = np.lib.format.read_array(file)
        array.flags.writeable = False
        return array
    return np.asarray(np.lib.format.open_memmap(path, mode="r"))


def files(stem: Path) -> list[Path]:
    """Those that `save` wrote."""
    return sorted(stem.iterdir()) if stem.is_dir() else [_single(stem)]


def load(stem: Path) -> Arrays | None:
    """What `save` wrote, or None if it is absent or unreadable."""
    with contextlib.suppress(Exception):  # numpy's header parser raises many kinds
        if stem.is_dir():
            names = (stem / "names.txt").read_text(encoding="utf-8").splitlines()
            return {name: map_array(stem / f"{n}.npy") for n, name in enumerate(names)}
        return map_array(_single(stem))
    return None


def save(stem: Path, value: Arrays) -> None:
    """Write atomically: an array to `stem`.npy, a dict to the folder `stem`."""
    if isinstance(value, dict):
        with atomic_folder(stem) as folder:
            for n, array in enumerate(value.values()):
                np.save(folder / f"{n}.npy", array, allow_pickle=False)
            (folder / "names.txt").write_text("\n".join(value), encoding="utf-8")
    else:
        stem.parent.mkdir(parents=True, exist_ok=True)
        with atomic(_single(stem)) as temporary:
            np.save(temporary, value, allow_pickle=False)


def _single(stem: Path) -> Path:
    return stem.with_name(stem.name + ".npy")
