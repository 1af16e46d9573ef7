"""A bank's two JSON files as typed values: the manifest, and the list of recordings."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self

from pinjie.errors import PinjieError
from pinjie.signal import FRAME_RATE

FORMAT = "pinjie-bank"
VERSION = 3
PLAIN_VERSION = 1  # a bank of `audio` or `parameters` is written as this, which every release opens
FLAC_VERSION = 2


class _Record(dict[str, Any]):
    """A dataclass that is also the dict that it was read from: `manifest.rate` is `manifest["rate"]`."""

    def __post_init__(self) -> None:
        self.update(vars(self))

    @classmethod
    def of(cls, stored: dict[str, Any]) -> Self:
        """Keys that are no field are kept in the dict."""
        record = cls(**{name: stored[name] for name in cls.__annotations__ if name in stored})
        record.update(stored | vars(record))
        return record


@dataclass(frozen=True, eq=False)
class PitchRange(_Record):
    """The 5th, 50th and 95th percentiles of a speaker's F0, in Hz."""

    low: float
    median: float
    high: float


@dataclass(frozen=True, eq=False)
class Manifest(_Record):
    """What a bank says of itself."""

    format: str
    version: int
    id: str  # a hash of the arrays
    rate: int
    frames: int
    syllables: int
    sound: Literal["audio", "parameters", "flac", "rendered", "coded"]
    f0_hz: PitchRange
    speaker: str = ""
    licence: str = ""
    credit: str = ""


@dataclass(frozen=True, eq=False)
class StoredRecording(_Record):
    """One recording's place in a bank."""

    name: str
    text: str
    offset: float  # seconds trimmed from the start of the original file
    start: int  # frames
    end: int


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _is_count(value: object) -> bool:
    return type(value) is int and value >= 0


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < math.inf


def _is_pitch_range(value: object) -> bool:
    return isinstance(value, dict) and all(
        _is_number(value.get(key)) and value[key] > 0 for key in ("low", "median", "high")
    )


_Checks = dict[str, Callable[[Any], bool]]
_MANIFEST: _Checks = {
    "version": lambda value: value in range(PLAIN_VERSION, VERSION + 1),
    "id": lambda value: _is_text(value) and value.isalnum(),  # it names a folder in the cache
    "rate": lambda value: _is_count(value) and value > 0 and value % FRAME_RATE == 0,
    "frames": _is_count,
    "syllables": _is_count,
    "sound": lambda value: value in ("audio", "parameters", "flac", "rendered", "coded"),
    "f0_hz": _is_pitch_range,
}
_RECORDING: _Checks = {"name": _is_text, "text": _is_text, "offset": _is_number, "start": _is_count, "end": _is_count}


def damaged(folder: Path, reason: object) -> PinjieError:
    """The error for a bank that cannot be read."""
    return PinjieError(f"the bank {folder} is damaged ({reason}). Build or install it again.")


def _read_json(folder: Path, name: str) -> Any:
    try:
        return json.loads((folder / name).read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise damaged(folder, f"{name}: {error}") from error


def _check(folder: Path, what: str, stored: object, checks: _Checks) -> None:
    for key, is_valid in checks.items():
        if not isinstance(stored, dict) or not is_valid(stored.get(key)):
            raise damaged(folder, f'{what} has no valid "{key}"')


def read_manifest(folder: Path) -> Manifest:
    """A bank's manifest, checked."""
    stored = _read_json(folder, "manifest.json")
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise damaged(folder, "manifest.json is not a bank's")
    version = stored.get("version")
    if isinstance(version, int) and version > VERSION:
        raise PinjieError(
            f"the bank {folder} has format version {version}, newer than this Pinjie reads. Upgrade Pinjie."
        )
    _check(folder, "manifest.json", stored, _MANIFEST)
    about = {key: str(stored.get(key) or "") for key in ("speaker", "licence", "credit")}
    return Manifest.of(stored | about | {"f0_hz": PitchRange.of(stored["f0_hz"])})


def read_recordings(folder: Path, frames: int) -> list[StoredRecording]:
    """A bank's recordings, checked to lie end to end over all its frames."""
    stored = _read_json(folder, "recordings.json")
    if not isinstance(stored, list):
        raise damaged(folder, "recordings.json is not a list")
    reached = 0
    for number, entry in enumerate(stored, 1):
        _check(folder, f"entry {number} of recordings.json", entry, _RECORDING)
        if not reached == entry["start"] <= entry["end"]:
            raise damaged(folder, f"entry {number} of recordings.json does not follow the one before")
        reached = entry["end"]
    if reached != frames:
        raise damaged(folder, "recordings.json does not match the manifest")
    return [StoredRecording.of(entry) for entry in stored]
