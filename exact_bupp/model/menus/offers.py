"""Which of many lotteries a buyer likes best, exactly. Floats only discard.

A utility is a sum of n + 1 products. Rounding their factors to doubles, and the products and the
sum in any order, errs by less than (n + 4) 2^-53 times the sum of their sizes. `margin` allows
eight times that. An entry is discarded only if its utility plus the margin is below another's
less the margin, and integers decide among the rest.

A trained network gives thousands of entries that agree to 16 digits. So where many are left, one
of them is subtracted from all, exactly, and the margin shrinks with the differences.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from operator import mul
from typing import Any, TypeAlias

Point: TypeAlias = tuple[int, ...]
"""Values of at least 0 as numerators, and then their common denominator."""

LARGEST = 10**100
"""Floats are used only below this, so nothing overflows."""
UNDERFLOW = 1e-200
"""More than underflow can lose, in a sum of products of such numbers."""

_FEW = 8
_DEPTH = 3
_BLOCK = 2**18


def margin(items: int) -> float:
    """A bound on the error of a utility in doubles, in proportion to the sizes of its terms."""
    return (items + 4) * 2.0**-50


def points(values: Iterable[Sequence[int]], unit: Fraction) -> list[Point]:
    """Profiles that are given in multiples of a unit."""
    top, bottom = unit.as_integer_ratio()
    return [(*(value * top for value in profile), bottom) for profile in values]


class Offers:
    """Pairs of an allocation and a price, known by their positions."""

    def __init__(self, offers: Iterable[tuple[Sequence[Fraction], Fraction]]) -> None:
        self.prices: list[Fraction] = []
        self._rows: list[tuple[int, ...]] = []
        self._scales: list[int] = []
        cheapest: dict[object, int] = {}
        for k, (allocation, price) in enumerate(offers):
            ratios = [number.as_integer_ratio() for number in (*allocation, -price)]
            scale = lcm(*(bottom for _, bottom in ratios))
            self.prices.append(price)
            self._rows.append(tuple(top * (scale // bottom) for top, bottom in ratios))
            self._scales.append(scale)
            if price < self.prices[cheapest.setdefault(key := tuple(ratios[:-1]), k)]:
                cheapest[key] = k
        self.rivals = sorted(sorted(cheapest.values()), key=self.prices.__getitem__, reverse=True)
        """Of each allocation its first cheapest offer, in the order in which ties are won."""

    def utility(self, k: int, point: Point) -> Fraction:
        """What an offer is worth to a buyer, less its price."""
        return Fraction(sum(map(mul, self._rows[k], point)), self._scales[k] * point[-1])

    def lead(self, k: int, other: int) -> tuple[int, ...]:
        """A row whose product with a point is positive where `k` is better than `other`."""
        mine, theirs = self._scales[k], self._scales[other]
        pairs = zip(self._rows[k], self._rows[other], strict=True)
        return tuple(a * theirs - b * mine for a, b in pairs)

    def best(self, buyers: Sequence[Point]) -> list[int]:
        """For each, an offer of greatest utility: the dearest such, and then the first."""
        few = len(self.rivals) <= _FEW or len(self.rivals) * len(buyers) <= _FEW**2
        if few or self._float_bounds is None or any(max(p) > LARGEST * p[-1] for p in buyers):
            return [self._exact_favourite(point, self.rivals) for point in buyers]
        return self._favourites_sifted_by_floats(buyers, self.rivals, self._float_bounds, _DEPTH)

    def _exact_favourite(self, point: Point, among: Sequence[int]) -> int:
        winner, most, unit = -1, 0, 1
        for k in among:
            utility = sum(map(mul, self._rows[k], point))
            if winner < 0 or utility * unit > most * self._scales[k]:
                winner, most, unit = k, utility, self._scales[k]
        return winner

    @cached_property
    def _float_bounds(self) -> Any:
        if self.prices[self.rivals[0]] > LARGEST:
            return None
        return _bounds([[a / self._scales[k] for a in self._rows[k]] for k in self.rivals])

    def _float_bounds_on_leads(self, among: list[int], centre: int) -> Any:
        scales = (self._scales[k] * self._scales[centre] for k in among)
        pairs = zip(among, scales, strict=True)
        return _bounds([[a / scale for a in self.lead(k, centre)] for k, scale in pairs])

    def _favourites_sifted_by_floats(
        self, buyers: Sequence[Point], among: list[int], bounds: Any, depth: int
    ) -> list[int]:
        import numpy as np

        below, above = bounds
        values = np.array([[a / point[-1] for a in point] for point in buyers])
        winners: list[int] = []
        crowds: dict[int, tuple[list[int], Any]] = {}
        step = max(_BLOCK // len(among), 1)
        for start in range(0, len(buyers), step):
            block = values[start : start + step]
            most = block @ above
            leaders = most.argmax(axis=1)
            kept = most >= (block * below[leaders]).sum(axis=1, keepdims=True) - UNDERFLOW
            winners += [among[k] for k in leaders.tolist()]
            for row in np.flatnonzero(kept.sum(axis=1) > 1).tolist():
                left = np.flatnonzero(kept[row])
                if depth and len(left) > _FEW:
                    members, union = crowds.setdefault(among[left[0]], ([], kept[row].copy()))
                    members.append(start + row)
                    union |= kept[row]
                else:
                    rest = [among[k] for k in left.tolist()]
                    winners[start + row] = self._exact_favourite(buyers[start + row], rest)
        for centre, (members, union) in crowds.items():
            rest, crowd = [among[k] for k in np.flatnonzero(union)], [buyers[i] for i in members]
            if len(crowd) > _FEW:
                found = self._favourites_sifted_by_floats(
                    crowd, rest, self._float_bounds_on_leads(rest, centre), depth - 1
                )
            else:
                found = [self._exact_favourite(point, rest) for point in crowd]
            for i, winner in zip(members, found, strict=True):
                winners[i] = winner
        return winners


def _bounds(rows: list[list[float]]) -> Any:
    """The rows less their margin, and as columns with it."""
    import numpy as np

    near = np.array(rows)
    room = np.abs(near) * margin(near.shape[1] - 1)
    return near - room, np.ascontiguousarray((near + room).T)
