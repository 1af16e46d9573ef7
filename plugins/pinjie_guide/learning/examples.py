"""What a guide learns from: a bank's recordings, as inputs, wanted outputs and how much each output counts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pinjie import Bank
from pinjie.signal import envelopes, f0, harmonic
from pinjie.signal.filters import smooth
from pinjie_guide import network
from pinjie_guide.inputs import STRIDE, frame_inputs, syllable_inputs
from pinjie_guide.labels import line_of, spoken_frames
from pinjie_guide.learning import creak
from pinjie_guide.network import ENVELOPE, NOISE, OUTPUTS, PITCH, QUIET_DB, VOICING

LEVEL_SHARE = 0.6
"""This much of a frame's mean error is forgiven, or its level, which text hardly predicts, would hide its shape."""

# What the mean absolute error of each kind of output counts for in the loss.
_LENGTH_WEIGHT = 0.25
COLUMN_WEIGHTS = np.empty(OUTPUTS, np.float32)
COLUMN_WEIGHTS[ENVELOPE] = 1 / (ENVELOPE.stop - ENVELOPE.start)
COLUMN_WEIGHTS[NOISE] = 0.2 / (NOISE.stop - NOISE.start)
COLUMN_WEIGHTS[PITCH] = 0.35
COLUMN_WEIGHTS[VOICING] = 0.15
_UNVOICED_PITCH = 0.2  # pitch that is interpolated through unvoiced frames counts this much
_HARMLESS_FAULTS = ("", "unvoiced")


class Example(NamedTuple):
    """One recording, or several in a batch. Its pauses are left out."""

    syllables: np.ndarray  # (syllables, SYLLABLE_INPUTS); all zeros in the gaps of a batch
    lengths: np.ndarray  # (syllables, 2) wanted
    length_weights: np.ndarray  # (syllables, 2)
    parts: np.ndarray  # (frames,)
    places: np.ndarray  # (frames, FRAME_INPUTS); all zeros in the gaps of a batch
    frames: np.ndarray  # (frames, OUTPUTS) wanted
    frame_weights: np.ndarray  # (frames,)


def example(bank: Bank, labels: np.ndarray, mean_db: np.ndarray) -> Example:
    """One recording, with its envelope counted from `mean_db`."""
    line, times = line_of(bank, labels)
    lengths = np.diff(times, axis=1)
    parts, places = frame_inputs(lengths)
    recorded = harmonic.unpack(bank.feature("hnm")[times[0, 0] : times[-1, 2]])
    creak.mend(recorded, times[:, 1:] - times[0, 0], line.pinyin, line.pauses)
    envelopes.denoise(recorded.envelope, bank.feature("noise-floor"))
    wanted = np.empty((len(recorded), OUTPUTS), np.float32)
    wanted[:, ENVELOPE] = smooth(np.maximum(recorded.envelope, QUIET_DB) - mean_db, 3) / network.ENVELOPE_DB
    wanted[:, NOISE] = np.sqrt(recorded.noise)
    semitones = f0.semitones(f0.continuous(recorded.f0, bank.median_f0), bank.median_f0)
    wanted[:, PITCH] = semitones / network.PITCH_SEMITONES
    wanted[:, VOICING] = recorded.f0 > 0
    rows = spoken_frames(times - times[0, 0]).take(np.arange(len(parts)) * STRIDE, mode="clip")
    sound = np.isin(labels["fault"], _HARMLESS_FAULTS).astype(np.float32)
    return Example(
        syllable_inputs(line),
        np.log(np.maximum(lengths, 1) / network.USUAL_LENGTHS).astype(np.float32),
        sound[:, None] * (lengths > 0),
        parts,
        places,
        wanted[rows].astype(np.float16),
        sound[parts // 2],
    )


def mean_envelope(bank: Bank) -> np.ndarray:
    """(96,) dB, over the middles of the bank's syllables and of their initials."""
    labels = bank.labels
    middles = np.concatenate([(labels["start"] + labels["final"]) // 2, (labels["final"] + labels["end"]) // 2])
    return np.maximum(harmonic.unpack(bank.feature("hnm")[middles]).envelope, QUIET_DB).mean(axis=0)


def batch(examples: Sequence[Example]) -> Example:
    """Examples end to end, with gaps that no convolution reaches across. Each kind of weight sums to what it counts."""
    syllable_gap, frame_gap = max(network.DILATIONS["syllable"]), 2 * max(network.DILATIONS["frame"])
    gaps = dict.fromkeys(("syllables", "lengths", "length_weights"), syllable_gap)
    gaps |= dict.fromkeys(("parts", "places", "frames", "frame_weights"), frame_gap)
    starts = np.cumsum([0, *(len(one.syllables) + syllable_gap for one in examples)])
    shifted = [one._replace(parts=one.parts + 2 * start) for one, start in zip(examples, starts, strict=False)]
    columns = []
    for name, arrays in zip(Example._fields, zip(*shifted, strict=True), strict=True):
        nothing = np.zeros((gaps[name], *arrays[0].shape[1:]), arrays[0].dtype)
        columns.append(np.concatenate([piece for array in arrays for piece in (array, nothing)]))
    joined = Example(*columns)
    return joined._replace(
        frames=joined.frames.astype(np.float32),
        length_weights=joined.length_weights * np.float32(_LENGTH_WEIGHT / max(joined.length_weights.sum(), 1)),
        frame_weights=joined.frame_weights / max(joined.frame_weights.sum(), np.float32(1)),
    )


def output_weights(batch: Example) -> np.ndarray:
    """(frames, OUTPUTS): what each absolute error counts for in the loss."""
    weights = batch.frame_weights[:, None] * COLUMN_WEIGHTS
    voiced = batch.frames[:, VOICING]
    weights[:, NOISE] *= voiced[:, None]
    weights[:, PITCH] *= np.maximum(voiced, _UNVOICED_PITCH)
    return weights


def batches(examples: Sequence[Example], frames: int, seed: int = 0) -> Iterator[Example]:
    """Without end: batches of at least so many frames, from every example in turn in a random order."""
    random = np.random.default_rng(seed)
    taken: list[Example] = []
    while True:
        for n in random.permutation(len(examples)):
            taken.append(examples[n])
            if sum(len(one.parts) for one in taken) >= frames:
                yield batch(taken)
                taken = []
