"""Revenues with which the later literature compares a pricing. All are for independent items."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import prod
from typing import NamedTuple

from exact_bupp.arithmetic.numbers import ZERO, in_units, weighted_sum
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.vickrey import payments_by_level
from exact_bupp.model.choice import maxima
from exact_bupp.model.distribution import Distribution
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


class Sequential(NamedTuple):
    """Offers that are made one at a time, and their revenue."""

    revenue: Fraction
    order: tuple[int, ...]
    """The items' positions, from the first that is offered."""
    prices: tuple[Fraction, ...]
    """Their prices, in that order."""


def _queues(instance: Instance) -> list[list[tuple[int, Sequence[Fraction]]]]:
    """Lists of items, with the prices to try, whose last may be taken to be offered first.

    The copies of an item are one list. So are all the items that have one price worth asking,
    since fixed prices earn most in descending order.
    """
    copies: dict[Distribution, list[tuple[int, Sequence[Fraction]]]] = {}
    fixed: list[tuple[int, Sequence[Fraction]]] = []
    for i, item in reversed(list(enumerate(instance))):
        price = (ironing := iron(item)).inverse(0, round_up=True) or item.values[-1]
        if ironing._rank(price) == ironing.ironed_virtual_values[-1]:
            fixed.append((i, [price]))
        else:
            copies.setdefault(item, []).append((i, item.values))
    return [*copies.values(), *[sorted(fixed, key=lambda entry: entry[1][0])] * bool(fixed)]


def admit_sequential(instance: Instance) -> None:
    """Refuse an instance on which `sequential` would take too long."""
    queues = _queues(require(instance, Instance, "sequential"))
    steps = prod(len(queue) + 1 for queue in queues) * sum(len(queue[0][1]) for queue in queues)
    _require_small("sequential", instance, steps, "the different sets of items times their values")


def sequential(instance: Instance) -> Sequential:
    """The best order and prices, if the first item that is worth its price is sold (Lemma V11).

    A set of items is a number, with a digit for how many of each queue are left. Its revenue is
    kept as an integer, times the product of its items' denominators.
    """
    admit_sequential(instance)
    _, unit = in_units(value for item in set(instance) for value in item.values)

    @cache
    def offers(item: Distribution, prices: tuple[Fraction, ...]) -> list[tuple[int, int]]:
        shorts = (item._below[bisect_left(item.values, price)] for price in prices)
        pairs = zip(prices, shorts, strict=True)
        return [(int(p / (unit or 1)) * (item._below[-1] - short), short) for p, short in pairs]

    kinds, sets, items = [], 1, instance.items
    for queue in _queues(instance):
        rows = [(i, ps, items[i]._below[-1], offers(items[i], tuple(ps))) for i, ps in queue]
        kinds.append((sets, len(queue) + 1, rows))
        sets *= len(queue) + 1
    best, scale = [0] * sets, [1] * sets
    for chosen in range(1, sets):
        for place, base, rows in kinds:
            if left := chosen // place % base:
                _, _, total, terms = rows[left - 1]
                later, weight = best[chosen - place], scale[chosen - place]
                earned = max(paid * weight + short * later for paid, short in terms)
                best[chosen], scale[chosen] = max(best[chosen], earned), weight * total
    made, chosen = [], sets - 1
    while chosen:
        price, i, chosen = max(
            (price, -rows[left - 1][0], chosen - place)
            for place, base, rows in kinds
            if (left := chosen // place % base)
            for price, (paid, short) in zip(*rows[left - 1][1::2], strict=True)
            if paid * scale[chosen - place] + short * best[chosen - place] == best[chosen]
        )
        made.append((-i, price))
    order, prices = zip(*made, strict=True)
    return Sequential(unit * Fraction(best[-1], scale[-1]), order, prices)


def anonymous_reserve(instance: Instance) -> tuple[Fraction, Fraction]:
    """A best reserve that is common to all bidders of a second-price auction, and its revenue.

    The winner pays the reserve if only her value reaches it. So some highest value is best.
    """
    totals = [item._below[-1] for item in require(instance, Instance, "anonymous_reserve")]
    highest, second = Counter[Fraction](), Counter[Fraction]()
    for value, weight in maxima(instance.items):
        highest[value] += weight
    for value, weight in payments_by_level(instance, (ZERO,) * len(instance), totals):
        second[value] += weight
    reserve, best, above, alone = ZERO, ZERO, ZERO, 0
    for value in sorted({*highest, *second}, reverse=True):
        above, alone = above + value * second[value], alone + highest[value] - second[value]
        if highest[value] and (earned := above + value * alone) >= best:
            reserve, best = value, earned
    return reserve, best / prod(totals)
