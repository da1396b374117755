"""Classes of profiles, which differ only by exchanging identical items."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, product
from math import comb, factorial, prod
from typing import TypeAlias, TypeVar

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.errors import TooLarge
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import AnyInstance, require
from exact_bupp.model.profiles import Profiles, profiles

Copies: TypeAlias = tuple[tuple[int, ...], ...]
"""Disjoint groups of two or more items, each ascending, in the order of their first items."""

T = TypeVar("T", int, Fraction)


def copies_in(instance: AnyInstance) -> Copies:
    """The groups of identical items. Only independent discrete items have any."""
    groups = defaultdict(list)
    for i, item in enumerate(instance if isinstance(instance, Instance) else ()):
        groups[item].append(i)
    return tuple(tuple(group) for group in groups.values() if len(group) > 1)


def with_singles(copies: Copies, items: int) -> list[tuple[int, ...]]:
    """These groups, and one for each other item, in the order of their first items."""
    return sorted([*copies, *((i,) for i in set(range(items)).difference(*copies))])


def ascending(numbers: Iterable[T], copies: Copies) -> tuple[T, ...]:
    """The numbers, sorted within each group."""
    result = list(numbers)
    for group in copies:
        for i, number in zip(group, sorted(result[i] for i in group), strict=True):
            result[i] = number
    return tuple(result)


def arrangement_count(numbers: Iterable[T]) -> int:
    """In how many distinct orders they can be put."""
    counts = Counter(numbers)
    return factorial(counts.total()) // prod(map(factorial, counts.values()))


def arrangements(numbers: Sequence[T], copies: Copies) -> Iterator[tuple[T, ...]]:
    """Each distinct way to reorder the numbers within the groups."""
    placings: list[dict[int, T]] = [{}]
    for group in copies:
        for number, count in Counter(numbers[i] for i in group).items():
            placings = [
                placed | dict.fromkeys(places, number)
                for placed in placings
                for places in combinations([i for i in group if i not in placed], count)
            ]
    return (tuple(placed.get(i, x) for i, x in enumerate(numbers)) for placed in placings)


def classes(instance: AnyInstance, copies: Copies, limit: int, purpose: str) -> Profiles:
    """The profiles that ascend within each group, each with the weight of its whole class.

    The last group changes fastest. Without copies, these are all the profiles.
    """
    if not copies:
        return profiles(instance, limit, purpose)
    items = require(instance, Instance, purpose)
    groups, (rows, unit) = with_singles(copies, len(items)), items._whole_rows()
    count = prod(comb(len(rows[group[0]]) + len(group) - 1, len(group)) for group in groups)
    if count > limit:
        size = f"{count:,}" if count < 10**15 else f"about {rounded(Fraction(count), 2):g}"
        raise TooLarge(
            f"{purpose} lists the classes of profiles: there are {size},"
            f" and the limit on {len(items):,} items is {limit:,}"
        )
    multisets, masses = [], []
    for group in groups:
        row = rows[group[0]]
        weight = dict(zip(row, items.items[group[0]].weights, strict=True))
        multisets.append(own := list(combinations_with_replacement(row, len(group))))
        masses.append([arrangement_count(m) * prod(weight[v] for v in m) for m in own])
    order = [i for group in groups for i in group]
    places = sorted(range(len(order)), key=order.__getitem__)
    flat = ([v for multiset in chosen for v in multiset] for chosen in product(*multisets))
    values = [tuple(profile[place] for place in places) for profile in flat]
    return Profiles(values, list(map(prod, product(*masses))), unit)
