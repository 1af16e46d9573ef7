"""`pinjie train guide` and `pinjie train adapted-guide`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pinjie import Bank, PinjieError
from pinjie.parallel import single_threaded
from pinjie.profile import load_profile
from pinjie.progress import progress
from pinjie.selection import probe
from pinjie.signal import FRAME_RATE
from pinjie_guide import labels, model, network
from pinjie_guide.inputs import STRIDE, syllable_inputs
from pinjie_guide.learning import adaptation, examples
from pinjie_guide.learning.examples import Example
from pinjie_guide.model import Guide
from pinjie_guide.network import Weights
from pinjie_guide.sketch import line_of, natural_lengths

SHORTEST_SENTENCE = 4
"""In syllables. Words and syllables that are said alone do not teach how a speaker runs them together."""
HELD_OUT_EVERY = 50
"""One sentence in so many, starting with the first, is kept from `Train` to test it."""
_SHIPPED_BANK = "mei"
_LAST_STEPS = 50  # whose mean loss is reported


@dataclass
class Train:
    """Learn a guide from nothing, from a built voice with at least 20 minutes of sentences. Needs the extra `train`."""

    requires = (("feature", "hnm", "pinjie_vocoders"), ("feature", "noise-floor", "pinjie_vocoders"))

    steps: int = field(default=6000, metadata={"help": "Each takes 40 seconds of speech."})
    seed: int = field(default=0, metadata={"help": "For the first weights and the order of the sentences."})

    least_minutes = 20
    batch_frames = 4096

    def __post_init__(self) -> None:
        if self.steps < 1 or not 0 <= self.seed < 2**32:
            raise ValueError("--steps must be at least 1, and --seed from 0 to 4294967295")

    def __call__(self, data: Path, out: Path) -> str:
        try:
            from pinjie_guide.learning import torch_network
        except ImportError as error:
            raise PinjieError('training a guide needs the train extra: pip install ".[train]"') from error
        bank = _bank(data)
        runs = _sentences(bank, self.least_minutes, " `pinjie train adapted-guide` needs less.")
        mean_db, tensors = examples.mean_envelope(bank), torch_network.fresh(self.seed)
        taught = [run for n, run in enumerate(runs) if n % HELD_OUT_EVERY]
        batches = examples.batches(_examples(bank, taught, mean_db), self.batch_frames, self.seed)
        with single_threaded():
            losses = list(progress(torch_network.train(tensors, batches, self.steps), "Training", self.steps))
            _guide(bank, {name: tensor.detach().numpy() for name, tensor in tensors.items()}, mean_db).save(out)
            held_out = torch_network.loss(tensors, examples.batch(_examples(bank, runs[::HELD_OUT_EVERY], mean_db)))
        return (
            f"Learned from {_minutes(taught):.1f} minutes of sentences{_progress_of(losses)}, "
            f"and is {held_out.item():.3f} on sentences that were held out."
        )


@dataclass
class Adapt:
    """Fit the shipped guide to a built voice with at least 2 minutes of sentences, as `pinjie build` does."""

    requires = (("voice", _SHIPPED_BANK, "pinjie_voices"), ("feature", "hnm", "pinjie_vocoders"))

    steps: int = field(default=300, metadata={"help": "Each takes 25 seconds of speech."})
    start: Path | None = field(default=None, metadata={"help": "A guide to start from, in place of the shipped one."})

    attaches = model.NAME
    least_minutes = 2
    batch_frames = 2500

    def __post_init__(self) -> None:
        if self.steps < 1:
            raise ValueError("--steps must be at least 1")

    def __call__(self, data: Path, out: Path) -> str:
        bank = _bank(data)
        runs = _sentences(bank, self.least_minutes)
        weights = model.load(self.start or load_profile(_SHIPPED_BANK).bank_folder() / model.FILE).weights
        # The steps would not reach all of a large corpus, so only an even share of it is read.
        surplus = _minutes(runs) * 60 * FRAME_RATE / STRIDE / (self.steps * self.batch_frames)
        runs = runs[:: max(int(surplus), 1)]
        with single_threaded():
            mean_db = examples.mean_envelope(bank)
            batches = examples.batches(_examples(bank, runs, mean_db), self.batch_frames)
            losses = list(progress(adaptation.adapt(weights, batches, self.steps), "Adapting the guide", self.steps))
            _guide(bank, weights, mean_db).save(out)
        return f"adapted to {_minutes(runs):.1f} minutes of sentences{_progress_of(losses)}"


def _bank(voice: Path) -> Bank:
    return Bank(load_profile(voice).bank_folder(), models={model.NAME: False})


def _minutes(runs: Iterable[np.ndarray]) -> float:
    return sum(int((run["end"] - run["start"]).sum()) for run in runs) / FRAME_RATE / 60


def _sentences(bank: Bank, least_minutes: int, advice: str = "") -> list[np.ndarray]:
    runs = labels.runs(bank)
    sentences = [run for run in runs if len(run) >= SHORTEST_SENTENCE]
    if _minutes(sentences) < _minutes(runs) / 3:
        raise PinjieError("a guide learns from sentences, and these recordings are mostly single words or syllables")
    if (minutes := _minutes(sentences)) < least_minutes:
        raise PinjieError(
            f"a guide needs {least_minutes} minutes of transcribed sentences, and these have {minutes:.1f}.{advice}"
        )
    return sentences


def _examples(bank: Bank, runs: list[np.ndarray], mean_db: np.ndarray) -> list[Example]:
    return [examples.example(bank, run, mean_db) for run in progress(runs, "Reading the bank")]


def _guide(bank: Bank, weights: Weights, mean_db: np.ndarray) -> Guide:
    lines = [line_of(sentence.syllables) for sentence in probe()]
    lengths = [natural_lengths(line, network.read_syllables(weights, syllable_inputs(line))[0]) for line in lines]
    syllable_s = float(np.concatenate(lengths).sum(axis=1).mean() / FRAME_RATE)
    return Guide(weights, mean_db, bank.feature("usual-phase"), syllable_s, bank.manifest.id)


def _progress_of(losses: list[float]) -> str:
    return f"; its loss fell from {losses[0]:.3f} to {np.mean(losses[-_LAST_STEPS:]):.3f}"
