"""Gets a known voice's recordings from a folder, an archive or a server, and builds it."""

import hashlib
import warnings
from collections.abc import Collection
from pathlib import Path
from urllib.parse import urlsplit

import click

from pinjie import PinjieError, PinjieWarning, Recording, caching
from pinjie.errors import did_you_mean
from pinjie.paths import atomic_folder, cache_dir, voices_dir
from pinjie_corpus.building import assembly
from pinjie_corpus.installing import archives, fetching, filewise
from pinjie_corpus.installing.sources import KNOWN, Source, content_hash
from pinjie_corpus.readers.tables import Table

ARCHIVES = "https://codeload.github.com"
API = "https://api.github.com"
FILES = "https://raw.githubusercontent.com"


def install(
    name: str, place: str | None, *, without: Collection[str] = (), check: bool = True, force: bool = False
) -> None:
    """Build a known voice among the installed ones. `place` is a folder, an archive, or the URL of one or of a mirror.

    With `check`, a download must be the pinned recordings. A local copy is the user's own, and gets only a warning.
    """
    if name not in KNOWN:
        known = ", ".join(KNOWN)
        raise PinjieError(f'no voice to install is called "{name}".{did_you_mean(name, KNOWN)} Known: {known}')
    source, kept = KNOWN[name], cache_dir() / "downloads" / name
    local = None if place is None or place.startswith(("http://", "https://")) else Path(place).expanduser()
    if local and not local.exists():
        raise PinjieError(f"there is no folder or archive at {place}")
    click.echo(f"Licence   {source.licence}. Credit the speaker, and share the voice on the same terms.")
    click.echo(f"Credit    {source.credit}")
    if local is None:
        corpus = kept / source.commit
        _download(source, corpus, place, check)
    elif local.is_dir():
        corpus = local / source.folder if (local / source.folder).is_dir() else local
    else:
        corpus = kept / "unpacked"
        _unpack(local, source, corpus, str(local), check=False)
    if local and check and content_hash(source, corpus) != source.sha256:
        message = f"{place} does not hold exactly the published recordings, so the voice will differ"
        warnings.warn(message, PinjieWarning, stacklevel=1)

    def listed(folder: Path) -> list[Recording]:
        """Without the slow takes, which a copy of the whole repository has too."""
        return [r for r in Table(table=source.table, column=source.column)(folder) if r.text or r.problem]

    about: dict[str, str | None] = {"speaker": source.speaker, "licence": source.licence, "credit": source.credit}
    reader = listed if source.table and (corpus / source.table).is_file() else None
    click.echo(assembly.build(corpus, voices_dir() / name, about=about, without=without, force=force, reader=reader))
    click.echo(f"Installed in {voices_dir() / name}. Try: pinjie say -v {name} 你好")


def _download(source: Source, corpus: Path, mirror: str | None, check: bool) -> None:
    """One archive if the host has it, and else file by file."""
    if content_hash(source, corpus) == source.sha256:
        return
    mirror = mirror and mirror.rstrip("/")
    try:
        is_archive = mirror is not None and urlsplit(mirror).path.endswith((*archives.SUFFIXES, source.commit))
    except ValueError as error:
        raise PinjieError(f"{mirror} is not a URL: {error}") from error
    url = mirror if mirror and is_archive else f"{mirror or ARCHIVES}/{source.repository}/tar.gz/{source.commit}"
    archive = corpus.with_name(f"{hashlib.sha256(url.encode(errors='replace')).hexdigest()[:16]}.part")
    try:
        fetching.download(url, archive, archives.MOST_BYTES)
        try:
            _unpack(archive, source, corpus, url, check=check)
        finally:
            archive.unlink()
    except (fetching.Absent, archives.NotAnArchive):
        if is_archive:
            raise
        filewise.download(source, corpus, mirror or API, mirror or FILES)
        if check:
            _check(source, corpus, mirror or FILES)


def _unpack(archive: Path, source: Source, corpus: Path, called: str, *, check: bool) -> None:
    """`corpus` is replaced only by the whole of an archive that is accepted."""
    with caching.writing(corpus.parent), atomic_folder(corpus) as staging:
        archives.unpack(archive, source, staging, called)
        if check:
            _check(source, staging, called)


def _check(source: Source, folder: Path, called: str) -> None:
    if content_hash(source, folder) != source.sha256:
        raise PinjieError(
            f"the recordings from {called} are altered or incomplete: they do not have the pinned hash. "
            "Try again or use another source; --no-check builds from them all the same."
        )
