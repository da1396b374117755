"""The Vickrey auction with a reserve price for each bidder (Definition 8)."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from math import prod

from exact_bupp.mechanisms.auction import Auction, Priority, Rival
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.instance import Instance, as_prices
from exact_bupp.model.numbers import Number, order_keys, weighted_sum


class VickreyAuction(Auction):
    """The highest bid that meets its reserve wins, and pays that reserve or the next such bid.

    The reserves default to the monopoly prices; `None` for one excludes that bidder.

    >>> VickreyAuction(Instance([{5: 1}] * 3), reserves=[1, 1, 1]).run([5, 5, 3])
    Outcome(winner=0, payment=Fraction(5, 1))
    """

    def __init__(self, instance: Instance, reserves: Iterable[Number | None] | None = None) -> None:
        super().__init__(instance)
        if reserves is None:
            reserves = [iron(item).monopoly_price for item in instance]
        self.reserves = as_prices(instance, reserves, "reserve")

    def _priority(self, bidder: int, bid: Fraction) -> Priority | None:
        reserve = self.reserves[bidder]
        return None if reserve is None or bid < reserve else (bid,)

    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        reserve = self.reserves[bidder] or Fraction(0)
        return reserve if rival is None else max(reserve, rival[1][0])

    @cached_property
    def revenue(self) -> Fraction:
        """The expected payment, in one sweep down the bids and reserves."""
        totals = [sum(item.weights) for item in self.instance]
        return weighted_sum(self._payments_by_level(totals)) / prod(totals)

    def _payments_by_level(self, totals: list[int]) -> Iterator[tuple[Fraction, int]]:
        """Each (payment, weight of the profiles that make it).

        The payment is below a level t unless two eligible bids reach t, or one does whose reserve
        does too. With `below` and `alone` the weights for one bidder of no such bid and of a bid
        over a lower reserve, that is the two lowest coefficients of the product of below + z alone.
        """
        events = [
            (level, i, weight)
            for i, (item, reserve) in enumerate(zip(self.instance, self.reserves, strict=True))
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
