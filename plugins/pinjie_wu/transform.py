"""The transform that a profile adds."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pinjie import Frames, Selection
from pinjie.signal import FRAME_RATE, melcepstrum
from pinjie.signal.filters import smooth
from pinjie_wu.model import SHIPPED, Model
from pinjie_wu.questions import PER_SYLLABLE
from pinjie_wu.sites import sites
from pinjie_wu.vectors import LEVEL, PITCH, RATE, SIZE, Word, power, speaker_of, vectors

_BLEND = 7  # frames over which one state's transform gives way to the next one's
_SHAPE = np.arange(PITCH) != LEVEL
_MAX_DB = 15.0  # a studio's silences are far deeper than any that a model has seen


@dataclass
class Contraction:
    """Run the syllables of common words together, as in casual speech (Wu, Huang, Lee and Guo)."""

    requires = (("feature", "hnm", "pinjie_vocoders"),)

    strength: float = field(default=0.5, metadata={"help": "From 0, off, to 1. More reaches rarer words, and further."})
    model: Path | None = field(
        default=None, metadata={"help": "From `pinjie train contraction`; else the shipped one."}
    )

    def __post_init__(self) -> None:
        if not 0 <= self.strength <= 1:
            raise ValueError("strength must be from 0 to 1")
        self._model = Model.load(self.model or SHIPPED)

    def __call__(self, frames: Frames, selection: Selection) -> Frames:
        phrase = selection.lattice.utterance
        if phrase is None or not self.strength:
            return frames
        found = sites(phrase.syllables, self._model.tendency, self.strength)
        if not found:
            return frames
        speaker = speaker_of(selection.trellis.bank)
        times = np.rint(selection.lattice.syllable_times(frames.edges) * FRAME_RATE).clip(0, len(frames)).astype(int)
        change, ratios = np.zeros((len(frames), SIZE), np.float32), np.ones(len(frames))
        spans = []
        for site in found:
            start, (boundary, end) = times[site.first, 0], times[site.first + 1]
            if min(boundary - start, end - boundary) < PER_SYLLABLE:
                continue
            word = Word(site.sounds, vectors(frames, speaker, slice(start, end)), boundary - start)
            converted = self._model.convert(word, _BLEND)
            degrees = np.repeat(site.degrees, (boundary - start, end - boundary))
            faded = degrees * np.maximum(2 * smooth(np.pad(degrees > 0, 1), _BLEND)[1:-1] - 1, 0)  # to 0 at the ends
            change[start:end] += faded[:, None] * (self._model.sharpen(converted.vectors) - word.vectors)
            ratios[start:end] += degrees * (converted.ratios - 1)
            spans.append(slice(start if site.degrees[0] else boundary, end if site.degrees[1] else boundary))
        return _changed(frames, change, spans).at(_places(ratios, spans))


def _changed(frames: Frames, change: np.ndarray, spans: list[slice]) -> Frames:
    """Add the change to the envelope itself, so that the detail and the band that the cepstra lack are kept."""
    shaped = frames.envelope + melcepstrum.spectrum(change[:, :PITCH] * _SHAPE, RATE).clip(-_MAX_DB, _MAX_DB)
    before = power(frames.envelope)
    wanted = before * np.exp(2 * change[:, LEVEL]).clip(10 ** (-_MAX_DB / 10), 10 ** (_MAX_DB / 10))
    gains = np.ones(len(frames), np.float32)
    for span in spans:  # a word stays as loud as it was
        gains[span] = before[span].sum() / wanted[span].sum()
    envelope = shaped + 10 * np.log10(wanted * smooth(gains, _BLEND) / power(shaped))[:, None]
    return dataclasses.replace(frames, envelope=envelope, f0=frames.f0 * np.exp2(change[:, PITCH] / 12))


def _places(ratios: np.ndarray, spans: list[slice]) -> np.ndarray:
    """The old place of each new frame. Each span gets a whole number of frames, so that the rest stay as they are."""
    for span in spans:
        total = ratios[span].sum()
        ratios[span] *= round(total) / total
    starts = np.r_[0, np.cumsum(ratios)]
    return np.interp(np.arange(round(starts[-1])), starts, np.arange(len(starts))).round(6)
