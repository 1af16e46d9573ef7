"""Turns the name of a voice or a bank into its path."""

from pathlib import Path

from pinjie.errors import PinjieError, did_you_mean
from pinjie.paths import voices_dir
from pinjie.registry import registry


def voices() -> dict[str, Path]:
    """Every voice that has a name: those of plugins, then installed ones."""
    installed = {file.parent.name: file.parent for file in sorted(voices_dir().glob("[!.]*/voice.yaml"))}
    registered = {name: Path(entry.component) for name, entry in registry().entries("voice").items()}
    return registered | {name: folder for name, folder in installed.items() if name not in registered}


def locate(name: str | Path, folder: Path, what: str = "voice") -> Path:
    """A profile's file or a bank's folder. A known name wins over a path in `folder`, which `./name` reaches."""
    known = voices()
    path = known[name] if isinstance(name, str) and name in known else folder / Path(name).expanduser()
    if path.suffix.lower() == ".pinjie" and path.is_file():
        from pinjie.profile.packs import unpacked

        path = unpacked(path)
    if path.is_dir():
        if (path / "voice.yaml").is_file() and not (what == "bank" and (path / "manifest.json").is_file()):
            return path / "voice.yaml"
        if not (path / "manifest.json").is_file():
            raise PinjieError(f"{path} is not a {what}: it has no voice.yaml and no manifest.json")
    elif not path.exists():
        if Path(name).suffix or Path(name).name != str(name):
            raise PinjieError(f"there is no {what} at {path}")
        raise PinjieError(f'no {what} is called "{name}".{did_you_mean(str(name), known)} `pinjie voices` lists them.')
    return path
