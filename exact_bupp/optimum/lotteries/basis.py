"""A sparse system in exact fractions, factored once and then updated row by row."""

import heapq
from collections import defaultdict
from typing import TypeAlias

from flint import fmpq

from exact_bupp.runtime.deadline import Deadline

Row: TypeAlias = dict[int, fmpq]

ZERO, ONE = fmpq(0), fmpq(1)


def dot(row: Row, z: list[fmpq]) -> fmpq:
    """A row times a vector."""
    return sum((entry * z[c] for c, entry in row.items() if z[c]), ZERO)


class Basis:
    """B, by Gaussian elimination that pivots on short rows and rare columns.

    A row that depends on the others is replaced by -z_j for a column j that has no pivot, and
    `replaced` maps its position to j. Without `size`, such a row is dropped instead, and only
    `express` may be used.
    """

    def __init__(self, rows: list[Row], deadline: Deadline, size: int = 0) -> None:
        self._count = len(rows)
        work = [dict(row) for row in rows]
        holders = defaultdict(set)
        for r, row in enumerate(work):
            for column in row:
                holders[column].add(r)
        self._steps: list[tuple[int, int, fmpq]] = []  # row -= factor * pivot row
        self._pivots: list[tuple[int, int, fmpq, Row]] = []
        self._updates: list[tuple[int, Row]] = []
        queue, done, empty = [(len(row), r) for r, row in enumerate(work)], set(), []
        heapq.heapify(queue)
        while queue:
            length, r = heapq.heappop(queue)
            if r in done or length != len(row := work[r]):
                continue
            deadline.check()
            done.add(r)
            if not row:
                empty.append(r)
                continue
            for column in row:
                holders[column].discard(r)
            column = min(row, key=lambda c: len(holders[c]))
            pivot = row.pop(column)
            self._pivots.append((r, column, pivot, row))
            for other in holders.pop(column):
                target = work[other]
                factor = target.pop(column) / pivot
                self._steps.append((other, r, factor))
                for c, entry in row.items():
                    if new := target.get(c, 0) - factor * entry:
                        target[c] = new
                        holders[c].add(other)
                    else:
                        del target[c]
                        holders[c].discard(other)
                heapq.heappush(queue, (len(target), other))
        free = set(range(size)) - {column for _, column, _, _ in self._pivots}
        self.replaced = dict(zip(empty, sorted(free), strict=bool(size)))
        dependent = set(empty)
        self._steps = [step for step in self._steps if step[0] not in dependent]
        self._pivots += [(r, column, fmpq(-1), {}) for r, column in self.replaced.items()]

    @property
    def age(self) -> int:
        """The number of rows exchanged since it was factored."""
        return len(self._updates)

    def solve(self, right: list[fmpq]) -> list[fmpq]:
        """The z with B z = right."""
        right = list(right)
        for k, weights in reversed(self._updates):
            rest = sum((w * right[r] for r, w in weights.items() if r != k and right[r]), ZERO)
            right[k] = (right[k] - rest) / weights[k]
        for target, source, factor in self._steps:
            if right[source]:
                right[target] -= factor * right[source]
        z = [ZERO] * len(right)
        for r, column, pivot, row in reversed(self._pivots):
            z[column] = (right[r] - dot(row, z)) / pivot
        return z

    def express(self, vector: Row) -> list[fmpq]:
        """The y with y B = vector."""
        left, y = dict(vector), [ZERO] * self._count
        for r, column, pivot, row in self._pivots:
            if left.get(column):
                y[r] = left[column] / pivot
                for c, entry in row.items():
                    left[c] = left.get(c, 0) - y[r] * entry
        for target, source, factor in reversed(self._steps):
            if y[target]:
                y[source] -= factor * y[target]
        for k, weights in self._updates:
            if share := y[k] / weights[k]:
                for r, w in weights.items():
                    y[r] -= w * share
            y[k] = share
        return y

    def exchange(self, position: int, weights: list[fmpq]) -> None:
        """Put in that position the row that `express` gave as `weights`."""
        self._updates.append((position, {r: w for r, w in enumerate(weights) if w}))
