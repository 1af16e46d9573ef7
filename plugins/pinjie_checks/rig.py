"""What the contract checks feed to a component, and how they judge what comes back."""

import atexit
import copy
import dataclasses
import functools
import math
import shutil
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from pinjie import Bank, Lattice, Selection, Utterance, Voice
from pinjie.parallel import single_threaded
from pinjie.profile import Profile, load_profile
from pinjie.testing import tiny_bank, tiny_corpus

T = TypeVar("T")

STAGES = ("normaliser", "segmenter", "g2p", "boundaries", "sandhi")
# Runs that the tiny bank recorded, a phrase of one syllable, and syllables that it lacks, one of them with erhua.
SPOKEN = "今天我们去看世界。好。他们都说这儿很暖。"
WRITTEN = ("你好，世界。今天是3月8日！", "好", "他说：“银行不在这儿。”\n\n一起去看看吧？OK")


class Breach(AssertionError):
    """What a component did against its contract."""


def need(holds: object, duty: str) -> None:
    """Like `assert`, but it survives `python -O`."""
    if not holds:
        raise Breach(duty)


def need_array(value: Any, shape: tuple[int, ...], what: str) -> None:
    need(isinstance(value, np.ndarray), f"{what} must be an array, not {type(value).__name__}")
    need(value.shape == shape, f"{what} must have the shape {shape}, not {value.shape}")
    need(value.dtype.kind in "biuf" and np.isfinite(value).all(), f"{what} must be numbers, with no NaN or infinity")


def same(a: Any, b: Any) -> bool:
    """Equality that looks into arrays, containers and dataclasses."""
    if isinstance(a, np.ndarray):
        return isinstance(b, np.ndarray) and a.shape == b.shape and a.tobytes() == b.tobytes()
    if dataclasses.is_dataclass(a):
        names = [field.name for field in dataclasses.fields(a) if field.repr]
        return all(same(getattr(a, name), getattr(b, name)) for name in names)
    if isinstance(a, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    if isinstance(a, list | tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, float) and math.isnan(a):
        return isinstance(b, float) and math.isnan(b)
    return type(a).__eq__ is object.__eq__ or bool(a == b)  # objects with no equality of their own are let through


def steady(call: Callable[[], T]) -> T:
    """The result of a call, which must be the same when two threads make it again."""
    first = call()
    with ThreadPoolExecutor(2) as pool:
        again = [pool.submit(single_threaded()(call)) for _ in range(2)]
    need(all(same(first, f.result()) for f in again), "it must give the same result each time, and from any thread")
    return first


@functools.cache
def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="pinjie-testing-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@functools.cache
def _made(make: Callable[[Path], Path]) -> Path:
    return make(_scratch() / make.__name__)


@dataclasses.dataclass
class Rig:
    """The parts around the component under test, made when they are first asked for."""

    voice_name: str | Path
    bank_name: str | Path | None
    data: Path | None

    @functools.cached_property
    def profile(self) -> Profile:
        return load_profile(self.voice_name, bank=self.bank_name or _made(tiny_bank))

    @functools.cached_property
    def voice(self) -> Voice:
        # Kept inside the temporary bank, a feature that is being written is never stale on the next run.
        return Voice(self.profile, keep=self.bank_name is None)

    @property
    def bank(self) -> Bank:
        return self.voice.bank

    @property
    def corpus(self) -> Path:
        return self.data or _made(tiny_corpus)

    def new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=_scratch()))

    def before(self, stage: str) -> Iterator[Utterance]:
        """Sentences as they reach a stage of the frontend."""
        profile = load_profile(self.voice_name)
        normalise, *stages = (profile.component("frontend", name) for name in STAGES[: STAGES.index(stage)])
        for utterance in (u for text in WRITTEN for u in normalise(text) if u.syllables):
            for run in stages:
                run(utterance)
            yield utterance

    def sentences(self) -> list[Utterance]:
        return [sentence for sentence in self.voice.read(SPOKEN) if sentence.syllables]

    def phrases(self) -> list[Utterance]:
        return [phrase for sentence in self.sentences() for phrase in self.voice.phrases(sentence)]

    def lattices(self) -> list[Lattice]:
        return [self.voice.lattice(phrase) for phrase in self.phrases()]

    def selections(self) -> list[Selection]:
        return [self.voice.select(lattice) for lattice in self.lattices()]


def changed(stage: Callable[[Utterance], object], utterance: Utterance) -> Utterance:
    """A copy of the utterance, as a stage of the frontend leaves it."""

    def run() -> Utterance:
        duplicate = copy.deepcopy(utterance)
        need(stage(duplicate) is None, "it must change the utterance in place, and return nothing")
        return duplicate

    return steady(run)
