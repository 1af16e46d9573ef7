"""A bank: a speaker's recordings, cut into units, and whatever has been measured on them."""

import functools
import zlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pinjie.bank import files, packing, reads, records, tracks
from pinjie.bank import units as unit_tables
from pinjie.bank.arrays import Arrays
from pinjie.bank.cache import Cache
from pinjie.bank.entries import Entry, key_of
from pinjie.bank.paging import Pages
from pinjie.bank.records import Manifest, StoredRecording
from pinjie.bank.unrecorded import Unrecorded
from pinjie.contracts import Feature, TrackFeature, Units
from pinjie.errors import PinjieError
from pinjie.paths import cache_dir
from pinjie.profile.options import fingerprint
from pinjie.profile.profile import load_profile
from pinjie.registry import registry
from pinjie.signal import FRAME_RATE
from pinjie.traits import Traits, read_models, read_traits

_RENDERING_VERSION = "1"


class Bank:
    """An open bank, seen through one kind of unit. Safe to share between threads.

    All recordings lie end to end on one line of 5 ms frames. Frame `n` is centred on sample `n * hop`.
    `folder` may also be a voice, as a folder, a profile or a pack, and stands for that voice's bank.
    `units` is a units component; by default each labelled syllable is a unit. `ban` is the profile's key.
    With `keep`, whatever is computed is saved inside the bank, as a build does, and not in the user's cache.
    `models` is the profile's key too, and `guide=X` an alias of `models={"guide": X}`.
    """

    def __init__(
        self,
        folder: str | Path,
        units: Units | None = None,
        *,
        ban: Iterable[str] = (),
        keep: bool = False,
        models: Mapping[str, Path | bool] | None = None,
        guide: Path | bool = True,
    ) -> None:
        self.folder = Path(folder)
        if self.folder.is_file() or (
            (self.folder / "voice.yaml").is_file() and not (self.folder / "manifest.json").exists()
        ):
            self.folder = load_profile(self.folder).bank_folder()
        self.manifest: Manifest = records.read_manifest(self.folder)
        self.rate: int = self.manifest.rate
        self.hop: int = self.rate // FRAME_RATE
        self.median_f0: float = self.manifest.f0_hz.median
        self.f0 = files.open_f0(self.folder, self.manifest)
        """Hz for each frame, 0 where unvoiced."""
        self.labels = files.open_labels(self.folder, self.manifest)
        """The recorded syllables: see `files.LABEL`."""
        self.models: dict[str, Path] = read_models(self.folder, {"guide": guide, **(models or {})})
        """The file of each model that the bank speaks with, by name."""
        self.guide: Path | None = self.models.get("guide")  # an alias
        self.traits: Traits = read_traits(self.folder, self.models)
        self.track_source: Callable[[str, TrackFeature], Iterable[np.ndarray]] | None = None
        """A builder sets this to give a feature's track for each recording from its own cache."""
        self._sound = files.open_sound(self.folder, self.manifest)
        self._cutter, self._ban = units, tuple(ban)
        self._units_key = unit_tables.table_key(units)
        inside, bank_id = self.folder / "features", self.manifest.id
        self._cache = Cache(inside, lambda: inside if keep else cache_dir() / "banks" / bank_id, self._ban)
        self._memory: dict[Hashable, Entry] = {}
        self._table_reads: frozenset[reads.Read] = frozenset()
        self._pages = Pages()
        self._pages.watch(self._sound)

    def __len__(self) -> int:
        """The number of units."""
        return len(self.units["start"])

    @functools.cached_property
    def recordings(self) -> list[StoredRecording]:
        """Each recording's `name`, `text`, `start` and `end` frames, and `offset` in its original file in seconds."""
        recordings = records.read_recordings(self.folder, self.manifest.frames)
        if len(self.labels) and self.labels["recording"].max() >= len(recordings):
            raise records.damaged(self.folder, "recordings.json does not match labels.npy")
        return recordings

    @functools.cached_property
    def units(self) -> dict[str, np.ndarray]:
        """Columns with a row for each unit.

        `recording`; `start`, `final` and `end` in frames; `next`, the first row that follows without a gap or -1;
        `label`, a row of `labels` or -1; that label's `score` and `faulty`; and each field of `Context`.
        """
        table, self._table_reads = self._cache.fetch(
            key_of("units", self._units_key),
            self._cut,
            unrecorded=self._unrecorded.load,
            is_sound=lambda table: unit_tables.is_table(table, self.manifest.frames),
        )
        return {name: table[name].copy() for name in table.dtype.names}

    @property
    def usable(self) -> np.ndarray:
        """For each unit, whether it is neither faulty nor banned. Units components offer only these."""
        self._cache.note([self._cache.ban])
        return self._usable

    @property
    def banned(self) -> np.ndarray:
        """For each unit, whether the profile bans it."""
        self._cache.note([self._cache.ban])
        return self._banned

    def follows(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Whether each right row starts where its left row ends, in one recording. The two broadcast."""
        ends, starts = self._joints
        return ends[left] == starts[right]

    def unit_name(self, row: int) -> str:
        """ "recording@seconds": where a unit's middle is in its original file, as a profile's `ban` takes it."""
        return unit_tables.name(self.units, self.recordings, row)

    @functools.cached_property
    def audio(self) -> np.ndarray:
        """Every recording, as 16-bit samples. A bank of FLAC or of parameters makes them on first use."""
        if self.manifest.sound == "audio":
            return self._sound
        if self.manifest.sound == "flac":
            unpack = functools.partial(packing.unpack_audio, self.folder, self.manifest)
            return self._fetch_track(key_of("audio", "flac"), unpack, len(self.f0) * self.hop).value
        return self._fetch_track(
            key_of("audio", _RENDERING_VERSION),
            lambda: tracks.render(self.feature("hnm"), self.recordings, self.rate),
            len(self.f0) * self.hop,
        ).value

    def samples(self, start: int, end: int) -> np.ndarray:
        """The float32 samples from one frame to another."""
        return self.audio[start * self.hop : end * self.hop] * np.float32(1 / files.FULL_SCALE)

    def feature(self, name: str, **options: Any) -> Arrays:
        """A registered feature: computed on first use, then cached on disk and in memory. Do not change it."""
        handle = (name, *options.items()) if options else name
        if (entry := self._memory.get(handle)) is None:
            entry = self._memory[handle] = self._fetch_feature(name, options)
        self._cache.note(entry.reads)
        return entry.value

    def cached(self, name: str, compute: Callable[[], Arrays], *, key: str = "") -> Arrays:
        """Like `feature`, for what is not registered.

        `key` holds all that it depends on, beside the bank, its units and what `compute` asks the bank for.
        """
        if (entry := self._memory.get((name, key))) is None:
            stored_as = key_of(name, self._units_key + key)
            entry = self._memory[name, key] = self._fetch(stored_as, compute, reads.of_function(compute))
        self._cache.note(entry.reads)
        return entry.value

    def _read_all_served(self) -> None:
        """Make the value being computed depend on all that the bank has handed out, which its callees may hold."""
        self._cache.note(self._cache.served)

    def _release(self) -> None:
        """Give back the pages of large arrays, or a long text would come to hold them all."""
        self._pages.release()

    @functools.cached_property
    def _model_checksums(self) -> list[tuple[str, int]]:
        checksums = []
        for name, file in self.models.items():
            try:
                checksums.append((name, zlib.crc32(file.read_bytes())))
            except OSError as error:
                raise PinjieError(f"cannot read the {name} {file}: {error.strerror}") from error
        return checksums

    @functools.cached_property
    def _usable(self) -> np.ndarray:
        return ~self.units["faulty"] & ~self._banned

    @functools.cached_property
    def _banned(self) -> np.ndarray:
        return unit_tables.banned(self.units, self.recordings if self._ban else [], self._ban, self.folder)

    @functools.cached_property
    def _joints(self) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's end and start, with a gap put between recordings."""
        return self.units["end"] + self.units["recording"], self.units["start"] + self.units["recording"]

    def _cut(self) -> np.ndarray:
        if self._cutter is None:
            spans = np.column_stack([self.labels["start"], self.labels["end"]])
        else:
            spans = self._cutter.table(self)
            if self._units_key != unit_tables.SYLLABLES:
                self._cache.note(reads.of_function(self._cutter.table))
        if not len(spans):
            raise PinjieError(f"the bank {self.folder} has no such units. With no transcripts, use -v mokhtari.")
        try:
            return unit_tables.as_rows(
                unit_tables.unit_table(spans, self.labels, np.array([r.start for r in self.recordings]))
            )
        except ValueError as error:
            raise records.damaged(self.folder, error) from error

    def _key_of(self, name: str, feature: Feature) -> str:
        if isinstance(feature, TrackFeature):
            return tracks.track_key(name, feature)
        return key_of(name, self._units_key + fingerprint(feature))

    @functools.cached_property
    def _unrecorded(self) -> Unrecorded:
        return Unrecorded(self.folder / "features", self._key_of, len(self.f0), lambda: len(self))

    def _fetch_feature(self, name: str, options: dict[str, Any]) -> Entry:
        feature: Feature = registry().get("feature", name)(**options)
        if name == "hnm" and not options and self.manifest.sound == "parameters":
            return Entry(self._sound, frozenset())
        if name == "hnm" and not options and self.manifest.sound == "coded":
            from pinjie.bank import coding

            return self._fetch_track(key_of(name, "coded"), lambda: coding.decode(self.folder, self.f0), len(self.f0))
        if name == "hnm" and not options and self.manifest.sound == "rendered":
            renderer = registry().get("feature", "rendered")()
            itself = reads.of_feature("rendered", {})
            return self._fetch_track(tracks.track_key(name, renderer), lambda: renderer(self), len(self.f0), itself)
        key, itself = self._key_of(name, feature), reads.of_feature(name, options)
        if isinstance(feature, TrackFeature):
            return self._fetch_track(key, lambda: self._analyse(name, feature), len(self.f0), itself)
        return self._fetch(key, lambda: feature(self), itself)

    def _fetch(self, key: str, compute: Callable[[], Arrays], itself: Iterable[reads.Read]) -> Entry:
        def compute_on_units() -> Arrays:
            value = compute()
            self._cache.note(self._table_reads)  # `units` is a plain attribute once loaded, so its use is not seen
            return value

        return self._cache.fetch(key, compute_on_units, itself=itself, unrecorded=self._unrecorded.load)

    def _fetch_track(
        self, key: str, compute: Callable[[], Arrays], length: int, itself: Iterable[reads.Read] = ()
    ) -> Entry:
        entry = self._cache.fetch(
            key,
            compute,
            itself=itself,
            unrecorded=self._unrecorded.load_track,
            is_sound=lambda track: isinstance(track, np.ndarray) and track.shape[:1] == (length,),
        )
        self._pages.watch(entry.value)
        return entry

    def _analyse(self, name: str, feature: TrackFeature) -> np.ndarray:
        if self.track_source:
            parts = self.track_source(name, feature)
        else:
            clips = ((self.samples(r.start, r.end), self.f0[r.start : r.end]) for r in self.recordings)
            parts = tracks.analyse(name, feature, clips, len(self.recordings), self.rate)
        return tracks.join(name, parts, self.recordings)
