"""The states that a transcript passes through.

A state is named by a path from the general to the particular, such as ("voiced", "a", "iang", 1). One that the
recordings seldom show borrows from the shorter paths, so that a few minutes of speech are enough.
"""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pinjie import Syllable
from pinjie.phonology import VOICED_INITIALS, parse, split
from pinjie.utterance import INTONATION_BREAK
from pinjie_corpus.hmm import Chain

State = tuple[str | int, ...]

QUIET, VOICELESS, VOICED = "quiet", "voiceless", "voiced"
SILENCE: State = (QUIET, "silence")
PARTS = 4
PAUSE, CLOSURE, INITIAL, FINAL = range(PARTS)  # the part of a syllable that a state lies in
STOPS = frozenset({"b", "d", "g", "p", "t", "k", "z", "zh", "j", "c", "ch", "q"})

_PAUSE_STATES = 6  # the least that a pause lasts, in steps of 10 ms
_PAUSE_COST = (-30.0, -15.0, -10.0, 0.0, 0.0)  # by the break that the text has there
_OTHER_READING = -30.0
_IN_WORD = 2.5  # times that: a word's reading is surer than a lone character's
_SOUND_OF_STATE = {1: (0, 0, 0), 2: (0, 0, 1, 1), 3: (0, 1, 1, 2, 2), 4: (0, 1, 1, 2, 3)}  # by a final's sounds
# Finals whose spelling hides a sound. E is the vowel of ye, and N the coda ng.
_SOUNDS = {
    "ie": "iE", "ve": "vE", "ian": "iEn", "van": "vEn", "ei": "Ei", "uei": "uEi", "ê": "E", "ii": "z", "iii": "r",
    "er": "eR", "ong": "uN", "iong": "iuN", "ao": "ao", "o": "uo",
}  # fmt: skip


@functools.cache
def states_of(pinyin: str) -> tuple[tuple[State, int], ...]:
    """Each state of a syllable, and its part. Only a closure may be skipped."""
    base, _, erhua = parse(pinyin)
    initial, final = split(base)
    sounds = _SOUNDS.get(final) or final.replace("ng", "N")
    if erhua:
        sounds, final = re.sub("(?<=.)[inN]$", "", sounds) + "R", final + "r"
    vowel = sounds[0]
    states: list[tuple[State, int]] = []
    if initial in STOPS:
        states.append(((QUIET, "closure", initial), CLOSURE))
    if initial in VOICED_INITIALS:
        states += [((VOICED, f"{initial}-", n, vowel), INITIAL) for n in range(3)]
    elif initial:
        states += [((VOICELESS, initial, n, vowel), INITIAL) for n in range(1 if initial in "bdg" else 3)]
    elif vowel in "iuv":
        states += [((VOICED, vowel, "glide", n), INITIAL) for n in range(2)]
    else:
        states.append(((VOICED, vowel, "onset"), INITIAL))
    states += [((VOICED, sounds[at], final, n), FINAL) for n, at in enumerate(_SOUND_OF_STATE[len(sounds)])]
    return tuple(states)


class Graph(NamedTuple):
    """Every way to say a transcript. The arrays have a row for each node of the chain."""

    chain: Chain
    state: np.ndarray  # its number in the table that `graph` was given
    syllable: np.ndarray  # a pause has that of the syllable after it
    part: np.ndarray
    reading: np.ndarray  # 0 for `spoken`, and from 1 for `alternatives`


def graph(syllables: Sequence[Syllable], table: dict[State, int], *, repeat: int = 1) -> Graph:
    """Syllables in order, with an optional pause around each, and a branch for each reading.

    `repeat` is the number of frames in 10 ms. New states are added to `table`.
    """
    nodes: list[tuple[int, int, int, int]] = []
    arcs: list[tuple[int, int, float]] = []
    starts: list[tuple[int, float]] = []
    exits: list[int] = []

    def enter(sources: list[int], weight: float) -> None:
        arcs.extend((source, len(nodes), weight) for source in sources)

    for number in range(len(syllables) + 1):
        inner = 0 < number < len(syllables)
        enter(exits, _PAUSE_COST[min(syllables[number - 1].break_level, INTONATION_BREAK)] * repeat if inner else 0)
        nodes += [(table.setdefault(SILENCE, len(table)), number, PAUSE, 0)] * (_PAUSE_STATES * repeat if inner else 1)
        pause = len(nodes) - 1
        if number == len(syllables):
            break
        before, exits, seen = exits, [], set()
        for reading, pinyin in enumerate([syllables[number].spoken, *syllables[number].alternatives]):
            if pinyin[:-1] in seen:  # tones are told apart later, by pitch
                continue
            seen.add(pinyin[:-1])
            certainty = _IN_WORD if len(syllables[number].word) > 1 else 1.0
            weight = _OTHER_READING * certainty * repeat if reading else 0.0
            states = states_of(pinyin)
            closed = any(part == CLOSURE for _, part in states)
            first_audible = 1 if closed else 0
            for at, (state, part) in enumerate(states):
                if at == 0:
                    enter(before if closed and before else [*before, pause], weight)
                elif at == 1 and closed:  # after a pause, a closure cannot be heard
                    enter([len(nodes) - 1], 0)
                    enter([pause], weight)
                if number == 0 and at == first_audible:
                    starts.append((len(nodes), weight))
                nodes += [(table.setdefault(state, len(table)), number, part, reading)] * repeat
            exits.append(len(nodes) - 1)
    start, end = np.full((2, len(nodes)), -np.inf, np.float32)
    for node, weight in [(0, 0.0), *starts]:
        start[node] = weight
    end[[*exits, pause]] = 0
    return Graph(Chain(start, end, arcs), *np.array(nodes, np.int32).T)
