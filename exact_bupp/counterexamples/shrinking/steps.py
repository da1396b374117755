"""Making an instance small and readable while it keeps some property."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import ceil, isqrt
from typing import TypeVar

from exact_bupp.counterexamples.shaping import with_tails
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline

T = TypeVar("T")

_LADDER = (1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 16, 20, 30, 50, 99, 300, 999, 10**4, 10**5, 10**6)


def size(instance: Instance) -> tuple[int, ...]:
    """Items, then values, then the greatest number written, then all of them."""
    numbers = [x for item in instance for x in (*item.values, *item.probabilities)]
    heights = [max(x.numerator, x.denominator) for x in numbers]
    written = sum(x.numerator + x.denominator for x in numbers)
    return len(instance), len(numbers), max(heights), written


def shrink(
    instance: Instance,
    keeps: Callable[[Instance], bool],
    attempts: int = 4000,
    deadline: Deadline | None = None,
    repair: Callable[[Instance], Instance] = lambda instance: instance,
) -> Instance:
    """A smaller instance for which `keeps` is still true. It stops at a local minimum.

    `repair` restores what a step broke, such as one item's dominance over another.
    """
    tried = {instance}
    while True:
        bar = size(instance)
        for candidate in map(repair, _simpler_instances(instance)):
            if deadline is not None:
                deadline.check()
            if len(tried) > attempts:
                return instance
            if candidate not in tried and size(candidate) < bar:
                tried.add(candidate)
                if keeps(candidate):
                    instance = candidate
                    break
        else:
            return instance


def roundings(instance: Instance) -> Iterator[Instance]:
    """The instance with whole values and small denominators, coarsest first."""
    positive = [value for item in instance for value in item.values if value] or [Fraction(1)]
    for height in _LADDER:
        top = height / max(positive)
        for scale in dict.fromkeys([top, max(round(top * min(positive)), 1) / min(positive), 1]):
            yield Instance(
                _with_values(nearest_masses(item, height), lambda v, s=scale: round(v * s))  # type: ignore[misc]
                for item in instance
            )


@lru_cache(maxsize=4096)
def nearest_masses(item: Distribution, most: int) -> Distribution:
    """The item with the common denominator, at most `most`, that best keeps its tails' ratios."""
    if sum(item.weights) <= most:
        return item
    tails = [float(item.survival(value)) for value in item.values[1:]]
    totals = range(1, most + 1) if most < 100 else [most]

    def error(total: int) -> float:
        return max(abs(round(t * total) / total - t) / (min(t, 1 - t) + 1e-300) for t in tails)

    return _with_denominator(item, min(totals, key=error))


def _with_denominator(item: Distribution, total: int) -> Distribution:
    return with_tails(item.values, (round(item.survival(value) * total) for value in item.values))


def _with_values(item: Distribution, change: Callable[[Fraction], Fraction | int]) -> Distribution:
    return Distribution(zip(map(change, item.values), item.weights, strict=True), normalize=True)


def _simpler_instances(instance: Instance) -> Iterator[Instance]:
    items = instance.items
    yield from map(Instance, _without_a_run(items))
    yield from _edited(items, _fewer_values)
    yield from roundings(instance)
    yield from _edited(items, lambda _: dict.fromkeys(items))
    yield from _edited(items, _smaller_numbers)
    for old in sorted({value for item in items for value in item.values}, reverse=True):
        for new in _simpler_values(old):
            yield Instance(_with_values(item, _replacing(old, new)) for item in items)


def _without_a_run(things: tuple[T, ...]) -> Iterator[tuple[T, ...]]:
    """With a half left out, then a quarter, and so on down to one."""
    length = len(things)
    while length := length // 2:
        for start in range(0, len(things), length):
            yield things[:start] + things[start + length :]


def _edited(
    items: tuple[Distribution, ...], edits: Callable[[Distribution], Iterable[Distribution]]
) -> Iterator[Instance]:
    """Each edit of an item, to all its copies at once and then to it alone."""
    for i, old in enumerate(items):
        for new in edits(old):
            yield Instance(new if item == old else item for item in items)
            yield Instance((*items[:i], new, *items[i + 1 :]))


def _replacing(old: Fraction, new: Fraction | int) -> Callable[[Fraction], Fraction | int]:
    return lambda value: new if value == old else value


def _fewer_values(item: Distribution) -> Iterator[Distribution]:
    for pairs in _without_a_run(tuple(zip(item.values, item.weights, strict=True))):
        yield Distribution(pairs, normalize=True)
    for a, b in pairwise(item.values):
        yield _with_values(item, _replacing(a, b))
        yield _with_values(item, _replacing(b, a))


def _simpler_values(value: Fraction) -> Iterable[int]:
    whole = int(value)
    shares = isqrt(whole), whole // 8, whole // 2, whole * 3 // 4
    return dict.fromkeys([0, 1, 2, *shares, max(whole - 1, 0), whole, whole + 1])


def _smaller_numbers(item: Distribution) -> Iterator[Distribution]:
    total = sum(item.weights)
    for smaller in dict.fromkeys([*_LADDER, total // 2, total * 3 // 4, total - 2, total - 1]):
        if 0 < smaller < total:
            yield _with_denominator(item, smaller)
    for k, old in enumerate(item.values):
        next_above = [int(item.values[k - 1]) + 1] if k else []
        for new in dict.fromkeys([*next_above, *_simpler_values(old)]):
            moved = _with_values(item, _replacing(old, new))
            yield moved
            tail = item.survival(old)
            if k and 0 < new < old and tail * old < new * item.survival(item.values[k - 1]):
                # Keep the revenue at this value, on which a counterexample often turns.
                tails = [item.survival(v) * (old / new if v == old else 1) for v in item.values]
                kept = with_tails(map(_replacing(old, new), item.values), tails)
                yield nearest_masses(kept, ceil(total * new / old))
                yield nearest_masses(kept, total)
