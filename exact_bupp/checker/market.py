"""An instance in integers, and its profiles sorted by what the buyer does.

Values and prices are counted in `unit`, and probabilities in 1/`mass`. A box is two lists, `low`
and `high`. Every `//` here and in bounds.py divides a product by one of its factors.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm, prod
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
        paid = sum(payment * weight for _, _, payment, weight, _, _ in self.cases(whole))
        return self.unit * paid / self.mass


class JointMarket(Market):
    """A list of types. Each is a case of its own, and no items count as identical."""

    def __init__(self, types: list[Type]) -> None:
        self.items, self.identical = [], []
        self.unit = unit_of([value for values, _ in types for value in values])
        self.mass = common_denominator([mass for _, mass in types])
        self.types = [
            ([int(v / self.unit) for v in values], int(mass * self.mass)) for values, mass in types
        ]
        self.rests = [[[(value, 1)] for value in values] for values, _ in self.types]
        columns = list(zip(*(values for values, _ in self.types), strict=True))
        self.root = list(map(min, columns)), list(map(max, columns))
        self.words = f"{len(columns)} item{'s' * (len(columns) > 1)} and {len(types)} buyer types"

    def cases(self, prices: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        offered, ones = [(i, p) for i, p in enumerate(prices) if p is not None], [1] * len(prices)
        for (values, weight), rest in zip(self.types, self.rests, strict=True):
            utility, price, minus_i = max(
                [(values[i] - p, p, -i) for i, p in offered], default=(-1, 0, 0)
            )
            yield (
                (-minus_i, utility, price, weight, rest, ones)
                if utility >= 0
                else (None, 0, 0, weight, rest, ones)
            )
