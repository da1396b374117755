"""Polynomials, as their coefficients from the lowest power up. The last is never 0."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, zip_longest
from math import comb, lcm
from typing import Any, TypeAlias

from ..core.cost import afford, length

Poly: TypeAlias = Sequence[Any]
"""The coefficients are integers or fractions."""


def value(f: Poly, x: Any) -> Any:
    """f(x)."""
    total = 0
    for coefficient in reversed(f):
        total = total * x + coefficient
    return total


def plus(f: Poly, g: Poly, factor: Any = 1) -> Poly:
    """f + factor * g."""
    total = [a + factor * b for a, b in zip_longest(f, g, fillvalue=0)]
    while total and not total[-1]:
        total.pop()
    return tuple(total)


def times(f: Poly, g: Poly) -> Poly:
    """f * g."""
    total: Poly = ()
    for coefficient in reversed(f):
        total = plus((0, *total), g, coefficient)
    return total


def derivative(f: Poly) -> Poly:
    """f'."""
    return tuple(k * coefficient for k, coefficient in enumerate(f))[1:]


def integral(f: Poly) -> Poly:
    """The one that is 0 at 0."""
    return plus((), (0, *(Fraction(coefficient, k) for k, coefficient in enumerate(f, 1))))


def along(f: Poly, start: Any, step: Any) -> Poly:
    """f(start + step * y), as a polynomial in y."""
    total: Poly = ()
    for coefficient in reversed(f):
        total = plus(times(total, (start, step)), (coefficient,))
    return total


def sturm(f: Poly) -> list[Poly]:
    """Sturm's chain of f, which is not 0. It ends with a greatest common divisor of f and f'."""
    chain = [f, derivative(f)]
    while chain[-1]:
        afford("Sturm's chain", 4, sum(map(length, chain)))
        rest, divisor = chain[-2:]
        while (excess := len(rest) - len(divisor)) >= 0:
            rest = plus(rest, (*[0] * excess, *divisor), -Fraction(rest[-1], divisor[-1]))
        chain.append(plus((), rest, -1))
    return chain[:-1]


def positive_beside(f: Poly, x: Any, side: int) -> bool:
    """Whether f, which is not 0, is positive just above x (side 1) or just below it (side -1)."""
    return bool((value(f, x) or next(filter(None, along(f, x, side)))) > 0)


def variations(chain: list[Poly], x: Any, side: int = 1) -> int:
    """The changes of sign beside x. As x rises, they fall by 1 at each distinct root."""
    return sum(a != b for a, b in pairwise(positive_beside(f, x, side) for f in chain))


def nonnegative(f: Poly, low: Fraction, high: Fraction) -> bool:
    """Whether f >= 0 from low to high (Lemma V20)."""
    crossings, sign, rest = 0, 1, f
    while len(rest) > 1:
        chain = sturm(rest)
        crossings += sign * (variations(chain, low) - variations(chain, high, -1))
        sign, rest = -sign, chain[-1]
    return not f or (crossings == 0 and positive_beside(f, low, 1))


@lru_cache(maxsize=8)
def quadrature(degree: int) -> list[int]:
    """Newton and Cotes's weights for the points 0, 1, ..., degree, up to a positive factor.

    The weighted mean of a polynomial of that degree is its exact mean from 0 to `degree`.
    """
    vanishing: Poly = (1,)
    for k in range(degree + 1):
        vanishing = times((-k, 1), vanishing)
    common = lcm(*range(1, degree + 2))
    means = [degree**j * common // (j + 1) for j in range(degree + 1)]
    weights = []
    for k in range(degree + 1):
        carried = total = 0
        for j in reversed(range(degree + 1)):  # divide by y - k, which leaves Lagrange's numerator
            carried = carried * k + vanishing[j + 1]
            total += carried * means[j]
        weights.append((-1) ** (degree - k) * comb(degree, k) * total)
    return weights
