"""Myerson's optimal auction, with one bidder for each item."""

from fractions import Fraction
from functools import cached_property
from math import prod
from typing import cast

from exact_bupp.arithmetic.numbers import N, Number, weighted_sum
from exact_bupp.errors import at
from exact_bupp.mechanisms.auction import Auction, Priority, Rival
from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.ironing import ironed_items
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, checked, require
from exact_bupp.model.rivals import rival_weights


def myerson_revenue(instance: BaseInstance[N]) -> N:
    """Compute the revenue of Myerson's optimal auction, with one bidder for each item.

    It is the expectation of the greatest ironed virtual value, or of 0 if that is greater. No
    pricing of the items earns more from one buyer.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.

    Returns
    -------
    Fraction
        The revenue. For continuous items it may be a `Real`.

    Raises
    ------
    InputError
        If the items are not independent.

    Examples
    --------
    >>> myerson_revenue(Instance([{1: "2/3", 2: "1/3"}] * 2))
    Fraction(4, 3)

    References
    ----------
    Chawla, Hartline and Kleinberg, Lemma 5 and Theorem 23.
    """
    return _revenue(instance, checked(instance)._number(0, "value"))


class MyersonAuction(Auction[N]):
    """Myerson's auction, the paper's M_nu, with one bidder for each item.

    The highest ironed virtual value wins if it reaches the seller's value, and ties go to the
    first bidder. The winner pays the least of her possible values with which she would still win.
    A bid counts as the greatest possible value that it reaches, and one below them all never wins.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.
    seller_value : number
        What keeping the item is worth to the seller; the paper's nu.

    Raises
    ------
    InputError
        If the items are not independent, or the seller's value is negative.

    Examples
    --------
    >>> MyersonAuction(Instance([{1: "2/3", 2: "1/3"}] * 2)).run([1, 2])
    Outcome(winner=1, payment=Fraction(2, 1))

    References
    ----------
    Chawla, Hartline and Kleinberg, Corollaries 2 and 3, and Theorem 23.
    """

    def __init__(self, instance: BaseInstance[N], seller_value: Number | N = 0) -> None:
        self.instance, self._bidders = instance, ironed_items(instance)
        with at("seller's value"):
            self.seller_value = instance._number(seller_value, "value")

    @cached_property
    def reserves(self) -> tuple[N | None, ...]:  # type: ignore[override]
        """r(nu): each bidder's least eligible bid, or `None` if she can never win."""
        distinct = {id(bidder): bidder for bidder in self._bidders}
        prices = {key: bidder.inverse(self.seller_value) for key, bidder in distinct.items()}
        return tuple(prices[id(bidder)] for bidder in self._bidders)

    def _priority(self, bidder: int, bid: N) -> Priority[N]:
        return (self._bidders[bidder]._rank(bid),)

    def _threshold(self, bidder: int, rival: Rival[N]) -> N:
        other, (level,) = rival or (bidder, (self.seller_value,))
        return cast(N, self._bidders[bidder].inverse(level, round_up=other < bidder))

    @cached_property
    def revenue(self) -> N:
        """The expected payment, which here equals the ironed virtual surplus (Theorem 23)."""
        return _revenue(self.instance, self.seller_value)


def _revenue(instance: BaseInstance[N], seller_value: N) -> N:
    if not instance.discrete:
        return instance._myerson_revenue(seller_value)
    items = require(instance, Instance, "Myerson's auction")
    return cast(N, _ironed_surplus(items, cast(Fraction, seller_value)))


def _ironed_surplus(instance: Instance, least: Fraction) -> Fraction:
    links = [link for link in reversed(Chain(instance).links) if link.virtual_price >= least]
    totals = [sum(item.weights) for item in instance]
    rivals = rival_weights(totals, ((link.item, link.weight) for link in links))
    # Slope times run is a rise of the revenue curve, whose denominator is that of the values.
    rises = (link.virtual_price * link.weight for link in links)
    return weighted_sum(zip(rises, rivals, strict=False)) / prod(totals)
