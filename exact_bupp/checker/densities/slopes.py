"""Bounds on the slopes of the revenue over a box of real prices (Lemmas V23 to V26)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import prod
from operator import mul

from ..core.market import Box
from .items import Grid, Nodes
from .polynomials import Poly, along, derivative, sturm, value, variations


def turns(f: Poly, low: int, high: int, degree: int) -> list[int]:
    """Each k from low to high - 1 for which f' has a root above k and at most k + 1."""
    if len(f) < 3:
        return []
    chain, found = sturm(derivative(along(f, 0, degree))), []
    waiting = [(low, variations(chain, low), high, variations(chain, high))]
    while waiting:
        a, before, b, after = waiting.pop()
        if before > after and b - a == 1:
            found.append(a)
        elif before > after:
            middle = (a + b) // 2
            there = variations(chain, middle)
            waiting += [(a, before, middle, there), (middle, there, b, after)]
    return found


class Envelope:
    """One item's density, cut at `knots` into stretches. The k-th lies below `knots[k]`.

    On a stretch the density is monotone, or else within its slack of the value at its start.
    """

    def __init__(self, grid: Grid, i: int) -> None:
        m, breaks, densities = grid.degree, grid.breaks[i], grid.densities[i]
        slacks = {
            k: sum(map(abs, along(f, m * k, m)[1:]))
            for f, (low, high) in zip(densities[1:-1], pairwise(breaks), strict=True)
            for k in turns(f, low, high, m)
        }
        self.degree, self.knots = m, sorted({*breaks, *slacks, *(k + 1 for k in slacks)})
        self.densities = [(), *(densities[bisect_right(breaks, k)] for k in self.knots)]
        self.slacks = [0, *(slacks.get(k, 0) for k in self.knots)]

    def extremes(self, low: int, high: int) -> tuple[int, int]:
        """Bounds on the density strictly between two values."""
        first, last = bisect_right(self.knots, low), bisect_left(self.knots, high)
        found = [
            value(self.densities[k], self.degree * end) + slack
            for k, ends in enumerate(pairwise([low, *self.knots[first:last], high]), first)
            for end in ends
            for slack in {-self.slacks[k], self.slacks[k]}
        ]
        return max(min(found), 0), max(found)

    def tables(
        self, low: int, high: int, nodes: Nodes, at_low: list[int], at_high: list[int]
    ) -> tuple[list[int], list[int]]:
        """Lemma V23: polynomials under and over f(p + u) for p from low to high, at the nodes."""
        under, over = list(map(min, at_low, at_high)), list(map(max, at_low, at_high))
        size = self.degree + 1
        for cell, (start, points) in enumerate(nodes.cells):
            k = bisect_right(self.knots, low + start)
            if self.slacks[k] or k != bisect_right(self.knots, high + start):
                least, most = self.extremes(low + start, high + start + points.step)
                part = slice(cell * size, (cell + 1) * size)
                under[part], over[part] = [least] * size, [most] * size
        return under, over


def dot(first: Iterable[int], second: Iterable[int]) -> int:
    """The sum of the products."""
    return sum(map(mul, first, second))


def running_products(start: list[int], factors: Iterable[list[int]]) -> list[list[int]]:
    """`start`, then that times the first list of factors, and so on, point by point."""
    products = [start]
    for factor in factors:
        products.append(list(map(mul, products[-1], factor)))
    return products


def integrals(
    weights: list[int], cdfs: list[list[int]], own: list[list[int]], densities: list[list[int]]
) -> tuple[list[int], list[list[int]]]:
    """Each x_i with the density `own`, and each a_ij with `densities`."""
    n = len(cdfs)
    before = running_products(weights, cdfs[:-1])
    after = running_products([1] * len(weights), cdfs[:0:-1])[::-1]
    tails = [list(map(mul, densities[j], after[j])) for j in range(n)]
    switches = [[0] * n for _ in range(n)]
    for i in range(n - 1):
        heads = running_products(list(map(mul, before[i], densities[i])), cdfs[i + 1 : -1])
        for j, head in enumerate(heads, i + 1):
            switches[i][j] = switches[j][i] = dot(head, tails[j])
    return [dot(map(mul, before[i], own[i]), after[i]) for i in range(n)], switches


class Slopes:
    """Lemma V24 on one box. Each pair is a lower and an upper bound, times the grid's mass."""

    def __init__(self, grid: Grid, envelopes: list[Envelope], box: Box) -> None:
        self.grid, self.envelopes, self.box = grid, envelopes, box
        (low, high), items = box, range(len(envelopes))
        cuts = (k - end[i] for i in items for k in envelopes[i].knots for end in box)
        nodes = grid.nodes(cuts, tables=5 * len(items))
        cdfs = [[grid.table(grid.cdfs, i, end[i], nodes) for i in items] for end in box]
        own = [[grid.table(grid.densities, i, end[i], nodes) for i in items] for end in box]
        bounds = [envelopes[i].tables(low[i], high[i], nodes, own[0][i], own[1][i]) for i in items]
        self.sales, self.switches = zip(
            *(
                integrals(nodes.weights, cdfs[k], own[1 - k], [b[k] for b in bounds])
                for k in (0, 1)
            ),
            strict=True,
        )
        unsold = [
            [
                value(grid.cdfs[i][bisect_right(grid.breaks[i], end[i])], grid.degree * end[i])
                for i in items
            ]
            for end in box
        ]
        self.exits = []
        for i in items:
            fixed = low[i] == high[i]  # then both sides of the price count
            density = envelopes[i].extremes(low[i] - fixed, high[i] + fixed)
            rivals = (prod(side[:i] + side[i + 1 :]) * sum(grid.rule) for side in unsold)
            self.exits.append(list(map(mul, density, rivals)))

    def gain(self, i: int, price: int, way: int) -> int:
        """The greatest rate at which the revenue can grow as p_i goes up (1) or down (-1)."""
        k = way > 0
        under, over, exits = self.switches[0][i], self.switches[1][i], self.exits[i]
        sold = self.sales[k][i] + (self.box[1 - k][i] - price) * (exits[0] + sum(under))
        gaps = [way * (other - price) for other in self.box[k]]
        switched = sum(max(gap * a, gap * b) for gap, a, b in zip(gaps, under, over, strict=True))
        return int(way * (sold - price * exits[1 - k]) + switched)

    def pushes(self, i: int, price: int, way: int) -> bool:
        """Whether the revenue strictly grows as p_i moves that way, up to `price` at least."""
        return self.gain(i, price, -way) < 0

    def is_empty(self) -> bool:
        """Lemma V25: whether some price is pushed out of the box."""
        return any(
            self.pushes(i, end[i], way)
            and (self.box[0][i] == self.box[1][i] or end[i] not in self.grid.breaks[i])
            for end, way in zip(self.box, (-1, 1), strict=True)
            for i in range(len(end))
        )

    def ceiling(self, part: Box) -> Fraction:
        """Lemma V26: what no prices in a part of the box exceed, in the instance's own units."""
        centre = [(a + b) // 2 for a, b in zip(*part, strict=True)]
        total = Fraction(self.grid.paid(centre))
        for i, c in enumerate(centre):
            total += max(
                climb(self.gain(i, c, way), self.gain(i, end[i], way)) * abs(end[i] - c)
                for end, way in zip(part, (-1, 1), strict=True)
            )
        return total * self.grid.unit / self.grid.mass


def climb(first: int, last: int) -> Fraction:
    """The greatest height on a path of length 1 whose slope falls evenly from first to last."""
    if first <= 0:
        return Fraction(0)
    return Fraction(first + last, 2) if last >= 0 else Fraction(first**2, 2 * (first - last))
