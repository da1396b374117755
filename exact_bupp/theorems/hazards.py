"""Polynomials in the hazards, in the form whose coefficients bound them on a box.

A hazard h is the chance that an item passes one of its values, given that it reaches it. A
polynomial of degree m in h is held as the coefficients of (1 - h)^(m - a) h^a, for a from 0 to m.
A chance has no negative coefficient in this form, so floats lose nothing to cancellation, and what
vanishes in a corner vanishes exactly.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache, reduce
from itertools import product
from math import lcm, prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Box: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""The range of each hazard."""
Levels: TypeAlias = tuple[int, int]
"""From the first level up to, but without, the second."""


class Hazards:
    """Those of items with these numbers of values. Each has the degree of its item's copies."""

    def __init__(self, sizes: tuple[int, ...], copies: tuple[int, ...]) -> None:
        self.sizes, self.copies, self.values = sizes, copies, sum(sizes)
        self.owners = [(i, level) for i, size in enumerate(sizes) for level in range(size - 1)]
        self.shape = tuple(copies[i] + 1 for i, _ in self.owners)
        self.length = prod(self.shape)
        self.whole: Box = ((Fraction(0), Fraction(1)),) * len(self.owners)

    def coordinate(self, item: int, level: int) -> int:
        """Of a value, among all the items' values."""
        return sum(self.sizes[:item]) + level

    def chance(self, events: Sequence[tuple[int, Levels]]) -> Array:
        """That each of these independent copies of items has a level in its range."""
        factors = []
        for item, (size, copies) in enumerate(zip(self.sizes, self.copies, strict=True)):
            own = sorted(levels for i, levels in events if i == item)
            factors.append(_of_copies(size, (*own, *[(0, size)] * (copies - len(own)))).ravel())
        return reduce(lambda a, b: np.multiply.outer(a, b).ravel(), factors)

    def passes(self, item: int, low: int, high: int) -> Array:
        """At each corner, whether the item goes on from one level to a higher."""
        corners = np.indices((2,) * len(self.owners))
        crossed = [
            j for j, (i, level) in enumerate(self.owners) if i == item and low <= level < high
        ]
        return np.asarray(corners[crossed].all(axis=0) * int(high < self.sizes[item]))

    def from_corners(self, corners: Array) -> Array:
        """The polynomial that is linear in each hazard, and has these values at the corners."""
        lifts = []
        for length in self.shape:
            ones = reduce(np.convolve, [[1, 1]] * (length - 2), np.array([1]))
            lifts.append(np.transpose([[*ones, 0], [0, *ones]]))
        return _along_axes(lifts, corners.reshape(1, -1)).ravel()

    def on_box(self, tables: Array, box: Box, *, exact: bool = False) -> Array:
        """The coefficients along the last axis, with the box in place of the unit cube.

        The exact ones are whole, and so are larger by a factor that is the same for every table.
        """
        changes = [
            _restriction(*low.as_integer_ratio(), *high.as_integer_ratio(), length - 1)[exact]
            for (low, high), length in zip(box, self.shape, strict=True)
        ]
        flat = tables.reshape(-1, self.length).astype(object if exact else float)
        return _along_axes(changes, flat).reshape(tables.shape)

    def basis(self, point: Sequence[Any]) -> Array:
        """What the coefficients are multiplied by at a point of floats or of fractions."""
        powers = (
            np.array([(1 - h) ** (length - 1 - a) * h**a for a in range(length)])
            for h, length in zip(point, self.shape, strict=True)
        )
        return reduce(lambda a, b: np.multiply.outer(a, b).ravel(), powers, np.ones(1, int))


def _along_axes(matrices: Sequence[Array], rows: Array) -> Array:
    """Each row is a flattened tensor. Apply one matrix to each of its axes."""
    count = len(rows)
    for matrix in reversed(matrices):  # each turn moves the last axis to the front
        turned = rows.reshape(-1, matrix.shape[1]) @ matrix.T
        rows = turned.reshape(count, -1, len(matrix)).transpose(0, 2, 1)
    return rows.reshape(count, -1)


@cache
def _of_copies(size: int, events: tuple[Levels, ...]) -> Array:
    """The chance of these events of one item's copies, with an axis for each hazard."""
    if not events:
        return np.ones((1,) * (size - 1), np.int64)
    (low, high), rest = events[0], _of_copies(size, events[1:])
    found = np.zeros((len(events) + 1,) * (size - 1), np.int64)
    for corner in product((0, 1), repeat=size - 1):
        if low <= (*corner, 0).index(0) < high:
            found[tuple(slice(bit, bit + len(events)) for bit in corner)] += rest
    return found


@lru_cache(maxsize=4096)
def _restriction(a: int, b: int, c: int, d: int, degree: int) -> tuple[Array, Array]:
    """From [0, 1] to [a/b, c/d]: the matrix in floats, and in whole numbers."""
    unit = lcm(b, d)
    hazard = np.array([a * unit // b, c * unit // d], object)
    columns = [
        reduce(np.convolve, [hazard] * power + [unit - hazard] * (degree - power))
        for power in range(degree + 1)
    ]
    whole = np.transpose(columns)
    return (whole / unit**degree).astype(float), whole
