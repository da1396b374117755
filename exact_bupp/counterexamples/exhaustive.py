"""Every instance of a finite class, decided exactly.

Instances that differ only in the order of their items, or in the scale of their values, count once,
but only where the goal provably cannot tell them apart.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import gcd

from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.history import History
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.deadline import Deadline


def members(space: Space, goal: Goal, deadline: Deadline) -> Iterator[Instance]:
    """The class, in order of each instance's most complicated item."""
    seen: list[Distribution] = []
    for newest in space.candidates():
        deadline.check()
        if not space.allows(newest):
            continue
        for size in range(1, space.items + 1):
            for items in _holding(newest, [] if space.identical else seen, size, goal.order_free):
                deadline.check()
                if not goal.scale_free or gcd(*(v.numerator for d in items for v in d.values)) <= 1:
                    yield Instance(items)
        if not space.identical and space.items > 1:
            seen.append(newest)


def _holding(
    newest: Distribution, seen: list[Distribution], size: int, order_free: bool
) -> Iterator[tuple[Distribution, ...]]:
    """The tuples over `seen` and `newest` that use `newest`."""
    if order_free:
        for rest in combinations_with_replacement([*seen, newest], size - 1):
            yield (*rest, newest)
        return
    for first in range(size):
        yield from product(*[seen] * first, [newest], *[[*seen, newest]] * (size - first - 1))


def cover(space: Space, history: History) -> bool:
    """Judge members until one refutes or the budget ends. Returns whether all were met."""
    for instance in members(space, history.goal, history.deadline):
        if history.refuted or not history.left(1):
            return False
        history.judge(instance)
        history.count(1)
    return True
