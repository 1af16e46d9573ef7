"""One cached value on disk: its arrays, and a record of their shapes, checksums and what they were computed from."""

import contextlib
import hashlib
import json
import re
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from pinjie.bank import arrays
from pinjie.bank.arrays import Arrays
from pinjie.bank.reads import Read
from pinjie.paths import atomic, remove

VERSION = 1
_SPOTS, _BLOCK = 64, 4096  # a sample of a file is this many blocks of bytes, evenly spread


class Entry(NamedTuple):
    """A value, and all that it has read, directly or through other values."""

    value: Arrays
    reads: frozenset[Read]


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:10]


def safe_name(name: str) -> str:
    """A name as it stands in a file's name."""
    return re.sub(r"[^\w-]", "_", name)


def key_of(name: str, detail: str) -> str:
    """What a value is stored under."""
    return f"{safe_name(name)}-{_digest(detail)}"


def _stem(folder: Path, key: str, reads: Iterable[Read]) -> Path:
    """Arrays are named for their reads, so two writers cannot leave one's arrays with the other's record."""
    rows = sorted(reads)
    return folder / (f"{key}.{_digest(json.dumps(rows))}" if rows else key)


def _shapes(value: Arrays) -> dict[str, str]:
    named = value if isinstance(value, dict) else {"": value}
    return {name: f"{array.dtype} {array.shape}" for name, array in named.items()}


def has_record(folder: Path, key: str) -> bool:
    return (folder / f"{key}.json").exists()


def load(folder: Path, key: str, still_holds: Callable[[Read], bool], *, is_bank: bool = False) -> Entry | None:
    """What `save` wrote, or None if it is absent, damaged or out of date. Only a bank's own may have no checksums."""
    path = folder / f"{key}.json"
    try:
        record = json.loads(path.read_bytes())
        version, shapes = record["version"], record["shapes"]
        reads = frozenset(Read(*map(str, row)) for row in record["reads"])
        if version != VERSION or not all(map(still_holds, reads)):
            return None
        stem = _stem(folder, key, reads)
        if ("checksums" in record or not is_bank) and not _is_intact(arrays.files(stem), record["checksums"], path):
            return None
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return None
    value = arrays.load(stem)
    return Entry(value, reads) if value is not None and _shapes(value) == shapes else None


def save(folder: Path, key: str, entry: Entry) -> Entry:
    """Write an entry in the place of any other with its key, and return it memory-mapped."""
    for outdated in folder.glob(f"{key}*"):
        remove(outdated)
    arrays.save(stem := _stem(folder, key, entry.reads), entry.value)
    if (saved := arrays.load(stem)) is not None:
        entry = entry._replace(value=saved)
        write_record(folder, key, entry)
    return entry


def write_record(folder: Path, key: str, entry: Entry) -> None:
    """Write the record for arrays that are in place."""
    files = arrays.files(_stem(folder, key, entry.reads))
    checksums = {"sample": _checksum(files, whole=False), "whole": _checksum(files, whole=True)}
    record = {"version": VERSION, "shapes": _shapes(entry.value), "reads": sorted(entry.reads), "checksums": checksums}
    with atomic(folder / f"{key}.json") as temporary:
        temporary.write_text(json.dumps(record) + "\n", encoding="utf-8")


def _is_intact(files: list[Path], checksums: dict[str, int], record: Path) -> bool:
    """To read every byte would slow each start, so that is done only if a file was written to after its record."""
    if max(file.stat().st_mtime_ns for file in files) <= record.stat().st_mtime_ns:
        return _checksum(files, whole=False) == checksums["sample"]
    if _checksum(files, whole=True) != checksums["whole"]:
        return False
    with contextlib.suppress(OSError):
        record.touch()  # the files were only copied, and a sample will do next time
    return True


def _checksum(files: list[Path], *, whole: bool) -> int:
    checksum = 0
    for path in files:
        size = path.stat().st_size
        step = _BLOCK if whole else max(size // _SPOTS, _BLOCK)
        with path.open("rb") as file:
            for end in range(size, 0, -step):
                start = file.seek(max(end - _BLOCK, 0))
                checksum = zlib.crc32(file.read(end - start), checksum)
    return checksum
