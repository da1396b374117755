"""Building items that meet a premise, from items that nearly do.

Each change only lowers an item, so it stays within its bounds, and under whatever dominates it.
An item that already meets the premise is left as it is.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import floor, lcm

from exact_bupp.mechanisms.premises import PREMISES, dominates
from exact_bupp.model.distribution import Distribution


def with_tails(values: Iterable[Fraction | int], tails: Iterable[Fraction | int]) -> Distribution:
    """The item that reaches each value with a probability in proportion to its tail."""
    weights = (a - b for a, b in pairwise([*tails, 0]))
    return Distribution(zip(values, weights, strict=True), normalize=True)


@lru_cache(maxsize=4096)
def lowered(item: Distribution, ceiling: Distribution, support: int, most: int) -> Distribution:
    """The item, cut down until `ceiling` dominates it. Its denominator stays at most `most`."""
    if dominates(ceiling, item):
        return item
    totals = sum(item.weights), sum(ceiling.weights)
    total = lcm(*totals) if lcm(*totals) <= most else min(max(totals), most)
    values = sorted({*item.values, *ceiling.values})
    tails = [floor(min(item.survival(v), ceiling.survival(v)) * total) for v in values]
    result = with_tails(values, tails)
    while len(result.values) > support:
        result = _merged(result)
    return result


@lru_cache(maxsize=4096)
def shaped(item: Distribution, shape: str) -> Distribution:
    """The item, made `regular` or `mhr`. Any item of two values is both."""
    while not PREMISES[shape].holds(item):
        item = _spread(_hazardous(item) if shape == "mhr" else item, shape)
        if not PREMISES[shape].holds(item):  # there was no room above 0
            item = _merged(item)
    return item


def _merged(item: Distribution) -> Distribution:
    """With one value moved down to the next: the one whose move loses least."""
    values = list(item.values)
    k = min(range(1, len(values)), key=lambda k: (values[k] - values[k - 1]) * item.weights[k])
    values[k] = values[k - 1]
    return Distribution(zip(values, item.weights, strict=True), normalize=True)


def _hazardous(item: Distribution) -> Distribution:
    """With mass moved down, until f / S never falls."""
    weights, rate = [], Fraction(0)
    left = above = sum(item.weights)
    for weight in item.weights:
        above -= weight
        weights.append(left - min(above, floor(left * (1 - rate))))
        rate = Fraction(weights[-1], left or 1)
        left -= weights[-1]
    return Distribution(zip(item.values, weights, strict=True), normalize=True)


def _spread(item: Distribution, shape: str) -> Distribution:
    """From the top down, each value lowered until its virtual value is low enough."""
    values, weights = list(item.values), item.weights
    above, rent = weights[-1], Fraction(0)  # the rent is the value minus the virtual value
    for k in reversed(range(len(values) - 1)):
        odds = Fraction(above, weights[k])
        gap = rent / odds if shape == "mhr" else rent / (1 + odds)
        values[k] = min(values[k], Fraction(max(floor(values[k + 1] - gap), 0)))
        if values[k] == values[k + 1] > 0:
            values[k] -= 1
        above, rent = above + weights[k], (values[k + 1] - values[k]) * odds
    return Distribution(zip(values, weights, strict=True), normalize=True)
