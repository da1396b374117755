"""Polynomials in the hazards, and the test of their sign on a box (Lemma V38)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from math import lcm
from typing import TypeAlias

Polynomial: TypeAlias = dict[int, int]
"""The coefficient of each monomial. A key's digit j, in base `BASE`, is the power of hazard j."""
Box: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""The range of each hazard."""

BASE = 32
"""More than any degree: a term has at most 26 items, and a weight adds 1."""
ONE: Polynomial = {0: 1}


def combination(parts: Iterable[tuple[int, Polynomial]]) -> Polynomial:
    """The sum of these multiples."""
    total: Polynomial = defaultdict(int)
    for factor, polynomial in parts:
        for key, coefficient in polynomial.items():
            total[key] += factor * coefficient
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def minus(a: Polynomial, b: Polynomial) -> Polynomial:
    """a - b."""
    return combination([(1, a), (-1, b)])


def times(a: Polynomial, b: Polynomial) -> Polynomial:
    """Multiplying two monomials adds their keys."""
    total: Polynomial = defaultdict(int)
    for first, x in a.items():
        for second, y in b.items():
            total[first + second] += x * y
    return total


def product(factors: Iterable[Polynomial]) -> Polynomial:
    """Of any number."""
    return reduce(times, factors, ONE)


def on_box(polynomial: Polynomial, box: Box, degrees: Sequence[int]) -> Polynomial:
    """Put (low + high u) / (1 + u) for each hazard, and clear the denominators.

    The result is in the variables u. The factor that clears them depends only on the box and on
    `degrees`, which the polynomial's own do not exceed.
    """
    for j, ((low, high), degree) in enumerate(zip(box, degrees, strict=True)):
        place, images = BASE**j, powers(*low.as_integer_ratio(), *high.as_integer_ratio(), degree)
        changed: Polynomial = defaultdict(int)
        for key, coefficient in polynomial.items():
            power = key // place % BASE
            for new, factor in images[power].items():
                changed[key + (new - power) * place] += coefficient * factor
        polynomial = changed
    return polynomial


@lru_cache(maxsize=64)
def powers(a: int, b: int, c: int, d: int, degree: int) -> list[Polynomial]:
    """What each power of one hazard becomes, if its range is from a/b to c/d."""
    unit = lcm(b, d)
    hazard, one = {0: a * unit // b, 1: c * unit // d}, {0: unit, 1: unit}
    return [product([hazard] * k + [one] * (degree - k)) for k in range(degree + 1)]
