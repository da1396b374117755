"""The class of instances that a search may use."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise
from math import gcd

from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance


def has_monotone_hazard_rate(item: Distribution) -> bool:
    """Whether the hazard rate never falls, in both of its discrete senses.

    One is f / S at each value. The other allows for the gaps between values: v - phi(v) never
    rises. They agree on evenly spaced values, and an example that meets both convinces everyone.
    """
    rates = [f / item.survival(v) for v, f in zip(item.values, item.probabilities, strict=True)]
    rents = [v - phi for v, phi in zip(item.values, iron(item).virtual_values, strict=True)]
    return rates == sorted(rates) and rents == sorted(rents, reverse=True)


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
        few = len(instance) <= self.items and not (self.identical and len(kinds) > 1)
        return few and all(map(self.allows, kinds))

    def candidates(self) -> Iterator[Distribution]:
        """Each distribution within the numeric bounds, once, those with small numbers first."""
        for height in range(1, max(self.max_value, self.max_denominator) + 1):
            for top in range(min(height, self.max_value) + 1):
                least = 1 if top == height else height
                for total in range(least, min(height, self.max_denominator) + 1):
                    yield from self._with(top, total)

    def _with(self, top: int, total: int) -> Iterator[Distribution]:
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
        shape = ", virtual values that never fall" * self.regular + hazard * self.mhr
        items = f"1 to {self.items} {'identical ' * self.identical}items, each"
        return (
            f"{'1 item' if self.items == 1 else items} with at most {self.support} whole"
            f" value{'s' * (self.support > 1)} from 0 to {self.max_value:,} and probabilities with"
            f" a common denominator of at most {self.max_denominator:,}{shape}"
        )
