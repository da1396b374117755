"""The compiled inner loop: the search of `search.py` with the bounds of `bounds.py`, in floats.

A float here only ever discards, and only when the exact bound is provably below the revenue of a
known pricing. docs/solver.md derives the margin. It rests on three things that an edit must keep:

- Prices and values are integers below 2^52, so their differences are exact.
- A probability is a product of factors in [0, 1], each correctly rounded from an exact fraction.
  Nothing is divided or subtracted, so relative errors add up and underflow is never magnified.
- No `fastmath`.

All of it is in one file because numba's cache does not notice a change in another.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_bupp.optimum.jit import compiled, helper

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

BUCKETS = 256
NEGLIGIBLE = 2.0**-70

# Why `explore` returned.
DONE, PAUSED, IMPROVED, NEAR_TIE, STACK_FULL = range(5)
# The steps in its log. SPLIT is followed by (item, price), SHRINK by a count and so many triples.
CLOSE_A, CLOSE_B, ORDER, SPLIT, SHRINK = range(5)
# The slots of `Walk.counters`.
DEPTH, NODES, LOGGED, HALT = range(4)


class Market(NamedTuple):
    """The atoms of all items in one row, each item's values ascending."""

    start: Ints  # item i owns atoms start[i] to start[i + 1] - 1
    value: Ints
    hit: Floats  # Pr[v = this value | v <= this value]
    miss: Floats  # Pr[v < this value | v <= this value]
    twin: Ints
    margin: float  # at least twice the relative error of any sum of probabilities


class Walk(NamedTuple):
    """A search in progress."""

    stack: Ints  # [box, 0 for low or 1 for high, item]
    counters: Ints
    log: Ints
    best: Ints
    target: Floats  # one number, at most the revenue of `best`


class Scratch(NamedTuple):
    """Space for one box's bounds. Nearby discounts share a bucket, filed under the least."""

    top: Ints
    cursor: Ints
    rivals: Ints
    shift: Ints
    steps: Ints
    sold: Floats
    term: Floats
    gain: Floats  # [item, bucket], then [item, step]
    discount: Ints


def new_scratch(items: int) -> Scratch:
    """Space for a market of so many items."""
    top, cursor, rivals, shift, steps = np.zeros((5, items), np.int64)
    sold, term = np.zeros((2, items))
    shape = (items, BUCKETS)
    return Scratch(
        top, cursor, rivals, shift, steps, sold, term, np.zeros(shape), np.zeros(shape, np.int64)
    )


@helper
def _favourite(value: Ints, top: Ints, high: Ints) -> tuple[int, int, int]:
    """The (item, utility, price) of the best atom not yet passed; item -1 is no purchase."""
    j, utility, price = -1, 0, 0
    for i in range(len(top)):
        gain = value[top[i]] - high[i]
        if gain > utility or (gain == utility and (j < 0 or high[i] > price)):
            j, utility, price = i, gain, high[i]
    return j, utility, price


@helper
def _bound_b(
    market: Market, low: Ints, high: Ints, work: Scratch, cutoff: float, counters: Ints
) -> float:
    """Return the top corner's revenue, and leave upper bounds on the terms of B in `work`."""
    start, value, hit, miss, _, margin = market
    top, _, _, shift, steps, sold, term, gain, discount = work
    n = len(low)
    for i in range(n):
        top[i] = start[i + 1] - 1
        sold[i] = 0.0
        shift[i] = 0
        while (high[i] - low[i]) >> shift[i] >= BUCKETS:
            shift[i] += 1
        for b in range(((high[i] - low[i]) >> shift[i]) + 1):
            gain[i, b] = 0.0
            discount[i, b] = high[i] + 1
    corner, alive = 0.0, 1.0
    while alive > cutoff and not counters[HALT]:
        j, utility, price = _favourite(value, top, high)
        win = alive if j < 0 else alive * hit[top[j]]
        for i in range(n):
            least = utility + max(low[i], price + 1)
            a, reach = top[i], win
            while i != j and a >= start[i] and value[a] >= least:
                q = value[a] - utility
                b = (high[i] - q) >> shift[i]
                gain[i, b] += reach * hit[a] * (q - price)
                discount[i, b] = min(discount[i, b], high[i] - q)
                reach *= miss[a]
                a -= 1
        if j < 0:
            break
        corner += win * price
        sold[j] += win
        alive *= miss[top[j]]  # exactly 0 at an item's lowest atom, which ends the loop
        top[j] -= 1
    for i in range(n):
        sold[i] *= 1.0 - margin
        gained, term[i], steps[i] = 0.0, 0.0, 0
        for b in range(((high[i] - low[i]) >> shift[i]) + 1):
            if discount[i, b] <= high[i]:
                gained += gain[i, b]
                s = steps[i]
                gain[i, s], discount[i, s] = gained * (1.0 + margin), discount[i, b]
                term[i] = max(term[i], gain[i, s] - discount[i, s] * sold[i])
                steps[i] += 1
    return corner


@helper
def _thefts(
    market: Market,
    low: Ints,
    high: Ints,
    work: Scratch,
    cutoff: float,
    give_up_above: float,
    counters: Ints,
) -> float:
    """Bound A less the top corner's revenue, or infinity once it exceeds `give_up_above`."""
    start, value, hit, miss, _, _ = market
    top, cursor, rivals = work.top, work.cursor, work.rivals
    for i in range(len(low)):
        top[i] = start[i + 1] - 1
    total, alive = 0.0, 1.0
    while alive > cutoff:
        j, utility, price = _favourite(value, top, high)
        count = 0
        for i in range(len(low)):
            if i != j and value[top[i]] >= utility + max(low[i], price + 1):
                rivals[count], cursor[i] = i, top[i]
                count += 1
        stolen, reach = 0.0, alive if j < 0 else alive * hit[top[j]]
        while count and reach > cutoff:
            r = 0
            for other in range(1, count):
                if value[cursor[rivals[other]]] > value[cursor[rivals[r]]]:
                    r = other
            i = rivals[r]
            a = cursor[i]
            stolen += reach * hit[a] * (value[a] - utility - price)
            reach *= miss[a]
            cursor[i] -= 1
            if a == start[i] or value[a - 1] < utility + max(low[i], price + 1):
                count -= 1
                rivals[r] = rivals[count]
        total += stolen
        if total > give_up_above or counters[HALT]:
            return np.inf
        if j < 0:
            break
        alive *= miss[top[j]]
        top[j] -= 1
    return total


@helper
def _survivors(work: Scratch, i: int, width: int, needed: float) -> tuple[int, int]:
    """A range that holds every discount of item i whose term of B may exceed `needed`."""
    sold = work.sold[i]
    least, last, gained = (0 if needed < 0.0 else -1), 0, 0.0
    for s in range(work.steps[i]):
        if work.gain[i, s] - work.discount[i, s] * sold > needed:
            last, gained = work.discount[i, s], work.gain[i, s]
            if least < 0:
                least = last
    if least < 0:  # rounding hid the maximum itself
        return 0, width
    if gained - needed >= width * sold:
        return least, width
    # The division only proposes. The test is the one that every discarded discount passes.
    most = min(width, max(last, int((gained - needed) / sold)))
    return least, most if gained - (most + 1) * sold <= needed else width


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
def _write(walk: Walk, number: int | np.int64) -> None:
    if len(walk.log):
        walk.log[walk.counters[LOGGED]] = number
        walk.counters[LOGGED] += 1


@helper
def _shrink(walk: Walk, work: Scratch, low: Ints, high: Ints, excess: float) -> bool:
    """Shrink a box whose bound B is `excess` too high. Returns whether to bound it again."""
    header, count, again = walk.counters[LOGGED], 0, False
    for i in range(len(low)):
        width = high[i] - low[i]
        least, most = _survivors(work, i, width, work.term[i] - excess)
        if most - least < width:
            if count == 0:
                _write(walk, np.int64(SHRINK))
                _write(walk, np.int64(0))
            count += 1
            again = again or 4 * (most - least) < 3 * width
            low[i], high[i] = high[i] - most, high[i] - least
            _write(walk, i)
            _write(walk, low[i])
            _write(walk, high[i])
    if count and len(walk.log):
        walk.log[header + 1] = count
    return again


@helper
def _branch(market: Market, work: Scratch, low: Ints, high: Ints) -> tuple[int, int]:
    """The item with most at stake, and its value nearest the middle of its range."""
    item, stake = -1, -1.0
    for i in range(len(low)):
        own = work.term[i] + 0.3 * work.sold[i] * (high[i] - low[i])
        if low[i] < high[i] and own > stake:
            item, stake = i, own
    middle = (low[item] + high[item]) // 2
    cut, distance = middle, high[item] + 1
    for a in range(market.start[item], market.start[item + 1]):
        value = market.value[a]
        if low[item] <= value < high[item] and abs(value - middle) < distance:
            cut, distance = value, abs(value - middle)
    return item, cut


@compiled
def explore(market: Market, walk: Walk, work: Scratch, node_limit: int, proving: bool) -> int:
    """Close boxes from the top of the stack, and say why it stopped.

    When `proving`, it returns at each better pricing and at each near-tie, with that box still on
    the stack. Otherwise it drops near-ties, and its `best` is only a proposal.
    """
    stack, counters, log, best, target = walk
    n, margin = len(best), market.margin
    greatest = 0
    for i in range(n):
        greatest = max(greatest, market.value[market.start[i + 1] - 1])
    cutoff_scale = NEGLIGIBLE / ((n + len(market.value) + 2.0) * (greatest + 1.0))
    while counters[DEPTH]:
        depth = counters[DEPTH]
        if counters[NODES] >= node_limit or 0 < len(log) < counters[LOGGED] + 3 * n + 8:
            return PAUSED
        if depth == len(stack):
            return STACK_FULL
        low, high = stack[depth - 1, 0], stack[depth - 1, 1]
        changed, empty = _order(market.twin, low, high)
        if changed:
            _write(walk, np.int64(ORDER))
        if empty:
            counters[DEPTH] -= 1
            continue
        cutoff = target[0] * cutoff_scale
        corner = _bound_b(market, low, high, work, cutoff, counters)
        if counters[HALT]:
            return PAUSED
        if corner * (1.0 - 2.0 * margin) > target[0]:
            target[0] = corner * (1.0 - margin)
            for i in range(n):
                best[i] = high[i]
            if proving:
                return IMPROVED
        counters[NODES] += 1
        # The last term covers underflow, and the profiles that `cutoff` left out.
        lost = 2.0 * NEGLIGIBLE * target[0]
        tie = target[0] * (1.0 + 8.0 * margin)
        bound_b = corner
        for i in range(n):
            bound_b += work.term[i]
        bound = bound_b = bound_b * (1.0 + margin) + lost
        if bound_b > target[0]:
            thefts = _thefts(market, low, high, work, cutoff, tie - corner, counters)
            bound = min(bound, (corner + thefts) * (1.0 + margin) + lost)
        if bound <= (target[0] if proving else tie):
            _write(walk, np.int64(CLOSE_B if bound_b <= target[0] else CLOSE_A))
            counters[DEPTH] -= 1
        elif bound <= tie:
            counters[NODES] -= 1
            return NEAR_TIE
        elif not _shrink(walk, work, low, high, bound_b - target[0]):
            item, cut = _branch(market, work, low, high)
            _write(walk, np.int64(SPLIT))
            _write(walk, item)
            _write(walk, cut)
            for i in range(n):
                stack[depth, 0, i], stack[depth, 1, i] = low[i], high[i]
            high[item], stack[depth, 0, item] = cut, cut + 1
            counters[DEPTH] += 1
    return DONE
