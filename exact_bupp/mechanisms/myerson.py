"""Myerson's optimal auction, with one bidder for each item."""

from bisect import bisect_right
from fractions import Fraction
from functools import cached_property
from math import prod

from exact_bupp.mechanisms.auction import Priority, SupportAuction
from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.dispatch import any_kind
from exact_bupp.model.errors import at
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import Number, nonnegative, weighted_sum
from exact_bupp.model.rivals import rival_weights


@any_kind
def myerson_revenue(instance: Instance) -> Fraction:
    """E[max(0, greatest ironed virtual value)]. No pricing earns more (Lemma 5).

    >>> myerson_revenue(Instance([{1: "2/3", 2: "1/3"}] * 2))
    Fraction(4, 3)
    """
    return _ironed_surplus(instance, Fraction(0))


class MyersonAuction(SupportAuction):
    """The paper's M_nu: the highest ironed virtual value wins, if it reaches the seller's value.

    The winner pays the least of her possible values with which she would still win. A bid between
    two possible values counts as the lower, and a bid below them all never wins.

    >>> MyersonAuction(Instance([{1: "2/3", 2: "1/3"}] * 2)).run([1, 2])
    Outcome(winner=1, payment=Fraction(2, 1))
    """

    def __init__(self, instance: Instance, seller_value: Number = 0) -> None:
        super().__init__(instance)
        with at("seller's value"):
            self.seller_value = nonnegative(seller_value, "value")
        self._ironed = [iron(item).ironed_virtual_values for item in instance]

    def _priority(self, bidder: int, bid: Fraction) -> Priority | None:
        k = bisect_right(self.instance.items[bidder].values, bid) - 1
        if k < 0 or self._ironed[bidder][k] < self.seller_value:
            return None
        return (self._ironed[bidder][k],)

    @cached_property
    def revenue(self) -> Fraction:
        """The expected payment, which here equals the ironed virtual surplus (Theorem 23)."""
        return _ironed_surplus(self.instance, self.seller_value)


def _ironed_surplus(instance: Instance, least: Fraction) -> Fraction:
    links = [link for link in reversed(Chain(instance).links) if link.virtual_price >= least]
    totals = [sum(item.weights) for item in instance]
    rivals = rival_weights(totals, ((link.item, link.weight) for link in links))
    # Slope times run is a rise of the revenue curve, whose denominator is that of the values.
    rises = (link.virtual_price * link.weight for link in links)
    return weighted_sum(zip(rises, rivals, strict=False)) / prod(totals)
