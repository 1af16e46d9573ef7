"""The distance of each voice from recordings that are kept out of the bank, as `tune` measures it."""

from functools import partial

import numpy as np

from pinjie import Bank, PinjieError, Voice
from pinjie.progress import progress
from pinjie_studio.compare.figures import Tallies, same_units
from pinjie_studio.interval import Tally
from pinjie_studio.tune import heldout

_MOST_SYLLABLES = 600
_SEED = 0


def _distance(shares: np.ndarray, sums: np.ndarray) -> np.ndarray:
    own, chance = np.split(sums, 2, axis=-1)
    present = shares * (chance > 0)
    return (present * own / np.where(chance > 0, chance, 1)).sum(axis=-1) / present.sum(axis=-1)


class HeldOut:
    """One draw of recordings. Chance is that of the first voice's candidates, so that all are on one scale."""

    def __init__(self, first: Voice, share: float) -> None:
        self._bank = first.bank
        self._recordings = heldout.choose(first.bank, share, _MOST_SYLLABLES, _SEED)
        self.names = [first.bank.recordings[n].name for n in self._recordings]
        self._chance: np.ndarray | None = None

    @staticmethod
    def suits(bank: Bank) -> bool:
        try:
            return bool(heldout.choose(bank, 0, _MOST_SYLLABLES, _SEED))
        except PinjieError:
            return False

    def measure(self, voice: Voice) -> Tallies:
        """Nothing for a voice with another bank or other units, whose sums would be of other things."""
        if not same_units(voice.bank, self._bank):
            return {}
        without = Voice(voice.profile.with_overrides({"ban": [*voice.profile.banned(), *self.names]}))
        own, chance = np.zeros((2, len(self.names), len(heldout.PARTS)))
        for n, recording in enumerate(progress(self._recordings, "Holding out")):
            for phrase in heldout.phrases(without, recording):
                own[n] += phrase.chosen_by(without)
                chance[n] += phrase.chance() if self._chance is None else 0
        if self._chance is None:
            self._chance = chance
        whole = Tally(np.hstack([own, self._chance]), partial(_distance, np.array(list(heldout.PARTS.values()))))
        pairs = np.stack([own, self._chance], axis=2)
        return {"held_out": whole} | {f"held_out_{part}": Tally(pairs[:, n]) for n, part in enumerate(heldout.PARTS)}
