"""Banks: the format on disk, unit tables and the feature cache."""

from pinjie.bank.bank import Bank
from pinjie.bank.files import FULL_SCALE, LABEL, Clip, write_bank
from pinjie.bank.packing import pack_audio
from pinjie.bank.records import Manifest, StoredRecording, read_manifest
from pinjie.bank.tracks import track_key
from pinjie.bank.units import PAUSE_FRAMES
from pinjie.traits import Traits

__all__ = [
    "FULL_SCALE",
    "LABEL",
    "PAUSE_FRAMES",
    "Bank",
    "Clip",
    "Manifest",
    "StoredRecording",
    "Traits",
    "pack_audio",
    "read_manifest",
    "track_key",
    "write_bank",
]
