"""The auction A_p of Lemma 5, which shows that Myerson's auction beats every pricing."""

from collections.abc import Iterable
from fractions import Fraction

from exact_bupp.mechanisms.auction import Auction, Priority, Rival
from exact_bupp.model.instance import Instance, as_prices
from exact_bupp.model.numbers import Number


class PricingAuction(Auction):
    """The item that the buyer would take wins, and pays its price plus the runner-up's utility.

    >>> PricingAuction(Instance([{9: 1}] * 2), [1, 2]).run([3, 7])
    Outcome(winner=1, payment=Fraction(4, 1))
    """

    def __init__(self, instance: Instance, prices: Iterable[Number | None]) -> None:
        super().__init__(instance)
        self.prices = as_prices(instance, prices)

    def _priority(self, bidder: int, bid: Fraction) -> Priority | None:
        price = self.prices[bidder]
        return None if price is None or bid < price else (bid - price, price)

    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        return (self.prices[bidder] or Fraction(0)) + (0 if rival is None else rival[1][0])
