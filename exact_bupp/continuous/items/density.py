"""What every continuous item can answer, and an instance of such items."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, ends, scalar, settled
from exact_bupp.continuous.items.capabilities import (
    Capabilities,
    Floats,
    Integration,
    integration_of,
)
from exact_bupp.errors import InputError
from exact_bupp.model.display import html_facts, html_table
from exact_bupp.model.interface import BaseInstance

Prices: TypeAlias = tuple[Scalar | None, ...]
"""A price for each item, or `None`."""

MAX_ITEMS = 100
ZERO = Fraction(0)
NO_VIRTUAL_VALUE = "there is no virtual value where the density is 0, or underflows"
ENDLESS = cast(Fraction, inf)
"""The `high` of an item with no upper end. It is only compared, never computed with."""


class IronedInterval(NamedTuple):
    """A stretch of values that share one ironed virtual value.

    Attributes
    ----------
    low : Fraction or Real
        The least of the values.
    high : Fraction or Real
        The value at which the stretch ends.
    level : Fraction or Real
        Their ironed virtual value.

    Examples
    --------
    >>> from exact_bupp.continuous import Piecewise
    >>> item = Piecewise([(0, 1, "3/4"), (1, 2, "1/4")])  # the virtual value drops at 1
    >>> [stretch.low < 1 < stretch.high for stretch in item.ironed_intervals]
    [True]
    """

    low: Scalar
    high: Scalar
    level: Scalar

    def _repr_html_(self) -> str:
        return html_facts(self._asdict())


class Density(Capabilities):
    """The buyer's value for one continuous item.

    Make one with `Piecewise`, `Oracle`, or a function such as `uniform`, `beta` or `pareto`.

    Attributes
    ----------
    low : Fraction
        The least value.
    high : Fraction
        The greatest value, or `math.inf` if there is none.

    Examples
    --------
    >>> from exact_bupp.continuous import uniform
    >>> item = uniform(0, 1)
    >>> item.survival("3/4"), item.virtual_value("3/4"), item.inverse("1/2")
    (Fraction(1, 4), Fraction(1, 2), Fraction(3, 4))

    References
    ----------
    Chawla, Hartline and Kleinberg, sections 2 and 4.
    """

    @property
    def bounded(self) -> bool:
        """Whether it has a greatest value."""
        return isinstance(self.high, Fraction)

    @abstractmethod
    def survival(self, price: Given) -> Scalar:
        """Compute the probability that the value reaches a price.

        Parameters
        ----------
        price : number
            Any price.

        Returns
        -------
        Fraction or Real
            S(price), which is Pr[v >= price].
        """

    @abstractmethod
    def density(self, value: Given, /) -> Scalar:
        """Compute the density just above a value, or at the top of the support just below it.

        Parameters
        ----------
        value : number
            Any value.

        Returns
        -------
        Fraction or Real
            f(value), which is 0 outside the support.
        """

    @abstractmethod
    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        """Find the price r(nu) that has a given ironed virtual value.

        Parameters
        ----------
        virtual_price : number
            The paper's nu.
        round_up : bool
            Where several prices have it, take the greatest and not the least.

        Returns
        -------
        Fraction, Real or None
            A maximiser of (v - nu) S(v), or `None` if the item is then not offered.
        """

    @abstractmethod
    def price(self, probability: Given) -> Scalar:
        """Find the greatest price that sells with at least a given probability.

        Parameters
        ----------
        probability : number
            From 0 to 1.

        Returns
        -------
        Fraction or Real
            The price.

        Raises
        ------
        InputError
            If it is no probability.
        """

    @property
    @abstractmethod
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        """Where the revenue curve leaves its concave hull, or runs straight along it."""

    @property
    @abstractmethod
    def regular(self) -> bool:
        """Whether the virtual value never falls (Definition 4)."""

    @property
    @abstractmethod
    def mhr(self) -> bool:
        """Whether the hazard rate never falls (Definition 3)."""

    def cdf(self, value: Given) -> Scalar:
        """Compute the probability of a lower value.

        Parameters
        ----------
        value : number
            Any value.

        Returns
        -------
        Fraction or Real
            F(value), which is Pr[v < value].
        """
        return 1 - self.survival(value)

    def virtual_value(self, value: Given) -> Scalar:
        """Compute the virtual value, before ironing.

        Parameters
        ----------
        value : number
            A value in the support.

        Returns
        -------
        Fraction or Real
            v - S(v) / f(v), and at the top the value itself.

        Raises
        ------
        InputError
            If the density there is 0.
        """
        v = scalar(value)
        if v == self.high:
            return self.high
        density = self.density(v)
        if not density:
            raise InputError(NO_VIRTUAL_VALUE)
        return v - self.survival(v) / density

    def ironed_virtual_value(self, value: Given) -> Scalar:
        """Compute the ironed virtual value.

        Parameters
        ----------
        value : number
            A value in the support.

        Returns
        -------
        Fraction or Real
            The slope of the revenue curve's concave hull.

        Raises
        ------
        InputError
            If the density there is 0, outside an ironed interval.
        """
        v = scalar(value)
        for low, high, level in self.ironed_intervals:
            if low <= v < high:
                return level
        return self.virtual_value(v)

    @cached_property
    def monopoly_price(self) -> Scalar:
        """r(0): the lowest of the best prices for this item sold alone."""
        return cast(Scalar, self.inverse(ZERO))  # only a virtual price above the top has none

    def _rank(self, bid: Scalar) -> Scalar:
        """The ironed virtual value by which Myerson's auction ranks a bid."""
        return self.ironed_virtual_value(min(bid, self.high))

    def _as_json(self) -> dict[str, Any] | None:
        """The item's keys in JSON. A black box has none."""
        return None

    def _shown_rows(self) -> list[tuple[Fraction, Fraction | str, str]]:
        """The rows that `show` prints: from, to, and the distribution there in words."""
        return [(self.low, self.high, "a black box")]

    def analogue_survival(self, price: Given) -> Scalar:
        """Compute the probability of a sale under F-bar, the regular analogue of section 4.

        Parameters
        ----------
        price : number
            Any price.

        Returns
        -------
        Fraction or Real
            Pr[v >= price] for the distribution whose revenue curve is the hull of this one.
        """
        p = scalar(price)
        for low, high, level in self.ironed_intervals:
            if low < p < high:
                return (low - level) * self.survival(low) / (p - level)
        return self.survival(p)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Draw values independently, in floats.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of randomness.
        size : int
            The number of draws.

        Returns
        -------
        numpy.ndarray
            The values.
        """
        points, tails = self._survival_table
        return np.interp(-rng.random(size), -tails, points)

    def _virtual_breakpoints(self) -> list[Scalar]:
        """The virtual prices at which r(nu) may jump, or move to another piece."""
        first = [self.virtual_value(self.low)] if self.density(self.low) else []
        return [*first, *(interval.level for interval in self.ironed_intervals), self.high]

    def _virtual_kinks(self) -> list[Scalar]:
        """The virtual prices at which r(nu) is not smooth, so that an integral is cut there."""
        return self._virtual_breakpoints()

    def _repr_html_(self) -> str:
        return html_table(self._shown_rows(), ["from", "to", "distribution"])


class Densities(BaseInstance[Scalar]):
    """Independent continuous items, as the algorithms see a `ContinuousInstance`."""

    kind, advice, independent = "continuous items", "`discretize` makes discrete ones", True

    items: tuple[Density, ...]

    def __iter__(self) -> Iterator[Density]:
        return iter(self.items)

    @property
    def _distinct(self) -> Counter[Density]:
        """Each distinct item, with its number of copies."""
        return Counter(self.items)

    @cached_property
    def _integration(self) -> Integration:
        """How integrals over these items are taken, and so what kind of number comes out."""
        return integration_of(self.items)

    @property
    def _escaping(self) -> Fraction:
        """The revenue that escapes to infinity."""
        return sum((item._escaping for item in self), ZERO)

    @property
    def _ceiling(self) -> Fraction:
        """No pricing earns more than the top value, or than all the items would alone."""
        if all(item.bounded for item in self):
            return max(item.high for item in self)
        alone = (item.monopoly_price * item.survival(item.monopoly_price) for item in self)
        return sum((ends(earned)[1] for earned in alone), ZERO)

    def _with_items(self, items: Iterable[Density]) -> "Densities":
        """An instance of other items."""
        raise NotImplementedError

    def _virtual_prices(self, nu: Scalar, *, round_up: bool = False) -> Prices:
        """r(nu)."""
        prices = {item: item.inverse(nu, round_up=round_up) for item in self._distinct}
        return tuple(prices[item] for item in self)


def as_probability(number: object) -> Scalar:
    """A number from 0 to 1."""
    low, high = ends(chance := scalar(number))
    if high < 0 or low > 1:
        raise InputError("a probability lies from 0 to 1")
    return chance


def settled_prices(prices: Prices) -> Prices:
    """Each as a fraction, if it is known to be rational."""
    return tuple(None if price is None else settled(price) for price in prices)


def no_sale(instance: Densities, prices: Prices) -> Scalar:
    """The paper's chi."""
    chi: Scalar = Fraction(1)
    for item, price in zip(instance, prices, strict=True):
        chi = chi if price is None else chi * item.cdf(price)
    return chi
