"""Analyses each recording once, and keeps the result in the cache under a digest of the file's contents.

Workers get bytes and return arrays, so a cluster needs no shared file system.
"""

import contextlib
import functools
import hashlib
import tempfile
import time
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import pinjie.signal
from pinjie import PinjieError, caching
from pinjie.bank import FULL_SCALE, track_key
from pinjie.parallel import run
from pinjie.paths import atomic, cache_dir, remove
from pinjie.progress import progress
from pinjie_corpus.audio import decoding
from pinjie_corpus.building import cleaning
from pinjie_corpus.building.cleaning import Speaker

COMMON_TRACKS = ("mfcc", "loudness", "hnm")
"""Every bank with audio gets these. Their frames depend only on the sound nearby, so blocks can be analysed apart."""

_SURVEYED = 80  # recordings from which the speaker's range is found
_MAX_BYTES = 1 << 30  # more than 10 minutes of 32-bit stereo at 192 kHz
_SAME_SPEAKER = 0.15  # how far the survey may move before everything is analysed again
_KEPT_UNUSED_S = 24 * 3600  # another build of the same folder may be using what this one does not

Arrays = dict[str, np.ndarray]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()[:24]


def _code(*modules: str) -> str:
    """Changes when the code of an analysis does."""
    paths = [
        Path(cleaning.__file__),
        Path(decoding.__file__),
        *(Path(pinjie.signal.__file__).with_name(f"{name}.py") for name in modules),
    ]
    return _digest([path.read_bytes() for path in paths if path.is_file()])


def _analyse(name: str, feature: Any, rate: int, clip: Arrays) -> np.ndarray:
    samples, f0 = clip["samples"] * np.float32(1 / FULL_SCALE), clip["f0"]
    if name not in COMMON_TRACKS:
        return feature.analyse(samples, rate, f0)
    return cleaning.in_blocks(lambda part, frames: feature.analyse(samples[part], rate, f0[frames]), len(f0), rate)


class Analyses:
    """The cleaned recordings of one corpus, and their tracks. Each is known by the key that `clean` gives."""

    speaker: Speaker

    def __init__(self, corpus: Path) -> None:
        self.analysed = 0
        """How many recordings were not in the cache."""
        self._used: set[str] = set()
        self._folder = cache_dir() / "corpora" / _digest(str(corpus.resolve()))
        try:
            with caching.writing(self._folder.parent):
                caching.tie(self._folder, corpus)
        except (OSError, PinjieError):
            self._temporary = tempfile.TemporaryDirectory(prefix="pinjie-")
            self._folder = Path(self._temporary.name)

    def clean(self, paths: Sequence[Path]) -> list[tuple[str, Arrays]]:
        """For each file, its key and all that `cleaning.clean` gives but the samples."""
        contents, found = {}, {}
        for path in progress(paths, "Reading"):
            try:
                if not path.is_file() or path.stat().st_size > _MAX_BYTES:
                    reason = "it is short but over 1 GB: save its sound alone" if path.is_file() else "it is not a file"
                    raise OSError(0, reason)
                with path.open("rb") as file:
                    contents[path] = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                found[str(path)] = {"problem": np.array(error.strerror)}
        self.speaker = self._survey({digest: path for path, digest in contents.items()})
        code = _code("__init__", "cepstra", "f0", "filters")
        keys = {path: _digest(digest, self.speaker, code) for path, digest in contents.items()}
        missing = {}
        for path, key in keys.items():
            if (arrays := self._load(key)) is None:
                missing[key] = path
            else:
                arrays.pop("samples", None)
                found[key] = arrays
        work = functools.partial(cleaning.clean, speaker=self.speaker)
        results = run(work, (path.read_bytes() for path in missing.values()), "Cleaning", len(missing))
        for key, arrays in zip(missing, results, strict=True):
            self._save(key, arrays)
            arrays.pop("samples", None)
            found[key] = arrays
        self.analysed = len(missing)
        return [(key := keys.get(path, str(path)), found[key]) for path in paths]

    @contextlib.contextmanager
    def scratch(self) -> Iterator[Path]:
        """A temporary folder beside the analyses: the system's own may be held in memory."""
        with tempfile.TemporaryDirectory(prefix="clips-", dir=self._folder) as folder:
            yield Path(folder)

    def clip(self, key: str) -> Arrays:
        """A cleaned recording's `samples` and `f0`."""
        with np.load(self._folder / f"{key}.npz") as file:
            return {"samples": file["samples"], "f0": file["f0"]}

    def track(self, keys: Sequence[str], name: str, feature: Any) -> Iterator[np.ndarray]:
        """A feature's track for each recording. What is missing is analysed at once, and the result is read lazily."""
        code = _code("__init__", "cepstra", "f0", "filters", "harmonic"), track_key(name, feature)
        places = {key: _digest(key, code) for key in keys}
        missing = [key for key, place in places.items() if self._load(place) is None]
        work = functools.partial(_analyse, name, feature, self.speaker.rate)
        for key, track in zip(
            missing, run(work, map(self.clip, missing), f"Analysing {name}", len(missing)), strict=True
        ):
            self._save(places[key], {"track": track})
        return (self._read(places[key])["track"] for key in keys)

    def prune(self) -> None:
        """Delete what earlier builds left for files that have changed or gone."""
        for path in self._folder.iterdir():
            with contextlib.suppress(OSError):
                if path.stem not in self._used and path.stat().st_mtime < time.time() - _KEPT_UNUSED_S:
                    remove(path)

    def _survey(self, files: dict[str, Path]) -> Speaker:
        """The settings of the last build stand while they fit, so that new recordings do not outdate the old."""
        chosen = (files[digest].read_bytes() for digest in sorted(files)[:_SURVEYED])
        speaker = cleaning.describe_speaker(list(map(cleaning.sample_pitch, chosen)))
        key = _digest("speaker", _code("f0"))
        if (saved := self._load(key)) is not None:
            before = Speaker(*saved["speaker"].tolist())
            if np.allclose(before, speaker, rtol=_SAME_SPEAKER):
                return before
        self._save(key, {"speaker": np.array(speaker)})
        return speaker

    def _read(self, key: str) -> Arrays:
        with (self._folder / f"{key}.npz").open("rb") as file, np.load(file) as arrays:
            return dict(arrays)

    def _load(self, key: str) -> Arrays | None:
        self._used.add(key)
        try:
            return self._read(key)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            return None

    def _save(self, key: str, arrays: dict[str, Any]) -> None:
        with atomic(self._folder / f"{key}.npz") as temporary:
            np.savez(temporary, **arrays)
