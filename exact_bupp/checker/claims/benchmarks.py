"""The premises and the later benchmarks of a claim, for independent items (Lemmas V10 to V12)."""

from collections import Counter
from fractions import Fraction
from itertools import accumulate, pairwise, product
from math import prod
from operator import mul
from typing import Any

from ..core.cost import afford
from ..core.market import Market
from ..core.pricing import prove_ceiling, prove_revenue
from ..core.reading import Item, fields, filled, number, require
from ..work import afford_work
from .quantities import afford_ironing, ironed


def tails(item: Item) -> list[Fraction]:
    """Pr[v >= each value]."""
    found = [Fraction(1)]
    for _, mass in item[:-1]:
        found.append(found[-1] - mass)
    return found


def dominates(first: Item, second: Item) -> bool:
    """No price is reached more often by the second."""
    changes = Counter[Fraction]()
    for sign, item in ((1, first), (-1, second)):
        changes.update({value: sign * mass for value, mass in item})
    lead = 0
    return all((lead := lead + changes[value]) >= 0 for value in sorted(changes, reverse=True))


def rents(item: Item) -> list[Fraction]:
    """Each value minus its virtual value."""
    steps = zip(pairwise(item), tails(item)[1:], strict=True)
    return [*((b - a) * above / mass for ((a, mass), (b, _)), above in steps), Fraction(0)]


def regular(item: Item) -> bool:
    """The virtual values never fall."""
    virtual = [value - rent for (value, _), rent in zip(item, rents(item), strict=True)]
    return virtual == sorted(virtual)


def mhr(item: Item) -> bool:
    """f / S never falls, and the rent never rises."""
    rates = [mass / tail for (_, mass), tail in zip(item, tails(item), strict=True)]
    return rates == sorted(rates) and rents(item) == sorted(rents(item), reverse=True)


def duality(market: Market) -> Fraction:
    """Lemma V10: pass each value and each ironed value, from the lowest up."""
    afford_ironing(market)
    events = []  # (level, whether it is a value, item, weight)
    for i, (item, whole) in enumerate(zip(market.items, market.masses, strict=True)):
        for (value, mass), slope in zip(item, ironed(item), strict=True):
            events += [(value, True, i, int(mass * whole)), (slope, False, i, int(mass * whole))]
    afford_work("duality", len({event[0] for event in events}) * len(market.items), "steps")
    values, slopes = [0] * len(market.items), [0] * len(market.items)  # the weights passed
    total = reached = Fraction(0)
    for level, is_value, i, weight in sorted(events):
        if level > reached:
            none, one = 1, 0
            for low, ironed_low in zip(values, slopes, strict=True):
                none, one = none * low, one * low + none * (ironed_low - low)
            total, reached = total + (level - reached) * (market.mass - none - one), level
        (values if is_value else slopes)[i] += weight
    return total / market.mass


def ex_ante(market: Market) -> Fraction:
    """The integral over t > 0 of the expected number of ironed values that reach t, capped at 1."""
    afford_ironing(market)
    masses: dict[Fraction, Fraction] = {Fraction(0): Fraction(0)}
    for item in market.items:
        for (_, mass), slope in zip(item, ironed(item), strict=True):
            masses[slope] = masses.get(slope, 0) + mass
    total = count = Fraction(0)
    for level, below in pairwise(sorted((t for t in masses if t >= 0), reverse=True)):
        count = min(count + masses[level], Fraction(1))
        total += (level - below) * count
    return total


def sequential(market: Market) -> Fraction:
    """Lemma V11, for each number of items left in each queue. Revenues are times their mass."""
    kinds, tops = [], []  # a queue's last item is the first to be offered
    for group in market.identical:
        atoms, whole = market.atoms[group[0]], market.masses[group[0]]
        earned = list(map(mul, (v for v, _ in atoms), accumulate(w for _, w in atoms)))
        if earned[0] == max(earned):
            tops += [(atoms[:1], whole)] * len(group)
        else:
            kinds.append([(atoms, whole)] * len(group))
    kinds += [sorted(tops)] * bool(tops)
    ranges = [range(len(queue) + 1) for queue in kinds]
    count, bits = prod(map(len, ranges)), market.mass.bit_length() + market.bits
    afford_work("sequential", count * sum(len(queue[0][0]) for queue in kinds), "steps")
    afford(
        "the table of sequential", count, bits + market.mass.bit_length(), each=250 + 8 * len(kinds)
    )
    best: dict[tuple[int, ...], tuple[int, int]] = {}
    for left in product(*ranges):
        revenue, mass = 0, 1
        for k, queue in enumerate(kinds):
            if left[k]:
                atoms, whole = queue[left[k] - 1]
                later, rest = best[(*left[:k], left[k] - 1, *left[k + 1 :])]
                sold, mass = 0, rest * whole
                for price, weight in atoms:
                    sold += weight
                    revenue = max(revenue, sold * price * rest + (whole - sold) * later)
        best[left] = revenue, mass
    return market.unit * revenue / mass


def greatest(items: list[Item]) -> Item:
    """The distribution of the greatest of their values."""
    atoms: dict[Fraction, Fraction] = {}
    below, reached = [Fraction(0)] * len(items), Fraction(0)
    for value, i, mass in sorted((v, i, f) for i, item in enumerate(items) for v, f in item):
        below[i] += mass
        now = Fraction(prod(below))
        atoms[value], reached = atoms.get(value, 0) + now - reached, now
    return tuple((value, mass) for value, mass in atoms.items() if mass)


def splits(kinds: list[int], count: int) -> set[tuple[tuple[int, ...], ...]]:
    """Each way to put the items in so many groups that are not empty, sorted, by kind of item."""
    found: set[tuple[tuple[int, ...], ...]] = {((),) * count}
    for placed, kind in enumerate(sorted(kinds), 1):
        earlier, found = found, set()
        for groups in earlier:
            for k in map(groups.index, set(groups)):  # equal groups give the same split
                new = tuple(sorted((*groups[:k], (*groups[k], kind), *groups[k + 1 :])))
                if new.count(()) <= len(kinds) - placed:
                    found.add(new)
            afford_work("few_prices", len(found), "groupings")
    return found


def prove_few_prices(
    market: Market, most: int, stated: object, proof: Any, workers: int
) -> Fraction:
    """Lemma V12: some such prices earn the revenue, and no grouping's optimum is greater."""
    prices, entries = fields(proof, "the proof of few_prices", "prices", "groupings")
    earned, size = prove_revenue(market, prices, stated), len(market.items)
    used = {number(price, "a price") for price in prices if price is not None}
    require(len(used) <= most, "few_prices: there are too many different prices")
    afford_work("few_prices", size**3, "steps")
    afford("the merged items", 2 * market.count, market.mass.bit_length(), each=200)
    kinds = [market.items.index(item) for item in market.items]
    missing = splits(kinds, min(most, size))
    for entry in filled(entries, "groupings"):
        groups, steps = fields(entry, "a grouping", "groups", "proof")
        members = [i for group in filled(groups, "groups") for i in filled(group, "a group")]
        require(
            all(type(i) is int for i in members) and sorted(members) == list(range(size)),
            "few_prices: the groups must hold each item once",
        )
        split = tuple(sorted(tuple(sorted(kinds[i] for i in group)) for group in groups))
        require(split in missing, "few_prices: a grouping is repeated, or has the wrong size")
        missing.remove(split)
        merged = Market(
            [greatest([market.items[i] for i in group]) for group in groups], "the merged"
        )
        prove_ceiling(merged, earned, steps, workers)
    require(not missing, "few_prices: a grouping is left out")
    return earned
