"""The best pricing with at most k different prices.

Items that share a price act as one item, worth their maximum (Lemma V12). So it is the best, over
the ways to put the items in k groups, of the optimum of those k items.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from exact_bupp.errors import InputError
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.model.choice import maxima
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.optimum.solution import Solution

MAX_ITEMS = 100
MAX_GROUPINGS = 5000

Grouping: TypeAlias = tuple[tuple[int, ...], ...]
"""Groups of positions, from 0."""


class FewPrices(NamedTuple):
    """The best prices, and why no grouping earns more."""

    prices: tuple[Fraction | None, ...]
    revenue: Fraction
    optima: dict[Grouping, Solution | None]
    """`None` where Myerson's revenue is no more than `revenue`."""


def groupings(instance: Instance, prices: int) -> list[Grouping]:
    """Each way to split the items into so many groups, up to exchanging identical items."""
    items = require(instance, Instance, "few_prices").items
    if len(items) > MAX_ITEMS:
        raise InputError(f"few_prices has a limit of {MAX_ITEMS} items, not {len(items):,}")
    kinds, size = [items.index(item) for item in items], min(prices, len(items))
    found: Iterable[Grouping] = [()]
    for placed, i in enumerate(sorted(range(len(items)), key=kinds.__getitem__), 1):
        grown: dict[Grouping, Grouping] = {}
        for groups in found:
            for k in range(len(groups) + 1):
                new = (*groups[:k], (*(*groups, ())[k], i), *groups[k + 1 :])
                if size - (len(items) - placed) <= len(new) <= size:
                    grown.setdefault(tuple(sorted(tuple(kinds[j] for j in g) for g in new)), new)
            if len(grown) > MAX_GROUPINGS:
                raise InputError(
                    f"few_prices({prices}) is too large here: the limit is {MAX_GROUPINGS:,} ways"
                    " to group the items"
                )
        found = grown.values()
    return list(found)


def few_prices(
    instance: Instance,
    prices: int,
    solve: Callable[[Instance], Solution],
    check: Callable[[], None],
) -> FewPrices:
    """`solve` gives a proved optimum, and `check` raises if it is time to stop."""

    @cache
    def greatest(group: tuple[int, ...]) -> Distribution:
        items = [instance.items[i] for i in group]
        return items[0] if len(items) == 1 else Distribution(list(maxima(items)), normalize=True)

    bounded = []
    for groups in groupings(instance, prices):
        check()
        merged = Instance(list(map(greatest, groups)))
        bounded.append((myerson_revenue(merged), groups, merged))
    optima: dict[Grouping, Solution | None] = {}
    best = FewPrices((), Fraction(-1), optima)
    for bound, groups, merged in sorted(bounded, key=lambda entry: -entry[0]):
        optima[groups] = optimum = solve(merged) if bound > best.revenue else None
        if optimum is not None and optimum.revenue > best.revenue:
            price = {i: p for group, p in zip(groups, optimum.prices, strict=True) for i in group}
            best = FewPrices(tuple(price[i] for i in sorted(price)), optimum.revenue, optima)
    return best
