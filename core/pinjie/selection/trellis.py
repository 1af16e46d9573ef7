"""A lattice with its costs, which a search walks; and the selection that results."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pinjie.bank.bank import Bank
from pinjie.errors import PinjieError
from pinjie.registry import registry
from pinjie.selection.lattice import Costs, Lattice, Rows, Target
from pinjie.selection.stack import stacked_rows, stacked_target

PENALTY = 1e4
"""What breaking a rule costs: more than any sum of costs, and finite, so that a path always exists."""


@dataclass
class Term:
    """One cost or rule of a profile, and what its values are multiplied by."""

    kind: str
    name: str
    function: Callable[..., Any]
    factor: float = 1.0
    acoustic: bool = False
    broadcasts: bool = False  # it also takes a whole lattice: see `stack`
    wants_target: bool = field(init=False)

    def __post_init__(self) -> None:
        self.wants_target = "target" in inspect.signature(self.function).parameters

    def of_units(self, bank: Bank, target: Target, rows: Rows) -> Costs:
        return self._shaped(self.function(bank, target, rows), rows.shape)

    def of_joins(self, bank: Bank, target: Target, left: Rows, right: Rows) -> Costs:
        extra = {"target": target} if self.wants_target else {}
        return self._shaped(self.function(bank, left, right, **extra), (*left.shape, right.shape[-1]))

    def check(self, values: Costs) -> Costs:
        if not np.isfinite(values).all():
            raise self._fault("NaN or infinity")
        return values

    def _shaped(self, values: Any, shape: tuple[int, ...]) -> Costs:
        values = np.asarray(values)
        if values.shape != shape:
            raise self._fault(f"shape {values.shape}, not {shape}")
        return values

    def _fault(self, what: str) -> PinjieError:
        entry = registry().entries(self.kind).get(self.name)
        owner = f" of the plugin {entry.plugin}" if entry else ""
        return PinjieError(f'the {self.kind.replace("-", " ")} "{self.name}"{owner} returned {what}')


@dataclass
class Trellis:
    """The weighted costs of one lattice, computed when a search asks for them."""

    bank: Bank
    lattice: Lattice
    unit_terms: list[Term]
    join_terms: list[Term]

    def __post_init__(self) -> None:
        self._factors = np.array([term.factor for term in self.unit_terms])

    def __len__(self) -> int:
        return len(self.lattice.targets)

    def target(self, position: int) -> Costs:
        """The cost of each candidate of a position."""
        target, rows = self.lattice.targets[position], self.lattice.candidates[position]
        costs = np.empty((len(self.unit_terms), len(rows)))
        for n, term in enumerate(self.unit_terms):
            costs[n] = term.of_units(self.bank, target, rows)
        total = self._factors.dot(costs)
        if not np.isfinite(total).all():
            self.target_shares(position, rows)  # names the culprit
        return total

    def join(self, position: int, left: np.ndarray | None = None, right: np.ndarray | None = None) -> Costs:
        """The cost of each join into a position, from 1. `left` and `right` index the candidates to keep."""
        before, after = self.lattice.candidates[position - 1 : position + 1]
        if left is not None:
            before = before[left]
        if right is not None:
            after = after[right]
        total = np.zeros((len(before), len(after)))
        for _, share in self._joins(position, before, after):
            total += share
        if not np.isfinite(total).all():
            self.join_shares(position, before, after)  # names the culprit
        return total

    def tables(self) -> tuple[Costs, Costs]:
        """Every cost at once, which is far quicker where candidates are few.

        Gives (positions, K) for the units and (positions - 1, K, K) for the joins, where K is the largest number of
        candidates. A position that has fewer repeats its last.
        """
        bank, targets, rows = self.bank, self.lattice.targets, stacked_rows(self.lattice)
        stacked = stacked_target(targets)
        of_units = np.zeros(rows.shape)
        for term in self.unit_terms:
            if term.broadcasts:
                of_units += term.factor * term.of_units(bank, stacked, rows)
            else:
                for n, own in enumerate(self.lattice.candidates):
                    of_units[n] += term.factor * _padded(term.of_units(bank, targets[n], own), rows.shape[1])
        of_joins = self._join_table(rows)
        if not np.isfinite(of_units.sum() + of_joins.sum()):
            for position in range(len(self)):  # each of these names the culprit
                self.target(position)
                if position:
                    self.join(position)
        return of_units, of_joins

    def _join_table(self, rows: Rows) -> Costs:
        bank, targets, candidates = self.bank, self.lattice.targets, self.lattice.candidates
        left, right, width = rows[:-1], rows[1:], rows.shape[1]
        total = np.zeros((len(left), width, width))
        if not len(left) or not self.join_terms:
            return total
        is_cut = ~bank.follows(left[:, :, None], right[:, None])
        for term in self.join_terms:
            if term.broadcasts and not term.wants_target:
                costs = term.of_joins(bank, targets[1], left, right)
            else:
                each = (term.of_joins(bank, targets[n], *candidates[n - 1 : n + 1]) for n in range(1, len(self)))
                costs = np.array([_padded(_padded(one, width).T, width).T for one in each])
            total += term.factor * (costs * is_cut if term.acoustic else costs)
        return total

    def target_shares(self, position: int, rows: Rows) -> dict[tuple[str, str], Costs]:
        """Each term's weighted cost for these rows at a position, by kind and name."""
        target = self.lattice.targets[position]
        return {(t.kind, t.name): t.factor * t.check(t.of_units(self.bank, target, rows)) for t in self.unit_terms}

    def join_shares(self, position: int, left: Rows, right: Rows) -> dict[tuple[str, str], Costs]:
        """Each term's weighted cost for the joins of these rows into a position, by kind and name."""
        return {(term.kind, term.name): term.check(share) for term, share in self._joins(position, left, right)}

    def _joins(self, position: int, left: Rows, right: Rows) -> list[tuple[Term, Costs]]:
        target = self.lattice.targets[position]
        cut = ~self.bank.follows(left[:, None], right)
        shares = [(term, term.factor * term.of_joins(self.bank, target, left, right)) for term in self.join_terms]
        return [(term, share * cut if term.acoustic else share) for term, share in shares]


def _padded(costs: Costs, count: int) -> Costs:
    """With the last row repeated until there are so many."""
    return costs.take(np.arange(count), axis=0, mode="clip")


@dataclass
class Selection:
    """The chosen unit for each position of a phrase."""

    trellis: Trellis
    rows: Rows
    timbre: float = 1.0  # the listener's scale for formant frequencies, which the vocoder applies
    guided: np.ndarray | None = field(default=None, repr=False)  # once it is rendered: `Frames.guided`

    @property
    def lattice(self) -> Lattice:
        return self.trellis.lattice

    def shares(self, position: int) -> dict[tuple[str, str], float]:
        """What each cost and rule charged for the unit at a position and the join into it, by kind and name."""
        row = self.rows[position : position + 1]
        shares = {key: cost.item() for key, cost in self.trellis.target_shares(position, row).items()}
        if position:
            for key, cost in self.trellis.join_shares(position, self.rows[position - 1 : position], row).items():
                shares[key] = shares.get(key, 0.0) + cost.item()
        return shares

    def broken_rules(self) -> list[tuple[int, str]]:
        """The position and name of each rule that the selection could not keep."""
        return [
            (position, name)
            for position in range(len(self.rows))
            for (kind, name), cost in self.shares(position).items()
            if kind == "constraint" and cost
        ]
