"""Polynomials with rational coefficients: their values, their real roots, and their signs."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeAlias

import sympy

from exact_bupp.continuous.real import Real, Scalar, X, enclosed, ends, interval_of, settled
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.expression import ARITHMETIC, fold, parse_expression
from exact_bupp.model.numbers import exact

Poly: TypeAlias = Any

MAX_DEGREE = 12
_MAX_SOLVED_DEGREE = 64
_MAX_BITS = 10_000
_ROOT_BITS = 256


def poly(expression: object) -> Poly:
    """A polynomial in `X` from a number or a sympy expression, never from text."""
    return sympy.Poly(sympy.sympify(expression, strict=True), X, domain="QQ")


def parse_polynomial(text: str) -> Poly:
    """A polynomial in `v`, read by the project's own parser."""

    def checked(result: Poly, power: int = 1) -> Poly:
        bits = max((abs(c.p) | c.q).bit_length() for c in result.all_coeffs())
        if max(result.degree(), 0) * power > MAX_DEGREE or bits * power > _MAX_BITS:
            raise InputError(f"past the limit of degree {MAX_DEGREE}, or {_MAX_BITS:,} bits")
        return result

    def divide(a: Poly, b: Poly) -> Poly:
        if b.degree() != 0:
            raise InputError("a density may divide only by a number other than 0")
        return checked(a.quo_ground(b.LC()))

    def power(a: Poly, b: Poly) -> Poly:
        if b.degree() > 0 or not b.LC().is_Integer:
            raise InputError("an exponent must be a whole number")
        result = checked(a, abs(int(b.LC()))) ** abs(int(b.LC()))
        return result if b.LC() >= 0 else divide(poly(1), result)

    def refuse(*_: Poly) -> Poly:
        raise InputError(
            "a density must be a polynomial; use more pieces in place of min, max, abs"
        )

    operations: dict[str, Callable[..., Poly]] = {
        **ARITHMETIC,
        "*": lambda a, b: checked(a * b),
        "/": divide,
        "^": power,
    }
    operations.update(min=refuse, max=refuse, abs=refuse)
    with at("density"):
        return fold(
            parse_expression(text, ["v"]), lambda x: checked(poly(X if x == "v" else x)), operations
        )


@lru_cache(maxsize=4096)
def coefficients(polynomial: Poly) -> tuple[Fraction, ...]:
    """From the highest power down."""
    return tuple(map(exact, polynomial.all_coeffs()))


def value(polynomial: Poly | Sequence[Fraction], point: Scalar) -> Scalar:
    """The value at a fraction or a real."""
    first, *rest = polynomial if isinstance(polynomial, Sequence) else coefficients(polynomial)
    for coefficient in rest:
        first = first * point + coefficient
    return first


def roots(polynomial: Poly, low: Scalar, high: Scalar) -> list[Scalar]:
    """The distinct roots in a closed interval, ascending. None for the zero polynomial."""
    found = []
    for factor, _ in polynomial.factor_list()[1] if polynomial.degree() > 0 else []:
        found += [root for root in _irreducible_roots(factor.monic()) if low <= root <= high]
    return sorted(found)


@lru_cache(maxsize=4096)
def _irreducible_roots(factor: Poly) -> list[Scalar]:
    """Cached, so that one root is one object, and counts once in the algebra."""
    if factor.degree() == 1:
        return [exact(-factor.nth(0))]
    whole = [int(c) for c in factor.clear_denoms()[1].all_coeffs()]

    def positive(top: int, bottom: int) -> bool:
        total, scale = 0, 1
        for coefficient in whole:
            total, scale = total * top + coefficient * scale, scale * bottom
        return total > 0

    found = []
    for (a, b), _ in factor.intervals():
        low, high, bottom = int(a.p * b.q), int(b.p * a.q), int(a.q * b.q)
        sign = positive(low, bottom)
        while (high - low) << _ROOT_BITS > min(abs(low), abs(high)):
            middle, bottom = low + high, 2 * bottom
            low, high = (
                (middle, 2 * high) if positive(middle, bottom) == sign else (2 * low, middle)
            )
        around = enclosed(Fraction(low, bottom), Fraction(high, bottom))
        found.append(Real(interval_of(around), ("root", factor)))
    return found


def solutions(a: Poly, b: Poly, c: Scalar, low: Scalar, high: Scalar) -> list[Scalar] | None:
    """Points in an interval that include each root of a + c b; `None` if c is too complicated."""
    c = settled(c)
    if isinstance(c, Fraction):
        return roots(a + b * poly(c), low, high)
    if c._minimal is None or c._minimal.degree() * max(a.degree(), b.degree()) > _MAX_SOLVED_DEGREE:
        return None
    if a.degree() == 1 and b.degree() == 0:  # stay in the field of c
        slope, constant = coefficients(a)
        return [x for x in [-(constant + c * exact(b.LC())) / slope] if low <= x <= high]
    # Put c = -a/b into its minimal polynomial, and clear the denominators.
    return roots(c._minimal.transform(-a, b), low, high)


def between(low: Scalar, high: Scalar) -> Fraction:
    """A short fraction strictly between two numbers whose intervals are apart."""
    a, b = ends(low)[1], ends(high)[0]
    step = Fraction(2) ** ((b - a).numerator.bit_length() - (b - a).denominator.bit_length() - 3)
    return round((a + b) / 2 / step) * step


def negative_points(polynomial: Poly, low: Fraction, high: Fraction) -> list[Fraction]:
    """One point from each stretch of an interval on which the polynomial is negative."""
    cuts = [low, *(root for root in roots(polynomial, low, high) if low < root < high), high]
    return [x for x in (between(a, b) for a, b in pairwise(cuts)) if value(polynomial, x) < 0]


def magnitude(polynomial: Poly, low: Fraction, high: Fraction) -> Fraction:
    """An upper bound on the absolute value in an interval."""
    points = [low, high, *roots(polynomial.diff(X), low, high)]
    return max(abs(end) for point in points for end in ends(value(polynomial, point)))
