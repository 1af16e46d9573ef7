"""The feature cache: computes a value once, and again when anything that it read has changed."""

import contextlib
import threading
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from pinjie import caching
from pinjie.bank import entries, reads
from pinjie.bank.arrays import Arrays
from pinjie.bank.entries import Entry
from pinjie.bank.reads import Read
from pinjie.errors import PinjieError
from pinjie.threads import single_threaded


class _Computation(NamedTuple):
    cache: "Cache"
    reads: set[Read]


# The innermost value that this thread is computing. It may read another bank than its own.
_current: ContextVar[_Computation | None] = ContextVar("computation", default=None)


class Cache:
    """The stored values of one bank. Safe to share between threads."""

    def __init__(self, inside: Path, writable: Callable[[], Path], ban: Iterable[str]) -> None:
        """`inside` is the bank's own folder of features, and `writable` gives the folder for new ones."""
        self._inside, self._writable = inside, writable
        self._lock = threading.RLock()
        self._states: dict[tuple[str, str], Read] = {}
        self.ban = Read(reads.BAN, "", repr(sorted(ban)))
        """What a value has read if it asked which units are usable."""
        self.served: set[Read] = set()
        """All that the values handed out so far depend on."""

    def note(self, read: Iterable[Read]) -> None:
        """Make the value that is being computed, if there is one, depend on these."""
        if (computation := _current.get()) is not None:
            computation.reads.update(r for r in read if r.kind != reads.BAN or computation.cache is self)

    def fetch(
        self,
        key: str,
        compute: Callable[[], Arrays],
        *,
        itself: Iterable[Read] = (),
        unrecorded: Callable[[str], Entry | None] = lambda key: None,
        is_sound: Callable[[Arrays], bool] = lambda value: True,
    ) -> Entry:
        """A value from disk if it is whole and up to date, or else computed and saved.

        `itself` is what the value's own readers depend on, beside all that it has read.
        """
        with self._lock:
            entry = (
                entries.load(self._inside, key, self._still_holds, is_bank=True)
                or entries.load(self._writable(), key, self._still_holds)
                or unrecorded(key)
            )
            if entry is None or not is_sound(entry.value):
                entry = self._save(key, self._compute(compute), is_sound)
            entry = Entry(entry.value, entry.reads.union(itself))
            self.served = self.served | entry.reads
            return entry

    def _compute(self, compute: Callable[[], Arrays]) -> Entry:
        computation = _Computation(self, set())
        token = _current.set(computation)
        try:
            with single_threaded():
                return Entry(compute(), frozenset(computation.reads))
        finally:
            _current.reset(token)

    def _save(self, key: str, entry: Entry, is_sound: Callable[[Arrays], bool]) -> Entry:
        """With nowhere to write, the entry is returned as it is."""
        folder = self._writable()
        with contextlib.suppress(OSError, PinjieError):
            if folder == self._inside:
                return entries.save(folder, key, entry)
            with caching.writing(folder):
                caching.tie(folder, self._inside.with_name("manifest.json"), mark=folder.name)  # the bank's id
                other = entries.load(folder, key, self._still_holds)  # another process may have been quicker
                return other if other and is_sound(other.value) else entries.save(folder, key, entry)
        return entry

    def _still_holds(self, read: Read) -> bool:
        if read.kind == reads.BAN:
            return read == self.ban
        if (read.kind, read.subject) not in self._states:
            self._states[read.kind, read.subject] = reads.now(read.kind, read.subject)
        return read == self._states[read.kind, read.subject]
