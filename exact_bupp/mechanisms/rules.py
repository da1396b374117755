"""The pricing rules: each turns an instance into prices in polynomial time."""

from dataclasses import dataclass
from fractions import Fraction

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.model.choice import no_sale, revenue
from exact_bupp.model.instance import Instance, Prices
from exact_bupp.model.record import Record

HALF = Fraction(1, 2)


@dataclass(frozen=True, repr=False)
class Pricing(Record):
    """A rule's prices, and what they earn."""

    rule: str
    prices: Prices
    revenue: Fraction
    no_sale: Fraction
    guarantee: Fraction | None
    """A proved bound on Myerson's revenue over this one, or `None`."""


def virtual_pricing(instance: Instance) -> Pricing:
    """Theorem 35: one ironed virtual price, rounded so that about half of the buyers buy.

    This is r(0) if that sells at most half of the time. Otherwise it is the better of the two
    pricings around the first link of the chain at which no sale has probability 1/2 or more.
    Section 5.1 always rounds down, which can lose a factor that grows with the number of items.

    >>> virtual_pricing(Instance([{1: "2/3", 2: "1/3"}] * 2)).revenue
    Fraction(10, 9)
    """
    chain = Chain(instance)
    crossing = chain.first_reaching(HALF)
    candidates = [chain.prices(t) for t in range(max(crossing - 1, 0), crossing + 1)]
    earned, prices = max(((revenue(instance, p), p) for p in candidates), key=lambda c: c[0])
    return Pricing("virtual", prices, earned, no_sale(instance, prices), Fraction(3))
