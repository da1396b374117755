"""Items whose densities are polynomial pieces: reading them, and exact integrals on a grid."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import prod
from operator import mul
from typing import NamedTuple, TypeAlias

from ..core.cost import afford, length
from ..core.market import common_denominator, unit_of
from ..core.reading import Rejected, fields, filled, number, require
from .polynomials import Poly, along, derivative, integral, nonnegative, plus, quadrature, value

TERM = re.compile(r"(-?)([0-9/]+)(\*v(?:\^([2-9]|1[0-2]))?)?")


class Piece(NamedTuple):
    """The distribution function from one value to another."""

    low: Fraction
    high: Fraction
    cdf: Poly


Density: TypeAlias = tuple[Piece, ...]
"""Each piece begins where the one before it ends."""


def read_polynomial(text: object, place: str) -> Poly:
    """A sum such as "1/2 - 3*v + 4*v^2"."""
    total: Poly = ()
    afford("the terms of a density", len(text) if isinstance(text, str) else 0, each=20)
    for word in text.replace(" - ", " + -").split(" + ") if isinstance(text, str) else [""]:
        if (term := TERM.fullmatch(word)) is None:
            raise Rejected(f'{place} must be a polynomial such as "1/2 - 3*v + 4*v^2"')
        power = int(term[4] or 1) if term[3] else 0
        total = plus(total, (*[0] * power, number(term[2], place)), -1 if term[1] else 1)
    return total


def read_densities(instance: object) -> list[Density]:
    """The items of an instance, once each is seen to be a distribution."""
    items = []
    for i, entry in enumerate(filled(fields(instance, "instance", "items")[0], "instance.items")):
        name, written = fields(entry, f"instance.items[{i}]", "name", "pieces")
        require(isinstance(name, str), f"instance.items[{i}].name must be a string")
        pieces: list[Piece] = []
        mass = Fraction(0)
        for k, piece in enumerate(filled(written, f"instance.items[{i}].pieces")):
            place = f"instance.items[{i}].pieces[{k}]"
            start, end, text = fields(piece, place, "from", "to", "density")
            low, high = number(start, f"{place}.from"), number(end, f"{place}.to")
            require(low < high, f"{place} must end above its start")
            require(not pieces or pieces[-1].high == low, f"{place} must start where the last ends")
            density = read_polynomial(text, f"{place}.density")
            require(nonnegative(density, low, high), f"{place}.density is negative somewhere")
            area = integral(density)
            pieces.append(Piece(low, high, plus(area, (mass - value(area, low),))))
            afford("the distribution functions", 1, length(pieces[-1].cdf), 1500, more=True)
            mass = value(pieces[-1].cdf, high)
        require(mass == 1, f"the density of instance.items[{i}] must integrate to 1")
        items.append(tuple(pieces))
    return items


def breakpoints(item: Density) -> list[Fraction]:
    """The ends of its pieces."""
    return [item[0].low, *(piece.high for piece in item)]


def in_words(items: list[Density]) -> str:
    """What a verdict calls the instance."""
    return f"{len(items)} independent continuous item{'s' * (len(items) > 1)}"


class Nodes(NamedTuple):
    """Points of utility, and weights with which their sum is an integral."""

    cells: list[tuple[int, range]]
    """The start of each cell, and its points."""
    weights: list[int]


class Grid:
    """The items in integers. Values count in `unit`, and probabilities in 1/`mass`.

    A polynomial takes a *point*, which is `degree` times a value, so that a cell of any length
    holds degree + 1 evenly spaced points. Item i's polynomials are scaled to reach `masses[i]`. Its
    k-th is valid below `breaks[i][k]`, and its last above them all.
    """

    def __init__(self, items: list[Density], unit: Fraction) -> None:
        require(unit > 0, "the unit must be positive")
        self.degree = m = sum(max(len(piece.cdf) for piece in item) - 1 for item in items)
        terms = sum(len(piece.cdf) ** 2 for item in items for piece in item)
        afford("the densities on a grid", 2 * terms, length([unit]) + m.bit_length(), each=20)
        afford("the rule of quadrature", 6 * m, m * m.bit_length())
        afford("the polynomials in integers", 0)
        counted = [[end / unit for end in breakpoints(item)] for item in items]
        whole = all(end.denominator == 1 for ends in counted for end in ends)
        require(whole, "the unit must divide the ends of every piece")
        self.unit, self.breaks = unit, [list(map(int, ends)) for ends in counted]
        self.masses: list[int] = []
        self.cdfs: list[list[Poly]] = []
        for item in items:
            cdfs = [(), *(along(piece.cdf, 0, unit / self.degree) for piece in item), (1,)]
            self.masses.append(mass := common_denominator([c for cdf in cdfs for c in cdf]))
            count = 3 * sum(map(len, cdfs))  # with the densities and the envelopes
            afford("the polynomials in integers", count, mass.bit_length(), more=True)
            self.cdfs.append([tuple(int(c * mass) for c in cdf) for cdf in cdfs])
        self.densities = [
            [plus((), derivative(cdf), self.degree) for cdf in cdfs] for cdfs in self.cdfs
        ]
        self.rule = quadrature(self.degree)
        self.mass = prod(self.masses) * sum(self.rule)

    def nodes(self, cuts: Iterable[int], tables: int) -> Nodes:
        """They integrate from 0 to the last cut whatever is a polynomial between the cuts.

        The caller will hold about so many tables, with a number for each point.
        """
        spans, m = list(pairwise(sorted({0, *(u for u in cuts if u > 0)}))), self.degree
        bits = self.mass.bit_length() + max(ends[-1] for ends in self.breaks).bit_length()
        afford("the tables of an integral", tables * len(spans) * (m + 1), bits)
        cells = [(s, range(m * s, m * t + 1, t - s)) for s, t in spans]
        return Nodes(cells, [(t - s) * weight for s, t in spans for weight in self.rule])

    def nodes_at(self, prices: Sequence[int]) -> Nodes:
        """Cut wherever some item's price plus the utility is a breakpoint."""
        cuts = (b - p for p, ends in zip(prices, self.breaks, strict=True) for b in ends)
        return self.nodes(cuts, tables=5)

    def table(self, polynomials: list[list[Poly]], i: int, price: int, nodes: Nodes) -> list[int]:
        """Item i's cdf or density, at its price plus each utility."""
        found, shift = [], self.degree * price
        for start, points in nodes.cells:
            f = polynomials[i][bisect_right(self.breaks[i], price + start)]
            found += [value(f, shift + u) for u in points] if f[1:] else [sum(f)] * len(points)
        return found

    def paid(self, prices: Sequence[int]) -> int:
        """The revenue, in `unit` / `mass` (Lemma V21)."""
        nodes = self.nodes_at(prices)
        beaten, paid = nodes.weights, [0] * len(nodes.weights)
        for i, price in enumerate(prices):  # the product rule, one item at a time
            cdf, f = (self.table(kind, i, price, nodes) for kind in (self.cdfs, self.densities))
            paid = [a * c + price * b * d for a, b, c, d in zip(paid, beaten, cdf, f, strict=True)]
            beaten = list(map(mul, beaten, cdf))
        return sum(paid)


def revenue(items: list[Density], prices: list[Fraction]) -> Fraction:
    """What the prices earn."""
    grid = Grid(items, unit_of([*prices, *(end for item in items for end in breakpoints(item))]))
    return grid.unit * Fraction(grid.paid([int(p / grid.unit) for p in prices]), grid.mass)


def welfare(items: list[Density]) -> Fraction:
    """The expected greatest value: the top, less the integral of Pr[every value < t] up to it."""
    grid = Grid(items, unit_of([end for item in items for end in breakpoints(item)]))
    nodes = grid.nodes_at([0] * len(items))
    below = nodes.weights
    for i in range(len(items)):
        below = list(map(mul, below, grid.table(grid.cdfs, i, 0, nodes)))
    return max(item[-1].high for item in items) - grid.unit * Fraction(sum(below), grid.mass)
