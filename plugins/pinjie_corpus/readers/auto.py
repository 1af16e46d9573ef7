"""Chooses the reader for a corpus."""

import dataclasses
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from pinjie import PinjieError, Recording
from pinjie.contracts import declared
from pinjie.profile import options_of
from pinjie.registry import registry
from pinjie_corpus.readers.common import has_transcript
from pinjie_corpus.readers.finding import audio_files
from pinjie_corpus.readers.scripts import Script
from pinjie_corpus.readers.sidecars import Sidecar
from pinjie_corpus.readers.tables import Table

LAYOUTS = (
    "The layouts that are understood: audio with a .txt, .lab, .srt or TextGrid of the same name; a table such as "
    "metadata.csv; one script; Kaldi, CSMSC, THCHS-30, AISHELL-1 and AISHELL-3; file names as text (你好.wav)."
)


@dataclass
class Audio:
    """Audio with no transcripts, for units that need no labels."""

    priority: ClassVar[int] = -100

    def accepts(self, folder: Path) -> bool:
        return bool(audio_files(folder))

    def __call__(self, folder: Path) -> Iterator[Recording]:
        return (Recording(name, path) for name, path in audio_files(folder).items())


@dataclass
class Auto(Script, Table):
    """The first reader that accepts the folder. It hands its options on to those that have them."""

    priority: ClassVar[int] = 0

    def accepts(self, folder: Path) -> bool:
        return False

    def __call__(self, folder: Path) -> Iterator[Recording]:
        readers = self._readers(folder)
        remaining = iter(readers)
        if (first := next((reader for reader in remaining if reader.accepts(folder)), None)) is None:
            return iter(())
        recordings = list(first(folder))
        if all(has_transcript(recording) or recording.problem for recording in recordings):
            return iter(recordings)
        # `pinjie transcribe` puts files beside the recordings that another layout leaves out.
        if isinstance(first, Sidecar):
            return _completed(recordings, _first_of(remaining, folder, recordings))
        beside = list(Sidecar(self.encoding, self.speaker)(folder))
        listed = {recording.path for recording in recordings if has_transcript(recording)}
        if any(has_transcript(recording) and recording.path in listed for recording in beside):
            return iter(recordings)  # every recording has such a file, and the list leaves some out on purpose
        return _completed(recordings, beside)

    def _readers(self, folder: Path) -> list[Any]:
        """Those that could read it, in the order in which they are asked."""
        given = {key: value for key, value in dataclasses.asdict(self).items() if value not in ("", None)}
        readers: list[Any] = []
        for name in registry().entries("corpus-reader"):
            try:
                kind = registry().get("corpus-reader", name)
                options = options_of(kind)
                fits = {
                    key: value if options[key].type == str | int else str(value)
                    for key, value in given.items()
                    if key in options and options[key].type in (str, str | None, str | int)
                }
                readers.append(kind(**fits))
            except (PinjieError, TypeError):  # it failed to load, or needs options that only a profile can give
                continue
        if folder.is_file():  # other plugins' readers are promised a folder
            readers = [reader for reader in readers if type(reader).__module__.startswith(__package__)]
        if self.table or self.script:
            readers = [reader for reader in readers if isinstance(reader, Table if self.table else Script)]
        return sorted(readers, key=lambda reader: -declared(reader).priority)


def _first_of(readers: Iterable[Any], folder: Path, known: list[Recording]) -> Iterable[Recording]:
    """What the next reader that accepts the folder finds. Its doubts matter only where little is known without it."""
    try:
        return next((list(reader(folder)) for reader in readers if reader.accepts(folder)), [])
    except PinjieError:
        if sum(map(has_transcript, known)) < len(known) / 2:
            raise
        return []


def _completed(recordings: list[Recording], others: Iterable[Recording]) -> Iterator[Recording]:
    told = {other.path: other for other in others if has_transcript(other)}
    return (r if has_transcript(r) or r.problem else told.get(r.path, r) for r in recordings)
