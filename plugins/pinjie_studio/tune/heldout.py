"""Recordings that are kept out of a bank, and how far a selection for their text lies from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pinjie import Bank, Lattice, PinjieError, Syllable, Utterance, Voice
from pinjie.signal import f0
from pinjie.utterance import PITCH_POINTS, SENTENCE_BREAK

PARTS = {"spectrum": 0.4, "joins": 0.3, "pitch": 0.1, "tone": 0.1, "length": 0.1}
"""The parts of the distance, and the share of each."""
_POINTS = np.linspace(0, 1, 10)  # where in a unit its spectrum is compared
_INSET = 2  # frames: nearer its edge, a frame hears much of the neighbour
_LEAST_RECORDINGS = 4
_MOST_AVERAGED = 64
_MOST_FAULTY = 0.1  # the share of a held-out recording's labels


@dataclass
class Phrase:
    """The lattice for a held-out phrase, and how each candidate differs from what the speaker really said."""

    recording: int
    lattice: Lattice
    misfits: list[np.ndarray]  # for each position, (candidates, 4): spectrum, pitch, tone and length
    # For each position, (candidates, 2, cepstra): the error at the start and at the end. The difference between the
    # errors that meet at a join is how far its step is from the recorded step.
    errors: list[np.ndarray]

    def sums(self, paths: np.ndarray) -> np.ndarray:
        """(paths, PARTS), summed along each of (paths, positions) indices among the candidates."""
        spectrum, *rest = np.sum([m[at] for m, at in zip(self.misfits, paths.T, strict=True)], axis=0).T
        errors = np.array([error[at] for error, at in zip(self.errors, paths.T, strict=True)])
        joins = np.linalg.norm(errors[:-1, :, 1] - errors[1:, :, 0], axis=2).sum(axis=0)
        return np.column_stack([spectrum, joins, *rest])

    def chosen_by(self, voice: Voice) -> np.ndarray:
        """(PARTS,): the sums for what a voice selects, with its own search and every candidate."""
        chosen = zip(self.lattice.candidates, voice.select(self.lattice).rows, strict=True)
        return self.sums(np.array([[np.argmax(rows == row) for rows, row in chosen]]))[0]

    def chance(self) -> np.ndarray:
        """What `sums` is on average, over every path."""
        spectrum, *rest = np.sum([misfit.mean(axis=0) for misfit in self.misfits], axis=0)
        some = [errors[:: math.ceil(len(errors) / _MOST_AVERAGED)] for errors in self.errors]
        joins = sum(np.linalg.norm(a[:, None, 1] - b[:, 0], axis=2).mean() for a, b in pairwise(some))
        return np.array([spectrum, joins, *rest])


def shares(chance: np.ndarray) -> np.ndarray:
    """What multiplies each sum of `PARTS`, so that the distance is 1 by chance. A part that is absent is left out."""
    present = np.array(list(PARTS.values())) * (chance > 0)
    return present / present.sum() / np.where(chance > 0, chance, 1)


def choose(bank: Bank, share: float, most_syllables: int, seed: int) -> list[int]:
    """Recordings to hold out, in random order: those that are not banned and have hardly a faulty label."""
    count, labels = len(bank.recordings), bank.labels
    syllables = np.bincount(labels["recording"], minlength=count)
    faults = np.bincount(labels["recording"], labels["fault"] != "", minlength=count)
    banned = np.bincount(bank.units["recording"], bank.banned, minlength=count)
    sound = np.flatnonzero((syllables > 0) & (faults <= _MOST_FAULTY * syllables) & (banned == 0))
    if len(sound) < 2 * _LEAST_RECORDINGS:
        raise PinjieError(
            f"holding out needs {2 * _LEAST_RECORDINGS} well-aligned recordings with transcripts, "
            f"and the bank {bank.folder} has {len(sound)}"
        )
    order = np.random.default_rng(seed).permutation(sound)
    wanted = min(share * len(labels), most_syllables)
    enough = int(np.searchsorted(np.cumsum(syllables[order]), wanted)) + 1
    return order[: min(max(enough, _LEAST_RECORDINGS), len(order) // 2)].tolist()


def _sentence(labels: np.ndarray) -> Utterance:
    """A recording's labels, as the frontend would hand them on."""
    syllables: list[Syllable] = []
    for word in np.split(labels, np.flatnonzero(labels["word_end"][:-1]) + 1):
        for label in word:
            char, pinyin, at = str(label["char"]), str(label["pinyin"]), len(syllables)
            syllable = Syllable(char, at, at + 1, char, word="".join(word["char"]), lexical=pinyin, spoken=pinyin)
            syllable.word_end, syllable.pos = bool(label["word_end"]), str(label["pos"])
            syllable.break_level = int(label["break_level"])
            syllables.append(syllable)
    syllables[-1].break_level = SENTENCE_BREAK
    return Utterance(syllables)


def _describe(bank: Bank, start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cepstra (spans, points, 12), pitch (spans, PITCH_POINTS; NaN if unvoiced) and log length of spans."""
    start = np.minimum(np.rint(start).astype(int), len(bank.f0) - 1)
    end = np.maximum(np.rint(end).astype(int), start + 1)
    inset = np.minimum(_INSET, (end - start - 1) // 2)
    frames = np.rint((start + inset)[:, None] + (end - 1 - start - 2 * inset)[:, None] * _POINTS).astype(int)
    hz = f0.contours(bank.f0, start, end, PITCH_POINTS)
    return bank.feature("mfcc")[frames][..., 1:], 12 * np.log2(np.where(hz > 0, hz, np.nan)), np.log(end - start)


def phrases(voice: Voice, recording: int) -> Iterator[Phrase]:
    """The phrases of a recording that the voice bans. Targets come from its prosody model, as for any text."""
    bank = voice.bank
    labels = bank.labels[bank.labels["recording"] == recording]
    for phrase in voice.phrases(_sentence(labels)):
        own, lattice = labels[[syllable.start for syllable in phrase.syllables]], voice.lattice(phrase)
        places = np.arange(len(lattice.targets) + 1.0)
        spans, frames = lattice.syllable_times(places).ravel(), np.column_stack([own["start"], own["end"]]).ravel()
        # Just inside each position, so that a gap between two syllables belongs to neither.
        real = _describe(
            bank, np.interp(places[:-1] + 1e-6, spans, frames), np.interp(places[1:] - 1e-6, spans, frames)
        )
        misfits, errors = [], []
        for n, (target, rows) in enumerate(zip(lattice.targets, lattice.candidates, strict=True)):
            start, final, end = (bank.units[column][rows] for column in ("start", "final", "end"))
            used = (final + p * (end - final if p > 0 else final - start) for p in target.part)
            cepstra, pitch, length = (mine - said[n] for mine, said in zip(_describe(bank, *used), real, strict=True))
            pitch = np.abs(pitch).mean(axis=1)
            # Against voiced speech, an unvoiced unit is as bad as the worst voiced one.
            pitch[np.isnan(pitch)] = np.fmax.reduce(pitch, initial=0)
            # Cepstra hardly hear a tone: on them alone, a fit gives up right tones for slightly smoother joins.
            tone = (bank.units["tone"][rows] != target.context.tone) & (target.context.tone > 0)
            spectrum = np.linalg.norm(cepstra, axis=2).mean(axis=1)
            misfits.append(np.column_stack([spectrum, pitch, tone, np.abs(length)]))
            errors.append(cepstra[:, [0, -1]])
        yield Phrase(recording, lattice, misfits, errors)
