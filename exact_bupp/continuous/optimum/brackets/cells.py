"""A bound on the revenue over a box of markups, from the items' tails alone (Lemma V40).

A price is the cheapest price plus a markup. One pass over cells of the buyer's utility bounds the
revenue for every cheapest price at once, so boxes are needed only for the markups. All levels and
markups are whole multiples of a power of 2, which floats hold exactly.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeAlias

import numpy as np

from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import Density
from exact_bupp.continuous.optimum.brackets.proved import has_corners

Markups: TypeAlias = tuple[tuple[float, float], ...]
"""The range of each item's. It may end at infinity."""

MARGIN = 1e-9
"""Each chance is a sum of products of at most 100 tails, over at most a million cells. So its error
is below 10^-10 of the chance that it refines, and this share of that is added."""


class Tails(dict[float, complex]):
    """For each price so far, a lower and an upper bound on an item's tail, as a complex number."""

    def __init__(self, item: Density) -> None:
        self.item = item
        corners = item.breakpoints if has_corners([item]) else ()
        self._corners = [np.nextafter(float(corner), 0) for corner in corners]
        """Just below each, so that its atom counts."""
        self._peak = None if item.bounded else float(ends(item.monopoly_price)[1]) * (1 + 1e-15)

    def __missing__(self, price: float) -> complex:
        low, high = self.item._survival_bounds(Fraction(price))
        self[price] = found = complex(max(float(low), 0), min(float(high), 1))
        return found

    def at(self, levels: Floats, markup: float, upper: bool) -> Floats:
        """One bound, at each level plus the markup. A rounded sum is moved to the safe side."""
        prices = levels + markup
        if prices[-1] > 2.0**50 * levels[1]:
            rounded = (prices - levels != markup) | (prices - markup != levels)
            prices = np.where(rounded, np.nextafter(prices, -inf if upper else inf), prices)
        bounds = np.fromiter(map(self.__getitem__, prices.tolist()), complex, len(prices))
        return bounds.imag if upper else bounds.real

    def alone(self, price: float) -> float:
        """No price from this one up earns more alone. Past its peak an endless item earns less."""
        price *= 1 - 1e-15  # and so below a corner that it is near
        if self._corners:
            return max(p * self[p].imag for p in [price, *self._corners] if p >= price) * (
                1 + 1e-14
            )
        if self._peak is None:
            return float(self.item.high) * self[price].imag
        best = max(price, self._peak)
        return best * self[best * (1 - 4e-15)].imag


class Sweep(NamedTuple):
    """For a cheapest price in each cell: a bound, and the parts of it that finer cells can remove.

    The last cell has no end.
    """

    bounds: Floats
    own_errors: Floats
    """From the width of the price's own cell."""
    errors: Floats
    """From not knowing who wins in a cell. A bound has those of its own cell and all above."""

    @property
    def floors(self) -> Floats:
        """About what the bounds would be on cells of no width."""
        return self.bounds - self.own_errors - np.cumsum(self.errors[::-1])[::-1]


def sweep(tails: Sequence[Tails], box: Markups, levels: Floats) -> Sweep:
    """The bound on a box, with cells that begin at these levels. The first is 0."""
    near = sorted(((high, low, i) for i, (low, high) in enumerate(box) if high < inf), reverse=True)
    far = sum(tails[i].alone(low) for i, (low, high) in enumerate(box) if high == inf)
    beyond = sum(tails[i].alone(levels[-1] + low) for _, low, i in near)
    beaten = [np.ones(len(levels) + 1)]  # that no cheaper item reaches a level, or infinity
    for high, _, i in reversed(near[1:]):
        beaten.append(beaten[-1].copy())
        beaten[-1][:-1] *= 1 - tails[i].at(levels, high, upper=False)
    reach, paid, errors = np.zeros(len(levels)), np.zeros(len(levels)), np.zeros(len(levels))
    for k, (high, low, i) in enumerate(near):
        reach = reach + tails[i].at(levels, low, upper=True) * (1 - reach)
        others, step = beaten.pop(), high - (near[k + 1][0] if k + 1 < len(near) else 0)
        if step:
            falling = np.maximum.accumulate(reach[::-1])[::-1]
            masses = step * (falling - np.append(falling[1:], 0))
            paid += masses * (others[1:] + MARGIN)
            errors += masses * (others[1:] - others[:-1])
    paid = np.cumsum(paid[::-1])[::-1]
    lowest = levels * reach + paid
    bounds = np.append(levels[1:] * np.maximum.accumulate(reach[::-1])[:0:-1] + paid[:-1], beyond)
    return Sweep((bounds + far) * (1 + MARGIN), np.maximum(bounds - lowest, 0), errors)
