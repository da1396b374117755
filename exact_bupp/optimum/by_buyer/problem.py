"""The buyers whose payments are to be bounded: all of them, or those of one region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exact_bupp.optimum.by_buyer.arrays import (
    Demand,
    Flags,
    Floats,
    Ints,
    Wholes,
    market_of,
    wholes,
)
from exact_bupp.optimum.grid import JointGrid
from exact_bupp.runtime.deadline import Deadline

_INTERPRETER_SLOWDOWN = 50
_FEWEST_VALUES_IN_A_SURVEY = 6


class Effort:
    """The work done, counted so that a task ends at the same point on every machine."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline, self.spent, self.nodes = deadline, 0, 0

    def spend(self, steps: int, numbers: Wholes | None = None) -> None:
        """Count steps of about 20 ns, or more on `numbers` of Python's. May raise `Stopped`."""
        slow = numbers is not None and numbers.dtype == object
        self.spent += steps * (_INTERPRETER_SLOWDOWN if slow else 1)
        self._deadline.check()


@dataclass(frozen=True)
class Problem:
    """`buyers` and `items` have the numbers that a certificate gives them."""

    market: Demand
    weight: Wholes
    buyers: Ints
    items: Ints
    types: int
    effort: Effort
    is_survey: bool = False
    """Whether this is a whole market in which the average buyer values many items, and half."""

    @classmethod
    def of(cls, grid: JointGrid, effort: Effort) -> "Problem":
        """Every type that values something."""
        buyers = [b for b, row in enumerate(grid.rows) if row[0]]
        rows, masses = [grid.rows[b] for b in buyers], [grid.masses[b] for b in buyers]
        market = market_of(
            np.repeat(np.arange(len(rows)), [len(items) for items, _ in rows]),
            np.array([i for items, _ in rows for i in items], np.int64),
            wholes([value for _, values in rows for value in values], max(grid.root.high)),
            np.array(masses, float),
            len(grid.values),
        )
        weight = wholes(masses, max(masses))
        many = max(len(np.unique(market.item)) / 2, _FEWEST_VALUES_IN_A_SURVEY)
        items, is_survey = np.arange(len(grid.values)), len(market.item) >= many * len(rows)
        return cls(market, weight, np.array(buyers), items, len(grid.rows), effort, is_survey)

    def part(self, pairs: Flags, scale: int) -> "Problem":
        """The buyers and items of these pairs, with weights `scale` times as great."""
        market = self.market
        buyers, buyer = np.unique(market.buyer[pairs], return_inverse=True)
        items, item = np.unique(market.item[pairs], return_inverse=True)
        weight = wholes(self.weight[buyers], int(self.weight.max()) * scale) * scale
        part = market_of(buyer, item, market.value[pairs], weight.astype(float), len(items))
        return Problem(
            part, weight, self.buyers[buyers], self.items[items], self.types, self.effort
        )

    @cached_property
    def _tops(self) -> Wholes:
        """Each buyer's greatest value."""
        return np.maximum.reduceat(self.market.value, self.market.buyer_start[:-1])

    @cached_property
    def welfare(self) -> int:
        """No buyer pays more than her greatest value."""
        return sum(w * v for w, v in zip(self.weight.tolist(), self._tops.tolist(), strict=True))

    @cached_property
    def warmth(self) -> Floats:
        """How the buyers share a temperature. The root did better than either extreme."""
        warmth: Floats = self.market.weight * np.sqrt(self._tops.astype(float))
        return warmth
