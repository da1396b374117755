"""Exact ironing of a piecewise-polynomial density.

The maximiser of (v - nu) S(v) never falls as nu rises. It moves continuously between two valleys,
and an ironed interval is a jump over one. At a jump two branches have the same gain h. Each branch,
a breakpoint or the stationary points of a piece, traces an algebraic curve in (nu, h), so the level
is a root of a resultant. Rational values of nu between those roots show which of them are jumps.
"""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import TYPE_CHECKING

import sympy

from exact_bupp.continuous.density import IronedInterval
from exact_bupp.continuous.polynomials import Poly, between, poly, roots
from exact_bupp.continuous.real import Scalar, X, ascending, ends, settled

if TYPE_CHECKING:
    from exact_bupp.continuous.piecewise import Piecewise

_V, _H = sympy.symbols("v h")
_HALVINGS = 10


def ironed_intervals(item: "Piecewise") -> Iterator[IronedInterval]:
    """From the lowest upwards."""

    @lru_cache
    def hill(nu: Fraction) -> int:
        return bisect_left(item.valleys, item.summit(nu))

    def jumps(low: Fraction, high: Fraction, halvings: int) -> Iterator[IronedInterval]:
        if hill(low) == hill(high):
            return
        if halvings:  # a narrow range leaves few branches in the running
            yield from jumps(low, (low + high) / 2, halvings - 1)
            yield from jumps((low + high) / 2, high, halvings - 1)
            return
        levels = [nu for nu in _crossings(item, low, high) if nu < high]
        before = hill(low)
        for level, following in zip(levels, [*levels[1:], high], strict=True):
            after = hill(between(level, following))
            if after != before:
                first, last = (settled(item.summit(level, k)) for k in (before, after))
                yield IronedInterval(first, last, level)
            before = after

    if item.valleys:
        depth = item.high
        while hill(-depth) > 0:
            depth *= 4
        yield from jumps(-depth, item.high, _HALVINGS + int(depth / item.high).bit_length())


def _crossings(item: "Piecewise", low: Fraction, high: Fraction) -> list[Scalar]:
    """Each nu in a range at which two branches that may be best have the same gain."""
    bar = ends(item.gain(item.summit(high), high))[0]

    def may_lead(points: list[Scalar]) -> bool:  # gains only fall as nu rises
        return any(ends(item.gain(point, low))[1] >= bar for point in points)

    curves = set()
    for point in item.breakpoints:
        if may_lead([point]):
            tail = sympy.Rational(*item.survival(point).as_integer_ratio())
            curves.add(sympy.Poly(_H - (point - X) * tail, _H, X, domain="QQ").monic())
    for piece in item.pieces:
        if piece.density and may_lead(
            [piece.low, piece.high, *(item.stationary(piece, low) or [])]
        ):
            curves.update(_dual(piece.survival))
    ordered = sorted(curves, key=str)
    tests = [a.resultant(b) for a, b in combinations(ordered, 2)]
    tests += [curve.discriminant() for curve in ordered if curve.degree(_H) > 1]
    return ascending(nu for test in tests for nu in roots(poly(test.as_expr()), low, high))


@lru_cache(maxsize=256)
def _dual(survival: Poly) -> list[Poly]:
    """The irreducible curves on which h is a stationary value of (v - nu) S(v), with X for nu."""
    gain = sympy.Poly((_V - X) * survival.as_expr().subs(X, _V) - _H, _V, _H, X, domain="QQ")
    factors = gain.resultant(gain.diff(_V)).factor_list()[1]
    return [factor.monic() for factor, _ in factors if factor.degree(_H) > 0]
