"""What a mixture may be made of in one case: candidates and conditions, ray by ray."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, reduce
from typing import NamedTuple

import numpy as np

from exact_bupp.theorems.candidates import Candidates
from exact_bupp.theorems.cases import Case, Chord, Condition, Likelier, NoSale, Steeper
from exact_bupp.theorems.cones import Cone, ascending
from exact_bupp.theorems.hazards import Array, Hazards
from exact_bupp.theorems.inequalities import RULES, Inequality, Quantity
from exact_bupp.theorems.words import Counts, best_words, rule_words

FREE = -1
"""The owner of a term whose weight is not limited."""


class Terms(NamedTuple):
    """Term c gains `prizes[c, r] @ tables[c]` on ray r, which is a polynomial in the hazards."""

    names: Sequence[str]
    tables: Array
    prizes: Array
    owner: int
    """The position of the quantity on the right whose candidates these are, or `FREE`."""


hazards_of = cache(Hazards)


@lru_cache(maxsize=512)
def _all_candidates(hazards: Hazards, quantity: Quantity, tried: tuple[Counts, ...]) -> Candidates:
    if quantity.name in RULES:
        return Candidates(hazards, quantity, list(rule_words(quantity, tried)))
    return Candidates(hazards, quantity, list(best_words(quantity, hazards.sizes, all_cases=False)))


class CaseTerms:
    """A case in numbers. Its coordinates are the values, and then the prices on the left."""

    def __init__(self, inequality: Inequality, case: Case) -> None:
        self.case, self._inequality = case, inequality
        self.hazards = hazards = hazards_of(case.sizes, inequality.copies)
        self.left = {k: Candidates(hazards, inequality.quantities[k], [w]) for k, w in case.words}
        unit = np.eye(
            hazards.values + sum(own.prices for own in self.left.values()), dtype=np.int64
        )
        limits = [
            unit[hazards.coordinate(*x)] - unit[hazards.coordinate(*y)] for x, y in case.order
        ]
        self._columns, start = {}, hazards.values
        for k, own in self.left.items():
            columns = [*range(hazards.values), *range(start, start := start + own.prices)]
            limits += list(own.limits[0] @ unit[columns])
            self._columns[k] = columns[own.first :]
        self.cone = reduce(
            Cone.cut, limits, ascending([*case.sizes, *[1] * (start - hazards.values)])
        )
        self._conditions = [(str(c), self._condition(c)) for c in case.conditions]

    def candidates(self, k: int) -> Candidates:
        """All those of the quantity at this position."""
        tried = dict(self.case.pricings).get(k, ())
        return _all_candidates(self.hazards, self._inequality.quantities[k], tried)

    def own(self, k: int, rays: Array) -> Terms:
        """What the case's word for a quantity on the left earns."""
        return Terms([""], self.left[k].tables, rays[None, :, self._columns[k]], FREE)

    def applying(self, k: int, rays: Array) -> Terms:
        """The candidates of a quantity that apply on all these rays, and so between them."""
        pool = self.candidates(k)
        prizes, applies = pool.at(rays[:, : self.hazards.values])
        kept = np.flatnonzero(applies.all(axis=1))
        names = [f"{k}:{pool.words[c].spelled(pool.quantity)}" for c in kept.tolist()]
        return Terms(names, pool.tables[kept], prizes[kept], k)

    def free(self, rays: Array) -> Iterator[Terms]:
        """What is at most 0 throughout the case, and so may be added with any weight."""
        if linear := [(name, table) for name, table in self._conditions if table.ndim == 2]:
            values = np.repeat(rays[None, :, : self.hazards.values], len(linear), axis=0)
            yield Terms(
                [name for name, _ in linear], -np.array([t for _, t in linear]), values, FREE
            )
        for name, table in self._conditions:
            if table.ndim == 1:  # on the hazards alone, so each ray has a weight of its own
                names = [f"{name}@{r}" for r in range(len(rays))]
                tables = np.repeat(-table[None, None], len(rays), axis=0)
                yield Terms(names, tables, np.eye(len(rays), dtype=np.int64)[:, :, None], FREE)

    def _condition(self, condition: Condition) -> Array:
        """A polynomial, or one for each value, that is at least 0."""
        hazards = self.hazards
        if isinstance(condition, NoSale):
            pairs = zip(condition.items, condition.counts, strict=True)
            unsold = hazards.chance([(i, (0, hazards.sizes[i] - count)) for i, count in pairs])
            excess: Array = 2 * unsold - hazards.chance([])
            return excess if condition.side == "after" else -excess
        if isinstance(condition, Likelier):
            first, second = (hazards.passes(i, 0, level) for i, level in condition)
            return hazards.from_corners(first - second)
        if isinstance(condition, Steeper):
            rises = [self._rise(*pair) for pair in (condition, condition[::-1])]
            return np.asarray(rises[0] - rises[1])
        what, i, level = condition
        here, above = (hazards.passes(i, a, a + 1) for a in (level, level + 1))
        if what == "rate":
            return hazards.from_corners(here - above)
        table, value = self._rise(None, None), hazards.coordinate(i, level)
        table[value : value + 3] = np.outer([-1, 1, 0], hazards.from_corners(here * (1 - above)))
        table[value : value + 3] -= np.outer([0, -1, 1], hazards.from_corners(above * (1 - here)))
        return table

    def _rise(self, chord: Chord | None, other: Chord | None) -> Array:
        """A chord's rise times the other's run, both given that the item reaches the chord."""
        hazards = self.hazards
        table = np.zeros((hazards.values, hazards.length), np.int64)
        if chord is not None:
            beyond = hazards.passes(*chord)
            run = 1 - (hazards.passes(*other) if other else 0 * beyond)
            table[hazards.coordinate(chord.item, chord.low)] = hazards.from_corners(np.asarray(run))
            if beyond.any():
                top = hazards.coordinate(chord.item, chord.high)
                table[top] = -hazards.from_corners(np.asarray(beyond * run))
        return table


def weighed(inequality: Inequality, owner: int) -> Fraction:
    """The weight that the candidates of a quantity on the right may have together."""
    return Fraction(1) if owner == FREE else -inequality.coefficients[owner]
