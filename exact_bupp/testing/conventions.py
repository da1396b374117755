"""What an implementation would answer under each well-known other convention, exactly."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate, product
from math import prod
from operator import itemgetter
from typing import Any, TypeAlias

from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.rules import HALF, price
from exact_bupp.model.choice import Prices, no_sale, ranked_atoms, revenue
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.rivals import rival_weights
from exact_bupp.testing.case import Case
from exact_bupp.testing.menus import revenue_with_choice

VirtualValues: TypeAlias = Callable[[Distribution], Sequence[Fraction]]
Convention: TypeAlias = tuple[str, Callable[[Case], Any]]
"""A name, and the answer; or an iterator of answers, where the convention leaves a tie."""

STRICT = "> for >= at a price"
FIRST, LAST, CHEAPEST = (f"ties go to the {which} item" for which in ("first", "last", "cheapest"))
NO_GAP, NO_IRONING = "no gap factor", "no ironing"


def revenue_with_ties(case: Case, *, order: str = "", strict: bool = False) -> Fraction:
    """The revenue if ties go by `order`, and with `strict` if zero utility buys nothing."""
    items, prices = case.instance.items, case.prices

    def rank(atom: tuple[int, int]) -> tuple[Fraction, Fraction | int]:
        i, k = atom
        ties: dict[str, Fraction | int] = {FIRST: i, LAST: -i, CHEAPEST: prices[i]}
        return prices[i] - items[i].values[k], ties.get(order, 0)

    atoms = [
        a
        for a in sorted(ranked_atoms(case.instance.items, prices), key=rank)
        if not strict or rank(a)[0]
    ]
    totals = [sum(item.weights) for item in items]
    rivals = rival_weights(totals, ((i, items[i].weights[k]) for i, k in atoms))
    paid = (prices[i] * items[i].weights[k] * w for (i, k), w in zip(atoms, rivals, strict=False))
    return sum(paid, Fraction(0)) / prod(totals)


def _raw_values(item: Distribution) -> Sequence[Fraction]:
    return iron(item).virtual_values


def _ironed_values(item: Distribution) -> Sequence[Fraction]:
    return iron(item).ironed_virtual_values


def _without_gaps(item: Distribution) -> Sequence[Fraction]:
    pairs = zip(item.values, item.probabilities, strict=True)
    return [v - (item.survival(v) - f) / f for v, f in pairs]


def _ironed_without_gaps(item: Distribution) -> Sequence[Fraction]:
    areas = [
        Fraction(0),
        *accumulate(s * w for s, w in zip(_without_gaps(item), item.weights, strict=True)),
    ]
    ends, k = [0, *accumulate(item.weights)], len(item.values)
    return [
        max(
            min((areas[b] - areas[a]) / (ends[b] - ends[a]) for b in range(j + 1, k + 1))
            for a in range(j + 1)
        )
        for j in range(k)
    ]


def _of_each_item(slopes: VirtualValues, case: Case) -> list[Sequence[Fraction]]:
    return [slopes(item) for item in case.instance]


def _virtual_surplus(slopes: VirtualValues, case: Case) -> Fraction:
    def worth(item: Distribution) -> Distribution:
        return Distribution(
            zip((max(s, Fraction(0)) for s in slopes(item)), item.probabilities, strict=True)
        )

    return welfare(Instance(map(worth, case.instance)))


def _price_at(
    item: Distribution, slopes: VirtualValues, nu: Fraction, up: bool = False
) -> Fraction | None:
    pairs = zip(item.values, slopes(item), strict=True)
    return next((v for v, s in pairs if (s > nu if up else s >= nu)), None)


def _reserves(slopes: VirtualValues, case: Case) -> Prices:
    return tuple(_price_at(item, slopes, Fraction(0)) for item in case.instance)


def _half_sale_prices(slopes: VirtualValues, case: Case) -> Prices:
    items, pair = case.instance.items, [_reserves(slopes, case)]
    for nu, i in sorted({(s, i) for i, item in enumerate(items) for s in slopes(item) if s >= 0}):
        if no_sale(case.instance, pair[-1]) >= HALF:
            break
        last = pair[-1]
        pair = [last, (*last[:i], _price_at(items[i], slopes, nu, up=True), *last[i + 1 :])]
    return max(pair, key=partial(revenue, case.instance))


def _strict_monopoly(case: Case) -> Iterator[Prices]:
    def best(item: Distribution) -> list[Fraction]:
        pairs = zip(item.values, item.probabilities, strict=True)
        earned = {v: v * (item.survival(v) - f) for v, f in pairs}
        return [v for v in earned if earned[v] == max(earned.values())]

    return product(*map(best, case.instance))


def _best_in_support(case: Case) -> Prices:
    supports = [item.values for item in case.instance]
    choices = product(*supports) if prod(map(len, supports)) <= 10**4 else [case.prices]
    return max(choices, key=partial(revenue, case.instance))


def _menu_revenue(choose: Any, strict: bool, case: Case) -> Fraction:
    return revenue_with_choice(case.instance, case.menu, choose, strict=strict)


def conventions(quantity: str) -> Iterator[Convention]:
    """The names and answers that are worth trying for a quantity."""
    if quantity == "revenue":
        yield STRICT, partial(revenue_with_ties, strict=True)
        for order in (FIRST, LAST, CHEAPEST):
            yield order, partial(revenue_with_ties, order=order)
        yield f"{STRICT}, and {FIRST}", partial(revenue_with_ties, order=FIRST, strict=True)
    elif quantity == "menu_revenue":
        yield STRICT, partial(_menu_revenue, max, True)
        choices = {"first": itemgetter(0), "last": itemgetter(-1), "cheapest": min}
        for which, choose in choices.items():
            yield f"ties go to the {which} entry", partial(_menu_revenue, choose, False)
        both = partial(_menu_revenue, choices["first"], True)
        yield f"{STRICT}, and ties go to the first entry", both
    elif quantity == "optimal_menu":
        return  # a convention would be named only after thousands of linear programs
    elif quantity == "optimal_pricing":
        yield "prices limited to the support", _best_in_support
    else:
        use = {
            "myerson_revenue": _virtual_surplus,
            "monopoly_prices": _reserves,
            "virtual_pricing": _half_sale_prices,
        }
        answer = use.get(quantity, _of_each_item)
        yield NO_IRONING, partial(answer, _raw_values)
        yield NO_GAP, partial(answer, _without_gaps)
        yield NO_GAP, partial(answer, _ironed_without_gaps)
    if quantity == "virtual_values":
        yield "ironed in place of raw", partial(_of_each_item, _ironed_values)
    if quantity == "monopoly_prices":
        yield STRICT, _strict_monopoly
    if quantity == "virtual_pricing":
        yield "section 5.1 as printed", lambda case: price(case.instance, "as-printed").prices
