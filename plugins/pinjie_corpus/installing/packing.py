"""Writes a voice as one file, and installs one. docs/reference/formats.md describes it."""

import copy
import functools
import json
import re
import shutil
import warnings
import zipfile
from pathlib import Path
from typing import Any

import yaml

from pinjie import PinjieError, PinjieWarning, Voice, load_voice
from pinjie.bank import Manifest
from pinjie.contracts import declared
from pinjie.paths import atomic, atomic_folder, voices_dir
from pinjie.profile import Profile, load_profile, locate, voices
from pinjie.registry import registry
from pinjie_corpus.installing.archives import MOST_BYTES

SUFFIX = ".pinjie"
_NOTICES = re.compile(r"(licen[cs]e|copying|notice)(\.\w+)?", re.IGNORECASE)


class _Files(dict[str, Path | str]):
    """What goes into a pack, by its name there: a file, or a text."""

    def add(self, path: Path, name: str) -> None:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            inner = file.relative_to(path).parts
            if file.is_file() and not any(part.startswith(".") or part.endswith(SUFFIX) for part in inner):
                self["/".join([name, *inner])] = file

    def moved(self, value: Any, given: Any) -> Any:
        """An option as the pack's profile has it. `value` is the option with its paths, and `given` as it was typed."""
        if isinstance(value, Path) and value.exists():
            if value.is_dir() or value.suffix in (".yaml", ".yml", SUFFIX):
                raise PinjieError(f"cannot pack {value}: an option may name a file, but not a folder or another voice")
            name = f"files/{len(self)}/" + re.sub(r"^\.|[^\w.-]", "_", value.name)
            self.add(value, name)
            return f"./{name}"
        if isinstance(value, list | tuple):
            return [self.moved(*pair) for pair in zip(value, given, strict=True)]
        if isinstance(value, dict):
            return {key: self.moved(item, given[key]) for key, item in value.items()}
        return given.name if isinstance(given, Path) else given


def _gathered(profile: Profile, needs: set[tuple[str, ...]]) -> _Files:
    """A voice's folder, whose profile has nothing left to inherit. The components that it uses are added to `needs`."""
    files = _Files()
    data = copy.deepcopy({key: value for key, value in profile.data.items() if key != "build"})
    for keys, kind, name, options in profile.parts():
        if keys[0] != "build":
            settings = functools.reduce(dict.__getitem__, keys, data)
            settings |= files.moved(options, settings)
            needs.add((kind, name, registry().entries(kind)[name].plugin))
            needs.update(declared(registry().get(kind, name)).requires)
    if "models" in data:
        data["models"] = files.moved(profile.models(), data["models"])
    if other := profile.dialogue():
        guest = _gathered(load_profile(other, overrides={"dialogue": None}), needs)
        files.update({f"dialogue/{name}": file for name, file in guest.items()})
        data["dialogue"] = "./dialogue"
    files.add(profile.bank_folder(), "bank")
    if (source := locate(profile.name, Path())).name == "voice.yaml":
        files.update(
            {file.name: file for file in source.parent.iterdir() if _NOTICES.fullmatch(file.name) and file.is_file()}
        )
    files["voice.yaml"] = yaml.safe_dump({"version": 1, **data, "bank": "./bank"}, allow_unicode=True, sort_keys=False)
    return files


def _write(files: _Files, out: Path) -> None:
    with (
        atomic(out) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped,
    ):
        # A feature's record comes after its arrays, since one that is older than they are has them read whole.
        for name, file in sorted(files.items(), key=lambda item: item[0].endswith(".json")):
            if isinstance(file, Path):
                zipped.write(file, name)
            else:
                zipped.writestr(name, file)


def _terms(manifest: Manifest, licence: str | None) -> dict[str, str]:
    terms = {"speaker": manifest.speaker, "licence": licence or manifest.licence, "credit": manifest.credit}
    if licence and manifest.licence and licence != manifest.licence:
        terms["licence"] = f"{licence}; the recordings: {manifest.licence}"
    return terms


def pack(profile: Profile, out: Path, licence: str | None) -> str:
    """Write the pack, and return what to tell the user."""
    if out.suffix.lower() != SUFFIX:
        raise PinjieError(f"cannot write {out}: a packed voice's name ends in {SUFFIX}")
    voice = Voice(profile)
    voice.say("你好")  # a voice that cannot speak is not worth sending
    needs: set[tuple[str, ...]] = set()
    files, terms = _gathered(profile, needs), _terms(voice.bank.manifest, licence)
    if sum(file.stat().st_size for file in files.values() if isinstance(file, Path)) > MOST_BYTES:
        raise PinjieError(f"{profile.name} is over {MOST_BYTES >> 30} GB, the limit for a pack")
    contents = {"format": "pinjie-voice", "version": 1, **terms, "requires": sorted(needs)}
    files["pack.json"] = json.dumps(contents, ensure_ascii=False, indent=1)
    _write(files, out)
    if not terms["licence"] and not any(map(_NOTICES.fullmatch, files)):
        warnings.warn("the voice names no licence: give --licence before you share it", PinjieWarning, stacklevel=1)
    plugins = ", ".join(sorted({need[2] for need in needs if len(need) > 2}))
    return f"Wrote {out}, {out.stat().st_size / 1e6:.1f} MB. It needs the plugins {plugins}."


def install(file: Path, force: bool) -> str:
    """Put a pack among the installed voices, under its file's name."""
    name, source = file.stem, locate(file, Path()).parent
    target = voices_dir() / name
    if name.startswith(".") or voices().get(name, target) != target:
        raise PinjieError(f'a voice cannot be installed as "{name}", which is taken or hidden. Rename the file.')
    if target.exists() and not force:
        raise PinjieError(f'the voice "{name}" is installed already. --force replaces it.')
    load_voice(source)
    with atomic_folder(target) as staging:
        shutil.copytree(source, staging, dirs_exist_ok=True)
    contents = json.loads((target / "pack.json").read_bytes())
    terms = [f"{key.title():<10}{contents[key]}" for key in ("speaker", "licence", "credit") if contents.get(key)]
    lines = ["".join(char if char.isprintable() else " " for char in line) for line in terms]
    return "\n".join([*lines, f"Installed in {target}. Try: pinjie say -v {name} 你好"])
