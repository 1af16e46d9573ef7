"""Objective figures of what a voice said. None of them measures how it sounds to a listener."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pinjie import Bank, Selection, Speech, Voice
from pinjie.selection import WHOLE
from pinjie.signal import FRAME_RATE, cepstra
from pinjie_studio.compare.recognition import Hearing, error_tallies
from pinjie_studio.interval import Tally, ratio
from pinjie_studio.sounds import continues, pitch_track

_REACH = 2  # frames on each side of a join
_DB = 10 / np.log(10) / np.sqrt(30)  # from a distance between `cepstra.mfcc`s to RMS dB over their 30 bands
_TENTHS = (np.arange(10) + 0.5) / 10  # where in a syllable two outputs are compared


class Figure(NamedTuple):
    heading: str
    digits: int
    meaning: str


Tallies = dict[str, Tally]  # by their keys in FIGURES
FIGURES = {
    "seconds": Figure("Length (s)", 1, "All the sentences, with their pauses"),
    "syllables_per_second": Figure("Syllables a second", 2, "Without pauses"),
    "candidates": Figure("Candidates", 0, "The median for a position, averaged over the sentences"),
    "changed_units": Figure("Units changed (%)", 1, "From the first voice, where bank and units are the same"),
    "output_distance": Figure("Output distance (dB)", 2, "From the first voice's spectra, syllable by syllable"),
    "natural_joins": Figure("Natural joins (%)", 1, "Between units that were neighbours in a recording"),
    "spectral_step": Figure("Spectral step at joins (dB)", 2, "Mean change in the output's mel spectrum over 20 ms"),
    "pitch_step": Figure("Pitch step at joins (semitones)", 2, "Likewise, where both sides are voiced"),
    "loudness_step": Figure("Loudness step at joins (dB)", 2, "Likewise"),
    "wrong_tones": Figure("Units in another tone (%)", 1, "Recorded in a tone other than the target's"),
    "pitch_misfit": Figure("Pitch misfit (semitones)", 2, "Mean distance of a unit's own contour from its target's"),
    "length_misfit": Figure("Length misfit (%)", 1, "The typical ratio between a unit's own length and its target's"),
    "broken_rules": Figure("Broken rules", 0, "Constraints that the search could not keep"),
    "held_out": Figure("Held-out distance", 3, "From recordings kept out of the bank: 0 is the same, 1 is chance"),
    "held_out_spectrum": Figure("Held-out spectrum", 3, "Its part for the cepstra of the units"),
    "held_out_joins": Figure("Held-out joins", 3, "Its part for the steps at joins"),
    "held_out_pitch": Figure("Held-out pitch", 3, "Its part for the pitch contours"),
    "held_out_tone": Figure("Held-out tone", 3, "Its part for the tones"),
    "held_out_length": Figure("Held-out length", 3, "Its part for the lengths"),
    "syllable_error": Figure("Syllables misheard (%)", 1, "By a speech recogniser, whatever their tones"),
    "char_error": Figure("Characters misheard (%)", 1, "By the same recogniser. Wrong tones and homophones count"),
}


@dataclass
class Reading:
    """One voice's speech for each sentence."""

    name: str
    voice: Voice
    speeches: list[Speech]
    hearings: list[Hearing] = field(default_factory=list)  # with --recognise

    @property
    def selections(self) -> list[Selection]:
        """Not those of a second voice, whose rows are of another bank."""
        return [each for speech in self.speeches for each in speech.selections if each.trellis.bank is self.voice.bank]

    @property
    def candidates(self) -> list[int]:
        return [len(rows) for selection in self.selections for rows in selection.lattice.candidates]

    @cached_property
    def cepstra(self) -> list[np.ndarray]:
        """For each sentence, (frames, 12): the spectrum's shape without its level."""
        return [cepstra.mfcc(speech.samples, speech.rate)[:, 1:] for speech in self.speeches]

    def for_a_page(self, count: int, first: "Reading") -> "Reading":
        """The first few sentences, with no hold on this voice or its bank."""
        clips = [Speech(speech.samples, speech.rate, speech.syllables) for speech in self.speeches[:count]]
        return Reading(self.name, first.voice, clips, self.hearings[:count])


def same_units(one: Bank, other: Bank) -> bool:
    return one.manifest.id == other.manifest.id and np.array_equal(one.units["start"], other.units["start"])


def _rows(speech: Speech) -> np.ndarray:
    return np.concatenate([selection.rows for selection in speech.selections])


def _of_units(speech: Speech, bank: Bank) -> dict[str, np.ndarray]:
    """The values that each figure is the mean of, for one sentence."""
    selections, rows = speech.selections, _rows(speech)
    targets = [target for selection in selections for target in selection.lattice.targets]
    counts = [len(candidates) for selection in selections for candidates in selection.lattice.candidates]
    whole = np.array([target.part == WHOLE for target in targets])  # a spliced piece uses only part of its unit
    tones, wanted = bank.units["tone"][rows], np.array([target.context.tone for target in targets])
    pitch = np.abs(bank.feature("pitch")[rows] - np.array([target.pitch for target in targets])).mean(axis=1)
    stretch = np.abs(np.log(bank.feature("duration")[rows] / [target.duration for target in targets]))
    has_rules = any(
        term.kind == "constraint" for term in (*selections[0].trellis.unit_terms, *selections[0].trellis.join_terms)
    )
    return {
        "candidates": np.array([np.median(counts)]),
        "natural_joins": 100 * np.concatenate([continues(selection) for selection in selections]),
        "wrong_tones": 100 * (tones != wanted)[(tones > 0) & (wanted > 0)],
        "pitch_misfit": pitch[whole],
        "length_misfit": stretch[whole],
        "broken_rules": np.array([sum(len(selection.broken_rules()) for selection in selections if has_rules)]),
    }


def _of_sound(speech: Speech, mfcc: np.ndarray, bank: Bank, with_pitch: bool) -> dict[str, np.ndarray]:
    f0 = pitch_track(speech, bank) if with_pitch else np.zeros(len(mfcc))
    loudness = cepstra.loudness(speech.samples, speech.rate)
    semitones = 12 * np.log2(np.where(f0 > 0, f0, np.nan))
    joins = np.rint(np.concatenate([edges[1:-1] for edges in speech.edges]) * FRAME_RATE).astype(int)
    before, after = (np.clip(joins + reach, 0, len(mfcc) - 1) for reach in (-_REACH, _REACH))
    pitch_steps = np.abs(semitones[after] - semitones[before])
    return {
        "seconds": np.array([speech.duration]),
        "spectral_step": _DB * np.linalg.norm(mfcc[after] - mfcc[before], axis=1),
        "pitch_step": pitch_steps[np.isfinite(pitch_steps)],
        "loudness_step": np.abs(loudness[after] - loudness[before]),
    }


def _spectra(speech: Speech, mfcc: np.ndarray) -> np.ndarray:
    """(syllables, 10, 12), so that voices with other timings can be compared."""
    starts, ends = np.array([syllable.time for syllable in speech.syllables]).T * FRAME_RATE
    return mfcc.take((starts[:, None] + (ends - starts)[:, None] * _TENTHS).astype(int), axis=0, mode="clip")


def _from_first(reading: Reading, first: Reading, n: int) -> dict[str, np.ndarray]:
    ours, theirs = reading.speeches[n], first.speeches[n]
    found = {"changed_units": np.zeros(0), "output_distance": np.zeros(0)}
    if same_units(reading.voice.bank, first.voice.bank) and len(_rows(ours)) == len(_rows(theirs)):
        found["changed_units"] = 100 * (_rows(ours) != _rows(theirs))
    if len(ours.syllables) == len(theirs.syllables) and ours.rate == theirs.rate:
        apart = _spectra(ours, reading.cepstra[n]) - _spectra(theirs, first.cepstra[n])
        found["output_distance"] = _DB * np.linalg.norm(apart, axis=2).mean(axis=1)
    return found


def measure(reading: Reading, first: Reading, wanted: list[str] | None) -> Tallies:
    """The figures of what was said. The recogniser's are there only if it has listened."""
    bank, with_pitch = reading.voice.bank, not wanted or "pitch_step" in wanted  # tracking it is slow
    sentences = [
        _of_units(speech, bank)
        | _of_sound(speech, reading.cepstra[n], bank, with_pitch)
        | _from_first(reading, first, n)
        for n, speech in enumerate(reading.speeches)
    ]
    sums = {key: np.array([(own[key].sum(), len(own[key])) for own in sentences], float) for key in sentences[0]}
    paces = [(len(s.syllables), sum(edges[-1] - edges[0] for edges in s.edges)) for s in reading.speeches]
    tallies = {key: Tally(own, is_total=key in ("seconds", "broken_rules")) for key, own in sums.items()}
    tallies["syllables_per_second"] = Tally(np.array(paces))
    tallies["length_misfit"] = Tally(sums["length_misfit"], lambda logs: 100 * np.expm1(ratio(logs)))
    return tallies | (error_tallies(reading.hearings) if reading.hearings else {})
