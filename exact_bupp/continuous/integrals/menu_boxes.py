"""An enclosure of what a menu sells, from the items' survival functions alone.

The values are cut into boxes, each with the entries that may be bought in it. An entry is struck
off when one other beats it on the whole box, by the proved margin of `model.offers`. A box then
pays between its least and its greatest price, and those in most doubt are halved. Probabilities
are integers, rounded down, and whatever they leave over may pay any price.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exact_bupp.arithmetic.real import Scalar, enclosed, estimated
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import ZERO, Densities, Density
from exact_bupp.model.menus.menu import Lottery, MenuSales, offers_of
from exact_bupp.model.menus.offers import LARGEST, UNDERFLOW, Offers, margin
from exact_bupp.model.menus.polytopes import box, regions

_BITS = 60
_UNIT = 2**_BITS
_STEPS = 2**13
_WORK = 1_200_000
"""A round's pairs of a box and an entry, times the square of the number of items."""


class _Axis(NamedTuple):
    """Ascending cuts, and bounds in `_UNIT`s on the probability of reaching each."""

    cuts: Floats
    least: Any
    most: Any


def enclosed_sales(
    instance: Densities, menu: tuple[Lottery, ...], effort: int = 1
) -> MenuSales[Scalar]:
    """The sales between proved bounds. Time and memory grow in proportion to `effort`."""
    n, offers = len(instance), offers_of(menu, len(instance))
    steps = effort * (_STEPS if n <= 2 else max(_STEPS >> (n + 1), 32))
    shared = {item: _axis(item, steps, offers if n == 1 else None) for item in instance._distinct}
    axes = [shared[item] for item in instance]
    reach = Fraction(max(axis.cuts[-1] for axis in axes))
    live = [k for k in offers.rivals if offers.prices[k] <= reach]
    rows = [[*menu[k].allocation, menu[k].price] if k < len(menu) else [0] * (n + 1) for k in live]
    sure, possible, cheapest, dearest = (
        dict(zip(live, tally.tolist(), strict=True))
        for tally in _tallies(axes, np.array(rows, float), effort * _WORK // n**2)
    )
    unbounded = any(axis.most[-1] for axis in axes)
    affordable = set(offers.rivals if unbounded else live)
    left_over = _UNIT - sum(cheapest.values())

    def between(low: Fraction | int, high: Fraction | int) -> Scalar:
        result = enclosed(Fraction(low, _UNIT), Fraction(high, _UNIT))
        return result * estimated(1) if instance._integration == "estimated" else result

    *sold, unsold = (
        between(sure.get(k, 0), possible.get(k, 0) + left_over) if k in affordable else ZERO
        for k in range(len(menu) + 1)
    )
    low, high = (sum(offers.prices[k] * paid[k] for k in live) for paid in (cheapest, dearest))
    high += left_over * max(offers.prices[k] for k in affordable)
    return MenuSales(menu, between(low, high), unsold, tuple(sold))


def _axis(item: Density, steps: int, alone: Offers | None) -> _Axis:
    """Cuts at about equal probabilities, and for an item `alone` around each change of entry."""
    values, tails = item._survival_table
    marks = [float(point) for point in (*item.breakpoints, values[-1]) if point < LARGEST]
    if alone is not None:
        whole = box([(ZERO, Fraction(max(marks)) or Fraction(1))])
        marks += [float(region.span(0)[1]) for _, region in regions(alone, whole)]
    even = np.interp(np.linspace(-1, 0, steps), -tails, values)
    close = np.outer(marks, [1 - 1e-12, 1 + 1e-12]).ravel()
    cuts = np.unique(np.concatenate([even, close, [0, 1e-100]]).clip(0, float(LARGEST)))
    bounds = [item._survival_bounds(Fraction(cut)) for cut in cuts.tolist()]
    least = np.array([max(low * _UNIT // 1, 0) for low, _ in bounds], np.int64)
    most = np.array([min(-(-high * _UNIT // 1), _UNIT) for _, high in bounds], np.int64)
    return _Axis(cuts, least, most)


def _tallies(axes: list[_Axis], rows: Floats, most_pairs: int) -> Any:
    """For each row, the mass of the boxes where it is left: alone, at all, last, and first.

    The rows come dearest first. A box is half open, from the cuts `low` to the cuts `high`. Pair j
    says that `entry[j]` is left in the box `owner[j]`, and the pairs are sorted by both.
    """
    tallies = np.zeros((4, len(rows)), np.int64)
    low, high = np.zeros((1, len(axes)), int), np.array([[len(axis.cuts) - 1 for axis in axes]])
    owner, entry = np.zeros(len(rows), int), np.arange(len(rows))
    while len(low):
        bottom, top = (
            np.column_stack([axis.cuts[ends[:, i]] for i, axis in enumerate(axes)])
            for ends in (low, high)
        )
        owner, entry, swing = _unbeaten(rows, bottom, top, owner, entry)
        counts = np.bincount(owner)
        starts = np.cumsum(counts) - counts
        first, last = entry[starts], entry[starts + counts - 1]
        sides = [(a.least[low[:, i]] - a.most[high[:, i]]).clip(0) for i, a in enumerate(axes)]
        swing = np.add.reduceat(swing, starts) * (high - low > 1)
        # Entries of one price are told apart too, for the sake of their probabilities.
        spread = rows[first, -1] - rows[last, -1] + rows[first, -1] / 16
        doubt = np.prod(np.array(sides) / _UNIT, axis=0) * spread * swing.any(axis=1) / counts
        order = np.argsort(-doubt, kind="stable")
        halved = np.zeros(len(low), bool)
        halved[order[2 * np.cumsum(counts[order]) <= most_pairs]] = True
        halved &= doubt > 0

        done = ~halved
        exact = sides[0][done].astype(object)
        for side in sides[1:]:
            exact = exact * side[done].astype(object) >> _BITS
        mass = np.zeros(len(low), np.int64)
        mass[done] = exact
        np.add.at(tallies[0], first, mass * (counts == 1))
        np.add.at(tallies[1], entry, mass[owner])
        np.add.at(tallies[2], last, mass)
        np.add.at(tallies[3], first, mass)

        low, high = low[halved], high[halved]
        along = np.arange(len(axes)) == swing[halved].argmax(axis=1)[:, None]
        middle = (low + high) // 2
        low = np.vstack([low, np.where(along, middle, low)])
        high = np.vstack([np.where(along, middle, high), high])
        entry = np.tile(entry[halved[owner]], 2)
        owner = np.repeat(np.arange(len(low)), np.tile(counts[halved], 2))
    return tallies


def _unbeaten(rows: Floats, bottom: Floats, top: Floats, owner: Any, entry: Any) -> Any:
    """The pairs that the best entry at a box's centre does not beat on all of it.

    With each comes how far each item's value moves the difference of the two utilities.
    """
    shares, prices, low, high = rows[entry, :-1], rows[entry, -1], bottom[owner], top[owner]
    central = np.einsum("ji,ji->j", shares, low + high) / 2 - prices
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    is_best = central == np.maximum.reduceat(central, starts)[owner]
    leader = np.maximum.reduceat(is_best * np.arange(len(owner)), starts)[owner]
    slope = shares - shares[leader]
    lead = np.einsum("ji,ji->j", slope, np.where(slope > 0, high, low)) - prices + prices[leader]
    size = np.einsum("ji,ji->j", shares, high) + prices
    kept = lead >= -(size + size[leader]) * margin(shares.shape[1]) - UNDERFLOW
    return owner[kept], entry[kept], (np.abs(slope) * (high - low))[kept]
