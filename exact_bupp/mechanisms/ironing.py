"""Virtual values, and their ironing by the concave hull of the revenue curve (section 4).

The revenue curve joins (0, 0) and the points (S(v), v S(v)), where S(v) = Pr[value >= v]. Its
slopes are the virtual values, and the slopes of its concave hull are the ironed ones.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TypeAlias, cast
from weakref import WeakKeyDictionary

from exact_bupp.arithmetic.numbers import N, Number, exact, in_units
from exact_bupp.errors import InputError
from exact_bupp.model.display import html_table
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, IronedItem, checked, require
from exact_bupp.model.record import Record

Point: TypeAlias = tuple[Fraction, Fraction]

_SLOPES: WeakKeyDictionary[Distribution, tuple[Fraction, ...]] = WeakKeyDictionary()


@dataclass(frozen=True, repr=False)
class Ironing(Record):
    """One item's virtual values, in the order of its ascending values; the result of `iron`.

    Attributes
    ----------
    distribution : Distribution
        The item.
    ironed_virtual_values : tuple of Fraction
        The slopes of the revenue curve's concave hull. They never fall.

    Examples
    --------
    >>> iron(Distribution({2: "1/2", 3: "1/2"})).ironed_virtual_values
    (Fraction(1, 1), Fraction(3, 1))
    """

    distribution: Distribution
    ironed_virtual_values: tuple[Fraction, ...]

    @cached_property
    def virtual_values(self) -> tuple[Fraction, ...]:
        """v_j - (v_{j+1} - v_j) S(v_{j+1}) / f_j, and the top value itself."""
        points, unit = _curve(self.distribution)
        return tuple(_slope(a, b, unit) for a, b in pairwise(points))[::-1]

    @property
    def regular(self) -> bool:
        """Whether the virtual values never fall.

        That is the discrete sense, which every item of two values meets. The literature's theorems
        about regular distributions do not cover it.
        """
        return self.virtual_values == self.ironed_virtual_values

    @property
    def monopoly_price(self) -> Fraction:
        """r(0): the lowest of the best prices for this item sold alone."""
        return self.distribution.values[bisect_left(self.ironed_virtual_values, 0)]

    @property
    def revenue_curve(self) -> tuple[Point, ...]:
        """The points (probability of sale, revenue), from (0, 0) rightwards."""
        points, unit = _curve(self.distribution)
        total = points[-1][0]
        return tuple((Fraction(x, total), unit * Fraction(y, total)) for x, y in points)

    @property
    def hull(self) -> tuple[Point, ...]:
        """The corners of the revenue curve's concave hull."""
        curve = self.revenue_curve
        return tuple(curve[k] for k in _corners(_curve(self.distribution)[0]))

    def inverse(self, virtual_price: Number, *, round_up: bool = False) -> Fraction | None:
        """Find the price r(nu): the least value whose ironed virtual value reaches nu.

        Parameters
        ----------
        virtual_price : number
            The paper's nu.
        round_up : bool
            Ask that the ironed virtual value exceed nu.

        Returns
        -------
        Fraction or None
            The value, or `None` if there is none. The item is then not offered.
        """
        search = bisect_right if round_up else bisect_left
        k = search(self.ironed_virtual_values, exact(virtual_price))
        return self.distribution.values[k] if k < len(self.distribution.values) else None

    def _rank(self, bid: Fraction) -> Fraction:
        return self.ironed_virtual_values[bisect_right(self.distribution.values, bid) - 1]

    def _repr_html_(self) -> str:
        item = self.distribution
        columns = item.values, item.probabilities, self.virtual_values, self.ironed_virtual_values
        header = "value", "probability", "virtual value", "ironed"
        return html_table(zip(*columns, strict=True), header)


def iron(distribution: Distribution) -> Ironing:
    """Compute one item's virtual values, and iron them so that they never fall.

    Parameters
    ----------
    distribution : Distribution
        The item. Those of an instance are its `items`.

    Returns
    -------
    Ironing
        The raw and the ironed virtual values, the revenue curve and its hull.

    Raises
    ------
    InputError
        If the argument is not a `Distribution`.

    Examples
    --------
    >>> iron(Distribution({1: "1/2", 10: "1/2"})).virtual_values
    (Fraction(-8, 1), Fraction(10, 1))

    References
    ----------
    Chawla, Hartline and Kleinberg, section 4.
    """
    if not isinstance(distribution, Distribution):
        raise InputError(
            f"expected a Distribution, not {type(distribution).__name__};"
            " an instance's distributions are its .items"
        )
    if (slopes := _SLOPES.get(distribution)) is None:
        slopes = _SLOPES[distribution] = _hull_slopes(distribution)
    return Ironing(distribution, slopes)


def ironed_items(instance: BaseInstance[N]) -> Sequence[IronedItem[N]]:
    """The items of any kind of instance that has virtual values."""
    if not checked(instance).discrete:
        return instance._ironed()
    return cast(Sequence[IronedItem[N]], list(map(iron, require(instance, Instance, "ironing"))))


def _hull_slopes(distribution: Distribution) -> tuple[Fraction, ...]:
    points, unit = _curve(distribution)
    slopes: list[Fraction] = []
    for a, b in pairwise(_corners(points)):
        slopes += [_slope(points[a], points[b], unit)] * (b - a)
    return tuple(reversed(slopes))


def _curve(distribution: Distribution) -> tuple[list[tuple[int, int]], Fraction]:
    """The revenue curve in integers, and the unit of its slopes."""
    values, unit = in_units(reversed(distribution.values))
    tails = accumulate(reversed(distribution.weights))
    return [(0, 0), *((tail, v * tail) for v, tail in zip(values, tails, strict=True))], unit


def _slope(a: tuple[int, int], b: tuple[int, int], unit: Fraction) -> Fraction:
    return Fraction((b[1] - a[1]) * unit.numerator, (b[0] - a[0]) * unit.denominator)


def _corners(points: list[tuple[int, int]]) -> list[int]:
    """The indices of the upper hull of points sorted by x."""
    corners: list[int] = []
    for k, (x, y) in enumerate(points):
        while len(corners) > 1:
            (x0, y0), (x1, y1) = points[corners[-2]], points[corners[-1]]
            if (y1 - y0) * (x - x1) > (y - y1) * (x1 - x0):
                break
            corners.pop()
        corners.append(k)
    return corners
