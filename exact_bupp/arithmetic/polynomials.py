"""Polynomials with rational coefficients: their values, their real roots, and their signs."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import overload

from exact_bupp.arithmetic.algebraic import (
    Irreducible,
    Poly,
    Root,
    X,
    as_fmpq,
    factors,
    fraction,
    isolated_roots,
    poly,
)
from exact_bupp.arithmetic.expression import ARITHMETIC, fold, parse_expression
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, interval_of, settled
from exact_bupp.errors import InputError, at

MAX_DEGREE = 12
_MAX_SOLVED_DEGREE = 64
_MAX_BITS = 10_000


def parse_polynomial(text: str) -> Poly:
    """A polynomial in `v`, read by the project's own parser."""

    def checked(result: Poly, power: int = 1) -> Poly:
        bits = max((c.height_bits() for c in result.coeffs()), default=1)
        if result.degree() * power > MAX_DEGREE or bits * power > _MAX_BITS:
            raise InputError(f"past the limit of degree {MAX_DEGREE}, or {_MAX_BITS:,} bits")
        return result

    def divide(a: Poly, b: Poly) -> Poly:
        if b.degree() != 0:
            raise InputError("a density may divide only by a number other than 0")
        return checked(a / b[0])

    def power(a: Poly, b: Poly) -> Poly:
        if b.degree() > 0 or b[0].q != 1:
            raise InputError("an exponent must be a whole number")
        exponent = int(b[0].p)
        result = checked(a, abs(exponent)) ** abs(exponent)
        return result if exponent >= 0 else divide(poly(1), result)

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
        tree = parse_expression(text, ["v"])
        read: Poly = fold(tree, lambda x: X if isinstance(x, str) else checked(poly(x)), operations)
    return read


@overload
def value(polynomial: Poly, point: Fraction) -> Fraction: ...
@overload
def value(polynomial: Poly, point: Scalar) -> Scalar: ...
def value(polynomial: Poly, point: Scalar) -> Scalar:
    """The value at a fraction or a real."""
    if not isinstance(point, Real):
        return fraction(polynomial(as_fmpq(point)))
    result: Scalar = fraction(polynomial.leading_coefficient())
    for coefficient in polynomial.coeffs()[-2::-1]:
        result = result * point + fraction(coefficient)
    return result


def roots(polynomial: Poly, low: Scalar, high: Scalar) -> list[Scalar]:
    """The distinct roots in a closed interval, ascending. None for the zero polynomial."""
    return sorted(x for f in factors(polynomial) for x in _irreducible_roots(f) if low <= x <= high)


@lru_cache(maxsize=4096)
def _irreducible_roots(factor: Irreducible) -> list[Scalar]:
    if len(factor) == 2:
        return [Fraction(-factor[0], factor[1])]
    spans = enumerate(isolated_roots(factor))
    return [Real(interval_of(enclosed(*span)), Root(factor, place)) for place, span in spans]


def solutions(a: Poly, b: Poly, c: Scalar, low: Scalar, high: Scalar) -> list[Scalar] | None:
    """Points in an interval that include each root of a + c b; `None` if c is too complicated."""
    c = settled(c)
    if isinstance(c, Fraction):
        return roots(a + b * as_fmpq(c), low, high)
    if (root := c._root) is None or root.degree * max(a.degree(), b.degree()) > _MAX_SOLVED_DEGREE:
        return None
    if a.degree() == 1 and b.degree() == 0:  # stay in the field of c
        return [
            x for x in [-(fraction(a[0]) + c * fraction(b[0])) / fraction(a[1])] if low <= x <= high
        ]
    # Put c = -a/b into its minimal polynomial, and clear the denominators.
    terms = (m * (-a) ** k * b ** (root.degree - k) for k, m in enumerate(root.minimal))
    return roots(sum(terms, poly()), low, high)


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
    points = [low, high, *roots(polynomial.derivative(), low, high)]
    return max(abs(end) for point in points for end in ends(value(polynomial, point)))
