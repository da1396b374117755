"""The optimum in quadratic time, when no item has more than two values.

By Lemma V9 of docs/lemmas/two-values.md, some optimum has every item at its high value, or else one
*anchor* at its low value. The anchor's gap is then taken off the dearest of the items that have a
higher top and a wider gap, so that they just hold their buyers against it.
"""

from fractions import Fraction
from typing import NamedTuple

from exact_bupp.optimum.grid import Point, ProductGrid
from exact_bupp.runtime.deadline import Deadline


class _TwoPoint(NamedTuple):
    """An item of at most two values: its high one, and the gap down to its low one."""

    top: int
    gap: int
    low_weight: int
    high_weight: int
    position: int


def two_value_optimum(grid: ProductGrid, deadline: Deadline) -> Point:
    """An optimal point."""
    rows = enumerate(zip(grid.values, grid.weights, strict=True))
    items = sorted(
        (_TwoPoint(v[-1], v[-1] - v[0], w[0], sum(w[1:]), i) for i, (v, w) in rows), reverse=True
    )
    best, point = Fraction(grid.score(grid.root.high), grid.total), grid.root.high
    for anchor in items:
        if grid.twin[anchor.position] >= 0:
            continue
        deadline.check()
        gain, discounted = _best_discounts(anchor, items)
        if (revenue := _undiscounted(anchor, items) + gain) > best:
            prices = list(grid.root.high)
            for item in (anchor, *discounted):
                prices[item.position] -= anchor.gap
            best, point = revenue, tuple(prices)
    return point


def _undiscounted(anchor: _TwoPoint, items: list[_TwoPoint]) -> Fraction:
    """The revenue with the anchor at its low value, and every other item at its high one."""
    price = anchor.top - anchor.gap
    excess, all_low, total = 0, anchor.low_weight, anchor.low_weight + anchor.high_weight
    for item in items:
        if item.top <= price:
            break
        top, _, low, high, _ = item
        if item is not anchor:
            excess = excess * (low + high) + all_low * (high * (top - price))
            all_low, total = all_low * low, total * (low + high)
    return price + Fraction(excess, total)


def _best_discounts(anchor: _TwoPoint, items: list[_TwoPoint]) -> tuple[Fraction, list[_TwoPoint]]:
    """The most that discounts gain over `_undiscounted`, and the items that get them.

    Discounting the next item matters only when it is high and the earlier discounted ones low.
    Then it earns its top less the gap, in place of the anchor's price if the anchor is high, and
    else of the dearest high item. All weights are over the items passed so far.
    """
    price, mass = anchor.top - anchor.gap, anchor.low_weight + anchor.high_weight
    chosen_low, all_low, dearest = 1, 1, 0  # dearest: summed where the chosen ones are low
    gain, best, total, count = 0, 0, mass, 0
    chosen = []
    for item in items:
        top, gap, low, high, _ = item
        if top <= anchor.top:
            break
        gain, best, total = gain * (low + high), best * (low + high), total * (low + high)
        if gap > anchor.gap:
            gain += chosen_low * (high * ((top - anchor.gap) * mass - anchor.high_weight * price))
            gain -= (dearest + all_low * top) * (high * anchor.low_weight)
            chosen_low, dearest = chosen_low * low, dearest * low
            chosen.append(item)
            if gain > best:
                best, count = gain, len(chosen)
        else:
            chosen_low, dearest = (
                chosen_low * (low + high),
                dearest * (low + high) + all_low * (high * top),
            )
        all_low *= low
    return Fraction(best, total), chosen[:count]
