"""Auctions that rank the bids and charge the winner a threshold, with one bidder for each item."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, Generic, TypeAlias, cast

from exact_bupp.arithmetic.numbers import N, weighted_sum
from exact_bupp.model.adapters.labels import ForEachItem
from exact_bupp.model.display import Shown
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, as_prices, as_profile, require
from exact_bupp.model.record import Record
from exact_bupp.model.rivals import rival_weights

Priority: TypeAlias = tuple[N, ...]
Rival: TypeAlias = tuple[int, Priority[N]] | None
"""The best other bidder and her priority, if any is eligible."""


@dataclass(frozen=True, repr=False)
class Outcome(Record, Generic[N]):
    """The result of an auction on one bid from each bidder.

    Attributes
    ----------
    winner : int or None
        The winner's index, counting from 0, or `None` if the item is not sold.
    payment : Fraction
        What she pays. Nobody else pays anything.

    Examples
    --------
    >>> from exact_bupp import Instance, VickreyAuction
    >>> auction = VickreyAuction(Instance([{1: "1/2", 3: "1/2"}] * 2), [2, 2])
    >>> outcome = auction.run([1, 3])
    >>> outcome.winner, outcome.payment
    (1, Fraction(2, 1))
    """

    winner: int | None
    payment: N


class Auction(Shown, ABC, Generic[N]):
    """Of the bids that meet their reserves, that of highest priority wins; ties go to the first."""

    instance: BaseInstance[N]
    reserves: tuple[N | None, ...]
    """Each bidder's least eligible bid, or `None` if she can never win."""

    @abstractmethod
    def _priority(self, bidder: int, bid: N) -> Priority[N]:
        """Of a bid that meets its reserve. It never falls as the bid rises."""

    @abstractmethod
    def _threshold(self, bidder: int, rival: Rival[N]) -> N:
        """What `bidder` pays for beating `rival`."""

    def _is_eligible(self, bidder: int, bid: N) -> bool:
        return (reserve := self.reserves[bidder]) is not None and bid >= reserve

    def run(self, bids: ForEachItem[N]) -> Outcome[N]:
        """Run the auction once.

        Parameters
        ----------
        bids : list, or dict by name
            One bid from each bidder.

        Returns
        -------
        Outcome
            The winner and her payment.

        Raises
        ------
        InputError
            If a bid is missing, negative or not a number.
        """
        bidding = enumerate(as_profile(self.instance, bids, "bid"))
        eligible = [(i, self._priority(i, bid)) for i, bid in bidding if self._is_eligible(i, bid)]
        if not eligible:
            return Outcome(None, cast(N, Fraction(0)))
        (winner, _), *rivals = sorted(eligible, key=lambda entry: entry[1], reverse=True)
        return Outcome(winner, self._threshold(winner, rivals[0] if rivals else None))

    @cached_property
    def revenue(self) -> N:
        """The expected payment when bids are values."""
        return cast(N, self.revenue_above([0] * len(self.instance)))

    @cached_property
    def no_sale(self) -> N:
        """The probability that nobody wins."""
        return self.instance._no_sale(self.reserves)

    def revenue_above(self: "Auction[Any]", prices: ForEachItem) -> Fraction:
        """Compute the paper's R_p^A: the revenue from winners whose value is at least their price.

        Parameters
        ----------
        prices : list, or dict by name
            A price for each bidder, or `None` to count none of her payments.

        Returns
        -------
        Fraction
            The expectation of those payments.

        Raises
        ------
        InputError
            If the items are not discrete, or a price is missing, negative or not a number.
        """
        rows = zip(self._items, as_prices(self.instance, prices), self._payments, strict=True)
        paid = (
            payment
            for item, price, payments in rows
            for value, payment in zip(item.values, payments, strict=True)
            if price is not None and value >= price
        )
        return sum(paid, Fraction(0)) / prod(sum(item.weights) for item in self._items)

    @cached_property
    def _items(self) -> tuple[Distribution, ...]:
        return require(self.instance, Instance, "a sum over the winner's values").items

    @cached_property
    def _ranked(self: "Auction[Any]") -> list[tuple[Priority, int, int]]:
        """The eligible atoms as (priority, bidder, index of value), best first."""
        atoms = [
            (self._priority(i, item.values[k]), i, k)
            for i, item in enumerate(self._items)
            for k in reversed(range(len(item.values)))
            if self._is_eligible(i, item.values[k])
        ]
        return sorted(atoms, key=lambda atom: atom[0], reverse=True)

    @cached_property
    def _payments(self) -> list[list[Fraction]]:
        return [self._payments_of(bidder) for bidder in range(len(self.instance))]

    def _payments_of(self: "Auction[Any]", bidder: int) -> list[Fraction]:
        """For each of her values, her payments summed by weight over the profiles with it."""
        items = self._items
        totals = [1 if i == bidder else sum(item.weights) for i, item in enumerate(items)]
        rivals = rival_weights(
            totals, ((i, items[i].weights[k]) for _, i, k in self._ranked if i != bidder)
        )
        unopposed, ahead = prod(totals), None
        # due[k] is what she pays against the rivals whom value k beats and no lower value does.
        due = [Fraction(0)] * len(items[bidder].values)
        for rank, i, k in self._ranked:
            if i == bidder:
                ahead = k
                continue
            weight = items[i].weights[k] * next(rivals, 0)
            unopposed -= weight
            if ahead is not None and weight:
                due[ahead] += weight * self._threshold(bidder, (i, rank))
        if ahead is not None:
            due[ahead] += unopposed * self._threshold(bidder, None)
        payments, paid = [], Fraction(0)
        for weight, amount in zip(items[bidder].weights, due, strict=True):
            paid += amount
            payments.append(weight * paid)
        return payments

    def _facts(self) -> dict[str, object]:
        return {"auction": type(self).__name__, "items": self.instance, "reserves": self.reserves}


class Tightened(Auction[Fraction]):
    """Another auction's winners, each paying the least of her values with which she still wins."""

    def __init__(self, auction: Auction) -> None:
        self.instance, self.reserves, self._auction = auction.instance, auction.reserves, auction

    def _priority(self, bidder: int, bid: Fraction) -> Priority:
        return self._auction._priority(bidder, bid)

    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        def wins(value: Fraction) -> bool:
            return self._is_eligible(bidder, value) and (
                rival is None or (self._priority(bidder, value), -bidder) > (rival[1], -rival[0])
            )

        values = self._items[bidder].values
        return values[bisect_left(values, True, key=wins)]


def surplus(auction: Auction, worth: Sequence[Sequence[Fraction]]) -> Fraction:
    """The expectation of `worth[winner][index of her value]`. No payment enters it."""
    items, atoms = auction._items, auction._ranked
    totals = [sum(item.weights) for item in items]
    rivals = rival_weights(totals, ((i, items[i].weights[k]) for _, i, k in atoms))
    won = zip(atoms, rivals, strict=False)
    return weighted_sum((worth[i][k] * items[i].weights[k], w) for (_, i, k), w in won) / prod(
        totals
    )
