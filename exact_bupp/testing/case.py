"""One input to an implementation: exact, and as the doubles that it is given."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_bupp.arithmetic.numbers import Number, in_units, to_text
from exact_bupp.errors import InputError
from exact_bupp.model.display import Shown
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import as_profile
from exact_bupp.model.menus.menu import Lottery
from exact_bupp.testing.forms import Form

PRICED = ("revenue", "menu_revenue")
"""The quantities that depend on a case's prices."""


@dataclass(frozen=True, init=False, repr=False)
class Case(Shown):
    """One input to an implementation: an instance, and prices for `revenue` and `menu_revenue`.

    Parameters
    ----------
    instance : Instance, or what `Instance` accepts
        The items.
    prices : iterable of numbers, optional
        One for each item. The default is each item's lowest value.
    name : str
        What the case is for. Equality ignores it.

    Raises
    ------
    InputError
        If the prices do not fit the items, or a number is too large for a double.

    Examples
    --------
    >>> Case([{2: "1/2", 6: "1/2"}])
    Case([{2: '1/2', 6: '1/2'}], [2])
    """

    instance: Instance
    prices: tuple[Fraction, ...]
    name: str = field(compare=False)

    def __init__(
        self,
        instance: Instance | Iterable[Distribution | Masses],
        prices: Iterable[Number] | None = None,
        name: str = "",
    ) -> None:
        market = instance if isinstance(instance, Instance) else Instance(instance)
        offered = as_profile(
            market, [d.values[0] for d in market] if prices is None else prices, "price"
        )
        if max(*offered, *(item.values[-1] for item in market)) > 10**300:
            raise InputError("a value or a price is too large for a double")
        object.__setattr__(self, "instance", market)
        object.__setattr__(self, "prices", offered)
        object.__setattr__(self, "name", name)

    @cached_property
    def menu(self) -> tuple[Lottery, ...]:
        """The menu for `menu_revenue`. It is made from the prices, and keeps their ties.

        It has half of the first item and half of the last at the mean of their prices, each item
        at its price, and less of those two at a discount. A lone item has a half of itself.
        """
        n, prices = len(self.prices), self.prices

        def entry(shares: dict[int, Fraction], rate: Fraction = Fraction(1)) -> Lottery:
            price = rate * sum(share * prices[i] for i, share in shares.items())
            return Lottery([shares.get(i, 0) for i in range(n)], price)

        half, sure = Fraction(1, 2), [entry({i: Fraction(1)}) for i in range(n)]
        discounted = [entry({0: half / 2, n - 1: half}, Fraction(7, 8))] if n > 1 else []
        return (entry({0: half, n - 1: half}), *sure, *discounted)

    def arguments(self, quantity: str) -> tuple[Any, ...]:
        """Give the doubles that a function is called with, to repeat the call by hand.

        Parameters
        ----------
        quantity : str
            One of `QUANTITIES`.

        Returns
        -------
        tuple
            `(items,)`, or for `revenue` `(items, prices)`. An item is `(values, probabilities)`.
            For `menu_revenue` it is `(items, menu)`, where an entry is `(allocation, price)`.

        Examples
        --------
        >>> Case([{2: "1/2", 6: "1/2"}], [6]).arguments("revenue")
        ([([2.0, 6.0], [0.5, 0.5])], [6.0])
        """
        return Form().arguments(self, quantity)

    def __repr__(self) -> str:
        return source(self, with_prices=True)


def source(case: Case, *, with_prices: bool) -> str:
    """The Python that builds a case."""

    def literal(number: Fraction) -> int | str:
        return number.numerator if number.denominator == 1 else to_text(number)

    items = [
        dict(zip(map(literal, item.values), map(literal, item.probabilities), strict=True))
        for item in case.instance
    ]
    return f"Case({items}, {list(map(literal, case.prices))})" if with_prices else f"Case({items})"


def survives_floats(numbers: Iterable[Fraction], bits: int) -> bool:
    """Whether the numbers are multiples of one power of 2, each of at most so many bits."""
    listed = list(numbers)
    multiples, unit = in_units(listed)
    odd = unit.numerator // (unit.numerator & -unit.numerator)
    return unit.denominator.bit_count() == 1 and max(multiples) * odd < 2**bits
