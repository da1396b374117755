"""The linear program of the best menu, over classes of profiles that identical items make alike.

Class s has a representative profile v_s, an allocation x_s and a utility u_s, and pays
v_s x_s - u_s. No profile a, in any class t, may prefer it: u_t >= u_s + (v_a - v_s) x_s. These
incentive rows are added as they are violated. Values are divided by the greatest.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import mul
from typing import TypeVar

import numpy as np
from flint import fmpq

from exact_bupp.model.menus.menu import Lottery
from exact_bupp.model.menus.offers import Offers
from exact_bupp.model.profiles import Profiles
from exact_bupp.optimum.lotteries.basis import ONE, ZERO, Row
from exact_bupp.optimum.lotteries.pairs import Floats, Pair, Pairs
from exact_bupp.optimum.lotteries.simplex import ExactProgram
from exact_bupp.runtime.deadline import Deadline

T = TypeVar("T")


def fraction(number: fmpq) -> Fraction:
    """A rational of FLINT's as a `Fraction`."""
    return Fraction(int(number.p), int(number.q))


class MenuProgram:
    """Column s (n + 1) + i is x_si, and the next after those is u_s."""

    def __init__(
        self, profiles: Profiles, groups: Sequence[Sequence[int]], deadline: Deadline
    ) -> None:
        self._values, weights, unit = profiles
        self._groups, self.items = [g for g in groups if len(g) > 1], len(self._values[0])
        self._index = {profile: a for a, profile in enumerate(self._values)}
        self.top = max(map(max, self._values)) or 1
        self.scale = unit * self.top
        numbers: dict[tuple[int, ...], int] = {}
        self._class = [numbers.setdefault(self._canonical(v), len(numbers)) for v in self._values]
        self.representatives = list(numbers)
        masses, total = [0] * len(numbers), sum(weights)
        for s, weight in zip(self._class, weights, strict=True):
            masses[s] += weight
        size = len(numbers) * (self.items + 1)
        costs: Row = {}
        for s, (profile, mass) in enumerate(zip(numbers, masses, strict=True)):
            costs |= {
                self._column(s, i): fmpq(mass * v, total * self.top) for i, v in enumerate(profile)
            }
            costs[self._column(s, self.items)] = fmpq(-mass, total)
        rows = [{j: -ONE} for j in range(size)]
        rows += [{self._column(s, i): ONE for i in range(self.items)} for s in range(len(numbers))]
        self.program = ExactProgram(costs, rows, [ZERO] * size + [ONE] * len(numbers), size)
        self.first_incentive = len(rows)
        self._row_of: dict[Pair, int] = {}
        self.guess: tuple[Floats, Floats] | None = None
        """The latest float solution, and a dual for each row that it knew."""
        points = np.array([[v / self.top for v in profile] for profile in self._values])
        self.pairs = Pairs(points, self._class, [self._index[own] for own in numbers], deadline)
        self.add(self.pairs.neighbours())

    def _column(self, s: int, i: int) -> int:
        return s * (self.items + 1) + i

    def _canonical(self, profile: tuple[int, ...]) -> tuple[int, ...]:
        result = list(profile)
        for group in self._groups:
            for i, value in zip(group, sorted(profile[i] for i in group), strict=True):
                result[i] = value
        return tuple(result)

    def add(self, pairs: Iterable[Pair]) -> bool:
        """Add the rows that keep profile a from class s's entry. Returns whether any was new."""
        before = len(self._row_of)
        for a, s in pairs:
            gaps = enumerate(
                v - w for v, w in zip(self._values[a], self.representatives[s], strict=True)
            )
            row = {self._column(s, i): fmpq(gap, self.top) for i, gap in gaps if gap}
            if row and (a, s) not in self._row_of:
                if self._class[a] != s:
                    row |= {
                        self._column(s, self.items): ONE,
                        self._column(self._class[a], self.items): -ONE,
                    }
                self._row_of[a, s] = len(self.program.rows)
                self.program.rows.append(row)
                self.program.limits.append(ZERO)
        return len(self._row_of) > before

    def _entries(self, point: list[fmpq]) -> list[tuple[tuple[Fraction, ...], list[int]]]:
        """Each allocation followed by its price, with the classes that take it."""
        takers = defaultdict(list)
        for s, own in enumerate(self.representatives):
            *x, utility = point[self._column(s, 0) : self._column(s + 1, 0)]
            price = sum(map(mul, own, x), ZERO) / self.top - utility
            takers[tuple((int(y.p), int(y.q)) for y in (*x, price))].append(s)
        return [(tuple(Fraction(*y) for y in entry), classes) for entry, classes in takers.items()]

    def exactly_tempted(self, point: list[fmpq]) -> list[Pair]:
        """For each profile that prefers another entry, a row that this feasible point violates."""
        entries, takers = zip(*self._entries(point), strict=True)
        offers = Offers((x, price) for *x, price in entries)
        utilities = point[self.items :: self.items + 1]
        buyers = [(*profile, self.top) for profile in self._values]
        return [
            (a, self.pairs.nearest(a, takers[k]))
            for a, k in enumerate(offers.best(buyers))
            if offers.utility(k, buyers[a]) > fraction(utilities[self._class[a]])
        ]

    def revenue(self, point: list[fmpq]) -> Fraction:
        """What a point earns."""
        terms = (cost * point[j] for j, cost in self.program.costs.items())
        return self.scale * fraction(sum(terms, ZERO))

    def arranged(self, a: int, allocation: Iterable[T]) -> tuple[T, ...]:
        """The allocation of profile a, given that of its class."""
        x = list(allocation)
        shares = list(x)
        for group in self._groups:
            for i, place in zip(group, sorted(group, key=self._values[a].__getitem__), strict=True):
                shares[place] = x[i]
        return tuple(shares)

    def menu(self, point: list[fmpq]) -> list[Lottery]:
        """Each profile's entry once, cheapest first."""
        taken = {s: entry for entry, classes in self._entries(point) for s in classes}
        entries = {
            (taken[s][-1] * self.scale, self.arranged(a, taken[s][:-1]))
            for a, s in enumerate(self._class)
        }
        # A free entry only takes buyers from the others, so the optimum can do without it.
        return [Lottery(allocation, price) for price, allocation in sorted(entries) if price > 0]

    def flows(self, duals: dict[int, fmpq]) -> list[tuple[int, int, Fraction]]:
        """The incentive rows' duals, each spread evenly over the pairs of profiles like its own."""
        swaps = [pair for group in self._groups for pair in pairwise(group)]
        flows: defaultdict[Pair, fmpq] = defaultdict(fmpq)
        for (a, s), row in self._row_of.items():
            if duals.get(row):
                orbit = [(self._values[a], self.representatives[s])]
                seen = set(orbit)
                for pair in orbit:
                    for i, j in swaps:
                        moved = _swapped(pair[0], i, j), _swapped(pair[1], i, j)
                        if moved not in seen:
                            seen.add(moved)
                            orbit.append(moved)
                for source, target in orbit:
                    flows[self._index[source], self._index[target]] += duals[row] / len(orbit)
        return [(*pair, fraction(amount)) for pair, amount in sorted(flows.items())]


def _swapped(profile: tuple[int, ...], i: int, j: int) -> tuple[int, ...]:
    result = list(profile)
    result[i], result[j] = result[j], result[i]
    return tuple(result)
