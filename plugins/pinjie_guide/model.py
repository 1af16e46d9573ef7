"""A guide, and the file that holds it. docs/reference/formats.md describes the file."""

import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pinjie import PinjieError
from pinjie.frames import ENVELOPE_HZ
from pinjie.paths import atomic
from pinjie_guide import network
from pinjie_guide.network import Weights

FORMAT = "pinjie-guide"
VERSION = 1
NAME = "guide"
"""Among a bank's models."""
FILE = f"{NAME}.npz"


@dataclass(frozen=True)
class Guide:
    """The network's weights, and what is measured on its speaker."""

    weights: Weights
    mean_db: np.ndarray  # (96,): the network's envelopes count from this
    phase: np.ndarray  # (harmonics,) radians: the usual glottal pulse
    syllable_s: float  # how long it makes a syllable of plain prose, on average
    bank: str  # the id of the one bank that it fits

    def save(self, path: Path) -> None:
        """Weights are stored with 16 bits. The same guide gives the same bytes."""
        arrays = {
            "format": np.array(FORMAT),
            "version": np.array(VERSION),
            "bank": np.array(self.bank),
            "syllable_s": np.array(self.syllable_s),
            "mean_db": self.mean_db.astype(np.float32),
            "phase": self.phase.astype(np.float32),
            **{name: weight.astype(np.float16) for name, weight in self.weights.items()},
        }
        with atomic(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as file:  # which carries no date
                    np.lib.format.write_array(file, array, allow_pickle=False)


def load(path: Path) -> Guide:
    """Read a guide. Raises PinjieError if the file is none."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
            if str(stored["format"]) != FORMAT:
                raise ValueError(f"it is a {stored['format']} file")
            if (version := int(stored["version"])) > VERSION:
                raise PinjieError(
                    f"the guide {path} has format version {version}, newer than this Pinjie reads. Upgrade Pinjie."
                )
            shapes = {**network.shapes(), "mean_db": ENVELOPE_HZ.shape, "phase": (stored["phase"].size,)}
            arrays = {name: _checked(stored[name], name, shape) for name, shape in shapes.items()}
            if not 0 < (syllable_s := float(stored["syllable_s"])) < 10:
                raise ValueError("syllable_s is no length of a syllable")
            mean_db, phase = arrays.pop("mean_db"), arrays.pop("phase")
            return Guide(arrays, mean_db, phase, syllable_s, str(stored["bank"]))
    except OSError as error:
        raise PinjieError(f"cannot read the guide {path}: {error.strerror or error}") from error
    except (ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error) as error:
        reason = " ".join(str(error.args[0] if error.args else error).split())
        raise PinjieError(f"{path} is damaged, or is not a guide ({reason}). Build or train it again.") from error


def _checked(array: np.ndarray, name: str, shape: tuple[int, ...]) -> np.ndarray:
    array = array.astype(np.float32)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"{name} is not {' by '.join(map(str, shape))} finite numbers")
    return array
