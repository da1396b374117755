"""The auction A_p of Lemma 5, which shows that Myerson's auction beats every pricing."""

from fractions import Fraction

from exact_bupp.mechanisms.auction import Auction, Priority, Rival
from exact_bupp.model.adapters.labels import ForEachItem
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import as_prices, require


class PricingAuction(Auction[Fraction]):
    """The auction A_p that imitates a pricing, with one bidder for each item.

    The item that one buyer with these values would take wins. Its bidder pays its price plus the
    runner-up's utility, so the auction is truthful and earns at least what the pricing does.

    Parameters
    ----------
    instance : Instance
        Independent discrete items.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.

    Raises
    ------
    InputError
        If the instance is of another kind, or a price is missing, negative or not a number.

    Examples
    --------
    >>> PricingAuction(Instance([{9: 1}] * 2), [1, 2]).run([3, 7])
    Outcome(winner=1, payment=Fraction(4, 1))

    References
    ----------
    Chawla, Hartline and Kleinberg, the proof of Lemma 5.
    """

    def __init__(self, instance: Instance, prices: ForEachItem) -> None:
        self.instance = require(instance, Instance, "the auction of a pricing")
        self.prices = self.reserves = as_prices(instance, prices)

    def _priority(self, bidder: int, bid: Fraction) -> Priority:
        price = self.prices[bidder] or Fraction(0)
        return bid - price, price

    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        return (self.prices[bidder] or Fraction(0)) + (0 if rival is None else rival[1][0])
