"""The lower layers of bert-base-chinese, frozen, and a cache on disk of what they make of each character."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from safetensors.torch import load_file
from torch.nn import functional

from pinjie.paths import atomic
from pinjie.progress import progress
from pinjie_text.normalise import simplify

MODEL = "google-bert/bert-base-chinese"
LAYERS, HEADS, WIDTH = 8, 12, 768  # the layers above the eighth serve BERT's own task more than ours
_BATCH = 1024  # characters
_SHARD = 5000  # sentences in a file of the cache
_QUOTES = str.maketrans("“”‘’—…", "「」「」-.")  # for marks that its vocabulary lacks


class Bert:
    """Each character is one token."""

    def __init__(self) -> None:
        tokens = Path(hf_hub_download(MODEL, "vocab.txt")).read_text(encoding="utf-8").split("\n")
        self.ids = {token: number for number, token in enumerate(tokens)}
        stored = load_file(hf_hub_download(MODEL, "model.safetensors"))
        self._weights = {
            name.removeprefix("bert.").replace("gamma", "weight").replace("beta", "bias"): array.bfloat16()
            for name, array in stored.items()
        }
        self.vectors = self._weights["embeddings.word_embeddings.weight"]

    def _linear(self, name: str, x: torch.Tensor) -> torch.Tensor:
        return functional.linear(x, self._weights[f"{name}.weight"], self._weights[f"{name}.bias"])

    def _norm(self, name: str, x: torch.Tensor) -> torch.Tensor:
        weight, bias = (self._weights[f"{name}.LayerNorm.{part}"] for part in ("weight", "bias"))
        return functional.layer_norm(x, (WIDTH,), weight, bias, eps=1e-12)

    def _layer(self, name: str, x: torch.Tensor) -> torch.Tensor:
        query, key, value = (
            self._linear(f"{name}.attention.self.{part}", x).unflatten(2, (HEADS, -1)).transpose(1, 2).float()
            for part in ("query", "key", "value")
        )
        heard = functional.scaled_dot_product_attention(query, key, value).transpose(1, 2).flatten(2).bfloat16()
        x = self._norm(f"{name}.attention.output", x + self._linear(f"{name}.attention.output.dense", heard))
        inner = functional.gelu(self._linear(f"{name}.intermediate.dense", x))
        return self._norm(f"{name}.output", x + self._linear(f"{name}.output.dense", inner))

    @torch.inference_mode()
    def __call__(self, sentences: list[str]) -> np.ndarray:
        """(sentences, characters, WIDTH), for sentences of one length."""
        rows = [["[CLS]", *(c.lower() for c in simplify(text).translate(_QUOTES)), "[SEP]"] for text in sentences]
        ids = torch.tensor([[self.ids.get(token, self.ids["[UNK]"]) for token in row] for row in rows])
        x = self.vectors[ids] + self._weights["embeddings.position_embeddings.weight"][: ids.shape[1]]
        x = self._norm("embeddings", x + self._weights["embeddings.token_type_embeddings.weight"][0])
        for layer in range(LAYERS):
            x = self._layer(f"encoder.layer.{layer}", x)
        return x[:, 1:-1].half().numpy()


def _batches(sentences: list[str]) -> Iterator[list[str]]:
    for length, group in groupby(sentences, len):
        alike, size = list(group), max(_BATCH // length, 1)
        yield from (alike[at : at + size] for at in range(0, len(alike), size))


class States:
    """BERT's state at each character of a sentence. No sentence is run twice."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._known: dict[str, tuple[np.ndarray, int]] = {}
        for listing in folder.glob("[!.]*.txt"):
            self._open(listing)

    @cached_property
    def bert(self) -> Bert:
        return Bert()

    def _open(self, listing: Path) -> None:
        states, start = np.asarray(np.load(listing.with_suffix(".npy"), mmap_mode="r")), 0
        for sentence in listing.read_text(encoding="utf-8").split("\n"):
            self._known[sentence] = states, start
            start += len(sentence)

    def prepare(self, sentences: Iterable[str]) -> None:
        """Run BERT on those that are new."""
        new = sorted(set(sentences) - self._known.keys(), key=lambda sentence: (len(sentence), sentence))
        for at in progress(range(0, len(new), _SHARD), "BERT"):
            shard = new[at : at + _SHARD]
            text = "\n".join(shard)
            listing = self._folder / f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.txt"
            states = [self.bert(batch).reshape(-1, WIDTH) for batch in _batches(shard)]
            np.save(listing.with_suffix(".npy"), np.concatenate(states))
            with atomic(listing) as temporary:
                temporary.write_text(text, encoding="utf-8")
            self._open(listing)

    def __getitem__(self, sentence: str) -> np.ndarray:
        """(characters, WIDTH)."""
        states, start = self._known[sentence]
        return states[start : start + len(sentence)]
