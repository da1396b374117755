"""The moves of the search, for the whole problem or for a region: close, tighten, split."""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum import proof
from exact_bupp.optimum.by_buyer import descent
from exact_bupp.optimum.by_buyer.arrays import Flags, Floats, Wholes
from exact_bupp.optimum.by_buyer.descent import Lotteries
from exact_bupp.optimum.by_buyer.problem import Problem
from exact_bupp.optimum.by_buyer.relaxation import Relaxation
from exact_bupp.optimum.by_buyer.steps import cells_step, triples

_WORTH_A_STEP = 0.2
"""A box shrinks only if that drops this part of its slots, since it costs a step of the proof."""
_FEWEST_TRIALS, _MOST_TRIALS = 4, 30
_TRIAL_SWEEPS, _TRIAL_STILL = 10, 0.03


class Split(NamedTuple):
    """The item's price is at most `price`, or above it. Each side's bound falls by about `gain`."""

    item: int
    price: int
    gain: float


def worth_a_step(node: Relaxation, kept: Flags) -> bool:
    """Whether keeping only these cells makes the node much smaller."""
    slots = kept[node.slot_cell[node.free[node.slot_pair]]]
    return bool(slots.sum() < (1 - _WORTH_A_STEP) * len(slots))


def children(
    node: Relaxation,
    split: Split | None,
    floor: int,
    target: int,
    point: Wholes,
    steps: list[str] | None,
) -> list[Relaxation]:
    """The nodes that hold all of this one's prices that beat `floor`, the lower side first.

    They have finer cells, cut also at `point`, and multipliers that aim at `target`. The
    proof of that is added to `steps`, unless they are `None`.
    """
    kept = node.surviving(floor)
    if not worth_a_step(node, kept):
        kept[:] = True
    elif steps is not None:
        steps.append(cells_step(node, triples(node, *node.ranges(kept))))
    parent, low, high = node.finer(kept, point)
    sides = [(low, high)]
    if split is not None:
        own, price = node.cells.item[parent] == split.item, split.price
        if low[own][0] <= price < high[own][-1]:
            node.problem.effort.nodes += 2
            if steps is not None:
                steps.append(proof.step("split", (int(node.problem.items[split.item]), price)))
            sides = [
                (low, np.where(own, np.minimum(high, price), high)),
                (np.where(own, np.maximum(low, price + 1), low), high),
            ]
    return [node.recut(parent[a <= b], a[a <= b], b[a <= b]).descend(target) for a, b in sides]


class Branching:
    """Learns which items are worth splitting."""

    def __init__(self, problem: Problem) -> None:
        self._gained, self._trials = np.zeros((2, len(problem.items)))

    def choose(self, node: Relaxation, floor: int, target: int) -> Split | None:
        """Try the most promising splits for a few sweeps each. `None` if no price is left open.

        At a loose node trials cost more than they gain. The item with most at stake is split at the
        mean price of its sales, which parts the buyers who take it from those who see it dear.
        """
        cells, market, state = node.cells, node.problem.market, node.lotteries()
        kept = node.surviving(floor)
        between = np.append((np.diff(cells.item) == 0) & kept[1:] & kept[:-1], False)
        below = np.clip(np.cumsum(node.chance) - cells.item, 0, 1)
        widths = np.append(np.diff(cells.high), 0).astype(float)
        doubt = (np.minimum(below, 1 - below) + 1e-12) * np.where(between, widths, 0)
        sales = state.chance[node.options.own] * market.weight[market.buyer[node.slot_pair]]
        sold = np.bincount(cells.item[node.slot_cell], sales, len(self._trials))
        stake = np.add.reduceat(doubt, cells.item_start[:-1]) * (sold + 0.3 * market.weight.mean())
        stake[np.bincount(market.item, node.free, len(stake)) == 0] = 0
        if node.loose and stake.any():
            i = int(np.argmax(stake))
            weights = np.bincount(node.slot_cell, sales, len(between)).astype(float)
            return Split(i, int(cells.high[_middle(node, i, between, weights)]), 0.0)
        tried = self._trials > 0
        rate = self._gained / np.maximum(self._trials, 1)
        hope = stake * np.where(tried, rate, 2 * rate[tried].mean() if tried.any() else 1e9)
        best, gap = None, float(max(node.bound - target, 1))
        for count, i in enumerate(np.argsort(-hope, kind="stable")[:_MOST_TRIALS].tolist()):
            enough = best and count >= _FEWEST_TRIALS and best.gain > 2 * hope[i]
            if not stake[i] or enough or (best and best.gain >= 0.999 * gap):
                break
            split = _tried(node, state, i, between, gap)
            self._gained[i] = self._gained[i] / 2 + split.gain / stake[i]
            self._trials[i] = self._trials[i] / 2 + 1
            best = split if best is None or split.gain > best.gain else best
        return best or _any_split(node, kept)


def _middle(node: Relaxation, i: int, between: Flags, weights: Floats) -> int:
    """The last cell below item i's weighted mean price, or the nearest that a split may follow."""
    first, end = node.cells.item_start[i : i + 2]
    tops, places = node.cells.high[first:end], np.flatnonzero(between[first:end])
    rises, own = (tops - tops[0]).astype(float), weights[first:end]
    mean = own @ rises / (own.sum() or 1)
    return int(first + np.clip(np.searchsorted(rises, mean) - 1, *places[[0, -1]]))


def _tried(node: Relaxation, state: Lotteries, i: int, between: Flags, gap: float) -> Split:
    """The split of item i at its mean price."""
    last = _middle(node, i, between, node.chance)
    gain, lower = 1.0, np.arange(*node.cells.item_start[i : i + 2]) <= last
    for side in (lower, ~lower):
        trial = Lotteries(*(array.copy() for array in state))
        allowed, room = np.where(side, 1, 1e-100), np.empty(len(side))
        fall = descent.restrict(node.shape, trial, node.heat, i, allowed, room)
        fall += node.sweep(trial, _TRIAL_SWEEPS, _TRIAL_STILL)
        gain *= min(max(1e-4 * gap, fall), gap) ** 0.5
    return Split(i, int(node.cells.high[last]), gain)


def _any_split(node: Relaxation, kept: Flags) -> Split | None:
    """Where floats see nothing to choose, cut a price that some buyer cannot pay in full."""
    cells, options = node.cells, node.options
    price = options.price[options.own]
    short = (options.own > 0) & kept[node.slot_cell] & (price < cells.high[node.slot_cell])
    if not short.any():
        return None
    slot = int(np.argmax(short))
    return Split(int(cells.item[node.slot_cell[slot]]), int(price[slot]), 0.0)
