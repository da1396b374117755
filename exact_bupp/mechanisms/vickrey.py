"""The Vickrey auction with a reserve price for each bidder (Definition 8)."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import cast

from exact_bupp.arithmetic.numbers import N, order_keys, weighted_sum
from exact_bupp.mechanisms.auction import Auction, Priority, Rival
from exact_bupp.mechanisms.ironing import ironed_items
from exact_bupp.model.adapters.labels import ForEachItem
from exact_bupp.model.choice import Prices
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, as_prices, checked, refuse, require


class VickreyAuction(Auction[N]):
    """The Vickrey auction with a reserve price for each bidder, and one bidder for each item.

    The highest bid that meets its reserve wins, and ties go to the first bidder. The winner pays
    her reserve or the next such bid, whichever is greater.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.
    reserves : list, or dict by name, optional
        By default the monopoly prices. `None` for a bidder excludes her.

    Raises
    ------
    InputError
        If the items are not independent, or a reserve is missing, negative or not a number.

    Examples
    --------
    >>> VickreyAuction(Instance([{5: 1}] * 3), reserves=[1, 1, 1]).run([5, 5, 3])
    Outcome(winner=0, payment=Fraction(5, 1))

    References
    ----------
    Chawla, Hartline and Kleinberg, Definition 8.
    """

    def __init__(self, instance: BaseInstance[N], reserves: ForEachItem[N] | None = None) -> None:
        if not checked(instance).independent:
            refuse(instance, "the Vickrey auction")
        if reserves is None:
            reserves = [item.monopoly_price for item in ironed_items(instance)]
        self.instance, self.reserves = instance, as_prices(instance, reserves, "reserve")

    def _priority(self, bidder: int, bid: N) -> Priority[N]:
        return (bid,)

    def _threshold(self, bidder: int, rival: Rival[N]) -> N:
        reserve = cast(N, self.reserves[bidder])
        return reserve if rival is None else max(reserve, rival[1][0])

    @cached_property
    def revenue(self) -> N:
        """The expected payment when bids are values."""
        if not self.instance.discrete:
            return self.instance._vickrey_revenue(self.reserves)
        items = require(self.instance, Instance, "the Vickrey auction")
        totals = [sum(item.weights) for item in items]
        payments = payments_by_level(items, cast(Prices, self.reserves), totals)
        return cast(N, weighted_sum(payments) / prod(totals))


def payments_by_level(
    instance: Instance, reserves: Prices, totals: list[int]
) -> Iterator[tuple[Fraction, int]]:
    """Each (payment, weight of the profiles that make it).

    The payment is below a level t unless two eligible bids reach t, or one does whose reserve
    does too. With `below` and `alone` the weights for one bidder of no such bid and of a bid
    over a lower reserve, that is the two lowest coefficients of the product of below + z alone.
    """
    events = [
        (level, i, weight)
        for i, (item, reserve) in enumerate(zip(instance, reserves, strict=True))
        if reserve is not None
        for level, weight in [*zip(item.values, item.weights, strict=True), (reserve, 0)]
        if level >= reserve
    ]
    keys = order_keys([level.as_integer_ratio() for level, _, _ in events])
    below, alone = list(totals), [0] * len(totals)
    none, one, cheaper = prod(totals), 0, prod(totals)
    sure: set[int] = set()  # factors with no constant term are kept out of the product
    for e in sorted(range(len(events)), key=lambda e: -keys[e]):
        level, i, weight = events[e]
        if i not in sure:
            none //= below[i]
            one = (one - none * alone[i]) // below[i]
        below[i] -= weight
        alone[i] = alone[i] + weight if weight else 0
        if below[i]:
            none, one = none * below[i], one * below[i] + none * alone[i]
        else:
            sure.add(i)
        still = none + one if not sure else none * alone[min(sure)] if len(sure) == 1 else 0
        yield level, cheaper - still
        cheaper = still
        if not cheaper:
            return
