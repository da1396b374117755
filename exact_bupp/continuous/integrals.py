"""Revenue and welfare as integrals: exact for polynomial pieces, and estimated otherwise."""

from fractions import Fraction
from functools import cache
from math import prod

import numpy as np

from exact_bupp.continuous.density import ZERO, Densities, Density, Offers, no_sale
from exact_bupp.continuous.quadrature import integrate
from exact_bupp.continuous.real import (
    Real,
    Scalar,
    ascending,
    enclosed,
    estimated,
    is_estimate,
    settled,
)
from exact_bupp.model.choice import Sales

_RIEMANN_STEPS = 2000


def degree_of(instance: Densities) -> int | None:
    """The degree of the product of all cdfs, if they are polynomials."""
    return sum((item.degree or 0) + 1 for item in instance) if instance._is_polynomial else None


def on_offer(instance: Densities, prices: Offers) -> list[tuple[int, Density, Scalar]]:
    """Each (position, item, price) that an integrand ranges over.

    For numerical integration a price loses its band, inside which the integrand would misjudge.
    """
    if not instance._is_polynomial:
        prices = tuple(Fraction(float(p)) if isinstance(p, Real) else p for p in prices)
    return [(i, instance.items[i], p) for i, p in enumerate(prices) if p is not None]


def sale_probabilities(instance: Densities, prices: Offers) -> list[Scalar]:
    """Item i sells when its utility u >= 0 beats every other's: the integral of f_i prod F_j."""
    offered = on_offer(instance, prices)
    # Copies that share a price object share their integrals.
    groups = {
        (item, p if isinstance(p, Fraction) else id(p)): (i, item, p) for i, item, p in offered
    }
    cuts = [point - p for _, item, p in groups.values() for point in item.breakpoints]
    cuts = ascending([ZERO, *(u for u in cuts if u > 0)])
    items, shifts = [d for _, d, _ in groups.values()], [p for _, _, p in groups.values()]
    degree = degree_of(instance)
    chances: dict[tuple[Density, Scalar | int], Scalar] = dict.fromkeys(groups, ZERO)
    if degree is None and not any(isinstance(p, Real) for p in prices):
        # An item priced at its top sells only by its atom, and is no rival at a positive utility.
        groups = {key: offer for key, offer in groups.items() if offer[2] < offer[1].high}
        live = [(item, p) for _, item, p in offered if p < item.high]
        if all(item.degree is not None for item, _ in live):
            degree = sum((item.degree or 0) + 1 for item, _ in live)
        elif len(live) == 1:
            item, p = live[0]
            chances[item, p], groups = item.survival(p) - item.top_mass, {}
    for key, (i, item, p) in groups.items():

        def winning(u: Scalar, i: int = i, item: Density = item, p: Scalar = p) -> Scalar:
            return item.density(p + u) * prod(d.cdf(q + u) for j, d, q in offered if j != i)

        chances[key] = integrate(winning, cuts, degree, items, shifts)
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


def revenue_of(instance: Densities, prices: Offers) -> Scalar:
    """The expected payment, not yet reduced to its simplest form."""
    return _payment(prices, sale_probabilities(instance, prices))


def _payment(prices: Offers, chances: list[Scalar]) -> Scalar:
    return sum((p * x for p, x in zip(prices, chances, strict=True) if p is not None), ZERO)


def _utilities(offers: list[tuple[Density, Fraction]]) -> list[Fraction]:
    """From 0 to past the greatest utility, in steps of about equal probability."""
    reach = (
        max(*(item.high - p for item, p in offers), ZERO) + min(d.high for d, _ in offers) / 10**9
    )
    known = [np.append(d._table[0], float(d.high) * (1 + 1e-10)) - float(p) for d, p in offers]
    points = np.unique(np.maximum(np.concatenate(known), 0))
    passed = -np.sum([item._survivals(points + float(p)) for item, p in offers], axis=0)
    even = np.interp(np.linspace(passed[0], passed[-1], _RIEMANN_STEPS + 1), passed, points)
    return sorted({ZERO, reach, *map(Fraction, even.tolist())})


def proved_revenue(instance: Densities, prices: tuple[Fraction, ...]) -> Scalar:
    """Exact, or enclosed by lower and upper sums: each rival's cdf rises with the utility."""
    offers = list(zip(instance, prices, strict=True))
    live = [(item, p) for item, p in offers if p < item.high]
    if len(live) <= 1 or all(item.degree is not None for item, _ in live):
        if not is_estimate(earned := revenue_of(instance, prices)):
            return earned
        if len(offers) == 1 and instance.items[0].proved:
            return prices[0] * enclosed(*instance.items[0]._survival_bounds(prices[0]))
    unit, grid = 2**64, _utilities(offers)

    @cache
    def cdfs(item: Density, p: Fraction) -> tuple[list[int], list[int]]:
        tails = [item._survival_bounds(p + u) for u in grid]
        return [int((1 - hi) * unit) for _, hi in tails], [unit - int(lo * unit) for lo, _ in tails]

    lower = upper = ZERO
    for i, (item, p) in enumerate(offers):
        below, above = cdfs(item, p)
        rivals = [cdfs(*offer) for j, offer in enumerate(offers) if j != i]
        steps = range(len(grid) - 1)
        lower += p * sum(
            max(below[k + 1] - above[k], 0) * prod(r[0][k] for r in rivals) for k in steps
        )
        upper += p * sum(
            (above[k + 1] - below[k]) * prod(r[1][k + 1] for r in rivals) for k in steps
        )
    result = enclosed(lower / unit ** len(offers), upper / unit ** len(offers))
    return result if all(item.proved for item in instance) else result * estimated(1)


def sales_of(instance: Densities, prices: Offers) -> Sales[Scalar]:
    """The sales, each number in its simplest form."""
    chances = sale_probabilities(instance, prices)
    earned, unsold = settled(_payment(prices, chances)), settled(no_sale(instance, prices))
    return Sales(prices, earned, unsold, tuple(map(settled, chances)))


def welfare_of(instance: Densities) -> Scalar:
    """The integral of Pr[some value reaches t]."""
    cuts = [ZERO, *(point for item in instance._kinds for point in item.breakpoints)]
    return integrate(
        lambda t: 1 - no_sale(instance, (t,) * len(instance)),
        cuts,
        degree_of(instance),
        instance._kinds,
    )
