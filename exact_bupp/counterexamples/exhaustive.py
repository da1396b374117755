"""Every instance of a finite class, decided exactly.

Instances that differ only in the order of their items, or in the scale of their values, count once,
but only where the goal provably cannot tell them apart.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, islice
from math import gcd
from typing import TypeAlias

from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.space import Space
from exact_bupp.mechanisms.premises import PREMISES
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline

Items: TypeAlias = tuple[Distribution, ...]


def members(space: Space, goal: Goal, deadline: Deadline) -> Iterator[Instance]:
    """The class, in order of each instance's most complicated item."""
    seen: list[Distribution] = []
    holds = lru_cache(2**16)(lambda name, *items: PREMISES[name].holds(*items))

    def meets(items: Items) -> bool:
        """Whether the last item meets the premises about it and those before it."""
        deadline.check()
        due = (premise for premise in space.premises if max(premise.arguments) == len(items))
        return all(holds(p.name, *(items[i - 1] for i in p.arguments)) for p in due)

    for newest in space.candidates():
        deadline.check()
        if not space.allows(newest):
            continue
        for size in range(space.least, space.items + 1):
            for items in _holding(newest, seen, size, goal.order_free, meets):
                deadline.check()
                if not goal.scale_free or gcd(*(v.numerator for d in items for v in d.values)) <= 1:
                    yield Instance(items)
        if not space.identical and space.items > 1:
            seen.append(newest)


def _holding(
    newest: Distribution,
    seen: list[Distribution],
    size: int,
    order_free: bool,
    meets: Callable[[Items], bool],
) -> Iterator[Items]:
    """The tuples over `seen` and `newest` that use `newest`."""
    if order_free:
        for rest in combinations_with_replacement([*seen, newest], size - 1):
            yield (*rest, newest)
        return
    for first in range(size):
        choices = [*[seen] * first, [newest], *[[*seen, newest]] * (size - first - 1)]
        yield from _extended((), choices, meets)


def _extended(
    items: Items, choices: list[list[Distribution]], meets: Callable[[Items], bool]
) -> Iterator[Items]:
    """The product of the choices. A start that fails a premise is not pursued."""
    if len(items) == len(choices):
        yield items
        return
    for item in choices[len(items)]:
        if meets((*items, item)):
            yield from _extended((*items, item), choices, meets)


def cover(space: Space, board: Scoreboard, most: int | None = None) -> bool:
    """Judge members until one refutes or the budget ends. Returns whether all, or `most`, were."""
    for instance in islice(members(space, board.goal, board.deadline), most):
        if board.refuted or not board.left(1):
            return False
        board.judge(instance)
        board.count(1)
    return True
