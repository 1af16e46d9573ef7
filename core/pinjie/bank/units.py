"""The table of a bank's units, whatever cut them: each is described by the label that it overlaps, and has a name."""

import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from pinjie.bank.arrays import Arrays
from pinjie.bank.records import StoredRecording
from pinjie.context import Context, contexts, spanning
from pinjie.contracts import Units, declared
from pinjie.errors import PinjieWarning
from pinjie.profile.options import fingerprint
from pinjie.signal import FRAME_RATE

Columns = dict[str, np.ndarray]
_COLUMNS = ("recording", "start", "final", "end", "next", "label", "score", "faulty", *Context._fields)

SYLLABLES = "syllables"
"""The key of the table in which each label is a unit."""

# A gap of this many frames between two labels is a pause; a shorter one is the closure of a stop.
PAUSE_FRAMES = 20


def label_contexts(labels: np.ndarray) -> np.ndarray:
    """(labels, fields of Context)."""
    rows: list[Context] = []
    for run in np.split(labels, np.flatnonzero(np.diff(labels["recording"])) + 1):
        pauses = [*(run["start"][1:] - run["end"][:-1] >= PAUSE_FRAMES), True]
        rows += contexts(run["pinyin"].tolist(), run["break_level"].tolist(), pauses)
    return np.array(rows, np.int32).reshape(-1, len(Context._fields))


def unit_table(spans: np.ndarray, labels: np.ndarray, recording_starts: np.ndarray) -> Columns:
    """The columns of `bank.units`. A unit takes the label under its middle, or the first if it is whole syllables."""
    start, end = np.asarray(spans, np.int64).reshape(-1, 2).T.copy()
    recording = np.searchsorted(recording_starts, start, "right") - 1
    padded = np.concatenate([labels, np.zeros(1, labels.dtype)])  # row -1 stands for no label

    def label_at(frames: np.ndarray) -> np.ndarray:
        found = np.searchsorted(labels["start"], frames, "right") - 1
        return np.where(frames < padded["end"][found], found, -1)

    first, middle, last = label_at(start), label_at((start + end) // 2), label_at(end - 1)
    is_whole = (padded["start"][first] == start) & (padded["end"][last] == end)
    label, last = np.where(is_whole, first, middle), np.where(is_whole, last, middle)
    own = padded[label]
    every = np.concatenate([label_contexts(labels), [Context()]])
    described = spanning(Context(*every[label].T), Context(*every[last].T))
    faults = np.cumsum(padded["fault"] != "")
    following = np.searchsorted(start, end).clip(max=len(start) - 1)
    return {
        "recording": recording,
        "start": start,
        "final": np.where((own["start"] == start) & (is_whole | (own["final"] < end)), own["final"], start),
        "end": end,
        "next": np.where((start[following] == end) & (recording[following] == recording), following, -1),
        "label": label,
        "score": own["score"].copy(),
        "faulty": (own["fault"] != "") | (faults[last] > faults[label]),
        **{name: np.asarray(column, np.int16) for name, column in described._asdict().items()},
    }


def table_key(units: Units | None) -> str:
    """What a table is cached under. A class that has its own `table` does not inherit its parent's `table_key`."""
    if units is None:
        return SYLLABLES
    nearest = next((set(vars(c)) for c in type(units).__mro__ if vars(c).keys() & {"table", "table_key"}), set())
    about = declared(units)
    if not about.table_key or "table_key" not in {*nearest, *getattr(units, "__dict__", ())}:
        return fingerprint(units)
    return about.table_key if about.version == 1 else f"{about.table_key} {about.version}"


def as_rows(columns: Columns) -> np.ndarray:
    """The columns as one array, which is how they are stored."""
    rows = np.empty(len(columns["start"]), [(field, column.dtype) for field, column in columns.items()])
    for field, column in columns.items():
        rows[field] = column
    return rows


def is_table(rows: Arrays, frames: int) -> bool:
    """Whether stored rows are a table of units within this many frames."""
    if not isinstance(rows, np.ndarray) or rows.ndim != 1 or not len(rows) or rows.dtype.names != _COLUMNS:
        return False
    return bool(rows["start"].min() >= 0 and rows["end"].max() <= frames and rows["next"].max() < len(rows))


def name(units: Columns, recordings: Sequence[StoredRecording], row: int) -> str:
    """A unit's recording, "@", and the seconds to its middle in the original file."""
    recording = recordings[units["recording"][row]]
    middle = (units["start"][row] + units["end"][row]) / 2 - recording.start
    return f"{recording.name}@{recording.offset + middle / FRAME_RATE:.2f}"


def banned(units: Columns, recordings: Sequence[StoredRecording], ban: Iterable[str], folder: Path) -> np.ndarray:
    """For each unit, whether `ban` holds its recording, or a time inside it as `name` writes one."""
    found = np.zeros(len(units["start"]), bool)
    numbers = {recording.name: n for n, recording in enumerate(recordings)}
    for entry in ban:
        called, _, time = entry.rpartition("@")
        if entry in numbers:
            found |= units["recording"] == numbers[entry]
        elif called in numbers and re.fullmatch(r"\d+(\.\d*)?", time):
            recording = recordings[numbers[called]]
            frame = recording.start + (float(time) - recording.offset) * FRAME_RATE
            inside = (units["start"] <= frame) & (frame < units["end"])
            found |= inside & (units["recording"] == numbers[called])
        else:
            warnings.warn(f'ban: the bank {folder} has no recording "{entry}"', PinjieWarning, stacklevel=1)
    return found
