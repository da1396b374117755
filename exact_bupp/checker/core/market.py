"""An instance in integers, and its profiles sorted by what the buyer does.

Values and prices are counted in `unit`, and probabilities in 1/`mass`.
Every `//` here and in steps/bounds.py divides a product by one of its factors.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm, prod
from typing import Any, TypeAlias

from ..table import cite
from .cost import afford, length
from .reading import Item, Type

Box: TypeAlias = tuple[list[int], list[int]]
"""The least and the greatest price of each item."""

Thief: TypeAlias = tuple[int, int, int]
"""An atom: its value, its item and its weight."""

Case: TypeAlias = tuple[int | None, int, int, list[Thief], list[int]]
"""The item bought, the utility T, the weight, the thieves ascending, and the weight over which
each other item ranges, independently. Cases without thieves may be merged, one for each item."""


def common_denominator(numbers: list[Fraction]) -> int:
    """The least one, if there is room to write every number over it."""
    scale = 1
    for denominator in {number.denominator for number in numbers}:
        scale = lcm(scale, denominator)
        afford("the numbers over a common denominator", 2 * len(numbers), scale.bit_length(), 0)
    return scale


def unit_of(numbers: list[Fraction]) -> Fraction:
    """The greatest rational that divides them all."""
    scale = common_denominator(numbers)
    return Fraction(gcd(*(int(number * scale) for number in numbers)) or 1, scale)


class Market:
    """Independent items. One made from another has a `role`, so that both stay counted."""

    def __init__(self, items: list[Item], role: str = "the") -> None:
        self.items, self.role = items, role
        self.unit = unit_of([value for item in items for value, _ in item])
        self.masses = [common_denominator([mass for _, mass in item]) for item in items]
        self.mass = prod(self.masses)
        self.weight_bits = sum(
            len(i) * m.bit_length() for i, m in zip(items, self.masses, strict=True)
        )
        self.measure([value for item in items for value, _ in item])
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

    def measure(self, values: list[Fraction]) -> None:
        """Count the memory of the values and weights in integers, and of a pass over the cases."""
        self.count = len(values)
        self.bits = int(max(values, default=0) / self.unit).bit_length()
        afford(f"{self.role} values", 4 * self.count, self.bits, each=70)
        afford(f"{self.role} weights", 2, self.weight_bits)

    def cases(self, box: Box, slack: int) -> Iterator[Case]:
        """Partition the profiles by what the buyer does at the box's top corner (Lemma V3).

        Her utility falls from case to case. An atom is `near` from when it would match that utility
        at its item's lowest price, until it is listed. Those above her own value are the thieves.
        `slack` is 1 on a coarse grid (Lemma V16), and else 0.
        """
        offers, waiting = [], []
        for i, (atoms, low, high) in enumerate(zip(self.atoms, *box, strict=True)):
            for atom in atoms:
                if (value := atom[0]) < low:
                    break
                thief = (value, i, atom[1]) if low < high + slack else None
                if thief:
                    waiting.append((value - low, thief))
                if value >= high:  # at one utility, the greater value is the dearer
                    offers.append((value - high, value, -i, atom[1], thief))
        waiting.sort()
        merging = bool(waiting) or self.mass.bit_length() < 1000  # or else it may fill the memory
        near: list[Thief] = []
        mass, undecided, safe = list(self.masses), self.mass, [0] * len(self.masses)
        for utility, value, minus_i, own, thief in sorted(offers, reverse=True):
            i, utility = -minus_i, utility and utility - slack
            while waiting and waiting[-1][0] >= utility:
                insort(near, waiting.pop()[1])
            if thief:
                del near[bisect_left(near, thief)]
            weight = undecided // mass[i] * own
            if near and near[-1][0] > value:
                yield i, utility, weight, near[bisect_left(near, (value + 1,)) :], mass
            elif merging:
                safe[i] += weight
            else:
                yield i, 0, weight, [], mass
            undecided -= weight
            mass[i] -= own
            if undecided == 0:
                break
        else:
            near += (thief for _, thief in waiting)
            yield None, 0, undecided, sorted(thief for thief in near if thief[0] > 0), mass
        yield from ((i, 0, weight, [], mass) for i, weight in enumerate(safe) if weight)

    def revenue(self, prices: Sequence[Fraction | None]) -> Fraction:
        """The expected payment, with prices and result in the instance's own units."""
        longest = max((length([price]) for price in prices if price is not None), default=0)
        afford("the utilities", 2 * self.count + len(prices), longest + length([self.unit]), 0)
        counted = [None if price is None else price / self.unit for price in prices]
        whole = [int(p) if p is not None and p.denominator == 1 else p for p in counted]
        return self.unit * Fraction(self.paid(whole), self.mass)

    def paid(self, prices: Sequence[Any]) -> Any:
        """The sum of weight times payment."""
        cite("V3")
        top = self.root[1]
        corner = [top[i] + 1 if price is None else price for i, price in enumerate(prices)]
        cases = self.cases((corner, corner), 0)
        return sum(corner[i] * weight for i, _, weight, _, _ in cases if i is not None)


class JointMarket(Market):
    """A list of types. Each is a case of its own, and no items count as identical."""

    def __init__(self, size: int, types: list[Type], role: str = "the") -> None:
        self.items, self.identical, self.role = [], [], role
        self.unit = unit_of([value for values, _ in types for value in values.values()])
        self.mass = common_denominator([mass for _, mass in types])
        self.weight_bits = len(types) * self.mass.bit_length()
        self.measure([value for values, _ in types for value in values.values()])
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
    def ranked(self) -> list[tuple[list[Thief], int]]:
        """Each type's positive values as atoms, descending, and her weight. The keenest first."""
        rows = [
            (sorted(((v, i, 1) for i, v in values.items()), key=lambda a: (-a[0], a[1])), weight)
            for values, weight in self.rows
            if values
        ]
        return sorted(rows, reverse=True)

    def cases(self, box: Box, slack: int) -> Iterator[Case]:
        """The types who can pay nothing in the box are left out."""
        low, high = box
        ones, safe, cheapest = [1] * len(low), [0] * len(low), min(low)
        for atoms, weight in self.ranked:
            if atoms[0][0] < cheapest:
                break
            bought, utility, worth = None, -1, 0
            for value, i, _ in atoms:
                if value - high[i] > utility:  # so the dearest wins a tie
                    bought, utility, worth = i, value - high[i], value
            utility = utility - slack if utility > 0 else 0
            thieves = []
            for atom in atoms:
                if atom[0] <= worth:
                    break
                if atom[0] - utility >= low[atom[1]]:
                    thieves.append(atom)
            if thieves:
                yield bought, utility, weight, thieves[::-1], ones
            elif bought is not None:
                safe[bought] += weight
        yield from ((i, 0, weight, [], ones) for i, weight in enumerate(safe) if weight)

    def paid(self, prices: Sequence[Any]) -> Any:
        total = 0
        for values, weight in self.rows:  # an item that she does not value earns nothing from her
            offers = [
                (v - prices[i], prices[i]) for i, v in values.items() if prices[i] is not None
            ]
            total += weight * max([(0, 0), *offers])[1]
        return total
