"""`pinjie train contraction`."""

import dataclasses
import warnings
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from pinjie import Bank, PinjieError, PinjieWarning
from pinjie.models.tree import Tree
from pinjie.profile import load_profile
from pinjie_wu import hmm
from pinjie_wu.mining import mine
from pinjie_wu.model import SHIPPED, Model
from pinjie_wu.pairs import Pair, Saying, Source
from pinjie_wu.questions import PLACES, STATES, WORD_FEATURES
from pinjie_wu.recorded import recorded
from pinjie_wu.trees import Grower, Samples
from pinjie_wu.vectors import INPUTS, PITCH, SIZE, inputs, level_dip

MIN_PAIRS = 5
MIN_WORDS = 20  # for trees, which need some to validate on
_MIN_SAYINGS = 200  # in one corpus, to learn where to contract
_PITCH_WEIGHT = 0.1  # in the generation error, a semitone counts as this much of a cepstral coefficient
_BIAS_RIDGE = 0.25  # R has few numbers, and needs less holding back than A
_SWAY = 0.25  # of a word's score, for each unit of log odds


@dataclass
class TrainContraction:
    """Learn how syllables contract, for the option `model` of wu-contraction.

    DATA is a built voice, whose slow and quick sayings of each two-syllable word are paired. Or it is a folder of one
    speaker's pairs, such as full/这样.wav and contracted/这样.wav; further pairs of a word are 这样-2.wav and so on.
    """

    requires = (("feature", "hnm", "pinjie_vocoders"),)

    also: tuple[Path, ...] = field(default=(), metadata={"help": "More data of either kind. May be repeated."})
    ratio: float = field(default=1.3, metadata={"help": "A mined pair's full form is at least this much longer."})

    def __post_init__(self) -> None:
        if not 1 < self.ratio <= 3:
            raise ValueError("ratio must be above 1 and at most 3")

    def __call__(self, data: Path, out: Path) -> str:
        sources = [read(path, self.ratio) for path in (data, *self.also)]
        pairs = [pair for source in sources for pair in source.pairs]
        if len(pairs) < MIN_PAIRS:
            hint = " Add recordings with --also, or lower --ratio." if sources[0].sayings else ""
            raise PinjieError(f"too few pairs in {data}: found {len(pairs)}, and training needs {MIN_PAIRS}.{hint}")
        corpora = [source.sayings for source in sources if len(source.sayings) >= _MIN_SAYINGS]
        model = dataclasses.replace(fit(pairs), tendency=tendency(corpora) if corpora else Model.load(SHIPPED).tendency)
        model.save(out)
        shortening = 1 - sum(len(p.quick.vectors) for p in pairs) / sum(len(p.full.vectors) for p in pairs)
        where = f"learned from {sum(map(len, corpora))} spoken words" if corpora else "as in the shipped model"
        return (
            f"{len(pairs)} pairs of {len({pair.text for pair in pairs})} words, contracted {shortening:.0%} shorter\n"
            f"F-DT: {_describe(model.function_tree, 'transform')}\n"
            f"D-DT: {_describe(model.duration_tree, 'ratio')}\n"
            f"Where to contract: {where}"
        )


def read(path: Path, ratio: float) -> Source:
    """From a folder of pairs, a built voice or a bank."""
    if (path / "full").is_dir() and (path / "contracted").is_dir():
        return Source(recorded(path))
    if (path / "voice.yaml").is_file() or (path / "manifest.json").is_file():
        return mine(Bank(load_profile(path).bank_folder()), ratio)
    raise PinjieError(
        f"{path} has no folders full/ and contracted/, and is not a built voice. "
        "To mine pairs from a corpus, align it first with `pinjie build`."
    )


def _describe(tree: Tree, leaf: str) -> str:
    leaves = int((tree.left < 0).sum())
    return f"{leaves} {leaf}s" if leaves > 1 else f"one global {leaf}, since validation showed no gain from a tree"


def fit(pairs: Sequence[Pair], *, trees: bool = True) -> Model:
    """The HMM and both trees, or with `trees` false one global transform and ratio. The tendency is left at 0."""
    texts = sorted({pair.text for pair in pairs}, key=lambda text: (zlib.crc32(text.encode()), text))
    if trees and len(texts) < MIN_WORDS:
        message = (
            f"{len(texts)} words are too few to validate trees ({MIN_WORDS}), so the model is one global transform"
        )
        warnings.warn(message, PinjieWarning, stacklevel=1)
        trees = False
    numbers = {text: n for n, text in enumerate(texts)}
    word = np.repeat([numbers[pair.text] for pair in pairs], STATES)
    answers = np.concatenate([pair.full.sounds.answers() for pair in pairs])
    targets, shares = zip(*(pair.aligned for pair in pairs), strict=True)
    states = hmm.fit([pair.full for pair in pairs], targets)

    # The trees learn from the states that x alone gives, since those are what they will be asked about.
    lengths = np.concatenate([states.lengths(pair.full) for pair in pairs])
    starts = np.cumsum(lengths) - lengths
    x, y = np.concatenate([inputs(pair.full.vectors) for pair in pairs]), np.concatenate(targets)
    weights = np.r_[np.ones(PITCH), _PITCH_WEIGHT]
    xx, xy = (
        np.array([x[at : at + n].T @ other[at : at + n] for at, n in zip(starts, lengths, strict=True)], np.float32)
        for other in (x, y * weights)
    )
    scale = lengths.mean() * np.r_[x[:, :-1].var(axis=0) + 1e-6, _BIAS_RIDGE]
    grower = Grower(Samples(answers, xx, xy, word), np.eye(INPUTS, SIZE) * weights, scale)
    function_tree = grower.tree(split=trees)
    function_tree.value[:] /= np.tile(weights, INPUTS)

    # With these sums, a node's least-squares ratio is its total quick length over its total full length.
    full, quick = (a.reshape(-1, 1, 1) for a in (lengths * 1.0, np.add.reduceat(np.concatenate(shares), starts)))
    grower = Grower(Samples(answers, full, quick, word), np.ones((1, 1)), lengths.mean(keepdims=True))
    duration_tree = grower.tree(split=trees)

    model = Model(states, function_tree, duration_tree, np.zeros((2, SIZE)), np.zeros(WORD_FEATURES + 1))
    return dataclasses.replace(model, spread=_spread(model, pairs))


def _spread(model: Model, pairs: Sequence[Pair]) -> np.ndarray:
    """The scale and offset that give each column the real quick forms' variance, and the level their dip."""
    forms = [pair.quick for pair in pairs], [p.full._replace(vectors=model.convert(p.full).vectors) for p in pairs]
    real, made = (np.concatenate([word.vectors for word in words]) for words in forms)
    sizes = np.array([real.std(axis=0), made.std(axis=0)]) + 1e-6
    sizes[:, 0] = [np.mean([level_dip(word) for word in words]) + 1e-6 for words in forms]
    gain = np.clip(sizes[0] / sizes[1], 1, 2)
    return np.array([gain, made.mean(axis=0) * (1 - gain)])


def _is_contracted(sayings: Sequence[Saying]) -> np.ndarray:
    """Which of a speaker's words are quicker than their sounds predict, with a shallower dip than most."""
    sounds = hmm.with_one(np.array([saying.sounds.features()[: -len(PLACES)] for saying in sayings]))
    lengths, dips = np.log([saying.frames for saying in sayings]), np.array([saying.dip_db for saying in sayings])
    excess = lengths - sounds @ np.linalg.lstsq(sounds, lengths)[0]
    return (excess < np.median(excess)) & (dips < np.median(dips))


def tendency(corpora: Sequence[Sequence[Saying]]) -> np.ndarray:
    """How far sounds and place sway a word's score: a logistic regression, with the word's frequency held apart."""
    from sklearn.linear_model import LogisticRegression

    sayings = [saying for corpus in corpora for saying in corpus]
    contracted = np.concatenate([_is_contracted(corpus) for corpus in corpora])
    if not contracted.any():
        return np.zeros(WORD_FEATURES + 1)
    features = np.array([saying.sounds.features() for saying in sayings], float)
    frequencies = np.log10([1 + saying.frequency for saying in sayings])
    fitted = LogisticRegression(C=0.05, max_iter=500).fit(np.column_stack([features, frequencies]), contracted)
    weights = _SWAY * fitted.coef_[0, :-1]
    return np.r_[weights, -features.mean(axis=0) @ weights]
