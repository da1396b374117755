"""Exact ironing of a piecewise-polynomial density.

The best price, which maximises the gain (v - nu) S(v), never falls as nu rises. Valleys, where the
virtual value falls, cut the support into regular stretches. The best price moves continuously on a
stretch, and an ironed interval is a jump over a valley. There two branches have the same gain h.
Each, a breakpoint or the stationary points of a piece, traces an algebraic curve in (nu, h), so the
level is a root of a resultant. Rational values of nu between those roots show which are jumps.
"""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, pairwise

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exact_bupp.arithmetic.algebraic import Poly, X, poly, substituted, univariate
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.ordering import first_best
from exact_bupp.arithmetic.polynomials import between, negative_points, roots, solutions, value
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Scalar, ascending, enclosed, ends, settled
from exact_bupp.continuous.items.capabilities import Piece
from exact_bupp.continuous.items.density import Density, IronedInterval

_V, _H, _NU = fmpq_mpoly_ctx.get(("v", "h", "nu")).gens()
_HALVINGS = 10


class BestPrices(Density):
    """The base of `Piecewise`: where the gain is greatest on its `pieces`, before ironing."""

    @cached_property
    def valleys(self) -> list[Fraction]:
        """A point in each stretch where the virtual value falls. No optimal price is one."""
        joints = ((left, right, right.low) for left, right in pairwise(self.pieces))
        points = [v for left, right, v in joints if value(left.density - right.density, v) > 0]
        for low, high, f, s in self.pieces:
            slope = 2 * f**2 + s * f.derivative()  # of the virtual value, times f^2
            points += [(low + high) / 2] if f.is_zero() else negative_points(slope, low, high)
        return sorted(points)

    def gain(self, price: Scalar, nu: Scalar) -> Scalar:
        """(price - nu) S(price)."""
        return (price - nu) * self.survival(price)

    def stationary(self, piece: Piece, nu: Scalar) -> list[Scalar] | None:
        """Points that include those in a piece with virtual value nu, if nu is simple enough."""
        found = solutions(
            piece.survival - X * piece.density, piece.density, nu, piece.low, piece.high
        )
        return found and [x for x in found if piece.low < x < piece.high]

    def _best_price(self, nu: Scalar, stretch: int | None = None) -> Scalar:
        """The least maximiser of the gain, anywhere or on the regular stretch of this number."""
        fences = [self.low, *self.valleys, self.high]
        low, high = (self.low, self.high) if stretch is None else fences[stretch : stretch + 2]
        candidates: list[Scalar] = []
        for piece in self.pieces:
            if piece.low < high and low < piece.high:
                inside = self.stationary(piece, nu)
                if inside is None:  # the maximiser never falls as nu rises
                    return enclosed(*(self._best_price(end, stretch) for end in ends(nu)))
                candidates += [x for x in (piece.low, *inside, piece.high) if low <= x <= high]
        return first_best(candidates or [low], lambda price: self.gain(price, nu))

    def summit(self, nu: Scalar, hill: int | None = None) -> Scalar:
        """`_best_price`, under the name that a release made public."""
        return self._best_price(nu, hill)


def ironed_intervals(item: BestPrices) -> Iterator[IronedInterval]:
    """From the lowest upwards."""

    @lru_cache
    def stretch(nu: Fraction) -> int:
        return bisect_left(item.valleys, item._best_price(nu))

    def jumps(low: Fraction, high: Fraction, halvings: int) -> Iterator[IronedInterval]:
        if stretch(low) == stretch(high):
            return
        if halvings:  # a narrow range leaves few branches in the running
            yield from jumps(low, (low + high) / 2, halvings - 1)
            yield from jumps((low + high) / 2, high, halvings - 1)
            return
        levels = [nu for nu in _crossings(item, low, high) if nu < high]
        before = stretch(low)
        for level, following in zip(levels, [*levels[1:], high], strict=True):
            after = stretch(between(level, following))
            if after != before:
                first, last = (settled(item._best_price(level, k)) for k in (before, after))
                yield IronedInterval(first, last, level)
            before = after

    if item.valleys:
        depth = item.high
        while stretch(-depth) > 0:
            depth *= 4
        yield from jumps(-depth, item.high, _HALVINGS + int(depth / item.high).bit_length())


def _crossings(item: BestPrices, low: Fraction, high: Fraction) -> list[Scalar]:
    """Each nu in a range at which two branches that may be best have the same gain."""
    bar = ends(item.gain(item._best_price(high), high))[0]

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
            found += _stationary_curves(piece.survival)
    curves = {str(curve / curve.leading_coefficient()): curve for curve in found}.values()
    tests = [_resultant(a, b) for a, b in combinations(curves, 2)]
    tests += [_resultant(c, c.derivative("h")) for c in curves if c.degrees()[1] > 1]
    return ascending(nu for test in tests for nu in roots(test, low, high))


def _resultant(a: fmpq_mpoly, b: fmpq_mpoly) -> Poly:
    """The resultant of two curves in h, in which each has a constant leading coefficient.

    It is interpolated, since flint's own would be one long call that no time limit can interrupt.
    """
    result, zero_so_far = poly(), poly(1)
    for nu in range(a.total_degree() * b.total_degree() + 1):
        here = univariate(a.subs({"nu": nu})).resultant(univariate(b.subs({"nu": nu})))
        result += zero_so_far * ((here - result(nu)) / zero_so_far(nu))
        zero_so_far *= X - nu
    return result


def _stationary_curves(survival: Poly) -> list[fmpq_mpoly]:
    """The irreducible curves on which h is a stationary value of (v - nu) S(v)."""
    gain = (_V - _NU) * substituted(survival, _V) - _H
    curves = gain.resultant(gain.derivative("v"), "v").factor()[1]
    return [curve for curve, _ in curves if curve.degrees()[1] > 0]
