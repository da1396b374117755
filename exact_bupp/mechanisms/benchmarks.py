"""Revenues with which the later literature compares a pricing. All are for independent items."""

from bisect import bisect_left
from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import prod

from exact_bupp.arithmetic.numbers import in_units, weighted_sum
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require

MAX_ITEMS = 1000
MAX_STEPS = 2_000_000


def _require_small(name: str, instance: Instance, steps: int, what: str) -> None:
    if len(instance) > MAX_ITEMS:
        raise InputError(f"{name} has a limit of {MAX_ITEMS:,} items, not {len(instance):,}")
    if steps > MAX_STEPS:
        raise InputError(f"{name} is too large here: the limit is {MAX_STEPS:,} for {what}")


def admit_duality(instance: Instance) -> None:
    """Refuse an instance on which `duality` would take too long."""
    values = {value for item in require(instance, Instance, "duality") for value in item.values}
    atoms = sum(len(item.values) for item in set(instance))
    steps = len(instance) * (len(values) + atoms)
    _require_small("duality", instance, steps, "the items times their values and ironed values")


def duality(instance: Instance) -> Fraction:
    """The bound of Cai, Devanur and Weinberg on every menu.

    It is the expected greatest of 0, the favourite item's ironed virtual value, and the other
    items' values. Lemma V10 gives the probability that this is below a level.
    """
    admit_duality(instance)
    slopes = [iron(item).ironed_virtual_values for item in instance]
    ranks = {x for item, row in zip(instance, slopes, strict=True) for x in (*item.values, *row)}
    total, terms = prod(item._below[-1] for item in instance), []
    for previous, level in pairwise([Fraction(0), *sorted(x for x in ranks if x > 0)]):
        none, one = 1, 0
        for item, row in zip(instance, slopes, strict=True):
            short = item._below[bisect_left(item.values, level)]
            hidden = item._below[bisect_left(row, level)] - short
            none, one = none * short, one * short + none * hidden
        terms.append((level - previous, total - none - one))
    return weighted_sum(terms) / total


def ex_ante(instance: Instance) -> Fraction:
    """The most that the items earn apart, if their probabilities of sale sum to at most 1.

    The hulls are concave, so the steepest pieces are taken first.
    """
    pieces = [
        piece
        for item in require(instance, Instance, "ex_ante")
        for piece in zip(iron(item).ironed_virtual_values, item.probabilities, strict=True)
    ]
    earned, left = Fraction(0), Fraction(1)
    for slope, mass in sorted(pieces, reverse=True):
        if slope <= 0 or left <= 0:
            break
        earned, left = earned + slope * min(mass, left), left - mass
    return earned


def admit_sequential(instance: Instance) -> None:
    """Refuse an instance on which `sequential` would take too long."""
    copies = Counter(require(instance, Instance, "sequential"))
    steps = prod(count + 1 for count in copies.values()) * sum(len(d.values) for d in copies)
    _require_small("sequential", instance, steps, "the different sets of items times their values")


def sequential(instance: Instance) -> Fraction:
    """The best order and prices, if the first item that is worth its price is sold (Lemma V11).

    A set of items is a number, with a digit for the copies of each different item. Its revenue is
    kept as an integer, times the product of its items' denominators.
    """
    admit_sequential(instance)
    copies = Counter(instance)
    wholes, unit = in_units(value for item in copies for value in item.values)
    prices = iter(wholes)
    kinds, sets = [], 1
    for item, count in copies.items():
        total = item._below[-1]
        offers = [(next(prices) * (total - short), short) for short in item._below[:-1]]
        kinds.append((sets, count + 1, total, offers))
        sets *= count + 1
    best, scale = [0] * sets, [1] * sets
    for chosen in range(1, sets):
        for place, base, total, offers in kinds:
            if chosen // place % base:
                later, weight = best[chosen - place], scale[chosen - place]
                earned = max(paid * weight + short * later for paid, short in offers)
                best[chosen], scale[chosen] = max(best[chosen], earned), weight * total
    return unit * Fraction(best[-1], scale[-1])
