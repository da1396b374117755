"""The global optimum for two items with piecewise-constant densities.

The lines p = a, q = b and p - q = a - b, for breakpoints a and b, cut the box of the supports into
convex cells. The revenue is continuous, and on each cell it is a cubic in the prices (p, q).
Its maximum is at a corner, at a stationary point along an edge, or at one inside.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import TypeAlias

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exact_bupp.arithmetic.algebraic import as_fmpq, fraction, univariate
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.ordering import first_best
from exact_bupp.arithmetic.polynomials import roots
from exact_bupp.arithmetic.real import Scalar, ends, settled
from exact_bupp.continuous.items.density import Density
from exact_bupp.runtime.deadline import Deadline

Point: TypeAlias = tuple[Scalar, Scalar]
Corners: TypeAlias = list[tuple[Fraction, Fraction]]
Cubic: TypeAlias = fmpq_mpoly

_RING = fmpq_mpoly_ctx.get(("p", "q"))
_P, _Q = _RING.gens()


def _value_at(cubic: Cubic, point: Point) -> Scalar:
    p, q = point
    return sum(
        (fraction(c) * p ** int(i) * q ** int(j) for (i, j), c in cubic.terms()), Fraction(0)
    )


def two_item_optimum(
    first: Density, second: Density, deadline: Deadline
) -> tuple[Point, Scalar, int]:
    """The prices, their revenue, and the number of cells."""
    cells = []
    for corners in _cells(first, second):
        deadline.check()
        centre = tuple(sum(axis, Fraction(0)) / len(corners) for axis in zip(*corners, strict=True))
        cubic = _P * _sale_probability(first, second, _P, _Q, *centre) + _Q * _sale_probability(
            second, first, _Q, _P, *centre[::-1]
        )
        cells.append((_ceiling(cubic, corners), cubic, corners))
    candidates, bar = [], Fraction(0)
    for ceiling, cubic, corners in sorted(cells, key=lambda cell: -cell[0]):
        if ceiling < bar:
            break
        deadline.check()
        for point in (
            *corners,
            *_stationary_on_edges(cubic, corners),
            *_stationary_inside(cubic, corners),
        ):
            candidates.append((_value_at(cubic, point), point))
            bar = max(bar, ends(candidates[-1][0])[0])
    candidates.sort(key=lambda candidate: [ends(price) for price in candidate[1]])
    revenue, (p, q) = first_best(candidates, lambda candidate: candidate[0])
    return (settled(p), settled(q)), settled(revenue), len(cells)


def _cells(first: Density, second: Density) -> Iterator[Corners]:
    """Each cell's corners, in order around it."""
    gaps = sorted({a - b for a, b in product(first.breakpoints, second.breakpoints)})
    for (a, b), (c, d) in product(pairwise(first.breakpoints), pairwise(second.breakpoints)):
        for low, high in pairwise(gap for gap in gaps if a - d <= gap <= b - c):
            yield _clipped(_clipped([(a, c), (b, c), (b, d), (a, d)], low, 1), high, -1)


def _clipped(corners: Corners, gap: Fraction, side: int) -> Corners:
    """The part of a polygon with side (p - q - gap) >= 0."""
    kept = []
    for (p, q), (r, s) in pairwise([*corners, corners[0]]):
        here, there = side * (p - q - gap), side * (r - s - gap)
        if here >= 0:
            kept.append((p, q))
        if here * there < 0:
            t = here / (here - there)
            kept.append((p + t * (r - p), q + t * (s - q)))
    return kept


def _sale_probability(
    item: Density,
    rival: Density,
    own: Cubic,
    other: Cubic,
    price: Fraction,
    rival_price: Fraction,
) -> Cubic:
    """The probability that `item` sells, as a polynomial that is right near the given prices."""
    cuts = {a - price: as_fmpq(a) - own for a in item.breakpoints}
    cuts |= {b - rival_price: as_fmpq(b) - other for b in rival.breakpoints}
    cuts[Fraction(0)] = _RING.constant(0)
    total = _RING.constant(0)
    for low, high in pairwise(sorted(u for u in cuts if u >= 0)):
        middle = (low + high) / 2
        value = rival_price + middle
        # The rival's cdf is linear here, so its mean is its value at the middle.
        drift = other + (cuts[low] + cuts[high]) / 2 - as_fmpq(value)
        mean = drift * as_fmpq(exact(rival.density(value))) + as_fmpq(exact(rival.cdf(value)))
        total += (cuts[high] - cuts[low]) * mean * as_fmpq(exact(item.density(price + middle)))
    return total


def _ceiling(cubic: Cubic, corners: Corners) -> Fraction:
    """An upper bound on the cell, term by term from the lowest prices in it."""
    (p, width), (q, height) = (
        (min(axis), max(axis) - min(axis)) for axis in zip(*corners, strict=True)
    )
    local = cubic.compose(_P + as_fmpq(p), _Q + as_fmpq(q))
    rising = _RING.from_dict({powers: c for powers, c in local.terms() if c > 0 or not any(powers)})
    return fraction(rising(as_fmpq(width), as_fmpq(height)))


def _stationary_on_edges(cubic: Cubic, corners: Corners) -> Iterator[Point]:
    for (p, q), (r, s) in pairwise([*corners, corners[0]]):
        along = cubic.compose(_P * as_fmpq(r - p) + as_fmpq(p), _P * as_fmpq(s - q) + as_fmpq(q))
        for t in roots(univariate(along).derivative(), Fraction(0), Fraction(1)):
            yield settled(p + t * (r - p)), settled(q + t * (s - q))


def _stationary_inside(cubic: Cubic, corners: Corners) -> Iterator[Point]:
    """Points of the cell that include its isolated stationary points.

    A common factor of a cubic's two derivatives vanishes on lines. The revenue is constant along
    them, so their value is also found where they meet the boundary.
    """
    if not cubic:
        return
    across, up = cubic.derivative("p"), cubic.derivative("q")
    common = across.gcd(up)
    axes = [
        roots(univariate((across / common).resultant(up / common, gone)), min(span), max(span))
        for gone, span in zip("qp", zip(*corners, strict=True), strict=True)
    ]
    gaps = [a - b for a, b in corners]
    yield from ((a, b) for a, b in product(*axes) if min(gaps) < a - b < max(gaps))
