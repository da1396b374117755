"""Piecewise-polynomial densities with rational data, where everything is algebraic."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exact_bupp.continuous.density import ZERO, Density, Floats, IronedInterval, as_probability
from exact_bupp.continuous.envelope import ironed_intervals
from exact_bupp.continuous.polynomials import (
    Poly,
    coefficients,
    magnitude,
    negative_points,
    parse_polynomial,
    poly,
    roots,
    solutions,
    value,
)
from exact_bupp.continuous.real import Scalar, X, enclosed, ends, first_best, scalar, settled
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.numbers import Number, brief, exact, nonnegative

MAX_PIECES = 200


class Piece(NamedTuple):
    """The density and the survival function on one interval."""

    low: Fraction
    high: Fraction
    density: Poly
    survival: Poly


class Piecewise(Density):
    """A density from pieces (from, to, a number or a polynomial in `v`). Gaps have density 0.

    It must integrate to exactly 1 unless `normalize` is given.

    >>> Piecewise([(0, 1, "2*v")]).monopoly_price.exact
    sqrt(3)/3
    """

    def __init__(
        self, pieces: Iterable[tuple[Number, Number, Number]], *, normalize: bool = False
    ) -> None:
        spans = _spans(pieces)
        areas = [value(f.integrate(), b) - value(f.integrate(), a) for a, b, f in spans]
        total = sum(areas, ZERO)
        if total != 1 and not normalize:
            raise InputError(
                f"the density integrates to {brief(total)}, not 1; correct it, or rescale it with"
                " --normalize (normalize=True in Python)"
            )
        made, tail = [], Fraction(1)
        for (a, b, f), area in zip(spans, areas, strict=True):
            density = f * poly(1 / total)
            rising = density.integrate()
            made.append(Piece(a, b, density, poly(tail + value(rising, a)) - rising))
            tail -= area / total
        self.pieces = tuple(made)
        self.breakpoints = (*(piece.low for piece in made), made[-1].high)
        self.low, self.high = self.breakpoints[0], self.breakpoints[-1]
        self.degree = max(piece.density.degree() for piece in made)
        self._hash = hash(self.pieces)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Piecewise) and self.pieces == other.pieces

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        rows = [
            (str(p.low), str(p.high), str(p.density.as_expr()).replace("x", "v"))
            for p in self.pieces
        ]
        return f"Piecewise({rows})"

    def piece_at(self, point: Scalar) -> Piece:
        """The piece that holds a point of the support; at a breakpoint the upper one."""
        return self.pieces[bisect_right(self.breakpoints, point, 1, len(self.pieces)) - 1]

    def survival(self, price: Scalar) -> Scalar:
        p = scalar(price)
        least, most = ends(p)
        if any(least < point < most for point in self.breakpoints):
            p = settled(p)
            if not isinstance(p, Fraction):
                return enclosed(self.survival(most), self.survival(least))
        if p <= self.low or p >= self.high:
            return Fraction(p <= self.low)
        return value(self.piece_at(p).survival, p)

    def density(self, at_value: Scalar, /) -> Scalar:
        v = scalar(at_value)
        return value(self.piece_at(v).density, v) if self.low <= v <= self.high else ZERO

    def price(self, probability: Scalar) -> Scalar:
        q = as_probability(exact(probability))
        piece = next(p for p in reversed(self.pieces) if value(p.survival, p.low) >= q)
        return roots(piece.survival - poly(q), piece.low, piece.high)[-1]

    @cached_property
    def valleys(self) -> list[Fraction]:
        """A point in each stretch where the virtual value falls. No optimal price is one."""
        points = list(self._drops())
        for low, high, f, s in self.pieces:
            slope = 2 * f**2 + s * f.diff(X)  # of the virtual value, times f^2
            points += [(low + high) / 2] if f.is_zero else negative_points(slope, low, high)
        return sorted(points)

    def _drops(self) -> Iterator[Fraction]:
        for left, right in pairwise(self.pieces):
            if value(left.density, right.low) > value(right.density, right.low):
                yield right.low

    @property
    def regular(self) -> bool:
        return not self.valleys

    @cached_property
    def mhr(self) -> bool:
        falls = (negative_points(f**2 + s * f.diff(X), a, b) for a, b, f, s in self.pieces)
        return self.regular and not any(falls)

    @cached_property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return tuple(ironed_intervals(self))

    def gain(self, price: Scalar, nu: Scalar) -> Scalar:
        """(price - nu) S(price)."""
        return (price - nu) * self.survival(price)

    def stationary(self, piece: Piece, nu: Scalar) -> list[Scalar] | None:
        """Points that include those in a piece with virtual value nu, if nu is simple enough."""
        found = solutions(
            piece.survival - poly(X) * piece.density, piece.density, nu, piece.low, piece.high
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

    def inverse(self, virtual_price: Scalar, *, round_up: bool = False) -> Scalar:
        nu = scalar(virtual_price)
        if nu >= self.high:
            return self.high if nu == self.high and not round_up else None
        hill = 0
        for low, high, level in self.ironed_intervals:
            if nu == level:
                return high if round_up else low
            if nu > level:
                hill = bisect_left(self.valleys, high)
        return self.summit(nu, hill)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        targets = rng.random(size)
        tails = [-float(value(piece.survival, piece.high)) for piece in self.pieces]
        owners, draws = np.searchsorted(tails, -targets), np.zeros(size)
        for k, piece in enumerate(self.pieces):
            local = [float(c) for c in coefficients(piece.survival.shift(piece.low))]
            wanted, step = targets[owners == k], float(piece.high - piece.low)
            offset = np.zeros(len(wanted))
            for _ in range(45):
                step /= 2
                offset += step * (np.polyval(local, offset + step) > wanted)
            draws[owners == k] = float(piece.low) + offset
        return draws

    def _peak(self) -> Fraction:
        return max(magnitude(f, low, high) for low, high, f, _ in self.pieces)

    def _levels(self) -> list[Scalar]:
        sides = (
            (x, value(f, x), value(s, x)) for low, high, f, s in self.pieces for x in (low, high)
        )
        bends = [x - tail / density for x, density, tail in sides if density]
        return [*bends, *(interval.level for interval in self.ironed_intervals), self.high]


def _spans(
    pieces: Iterable[tuple[Number, Number, Number]],
) -> list[tuple[Fraction, Fraction, Poly]]:
    """The pieces in order, with gaps filled and equal neighbours joined."""
    read = []
    for position, piece in enumerate(pieces):
        with at(f"pieces[{position}]"):
            if position == MAX_PIECES:
                raise InputError(f"more than the limit of {MAX_PIECES} pieces")
            if not isinstance(piece, tuple | list) or len(piece) != 3:
                raise InputError("expected (from, to, density)")
            low, high = support(*piece[:2])
            f = parse_polynomial(piece[2]) if isinstance(piece[2], str) else poly(exact(piece[2]))
            if negative := negative_points(f, low, high):
                raise InputError(f"the density is negative at {brief(negative[0])}")
            read.append((low, high, f))
    read.sort(key=lambda span: span[0])
    for (_, end, _), (start, _, _) in pairwise(read):
        if start < end:
            raise InputError(f"two pieces overlap at {brief(start)}")
    spans: list[tuple[Fraction, Fraction, Poly]] = []
    for low, high, f in (span for span in read if not span[2].is_zero):
        if spans and spans[-1][1] < low:
            spans.append((spans[-1][1], low, poly(0)))
        spans.append((spans.pop()[0] if spans and spans[-1][2] == f else low, high, f))
    if not spans:
        raise InputError("the density is 0 everywhere")
    return spans


def support(low: Number, high: Number) -> tuple[Fraction, Fraction]:
    """The ends of an interval of values."""
    with at("from"):
        a = nonnegative(low, "value")
    with at("to"):
        b = exact(high)
    if not a < b:
        raise InputError(f"from must be below to, but they are {brief(a)} and {brief(b)}")
    if b > 10**30 or b - a < Fraction(1, 10**30):
        raise InputError("a continuous item's values and widths must lie between 1e-30 and 1e30")
    return a, b
