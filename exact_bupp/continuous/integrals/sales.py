"""Revenue and welfare as integrals: exact, enclosed, or for a black box estimated."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import prod
from typing import TypeAlias

from exact_bupp.arithmetic.real import (
    Real,
    Scalar,
    ascending,
    enclosed,
    ends,
    estimated,
    is_estimate,
    settled,
)
from exact_bupp.continuous.integrals.closed_forms import closed_chance, has_ratios
from exact_bupp.continuous.integrals.integrands import chance_of_winning, enclosed_welfare
from exact_bupp.continuous.integrals.quadrature import cdf_degree, integrate
from exact_bupp.continuous.items.capabilities import integration_of
from exact_bupp.continuous.items.density import ENDLESS, ZERO, Densities, Density, Prices, no_sale
from exact_bupp.model.choice import Sales

Offer: TypeAlias = tuple[int, Density, Scalar]
"""An item's position, the item, and its price."""


def on_offer(instance: Densities, prices: Prices) -> list[Offer]:
    """The items that have a price, which an integrand ranges over.

    For numerical integration a price loses its band, inside which the integrand would misjudge.
    """
    if instance._integration == "estimated":
        prices = tuple(Fraction(float(p)) if isinstance(p, Real) else p for p in prices)
    return [(i, instance.items[i], p) for i, p in enumerate(prices) if p is not None]


def sale_probabilities(instance: Densities, prices: Prices) -> list[Scalar]:
    """An item sells when its utility u >= 0 beats every other's. Ties go to the dearest."""
    offered = on_offer(instance, prices)
    enclosures = [p for _, _, p in offered if isinstance(p, Real)]
    is_exact = all(item.pieces for item in instance) or (
        instance._integration == "exact" and all(p._root for p in enclosures)
    )
    chance = _between_corners if enclosures and not is_exact else _chance
    result: list[Scalar] = [ZERO] * len(prices)
    shared: dict[object, Scalar] = {}  # among copies that have one price object, and never tie
    for offer in offered:
        i, item, p = offer
        key = i if item.top_mass else (item, p if isinstance(p, Fraction) else id(p))
        if key not in shared:
            shared[key] = chance(offer, [other for other in offered if other[0] != i])
        result[i] = shared[key]
    return [x * estimated(1) for x in result] if any(map(is_estimate, prices)) else result


def _between_corners(offer: Offer, rivals: list[Offer]) -> Scalar:
    """The chance of a sale at enclosed prices: it falls with its own, and rises with others."""
    i, item, price = offer

    def corner(own: int) -> Scalar:
        moved: list[Offer] = [(j, d, ends(q)[own if q is price else 1 - own]) for j, d, q in rivals]
        return _chance((i, item, ends(price)[own]), moved)

    return enclosed(corner(1), corner(0))


def _chance(offer: Offer, rivals: list[Offer]) -> Scalar:
    """The probability that the offer is bought, from its density and from its atoms."""
    i, item, p = offer
    total = _by_density(item, p, [(d, q) for _, d, q in rivals])
    for value, mass in item._atoms.items():
        if value >= p:
            losing: Scalar = Fraction(1)
            for j, d, q in rivals:
                level = value if q is p else q + (value - p)
                tied = d._mass_at(level)
                losing *= d.cdf(level) + (tied if tied and (q, -j) < (p, -i) else ZERO)
            total += mass * losing
    return total


def _by_density(item: Density, p: Scalar, rivals: list[tuple[Density, Scalar]]) -> Scalar:
    """The integral of f_i prod F_j over the positive utilities."""
    if item._discrete or ends(p)[0] >= item.high:
        return ZERO
    # An item priced at its top is no rival at a positive utility.
    rivals = [(d, q) for d, q in rivals if ends(q)[0] < d.high]
    offers = [(item, p), *rivals]
    items, are_steps = [d for d, _ in offers], all(d._discrete for d, _ in rivals)
    integration = integration_of(items)  # the items in play may allow more than the instance
    if integration == "enclosed" and not are_steps:
        priced = [(d, ends(q)[0]) for d, q in rivals]
        if has_ratios(items):
            return closed_chance(item, ends(p)[0], priced)
        return chance_of_winning(item, ends(p)[0], Counter(priced))
    distinct = {(d, q if isinstance(q, Fraction) else id(q)): (d, q) for d, q in offers}.values()
    cuts = [point - q for d, q in distinct for point in d.breakpoints]
    cuts = ascending([ZERO, *(u for u in cuts if u > 0)])

    def unbeaten(u: Scalar) -> Scalar:
        return prod((d.cdf(q + u) for d, q in rivals), start=Fraction(1))

    if integration != "exact" and are_steps:
        above = [item.survival(p + u) - item.top_mass * (p + u <= item.high) for u in cuts]
        steps = zip(pairwise(cuts), pairwise(above), strict=True)
        return sum(((x - y) * unbeaten((a + b) / 2) for (a, b), (x, y) in steps), above[-1])
    return integrate(
        lambda u: item.density(p + u) * unbeaten(u),
        cuts,
        cdf_degree(items),
        [d for d, _ in distinct],
        [q for _, q in distinct],
    )


def revenue_of(instance: Densities, prices: Prices) -> Scalar:
    """The expected payment, not yet reduced to its simplest form."""
    return _payment(prices, sale_probabilities(instance, prices))


def earned_at(instance: Densities, prices: Prices) -> Scalar:
    """`revenue_of`, but with no integral where all that are on offer have one price."""
    common = _at_one_price(instance, prices)
    return revenue_of(instance, prices) if common is None else common


def _at_one_price(instance: Densities, prices: Prices) -> Scalar | None:
    """p (1 - chi), if there is one price p, and the chances of a sale would only be enclosed."""
    offered = {p if isinstance(p, Fraction) else id(p): p for p in prices if p is not None}
    if len(offered) != 1 or instance._integration != "enclosed":
        return None
    return next(iter(offered.values())) * (1 - no_sale(instance, prices))


def _payment(prices: Prices, chances: list[Scalar]) -> Scalar:
    return sum((p * x for p, x in zip(prices, chances, strict=True) if p is not None), ZERO)


def sales_of(instance: Densities, prices: Prices) -> Sales[Scalar]:
    """The sales, each number in its simplest form."""
    chances = sale_probabilities(instance, prices)
    common, unsold = _at_one_price(instance, prices), settled(no_sale(instance, prices))
    earned = settled(_payment(prices, chances) if common is None else common)
    return Sales(prices, earned, unsold, tuple(map(settled, chances)))


def welfare_of(instance: Densities) -> Scalar:
    """The integral of Pr[some value reaches t]. Where revenue escapes, it is infinite."""
    if instance._escaping:
        return ENDLESS
    if instance._integration == "enclosed":
        return enclosed_welfare(instance)
    cuts = [ZERO, *(point for item in instance._distinct for point in item.breakpoints)]
    return integrate(
        lambda t: 1 - no_sale(instance, (t,) * len(instance)),
        cuts,
        cdf_degree(instance.items),
        instance._distinct,
    )
