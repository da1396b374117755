"""The pricing rules for continuous items."""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import prod

import numpy as np

from exact_bupp.arithmetic.algebraic import X
from exact_bupp.arithmetic.ordering import larger, near_best
from exact_bupp.arithmetic.ratios import Ratio, product, roots_inside
from exact_bupp.arithmetic.real import Real, Scalar, estimated, settled
from exact_bupp.continuous.integrals.closed_forms import cdf_ratio, has_ratios
from exact_bupp.continuous.integrals.sales import earned_at
from exact_bupp.continuous.items.density import ZERO, Densities, Prices, no_sale, settled_prices
from exact_bupp.continuous.items.oracle import bisect
from exact_bupp.continuous.rules.common_price import common_price_candidates
from exact_bupp.continuous.rules.half_sale import crossing, half_floor
from exact_bupp.continuous.rules.sampled import sampled_pricing
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import HALF, IDENTICAL_RATIO, Pricing
from exact_bupp.model.interface import refuse

Proposal = tuple[list[Prices], Fraction | None]


def is_regular(instance: Densities) -> bool:
    """The paper's hypothesis: a density, and virtual values that never fall."""
    return all(item.regular and not item.top_mass for item in instance._distinct)


def _proved_regular(instance: Densities) -> bool:
    return instance._integration != "estimated" and is_regular(instance)


def _prophet_rule(instance: Densities) -> Proposal:
    myerson = myerson_revenue(instance)
    if isinstance(myerson, Real) and not myerson.estimate and myerson.exact is None:
        # Any nu earns at least min(nu, Myerson - nu), so a known nu just below half will do.
        lower, upper = myerson.lower, myerson.upper
        return [instance._virtual_prices(lower / 2)], Fraction(
            int(2 * upper / lower * 10**6) + 1, 10**6
        )
    return [instance._virtual_prices(myerson / 2)], Fraction(2)


def _single_rule(instance: Densities) -> Proposal:
    def earned(p: Scalar) -> Scalar:
        return p * (1 - no_sale(instance, (p,) * len(instance)))

    cuts = sorted({point for item in instance._distinct for point in item.breakpoints})
    candidates: list[Scalar] = list(cuts)
    if len(instance) == 1 and instance._integration != "estimated":
        candidates = [instance.items[0].monopoly_price]
    elif has_ratios(instance):
        for a, b in pairwise(cuts):
            unsold = product(cdf_ratio(item, (a + b) / 2) for item in instance if item.high > a)
            revenue = Ratio(X * (unsold.bottom - unsold.top), unsold.poles)
            candidates += roots_inside(revenue.derivative(), a, b)
    elif instance._integration == "enclosed" and (proved := common_price_candidates(instance)):
        candidates = proved
    else:
        grid = np.unique(np.concatenate([item._survival_table[0] for item in instance._distinct]))
        k = int(np.argmax(grid * (1 - prod(1 - item._survivals(grid) for item in instance))))
        low, high = float(grid[max(k - 20, 0)]), float(grid[min(k + 20, len(grid) - 1)])

        def falling(p: float) -> bool:
            cdfs = [float(item.cdf(p)) for item in instance]
            rise = sum(
                float(d.density(p)) * prod(cdfs[:i] + cdfs[i + 1 :]) for i, d in enumerate(instance)
            )
            return p * rise >= 1 - prod(cdfs)

        candidates.append(estimated(bisect(falling, low, high)))
    best = near_best(sorted(candidates, key=float), earned)
    return [(best,) * len(instance)], IDENTICAL_RATIO if len(instance._distinct) == 1 else None


def _one_in_n_rule(instance: Densities) -> Proposal:
    if len(instance._distinct) > 1:
        raise InputError("the rule one-in-n, of Theorem 20, is for identical items")
    item = instance.items[0]
    common = larger(item.monopoly_price, item.price(Fraction(1, len(instance))))
    return [(common,) * len(instance)], IDENTICAL_RATIO if _proved_regular(instance) else None


def _reserve_rule(instance: Densities) -> Proposal:
    reserves = instance._virtual_prices(ZERO)
    return [reserves], Fraction(2) if no_sale(instance, reserves) >= HALF else None


CONTINUOUS_RULES: dict[str, Callable[[Densities], Proposal]] = {
    "virtual": lambda instance: (crossing(instance)[1], Fraction(3)),
    "prophet": _prophet_rule,
    "single": _single_rule,
    "one-in-n": _one_in_n_rule,
    "reserve": _reserve_rule,
    "reserve-floor": lambda m: (half_floor(m), Fraction(6) if _proved_regular(m) else None),
}


def pricing_of(instance: Densities, rule: str) -> Pricing[Scalar]:
    """The pricing of the rule of that name."""
    if rule == "sampled":
        return sampled_pricing(instance)
    if rule not in CONTINUOUS_RULES:
        refuse(instance, f"the rule {rule}")
    proposals, guarantee = CONTINUOUS_RULES[rule](instance)
    earned, prices = near_best([(earned_at(instance, p), p) for p in proposals], lambda c: c[0])
    guarantee = None if instance._escaping else guarantee  # each proof assumes that none does
    unsold = settled(no_sale(instance, prices))
    return Pricing(rule, settled_prices(prices), settled(earned), unsold, guarantee)
