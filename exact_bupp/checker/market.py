"""Revenue and the two bounds for independent items, in integers.

Values and prices are counted in `unit`, and probabilities in 1/`mass`. A box is two lists, `low`
and `high`. Every `//` below divides a product by one of its factors, so it is exact.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm, prod
from typing import Any

from .reading import Item


class Market:
    """An instance in integers."""

    def __init__(self, items: list[Item]) -> None:
        values = [value for item in items for value, _ in item]
        scale = lcm(*(value.denominator for value in values))
        self.unit = Fraction(gcd(*(int(value * scale) for value in values)) or 1, scale)
        self.masses = [lcm(*(mass.denominator for _, mass in item)) for item in items]
        self.mass = prod(self.masses)
        self.atoms = [  # (value, weight) for each item, values descending
            [(int(value / self.unit), int(mass * whole)) for value, mass in reversed(item)]
            for item, whole in zip(items, self.masses, strict=True)
        ]
        # Lemma 1: if any real prices beat a revenue, integers in this box do.
        self.root = [a[-1][0] for a in self.atoms], [a[0][0] for a in self.atoms]
        groups = defaultdict(list)
        for i, item in enumerate(items):
            groups[item].append(i)
        self.identical = list(groups.values())

    def cases(self, prices: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
        """Partition the profiles by what the buyer does at `prices` (Lemma 3).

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
        paid = sum(payment * weight for _, _, payment, weight, _, _ in self.cases(counted))
        return self.unit * paid / self.mass

    def bound_a(self, low: list[int], high: list[int]) -> int:
        """Lemma 4: each buyer pays at most the greatest of her payment and her thieves' q."""
        total = 0
        for bought, utility, payment, weight, rest, mass in self.cases(high):
            thieves = []
            for i, atoms in enumerate(rest):
                for value, own in atoms if i != bought else ():
                    q = value - utility
                    if q < low[i] or q <= payment:
                        break
                    thieves.append((q, i, own))
            mass = list(mass)
            for q, i, own in sorted(thieves, reverse=True):
                if weight:
                    taken = weight // mass[i] * own
                    total += taken * q
                    weight -= taken
                    mass[i] -= own
            total += weight * payment
        return total

    def parts_of_b(
        self, low: list[int], high: list[int]
    ) -> tuple[int, list[int], list[dict[int, int]]]:
        """Lemma 5: R(high), each x_i, and the jump of each G_i at each discount."""
        corner, sold = 0, [0] * len(high)
        jumps: list[dict[int, int]] = [defaultdict(int) for _ in high]
        for bought, utility, payment, weight, rest, mass in self.cases(high):
            corner += weight * payment
            for i, atoms in enumerate(rest):
                if i == bought:
                    sold[i] += weight
                    continue
                for value, own in atoms:
                    q = value - utility
                    if q < low[i] or q <= payment:
                        break
                    jumps[i][high[i] - q] += weight // mass[i] * (own * (q - payment))
        return corner, sold, jumps
