"""An instance in integers, and its profiles sorted by what the buyer does.

Values and prices are counted in `unit`, and probabilities in 1/`mass`. A box is two lists, `low`
and `high`. Every `//` here and in bounds.py divides a product by one of its factors.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count
from math import gcd, lcm, prod
from operator import sub
from typing import Any

from .reading import Item, Type, Unchecked


def common_denominator(numbers: list[Fraction]) -> int:
    """The least one, unless writing every number over it would fill the memory."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        scale = lcm(scale, denominator)
        if scale.bit_length() * len(numbers) > 2**31:
            raise Unchecked("over a common denominator, the numbers are past the limit of 256 MB")
    return scale


def unit_of(numbers: list[Fraction]) -> Fraction:
    """The greatest rational that divides them all."""
    scale = common_denominator(numbers)
    return Fraction(gcd(*(int(number * scale) for number in numbers)) or 1, scale)


class Market:
    """Independent items."""

    def __init__(self, items: list[Item]) -> None:
        self.items = items
        self.unit = unit_of([value for item in items for value, _ in item])
        self.masses = [common_denominator([mass for _, mass in item]) for item in items]
        self.mass = prod(self.masses)
        self.atoms = [  # (value, weight) for each item, values descending
            [(int(value / self.unit), int(mass * whole)) for value, mass in reversed(item)]
            for item, whole in zip(items, self.masses, strict=True)
        ]
        # Lemma V1: if any real prices beat a revenue, integers in this box do.
        self.root = [a[-1][0] for a in self.atoms], [a[0][0] for a in self.atoms]
        groups = defaultdict(list)
        for i, item in enumerate(items):
            groups[item].append(i)
        self.identical = list(groups.values())
        self.words = f"{len(items)} independent item{'s' * (len(items) > 1)}"

    def cases(self, prices: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        """Partition the profiles by what the buyer does at `prices` (Lemma V3).

        Yields (item bought or None, utility, payment, weight, rest, mass). In such a case each
        other item i ranges independently over the atoms `rest[i]`, which weigh `mass[i]`.
        """
        offers = [
            (value - price, price, -i, weight)
            for i, price in enumerate(prices)
            if price is not None
            for value, weight in self.atoms[i]
            if value >= price
        ]
        rest, mass, undecided = list(self.atoms), list(self.masses), self.mass
        for utility, price, minus_i, weight in sorted(offers, reverse=True):
            i = -minus_i
            buying = undecided // mass[i] * weight
            yield i, utility, price, buying, rest, mass
            undecided -= buying
            if undecided == 0:
                return
            rest[i] = rest[i][1:]
            mass[i] -= weight
        yield None, 0, 0, undecided, rest, mass

    def revenue(self, prices: Sequence[Fraction | None]) -> Fraction:
        """The expected payment, with prices and result in the instance's own units."""
        counted = [None if price is None else price / self.unit for price in prices]
        whole = [int(p) if p is not None and p.denominator == 1 else p for p in counted]
        return self.unit * Fraction(self.paid(whole), self.mass)

    def paid(self, prices: Sequence[Any]) -> Any:
        """The sum of weight times payment."""
        return sum(payment * weight for _, _, payment, weight, _, _ in self.cases(prices))


class JointMarket(Market):
    """A list of types. Each is a case of its own, and no items count as identical."""

    def __init__(self, size: int, types: list[Type]) -> None:
        self.items, self.identical = [], []
        self.unit = unit_of([value for values, _ in types for value in values.values()])
        self.mass = common_denominator([mass for _, mass in types])
        self.rows = [  # each type's positive values by item, and its weight
            ({i: int(v / self.unit) for i, v in values.items()}, int(mass * self.mass))
            for values, mass in types
        ]
        columns: list[list[int]] = [[] for _ in range(size)]
        for values, _ in self.rows:
            for i, value in values.items():
                columns[i].append(value)
        columns = [column + [0] * (len(column) < len(types)) for column in columns]
        self.root = list(map(min, columns)), list(map(max, columns))
        self.words = f"{size} item{'s' * (size > 1)} and {len(types)} buyer types"

    @cached_property
    def types(self) -> list[tuple[list[int], int]]:
        """Each type's value for every item, and its weight."""
        items = range(len(self.root[0]))
        if len(items) * len(self.rows) > 10**7:
            raise Unchecked("this proof needs a table of over 10,000,000 values")
        return [([values.get(i, 0) for i in items], weight) for values, weight in self.rows]

    @cached_property
    def rests(self) -> list[list[list[tuple[int, int]]]]:
        """The same values, each as an item of one atom."""
        atoms = {value: [(value, 1)] for values, _ in self.types for value in set(values)}
        return [[atoms[value] for value in values] for values, _ in self.types]

    def cases(self, prices: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        ones = [1] * len(prices)
        for (values, weight), rest in zip(self.types, self.rests, strict=True):
            utility, price, minus_i = max(zip(map(sub, values, prices), prices, count(0, -1)))
            yield (
                (-minus_i, utility, price, weight, rest, ones)
                if utility >= 0
                else (None, 0, 0, weight, rest, ones)
            )

    def paid(self, prices: Sequence[Any]) -> Any:
        total = 0
        for values, weight in self.rows:  # an item that she does not value earns nothing from her
            offers = [
                (v - prices[i], prices[i]) for i, v in values.items() if prices[i] is not None
            ]
            total += weight * max([(0, 0), *offers])[1]
        return total
