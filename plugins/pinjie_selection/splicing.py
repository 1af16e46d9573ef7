"""Finds the recordings that make each syllable: its own, or parts of others."""

import difflib
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pinjie import Bank, PinjieError, Rows
from pinjie.phonology import SYLLABLES, split
from pinjie.selection import WHOLE

_MOST_DONORS = 40
# Initials that sound alike, for a bank too small to have one of them.
KIN = ("b d g", "p t k", "m n l r", "f h s", "z zh j", "c ch q", "s sh x")
# Finals that stand in for each other, nearest first.
_LIKE = {
    "ê": ("ie", "ei"),
    "io": ("iou", "iao"),
    "iai": ("ia", "ai"),
    "o": ("uo", "ou"),
    "m": ("en", "eng"),
    "n": ("en", "eng"),
    "ng": ("eng", "en"),
    "ueng": ("ong", "uen"),
    "iong": ("ong",),
    "er": ("e",),
}
_HUMS = ("m", "n", "ng")
_RARE_AFTER_A_GLIDE = ("io", "iai", "iong", "ueng")

# Places in a unit, as in `Target.part`: the initial runs from -1 to 0, and the final from 0 to 1.
_START, _END = WHOLE
_AFTER_INITIAL = 0.12  # by which the move out of the consonant is over
_BARE_FINAL_FROM = 0.05
_GLIDE_UNTIL, _AFTER_GLIDE = 0.25, 0.2
_VOWEL_OF_IE_FROM = 0.4
_NASAL_FROM = 0.5
_LEAST_BEFORE_R = 0.15

# Shares of the final that is made.
_INITIAL_SHARE, _GLIDE_SHARE, _R_SHARE = 0.15, 0.25, 0.5


class _Erhua(NamedTuple):
    """How an r is added to a final."""

    kept: float  # the place up to which the final is kept
    r_from: float  # the place from which a recording of er goes on; the earlier, the more of its vowel is heard


def _erhua_of(final: str) -> _Erhua:
    """The r replaces a final's closing i, n or ng, and follows any other vowel."""
    if final in ("ai", "an", "ang", "ian", "iang", "uai", "uan", "uang", "van"):
        return _Erhua(kept=0.4, r_from=0.35)
    if final in ("ei", "en", "eng", "uei", "uen"):
        return _Erhua(kept=0.4, r_from=0.5)
    if final in ("i", "in", "ing", "v", "vn", "ii", "iii"):
        return _Erhua(kept=0.35, r_from=0.35)
    return _Erhua(kept=0.55, r_from=0.55)


class Piece(NamedTuple):
    """Part of a syllable's sound."""

    rows: Rows
    part: tuple[float, float]  # of each unit, as in `Target.part`
    share: float  # of the syllable's final


class Splicer:
    """The pieces of every syllable in one bank."""

    def __init__(self, bank: Bank) -> None:
        names = bank.units["syllable"]
        # Faulty units are a last resort, for a bank that has nothing else.
        rows = np.flatnonzero(bank.usable if bank.usable.any() else ~bank.banned)
        if not len(rows):
            raise PinjieError(f"the profile bans every unit of the bank {bank.folder}")
        rows = rows[names[rows].argsort(kind="stable")]
        edges = np.searchsorted(names[rows], np.arange(len(SYLLABLES) + 1)).tolist()
        self._rows = {n: rows[edges[n] : edges[n + 1]] for n in range(len(SYLLABLES)) if edges[n] < edges[n + 1]}
        self._erhua = bank.units["erhua"]
        self._known: dict[tuple[int, bool], list[Piece]] = {}

    def pieces(self, syllable: int, erhua: bool) -> list[Piece]:
        if (found := self._known.get((syllable, erhua))) is None:
            found = self._known[syllable, erhua] = self._with_r(syllable) if erhua else self._plain(syllable)
        return found

    def _own(self, syllable: int, erhua: bool) -> Rows:
        rows = self._rows.get(syllable, np.zeros(0, np.intp))
        return rows[self._erhua[rows] == erhua]

    def _plain(self, syllable: int) -> list[Piece]:
        if len(rows := self._own(syllable, False)):
            return [Piece(rows, WHOLE, 1.0)]
        initial, final = split(SYLLABLES[syllable])
        if initial:
            return [
                Piece(self._onsets(initial, final), (_START, _AFTER_INITIAL), _INITIAL_SHARE),
                Piece(self._finals(final), (_AFTER_INITIAL, _END), 1 - _INITIAL_SHARE),
            ]
        if final in _RARE_AFTER_A_GLIDE:
            return [
                Piece(self._onsets("", final), (_START, _GLIDE_UNTIL), _GLIDE_SHARE),
                Piece(self._finals(final[1:]), (_AFTER_GLIDE, _END), 1 - _GLIDE_SHARE),
            ]
        if final in _HUMS:  # a hum is the end of a nasal final
            return [Piece(self._finals(final), (_NASAL_FROM, _END), 1.0)]
        return [Piece(self._finals(final), (_VOWEL_OF_IE_FROM if final == "ê" else _BARE_FINAL_FROM, _END), 1.0)]

    def _with_r(self, syllable: int) -> list[Piece]:
        if len(rows := self._own(syllable, True)):
            return [Piece(rows, WHOLE, 1.0)]
        _, final = split(SYLLABLES[syllable])
        erhua = _erhua_of(final)
        *head, last = self._plain(syllable)
        start, _ = last.part
        pieces = [*head, last._replace(part=(start, max(erhua.kept, start + _LEAST_BEFORE_R)))]
        shortened = [piece._replace(share=piece.share * (1 - _R_SHARE)) for piece in pieces]
        return [*shortened, Piece(self._finals("er"), (erhua.r_from, _END), _R_SHARE)]

    def _onsets(self, initial: str, final: str) -> Rows:
        kin = {other for group in KIN if initial in group.split() for other in group.split()}
        return self._best(lambda i, f: (i == initial, i in kin, f[0] == final[0], f[:2] == final[:2]))

    def _finals(self, final: str) -> Rows:
        like = (final, *_LIKE.get(final, ()))

        def merit(initial: str, other: str) -> tuple[float, ...]:
            nearness = -like.index(other) if other in like else difflib.SequenceMatcher(None, final, other).ratio()
            # Nasals and aspiration colour the start of a final.
            return other in like, nearness, initial not in ("m", "n", "p", "t", "k", "r")

        return self._best(merit)

    def _best(self, merit: Callable[[str, str], tuple[float, ...]]) -> Rows:
        """Recordings of the syllables whose initial and final have the highest merit."""
        merits = {n: merit(*split(SYLLABLES[n])) for n in self._rows}
        top = max(merits.values())
        rows = np.concatenate([self._rows[n] for n, value in merits.items() if value == top])
        return rows[:: math.ceil(len(rows) / _MOST_DONORS)]
