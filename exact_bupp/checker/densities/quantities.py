"""What a claim may say of continuous items, beyond the optimum and the welfare."""

from collections import Counter
from fractions import Fraction
from functools import reduce
from itertools import pairwise, product
from math import floor, prod
from typing import TypeAlias

from ..claims.quantities import ironed
from ..core.cost import afford, length
from ..core.reading import Item, Unchecked, require
from ..intervals import ONE, ZERO, Interval
from ..work import afford_work
from .items import Density, Piece, breakpoints
from .polynomials import Poly, along, derivative, integral, nonnegative, plus, times, value

MAX_HALVINGS = 100
"""A polynomial that needs so many in one place needs more points around it than are allowed."""

Point: TypeAlias = tuple[Fraction, Fraction]


def rounded_down(item: Density, tolerance: Fraction) -> Item:
    """Lemma V27: a discrete item whose gains (v - t) S(v) are within the tolerance of these."""
    atoms, waiting = [], list(item)
    while waiting:
        low, high, cdf = waiting.pop()
        local = along(cdf, low, width := high - low)
        first = derivative(local)
        bend = 2 * width * sum(map(abs, first)) + high * sum(map(abs, derivative(first)))
        if bend > 8 * tolerance:
            waiting += [Piece(low, low + width / 2, cdf), Piece(low + width / 2, high, cdf)]
        elif mass := sum(local[1:], ZERO):
            atoms.append((low, mass))
            afford("the points for Myerson's revenue", 4, length(atoms[-1]), 125, more=True)
        deep = len(waiting) > len(item) + MAX_HALVINGS
        points = 2**MAX_HALVINGS if deep else len(atoms) + len(waiting)
        afford_work("an item in Myerson's revenue", points, "points")
    return tuple(reversed(atoms))


def myerson(items: list[Density], tolerance: Fraction) -> Interval:
    """Lemma V27: an interval that holds Myerson's revenue."""
    require(tolerance > 0, "the tolerance must be positive")
    levels = {}
    afford("the points for Myerson's revenue", 0)
    for item, copies in Counter(items).items():
        atoms = rounded_down(item, tolerance)
        afford("the points for Myerson's revenue", copies * len(atoms), each=80, more=True)
        afford("the points for Myerson's revenue", len(atoms), length([tolerance]), more=True)
        levels[item] = [
            (floor(nu / tolerance), a[1]) for nu, a in zip(ironed(atoms), atoms, strict=True)
        ]
    rising = sorted((level, i, mass) for i, d in enumerate(items) for level, mass in levels[d])
    below, reached, total = [ZERO] * len(items), 0, ZERO
    for level, i, mass in rising:
        if level > reached:
            total, reached = total + (level - reached) * (1 - prod(below)), level
        below[i] += mass
    return total * tolerance, (total + len(items) + 1) * tolerance


def menu_revenue(items: list[Density], menu: list[list[Fraction]]) -> Fraction:
    """Lemma V28, for one or two items. An entry is its shares, and then its price."""
    if len(items) > 2:
        raise Unchecked("the revenue of a menu is checked on at most two continuous items")
    if len(items) == 1:  # add an item that no entry gives
        items = [*items, (Piece(ZERO, ONE, (ZERO, ONE)),)]
        menu = [[share, ZERO, price] for share, price in menu]
    entries, total = {(ZERO, ZERO, ZERO), *map(tuple, menu)}, ZERO
    for (a, b, first), (c, d, second) in product(*items):
        for entry in entries:
            corners = [(a, c), (b, c), (b, d), (a, d)]
            for rival in entries:
                corners = clipped(corners, *(x - y for x, y in zip(entry, rival, strict=True)))
                if not corners:
                    break
            for (x, y), (to_x, to_y) in pairwise(corners + corners[:1]):
                edge = times(along(first, x, to_x - x), derivative(along(second, y, to_y - y)))
                total += entry[2] * value(integral(edge), 1)
    return total


def clipped(corners: list[Point], across: Fraction, up: Fraction, level: Fraction) -> list[Point]:
    """The part of a convex polygon with across * x + up * y >= level."""
    kept = []
    for (x, y), (to_x, to_y) in pairwise(corners + corners[:1]):
        here, there = across * x + up * y - level, across * to_x + up * to_y - level
        if here >= 0:
            kept.append((x, y))
        if here * there < 0:
            part = here / (here - there)
            kept.append((x + part * (to_x - x), y + part * (to_y - y)))
    return kept


def cdf_above(item: Density, point: Fraction) -> Poly:
    """The polynomial that the cdf is just above a point."""
    return () if point < item[0].low else next((p.cdf for p in item if point < p.high), (ONE,))


def greatest(items: list[Density]) -> Density:
    """The distribution of the greatest value. A common price earns what it does on this item."""
    low = max(item[0].low for item in items)
    points = sorted({point for item in items for point in breakpoints(item) if point >= low})
    degree = sum(max(len(piece.cdf) for piece in item) for item in items)
    bits = sum(max(length(piece.cdf) for piece in item) for item in items)
    afford("the distribution of the greatest value", len(points) * degree, 2 * bits, each=120)
    return tuple(
        Piece(a, b, reduce(times, (cdf_above(item, a) for item in items)))
        for a, b in pairwise(points)
    )


def dominates(first: Density, second: Density) -> bool:
    """Whether the first's cdf is nowhere above the second's."""
    return all(
        nonnegative(plus(cdf_above(second, a), cdf_above(first, a), -1), a, b)
        for a, b in pairwise(sorted({*breakpoints(first), *breakpoints(second)}))
    )


def never_falls(item: Density, factor: int) -> bool:
    """Lemma V29: whether the virtual value (factor 2) or the hazard rate (1) never falls."""
    held = [k for k, piece in enumerate(item) if derivative(piece.cdf)]
    pieces = [(*piece, derivative(piece.cdf)) for piece in item[held[0] : held[-1] + 1]]
    steps = (value(a[3], a[1]) <= value(b[3], b[0]) for a, b in pairwise(pieces))
    slopes = (
        nonnegative(plus(times(plus((1,), cdf, -1), derivative(f)), times(f, f), factor), low, high)
        for low, high, cdf, f in pieces
    )
    return len(held) == len(pieces) and all(steps) and all(slopes)
