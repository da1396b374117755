"""Piecewise-polynomial densities with rational data, where everything is algebraic."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_series

from exact_bupp.arithmetic.algebraic import Poly, X, as_fmpq, fraction, poly, symbolic
from exact_bupp.arithmetic.balls import series
from exact_bupp.arithmetic.numbers import Number, brief, exact, nonnegative, to_text
from exact_bupp.arithmetic.polynomials import (
    negative_points,
    parse_polynomial,
    roots,
    value,
)
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, enclosed, ends, scalar, settled
from exact_bupp.continuous.items.capabilities import Floats, Piece
from exact_bupp.continuous.items.density import ZERO, IronedInterval, as_probability
from exact_bupp.continuous.items.piecewise_ironing import BestPrices, ironed_intervals
from exact_bupp.errors import InputError, at

Spans: TypeAlias = list[tuple[Fraction, Fraction, Poly]]

MAX_PIECES = 200


class Piecewise(BestPrices):
    """An item whose density is a polynomial on each of several intervals.

    Everything about it is computed exactly, in algebraic numbers. It has the methods of `Density`.

    Parameters
    ----------
    pieces : list of (from, to, density)
        Each density is a number, or the text of a polynomial in `v`, which is parsed and never
        run. Gaps have density 0. The limits are 200 pieces and degree 12.
    normalize : bool
        Rescale a density that does not integrate to 1.

    Raises
    ------
    InputError
        If pieces overlap, or the density is negative somewhere or does not integrate to 1.

    Examples
    --------
    >>> Piecewise([(0, 1, "2*v")]).monopoly_price.exact
    sqrt(3)/3
    """

    def __init__(
        self, pieces: Iterable[tuple[Number, Number, Number]], *, normalize: bool = False
    ) -> None:
        self._set(_spans(pieces), normalize)

    def _set(self, spans: Spans, normalize: bool) -> None:
        """Take on the density of spans that are in order and leave no gap."""
        areas = [value(f.integral(), b) - value(f.integral(), a) for a, b, f in spans]
        total = sum(areas, ZERO)
        if total != 1 and not normalize:
            raise InputError(
                f"the density integrates to {brief(total)}, not 1; correct it, or rescale it with"
                " --normalize (normalize=True in Python)"
            )
        made, tail = [], Fraction(1)
        for (a, b, f), area in zip(spans, areas, strict=True):
            density = f / as_fmpq(total)
            rising = density.integral()
            made.append(Piece(a, b, density, poly(tail + value(rising, a)) - rising))
            tail -= area / total
        self.pieces = tuple(made)
        self.breakpoints = (*(piece.low for piece in made), made[-1].high)
        self.low, self.high = self.breakpoints[0], self.breakpoints[-1]
        self.degree = max(piece.density.degree() for piece in made)
        self._hash = hash((self.breakpoints, *(tuple(p.density.coeffs()) for p in made)))

    def __getstate__(self) -> dict[str, Any]:
        """Flint's polynomials cannot be pickled, so they go as sympy's."""
        return {"pieces": [(low, high, symbolic(f, "x")) for low, high, f, _ in self.pieces]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        rows = ((low, high, f.all_coeffs()[::-1]) for low, high, f, *_ in state["pieces"])
        self._set([(low, high, poly(*map(exact, f))) for low, high, f in rows], False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Piecewise) and self.pieces == other.pieces

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"Piecewise({[(str(low), str(high), _text(f)) for low, high, f, _ in self.pieces]})"

    def _as_json(self) -> dict[str, Any]:
        rows = ((to_text(a), to_text(b), _text(f)) for a, b, f, _ in self.pieces if f)
        return {
            "pieces": [{"from": a, "to": b, "density": f.replace("**", "^")} for a, b, f in rows]
        }

    def _shown_rows(self) -> list[tuple[Fraction, Fraction | str, str]]:
        return [(low, high, f"density {_text(f)}") for low, high, f, _ in self.pieces]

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

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        result, variable = series(), series(at, 1)
        for coefficient in reversed(self.piece_at(inside).density.coeffs()):
            result = result * variable + arb(coefficient)
        return result

    def price(self, probability: Given) -> Scalar:
        q = exact(as_probability(exact(probability)))
        piece = next(p for p in reversed(self.pieces) if value(p.survival, p.low) >= q)
        return roots(piece.survival - poly(q), piece.low, piece.high)[-1]

    @property
    def regular(self) -> bool:
        return not self.valleys

    @cached_property
    def mhr(self) -> bool:
        falls = (negative_points(f**2 + s * f.derivative(), a, b) for a, b, f, s in self.pieces)
        return self.regular and not any(falls)

    @cached_property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return tuple(ironed_intervals(self))

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        nu = scalar(virtual_price)
        if nu >= self.high:
            return self.high if nu == self.high and not round_up else None
        stretch = 0
        for low, high, level in self.ironed_intervals:
            if nu == level:
                return high if round_up else low
            if nu > level:
                stretch = bisect_left(self.valleys, high)
        return self._best_price(nu, stretch)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        targets = rng.random(size)
        tails = [-float(value(piece.survival, piece.high)) for piece in self.pieces]
        owners, draws = np.searchsorted(tails, -targets), np.zeros(size)
        for k, piece in enumerate(self.pieces):
            local = [
                float(fraction(c)) for c in piece.survival(X + as_fmpq(piece.low)).coeffs()[::-1]
            ]
            wanted, step = targets[owners == k], float(piece.high - piece.low)
            offset = np.zeros(len(wanted))
            for _ in range(45):
                step /= 2
                offset += step * (np.polyval(local, offset + step) > wanted)
            draws[owners == k] = float(piece.low) + offset
        return draws

    def _virtual_breakpoints(self) -> list[Scalar]:
        sides = (
            (x, value(f, x), value(s, x)) for low, high, f, s in self.pieces for x in (low, high)
        )
        bends = [x - tail / density for x, density, tail in sides if density]
        return [*bends, *(interval.level for interval in self.ironed_intervals), self.high]


def _text(polynomial: Poly) -> str:
    """A polynomial in `v`, as a user would write it."""
    return str(symbolic(polynomial, "v").as_expr())


def _spans(pieces: Iterable[tuple[Number, Number, Number]]) -> Spans:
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
    spans: Spans = []
    for low, high, f in (span for span in read if not span[2].is_zero()):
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
