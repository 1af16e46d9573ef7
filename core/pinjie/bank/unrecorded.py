"""Values that Pinjie 0.1 stored, which have no record of their shapes or of what they read."""

import functools
from collections.abc import Callable
from pathlib import Path

from pinjie.bank import arrays, entries, reads
from pinjie.bank.arrays import Arrays
from pinjie.bank.entries import Entry
from pinjie.contracts import Feature
from pinjie.errors import PinjieError
from pinjie.frames import ENVELOPE_HZ
from pinjie.registry import registry

# A build left every feature that it read in the bank. The bundled bank leaves out these two, for their size.
_LEFT_OUT = ("mfcc-b8a548ebd1", "loudness-a915e94778")


def _name(key: str) -> str:
    return key.rpartition("-")[0]


class Unrecorded:
    """The values of that kind in a bank's own folder.

    Any of them may have read any registered feature that lies beside it. A file's name holds a hash of its feature's
    version, so they are all trusted for as long as every one of those features would still be given that name.
    """

    def __init__(self, folder: Path, key_of: Callable[[str, Feature], str], frames: int, units: Callable[[], int]):
        """`key_of` gives the key of a feature, and `units` their number."""
        self._folder, self._key_of, self._frames, self._units = folder, key_of, frames, units

    def load(self, key: str) -> Entry | None:
        """A value that may have read features, or None if it is absent, damaged or perhaps out of date."""
        value = self._arrays(key)
        if value is None or self._assumed_reads is None:
            return None
        return Entry(value, self._assumed_reads)

    def load_track(self, key: str) -> Entry | None:
        """A value that has read nothing but the sound, or None if it is absent or damaged."""
        value = self._arrays(key)
        return None if value is None else Entry(value, frozenset())

    def _arrays(self, key: str) -> Arrays | None:
        if entries.has_record(self._folder, key) or (value := arrays.load(self._folder / key)) is None:
            return None
        if isinstance(value, dict) or _name(key) == "units":  # whose table the bank checks
            return value
        # Only an array along the bank's frames, its units or an envelope can be told from one that does not fit it.
        fits = self._frames in value.shape or value.shape == ENVELOPE_HZ.shape or self._units() in value.shape
        return value if fits and value.dtype.kind in "biuf" else None

    @functools.cached_property
    def _assumed_reads(self) -> frozenset[reads.Read] | None:
        """The features that were there to be read, or None if one has changed."""
        stored = (path.name.removesuffix(".npy") for path in self._folder.iterdir())
        keys = [key for key in stored if "." not in key and not entries.has_record(self._folder, key)]
        registered = {entries.safe_name(name): name for name in registry().entries("feature")}
        found = set()
        for key in (*keys, *_LEFT_OUT):
            if (name := registered.get(_name(key))) is None:
                continue
            try:
                feature = registry().get("feature", name)()
            except (PinjieError, TypeError, ValueError):  # it fails to load, or needs options
                return None
            if self._key_of(name, feature) != key:
                return None
            found.add(reads.now("feature", name))
        return frozenset(found)
