"""Places units that were cut from sentences. They already flow, so nothing is trimmed or lifted inside a phrase.

Each initial and each final is only stretched evenly to its new length. Places and lengths are in frames.
"""

from typing import NamedTuple

import numpy as np

from pinjie import Bank, Selection
from pinjie.selection import WHOLE
from pinjie.signal import FRAME_RATE
from pinjie_vocoders.pieces import initial_of, span

_SHORTEST = 2
_MOST_INITIAL = 0.8  # of a unit


class Placement(NamedTuple):
    """Where the units of a phrase go."""

    edges: np.ndarray  # (positions + 1,)
    onsets: np.ndarray  # (positions,) where each final starts
    source: np.ndarray  # for each frame, the bank's frame, fractional
    in_final: np.ndarray  # for each frame
    cuts: list[int]  # the frames that follow a join between units that were not neighbours


def _spans(bank: Bank, selection: Selection) -> np.ndarray:
    """(3, positions): the start, final and end of what is used of each unit."""
    spans = np.array([bank.units[column][selection.rows] for column in ("start", "final", "end")], float)
    for n, target in enumerate(selection.lattice.targets):
        if target.part != WHOLE:
            spans[:, n] = span(bank, selection.rows[n], target.part)
    spans[1] = np.minimum(spans[1], spans[2])
    return spans


def place(bank: Bank, selection: Selection, imposed: np.ndarray) -> Placement:
    """`imposed` says, for each position, how far its lengths go from the unit's own (0) to the target's (1)."""
    lattice = selection.lattice
    start, final, end = _spans(bank, selection)
    own = np.maximum(end - start, 1)
    wanted_s, speed = np.array([(target.duration, target.speed) for target in lattice.targets]).T
    lengths = np.maximum(np.rint(own * (wanted_s * FRAME_RATE / own) ** imposed / speed), _SHORTEST).astype(int)
    initial = (final - start) / own
    prosody = lattice.utterance and lattice.utterance.prosody
    if prosody and prosody.initial is not None and lattice.spans is None:
        initial += imposed * (initial > 0) * (np.minimum(prosody.initial, _MOST_INITIAL) - initial)
    ends = np.cumsum(lengths)
    firsts, lasts = ends - lengths, ends - 1
    onsets = np.minimum(firsts + initial * lengths, lasts)
    frames, last_used = np.arange(ends[-1]), np.maximum(end - 1, start)
    made, recorded = np.array([firsts, onsets, lasts]), np.array([start, np.minimum(final, last_used), last_used])
    source = np.interp(frames, made.T.ravel(), recorded.T.ravel())
    cuts = firsts[1:][end[:-1] != start[1:]].tolist()
    return Placement(np.concatenate([[0], ends]), onsets, source, frames > np.repeat(onsets, lengths), cuts)


def cut_before_voiceless(bank: Bank, selection: Selection) -> list[int]:
    """The positions that open with a voiceless initial, and did not follow the unit before them when recorded."""
    rows, targets = selection.rows, selection.lattice.targets
    syllables = bank.units["syllable"][rows].tolist()
    cuts = np.flatnonzero(~bank.follows(rows[:-1], rows[1:])) + 1
    opening = [n for n in cuts.tolist() if targets[n].part[0] == WHOLE[0] and targets[n].stretch[0] % 1 == 0]
    return [n for n in opening if initial_of(syllables[n]).is_voiceless]
