"""The linear program of the best menu, for a list of types.

Type s has the values v_s, an allocation x_s and a utility u_s, and pays v_s x_s - u_s.
No type a may prefer that entry to her own: u_a >= u_s + (v_a - v_s) x_s. These
incentive rows are added as they are violated. Values are divided by the greatest.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from operator import mul, sub

import numpy as np
from flint import fmpq

from exact_bupp.model.menus.menu import Lottery
from exact_bupp.model.menus.offers import Offers
from exact_bupp.optimum.lotteries.basis import ONE, ZERO, Row
from exact_bupp.optimum.lotteries.pairs import Floats, Pair, Pairs
from exact_bupp.optimum.lotteries.ranks import Ranks
from exact_bupp.optimum.lotteries.simplex import ExactProgram
from exact_bupp.runtime.deadline import Deadline


def fraction(number: fmpq) -> Fraction:
    """A rational of FLINT's as a `Fraction`."""
    return Fraction(int(number.p), int(number.q))


class MenuProgram:
    """Column s (n + 1) + i is x_si, which is void unless offered. After those comes u_s."""

    def __init__(self, ranks: Ranks, deadline: Deadline) -> None:
        self.values, weights, unit = ranks.buyers
        self._offered = ranks.offered
        self.items, count, total = len(self.values[0]), len(weights), sum(weights)
        self.rarity = (total // min(weights)).bit_length()
        """The rarest type has a probability of about a half to this power."""
        self.top = max(map(max, self.values)) or 1
        self.scale = unit * self.top
        size = count * (self.items + 1)
        costs: Row = {}
        for s, (profile, mass) in enumerate(zip(self.values, weights, strict=True)):
            for i, v in enumerate(map(mul, profile, self._offered[s])):
                costs[self._column(s, i)] = fmpq(mass * v, total * self.top)
            costs[self._column(s, self.items)] = fmpq(-mass, total)
        rows = [{j: -ONE} for j in range(size)]
        rows += [{self._column(s, i): ONE for i in range(self.items)} for s in range(count)]
        self.program = ExactProgram(costs, rows, [ZERO] * size + [ONE] * count, size)
        self.first_incentive = len(rows)
        self._row_of: dict[Pair, int] = {}
        self.guess: tuple[Floats, Floats] | None = None
        """The latest float solution, and a dual for each row that it knew."""
        points = np.array([[v / self.top for v in profile] for profile in self.values])
        highest = max(map(max, ranks.classes.values)) or 1
        places = np.array([[v / highest for v in profile] for profile in ranks.classes.values])
        self.pairs = Pairs(points, np.array(self._offered), places, deadline)
        self.add(self.pairs.neighbours())

    def _column(self, s: int, i: int) -> int:
        return s * (self.items + 1) + i

    def add(self, pairs: Iterable[Pair]) -> bool:
        """Add the rows that keep type a from type s's entry. Returns whether any was new."""
        before = len(self._row_of)
        for a, s in pairs:
            if a != s and (a, s) not in self._row_of:
                gaps = enumerate(
                    map(mul, map(sub, self.values[a], self.values[s]), self._offered[s])
                )
                row = {self._column(s, i): fmpq(gap, self.top) for i, gap in gaps if gap}
                row |= {self._column(s, self.items): ONE, self._column(a, self.items): -ONE}
                self._row_of[a, s] = len(self.program.rows)
                self.program.rows.append(row)
                self.program.limits.append(ZERO)
        return len(self._row_of) > before

    def _entries(self, point: list[fmpq]) -> list[tuple[tuple[Fraction, ...], list[int]]]:
        """Each allocation followed by its price, with the types that take it."""
        takers = defaultdict(list)
        for s, own in enumerate(self.values):
            *x, utility = point[self._column(s, 0) : self._column(s + 1, 0)]
            x = [y if offered else ZERO for y, offered in zip(x, self._offered[s], strict=True)]
            price = sum(map(mul, own, x), ZERO) / self.top - utility
            takers[tuple((int(y.p), int(y.q)) for y in (*x, price))].append(s)
        return [(tuple(Fraction(*y) for y in entry), classes) for entry, classes in takers.items()]

    def exactly_tempted(self, point: list[fmpq]) -> list[Pair]:
        """For each type that prefers another entry, a row that this feasible point violates."""
        entries, takers = zip(*self._entries(point), strict=True)
        offers = Offers((x, price) for *x, price in entries)
        utilities = point[self.items :: self.items + 1]
        buyers = [(*profile, self.top) for profile in self.values]
        return [
            (a, self.pairs.nearest(a, takers[k]))
            for a, k in enumerate(offers.best(buyers))
            if offers.utility(k, buyers[a]) > fraction(utilities[a])
        ]

    def revenue(self, point: list[fmpq]) -> Fraction:
        """What a point earns."""
        terms = (cost * point[j] for j, cost in self.program.costs.items())
        return self.scale * fraction(sum(terms, ZERO))

    def menu(self, point: list[fmpq]) -> list[Lottery]:
        """Each type's entry once, cheapest first."""
        entries = sorted((entry[-1] * self.scale, entry[:-1]) for entry, _ in self._entries(point))
        # A free entry only takes buyers from the others, so the optimum can do without it.
        return [Lottery(allocation, price) for price, allocation in entries if price > 0]

    def flows(self, duals: dict[int, fmpq]) -> list[tuple[int, int, Fraction]]:
        """The incentive rows' duals."""
        rows = sorted(self._row_of.items())
        return [(*pair, fraction(duals[row])) for pair, row in rows if duals.get(row)]
