"""One input to an implementation: the exact case, and the forms in which it is handed over."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import lcm, prod
from typing import Any

from exact_bupp.arithmetic.numbers import Number, in_units, to_text
from exact_bupp.errors import InputError
from exact_bupp.model.display import Shown
from exact_bupp.model.distribution import Distribution, Masses
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import as_profile
from exact_bupp.model.menus.menu import Lottery

PRICED = ("revenue", "menu_revenue")
"""The quantities that depend on a case's prices."""
SAMPLES = ("items", "buyers")
MAX_SAMPLES = 5000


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


@dataclass(frozen=True)
class Form:
    """`samples` is `items` for a list for each item, and `buyers` for a row for each buyer."""

    samples: str | None = None
    exact: bool = False

    def fits(self, case: Case) -> bool:
        """Whether the case can be written out. A tiny mass needs too many samples."""
        return self.samples is None or self._sample_count(case) <= MAX_SAMPLES

    def arguments(self, case: Case, quantity: str) -> tuple[Any, ...]:
        """What a function is called with."""
        return self._arguments(case, quantity, Fraction if self.exact else float)

    def request(self, case: Case, quantity: str) -> dict[str, Any]:
        """What a program is sent."""
        given, *offered = self._arguments(case, quantity, to_text if self.exact else float)
        if self.samples == "buyers":
            message = {"buyers": given}
        elif self.samples:
            message = {"items": [{"samples": samples} for samples in given]}
        else:
            message = {"items": [{"values": v, "probabilities": f} for v, f in given]}
        if quantity == "menu_revenue":
            return message | {"menu": [{"allocation": x, "price": p} for x, p in offered[0]]}
        return message | ({"prices": offered[0]} if offered else {})

    def _sample_count(self, case: Case) -> int:
        totals = [sum(item.weights) for item in case.instance]
        return prod(totals) if self.samples == "buyers" else lcm(*totals)

    def _arguments(self, case: Case, quantity: str, convert: Any) -> tuple[Any, ...]:
        def written(numbers: Iterable[Fraction]) -> list[Any]:
            return list(map(convert, numbers))

        def drawn(item: Distribution, count: int) -> list[Any]:
            pairs, each = zip(written(item.values), item.weights, strict=True), sum(item.weights)
            return [value for value, weight in pairs for _ in range(weight * count // each)]

        given: list[Any]
        if self.samples == "buyers":
            columns = (drawn(item, sum(item.weights)) for item in case.instance)
            given = list(map(list, product(*columns)))
        elif self.samples:
            given = [drawn(item, self._sample_count(case)) for item in case.instance]
        else:
            given = [(written(item.values), written(item.probabilities)) for item in case.instance]
        if quantity == "menu_revenue":
            return given, [(written(entry.allocation), convert(entry.price)) for entry in case.menu]
        return (given, written(case.prices)) if quantity == "revenue" else (given,)


def source(case: Case, *, with_prices: bool) -> str:
    """The Python that builds a case."""

    def literal(number: Fraction) -> int | str:
        return number.numerator if number.denominator == 1 else to_text(number)

    items = [
        dict(zip(map(literal, item.values), map(literal, item.probabilities), strict=True))
        for item in case.instance
    ]
    return f"Case({items}, {list(map(literal, case.prices))})" if with_prices else f"Case({items})"


def values_and_prices(case: Case) -> list[Fraction]:
    """The numbers of a case that a buyer compares."""
    return [*case.prices, *(value for item in case.instance for value in item.values)]


def survives_floats(numbers: Iterable[Fraction], bits: int) -> bool:
    """Whether the numbers are multiples of one power of 2, each of at most so many bits."""
    listed = list(numbers)
    multiples, unit = in_units(listed)
    odd = unit.numerator // (unit.numerator & -unit.numerator)
    return unit.denominator.bit_count() == 1 and max(multiples) * odd < 2**bits
