"""The stretch of each selected unit that is used. Places and lengths are in frames."""

import functools
from typing import NamedTuple

from pinjie import Bank, Selection, Target
from pinjie.context import SILENCE
from pinjie.phonology import SYLLABLES, VOICED_INITIALS, split
from pinjie.selection import WHOLE
from pinjie_vocoders.landmarks import Landmark

USUAL_SYLLABLE = 50
"""The length of the syllable for which an initial has its `usual_length`."""
_CONSONANTS = {"b d": 3, "g": 5, "m n": 13, "l r": 10, "z zh j": 13, "p t k": 17, "f h": 18, "c ch q": 23, "s sh x": 25}
_STOPS = ("b", "d", "g", "p", "t", "k", "z", "zh", "j", "c", "ch", "q")


class Initial(NamedTuple):
    """The defaults describe no initial, or an unknown one."""

    usual_length: int = 0
    is_voiceless: bool = False
    is_stop: bool = False  # it starts with a closure


_NO_INITIAL = Initial()


class Piece(NamedTuple):
    """The stretch of a unit that is used."""

    start: float
    final: float
    end: float
    landmark: Landmark
    initial: Initial
    lacks_closure: bool  # a stop that was recorded after silence, and now follows a sound


@functools.cache
def initial_of(syllable: int) -> Initial:
    initial = split(SYLLABLES[syllable])[0]
    usual = next((length for group, length in _CONSONANTS.items() if initial in group.split()), 0)
    return Initial(usual, is_voiceless=bool(initial) and initial not in VOICED_INITIALS, is_stop=initial in _STOPS)


def _part(start: float, final: float, end: float, part: tuple[float, float]) -> tuple[float, float, float]:
    first, last = (final + p * (end - final if p > 0 else final - start) for p in part)
    return first, max(first, final), last


def span(bank: Bank, row: int, part: tuple[float, float]) -> tuple[float, float, float]:
    """The frames where a part of a unit starts, where its final starts, and where it ends."""
    start, final, end = (bank.units[column].item(row) for column in ("start", "final", "end"))
    return _part(start, final, end, part)


def pieces_of(bank: Bank, selection: Selection, trim: float) -> list[Piece]:
    """Where a unit that met silence now meets a sound, the share `trim` of its quiet edge is left out."""
    columns = [
        bank.units[name][selection.rows].tolist() for name in ("start", "final", "end", "syllable", "left", "right")
    ]
    landmarks = map(Landmark._make, bank.feature("landmarks")[selection.rows].tolist())
    units = zip(selection.lattice.targets, landmarks, *columns, strict=True)
    return [_piece(trim, *unit) for unit in units]


def _piece(
    trim: float,
    target: Target,
    landmark: Landmark,
    start: float,
    final: float,
    end: float,
    syllable: int,
    left: int,
    right: int,
) -> Piece:
    if target.part != WHOLE:
        start, final, end = _part(start, final, end, target.part)
    # A target with no syllable wants a stretch of sound, whatever its label.
    is_syllable = syllable != SILENCE and target.context.syllable != SILENCE
    opens, closes = (edge % 1 == 0 or target.part != WHOLE for edge in target.stretch)  # half a syllable does one
    has_onset = is_syllable and opens and target.part[0] < 0
    initial = initial_of(syllable) if has_onset else _NO_INITIAL

    lost_silence_after = is_syllable and closes and right == SILENCE and not target.last
    if lost_silence_after:
        end -= trim * max(end - max(landmark.dies, (final + end) / 2), 0)
    lost_silence_before = has_onset and left == SILENCE and target.previous is not None
    if lost_silence_before and not initial.is_voiceless:
        start += trim * (min(landmark.grown, (start + end) / 2) - start)
    return Piece(start, max(start, final), end, landmark, initial, lost_silence_before and initial.is_stop)
