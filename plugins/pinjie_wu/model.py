"""A learned model of contraction, and its file."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pinjie import PinjieError
from pinjie.models.tree import Tree
from pinjie.signal.filters import smooth
from pinjie_wu.hmm import OBSERVED, Hmm
from pinjie_wu.questions import QUESTIONS, SOUNDS, STATES, WORD_FEATURES
from pinjie_wu.vectors import INPUTS, SIZE, Word, inputs

FORMAT = "pinjie-contraction"
VERSION = 1
SHIPPED = Path(__file__).with_name("aishell.npz")
_RATIOS = (0.25, 1.25)
_SHAPES = {
    "means": (STATES, len(SOUNDS) + 1, OBSERVED),
    "variances": (STATES, OBSERVED),
    "stay": (STATES,),
    "spread": (2, SIZE),
    "tendency": (WORD_FEATURES + 1,),
}


class Converted(NamedTuple):
    """A row for each frame of the full form."""

    vectors: np.ndarray
    ratios: np.ndarray  # of its new length to its old


@dataclass(frozen=True)
class Model:
    """How two syllables contract, and which are prone to."""

    hmm: Hmm
    function_tree: Tree  # F-DT: a value is A and R, as (INPUTS, SIZE) flattened
    duration_tree: Tree  # D-DT: a value is a ratio
    spread: np.ndarray  # (2, SIZE): the scale and offset that give transformed frames the variance of real ones
    tendency: np.ndarray  # weights for `Disyllable.features`, then a constant: see `sites`

    def convert(self, word: Word, blend: int = 1) -> Converted:
        """Equation 1 and a duration ratio for each state of a full form. States cross-fade over `blend` frames."""
        lengths, answers = self.hmm.lengths(word), word.sounds.answers().tolist()
        transforms, ratios = (
            tree.value[[tree.leaf(state) for state in answers]] for tree in (self.function_tree, self.duration_tree)
        )
        outputs = inputs(word.vectors) @ transforms.reshape(STATES, INPUTS, SIZE)
        shares = smooth(np.eye(STATES).repeat(lengths, axis=0), blend)
        return Converted(np.einsum("fs,sfv->fv", shares, outputs), ratios.clip(*_RATIOS).repeat(lengths))

    def sharpen(self, vectors: np.ndarray) -> np.ndarray:
        """Undo the flattening that least squares brings, which would muffle the voice and blur its tones."""
        return vectors * self.spread[0] + self.spread[1]

    def save(self, path: Path) -> None:
        arrays = {**vars(self.hmm), "spread": self.spread, "tendency": self.tendency}
        for name, tree in (("function", self.function_tree), ("duration", self.duration_tree)):
            leaves = np.where(tree.left[:, None] < 0, tree.value, 0).astype(np.float32)
            arrays |= {f"{name}.{key}": array for key, array in (tree.arrays() | {"value": leaves}).items()}
        with path.open("wb") as file:
            np.savez_compressed(file, format=FORMAT, version=VERSION, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Model":
        advice = "`pinjie train contraction` makes one."
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
                arrays = dict(archive)
            name, version = str(arrays.pop("format")), int(arrays.pop("version"))
        except OSError as error:
            raise PinjieError(f"cannot read the contraction model {path}: {error.strerror or error}") from error
        except Exception as error:  # numpy and zipfile raise many kinds
            raise PinjieError(f"{path} is not a contraction model. {advice}") from error
        if name != FORMAT:
            raise PinjieError(f"{path} is not a contraction model. {advice}")
        if version != VERSION:
            raise PinjieError(f"{path} has format version {version}, and this Pinjie reads {VERSION}. Upgrade Pinjie.")
        try:
            return cls._from_arrays(arrays)
        except (ValueError, TypeError) as error:
            raise PinjieError(f"the contraction model {path} is damaged ({error}). {advice}") from error

    @classmethod
    def _from_arrays(cls, arrays: dict[str, np.ndarray]) -> "Model":
        for key, shape in _SHAPES.items():
            if key not in arrays or arrays[key].shape != shape:
                raise ValueError(f'it has no valid "{key}"')
        if (
            not all(np.isfinite(a).all() for a in arrays.values())
            or min(arrays["variances"].min(), *arrays["stay"]) <= 0
        ):
            raise ValueError("a number is out of range")
        trees = []
        for name, width in (("function", INPUTS * SIZE), ("duration", 1)):
            tree = Tree.from_arrays({key.removeprefix(f"{name}."): array for key, array in arrays.items()})
            if tree.value.shape[1:] != (width,) or np.abs(tree.feature).max() >= QUESTIONS:
                raise ValueError(f"its {name} tree does not fit")
            trees.append(tree)
        hmm = Hmm(arrays["means"], arrays["variances"], arrays["stay"])
        return cls(hmm, trees[0], trees[1], arrays["spread"], arrays["tendency"])
