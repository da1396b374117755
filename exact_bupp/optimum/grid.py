"""An instance in integers.

Measured in the greatest unit that divides every value, some optimal pricing is integral, lies
between each item's least and greatest value, and ascends along identical items. These are
Lemmas V1 and V2 of docs/lemmas/prices.md.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice, repeat
from math import floor, prod
from operator import sub
from typing import NamedTuple, TypeAlias

from exact_bupp.arithmetic.numbers import in_units
from exact_bupp.model.choice import Prices, favourite_among
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.model.rivals import rival_weights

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


class Buyers(NamedTuple):
    """Profiles that make one choice at a box's top corner, and in which items are independent."""

    item: int  # -1 for no purchase
    price: int
    weight: int
    left: list[int]  # each other item's weight that these profiles range over
    thieves: list[tuple[int, int, int]]  # (q, item, weight of that value)


class Grid(ABC):
    """Integer values and weights. A *score* is a revenue in units of `unit / total`."""

    def __init__(self, values: list[Point], unit: Fraction, total: int, atoms: int) -> None:
        self.values, self.unit, self.total, self.atoms = values, unit, total, atoms
        self.root = Box(tuple(v[0] for v in values), tuple(v[-1] for v in values))
        self.twin = [-1] * len(values)
        """For each item the nearest identical item before it, or -1."""
        self.exact_effort = atoms
        """About how many steps an exact bound takes."""

    @abstractmethod
    def score(self, prices: Sequence[int]) -> int:
        """What integer prices earn."""

    @abstractmethod
    def sold(self, prices: Sequence[int]) -> set[int]:
        """The items that some buyer takes at these prices."""

    @abstractmethod
    def buyers(self, box: Box) -> Iterator[Buyers]:
        """A partition of the profiles."""

    def revenue(self, score: int | Fraction) -> Fraction:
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


class ProductGrid(Grid):
    """Independent items."""

    def __init__(self, instance: Instance) -> None:
        multiples, unit = in_units(value for item in instance for value in item.values)
        flat = iter(multiples)
        self.weights = [item.weights for item in instance]
        self.totals = [sum(weights) for weights in self.weights]
        values = [tuple(islice(flat, len(item.values))) for item in instance]
        super().__init__(values, unit, prod(self.totals), len(multiples))
        self.exact_effort = self.atoms**2
        latest: dict[Distribution, int] = {}
        for i, item in enumerate(instance):
            self.twin[i] = latest.get(item, -1)
            latest[item] = i

    def _ranked(self, prices: Sequence[int]) -> list[tuple[int, int, int, int]]:
        """The affordable atoms as (-utility, -price, item, weight), the buyer's favourite first."""
        return sorted(
            (price - values[k], -price, i, self.weights[i][k])
            for i, (values, price) in enumerate(zip(self.values, prices, strict=True))
            for k in range(bisect_left(values, price), len(values))
        )

    def score(self, prices: Sequence[int]) -> int:
        atoms = self._ranked(prices)
        rivals = rival_weights(self.totals, (atom[2:] for atom in atoms))
        return -sum(a[1] * a[3] * others for a, others in zip(atoms, rivals, strict=False))

    def sold(self, prices: Sequence[int]) -> set[int]:
        left, items = list(self.totals), set()
        for _, _, i, weight in self._ranked(prices):
            items.add(i)
            left[i] -= weight
            if not left[i]:  # this item's lowest value beats every later atom
                break
        return items

    def buyers(self, box: Box) -> Iterator[Buyers]:
        left, product = list(self.totals), self.total
        end = [len(values) for values in self.values]
        movable = [i for i in range(len(left)) if box.low[i] < box.high[i]]
        for loss, rebate, j, own in [*self._ranked(box.high), (0, 0, -1, 0)]:
            thieves = []
            for i in movable:
                values, k, least = self.values[i], end[i] - 1, max(box.low[i], 1 - rebate) - loss
                while k >= 0 and values[k] >= least and i != j:
                    thieves.append((values[k] + loss, i, self.weights[i][k]))
                    k -= 1
            weight = product if j < 0 else product // left[j] * own
            yield Buyers(j, -rebate, weight, left, thieves)
            product -= weight
            if not product:
                return
            left[j] -= own
            end[j] -= 1


class JointGrid(Grid):
    """A list of types, each a group of its own."""

    def __init__(self, instance: DiscreteInstance) -> None:
        self.rows, self.masses, unit = instance._sparse_profiles()
        columns: list[list[int]] = [[] for _ in instance.names]
        for row in self.rows:
            for i, value in zip(*row, strict=True):
                columns[i].append(value)
        values = [tuple(sorted({*c} if len(c) == len(self.rows) else {0, *c})) for c in columns]
        super().__init__(values, unit, sum(self.masses), len(self.rows) * len(values))

    @cached_property
    def types(self) -> list[Point]:
        """With their zeros."""
        items = range(len(self.values))
        known = (dict(zip(*row, strict=True)) for row in self.rows)
        return [tuple(map(values.get, items, repeat(0))) for values in known]

    def score(self, prices: Sequence[int]) -> int:
        total = 0
        for (items, values), mass in zip(self.rows, self.masses, strict=True):
            own = prices if len(items) == len(prices) else [prices[i] for i in items]
            gain, price = max(zip(map(sub, values, own), own, strict=True), default=(0, 0))
            total += mass * price if gain >= 0 else 0
        return total

    def sold(self, prices: Sequence[int]) -> set[int]:
        free = prices.index(0) if 0 in prices else None
        choices = (favourite_among(prices, *row, free) for row in self.rows)
        return {i for i in choices if i is not None}

    def buyers(self, box: Box) -> Iterator[Buyers]:
        (low, high), ones = box, [1] * len(self.values)
        for values, mass in zip(self.types, self.masses, strict=True):
            utility, price, rank = max(
                zip(map(sub, values, high), high, range(0, -len(high), -1), strict=True)
            )
            if utility < 0:
                utility, price, rank = 0, 0, 1
            thieves = [
                (q, i, 1) for i, v in enumerate(values) if low[i] <= (q := v - utility) > price
            ]
            yield Buyers(-rank, price, mass, ones, thieves)


class Incumbent:
    """The best point found so far. Only an exact score replaces it."""

    def __init__(self, grid: Grid, point: Point, gap: Fraction = Fraction(0)) -> None:
        self._grid, self.gap = grid, gap
        self.point = point
        self.score = grid.score(point)

    @property
    def target(self) -> int:
        """The score that a box must be able to beat, to be worth searching."""
        return floor(self.score * (1 + self.gap)) if self.gap else self.score

    def start_from(self, point: Point) -> None:
        """Take `point`, whatever it earns."""
        self.point, self.score = point, self._grid.score(point)

    def offer(self, point: Point, score: int | None = None) -> None:
        """Keep `point` if it earns more."""
        if point != self.point:
            score = self._grid.score(point) if score is None else score
            if score > self.score:
                self.point, self.score = point, score


def grid_of(instance: DiscreteInstance) -> Grid:
    """The grid of either kind of instance."""
    if instance.independent:
        return ProductGrid(require(instance, Instance, "a grid of prices"))
    return JointGrid(instance)
