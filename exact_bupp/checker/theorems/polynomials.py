"""Polynomials in the hazards, and the test of their sign on a box (Lemma V38)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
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


def on_box(polynomial: Polynomial, substitution: Sequence[list[Polynomial]]) -> Polynomial:
    """With the `powers` of each hazard put in, so that it is in the variables u."""
    for j, images in enumerate(substitution):
        place = BASE**j
        changed: Polynomial = defaultdict(int)
        for key, coefficient in polynomial.items():
            power = key // place % BASE
            for new, factor in images[power].items():
                changed[key + (new - power) * place] += coefficient * factor
        polynomial = changed
    return polynomial


def powers(low: Fraction, high: Fraction, degree: int) -> list[Polynomial]:
    """Those of (low + high u) / (1 + u) up to a degree, times one factor that clears them all."""
    unit = lcm(low.denominator, high.denominator)
    hazard, one = {0: int(low * unit), 1: int(high * unit)}, {0: unit, 1: unit}
    return [product([hazard] * k + [one] * (degree - k)) for k in range(degree + 1)]
