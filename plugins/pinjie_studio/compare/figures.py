"""Objective figures of what a voice said. None of them measures how it sounds to a listener."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pinjie import Selection, Speech, Voice
from pinjie.selection import WHOLE
from pinjie.signal import FRAME_RATE, cepstra
from pinjie_studio.compare.recognition import Hearing, error_rates
from pinjie_studio.sounds import continues, pitch_track

_REACH = 2  # frames on each side of a join
_DB = 10 / np.log(10) / np.sqrt(30)  # from a distance between `cepstra.mfcc`s to RMS dB over their 30 bands


class Figure(NamedTuple):
    heading: str
    digits: int
    meaning: str


Figures = dict[str, float | None]  # by their keys in FIGURES
FIGURES = {
    "seconds": Figure("Length (s)", 1, "All the sentences, with their pauses"),
    "syllables_per_second": Figure("Syllables a second", 2, "Without pauses"),
    "candidates": Figure("Candidates", 0, "The median for a position"),
    "changed_units": Figure("Units changed (%)", 1, "From the first voice, where bank and units are the same"),
    "natural_joins": Figure("Natural joins (%)", 1, "Between units that were neighbours in a recording"),
    "spectral_step": Figure("Spectral step at joins (dB)", 2, "Mean change in the output's mel spectrum over 20 ms"),
    "pitch_step": Figure("Pitch step at joins (semitones)", 2, "Likewise, where both sides are voiced"),
    "loudness_step": Figure("Loudness step at joins (dB)", 2, "Likewise"),
    "wrong_tones": Figure("Units in another tone (%)", 1, "Recorded in a tone other than the target's"),
    "pitch_misfit": Figure("Pitch misfit (semitones)", 2, "Mean distance of a unit's own contour from its target's"),
    "length_misfit": Figure("Length misfit (%)", 1, "The typical ratio between a unit's own length and its target's"),
    "broken_rules": Figure("Broken rules", 0, "Constraints that the search could not keep"),
    "syllable_error": Figure("Syllables misheard (%)", 1, "By a speech recogniser, whatever their tones"),
    "syllable_error_margin": Figure("Margin of chance (points)", 1, "A smaller gap to the first voice may be luck"),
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

    @property
    def rows(self) -> np.ndarray:
        return np.concatenate([selection.rows for selection in self.selections])


def _mean(values: np.ndarray, scale: float = 1.0) -> float | None:
    return scale * float(np.mean(values)) if len(values) else None


def _steps(reading: Reading) -> np.ndarray:
    """(joins, 3): the spectral, pitch and loudness step at each join. The pitch step is NaN where unvoiced."""
    steps = []
    for speech in reading.speeches:
        mfcc, loudness = cepstra.mfcc(speech.samples, speech.rate), cepstra.loudness(speech.samples, speech.rate)
        f0 = pitch_track(speech, reading.voice.bank)
        semitones = 12 * np.log2(np.where(f0 > 0, f0, np.nan))
        joins = np.rint(np.concatenate([edges[1:-1] for edges in speech.edges]) * FRAME_RATE).astype(int)
        before, after = (np.clip(joins + reach, 0, len(mfcc) - 1) for reach in (-_REACH, _REACH))
        spectral = _DB * np.linalg.norm(mfcc[after, 1:] - mfcc[before, 1:], axis=1)
        steps.append(np.column_stack([spectral, *(np.abs(x[after] - x[before]) for x in (semitones, loudness))]))
    return np.concatenate(steps)


def _changed(reading: Reading, first: Reading) -> float | None:
    bank, other = reading.voice.bank, first.voice.bank
    alike = bank.manifest.id == other.manifest.id and np.array_equal(bank.units["start"], other.units["start"])
    if reading is first or not alike or len(reading.rows) != len(first.rows):
        return None
    return _mean(reading.rows != first.rows, 100)


def measure(reading: Reading, first: Reading) -> Figures:
    """Each of `FIGURES`, or None where it does not apply. The recogniser's are there only if it has listened."""
    bank, selections, rows = reading.voice.bank, reading.selections, reading.rows
    spectral_steps, pitch_steps, loudness_steps = _steps(reading).T
    targets = [target for selection in selections for target in selection.lattice.targets]
    whole = np.array([target.part == WHOLE for target in targets])  # a spliced piece uses only part of its unit
    tones, wanted = bank.units["tone"][rows], np.array([target.context.tone for target in targets])
    pitch = np.abs(bank.feature("pitch")[rows] - np.array([target.pitch for target in targets])).mean(axis=1)
    stretch = _mean(np.abs(np.log(bank.feature("duration")[rows] / [target.duration for target in targets]))[whole])
    spoken = sum(edges[-1] - edges[0] for speech in reading.speeches for edges in speech.edges)
    values = {
        "seconds": sum(speech.duration for speech in reading.speeches),
        "syllables_per_second": sum(len(speech.syllables) for speech in reading.speeches) / spoken,
        "candidates": np.median(reading.candidates),
        "changed_units": _changed(reading, first),
        "natural_joins": _mean(np.concatenate([continues(selection) for selection in selections]), 100),
        "spectral_step": _mean(spectral_steps),
        "pitch_step": _mean(pitch_steps[np.isfinite(pitch_steps)]),
        "loudness_step": _mean(loudness_steps),
        "wrong_tones": _mean((tones != wanted)[(tones > 0) & (wanted > 0)], 100),
        "pitch_misfit": _mean(pitch[whole]),
        "length_misfit": None if stretch is None else 100 * np.expm1(stretch),
        "broken_rules": sum(len(selection.broken_rules()) for selection in selections),
    }
    figures = {key: None if value is None else round(float(value), 3) for key, value in values.items()}
    return figures | (error_rates(reading.hearings, first.hearings) if reading.hearings else {})


def shown(key: str, value: float | None) -> str:
    return "-" if value is None else f"{value:.{FIGURES[key].digits}f}"
