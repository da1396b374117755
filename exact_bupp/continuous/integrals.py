"""Revenue and welfare as integrals: exact for polynomial pieces, and estimated otherwise."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import prod
from typing import Any

import mpmath

from exact_bupp.continuous.density import (
    ZERO,
    ContinuousInstance,
    Offers,
    as_offers,
    is_polynomial,
    kinds,
    no_sale,
)
from exact_bupp.continuous.polynomials import poly, value
from exact_bupp.continuous.real import Scalar, X, ascending, enclosed, estimated, settled
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.model.choice import Sales, revenue, sales
from exact_bupp.model.dispatch import also
from exact_bupp.model.numbers import exact

_mp = mpmath.mp.clone()
_mp.dps = 13
_RIEMANN_STEPS = 2000


def integrate(
    function: Callable[[Scalar], Scalar], cuts: Iterable[Scalar], degree: int | None
) -> Scalar:
    """The integral from the least cut to the greatest.

    If the function is a polynomial of at most `degree` between cuts, interpolation is exact.
    """
    panels = list(pairwise(ascending(cuts)))
    if degree is None:
        areas = (
            _adaptive(lambda x: float(function(Fraction(float(x)))), float(a), float(b))
            for a, b in panels
        )
        return estimated(sum(areas))
    total: Scalar = ZERO
    for a, b in panels:
        width = b - a
        total += width * sum(weight * function(a + width * t) for t, weight in _rule(degree))
    return total


@cache
def _rule(degree: int) -> list[tuple[Fraction, Fraction]]:
    """The open Newton-Cotes nodes and weights on [0, 1]."""
    nodes = [Fraction(k + 1, degree + 2) for k in range(degree + 1)]
    whole = prod((poly(X - node) for node in nodes), start=poly(1))
    bases = [whole.exquo(poly(X - node)) for node in nodes]
    return [
        (t, exact(basis.integrate().eval(1)) / value(basis, t))
        for t, basis in zip(nodes, bases, strict=True)
    ]


def _adaptive(function: Callable[[Any], float], a: float, b: float) -> float:
    # Cuts that close in on the lower end find mass that is packed against it.
    points = [a, *(a + (b - a) / 16**k for k in range(5, -1, -1))]
    waiting = [(x, y, 0) for x, y in pairwise(points)]
    areas: list[float] = []
    scale = max(abs(function((x + y) / 2)) * (y - x) for x, y in pairwise(points))
    while waiting:
        x, y, depth = waiting.pop()
        coarse, fine = (_gauss(function, x, y, level) for level in (2, 3))
        scale = max(scale, abs(fine))
        if abs(fine - coarse) > 1e-11 * scale and depth < 25 and len(areas) < 400:
            waiting += [(x, (x + y) / 2, depth + 1), ((x + y) / 2, y, depth + 1)]
        else:
            areas.append(fine)
    return sum(areas)


def _gauss(function: Callable[[Any], float], a: float, b: float, level: int) -> float:
    return (b - a) / 2 * sum(w * function((a + b + (b - a) * x) / 2) for x, w in _nodes(level))


@cache
def _nodes(level: int) -> list[tuple[float, float]]:
    nodes = mpmath.calculus.quadrature.GaussLegendre(_mp).calc_nodes(level, 64)
    return [(float(x), float(w)) for x, w in nodes]


def degree_of(instance: ContinuousInstance) -> int | None:
    """The degree of the product of all cdfs, if they are polynomials."""
    return sum((item.degree or 0) + 1 for item in instance) if is_polynomial(instance) else None


def sale_probabilities(instance: ContinuousInstance, prices: Offers) -> list[Scalar]:
    """Item i sells when its utility u >= 0 beats every other's: the integral of f_i prod F_j."""
    offered = [(i, instance.items[i], p) for i, p in enumerate(prices) if p is not None]
    # Copies that share a price object share their integrals.
    groups = {
        (item, p if isinstance(p, Fraction) else id(p)): (i, item, p) for i, item, p in offered
    }
    cuts = [point - p for _, item, p in groups.values() for point in item.breakpoints]
    cuts = ascending([ZERO, *(u for u in cuts if u > 0)])
    chances = {}
    for key, (i, item, p) in groups.items():

        def winning(u: Scalar, i: int = i, item: Any = item, p: Scalar = p) -> Scalar:
            return item.density(p + u) * prod(d.cdf(q + u) for j, d, q in offered if j != i)

        chances[key] = integrate(winning, cuts, degree_of(instance))
    result: list[Scalar] = [ZERO] * len(prices)
    for i, item, p in offered:
        result[i] = chances[item, p if isinstance(p, Fraction) else id(p)]
        if item.top_mass and p <= item.high:
            u = item.high - p
            losing = (
                d.cdf(q + u) + d.top_mass * (q + u == d.high and (q, -j) < (p, -i))
                for j, d, q in offered
                if j != i
            )
            result[i] += item.top_mass * prod(losing)
    return result


def revenue_of(instance: ContinuousInstance, prices: Offers) -> Scalar:
    """The expected payment, not yet reduced to its simplest form."""
    return _payment(prices, sale_probabilities(instance, prices))


def _payment(prices: Offers, chances: list[Scalar]) -> Scalar:
    return sum((p * x for p, x in zip(prices, chances, strict=True) if p is not None), ZERO)


def proved_revenue(instance: ContinuousInstance, prices: tuple[Fraction, ...]) -> Scalar:
    """Exact, or enclosed by lower and upper sums: each rival's cdf rises with the utility."""
    if is_polynomial(instance):
        return revenue_of(instance, prices)
    offers = list(zip(instance, prices, strict=True))
    reach = max(item.high - p for item, p in offers) * (1 + Fraction(1, _RIEMANN_STEPS))
    if reach <= 0:
        reach = Fraction(1)
    unit, grid = 2**64, [reach * k / _RIEMANN_STEPS for k in range(_RIEMANN_STEPS + 1)]

    @cache
    def cdfs(item: Any, p: Fraction) -> tuple[list[int], list[int]]:
        tails = [item._survival_bounds(p + u) for u in grid]
        return [int((1 - hi) * unit) for _, hi in tails], [unit - int(lo * unit) for lo, _ in tails]

    lower = upper = ZERO
    for i, (item, p) in enumerate(offers):
        below, above = cdfs(item, p)
        rivals = [cdfs(*offer) for j, offer in enumerate(offers) if j != i]
        steps = range(_RIEMANN_STEPS)
        lower += p * sum(
            max(below[k + 1] - above[k], 0) * prod(r[0][k] for r in rivals) for k in steps
        )
        upper += p * sum(
            (above[k + 1] - below[k]) * prod(r[1][k + 1] for r in rivals) for k in steps
        )
    result = enclosed(lower / unit ** len(offers), upper / unit ** len(offers))
    return result if all(item.proved for item in instance) else result * estimated(1)


@also(revenue, ContinuousInstance)
def _revenue(instance: ContinuousInstance, prices: Iterable[Any]) -> Scalar:
    return settled(revenue_of(instance, as_offers(instance, prices)))


@also(sales, ContinuousInstance)
def _sales(instance: ContinuousInstance, prices: Iterable[Any]) -> Sales:
    offers = as_offers(instance, prices)
    chances = sale_probabilities(instance, offers)
    earned, unsold = settled(_payment(offers, chances)), settled(no_sale(instance, offers))
    return Sales(offers, earned, unsold, tuple(map(settled, chances)))


@also(welfare, ContinuousInstance)
def _welfare(instance: ContinuousInstance) -> Scalar:
    cuts = [ZERO, *(point for item in kinds(instance) for point in item.breakpoints)]
    return integrate(
        lambda t: 1 - no_sale(instance, (t,) * len(instance)), cuts, degree_of(instance)
    )
