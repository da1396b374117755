"""An instance in integers.

Measured in the greatest unit that divides every value, some optimal pricing is integral, lies
between each item's least and greatest value, and ascends along identical items. These are
Lemmas 1 and 2 of docs/certificates.md.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from math import prod
from typing import NamedTuple, TypeAlias

from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance, Prices
from exact_bupp.model.numbers import in_units
from exact_bupp.model.race import race

Point: TypeAlias = tuple[int, ...]


class Box(NamedTuple):
    """The integer prices with low <= p <= high."""

    low: Point
    high: Point

    def with_range(self, item: int, low: int, high: int) -> "Box":
        """The same box but for one item's range."""
        return Box(
            (*self.low[:item], low, *self.low[item + 1 :]),
            (*self.high[:item], high, *self.high[item + 1 :]),
        )


class Grid:
    """Integer values and weights. A *score* is a revenue in units of `unit / total`."""

    def __init__(self, instance: Instance) -> None:
        multiples, self.unit = in_units(value for item in instance for value in item.values)
        flat = iter(multiples)
        self.values = [tuple(islice(flat, len(item.values))) for item in instance]
        self.weights = [item.weights for item in instance]
        self.totals = [sum(weights) for weights in self.weights]
        self.total = prod(self.totals)
        self.atoms = len(multiples)
        self.root = Box(tuple(v[0] for v in self.values), tuple(v[-1] for v in self.values))
        self.twin: list[int] = []
        """For each item the nearest identical item before it, or -1."""
        latest: dict[Distribution, int] = {}
        for i, item in enumerate(instance):
            self.twin.append(latest.get(item, -1))
            latest[item] = i

    def ranked(self, prices: Sequence[int]) -> list[tuple[int, int, int, int]]:
        """The affordable atoms as (-utility, -price, item, weight), the buyer's favourite first."""
        return sorted(
            (price - values[k], -price, i, self.weights[i][k])
            for i, (values, price) in enumerate(zip(self.values, prices, strict=True))
            for k in range(bisect_left(values, price), len(values))
        )

    def score(self, prices: Sequence[int]) -> int:
        """What integer prices earn."""
        atoms = self.ranked(prices)
        rivals = race(self.totals, (atom[2:] for atom in atoms))
        return -sum(a[1] * a[3] * others for a, others in zip(atoms, rivals, strict=False))

    def revenue(self, score: int) -> Fraction:
        """A score in the instance's own units."""
        return self.unit * Fraction(score, self.total)

    def prices(self, point: Point) -> tuple[Fraction, ...]:
        """A point in the instance's own units."""
        return tuple(self.unit * price for price in point)

    def point(self, prices: Prices) -> Point:
        """Prices on the grid as a point. An item not offered gets its top value, at no loss."""
        return tuple(
            top if price is None else int(price / self.unit)
            for price, top in zip(prices, self.root.high, strict=True)
        )

    def ordered(self, box: Box) -> Box:
        """The least box that holds each point of `box` that ascends along identical items."""
        low, high = list(box.low), list(box.high)
        pairs = [(before, i) for i, before in enumerate(self.twin) if before >= 0]
        for before, i in pairs:
            low[i] = max(low[i], low[before])
        for before, i in reversed(pairs):
            high[before] = min(high[before], high[i])
        return Box(tuple(low), tuple(high))
