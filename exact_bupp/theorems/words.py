"""Words: orders in which the items' values are served, each item's from its highest down.

Whoever has the first listed value that occurs gets the good. The best pricing, Myerson's auction
and the other mechanisms all act so, and differ in what she then pays.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from exact_bupp.theorems.inequalities import Quantity

Counts: TypeAlias = tuple[int, ...]
"""For each place in a quantity's list of items, how many of its highest values are listed."""
Run: TypeAlias = tuple[int, int]
"""An item, and a number of its values that are listed together."""
Lengths: TypeAlias = Callable[[Counts, int], range]
"""The lengths that an item's next run may have, after so many values of each are listed."""

PRICINGS = "optimal", "few_prices"


class Word(NamedTuple):
    """A place for each listed value. Places with the same group share a price that is free."""

    places: tuple[int, ...]
    groups: tuple[int, ...] = ()

    def spelled(self, quantity: Quantity) -> str:
        """As a certificate has it."""
        return letters(self.places) + f"/{letters(self.groups)}" * (quantity.name == "few_prices")

    def atoms(self, sizes: Sequence[int]) -> list[tuple[int, int]]:
        """The place and the level of each listed value. Level 0 is an item's least value."""
        return [
            (place, sizes[place] - self.places[: k + 1].count(place))
            for k, place in enumerate(self.places)
        ]


def letters(numbers: Sequence[int]) -> str:
    """a for 0, b for 1, and so on."""
    return bytes(97 + number for number in numbers).decode()


def run_sequences(
    sizes: Sequence[int], lengths: Lengths, *, in_order: bool = False, to_the_end: bool = False
) -> Iterator[tuple[tuple[Run, ...], Counts]]:
    """Each sequence of runs, with its counts.

    With `in_order` the items begin in their own order. Nothing can win after an item's least value,
    so a sequence ends there, unless it goes on `to_the_end`.
    """
    waiting: list[tuple[tuple[Run, ...], Counts]] = [((), (0,) * len(sizes))]
    while waiting:
        runs, counts = waiting.pop()
        if runs:
            yield runs, counts
        if to_the_end or all(map(int.__lt__, counts, sizes)):
            begun = sum(map(bool, counts)) + 1 if in_order else len(sizes)
            waiting += reversed(
                [
                    ((*runs, (i, length)), (*counts[:i], count + length, *counts[i + 1 :]))
                    for i, count in enumerate(counts[:begun])
                    for length in lengths(counts, i)
                    if count + length <= sizes[i]
                ]
            )


def alike(keys: Sequence[object]) -> list[list[int]]:
    """The places, in blocks of equal neighbours."""
    return [[place for place, _ in block] for _, block in groupby(enumerate(keys), lambda x: x[1])]


def by_blocks(runs: Sequence[Run], blocks: Sequence[Sequence[int]]) -> tuple[int, ...]:
    """The places of a word in which all the places of a block make each of its runs, in turn."""
    return tuple(place for i, length in runs for place in blocks[i] for place in [place] * length)


def _groupings(listed: list[int], prices: int, places: int) -> Iterator[tuple[int, ...]]:
    """The ways to give the listed places exactly so many prices, or one each if they are fewer."""
    prices, found = min(prices, len(listed)), list[tuple[int, ...]]([()])
    for left in reversed(range(len(listed))):
        found = [
            (*groups, group)
            for groups in found
            for group in range(min(len(set(groups)) + 1, prices))
            if len({*groups, group}) + left >= prices
        ]
    for groups in found:
        group_of = dict(zip(listed, groups, strict=True))
        yield tuple(group_of.get(place, 0) for place in range(places))


def best_words(
    quantity: Quantity, sizes: Sequence[int], *, in_order: bool = False, all_cases: bool = True
) -> Iterator[Word]:
    """On each instance one of these earns the quantity, which is not a rule's.

    Without `all_cases`, the copies in `sequential` get falling prices, which the checker does not
    take for granted.
    """
    name, items = quantity.name, quantity.items
    apart = name in (*PRICINGS, "sequential")
    blocks = alike(range(len(items)) if apart else items)
    tops = [sizes[items[block[0]]] for block in blocks]
    follows = [apart and i > 0 and items[i - 1] == items[i] for i in range(len(blocks))]

    def lengths(counts: Counts, i: int) -> range:
        least, most = 1, 1
        if name == "single":
            most = 0 if any(counts[i:]) else tops[i]
        elif name == "sequential":
            most = 0 if counts[i] or (follows[i] and not counts[i - 1]) else tops[i]
            least = max(counts[i - 1], 1) if follows[i] and not all_cases else 1
        elif name == "myerson" and counts[i] and len(blocks[i]) > 1:  # an ironed interval
            most = tops[i]
        elif follows[i] and counts[i] == counts[i - 1]:  # the cheaper copy comes first
            most = 0
        return range(least, most + 1)

    for runs, counts in run_sequences(tops, lengths, in_order=in_order):
        places = by_blocks(runs, blocks)
        if name in PRICINGS:
            prices = quantity.parameter or len(items)
            for groups in _groupings(sorted(set(places)), prices, len(items)):
                yield Word(places, groups)
        elif name == "single":
            yield Word(places, (0,) * len(items))
        elif any(map(int.__eq__, counts, tops)) or (name != "welfare" and min(counts)):
            yield Word(places)


def rule_words(quantity: Quantity, pricings: Sequence[Counts]) -> Iterator[Word]:
    """Each order of the values that can afford one of a rule's pricings."""
    for counts in pricings:
        blocks = alike(list(zip(quantity.items, counts, strict=True)))
        tops = tuple(counts[block[0]] for block in blocks)
        for runs, listed in run_sequences(tops, lambda *_: range(1, 2), to_the_end=True):
            if listed == tops:
                yield Word(by_blocks(runs, blocks))
