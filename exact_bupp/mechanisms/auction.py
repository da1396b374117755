"""Auctions that rank the bids and charge the winner a threshold, with one bidder for each item."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import TypeAlias

from exact_bupp.model.instance import Instance, as_prices, as_profile, require_instance
from exact_bupp.model.numbers import Number, weighted_sum
from exact_bupp.model.record import Record
from exact_bupp.model.rivals import rival_weights

Priority: TypeAlias = tuple[Fraction, ...]
Rival: TypeAlias = tuple[int, Priority] | None
"""The best other bidder and her priority, if any is eligible."""


@dataclass(frozen=True, repr=False)
class Outcome(Record):
    """Who wins, counting from 0, and what she pays."""

    winner: int | None
    payment: Fraction


class Auction(ABC):
    """The eligible bid of highest priority wins; ties go to the lowest index."""

    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        self.instance = instance

    @abstractmethod
    def _priority(self, bidder: int, bid: Fraction) -> Priority | None:
        """Never falls as the bid rises. `None` if the bid is not eligible."""

    @abstractmethod
    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        """What `bidder` pays for beating `rival`."""

    def run(self, bids: Iterable[Number]) -> Outcome:
        """The outcome on one bid from each bidder."""
        bidding = enumerate(as_profile(self.instance, bids, "bid"))
        eligible = [(i, rank) for i, bid in bidding if (rank := self._priority(i, bid)) is not None]
        if not eligible:
            return Outcome(None, Fraction(0))
        (winner, _), *rivals = sorted(eligible, key=lambda entry: entry[1], reverse=True)
        return Outcome(winner, self._threshold(winner, rivals[0] if rivals else None))

    @cached_property
    def revenue(self) -> Fraction:
        """The expected payment when bids are values."""
        return self.revenue_above([0] * len(self.instance))

    @cached_property
    def no_sale(self) -> Fraction:
        """The probability that nobody wins."""
        left = [sum(item.weights) for item in self.instance]
        total = prod(left)
        for _, i, k in self._ranked:
            left[i] -= self.instance.items[i].weights[k]
        return Fraction(prod(left), total)

    def revenue_above(self, prices: Iterable[Number | None]) -> Fraction:
        """The paper's R_p^A: the revenue from winners whose value is at least their price."""
        rows = zip(self.instance, as_prices(self.instance, prices), self._payments, strict=True)
        paid = (
            payment
            for item, price, payments in rows
            for value, payment in zip(item.values, payments, strict=True)
            if price is not None and value >= price
        )
        return sum(paid, Fraction(0)) / prod(sum(item.weights) for item in self.instance)

    @cached_property
    def _ranked(self) -> list[tuple[Priority, int, int]]:
        """The eligible atoms as (priority, bidder, index of value), best first."""
        atoms = [
            (rank, i, k)
            for i, item in enumerate(self.instance)
            for k in reversed(range(len(item.values)))
            if (rank := self._priority(i, item.values[k])) is not None
        ]
        return sorted(atoms, key=lambda atom: atom[0], reverse=True)

    @cached_property
    def _payments(self) -> list[list[Fraction]]:
        return [self._payments_of(bidder) for bidder in range(len(self.instance))]

    def _payments_of(self, bidder: int) -> list[Fraction]:
        """For each of her values, her payments summed by weight over the profiles with it."""
        items = self.instance.items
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


class SupportAuction(Auction):
    """Charges the least of the winner's possible values with which she would still win."""

    def _threshold(self, bidder: int, rival: Rival) -> Fraction:
        def wins(value: Fraction) -> bool:
            rank = self._priority(bidder, value)
            return rank is not None and (rival is None or (rank, -bidder) > (rival[1], -rival[0]))

        values = self.instance.items[bidder].values
        return values[bisect_left(values, True, key=wins)]


class Tightened(SupportAuction):
    """Another auction's winners, at the highest truthful payments for bids in the supports."""

    def __init__(self, auction: Auction) -> None:
        super().__init__(auction.instance)
        self._auction = auction

    def _priority(self, bidder: int, bid: Fraction) -> Priority | None:
        return self._auction._priority(bidder, bid)


def surplus(auction: Auction, worth: Sequence[Sequence[Fraction]]) -> Fraction:
    """The expectation of `worth[winner][index of her value]`. No payment enters it."""
    items, atoms = auction.instance.items, auction._ranked
    totals = [sum(item.weights) for item in items]
    rivals = rival_weights(totals, ((i, items[i].weights[k]) for _, i, k in atoms))
    won = zip(atoms, rivals, strict=False)
    return weighted_sum((worth[i][k] * items[i].weights[k], w) for (_, i, k), w in won) / prod(
        totals
    )
