"""The class of concave revenue curves, and the forms in which the search holds its instances."""

from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.continuous.instance import ContinuousInstance
from exact_bupp.continuous.items.curve import Curve, revenue_curve
from exact_bupp.errors import InputError, counted
from exact_bupp.optimum.boxes.kernel import Floats

Item: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""The corners of a concave curve as (price, quantile), by quantile, and without (1, 0)."""
Corners: TypeAlias = tuple[Item, ...]

DIGITS = 12
_WIDEST = 10**30


@dataclass(frozen=True)
class CurveSpace:
    """From `least` to `items` concave revenue curves, with at most `support` corners each."""

    items: int
    support: int
    identical: bool
    least: int = 1

    def admit(self, start: Corners) -> None:
        """Refuse a start outside the class, with the option that excludes it."""
        if len(start) < self.least:
            raise InputError(f"item {self.least} is named, and the start has only {len(start)}")
        for option, outside in (
            ("items", len(start) > self.items),
            ("support", max(map(len, start)) > self.support),
            ("identical", self.identical and len(set(start)) > 1),
        ):
            if outside:
                raise InputError(f"the start is outside the class, by --{option}")

    def __str__(self) -> str:
        count = self.items if self.least == self.items else f"{self.least} to {self.items}"
        items = f"{count} {'identical ' * self.identical}items, each"
        return (
            f"{'1 item' if self.items == 1 else items} with a concave revenue curve of at most"
            f" {counted(self.support, 'corner')}, not counting (1, 0)"
        )


def hull(points: Item) -> Item:
    """Those of the points (price, quantile) that are corners of their concave hull with (1, 0)."""
    corners, q, r = [], Fraction(0), Fraction(0)
    while q < 1:
        ahead = (point for point in (*points, (Fraction(0), Fraction(1))) if point[1] > q)
        _, q, price = max([((p * s - r) / (s - q), s, p) for p, s in ahead])
        r = price * q
        corners += [(price, q)] * (price > 0)
    return tuple(corners)


def instance_of(corners: Corners) -> ContinuousInstance:
    """The items with these corners."""
    return ContinuousInstance(
        revenue_curve([q for _, q in item], [p * q for p, q in item]) for item in corners
    )


def corners_of(instance: object) -> Corners:
    """The inverse of `instance_of`, which refuses whatever is outside every class."""
    items = instance.items if isinstance(instance, ContinuousInstance) else ()
    curves = [item for item in items if isinstance(item, Curve) and item.regular]
    if not items or len(curves) < len(items):
        raise InputError("with --curves, each item of the start must be a concave revenue curve")
    corners = tuple(
        hull(tuple((r / q, q) for q, r in zip(item.quantiles, item.revenues, strict=True)))
        for item in curves
    )
    numbers = [x for item in corners for corner in item for x in corner]
    if not all(corners) or not all(1 <= x * _WIDEST <= _WIDEST**2 for x in numbers):
        raise InputError("the prices and quantiles of the start must be from 10^-30 to 10^30")
    return corners


def as_floats(corners: Corners, support: int = 1) -> Floats:
    """By item and corner, the revenue and the quantile. A short row repeats its last."""
    width = max(support, *map(len, corners))
    rows = ((item + item[-1:] * width)[:width] for item in corners)
    return np.array([[(float(p * q), float(q)) for p, q in row] for row in rows])


def from_floats(points: Floats) -> Corners:
    """The inverse of `as_floats`, to `DIGITS` digits."""

    def near(x: float) -> Fraction:
        return Fraction(rounded(Fraction(x), DIGITS))

    return tuple(hull(tuple((near(r / q), near(q)) for r, q in row)) for row in points.tolist())
