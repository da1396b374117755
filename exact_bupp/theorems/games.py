"""The game between a mixture and an instance, in floats. It only proposes.

A row is one coefficient on one ray, and the mixture must cover the left side in every row. The
linear program is the instance's side of that game, so its basis is small, and terms join it only
when they would gain. The mixture is its dual.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from exact_bupp.runtime.highs import LinearProgram
from exact_bupp.theorems.hazards import Array
from exact_bupp.theorems.terms import FREE

LEAST_SHARE = 1 / 8
"""The least total weight at a corner, where the mean is 1."""
GREATEST_MARGIN = 4
"""It is also the margin where the conditions allow no instance."""
_GREATEST_GAIN = 1e5
_ENOUGH = 0.02
_ROUNDS = 30


class Payoffs(NamedTuple):
    """The left side by ray and coefficient, the same for each term, and each term's owner."""

    left: Array
    gains: Array
    owners: Array
    shape: tuple[int, ...]


class Outcome(NamedTuple):
    """The mixture covers the left side with a relative `margin`, which may be negative."""

    margin: float
    weights: Array
    """By term and corner."""
    shares: Array
    """By row: how much of the left side's revenue the best instance has there."""


@lru_cache(maxsize=256)
def shifts(rays: int, shape: tuple[int, ...], blended: tuple[int, ...]) -> Array:
    """For each corner, the rows to which its weight moves the coefficients."""
    wider = (rays, *(length + (j in blended) for j, length in enumerate(shape)))
    rows = np.arange(np.prod(wider)).reshape(wider)
    corners = product(*((0, 1) if j in blended else (0,) for j in range(len(shape))))
    windows = ((slice(b, b + n) for b, n in zip(c, shape, strict=True)) for c in corners)
    return np.array([rows[(slice(None), *window)].ravel() for window in windows])


class Game:
    """With one mixture for each corner of the `blended` hazards, and each row scaled to about 1."""

    def __init__(self, payoffs: Payoffs, blended: tuple[int, ...] = ()) -> None:
        self.payoffs, self.blended, self.owners = payoffs, blended, payoffs.owners
        self.rows = shifts(len(payoffs.left), payoffs.shape, blended)
        self._gains = payoffs.gains.reshape(len(self.owners), payoffs.left.size)
        spread = self._spread(payoffs.left.ravel())
        total = spread.sum(axis=0)
        self._binding = total > 0
        # Where the left side earns nothing, a row matters only if some term loses there.
        losses = self._spread(-self._gains.min(axis=0, initial=0)).max(axis=0)
        self.scale = np.where(self._binding, total, losses)
        self._live = np.flatnonzero(self.scale > 0)
        self.scale[self.scale <= 0] = 1
        self.left = spread / self.scale
        sizes = (np.abs(self._gains) / self.scale[self.rows[0]]).max(axis=1, initial=0)
        free = (self.owners == FREE) & (sizes > 0)
        self.units = np.where(free, 2.0 ** -np.round(np.log2(np.where(free, sizes, 1)) / 2), 1)
        """A power of 2 for each free term, by which its gains are multiplied."""

    def _spread(self, flat: Array) -> Array:
        """A copy for each corner, in that corner's rows."""
        spread = np.zeros((len(self.rows), self.rows.max(initial=-1) + 1))
        np.put_along_axis(spread, self.rows, flat[None], axis=1)
        return spread

    def columns(self, terms: Array, corners: Array) -> Array:
        """What a weight of 1 for each of these terms, at its corner, gains in each row."""
        found = np.zeros((len(terms), len(self.scale)))
        gains = self._gains[terms] * self.units[terms, None]
        np.put_along_axis(found, self.rows[corners], gains, axis=1)
        return np.asarray(np.minimum(found / self.scale, _GREATEST_GAIN))

    def play(self, start: Array | None = None, caution: float = 0, best: bool = False) -> Outcome:
        """Begin with the terms `start`. The instance meets each condition with `caution` to spare.

        Unless the `best` margin is wanted, a comfortable one will do.
        """
        corners, live = len(self.rows), self._live
        sides, side_of = np.unique(np.maximum(self.owners, 0), return_inverse=True)
        # The variables: a share for each row; the most that each quantity on the right earns at
        # each corner; the greatest surplus at a corner; and a share that caps the margin.
        tops = len(live) + np.arange(len(sides) * corners).reshape(-1, corners)
        count = len(live) + tops.size + 2
        low, high = np.zeros(count), np.full(count, np.inf)
        low[-2], high[: len(live)] = -np.inf, 1e6
        surpluses = np.zeros((corners, count))
        surpluses[:, : len(live)] = -self.left[:, live]
        surpluses[np.arange(corners), tops] = 1
        costs = LEAST_SHARE * surpluses.sum(axis=0)
        costs[-2:], surpluses[:, -2] = (corners * (1 - LEAST_SHARE), GREATEST_MARGIN), -1
        whole = np.zeros((1, count))
        whole[0, : len(live)], whole[0, -1] = self._binding[live], 1
        program = LinearProgram(low, high, simplex_scale_strategy=0)
        program.set_costs(costs)
        program.add([1, *[-np.inf] * corners], [1, *[0] * corners], np.vstack([whole, surpluses]))

        joined = np.zeros((len(self.owners), corners), bool)
        wanted = joined.copy()
        wanted[self._promising() if start is None else start] = True
        order: list[Array] = []
        outcome = Outcome(-np.inf, np.zeros(joined.shape), np.zeros(len(self.scale)))
        for _ in range(_ROUNDS):
            terms, at = np.nonzero(wanted)
            owned, rows = self.owners[terms] != FREE, np.zeros((len(terms), count))
            rows[:, : len(live)] = self.columns(terms, at)[:, live]
            rows[owned, tops[side_of[terms], at][owned]] = -1
            rows[~owned, -1] = -caution
            program.add(-np.inf, np.where(owned, 0, -caution * rows.any(axis=1)), rows)
            program.run(20 * count)
            if not program.optimal or (solution := program.solution()) is None:
                break
            joined |= wanted
            order.append(terms * corners + at)
            outcome = Outcome(costs @ solution.point, np.zeros(joined.shape), outcome.shares * 0)
            outcome.weights.flat[np.concatenate(order)] = -solution.row_duals[1 + corners :]
            outcome.shares[live] = np.maximum(solution.point[: len(live)], 0)
            if outcome.margin > _ENOUGH and not best:
                break
            gains = self._gains @ (outcome.shares / self.scale)[self.rows].T * self.units[:, None]
            paid = np.where(self.owners[:, None] == FREE, -caution, solution.point[tops][side_of])
            excess = np.where(joined, 0, gains - paid)
            most = max(3, 12 // corners)
            bar = np.sort(excess, axis=0)[-most:][:1]
            if not (wanted := (excess > 1e-10) & (excess >= bar)).any():
                break
        return outcome

    def _promising(self) -> Array:
        """A few terms to begin with, or all if they are few."""
        if self._gains.size <= 2000:
            return np.arange(len(self.owners))
        covered = np.minimum(self._gains / self.scale[self.rows[0]], 2).sum(axis=1)
        return np.argsort(np.where(self.owners == FREE, np.inf, -covered), kind="stable")[:8]
