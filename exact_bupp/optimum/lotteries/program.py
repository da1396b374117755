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

import numpy as np

from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import ZERO, in_units
from exact_bupp.model.profiles import Profiles
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.lotteries.basis import Row
from exact_bupp.optimum.lotteries.simplex import Program, Vertex

_NEIGHBOURS = 4


class MenuProgram:
    """Column s (n + 1) + i is x_si, and the next after those is u_s."""

    def __init__(self, profiles: Profiles, groups: Sequence[Sequence[int]]) -> None:
        self._values, weights, unit = profiles
        self._groups, self._n = groups, len(self._values[0])
        self._index = {profile: a for a, profile in enumerate(self._values)}
        self._top = max(map(max, self._values)) or 1
        self.scale = unit * self._top
        numbers: dict[tuple[int, ...], int] = {}
        self._class = [numbers.setdefault(self._sorted(v), len(numbers)) for v in self._values]
        self._representatives = list(numbers)
        masses, total = [0] * len(numbers), sum(weights)
        for s, weight in zip(self._class, weights, strict=True):
            masses[s] += weight
        size = len(numbers) * (self._n + 1)
        costs: Row = {}
        for s, (profile, mass) in enumerate(zip(numbers, masses, strict=True)):
            costs |= {
                self._x(s, i): Fraction(mass * v, total * self._top) for i, v in enumerate(profile)
            }
            costs[self._x(s, self._n)] = Fraction(-mass, total)
        rows = [{j: Fraction(-1)} for j in range(size)]
        rows += [{self._x(s, i): Fraction(1) for i in range(self._n)} for s in range(len(numbers))]
        self.program = Program(costs, rows, [ZERO] * size + [Fraction(1)] * len(numbers), size)
        self._row_of: dict[tuple[int, int], int] = {}
        self._all = np.array([[v / self._top for v in profile] for profile in self._values])
        self._own = self._all[[self._index[profile] for profile in numbers]]
        for s, own in enumerate(self._own):
            nearest = np.argsort(np.abs(self._all - own).sum(axis=1), kind="stable")
            self.add((a, s) for a in nearest[: _NEIGHBOURS * self._n + 1].tolist())

    def _x(self, s: int, i: int) -> int:
        return s * (self._n + 1) + i

    def _sorted(self, profile: tuple[int, ...]) -> tuple[int, ...]:
        result = list(profile)
        for group in self._groups:
            for i, value in zip(group, sorted(profile[i] for i in group), strict=True):
                result[i] = value
        return tuple(result)

    def add(self, pairs: Iterable[tuple[int, int]]) -> bool:
        """Add the rows that keep profile a from class s's entry. Returns whether any was new."""
        before = len(self._row_of)
        for a, s in pairs:
            gaps = enumerate(
                v - w for v, w in zip(self._values[a], self._representatives[s], strict=True)
            )
            row = {self._x(s, i): Fraction(gap, self._top) for i, gap in gaps if gap}
            if row and (a, s) not in self._row_of:
                if self._class[a] != s:
                    row |= {
                        self._x(s, self._n): Fraction(1),
                        self._x(self._class[a], self._n): Fraction(-1),
                    }
                self._row_of[a, s] = len(self.program.rows)
                self.program.rows.append(row)
                self.program.limits.append(ZERO)
        return len(self._row_of) > before

    def tempted(self, solution: list[float]) -> list[tuple[int, int]]:
        """For each profile and each entry, the row that a float solution violates most."""
        table = np.array(solution).reshape(-1, self._n + 1)
        x, u = table[:, :-1], table[:, -1]
        gains = self._all @ x.T - ((self._own * x).sum(axis=1) - u) - u[self._class][:, None]
        worst = [
            *enumerate(gains.argmax(axis=1).tolist()),
            *((a, s) for s, a in enumerate(gains.argmax(axis=0).tolist())),
        ]
        return [pair for pair in worst if gains[pair] > 1e-9]

    def exactly_tempted(self, point: list[Fraction], deadline: Deadline) -> list[tuple[int, int]]:
        """The same for each profile, for an exact solution."""
        z = in_units(point)[0]
        entries: dict[tuple[tuple[int, ...], int], int] = {}
        for s, own in enumerate(self._representatives):
            x = tuple(z[self._x(s, 0) : self._x(s, self._n)])
            entries[x, sum(map(mul, own, x)) - z[self._x(s, self._n)] * self._top] = s
        pairs = []
        for a, profile in enumerate(self._values):
            deadline.check()
            utility, s = max(
                (sum(map(mul, profile, x)) - price, s) for (x, price), s in entries.items()
            )
            if utility > z[self._x(self._class[a], self._n)] * self._top:
                pairs.append((a, s))
        return pairs

    def menu(self, point: list[Fraction]) -> list[Lottery]:
        """Each profile's entry once, cheapest first."""
        entries = set()
        for s, profile in zip(self._class, self._values, strict=True):
            x, utility = point[self._x(s, 0) : self._x(s, self._n)], point[self._x(s, self._n)]
            price = (sum(map(mul, self._representatives[s], x)) / self._top - utility) * self.scale
            shares = list(x)
            for group in self._groups:
                for i, place in zip(group, sorted(group, key=profile.__getitem__), strict=True):
                    shares[place] = x[i]
            entries.add((price, tuple(shares)))
        # A free entry only takes buyers from the others, so the optimum can do without it.
        return [Lottery(allocation, price) for price, allocation in sorted(entries) if price > 0]

    def flows(self, vertex: Vertex) -> list[tuple[int, int, Fraction]]:
        """The incentive rows' duals, each spread evenly over the pairs of profiles like its own."""
        duals = dict(zip(vertex.tight, vertex.duals(), strict=True))
        swaps = [pair for group in self._groups for pair in pairwise(group)]
        flows: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for (a, s), row in self._row_of.items():
            if duals.get(row):
                orbit = [(self._values[a], self._representatives[s])]
                seen = set(orbit)
                for pair in orbit:
                    for i, j in swaps:
                        moved = _swapped(pair[0], i, j), _swapped(pair[1], i, j)
                        if moved not in seen:
                            seen.add(moved)
                            orbit.append(moved)
                for source, target in orbit:
                    flows[self._index[source], self._index[target]] += duals[row] / len(orbit)
        return [(*pair, amount) for pair, amount in sorted(flows.items())]


def _swapped(profile: tuple[int, ...], i: int, j: int) -> tuple[int, ...]:
    result = list(profile)
    result[i], result[j] = result[j], result[i]
    return tuple(result)
