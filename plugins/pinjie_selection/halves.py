"""Half-syllable units, which meet in the steady part of a vowel."""

import functools
import weakref
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from pinjie import Bank, Context, Lattice, PinjieError, Rows, Utterance
from pinjie.context import SILENCE
from pinjie.phonology import SYLLABLES, parse, split
from pinjie.selection import initial_shares, lattice_of
from pinjie_selection.splicing import KIN

HEAD, TAIL = 0, 1

# Each final as the way into its main vowel, and the way out. A is the back a of ao and ang, and E the e of ie and ian.
_FINALS = """
a:a-a ai:a-ai an:a-an ao:A-Ao ang:A-Ang e:e-e en:e-en eng:e-eng er:e-er ei:E-Ei ê:E-E o:uo-o ou:o-ou ong:u-ung
i:i-i in:i-in ing:i-ing ia:ia-a iai:ia-ai iao:iA-Ao iang:iA-Ang ie:iE-E ian:iE-En io:io-o iou:io-ou iong:io-ung
u:u-u ua:ua-a uai:ua-ai uan:ua-an uang:uA-Ang uo:uo-o uei:uE-Ei uen:ue-en ueng:ue-eng
v:v-v vn:v-vn ve:vE-E van:vE-En ii:z-z iii:r-r m:e-en n:e-en ng:e-eng
"""
_WAYS = dict(entry.split(":") for entry in _FINALS.split())
# Where the main vowel is steadiest, as a share of the final: later after a glide, and earlier before an ending.
_STEADY, _FOR_A_GLIDE, _FOR_AN_ENDING = 0.5, 0.1, -0.15

# What ranks the halves that sound right, for the shortlist.
_OTHER_TONE, _OTHER_ERHUA, _PAUSE_MOVED, _OTHER_NEIGHBOUR, _OTHER_SYLLABLE, _OTHER_FAR_SIDE = 4, 8, 2, 1, 1, 0.5


class _Sound(NamedTuple):
    initial: str
    way_in: str
    way_out: str

    @property
    def steady(self) -> float:
        return _STEADY + _FOR_A_GLIDE * (len(self.way_in) > 1) + _FOR_AN_ENDING * (len(self.way_out) > 1)


@functools.cache
def _sound_of(syllable: str) -> _Sound:
    initial, final = split(syllable)
    return _Sound(initial, *_WAYS[final].split("-"))


def _likeness(wanted: _Sound, other: _Sound, half: int) -> tuple[bool, ...]:
    """Greater where the other syllable's half can better stand in."""
    if half == TAIL:
        ours, theirs = wanted.way_out, other.way_out
        return ours == theirs, ours.lower() == theirs.lower(), ours[1:] == theirs[1:], ours[0] == theirs[0]
    ours, theirs = wanted.way_in, other.way_in
    is_kin = any(wanted.initial in group.split() and other.initial in group.split() for group in KIN)
    vowels = ours == theirs, ours.lower() == theirs.lower(), ours[0] == theirs[0], ours[-1] == theirs[-1]
    return wanted.initial == other.initial, is_kin, *vowels


class _Pools:
    """For each half of each syllable, the units of one bank that sound most like it."""

    def __init__(self, bank: Bank) -> None:
        self._units = bank.units
        # Faulty units are a last resort, for a bank that has nothing else.
        rows = np.flatnonzero(bank.usable if bank.usable.any() else ~bank.banned)
        self._rows = [rows[rows % 2 == half] for half in (HEAD, TAIL)]
        if not all(map(len, self._rows)):
            raise PinjieError(f"the profile bans every unit of the bank {bank.folder}")
        self._known: dict[tuple[str, int], Rows] = {}

    def like(self, syllable: str, half: int) -> Rows:
        if (syllable, half) not in self._known:
            names, wanted = self._units["syllable"][self._rows[half]], _sound_of(syllable)
            merits = {n: _likeness(wanted, _sound_of(SYLLABLES[n]), half) for n in np.unique(names).tolist()}
            best = max(merits.values())
            self._known[syllable, half] = self._rows[half][np.isin(names, [n for n in merits if merits[n] == best])]
        return self._known[syllable, half]

    def ranked(self, context: Context, half: int) -> Rows:
        units, rows = self._units, self.like(SYLLABLES[context.syllable], half)
        if half == TAIL and context.erhua:
            curled = rows[units["erhua"][rows] > 0]
            rows = curled if len(curled) else self.like("er", TAIL)
        near, far = ("left", "right") if half == HEAD else ("right", "left")
        costs = (
            _OTHER_TONE * (units["tone"][rows] != context.tone)
            + _OTHER_ERHUA * (units["erhua"][rows] > context.erhua)
            + _PAUSE_MOVED * ((units[near][rows] == SILENCE) != (getattr(context, near) == SILENCE))
            + _OTHER_NEIGHBOUR * (units[near][rows] != getattr(context, near))
            + _OTHER_SYLLABLE * (units["syllable"][rows] != context.syllable)
            + _OTHER_FAR_SIDE * (units[far][rows] != getattr(context, far))
        )
        # A half that was recorded in this very context needs no stand-in, which could only add a cut inside the vowel.
        return rows[costs.argsort(kind="stable")] if costs.all() else rows[costs == 0]


@dataclass
class HalfSyllables:
    """Each syllable is two units, which meet in the steady part of its vowel.

    A half may come from any syllable that shares its sounds: 狼 can be the start of 老 and the end of 长. So a small
    bank has more choice, and a syllable that it lacks needs no splicing.
    """

    table_key: ClassVar[str] = "half-syllables"
    shortlist: int = field(
        default=24, metadata={"help": "Offer only so many candidates: those recorded in the most similar context."}
    )

    def __post_init__(self) -> None:
        if self.shortlist < 1:
            raise ValueError("shortlist must be at least 1")
        self._pools: weakref.WeakKeyDictionary[Bank, _Pools] = weakref.WeakKeyDictionary()

    def table(self, bank: Bank) -> np.ndarray:
        labels = bank.labels[bank.labels["end"] - bank.labels["start"] > 1]
        start, final, end = labels["start"], labels["final"], labels["end"]
        steady = np.array([_sound_of(parse(pinyin)[0]).steady for pinyin in labels["pinyin"].tolist()])
        cut = np.rint(final + steady * (end - final)).astype(int).clip(start + 1, end - 1)
        return np.column_stack([start, cut, cut, end]).reshape(-1, 2)

    def __call__(self, bank: Bank, utterance: Utterance) -> Lattice:
        if bank not in self._pools:
            self._pools[bank] = _Pools(bank)
        initial = initial_shares(utterance)
        steady = np.array([_sound_of(parse(syllable.spoken)[0]).steady for syllable in utterance.syllables])
        starts = np.arange(len(steady))
        edges = [*np.column_stack([starts, starts + initial + steady * (1 - initial)]).ravel().tolist(), len(starts)]
        lattice = lattice_of(utterance, edges, [])
        for n, target in enumerate(lattice.targets):
            lattice.candidates.append(self._pools[bank].ranked(target.context, n % 2)[: self.shortlist])
        return lattice
