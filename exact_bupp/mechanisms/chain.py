"""The chain of pricings that have one common ironed virtual price (section 4).

It starts at r(0). Each link takes a pair (nu >= 0, item) in ascending order, where nu is an ironed
virtual value of the item, and moves that item's price from r(nu) rounded down to r(nu) rounded
up. The probability of no sale rises along the chain, and reaches 1 at its end.
"""

from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

from exact_bupp.arithmetic.numbers import order_keys
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.choice import Prices, no_sale
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import AnyInstance, require


def virtual_prices(instance: Instance, virtual_price: Fraction) -> Prices:
    """r(nu), rounded down."""
    return tuple(iron(item).inverse(virtual_price) for item in instance)


class Link(NamedTuple):
    """One ironed interval of one item."""

    virtual_price: Fraction
    item: int
    weight: int
    price_after: Fraction | None


class Chain:
    """Position t, from 0 to `len(links)`, is the pricing after t links."""

    def __init__(self, instance: AnyInstance) -> None:
        self.instance = require(instance, Instance, "the chain of pricings")
        self.start = virtual_prices(self.instance, Fraction(0))
        links = []
        for i, item in enumerate(self.instance):
            ironed = iron(item).ironed_virtual_values
            weight = 0
            for k in range(bisect_left(ironed, 0), len(ironed)):
                weight += item.weights[k]
                if k + 1 == len(ironed):
                    links.append(Link(ironed[k], i, weight, None))
                elif ironed[k + 1] != ironed[k]:
                    links.append(Link(ironed[k], i, weight, item.values[k + 1]))
                    weight = 0
        keys = order_keys([link.virtual_price.as_integer_ratio() for link in links])
        self.links = [links[k] for k in sorted(range(len(links)), key=keys.__getitem__)]

    def prices(self, position: int) -> Prices:
        """The pricing at a position."""
        prices = list(self.start)
        for link in self.links[:position]:
            prices[link.item] = link.price_after
        return tuple(prices)

    def first_reaching(self, chi: Fraction) -> int:
        """The first position where the probability of no sale is at least `chi`."""
        return bisect_left(
            range(len(self.links)), chi, key=lambda t: no_sale(self.instance, self.prices(t))
        )
