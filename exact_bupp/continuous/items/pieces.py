"""A density in polynomial pieces, and where the gain (v - nu) S(v) is greatest on them."""

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_series

from exact_bupp.arithmetic.algebraic import Poly, X
from exact_bupp.arithmetic.balls import series
from exact_bupp.arithmetic.ordering import first_best
from exact_bupp.arithmetic.polynomials import negative_points, solutions, value
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, enclosed, ends, scalar, settled
from exact_bupp.continuous.items.density import ZERO, Density


class Piece(NamedTuple):
    """The density and the survival function on one interval."""

    low: Fraction
    high: Fraction
    density: Poly
    survival: Poly


class Pieces(Density):
    """What a `Piecewise` can answer before it is ironed."""

    pieces: tuple[Piece, ...]

    def piece_at(self, point: Scalar) -> Piece:
        """The piece that holds a point of the support; at a breakpoint the upper one."""
        return self.pieces[bisect_right(self.breakpoints, point, 1, len(self.pieces)) - 1]

    def survival(self, price: Given) -> Scalar:
        p = scalar(price)
        least, most = ends(p)
        if any(least < point < most for point in self.breakpoints):
            p = settled(p)
            if not isinstance(p, Fraction):
                return enclosed(self.survival(most), self.survival(least))
        if p <= self.low or p >= self.high:
            return Fraction(p <= self.low)
        return value(self.piece_at(p).survival, p)

    def density(self, at_value: Given, /) -> Scalar:
        v = scalar(at_value)
        return value(self.piece_at(v).density, v) if self.low <= v <= self.high else ZERO

    def _expand(self, inside: Fraction, at: arb) -> arb_series:
        result, variable = series(), series(at, 1)
        for coefficient in reversed(self.piece_at(inside).density.coeffs()):
            result = result * variable + arb(coefficient)
        return result

    @cached_property
    def valleys(self) -> list[Fraction]:
        """A point in each stretch where the virtual value falls. No optimal price is one."""
        points = list(self._drops())
        for low, high, f, s in self.pieces:
            slope = 2 * f**2 + s * f.derivative()  # of the virtual value, times f^2
            points += [(low + high) / 2] if f.is_zero() else negative_points(slope, low, high)
        return sorted(points)

    def _drops(self) -> Iterator[Fraction]:
        for left, right in pairwise(self.pieces):
            if value(left.density, right.low) > value(right.density, right.low):
                yield right.low

    def gain(self, price: Scalar, nu: Scalar) -> Scalar:
        """(price - nu) S(price)."""
        return (price - nu) * self.survival(price)

    def stationary(self, piece: Piece, nu: Scalar) -> list[Scalar] | None:
        """Points that include those in a piece with virtual value nu, if nu is simple enough."""
        found = solutions(
            piece.survival - X * piece.density, piece.density, nu, piece.low, piece.high
        )
        return found and [x for x in found if piece.low < x < piece.high]

    def summit(self, nu: Scalar, hill: int | None = None) -> Scalar:
        """The least maximiser of the gain, anywhere or between two neighbouring valleys."""
        fences = [self.low, *self.valleys, self.high]
        low, high = (self.low, self.high) if hill is None else fences[hill : hill + 2]
        candidates: list[Scalar] = []
        for piece in self.pieces:
            if piece.low < high and low < piece.high:
                inside = self.stationary(piece, nu)
                if inside is None:  # the maximiser never falls as nu rises
                    return enclosed(*(self.summit(end, hill) for end in ends(nu)))
                candidates += [x for x in (piece.low, *inside, piece.high) if low <= x <= high]
        return first_best(candidates or [low], lambda price: self.gain(price, nu))
