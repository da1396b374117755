"""What a word earns, and what it needs of the values and prices (Lemma V34)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from .cones import Form, Ray, at
from .inequalities import Term
from .polynomials import BASE, ONE, Polynomial, combination, minus, product, times

Word: TypeAlias = tuple[int, ...]
"""Places in a term's list of items. Each occurrence lists that item's next value, from the top."""
Revenue: TypeAlias = dict[int, Polynomial]
"""A linear form in the coordinates, whose coefficients are polynomials in the hazards."""

WITH_PRICES = "few_prices", "optimal", "single"
"""The quantities whose candidates have prices that are coordinates of their own."""


class Items:
    """Items with these numbers of values. A *level* counts an item's values from its least, 0."""

    def __init__(self, sizes: Sequence[int]) -> None:
        self.sizes = sizes
        *self.starts, self.values = [0, *accumulate(sizes)]

    def value(self, i: int, level: int) -> int:
        """Its coordinate."""
        return self.starts[i] + level

    def climbs(self, i: int, low: int, high: int) -> Polynomial:
        """The chance that item i reaches the level `high`, given that it reaches `low`."""
        if high == self.sizes[i]:
            return {}
        return {sum(BASE ** (self.starts[i] - i + level) for level in range(low, high)): 1}

    def reaches(self, i: int, level: int) -> Polynomial:
        """The chance that it has this level or a higher."""
        return self.climbs(i, 0, level)

    def misses(self, i: int, count: int) -> Polynomial:
        """The chance that it has none of its `count` highest values."""
        return minus(ONE, self.reaches(i, self.sizes[i] - count))


class Candidate(NamedTuple):
    """It earns `revenue` where each of its `limits` is at least 0. It has so many own `prices`."""

    revenue: Revenue
    limits: list[Form]
    prices: int


def form(*parts: tuple[int, int]) -> Form:
    """The sum of these multiples of coordinates."""
    return combination((factor, {k: 1}) for factor, k in parts)


def summed(parts: Iterable[tuple[int, int, Polynomial]]) -> Revenue:
    """The sum of each sign, times its coordinate, times its polynomial."""
    by_coordinate = defaultdict(list)
    for sign, k, polynomial in parts:
        if polynomial:
            by_coordinate[k].append((sign, polynomial))
    return {k: combination(multiples) for k, multiples in by_coordinate.items()}


def candidate(items: Items, term: Term, word: Word, groups: Word, first: int) -> Candidate:
    """Place p has the price `groups[p]`. The coordinates of own prices count from `first`."""
    levels, atoms = [items.sizes[i] for i in term.items], []
    for p in word:
        levels[p] -= 1
        atoms.append((p, levels[p]))

    def value(p: int, level: int) -> int:
        return items.value(term.items[p], level)

    def price(p: int) -> int:
        return first + groups[p] if term.name in WITH_PRICES else value(p, levels[p])

    def prefers(x: tuple[int, int], y: tuple[int, int]) -> Form:
        if term.name in ("welfare", "vickrey"):
            return form((1, value(*x)), (-1, value(*y)))
        return form((1, value(*x)), (-1, price(x[0])), (-1, value(*y)), (1, price(y[0])))

    misses, parts = [ONE] * len(levels), []
    for m, (p, level) in enumerate(atoms):
        i, others = term.items[p], product(misses[:p] + misses[p + 1 :])
        reached, passed = (times(items.reaches(i, a), others) for a in (level, level + 1))
        misses[p] = minus(ONE, items.reaches(i, level))
        if term.name == "myerson":
            parts += [(1, value(p, level), reached), (-1, value(p, level + 1), passed)]
        elif term.name == "vickrey":  # Lemma V31, from this value down to the next
            below = [product(misses)] + [
                product([minus(ONE, misses[q]), *misses[:q], *misses[q + 1 :]])
                for q in set(word[m + 1 :])
            ]
            pays = combination([(1, ONE), *((-1, chance) for chance in below)])
            parts += [
                (1, value(p, level), pays),
                *((-1, value(*x), pays) for x in atoms[m + 1 :][:1]),
            ]
        else:
            prize = value(p, level) if term.name == "welfare" else price(p)
            parts.append((1, prize, minus(reached, passed)))

    limits = []
    if term.name in WITH_PRICES:
        limits += [form((1, value(p, levels[p])), (-1, price(p))) for p in sorted(set(word))]
    if term.name not in ("myerson", "sequential", "single", "welfare"):
        limits += [prefers(x, y) for x, y in pairwise(atoms)]
    if term.name in ("few_prices", "optimal"):
        limits += [prefers(atoms[-1], (p, levels[p] - 1)) for p in sorted(set(word)) if levels[p]]
    own = 1 + max(groups[p] for p in word) if term.name in WITH_PRICES else 0
    return Candidate(summed(parts), limits, own)


def priced(candidate: Candidate, values: Ray) -> list[int] | None:
    """The values and then prices that meet the limits, if these rounds find any.

    They are the greatest such prices, though the proof needs only the test in the last line.
    """
    point = [*values, *[max(values)] * candidate.prices]
    for _ in range(candidate.prices):
        for limit in candidate.limits:
            for k, coefficient in limit.items():
                if k >= len(values) and coefficient < 0:
                    point[k] += min(at(limit, point), 0)
    return point if all(at(limit, point) >= 0 for limit in candidate.limits) else None
