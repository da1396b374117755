"""How fast the revenue can change with each price, anywhere in a box.

Item i sells with probability x_i. As its price rises, buyers leave at a rate b_i, and switch to
item j at a rate a_ij. So the revenue's slope is x_i - p_i b_i + sum of (p_j - p_i) a_ij. Each of
these is an integral of cdfs and densities, and is bounded by their extremes over the box. The
error of the slope is in proportion to the box's width, so that of the revenue is of second order.
docs/lemmas/densities.md has the proofs. The checker computes the same numbers, in its own way.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise, permutations
from math import prod
from operator import mul
from typing import NamedTuple

from flint import fmpq

from exact_bupp.arithmetic.algebraic import Poly, poly
from exact_bupp.continuous.optimum.brackets.stretches import NIL, GridItem

_ONE = poly(1)
_HALVINGS = 8
_BLAME = 4
"""The weight of the blur that one item's range puts on another's slope."""


class GridBox(NamedTuple):
    """The real prices from `low` to `high`, whose ends are on the grid."""

    low: tuple[int, ...]
    high: tuple[int, ...]

    @property
    def centre(self) -> tuple[int, ...]:
        """Rounded down to the grid."""
        return tuple((a + b) // 2 for a, b in zip(*self, strict=True))


def _utility_cuts(items: list[GridItem], *corners: Sequence[int]) -> list[int]:
    reach = (k - p for c in corners for item, p in zip(items, c, strict=True) for k in item.knots)
    return sorted({0, *(u for u in reach if u > 0)})


def _integral(f: Poly, start: int, end: int) -> fmpq:
    rising = f.integral()
    return rising(end) - rising(start)


def grid_revenue(items: list[GridItem], prices: Sequence[int], check: Callable[[], None]) -> fmpq:
    """What prices on the grid earn, in its unit."""
    cuts, total = _utility_cuts(items, prices), NIL
    columns = [item.shifted(p, cuts) for item, p in zip(items, prices, strict=True)]
    for (s, t), *cell in zip(pairwise(cuts), *columns, strict=True):
        check()
        unsold, paid = _ONE, poly()
        for price, (cdf, density, _, _) in zip(prices, cell, strict=True):
            unsold, paid = unsold * cdf, paid * cdf + unsold * (density * price)
        total += _integral(paid, s, t)
    return total


class _RateBounds:
    """One side's bounds on each x_i and a_ij."""

    def __init__(self, size: int) -> None:
        self.sales = [NIL] * size
        self.switches = [[NIL] * size for _ in range(size)]

    def add(self, s: int, t: int, cdfs: list[Poly], own: list[Poly], rates: list[Poly]) -> None:
        """The part of the integrals over one cell."""
        before = [_ONE, *accumulate(cdfs[:-1], mul)]
        after = [_ONE, *accumulate(cdfs[:0:-1], mul)][::-1]
        heads: dict[int, Poly] = {}
        for j, rate in enumerate(rates):
            if own[j]:
                self.sales[j] += _integral(before[j] * own[j] * after[j], s, t)
            if rate:
                tail = rate * after[j]
                for i, head in heads.items():
                    self.switches[i][j] += _integral(head * tail, s, t)
                    self.switches[j][i] = self.switches[i][j]
            heads = {i: head * cdfs[j] for i, head in heads.items()}
            if rate:
                heads[j] = before[j] * rate


class SlopeBounds:
    """Lemma V24 on one box. Both bounds on a slope fall as the item's own price rises."""

    def __init__(self, items: list[GridItem], box: GridBox, check: Callable[[], None]) -> None:
        self.items, self.box = items, box
        self._under, self._over = _RateBounds(len(items)), _RateBounds(len(items))
        cuts = _utility_cuts(items, *box)
        columns = [item.windows(a, b, cuts) for item, a, b in zip(items, *box, strict=True)]
        for (s, t), *cell in zip(pairwise(cuts), *columns, strict=True):
            check()
            least_cdfs, most_cdfs, cheapest, dearest, least, most = map(
                list, zip(*cell, strict=True)
            )
            self._under.add(s, t, least_cdfs, dearest, least)
            self._over.add(s, t, most_cdfs, cheapest, most)
        cdfs = [[item.cdf(p) for item, p in zip(items, corner, strict=True)] for corner in box]
        self._exits = []
        for i, (item, a, b) in enumerate(zip(items, *box, strict=True)):
            densities = item.density_range(a, b) if a < b else item.density_range(a - 1, b + 1)
            sides = zip(densities, cdfs, strict=True)
            self._exits.append([prod([*c[:i], *c[i + 1 :]], start=f) for f, c in sides])
        self._losses = [sum(self._under.switches[i], b[0]) for i, b in enumerate(self._exits)]

    def least(self, i: int, price: int) -> fmpq:
        """A lower bound on the slope in p_i, where that is `price`."""
        total = self._under.sales[i] + (self.box.high[i] - price) * self._losses[i]
        for j, other in enumerate(self.box.low):
            total += (other - price) * (self._under if other > price else self._over).switches[i][j]
        return total - price * self._exits[i][1]

    def most(self, i: int, price: int) -> fmpq:
        """An upper bound on it."""
        total = self._over.sales[i] - (price - self.box.low[i]) * self._losses[i]
        for j, other in enumerate(self.box.high):
            total += (other - price) * (self._over if other > price else self._under).switches[i][j]
        return total - price * self._exits[i][0]

    def rest(self) -> GridBox | None:
        """Lemma V25: the part of the box that may hold an optimum, if any."""
        low, high = [], []
        for i, (item, a, b) in enumerate(zip(self.items, *self.box, strict=True)):
            first = _last_holding(lambda p, i=i: self.least(i, p) > 0, a, b)  # type: ignore[misc]
            last = _last_holding(lambda p, i=i: self.most(i, p) < 0, b, a)  # type: ignore[misc]
            for reached, end in ((first, b), (last, a)):
                if reached == end and (a == b or end not in item.breakpoints):
                    return None
            low.append(a if first is None else first)
            high.append(b if last is None else last)
        return GridBox(tuple(low), tuple(high))

    def doubts(self, part: GridBox) -> list[fmpq]:
        """A guess at how much of the bound's error is due to each item's range. It only steers.

        A cheap item hardly moves the revenue, but its range blurs the slopes of the dear ones. The
        blame for that goes by width, so that a narrow range is never split in place of a wide one.
        """
        centre, widths = part.centre, [b - a for a, b in zip(*part, strict=True)]
        boxed = zip(self.items, *self.box, strict=True)
        spans = [fmpq(b - a, item.knots[-1] - item.knots[0]) for item, a, b in boxed]
        found = [(self.most(i, c) - self.least(i, c)) * widths[i] for i, c in enumerate(centre)]
        for i, j in permutations(range(len(centre)), 2):
            if spans[j]:
                blur = self._over.switches[i][j] - self._under.switches[i][j]
                share = spans[j] / (spans[i] + spans[j])
                moved = blur * share * abs(centre[i] - centre[j]) * widths[i]
                found[i], found[j] = found[i] - moved, found[j] + _BLAME * moved
        return found

    def rises(self, part: GridBox) -> list[fmpq]:
        """Lemma V26: the most that moving each price from the centre of a part can add."""
        return [
            max(
                _greatest_area(self.most(i, c), self.most(i, b)) * (b - c),
                _greatest_area(-self.least(i, c), -self.least(i, a)) * (c - a),
            )
            for i, (a, c, b) in enumerate(zip(part.low, part.centre, part.high, strict=True))
        ]


def _last_holding(holds: Callable[[int], bool], start: int, end: int) -> int | None:
    """Nearly the last point on the way to `end` at which a condition still holds."""
    if not holds(start):
        return None
    if holds(end):
        return end
    for _ in range(_HALVINGS):
        middle = (start + end) // 2
        start, end = (middle, end) if holds(middle) else (start, middle)
    return start


def _greatest_area(first: fmpq, last: fmpq) -> fmpq:
    """The greatest integral from 0, up to 1, of the line that goes from `first` down to `last`."""
    if first <= 0:
        return NIL
    return (first + last) / 2 if last >= 0 else first * first / (first - last) / 2
