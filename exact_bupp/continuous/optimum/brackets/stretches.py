"""One item on a grid of prices, cut into stretches on which its density is monotone."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from flint import fmpq

from exact_bupp.arithmetic.algebraic import Poly, X, as_fmpq, poly
from exact_bupp.arithmetic.polynomials import roots
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.items.density import Density

NIL = fmpq(0)


class Stretch(NamedTuple):
    """The cdf and the density between two knots."""

    cdf: Poly
    density: Poly
    rising: bool = True
    slack: fmpq = NIL
    """Positive on a single step of the grid where the density turns: how far it can vary there."""


class Window(NamedTuple):
    """An item whose price has a range, on one cell of utilities. Each is a polynomial in those."""

    least_cdf: Poly
    most_cdf: Poly
    cheapest_density: Poly
    dearest_density: Poly
    least_density: Poly
    most_density: Poly


class GridItem:
    """Values count in a unit that divides the breakpoints. Stretch k lies below `knots[k]`."""

    def __init__(self, item: Density, unit: Fraction) -> None:
        self.breakpoints = [int(point / unit) for point in item.breakpoints]
        self.knots = self.breakpoints[:1]
        self.stretches = [Stretch(poly(), poly())]
        for piece, (low, high) in zip(item.pieces, pairwise(self.breakpoints), strict=True):
            cdf = 1 - piece.survival(X * as_fmpq(unit))
            f, turns = cdf.derivative(), set()
            for root in roots(piece.density.derivative(), piece.low, piece.high):
                step = ceil(ends(root)[0] / unit)
                turns.add(step - 1 if root <= step * unit else step)
            turns.discard(low - 1)
            for a, b in pairwise(sorted({low, high, *turns, *(k + 1 for k in turns)})):
                slack = sum(map(abs, f(X + a).coeffs()[1:]), NIL) if a in turns else NIL
                self.knots.append(b)
                self.stretches.append(Stretch(cdf, f, f(a) <= f(b), slack))
        self.stretches.append(Stretch(poly(1), poly()))

    def cdf(self, price: int) -> fmpq:
        """The probability of a lower value."""
        return self.stretches[bisect_right(self.knots, price)].cdf(price)

    def density_range(self, low: int, high: int) -> tuple[fmpq, fmpq]:
        """Bounds on the density strictly between two values."""
        first = bisect_right(self.knots, low)
        points = [low, *self.knots[first : bisect_left(self.knots, high)], high]
        least, most = [], []
        for (a, b), (_, f, rising, slack) in zip(
            pairwise(points), self.stretches[first:], strict=False
        ):
            least.append(f(a if rising else b) - slack)
            most.append(f(b if rising else a) + slack)
        return max(min(least), NIL), max(most)

    def shifted(self, price: int, cuts: list[int]) -> list[Stretch]:
        """On each cell between the cuts, the stretch of price + u, as polynomials in u."""
        places = [bisect_right(self.knots, price + u) for u in cuts[:-1]]
        found, moved = {}, X + price
        for k in set(places):
            cdf, f, rising, slack = self.stretches[k]
            found[k] = Stretch(cdf(moved), f(moved), rising, slack)
        return [found[k] for k in places]

    def windows(self, low: int, high: int, cuts: list[int]) -> list[Window]:
        """Lemma V23, on each cell. The cuts include every knot less each of the two prices."""
        found = []
        sides = self.shifted(low, cuts), self.shifted(high, cuts)
        for (s, t), cheap, dear in zip(pairwise(cuts), *sides, strict=True):
            if cheap.slack or bisect_right(self.knots, low + s) < bisect_right(
                self.knots, high + s
            ):
                least, most = (Poly([x]) for x in self.density_range(low + s, high + t))
            elif cheap.rising:
                least, most = cheap.density, dear.density
            else:
                least, most = dear.density, cheap.density
            found.append(Window(cheap.cdf, dear.cdf, cheap.density, dear.density, least, most))
        return found
