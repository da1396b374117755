"""One node of the search: a box cut into cells, multipliers for them, and the bound they give."""

from functools import cached_property
from math import floor, log2
from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.by_buyer import descent
from exact_bupp.optimum.by_buyer.arrays import (
    SAFE,
    Cells,
    Flags,
    Floats,
    Ints,
    Wholes,
    loop_for,
    starts,
    wholes,
    zeros,
)
from exact_bupp.optimum.by_buyer.descent import Indices, Lotteries
from exact_bupp.optimum.by_buyer.options import evaluate, options_in
from exact_bupp.optimum.by_buyer.problem import Problem


class Pace(NamedTuple):
    """How a node descends."""

    heat: float
    """The buyers' temperatures add up to this part of the gap, or less if they have many items."""
    stride: float
    sweeps: int


_USUAL_PACE = Pace(heat=0.15, stride=1.6, sweeps=20)
_LOOSE_PACE = Pace(heat=0.02, stride=1.0, sweeps=8)
"""Much of a loose node's gap is there to stay, so it runs colder. Long steps then diverge."""
_LOOSE_GAP = 50
"""A node of a survey is loose if its gap is over one part in so many of the target."""
_USUAL_ITEMS = 7
_STILL = 0.01
_GRAIN = 0.25
"""Multipliers are rounded to about this part of a buyer's temperature."""
_WORTH_A_CUT = 0.1
"""The excess, in temperatures, at which a cell is cut."""
_WORTH_A_LOOSE_CUT = 1e-3
"""The same for a loose node, as a part of its gap."""
_STEPS_BETWEEN_CHECKS = 5 * 10**7


class Relaxation:
    """`bonus` is what a price in each cell adds to a region's payments, and is 0 elsewhere."""

    def __init__(self, problem: Problem, item: Ints, low: Wholes, high: Wholes, bonus: Wholes):
        market = problem.market
        self.problem, self.bonus = problem, bonus
        self.cells = cells = Cells(starts(item, len(problem.items)), item, low, high)
        self.options = options = options_in(market, cells)
        self.shape = Indices(
            *(market.buyer_start, market.buyer, market.item_start, market.by_item),
            *(cells.item_start, options.pair_start, options.buyer_start, options.end, options.own),
        )
        sizes = np.diff(options.pair_start)
        self.slot_pair = np.repeat(np.arange(len(sizes)), sizes)
        self.slot_first = options.pair_start[self.slot_pair]
        self.slot_cell = (cells.item_start[market.item] - options.pair_start[:-1])[self.slot_pair]
        self.slot_cell += np.arange(len(self.slot_pair))
        self.free: Flags = sizes > 1
        """Whether each pair's buyer has cells to pick from."""
        self.multiplier = np.zeros(len(self.slot_pair))
        self.bound = problem.welfare + int(abs(bonus).sum())
        self.stalled = False
        """Whether another round of cutting and descending would gain little."""
        self.loose = False
        """Whether it is far from closing, so that the aim is a lower bound, not a small tree."""
        self.gap = 1

    def inherit(self, multiplier: Floats) -> None:
        """Take these multipliers, with each pair's first at 0 and each cell's sum set right."""
        cells, market = self.cells, self.problem.market
        multiplier = multiplier - multiplier[self.slot_first]
        due = (self.bonus - self.bonus[cells.item_start[cells.item]]).astype(float)
        warmth = self.problem.warmth[market.buyer[self.slot_pair]]
        missing = due - np.bincount(self.slot_cell, multiplier, len(due))
        share = warmth / np.bincount(self.slot_cell, warmth, len(due))[self.slot_cell]
        self.multiplier = multiplier + missing[self.slot_cell] * share

    def recut(self, parent: Ints, low: Wholes, high: Wholes) -> "Relaxation":
        """The node of these cells, each a part of its `parent` here. It is yet to descend."""
        node = Relaxation(self.problem, self.cells.item[parent], low, high, self.bonus[parent])
        offset = parent - self.cells.item_start[node.cells.item]
        slots = self.options.pair_start[node.slot_pair] + offset[node.slot_cell]
        node.inherit(self.multiplier[slots])
        node.bound = self.bound
        return node

    def descend(self, target: int) -> "Relaxation":
        """Improve the multipliers, at a temperature that suits the gap, and take their bound."""
        market, self.gap = self.problem.market, max(self.bound - target, 1)
        self.loose = self.problem.is_survey and self.gap * _LOOSE_GAP > target
        self._pace = pace = _LOOSE_PACE if self.loose else _USUAL_PACE
        choosing = np.logical_or.reduceat(self.free, market.buyer_start[:-1])
        share = self.problem.warmth * choosing
        share = np.maximum(share / (share.sum() or 1), 1e-3 / len(share))
        buyers = max(int(choosing.sum()), 1)
        warmth = pace.heat * self.gap / max(self.free.sum() / buyers / _USUAL_ITEMS, 1) ** 2
        self.heat, self._mean_heat = warmth * share, warmth / buyers
        # Unlikely cells move no chances, and so are reached only by the first, full sweeps.
        for sweeps, still in ((2, -1.0), (pace.sweeps, _STILL)):
            state = self.lotteries()
            state.moved[:] = 1
            self.sweep(state, sweeps, still)
        cells = self.cells
        odds = np.exp(state.agreed - self._by_item(np.maximum, state.agreed))
        self.chance: Floats = odds / self._by_item(np.add, odds)
        """Of each cell."""
        self._find_cuts(state)
        self._round(floor(log2(_GRAIN * self._mean_heat)))
        self.problem.effort.spend(10**4 + 4 * len(self.slot_pair), cells.low)
        left = self.bound - target
        self.excess = float(self._excess.sum())
        coarse = self.excess > 0.1 * left
        self.stalled = left > (0.99 if coarse else 0.97 if self.loose else 0.8) * self.gap
        return self

    def lotteries(self) -> Lotteries:
        """The buyers' lotteries. Sweeping them changes this node's multipliers."""
        market, options = self.problem.market, self.options
        here, higher, room = np.zeros((3, len(self.slot_pair)))
        state = Lotteries(
            *(self.multiplier, np.zeros(len(options.price)), here, higher),
            *(np.zeros(len(self.bonus)), np.zeros(len(market.weight)), np.zeros(len(market.item))),
        )
        # Only differences matter, and they may be too small to survive in the prices' floats.
        buyer = self._option_buyer
        pay = (options.price - options.price[options.buyer_start[buyer]]).astype(float)
        descent.draw_up(self.shape, state, pay * market.weight[buyer], self.heat, room)
        return state

    def sweep(self, state: Lotteries, sweeps: int, still: float) -> float:
        """See `descent.sweep`."""
        pairs, fall = zeros(len(self.heat)), 0.0
        had, to = np.empty((2, len(self.slot_pair)))
        crowding = 1 + len(self.options.price) * len(self.heat) ** -1 // 100
        at_once = max(int(_STEPS_BETWEEN_CHECKS // (crowding * 20 * len(had) + 1)), 1)
        for done in range(0, sweeps, at_once):
            count = min(at_once, sweeps - done)
            more, visited = descent.sweep(
                self.shape, state, self.heat, self._pace.stride, count, still, pairs, had, to
            )
            self.problem.effort.spend(int(visited * crowding))
            fall += more
        return fall

    @cached_property
    def _option_buyer(self) -> Ints:
        counts = np.diff(self.options.buyer_start)
        counts[0] += 1
        return np.repeat(np.arange(len(counts)), counts)

    def _by_item(self, operation: np.ufunc, numbers: Wholes) -> Wholes:
        """For each cell, the result over all cells of its item."""
        result: Wholes = operation.reduceat(numbers, self.cells.item_start[:-1])[self.cells.item]
        return result

    def _find_cuts(self, state: Lotteries) -> None:
        cells, (self._excess, worst) = self.cells, np.zeros((2, len(self.bonus)))
        self._cut = cells.high.copy()
        find = loop_for(descent.find_cuts, cells.low)
        find(self.problem.market, cells, self.options, state, self._excess, worst, self._cut)

    def _round(self, power: int) -> None:
        """Take the bound of the nearest multiples of 2^power."""
        self.grain, self.scale = 2 ** max(power, 0), 2 ** max(-power, 0)
        multiples = np.rint((self.multiplier - self.multiplier[self.slot_first]) * 2.0**-power)
        if abs(multiples).max(initial=0) >= SAFE:
            return self._settle(np.array(list(map(int, multiples)), object))
        self._settle(multiples.astype(np.int64))

    def _settle(self, multiples: Wholes) -> None:
        """The exact bound of multipliers that are these multiples of `grain / scale`.

        An item's first free pair takes whatever makes each cell's sum its bonus.
        """
        problem, cells, options = self.problem, self.cells, self.options
        market, self.multiples = problem.market, multiples
        largest = int(abs(multiples).max(initial=0)) * self.grain
        plain = (problem.welfare + sum(map(abs, self.bonus.tolist()))) * self.scale
        far = 4 * (plain + 2 * largest * len(market.item) + self.grain)
        multiplier, due = wholes(multiples, far) * self.grain, wholes(self.bonus, far) * self.scale
        free_items, leading = self.leading_pairs()
        is_free = np.zeros(len(problem.items), bool)
        is_free[free_items] = True
        fixed = int(np.maximum.reduceat(due, cells.item_start[:-1])[~is_free].sum())
        np.subtract.at(due, self.slot_cell, multiplier)
        slots = np.flatnonzero(np.bincount(leading, minlength=len(self.free))[self.slot_pair])
        multiplier[slots] += due[self.slot_cell[slots]]
        worth = wholes(options.price, far) * wholes(problem.weight, far)[self._option_buyer]
        worth *= self.scale
        loss, room = np.zeros_like(due), np.zeros_like(multiplier)
        shapes = market, cells, options
        if cells.low.dtype == object:  # compiled code takes no such array, even to ignore it
            shapes = (
                market._replace(value=market.item),
                cells._replace(low=cells.item, high=cells.item),
                options._replace(price=options.own),
            )
        total = fixed + loop_for(evaluate, worth)(*shapes, worth, multiplier, room, loss, far)
        self.bound, self.exact_multiplier = total // self.scale, multiplier
        self.given: Wholes = (total - loss) // self.scale
        """The bound on the prices that lie in each cell."""
        problem.effort.spend(2 * len(multiplier), worth)

    def leading_pairs(self) -> tuple[Ints, Ints]:
        """The items that have a free pair, and the first of each."""
        market = self.problem.market
        pairs = market.by_item[self.free[market.by_item]]
        first = np.diff(market.item[pairs], prepend=-1) > 0
        return market.item[pairs[first]], pairs[first]

    def surviving(self, target: int) -> Flags:
        """Each item's cells from the first that may beat `target` to the last.

        The bound must be above the target. If no cell of an item may, its best one stays.
        """
        alive = (self.given > target) | (self.given == self._by_item(np.maximum, self.given))
        place = np.arange(len(alive))
        first = self._by_item(np.minimum, np.where(alive, place, len(alive)))
        kept: Flags = (first <= place) & (place <= self._by_item(np.maximum, place * alive))
        return kept

    def finer(self, kept: Flags, point: Wholes) -> tuple[Ints, Wholes, Wholes]:
        """The arguments of `recut` that cut the kept cells at `point`, or where they overcharge."""
        cells = self.cells
        at = point[cells.item]
        inside = (cells.low <= at) & (at < cells.high)
        enough = _WORTH_A_LOOSE_CUT * self.gap if self.loose else _WORTH_A_CUT * self._mean_heat
        halved = inside | (self._excess > enough)
        parent = np.repeat(np.arange(len(at)), kept * (1 + halved))
        low, high = cells.low[parent], cells.high[parent]
        lower = np.flatnonzero(parent[1:] == parent[:-1])
        high[lower] = np.where(inside, at, self._cut)[parent[lower]]
        low[lower + 1] = high[lower] + 1
        return parent, low, high

    def quantiles(self, levels: float | Floats) -> Wholes:
        """The top of the cell in which each item's chances pass its level."""
        first = self.cells.item_start
        found = np.searchsorted(np.cumsum(self.chance), np.arange(len(first) - 1) + levels)
        return self.cells.high[np.clip(found, first[:-1], first[1:] - 1)]

    def cells_at(self, point: Wholes) -> Ints:
        """The cell of each item that is nearest to its price."""
        cells = self.cells
        below = np.add.reduceat((cells.high < point[cells.item]) + 0, cells.item_start[:-1])
        return np.minimum(cells.item_start[:-1] + below, cells.item_start[1:] - 1)

    def ranges(self, kept: Flags | None = None) -> tuple[Wholes, Wholes]:
        """Each item's least and greatest price, in the kept cells or in all."""
        cells = np.arange(len(self.bonus)) if kept is None else np.flatnonzero(kept)
        first = starts(self.cells.item[cells], len(self.problem.items))
        return self.cells.low[cells[first[:-1]]], self.cells.high[cells[first[1:] - 1]]
