"""Every vertex: each pricing that a spanning tree of indifferences ties to buying nothing.

An edge says p_i = v, or p_i - p_j = v - v', for values v of item i and v' of item j. Take an
optimum in the root box whose prices have the greatest sum. Items that no path ties to buying
nothing could all be raised a little without changing any choice, so there are none: that optimum
is a vertex. Vertices are built layer by layer, each item in the first layer that ties it, which
gives each exactly once and needs no memory of those already seen.
"""

from collections.abc import Iterator
from itertools import product

from exact_bupp.optimum.grid import Grid, Point
from exact_bupp.runtime.deadline import Deadline


def vertices(grid: Grid, deadline: Deadline) -> Iterator[Point]:
    """The vertices inside the root box."""
    low, high = grid.root
    prices = list(low)

    def extend(utilities: set[int], passed: set[int], waiting: list[int]) -> Iterator[Point]:
        """Tie some waiting items at the utilities that the latest layer has brought."""
        options: list[list[int | None]] = []
        for i in waiting:
            deadline.check()
            fresh = {v - u for v in grid.values[i] for u in utilities if low[i] <= v - u <= high[i]}
            now = [p for p in fresh if passed.isdisjoint(v - p for v in grid.values[i])]
            options.append([*sorted(now), None] if low[i] < high[i] else [low[i]])
        for layer in product(*options):
            deadline.check()
            brought: set[int] = set()
            later = []
            for i, price in zip(waiting, layer, strict=True):
                if price is None:
                    later.append(i)
                else:
                    prices[i] = price
                    brought.update(value - price for value in grid.values[i])
            if not later:
                yield tuple(prices)
            elif brought := brought - passed - utilities:
                yield from extend(brought, passed | utilities, later)

    return extend({0}, set(), list(range(len(low))))
