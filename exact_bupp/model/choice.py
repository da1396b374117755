"""The buyer's choice, and the revenue that follows from it.

She takes an item of greatest utility v - p if that is at least 0. Ties go to the dearest item,
then to the lowest index.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import prod

from exact_bupp.model.dispatch import any_kind
from exact_bupp.model.instance import Instance, Prices, as_prices, as_profile
from exact_bupp.model.numbers import Number, order_keys, weighted_sum
from exact_bupp.model.record import Record
from exact_bupp.model.rivals import rival_weights


@dataclass(frozen=True, repr=False)
class Sales(Record):
    """What a pricing sells."""

    prices: Prices
    revenue: Fraction
    no_sale: Fraction
    sale_probabilities: tuple[Fraction, ...]


def choice(
    instance: Instance, prices: Iterable[Number | None], values: Iterable[Number]
) -> int | None:
    """The index of the item that a buyer with these values takes, or `None`.

    >>> choice(Instance([{0.2: 1}, {0.3: 1}]), prices=[0.1, 0.2], values=[0.2, 0.3])
    1
    """
    return favourite(as_prices(instance, prices), as_profile(instance, values, "value"))


def favourite(prices: Prices, values: Iterable[Fraction]) -> int | None:
    """`choice`, on numbers that are already exact."""
    offers = zip(prices, values, strict=True)
    options = [(v - p, p, -i) for i, (p, v) in enumerate(offers) if p is not None and v >= p]
    return -max(options)[2] if options else None


@any_kind
def revenue(instance: Instance, prices: Iterable[Number | None]) -> Fraction:
    """The expected payment at these prices; `None` withdraws an item.

    >>> revenue(Instance([{1: "2/3", 2: "1/3"}] * 2), [1, 2])
    Fraction(11, 9)
    """
    offered = as_prices(instance, prices)
    return _payment(offered, *_buyers(instance, offered))


@any_kind
def sales(instance: Instance, prices: Iterable[Number | None]) -> Sales:
    """The revenue, with the probability that each item sells and that none does."""
    offered = as_prices(instance, prices)
    buyers, total = _buyers(instance, offered)
    return Sales(
        prices=offered,
        revenue=_payment(offered, buyers, total),
        no_sale=Fraction(total - sum(buyers), total),
        sale_probabilities=tuple(Fraction(weight, total) for weight in buyers),
    )


def no_sale(instance: Instance, prices: Prices) -> Fraction:
    """The paper's chi: the probability that every value is below its price."""
    offered = [(d, p) for d, p in zip(instance, prices, strict=True) if p is not None]
    return Fraction(
        prod(sum(d.weights[: bisect_left(d.values, p)]) for d, p in offered),
        prod(sum(d.weights) for d, _ in offered),
    )


def ranked_atoms(instance: Instance, prices: Prices) -> list[tuple[int, int]]:
    """Each (item, index of a value) that the buyer can afford, in her order of preference."""
    offered = [(i, price) for i, price in enumerate(prices) if price is not None]
    atoms, utilities = [], []
    for i, price in sorted(offered, key=lambda offer: -offer[1]):
        values = instance.items[i].values
        top, bottom = price.numerator, price.denominator
        for k in range(bisect_left(values, price), len(values)):
            numerator, denominator = values[k].numerator, values[k].denominator
            atoms.append((i, k))
            utilities.append((numerator * bottom - top * denominator, denominator * bottom))
    keys = order_keys(utilities)
    # The sort is stable, and the atoms were listed in the order that settles ties.
    return [atoms[a] for a in sorted(range(len(atoms)), key=lambda a: -keys[a])]


def _buyers(instance: Instance, prices: Prices) -> tuple[list[int], int]:
    """The weight of the profiles that buy each item, and the weight of all profiles."""
    totals = [sum(item.weights) for item in instance]
    atoms = [(i, instance.items[i].weights[k]) for i, k in ranked_atoms(instance, prices)]
    buyers = [0] * len(instance)
    for (i, weight), others in zip(atoms, rival_weights(totals, atoms), strict=False):
        buyers[i] += weight * others
    return buyers, prod(totals)


def _payment(prices: Prices, buyers: list[int], total: int) -> Fraction:
    return (
        weighted_sum((p, w) for p, w in zip(prices, buyers, strict=True) if p is not None) / total
    )
