"""Opens a voice that is one file. docs/reference/formats.md describes it."""

import hashlib
import json
import re
import shutil
import zipfile
import zlib
from pathlib import Path

from pinjie import caching
from pinjie.errors import PinjieError
from pinjie.paths import atomic_folder, cache_dir, remove
from pinjie.registry import registry

FORMAT, VERSION = "pinjie-voice", 1
MOST_BYTES, MOST_ENTRIES = 4 << 30, 200_000
_CONTENTS, _LONGEST_CONTENTS = "pack.json", 1 << 20
_PART = r'[^./\\:*?"<>|\x00-\x1f][^/\\:*?"<>|\x00-\x1f]*'  # so neither "..", a drive nor a root


def unpacked(pack: Path) -> Path:
    """The pack's folder in the cache, which is filled on first use."""
    try:
        with zipfile.ZipFile(pack) as archive:
            _check(archive, pack)
            home = cache_dir() / "packs" / hashlib.sha256(bytes(pack.resolve())).hexdigest()[:16]
            state = [pack.stat().st_mtime_ns, *((entry.filename, entry.CRC) for entry in archive.infolist())]
            folder = home / hashlib.sha256(ascii(state).encode()).hexdigest()[:16]
            if not (folder / "voice.yaml").is_file():
                with caching.writing(home):
                    _unpack(archive, folder)
                    caching.tie(home, pack)
            return folder
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, KeyError) as error:
        raise PinjieError(f"{pack} is damaged, or is not a packed voice: {error}") from error
    except OSError as error:
        raise PinjieError(f"cannot unpack {pack}: {error.strerror}") from error


def _check(archive: zipfile.ZipFile, pack: Path) -> None:
    entries = archive.infolist()
    if sum(entry.file_size for entry in entries) > MOST_BYTES or len(entries) > MOST_ENTRIES:
        raise PinjieError(f"{pack} unpacks to more than {MOST_BYTES >> 30} GB or {MOST_ENTRIES:,} files, the limit")
    for entry in entries:
        if not re.fullmatch(f"{_PART}(/{_PART})*/?", entry.filename) or entry.filename.lower().endswith(".pinjie"):
            raise PinjieError(f"{pack} is refused: {entry.filename!r} leads outside it, or is not a voice's file")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others take unbounded memory
            raise ValueError(f"{entry.filename!r} is not deflated")
    if len({entry.filename for entry in entries}) < len(entries):
        raise ValueError("a name is in it twice")
    with archive.open(_CONTENTS) as file:
        contents = json.loads(file.read(_LONGEST_CONTENTS))
    if not isinstance(contents, dict) or contents.get("format") != FORMAT or type(contents["version"]) is not int:
        raise ValueError(f"{_CONTENTS} is not a voice's")
    if contents["version"] > VERSION:
        raise PinjieError(f"{pack} has version {contents['version']}; this Pinjie reads {VERSION}. Upgrade Pinjie.")
    archive.getinfo("voice.yaml")
    if missing := registry()._unmet(contents.get("requires")):
        raise PinjieError(" ".join(f"{pack} requires {missing}, which is missing.{registry()._absences()}".split()))


def _unpack(archive: zipfile.ZipFile, folder: Path) -> None:
    if (folder / "voice.yaml").is_file():  # another process was quicker
        return
    for earlier in filter(Path.is_dir, folder.parent.iterdir()):
        remove(earlier)
    with atomic_folder(folder) as staging:
        for entry in archive.infolist():
            if not entry.is_dir():
                (path := staging / entry.filename).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as contents, path.open("xb") as file:
                    shutil.copyfileobj(contents, file)
