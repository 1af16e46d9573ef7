"""The teacher of breaks: a small network on BERT's states at both sides of each gap between two characters."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from pinjie.han import is_han
from pinjie.utterance import PHRASE_BREAK, WORD_BREAK

from .bert import WIDTH, States

HIDDEN, DROPOUT, EPOCHS, BATCH, RATE, DECAY = 128, 0.3, 6, 256, 2e-3, 0.1
WORD_THRESHOLD, PHRASE_THRESHOLD = 0.65, 0.6
_FAR = 8  # characters from either end of a clause

Marked = tuple[str, dict[int, int]]  # a sentence, and its breaks by the number of characters before them


def _gaps(text: str) -> Iterator[tuple[int, int, int]]:
    """Each gap between two Han characters, with its distances from the ends of its clause."""
    edges = [-1, *(at for at, char in enumerate(text) if not char.isalnum()), len(text)]
    for start, end in pairwise(edges):
        for gap in range(start + 2, end):
            if is_han(text[gap - 1]) and is_han(text[gap]):
                yield gap, min(gap - start - 1, _FAR), min(end - gap, _FAR)


class Teacher:
    """Sentences are marked by syntax or by rhythm. It learns from both, knowing which, and marks by rhythm."""

    def __init__(self, states: States, by_rhythm: list[Marked], by_syntax: list[Marked]) -> None:
        torch.manual_seed(0)
        self._states = states
        rows = [self._features(text, True) for text, _ in by_rhythm] + [self._features(t, False) for t, _ in by_syntax]
        features = torch.from_numpy(np.concatenate(rows))
        levels = [marks.get(gap, 0) for text, marks in by_rhythm + by_syntax for gap, _, _ in _gaps(text)]
        wanted = torch.tensor(levels).clamp(max=PHRASE_BREAK)
        self._network = nn.Sequential(nn.Linear(features.shape[1], HIDDEN), nn.ReLU(), nn.Linear(HIDDEN, 3))
        optimiser = torch.optim.AdamW(self._network.parameters(), weight_decay=DECAY, fused=True)
        batches = [batch for _ in range(EPOCHS) for batch in torch.randperm(len(wanted)).split(BATCH)]
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, len(batches), pct_start=0.1)
        for batch in batches:
            kept = (torch.rand(16, features.shape[1]) > DROPOUT).repeat(BATCH // 16, 1)[: len(batch)] / (1 - DROPOUT)
            optimiser.zero_grad()
            functional.cross_entropy(self._network(features[batch] * kept), wanted[batch]).backward()
            optimiser.step()
            schedule.step()

    def _features(self, text: str, by_rhythm: bool) -> np.ndarray:
        gaps, done, left = np.array(list(_gaps(text)), int).reshape(-1, 3).T
        states, distances = self._states[text], 3 * np.eye(_FAR + 1)
        style = np.full((len(gaps), 1), 5.0 * by_rhythm)
        parts = [states[gaps - 1].reshape(-1, WIDTH), states[gaps], distances[done], distances[left], style]
        return np.concatenate(parts, axis=1, dtype=np.float32)

    @torch.inference_mode()
    def breaks(self, text: str) -> dict[int, int]:
        """The level at each gap that has a break."""
        shares = self._network(torch.from_numpy(self._features(text, True))).softmax(1).tolist()
        return {
            gap: PHRASE_BREAK if phrase > PHRASE_THRESHOLD else WORD_BREAK
            for (gap, _, _), (_, word, phrase) in zip(_gaps(text), shares, strict=True)
            if word + phrase > WORD_THRESHOLD
        }

    def marked(self, text: str) -> str:
        """A line for `pinjie train boundaries`."""
        levels = self.breaks(text)
        return "".join(char + (f"#{levels[end]}" if end in levels else "") for end, char in enumerate(text, 1))
