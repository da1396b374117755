"""The compiled inner loop: the search of `search.py` with the bounds of `float_bounds.py`.

A float here only ever discards, and only when the exact bound is provably below the revenue of a
known pricing. docs/solver.md derives the margin.
"""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.boxes.float_bounds import (
    BOUND_B,
    BOUND_C,
    DEPTH,
    HALT,
    LEAST,
    LOGGED,
    MAX_BUCKETS,
    MOST,
    NODES,
    NUDGED,
    SOLD,
    STAKE,
    TERM,
    UNTRIED,
    Floats,
    Ints,
    Market,
    Scratch,
    bound_box,
    new_scratch,
    survivors,
)
from exact_bupp.runtime.jit import compiled, helper

__all__ = ["BOUND_B", "BOUND_C", "DEPTH", "HALT", "MAX_BUCKETS", "NODES"]
__all__ += ["Floats", "Ints", "Market", "Scratch", "new_scratch"]

NEGLIGIBLE = 2.0**-70
_MOST_RIVALS = 7

# Why `explore` returned.
DONE, PAUSED, IMPROVED, NEAR_TIE, STACK_FULL = range(5)
# The steps in its log besides the two bounds. Each is followed by a count and so many numbers.
ORDER, SPLIT = range(2, 4)
# The slots of `Walk.levels`.
KNOWN, ALLOWANCE, LAST_BOUND = range(3)
# What `explore` is for. MEASURE_B and MEASURE_C only leave the top box's bound in LAST_BOUND.
PROPOSE, PROVE, MEASURE_B, MEASURE_C = range(4)


class Walk(NamedTuple):
    """A search in progress."""

    stack: Ints  # [box, 0 for low or 1 for high, item]
    counters: Ints
    log: Ints
    best: Ints
    levels: Floats  # KNOWN is at most the revenue of `best`, and ALLOWANCE at most 1 + the gap


def new_walk(items: int, depth: int) -> Walk:
    """A walk with room for so many open boxes. It has none yet, and keeps no log."""
    counters, log, best = (np.zeros(size, np.int64) for size in (4, 0, items))
    return Walk(np.zeros((depth, 2, items), np.int64), counters, log, best, np.ones(3))


@helper
def _order(twin: Ints, low: Ints, high: Ints) -> tuple[bool, bool]:
    """`Grid.ordered` in place. Returns whether the box changed, and whether it is empty."""
    changed = empty = False
    for i in range(len(low)):
        if twin[i] >= 0 and low[i] < low[twin[i]]:
            low[i], changed = low[twin[i]], True
    for i in range(len(low) - 1, -1, -1):
        if twin[i] >= 0 and high[twin[i]] > high[i]:
            high[twin[i]], changed = high[i], True
        empty = empty or low[i] > high[i]
    return changed, empty


@helper
def _append_to_log(walk: Walk, first: int | np.int64, second: int | np.int64) -> None:
    if len(walk.log):
        walk.log[walk.counters[LOGGED]], walk.log[walk.counters[LOGGED] + 1] = first, second
        walk.counters[LOGGED] += 2


@helper
def _shrink(
    walk: Walk, work: Scratch, low: Ints, high: Ints, kind: int, excess: float, margin: float
) -> bool:
    """Shrink a box whose bound is `excess` too high, if that is worth a step of the proof."""
    removed = whole = 0.0
    for i in range(len(low)):
        width = high[i] - low[i]
        least, most = survivors(work, i, width, work.amounts[TERM, i] - excess, margin)
        work.by_item[LEAST, i], work.by_item[MOST, i] = least, most
        if width:
            weight = work.amounts[TERM, i] + 0.3 * work.amounts[SOLD, i] * width
            removed += weight * ((width - (most - least)) / width)
            whole += weight
    if removed <= (0.2 if kind == BOUND_B else 0.1) * whole:
        return False
    header, count = walk.counters[LOGGED], 0
    for i in range(len(low)):
        least, most = work.by_item[LEAST, i], work.by_item[MOST, i]
        if most - least < high[i] - low[i]:
            low[i], high[i] = high[i] - most, high[i] - least
            if len(walk.log):
                at = header + 2 + count
                walk.log[at], walk.log[at + 1], walk.log[at + 2] = i, low[i], high[i]
                count += 3
    _append_to_log(walk, kind, count)
    walk.counters[LOGGED] += count
    return True


@helper
def _cut(market: Market, low: Ints, high: Ints, item: int) -> int:
    """The item's value nearest the middle of its range, or else the middle."""
    middle = (low[item] + high[item]) // 2
    cut, distance = middle, high[item] + 1
    for a in range(market.start[item], market.start[item + 1]):
        value = market.value[a]
        if low[item] <= value < high[item] and abs(value - middle) < distance:
            cut, distance = value, abs(value - middle)
    return int(cut)


@helper
def _take_greatest(stakes: Floats, enough: float) -> int:
    """The item with most at stake, which is then struck off. It is -1 if none has enough."""
    item, stake = -1, -1.0
    for i in range(len(stakes)):
        if stakes[i] > stake and stakes[i] >= enough:
            item, stake = i, stakes[i]
    if item >= 0:
        stakes[item] = -1.0
    return item


@helper
def _mostly_copies(twin: Ints) -> bool:
    """Whether at least half of the items repeat an earlier one."""
    repeats = 0
    for earlier in twin:
        repeats += earlier >= 0
    return bool(2 * repeats >= len(twin))


@helper
def _left_by_split(
    market: Market, walk: Walk, work: Scratch, item: int, target: float, cutoff: float
) -> float:
    """How far bound B stays above the target on the halves of the top box, as a sum of squares."""
    depth, left = walk.counters[DEPTH], 0.0
    box, half = walk.stack[depth - 1], walk.stack[depth]
    cut = _cut(market, box[0], box[1], item)
    for end in range(2):
        for i in range(len(market.twin)):
            half[0, i], half[1, i] = box[0, i], box[1, i]
        half[end, item] = cut + 1 - end
        if not _order(market.twin, half[0], half[1])[1]:
            _, bound = bound_box(market, work, half[0], half[1], BOUND_B, cutoff, walk.counters)
            left += max(bound - target, 0.0) ** 2
    walk.counters[NODES] += 1
    return left


@helper
def _item_to_split(market: Market, walk: Walk, work: Scratch, target: float, cutoff: float) -> int:
    """The item with most at stake, or -1 if the box is a point.

    A split of an item narrows its copies too, which no stake shows. So among copies, rivals are
    tried as well. A trial sees only one step ahead, so a rival has to win clearly.
    """
    box, stakes = walk.stack[walk.counters[DEPTH] - 1], work.amounts[UNTRIED]
    for i in range(len(stakes)):
        stakes[i] = work.amounts[STAKE, i] if box[0, i] < box[1, i] else -1.0
    best = _take_greatest(stakes, 0.0)
    if best < 0 or not _mostly_copies(market.twin):
        return best
    enough, least = 0.1 * work.amounts[STAKE, best], -1.0
    for _ in range(_MOST_RIVALS):
        rival = _take_greatest(stakes, enough)
        if rival < 0:
            break
        if least < 0.0:
            least = 0.9 * _left_by_split(market, walk, work, best, target, cutoff)
        left = _left_by_split(market, walk, work, rival, target, cutoff)
        if left < least:
            best, least = rival, left
    return best


@helper
def _split(market: Market, walk: Walk, low: Ints, high: Ints, item: int) -> None:
    cut, depth = _cut(market, low, high, item), walk.counters[DEPTH]
    for i in range(len(low)):
        walk.stack[depth, 0, i], walk.stack[depth, 1, i] = low[i], high[i]
    _append_to_log(walk, np.int64(SPLIT), np.int64(2))
    _append_to_log(walk, item, cut)
    high[item], walk.stack[depth, 0, item] = cut, cut + 1
    walk.counters[DEPTH] += 1


@helper
def _nudge(high: Ints, point: Ints) -> None:
    """Lower a coarse corner until the dearer item wins each near-tie, as in the bounds."""
    for i in range(len(high)):
        cheaper = 0
        for other in high:
            cheaper += other < high[i]
        point[i] = max(high[i] - cheaper, 0)


@compiled
def explore(
    market: Market, walk: Walk, work: Scratch, node_limit: int, purpose: int | np.int64
) -> int:
    """Close boxes from the top of the stack, and say why it stopped.

    To PROVE, it returns at each better pricing and at each near-tie, with that box still on the
    stack. To PROPOSE, it drops near-ties, and its `best` is only a proposal.
    """
    stack, counters, log, best, levels = walk
    n, margin, greatest = len(best), market.margin, 0
    for i in range(n):
        greatest = max(greatest, market.value[market.start[i + 1] - 1])
    cutoff_scale = NEGLIGIBLE / ((n + 2.0) * (greatest + 1.0))
    repair = 2.0 * n * market.slack  # the most that `CoarseGrid.repaired` loses
    first = BOUND_C if purpose == MEASURE_C else BOUND_B
    while counters[DEPTH]:
        if counters[NODES] >= node_limit or 0 < len(log) < counters[LOGGED] + 6 * n + 12:
            return PAUSED
        if counters[DEPTH] == len(stack):
            return STACK_FULL
        low, high = stack[counters[DEPTH] - 1, 0], stack[counters[DEPTH] - 1, 1]
        changed, empty = _order(market.twin, low, high)
        if changed:
            _append_to_log(walk, np.int64(ORDER), np.int64(0))
        if empty:
            counters[DEPTH] -= 1
            continue
        point, corner, cutoff = high, 0.0, levels[KNOWN] * cutoff_scale
        if market.slack:
            point = work.by_item[NUDGED]
            _nudge(high, point)
            corner, _ = bound_box(market, work, point, point, first, cutoff, counters)
        for kind in range(first, BOUND_C + 1):
            earned, bound = bound_box(market, work, low, high, kind, cutoff, counters)
            corner = corner if market.slack else earned
            # This covers underflow, and the profiles that the cutoff left out.
            bound = levels[LAST_BOUND] = bound + 2.0 * NEGLIGIBLE * levels[KNOWN]
            if counters[HALT] or purpose >= MEASURE_B:
                return PAUSED
            if corner * (1.0 - 2.0 * margin) - repair > levels[KNOWN]:
                levels[KNOWN] = corner * (1.0 - margin) - repair
                for i in range(n):
                    best[i] = point[i]
                if purpose == PROVE:
                    return IMPROVED
            target = levels[KNOWN] * levels[ALLOWANCE]
            tie = target * (1.0 + 8.0 * margin) + 2.0 * repair
            if purpose == PROVE and target < bound <= tie:
                return NEAR_TIE
            if kind == BOUND_B:
                counters[NODES] += 1
            if bound <= tie:
                _append_to_log(walk, kind, np.int64(0))
                counters[DEPTH] -= 1
                break
            if _shrink(walk, work, low, high, kind, bound - target, margin):
                break
            if kind == BOUND_C:
                item = _item_to_split(market, walk, work, target, cutoff)
                if item >= 0:
                    _split(market, walk, low, high, item)
                elif purpose == PROVE:
                    return NEAR_TIE  # one cell of a coarse grid
                else:
                    counters[DEPTH] -= 1
    return DONE
