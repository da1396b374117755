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

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exact_bupp.arithmetic.algebraic import Poly, X, poly, substituted, univariate
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.polynomials import between, roots
from exact_bupp.arithmetic.real import Scalar, ascending, ends, settled
from exact_bupp.continuous.items.density import IronedInterval
from exact_bupp.continuous.items.pieces import Pieces

_V, _H, _NU = fmpq_mpoly_ctx.get(("v", "h", "nu")).gens()
_HALVINGS = 10


def ironed_intervals(item: Pieces) -> Iterator[IronedInterval]:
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


def _crossings(item: Pieces, low: Fraction, high: Fraction) -> list[Scalar]:
    """Each nu in a range at which two branches that may be best have the same gain."""
    bar = ends(item.gain(item.summit(high), high))[0]

    def may_lead(points: list[Scalar]) -> bool:  # gains only fall as nu rises
        return any(ends(item.gain(point, low))[1] >= bar for point in points)

    found = []
    for point in item.breakpoints:
        if may_lead([point]):
            tail = exact(item.survival(point))
            found.append(_H - substituted(poly(point * tail, -tail), _NU))
    for piece in item.pieces:
        if piece.density and may_lead(
            [piece.low, piece.high, *(item.stationary(piece, low) or [])]
        ):
            found += _dual(piece.survival)
    curves = {str(curve / curve.leading_coefficient()): curve for curve in found}.values()
    tests = [_resultant(a, b) for a, b in combinations(curves, 2)]
    tests += [_resultant(c, c.derivative("h")) for c in curves if c.degrees()[1] > 1]
    return ascending(nu for test in tests for nu in roots(test, low, high))


def _resultant(a: fmpq_mpoly, b: fmpq_mpoly) -> Poly:
    """With respect to h, in which each curve has a constant leading coefficient.

    It is interpolated, since flint's own would be one long call that no time limit can interrupt.
    """
    result, zero_so_far = poly(), poly(1)
    for nu in range(a.total_degree() * b.total_degree() + 1):
        here = univariate(a.subs({"nu": nu})).resultant(univariate(b.subs({"nu": nu})))
        result += zero_so_far * ((here - result(nu)) / zero_so_far(nu))
        zero_so_far *= X - nu
    return result


def _dual(survival: Poly) -> list[fmpq_mpoly]:
    """The irreducible curves on which h is a stationary value of (v - nu) S(v)."""
    gain = (_V - _NU) * substituted(survival, _V) - _H
    curves = gain.resultant(gain.derivative("v"), "v").factor()[1]
    return [curve for curve, _ in curves if curve.degrees()[1] > 0]
