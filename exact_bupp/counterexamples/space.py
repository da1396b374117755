"""The class of instances that a search may use."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from math import gcd

from exact_bupp.claims.terms import Term
from exact_bupp.counterexamples.shaping import lowered, shaped
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.premises import has_monotone_hazard_rate
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance


@dataclass(frozen=True)
class Space:
    """At most `items` items of at most `support` whole values, with one denominator for each."""

    items: int
    support: int
    identical: bool
    regular: bool
    mhr: bool
    max_value: int
    max_denominator: int
    least: int = 1
    """The fewest items, which is the last that the goal names."""
    premises: tuple[Term, ...] = ()
    """What every counterexample meets. The engines build these in, and the goal tests them."""

    def allows(self, item: Distribution) -> bool:
        """Whether an item may appear."""
        return (
            len(item.values) <= self.support
            and item.values[-1] <= self.max_value
            and all(value.denominator == 1 for value in item.values)
            and sum(item.weights) <= self.max_denominator
            and (not self.regular or iron(item).regular)
            and (not self.mhr or has_monotone_hazard_rate(item))
        )

    def __contains__(self, instance: Instance) -> bool:
        kinds = set(instance)
        few = self.least <= len(instance) <= self.items and not (self.identical and len(kinds) > 1)
        return few and all(map(self.allows, kinds))

    def conform(self, instance: Instance) -> Instance:
        """An instance near this one whose items have the shapes and meet the premises."""
        shapes = ["regular"] * self.regular + ["mhr"] * self.mhr
        if not (shapes or self.premises) or len(instance) < self.least:
            return instance
        items: list[Distribution] = list(instance.items)
        wanted = [Term(shape, (i + 1,), None) for i in range(len(items)) for shape in shapes]
        for _round in range(len(self.premises) + 2):  # one change may undo another
            before = list(items)
            for name, numbers, _ in (*wanted, *self.premises):
                first, last = items[numbers[0] - 1], items[numbers[-1] - 1]
                items[numbers[-1] - 1] = new = (
                    lowered(last, first, self.support, self.max_denominator)
                    if name == "dominates"
                    else shaped(last, name)
                )
                if self.identical:
                    items = [new] * len(items)
            if items == before:
                break
        return instance if tuple(items) == instance.items else Instance(items)

    def candidates(self) -> Iterator[Distribution]:
        """Each distribution within the numeric bounds, once, those with small numbers first."""
        for height in range(1, max(self.max_value, self.max_denominator) + 1):
            for top in range(min(height, self.max_value) + 1):
                least = 1 if top == height else height
                for total in range(least, min(height, self.max_denominator) + 1):
                    yield from self._items_with(top, total)

    def _items_with(self, top: int, total: int) -> Iterator[Distribution]:
        for lower in range(min(self.support, top + 1, total)):
            for cuts in combinations(range(1, total), lower):
                weights = [Fraction(b - a, total) for a, b in pairwise((0, *cuts, total))]
                if gcd(total, *cuts) == 1:
                    for values in combinations(range(top), lower):
                        yield Distribution(zip((*values, top), weights, strict=True))

    def __str__(self) -> str:
        hazard = (
            ", and a monotone hazard rate in both discrete senses: f / S never falls, and the"
            " value minus the virtual value never rises"
        )
        regular = ", virtual values that never fall (regular in the discrete sense)"
        shape = regular * self.regular + hazard * self.mhr
        count = self.items if self.least == self.items else f"{self.least} to {self.items}"
        given = ", ".join(map(str, self.premises))
        items = f"{count} {'identical ' * self.identical}items, each"
        return (
            f"{'1 item' if self.items == 1 else items} with at most {self.support} whole"
            f" value{'s' * (self.support > 1)} from 0 to {self.max_value:,} and probabilities with"
            f" a common denominator of at most {self.max_denominator:,}{shape}"
            + f", built to meet {given}"
            * bool(given)
        )
