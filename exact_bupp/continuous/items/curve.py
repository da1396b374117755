"""An item whose revenue curve is concave and piecewise linear.

It is the regular analogue of the discrete item that has the same corners. So `RegularAnalogue`
has its formulas, and that discrete item has its virtual values.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from flint import arb, arb_series

from exact_bupp.arithmetic.balls import ball, series
from exact_bupp.arithmetic.numbers import Number, brief, exact, nonnegative, to_text
from exact_bupp.arithmetic.ordering import monotone
from exact_bupp.arithmetic.precision import cached_property
from exact_bupp.arithmetic.real import Given, Scalar, ends, scalar
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import (
    NO_VIRTUAL_VALUE,
    ZERO,
    Density,
    IronedInterval,
    as_probability,
)
from exact_bupp.continuous.items.discrete import DiscreteItem
from exact_bupp.errors import InputError, at
from exact_bupp.mechanisms.analogue import RegularAnalogue
from exact_bupp.mechanisms.ironing import Point, iron
from exact_bupp.model.distribution import Distribution

NAME = "revenue-curve"
MAX_CORNERS = 200
_LEAST, _MOST = Fraction(1, 10**30), 10**30


class Curve(Density):
    """A regular item whose revenue curve joins (0, 0) to its corners by straight lines.

    Its top value is an atom, and below that it has a density. Make one with `revenue_curve` or
    `triangular`, or from a discrete item.

    Parameters
    ----------
    distribution : Distribution
        The curve is the concave hull of this item's, so the result is the paper's F-bar.

    Attributes
    ----------
    quantiles : tuple of Fraction
        The probability of sale at each corner after (0, 0), ascending to 1.
    revenues : tuple of Fraction
        The revenue at each corner.
    corners : Distribution
        The discrete item that has the same corners, and so the same virtual values.

    Raises
    ------
    InputError
        If the argument is not a `Distribution`.

    Examples
    --------
    >>> item = Curve(Distribution({0: "3/4", 2: "1/4"}))
    >>> item, item.survival(1)
    (revenue_curve(quantiles=['1/4', '1'], revenues=['1/2', '0']), Fraction(2, 5))

    References
    ----------
    Chawla, Hartline and Kleinberg, section 4.
    """

    regular = True

    def __init__(self, distribution: Distribution) -> None:
        hull = iron(distribution).hull
        self.quantiles, self.revenues = (tuple(row) for row in zip(*hull[1:], strict=True))
        self.corners = _with_corners(hull)
        self._formulas, self._steps = RegularAnalogue(self.corners), DiscreteItem(self.corners)
        self.breakpoints, self.top_mass = self.corners.values, self.quantiles[0]
        self.low, self.high = self.breakpoints[0], self.breakpoints[-1]
        if self.low == self.high:
            self._discrete = self.corners

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.corners == self.corners

    def __hash__(self) -> int:
        return hash(self.corners)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return Curve, (self.corners,)

    def __repr__(self) -> str:
        written = self._as_json()
        return f"revenue_curve(quantiles={written['quantiles']}, revenues={written['revenues']})"

    @property
    def mhr(self) -> bool:
        """Whether it is a sure value: along a segment the hazard rate falls."""
        return self.low == self.high

    @property
    def _corner_item(self) -> Distribution:
        return self.corners

    def _segment_at(self, value: Scalar) -> tuple[Fraction, Fraction]:
        """The nu and c with S = c / (v - nu) just above a value, or at the top just below it."""
        last = len(self.breakpoints) - 1
        return self._formulas._lines[-bisect_right(self.breakpoints, value, 1, last)]

    def _hyperbola(self, point: Fraction) -> tuple[Fraction, Fraction] | None:
        return self._segment_at(point) if self.low < point < self.high else None

    def survival(self, price: Given) -> Scalar:
        if isinstance(p := scalar(price), Fraction):
            return self._formulas.survival(p)
        least, most = ends(p)
        k = bisect_left(self.breakpoints, most)
        if 0 < k < len(self.breakpoints) and self.breakpoints[k - 1] <= least:
            nu, c = self._formulas._lines[-k]
            return c / (p - nu)  # which stays algebraic
        return monotone(self._formulas.survival, p)

    def density(self, value: Given, /) -> Scalar:
        if self._discrete or not self.low <= (v := scalar(value)) <= self.high:
            return ZERO
        nu, c = self._segment_at(v)
        return c / (v - nu) ** 2

    def _density_series(self, inside: Fraction, at: arb) -> arb_series:
        nu, c = self._segment_at(inside)
        return series(ball(c)) / series(at - ball(nu), 1) ** 2

    def virtual_value(self, value: Given) -> Scalar:
        if not self.low <= (v := scalar(value)) <= self.high:
            raise InputError(NO_VIRTUAL_VALUE)
        return self.high if v == self.high else self._segment_at(v)[0]

    def inverse(self, virtual_price: Given, *, round_up: bool = False) -> Scalar | None:
        return self._steps.inverse(virtual_price, round_up=round_up)

    def price(self, probability: Given) -> Scalar:
        q = as_probability(probability)
        least, most = ends(q)
        k = bisect_left(self.quantiles, most)
        if 0 < k < len(self.quantiles) and self.quantiles[k - 1] <= least:
            nu, c = self._formulas._lines[k]
            return nu + c / q
        return monotone(lambda x: self._formulas.price(min(max(x, self.top_mass), Fraction(1))), q)

    @property
    def ironed_intervals(self) -> tuple[IronedInterval, ...]:
        return self._steps.ironed_intervals

    def _virtual_breakpoints(self) -> list[Scalar]:
        return self._steps._virtual_breakpoints()

    def _central(self, outside: Fraction) -> tuple[Fraction, Fraction]:
        """A rare top value is left out, however much it earns."""
        most = self._formulas.price(outside)
        return (
            (self.low, most) if most in self.breakpoints else self._rounded_outwards(self.low, most)
        )

    @cached_property
    def _bulk(self) -> tuple[Fraction, Fraction]:
        return self.low, self.high

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        q = 1 - rng.random(size)
        lines = np.array(self._formulas._lines, float)
        nu, c = lines[np.searchsorted(np.array(self.quantiles, float), q)].T
        return np.asarray(np.clip(nu + c / q, float(self.low), float(self.high)))

    def _as_json(self) -> dict[str, Any]:
        return {
            "distribution": NAME,
            "quantiles": list(map(to_text, self.quantiles)),
            "revenues": list(map(to_text, self.revenues)),
        }

    def _shown_rows(self) -> list[tuple[Fraction, Fraction | str, str]]:
        rows: list[tuple[Fraction, Fraction | str, str]] = []
        for low, high, _ in self.ironed_intervals:
            nu, c = self._segment_at(exact(low))
            shifted = f"(v {'-+'[nu < 0]} {to_text(abs(nu))})" if nu else "v"
            top = to_text(c) if c.denominator == 1 else f"({to_text(c)})"
            rows.append((exact(low), exact(high), f"Pr[value >= v] = {top} / {shifted}"))
        return [*rows, (self.high, self.high, f"probability {to_text(self.top_mass)}")]


def revenue_curve(quantiles: Iterable[Number], revenues: Iterable[Number]) -> Curve:
    """Make a regular item from the corners of its revenue curve.

    Straight lines join (0, 0) to the corners. If the last quantile is below 1, the corner (1, 0)
    follows. The price revenue / quantile sells with the probability quantile.

    Parameters
    ----------
    quantiles : list of numbers
        The probability of sale at each corner after (0, 0): above 0, ascending, and at most 1.
    revenues : list of numbers
        The revenue at each corner.

    Returns
    -------
    Curve
        The item. Its top value is an atom, whose probability is the first quantile.

    Raises
    ------
    InputError
        If a corner is out of range or out of order, or the curve is not concave there.

    Examples
    --------
    >>> item = revenue_curve(["1/4", 1], [1, "1/2"])
    >>> item.low, item.high, item.survival(2)
    (Fraction(1, 2), Fraction(4, 1), Fraction(7, 16))
    """
    chances, earnings = _listed(quantiles, "quantiles"), _listed(revenues, "revenues")
    if len(chances) != len(earnings):
        raise InputError(f"there are {len(chances)} quantiles but {len(earnings)} revenues")
    if not 1 <= len(chances) <= MAX_CORNERS:
        raise InputError(f"a curve has from 1 to {MAX_CORNERS} corners, not {len(chances)}")
    points = [(ZERO, ZERO)]
    for position, (chance, earned) in enumerate(zip(chances, earnings, strict=True), 1):
        with at(f"corner {position}"):
            points.append(_next_corner(exact(chance), nonnegative(earned, "revenue"), points[-1]))
    implied = points[-1][0] < 1
    points += [(Fraction(1), ZERO)] * implied
    slopes = [(s - r) / (y - x) for (x, r), (y, s) in pairwise(points)]
    for position, (before, after) in enumerate(pairwise(slopes), 1):
        if after > before:
            q, r = map(brief, points[position])
            raise InputError(
                f"corner {position}: the curve is not concave at ({q}, {r}), where its slope rises"
                f" from {brief(before)} to {brief(after)}"
                + " on the way to the corner (1, 0), which follows a last quantile below 1"
                * (implied and position == len(chances))
            )
    if not _LEAST <= slopes[0] <= _MOST:
        raise InputError(
            f"corner 1: the top value is {brief(slopes[0])}, and must lie between 1e-30 and 1e30"
        )
    return Curve(_with_corners(points))


def triangular(value: Number, quantile: Number) -> Curve:
    """Make the regular item whose revenue curve is a triangle.

    Parameters
    ----------
    value : number
        The top value, which is also the monopoly price.
    quantile : number
        The probability of that value: above 0, and at most 1.

    Returns
    -------
    Curve
        The item with the corners (quantile, value * quantile) and (1, 0). With the quantile 1 it
        is a sure value.

    Raises
    ------
    InputError
        Unless the value is positive, and the quantile is in range.

    Examples
    --------
    >>> triangular(2, "1/4").survival(1)
    Fraction(2, 5)
    """
    with at("value"):
        top = nonnegative(value, "value")
    with at("quantile"):
        chance = exact(quantile)
    return revenue_curve([chance], [top * abs(chance)])


def _listed(numbers: Iterable[Number], name: str) -> list[Number]:
    if isinstance(numbers, str | bytes | dict | set) or not isinstance(numbers, Iterable):
        raise InputError(f"{name}: expected a list of numbers, not {type(numbers).__name__}")
    return list(numbers)


def _next_corner(quantile: Fraction, revenue: Fraction, previous: Point) -> Point:
    if not quantile and not revenue:
        raise InputError("every curve starts at (0, 0), so leave that corner out")
    if not _LEAST <= quantile <= 1:
        raise InputError(
            f"a quantile is a probability of sale, from 1e-30 to 1, not {brief(quantile)}"
        )
    if quantile <= previous[0]:
        raise InputError(
            f"the quantiles must ascend, but {brief(quantile)} follows {brief(previous[0])}"
        )
    return quantile, revenue


def _with_corners(points: Iterable[Point]) -> Distribution:
    """The discrete item whose revenue curve has these corners, from (0, 0) on."""
    return Distribution([(r / q, q - before) for (before, _), (q, r) in pairwise(points)])
