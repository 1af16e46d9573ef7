"""Each voice's figures, and their differences from the first voice's."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from pinjie_studio.compare.figures import FIGURES, Reading, Tallies
from pinjie_studio.compare.held_out import HeldOut
from pinjie_studio.interval import Tally, paired_margin

_FROM_FIRST = ("changed_units", "output_distance")  # for the first voice, these say nothing
_DIGITS = 4


class Cell(NamedTuple):
    """One figure of one voice. None is where it does not apply."""

    value: float | None = None
    difference: float | None = None  # from the first voice
    margin: float | None = None  # half the 95% interval of that difference
    each: tuple[float | None, ...] = ()  # the value for each sentence, or for each held-out recording

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.difference is None or self.margin is None:
            return None
        return round(self.difference - self.margin, _DIGITS), round(self.difference + self.margin, _DIGITS)

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.interval is not None and self.interval[0] * self.interval[1] > 0


def _number(value: float | None) -> float | None:
    return None if value is None or not math.isfinite(value) else round(value, _DIGITS) + 0.0  # no negative zero


def _cell(key: str, own: Tally | None, first: Tally) -> Cell:
    if own is None:
        return Cell()
    each = tuple(map(_number, np.asarray(own.each()).tolist()))
    if own is first:
        return Cell(None if key in _FROM_FIRST else _number(own.whole()), each=each)
    return Cell(_number(own.whole()), _number(own.whole() - first.whole()), _number(paired_margin(own, first)), each)


@dataclass
class Results:
    """What `compare` has measured so far."""

    title: str
    sentences: list[str]
    wanted: list[str] | None  # --figures
    is_ablation: bool
    held_out: HeldOut | None = None
    cells: dict[str, dict[str, Cell]] = field(default_factory=dict)  # by voice and figure
    _first: Tallies = field(default_factory=dict)
    _heard: dict[str, list[str]] = field(default_factory=dict)

    def add(self, reading: Reading, tallies: Tallies) -> None:
        tallies = tallies | (self.held_out.measure(reading.voice) if self.held_out else {})
        self._first = self._first or tallies
        keys = self.wanted or [key for key in FIGURES if key in self._first]
        self.cells[reading.name] = {
            key: _cell(key, tallies.get(key), self._first[key]) if key in self._first else Cell() for key in keys
        }
        if reading.hearings:
            self._heard[reading.name] = [hearing.heard for hearing in reading.hearings]

    @property
    def first(self) -> dict[str, Cell]:
        return next(iter(self.cells.values()))

    def worth_showing(self) -> list[str]:
        """An ablation leaves out the figures that are the same for all, unless they were asked for."""
        varying = [key for key in self.first if len({own[key].value for own in self.cells.values()}) > 1]
        return varying if self.is_ablation and not self.wanted else list(self.first)

    def legend(self) -> str:
        counts = f"{len(self.sentences)} sentence{'s' * (len(self.sentences) != 1)}"
        counts += f" and {len(self.held_out.names)} held-out recordings" if self.held_out else ""
        return f"On {counts}. ± is the 95% margin of the difference from the first voice, and * marks a larger one."

    def as_json(self) -> dict[str, Any]:
        voices = {name: {key: cell.value for key, cell in own.items()} for name, own in self.cells.items()}
        for name, own in self.cells.items():
            if "syllable_error" in own:
                voices[name]["syllable_error_margin"] = own["syllable_error"].margin
        return {
            "sentences": self.sentences,
            "held_out": self.held_out.names if self.held_out else [],
            "voices": voices,
            "differences": {
                name: {key: {"mean": cell.difference, "interval": cell.interval} for key, cell in own.items()}
                for name, own in list(self.cells.items())[1:]
            },
            "each": {name: {key: cell.each for key, cell in own.items()} for name, own in self.cells.items()},
            **({"heard": self._heard} if self._heard else {}),
        }
