"""Integrals of one variable: exact for polynomial pieces, and estimated for black boxes.

The estimate is Gauss's rule on halved panels. scipy's `quad` agrees with it and runs as fast, but
takes many times longer to import than such an integral does.
"""

from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import cache
from itertools import pairwise, repeat
from math import prod
from typing import TypeAlias

import numpy as np

from exact_bupp.arithmetic.algebraic import poly
from exact_bupp.arithmetic.polynomials import value
from exact_bupp.arithmetic.real import Scalar, ascending, estimated
from exact_bupp.continuous.items.capabilities import integration_of
from exact_bupp.continuous.items.density import ZERO, Density
from exact_bupp.errors import InputError

_Span: TypeAlias = tuple[float, float]

_GAUSS_RULES = [np.transpose(np.polynomial.legendre.leggauss(n)).tolist() for n in (6, 12)]
_NARROWEST = Fraction(1, 10**7)


def cdf_degree(items: Collection[Density]) -> int | None:
    """The degree of the product of the items' cdfs between breakpoints, if they are polynomials."""
    if integration_of(items) != "exact":
        return None
    return sum(item.degree + 1 for item in items if item.degree is not None)


def integrate(
    function: Callable[[Scalar], Scalar],
    cuts: Iterable[Scalar],
    degree: int | None,
    items: Iterable[Density],
    shifts: Iterable[Scalar] | None = None,
) -> Scalar:
    """The integral from the least cut to the greatest.

    If the function is a polynomial of at most `degree` between cuts, interpolation is exact.
    Otherwise it is sampled most closely where `items`, each lowered by its shift, have their mass.
    """
    if degree is None:
        pairs = zip(items, repeat(ZERO) if shifts is None else shifts, strict=False)
        cores = [(a - float(p), b - float(p)) for item, p in pairs for a, b in _cores(item)]
        areas = (
            _float_integral(lambda x: float(function(Fraction(float(x)))), a, b, cores)
            for a, b in pairwise(sorted(set(map(float, cuts))))
        )
        return estimated(sum(areas))
    total: Scalar = ZERO
    for a, b in pairwise(ascending(cuts)):
        width = b - a
        total += width * sum(
            weight * function(a + width * t) for t, weight in _newton_cotes(degree)
        )
    return total


@cache
def _newton_cotes(degree: int) -> list[tuple[Fraction, Fraction]]:
    """The open Newton-Cotes nodes and weights on [0, 1]."""
    nodes = [Fraction(k + 1, degree + 2) for k in range(degree + 1)]
    whole = prod((poly(-node, 1) for node in nodes), start=poly(1))
    bases = [whole // poly(-node, 1) for node in nodes]
    return [
        (t, value(basis.integral(), Fraction(1)) / value(basis, t))
        for t, basis in zip(nodes, bases, strict=True)
    ]


def _cores(item: Density) -> list[_Span]:
    """The item's core, and for a black box each peak that its table shows."""
    if item._discrete:
        return []
    for a, b in (item._core, *pairwise(item.breakpoints)):
        if b - a <= _NARROWEST * b:
            raise InputError(
                f"near {float(b):.9g} an item is too narrow to integrate in floats:"
                " the limit is a width of 1e-7 times the value"
            )
    low, high = map(float, item._core)
    if item.proved:
        return [(low, high)]
    points, tails = item._survival_table
    steps = pairwise(np.interp(np.linspace(-1, 0, 201), -tails, points).tolist())
    return [
        (low, high),
        *((a, a + 50 * (b - a)) for a, b in steps if 0 < b - a < (high - low) / 2000),
    ]


def _graded(a: float, b: float, cores: list[_Span]) -> list[_Span]:
    """Panels no wider than a core plus their distance from it, so that no peak is stepped over."""
    middle = (a + b) / 2
    if a < middle < b and any(
        b - a > high - low + max(low - b, a - high, 0) for low, high in cores
    ):
        return _graded(a, middle, cores) + _graded(middle, b, cores)
    return [(a, b)]


def _float_integral(
    function: Callable[[float], float], a: float, b: float, cores: list[_Span]
) -> float:
    """The integral in floats: a panel is halved until Gauss's rules of 6 and 12 nodes agree."""
    # Cuts that close in on the lower end find mass that is packed against it.
    points = [a, *(a + (b - a) / 16**k for k in range(5, -1, -1))]
    waiting = [(*panel, 0) for x, y in pairwise(points) for panel in _graded(x, y, cores)]
    areas: list[float] = []
    scale = max(abs(function((x + y) / 2)) * (y - x) for x, y, _ in waiting)
    most = len(waiting) + 400
    while waiting:
        x, y, depth = waiting.pop()
        coarse, fine = (
            (y - x) / 2 * sum(w * function((x + y + (y - x) * t) / 2) for t, w in rule)
            for rule in _GAUSS_RULES
        )
        scale = max(scale, abs(fine))
        if abs(fine - coarse) > 1e-11 * scale and depth < 25 and len(areas) < most:
            waiting += [(x, (x + y) / 2, depth + 1), ((x + y) / 2, y, depth + 1)]
        else:
            areas.append(fine)
    return sum(areas)
