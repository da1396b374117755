"""Whether a black box's density is the slope of its cdf. Results use both, as if it were.

On each cell of the item's table, the rise of the cdf is held against the density's integral. A cell
in which they differ is halved, so that a jump or a peak of the density is not taken for a fault.
"""

import math
from collections.abc import Callable
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.errors import InputError

Function: TypeAlias = Callable[[float], float]

_TOLERANCE = 1e-6
"""Of the whole probability, or of the best revenue where a rare value carries more of that."""
_SETTLED = _TOLERANCE / 2000
_ROUNDING = 1e-14
_MOST_OPEN = 4000
_NODE = math.sqrt(0.15)


class _TableCell(NamedTuple):
    """The survival at each end, and the density at the three nodes of Gauss's rule."""

    low: float
    high: float
    tails: tuple[float, float]
    heights: list[float]

    @property
    def mass(self) -> float:
        return self.tails[0] - self.tails[1]

    @property
    def area(self) -> float:
        a, b, c = self.heights
        return (5 * a + 8 * b + 5 * c) / 18 * (self.high - self.low)

    @property
    def roughness(self) -> float:
        """How far `area` may be off, for a density that jumps within the cell."""
        a, b, c = self.heights
        return abs(a - 2 * b + c) * (self.high - self.low)

    @property
    def is_point(self) -> bool:
        return self.high - self.low <= 1e-10 * self.high or self.high < 1e-200

    @property
    def is_pole(self) -> bool:
        """Floats cannot follow a density to infinity, but they see it climb with the mass."""
        steep = max(self.heights) > 1.2 * min(self.heights)
        return self.is_point and steep and self.area > self.mass / 100


def require_agreement(table: tuple[Floats, Floats], survival: Function, density: Function) -> None:
    """Refuse an atom, or a density that is not that of this survival function."""
    points, tails = table
    if np.any(falls := np.diff(tails) > 1e-9):
        raise InputError(f"the cdf falls somewhere, near {points[np.argmax(falls)]:.6g}")
    revenue = max(float(np.max(points * tails)), 1e-300)

    def cell(a: float, b: float, first: float, last: float) -> _TableCell:
        nodes = (a + (b - a) * share for share in (0.5 - _NODE, 0.5, 0.5 + _NODE))
        return _TableCell(a, b, (first, last), [_checked_density(density, v) for v in nodes])

    def weight(c: _TableCell) -> float:
        return max(c.high / revenue, 1)

    def excess(c: _TableCell) -> float:
        missing = c.mass - c.area
        return 0 if abs(missing) <= _ROUNDING or c.is_pole else missing * weight(c)

    spans = zip(pairwise(points.tolist()), pairwise(tails.tolist()), strict=True)
    cells: list[_TableCell] = []
    unsettled = [cell(*ends, *sides) for ends, sides in spans]
    while unsettled:
        halved: list[_TableCell] = []
        for c in unsettled:
            (cells if c.is_point or abs(excess(c)) <= _SETTLED else halved).append(c)
        if len(unsettled := halved) > _MOST_OPEN:
            break
        unsettled = []
        for a, b, (first, last), _ in halved:
            between = survival(middle := (a + b) / 2)
            unsettled += [cell(a, middle, first, between), cell(middle, b, between, last)]
    allowed = _TOLERANCE + sum(c.roughness * weight(c) for c in unsettled)
    cells = sorted(cells + unsettled)
    if np.abs(np.cumsum([excess(c) for c in cells])).max() > allowed:  # noise cancels in the sums
        worst = max(cells, key=excess)
        is_atom = worst.is_point and excess(worst) > _TOLERANCE / 2 and worst.area < worst.mass / 2
        runs = (list(run) for _, run in groupby(cells, lambda c: excess(c) > 0))
        farthest = max(runs, key=lambda run: abs(sum(map(excess, run))))
        raise InputError(_atom_message(worst) if is_atom else _mismatch_message(farthest))


def _checked_density(density: Function, value: float) -> float:
    if not (height := float(density(value))) > -1e-9:
        raise InputError(f"the density at {value:.6g} is {height}, and must be at least 0")
    return min(height, 1e300)


def _atom_message(cell: _TableCell) -> str:
    place = cell.high if cell.high > 1e-100 else 0
    return (
        f"the density does not match the cdf, which jumps by {cell.mass:.6g} at {place:.9g}."
        " A black box cannot have an atom; equal_revenue has one at its top, and an instance may"
        " hold discrete items"
    )


def _mismatch_message(cells: list[_TableCell]) -> str:
    return (
        f"the density does not match the cdf: from {cells[0].low:.6g} to {cells[-1].high:.6g} it"
        f" integrates to {sum(c.area for c in cells):.9g}, but the cdf rises by"
        f" {sum(c.mass for c in cells):.9g}"
    )
