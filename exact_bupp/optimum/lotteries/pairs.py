"""Which incentive rows are worth having, judged in floats. The choice affects only the time.

A pair (a, s) stands for the row that keeps type a from the entry of type s.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_bupp.runtime.deadline import Deadline

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Pair: TypeAlias = tuple[int, int]

_BLOCK = 2**17
_NARROWNESS = 4, 30
_TEMPTERS = 3


class Pairs:
    """Each array has a row for each type. The distance between two is that of their `places`."""

    def __init__(
        self, values: Floats, offered: NDArray[np.bool_], places: Floats, deadline: Deadline
    ) -> None:
        self.values, self._offered, self._places, self._deadline = values, offered, places, deadline

    def _index_blocks(self, count: int) -> Iterator[Ints]:
        step = max(_BLOCK // len(self.values), 1)
        for start in range(0, count, step):
            self._deadline.check()
            yield np.arange(start, min(start + step, count))

    def neighbours(self) -> Iterator[Pair]:
        """For each type, those next to it in rank, and next above it along the diagonal.

        Raising all values alike changes no preference between sure sales, so rows in that
        direction bind most often.
        """
        n = self.values.shape[1]
        ranks = np.array([np.unique(v, return_inverse=True)[1] for v in self._places.T], np.float32)
        level = self._places.mean(axis=1).astype(np.float32)
        aside = np.ascontiguousarray(self._places.T - level, np.float32)
        count = min(2 * n + 1, len(level))
        for own in self._index_blocks(len(level)):
            steps = [rank - rank[own, None] for rank in ranks]
            apart = sum(map(np.abs, steps), np.float32(0))
            found = [*np.argpartition(apart, count - 1, axis=1)[:, :count].T]
            rise = level - level[own, None]
            rise = np.where(rise > 0, rise, np.float32(np.inf))
            astray = sum((np.abs(side - side[own, None]) for side in aside), np.float32(0))
            distances = [rise + narrowness * astray for narrowness in _NARROWNESS]
            distances.append(sum((np.abs(step - 1) for step in steps), np.float32(0)))
            found += [np.where(d.min(axis=1) < np.inf, d.argmin(axis=1), own) for d in distances]
            yield from zip(np.ravel(found).tolist(), own.tolist() * len(found), strict=True)

    def entries(self, solution: Floats) -> tuple[Floats, Floats]:
        """The allocation and the price of each type."""
        table = solution.reshape(len(self.values), -1)
        x = table[:, :-1] * self._offered
        return x, (self.values * x).sum(axis=1) - table[:, -1]

    def tempted(self, solution: Floats, tolerance: float) -> list[Pair]:
        """For each type and each entry, the rows that a solution violates most for their length.

        A short row cuts off more than a long one, and keeps the program sparse.
        """
        x, prices = self.entries(solution)
        utilities = solution.reshape(len(x), -1)[:, -1]
        buyers = np.column_stack([self.values, np.ones(len(utilities)), utilities])
        offers = np.vstack([x.T, -prices - tolerance, -np.ones(len(x))])
        lengths = (self._places**2).sum(axis=1)
        worst, tempted = np.zeros(len(x)), np.zeros(len(x), np.intp)
        pairs: list[Pair] = []
        for block in self._index_blocks(len(buyers)):
            gains = buyers[block] @ offers
            envious = gains.max(axis=1) > 0
            if not envious.any():
                continue
            block, gains = block[envious], gains[envious]
            apart = lengths[block, None] + lengths - 2 * self._places[block] @ self._places.T
            gains /= np.maximum(apart, 1e-14)
            worse = np.flatnonzero(gains.max(axis=0) > worst)
            worst[worse] = gains[:, worse].max(axis=0)
            tempted[worse] = block[gains[:, worse].argmax(axis=0)]
            for _ in range(_TEMPTERS):
                at = np.arange(len(block)), gains.argmax(axis=1)
                violated = gains[at] > 0
                pairs += zip(block[violated].tolist(), at[1][violated].tolist(), strict=True)
                gains[at] = 0
        return pairs + [(int(tempted[s]), s) for s in np.flatnonzero(worst).tolist()]

    def nearest(self, a: int, among: list[int]) -> int:
        """Which of these types is nearest to type a."""
        return among[int(np.abs(self._places[among] - self._places[a]).sum(axis=1).argmin())]
