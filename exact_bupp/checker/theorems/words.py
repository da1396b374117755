"""The words of which one attains a quantity (Lemma V35). None comes from the proof."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from string import ascii_lowercase
from typing import TypeAlias

from .candidates import Items, Word, form
from .cones import Form
from .inequalities import Term

Runs: TypeAlias = tuple[tuple[int, int], ...]
"""Each run (i, length) lists so many further values of i."""
Counts: TypeAlias = tuple[int, ...]
"""How many values of each are listed."""
Allowed: TypeAlias = Callable[[Counts, int, int], bool]


def spelled(word: Sequence[int]) -> str:
    """With a for 0, b for 1, and so on."""
    return "".join(ascii_lowercase[p] for p in word)


def sequences(
    sizes: Sequence[int], allowed: Allowed, ordered: bool, whole: bool = False
) -> Iterator[tuple[Runs, Counts]]:
    """Every sequence of runs that are each `allowed` after the counts before them.

    If `ordered`, i + 1 never begins before i. Unless `whole`, it ends when some i is used up.
    """

    def grow(runs: Runs, counts: Counts) -> Iterator[tuple[Runs, Counts]]:
        if runs:
            yield runs, counts
        if not whole and used_up(counts, sizes):
            return
        for i, count in enumerate(counts):
            for length in range(1, sizes[i] - count + 1):
                if allowed(counts, i, length) and not (ordered and i and not counts[i - 1]):
                    after = (*counts[:i], count + length, *counts[i + 1 :])
                    yield from grow((*runs, (i, length)), after)

    return grow((), (0,) * len(sizes))


def used_up(counts: Counts, sizes: Sequence[int]) -> bool:
    """Whether all the values of one are listed, so that nothing later can be the first to occur."""
    return any(count == size for count, size in zip(counts, sizes, strict=True))


def expanded(runs: Runs, blocks: Sequence[Sequence[int]]) -> Word:
    """The word in which each run (i, length) is made by every place of block i in turn."""
    return tuple(p for i, length in runs for p in blocks[i] for _ in range(length))


def blocks_of(keys: Sequence[object]) -> list[list[int]]:
    """The places, in blocks of neighbours whose keys are equal."""
    return [list(block) for _, block in groupby(range(len(keys)), keys.__getitem__)]


def partitions(places: Sequence[int], most: int, count: int) -> Iterator[Word]:
    """Each way to put these of `count` places in min(most, all) groups, numbered as they begin."""

    def grow(groups: dict[int, int], used: int) -> Iterator[Word]:
        if len(groups) == len(places):
            yield tuple(groups.get(p, 0) for p in range(count))
            return
        spare = len(places) - len(groups) > min(most, len(places)) - used
        for group in range(0 if spare else used, min(used + 1, most)):
            yield from grow(groups | {places[len(groups)]: group}, max(used, group + 1))

    return grow({}, 0)


def attaining(items: Items, term: Term, ordered: bool) -> Iterator[tuple[Word, Word]]:
    """The words and groups for a quantity that is not a rule's."""
    name, count, zeros = term.name, len(term.items), (0,) * len(term.items)
    by_place = name in ("few_prices", "optimal", "sequential")
    blocks = blocks_of(range(count) if by_place else term.items)
    sizes = [items.sizes[term.items[block[0]]] for block in blocks]

    def allowed(counts: Counts, i: int, length: int) -> bool:
        copy = by_place and i > 0 and term.items[i] == term.items[i - 1]
        if name == "single":
            return not any(counts[i:])
        if name == "sequential":
            return not counts[i] and not (copy and not counts[i - 1])
        if name == "myerson":
            return length == 1 or (counts[i] > 0 and len(blocks[i]) > 1)
        return length == 1 and not (copy and counts[i] == counts[i - 1])

    for runs, counts in sequences(sizes, allowed, ordered):
        word, ended = expanded(runs, blocks), used_up(counts, sizes)
        if name in ("few_prices", "optimal"):
            for groups in partitions(sorted(set(word)), term.parameter or count, count):
                yield word, groups
        elif ended or name == "single" or (name != "welfare" and all(counts)):
            yield word, zeros


def of_pricing(term: Term, counts: Counts) -> Iterator[Word]:
    """The orders of so many values of each place, in which equal places stay together."""
    blocks = blocks_of(list(zip(term.items, counts, strict=True)))
    sizes = tuple(counts[block[0]] for block in blocks)
    for runs, listed in sequences(sizes, lambda _, i, length: length == 1, False, whole=True):
        if listed == sizes:
            yield expanded(runs, blocks)


def order_limits(items: Items, term: Term, word: Word) -> list[Form]:
    """What the values meet if this word attains `myerson` or `welfare`."""
    levels, limits = [items.sizes[i] for i in term.items], []
    for p in word:
        levels[p] -= 1
        here = items.value(term.items[p], levels[p])
        for i, level in zip(term.items, levels, strict=True):
            if level == items.sizes[i] or (level and term.name == "welfare"):
                limits.append(form((1, here), (-1, items.value(i, level - 1))))
    return limits
