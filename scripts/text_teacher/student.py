"""Trains the context model that ships. `pinjie_text.readings.network` describes it, and runs it without PyTorch."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from pinjie.han import is_han
from pinjie.progress import progress
from pinjie_text.readings import network
from pinjie_text.readings.network import BUCKETS, FAR, LAST_CODE, MOST_READINGS, NEAR

from .bert import Bert
from .sites import Readings, Site

COMPONENTS, WIDTH, HIDDEN = 256, 80, 192  # of BERT's vectors that are kept; of a character's vector; of the layer
EPOCHS, BATCH, RATE, DECAY = 6, 512, 4e-3, 0.05
# The share of each input that is hidden in training. The votes were written with the labelled sets in view, so they
# are better there than on new text, and the model must learn to do without them.
NO_VOTES, NO_GRAMS, NO_CHARACTER, DROPOUT = 0.4, 0.3, 0.05, 0.2
_IMPOSSIBLE = -30.0
_RAREST_CATEGORY = 20


def _vectors(bert: Bert, sites: Sequence[Site]) -> tuple[np.ndarray, torch.Tensor]:
    """The code points that have vectors, and the main components of BERT's. The first row is for all others."""
    seen = {chr(code) for code in np.unique([site.codes for site in sites])}
    chars = sorted(c for c in bert.ids if len(c) == 1 and is_han(c) and (c in seen or c.encode("gb2312", "ignore")))
    tokens = {"_": "，", "A": "a"} | {char: char for char in chars if ord(char) < LAST_CODE}
    vectors = bert.vectors[[bert.ids[token] for token in tokens.values()]].float()
    vectors = functional.normalize(vectors - vectors.mean(0))
    components = vectors @ torch.linalg.eigh(vectors.T @ vectors).eigenvectors[:, -COMPONENTS:]
    components = torch.cat([torch.zeros(1, COMPONENTS), components / components.std()])
    return np.array([ord(char) for char in tokens], np.uint16), components


class Student(nn.Module):
    """The parameters are named as the arrays of the file."""

    def __init__(self, components: torch.Tensor, readings: Readings, categories: int) -> None:
        super().__init__()
        self.components = components
        self.absent = _IMPOSSIBLE * torch.tensor(
            [[n >= len(r) for n in range(MOST_READINGS)] for r in readings.values()]
        )
        self.projection = nn.Parameter(torch.randn(COMPONENTS, WIDTH) / COMPONENTS**0.5)
        inputs = (2 * NEAR + 1) * WIDTH
        self.mixing = nn.Parameter(torch.randn(inputs, HIDDEN) * 0.5 / inputs**0.5)
        self.categories = nn.Parameter(torch.randn(categories + len(readings), HIDDEN) * 0.05)  # the keys are last
        self.outputs = nn.Parameter(torch.zeros(len(readings), MOST_READINGS, HIDDEN))
        self.grams = nn.Parameter(torch.zeros(BUCKETS))
        self.trust = nn.Parameter(torch.full((categories, 2), 0.5))

    def forward(self, rows: torch.Tensor, buckets: torch.Tensor, facts: torch.Tensor) -> torch.Tensor:
        def kept(share: float, *shape: int) -> torch.Tensor:
            return torch.rand(len(rows), *shape) >= share * self.training

        keys, has_votes = facts[:, 0], kept(NO_VOTES, 1)
        votes = torch.where(has_votes, facts[:, 1:3], -1)
        kinds = torch.cat([facts[:, 3:4] * has_votes, facts[:, 4:] * kept(DROPOUT, facts.shape[1] - 4)], 1)
        used, rows = torch.unique(rows * kept(NO_CHARACTER, rows.shape[1]), return_inverse=True)
        vectors = functional.embedding(rows, self.components[used] @ self.projection)
        near = [vectors[:, FAR - NEAR : FAR], vectors.mean(1, keepdim=True), vectors[:, FAR + 1 : FAR + NEAR + 1]]
        with_key = torch.cat([kinds, len(self.categories) - 1 - keys[:, None]], 1)
        hidden = torch.cat(near, 1).flatten(1) @ self.mixing + functional.embedding(with_key, self.categories).sum(1)
        hidden = torch.relu(hidden) * kept(DROPOUT, HIDDEN) / (1 - DROPOUT * self.training)
        scores = (self.outputs.index_select(0, keys) * hidden[:, None]).sum(2)
        grams = self.grams.index_select(0, buckets.flatten()).view(buckets.shape)
        scores = scores + (grams * kept(NO_GRAMS, buckets.shape[1], 1)).sum(1) / (1 - NO_GRAMS * self.training)
        scores = scores + (self.trust[kinds[:, 0], :, None] * (votes[..., None] == torch.arange(MOST_READINGS))).sum(1)
        return scores + self.absent[keys]


def _in_bytes(name: str, array: torch.Tensor) -> dict[str, np.ndarray]:
    scale = array.abs().max() / 127
    return {name: (array / scale).round().to(torch.int8).numpy(), f"{name}_scale": scale.numpy()}


def _text(lines: Sequence[str]) -> np.ndarray:
    return np.frombuffer("\n".join(lines).encode(), np.uint8)


def train(bert: Bert, readings: Readings, sites: Sequence[Site], targets: np.ndarray, out: Path) -> None:
    """Learn `targets`, the probability of each reading at each site, and write the model."""
    torch.manual_seed(0)
    counts = Counter(name for site in sites for name in site.categories)
    names = ["", *sorted(name for name, count in counts.items() if count >= _RAREST_CATEGORY)]
    numbers, keys = ({name: n for n, name in enumerate(column)} for column in (names, readings))
    characters, components = _vectors(bert, sites)
    row_of = np.zeros(LAST_CODE + 1, np.int64)
    row_of[characters] = np.arange(1, len(characters) + 1)
    codes = np.array([site.codes for site in sites])
    facts = torch.tensor([network.facts(site.question, site.categories, readings, keys, numbers) for site in sites])
    wanted = torch.from_numpy(targets)

    student = Student(components, readings, len(names))
    rest = [parameter for parameter in student.parameters() if parameter is not student.grams]
    optimiser = torch.optim.AdamW([{"params": rest}, {"params": [student.grams]}], weight_decay=DECAY, fused=True)
    batches = [batch for _ in range(EPOCHS) for batch in torch.randperm(len(sites)).split(BATCH)]
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, [RATE, 2 * RATE], len(batches), pct_start=0.1)
    for batch in progress(batches, "Training"):
        windows = codes[batch.numpy()]
        scores = student(torch.from_numpy(row_of[windows]), torch.from_numpy(network.buckets(windows)), facts[batch])
        optimiser.zero_grad()
        functional.cross_entropy(scores, wanted[batch]).backward()
        optimiser.step()
        schedule.step()

    student.requires_grad_(False)
    arrays = _in_bytes("vectors", components @ student.projection)
    for name in ("mixing", "categories", "outputs", "grams"):
        arrays |= _in_bytes(name, student.get_parameter(name))
    arrays |= {"trust": student.trust.numpy(), "absent": student.absent.numpy(), "characters": characters}
    arrays |= {"readings": _text([" ".join([key, *labels]) for key, labels in readings.items()])}
    np.savez(out, allow_pickle=False, version=network.VERSION, category_names=_text(names), **arrays)
