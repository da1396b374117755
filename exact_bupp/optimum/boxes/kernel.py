"""The compiled inner loop: the search of `search.py` with the bounds of `bounds.py`, in floats.

A float here only ever discards, and only when the exact bound is provably below the revenue of a
known pricing. docs/solver.md derives the margin. It rests on three things that an edit must keep:

- Prices and values are integers below 2^52, so their differences are exact.
- A probability is a product of factors in [0, 1], each correctly rounded from an exact fraction.
  Gains and losses are summed apart, so relative errors add up and underflow is never magnified.
- No `fastmath`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_bupp.optimum.jit import compiled, helper

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

MAX_BUCKETS = 512
NEGLIGIBLE = 2.0**-70
_ENOUGH_THIEVES = 256

# Why `explore` returned.
DONE, PAUSED, IMPROVED, NEAR_TIE, STACK_FULL = range(5)
# The steps in its log, each followed by a count and so many numbers.
BOUND_B, BOUND_C, ORDER, SPLIT = range(4)
# The slots of `Walk.counters`, and of `Walk.levels`.
DEPTH, NODES, LOGGED, HALT = range(4)
KNOWN, ALLOWANCE, LAST_BOUND = range(3)
# What `explore` is for. MEASURE_B and MEASURE_C only leave the top box's bound in LAST_BOUND.
PROPOSE, PROVE, MEASURE_B, MEASURE_C = range(4)


class Market(NamedTuple):
    """The atoms of all items in one row, each item's values ascending."""

    start: Ints  # item i owns atoms start[i] to start[i + 1] - 1
    value: Ints
    hit: Floats  # Pr[v = this value | v <= this value]; if joint, each type's probability
    miss: Floats  # Pr[v < this value | v <= this value]
    types: Ints  # [type, item] if joint, and else empty
    twin: Ints
    margin: float  # at least twice the relative error of any sum of probabilities


class Walk(NamedTuple):
    """A search in progress."""

    stack: Ints  # [box, 0 for low or 1 for high, item]
    counters: Ints
    log: Ints
    best: Ints
    levels: Floats  # KNOWN is at most the revenue of `best`, and ALLOWANCE at most 1 + the gap


class Scratch(NamedTuple):
    """Space for one box's bounds. Nearby discounts share a bucket, to the bound's advantage."""

    by_item: Ints  # rows TOP to STEPS
    amounts: Floats  # rows SOLD to CONCEDED
    discount: Ints  # [item, bucket]: its least jump; then [item, step]
    table: Floats  # [item, bucket, JUMP or BEND or LOSS]; then [item, step, HEIGHT or SLOPE]
    thieves: Ints  # [0 for the atom or 1 for its item, rank]
    chance: Floats  # that the thief of this rank is the best


TOP, CURSOR, RIVALS, SHIFT, STEPS = range(5)
SOLD, TERM, STAKE, LEAD, CONCEDED = range(5)
JUMP, BEND, LOSS = range(3)
HEIGHT, SLOPE = JUMP, BEND


def new_scratch(items: int, atoms: int) -> Scratch:
    """Space for a market of so many items and atoms."""
    buckets = min(max(2 * atoms, 32), MAX_BUCKETS, max(2**22 // items, 4))
    return Scratch(
        by_item=np.zeros((5, items), np.int64),
        amounts=np.zeros((5, items)),
        discount=np.zeros((items, buckets), np.int64),
        table=np.zeros((items, buckets, 3)),
        thieves=np.zeros((2, atoms), np.int64),
        chance=np.zeros(atoms),
    )


@helper
def _credit(work: Scratch, i: int, discount: int, gain: float) -> None:
    b = discount >> work.by_item[SHIFT, i]
    work.table[i, b, JUMP] += gain
    work.discount[i, b] = min(work.discount[i, b], discount)


@helper
def _credit_b(
    work: Scratch, i: int, low: int, high: int, q: int, price: int, floor: int, mass: float
) -> None:
    _credit(work, i, high - q, mass * (q - price))
    shift, fading = work.by_item[SHIFT, i], high - (q - price + min(low, floor))
    b = (fading + (1 << shift) - 1) >> shift
    if b << shift < high - low:
        work.table[i, b, BEND] += mass
        work.table[i, b, LOSS] += mass * ((b << shift) - fading)


@helper
def _credit_c(
    market: Market,
    work: Scratch,
    low: Ints,
    high: Ints,
    j: int,
    utility: int,
    price: int,
    win: float,
) -> float:
    """Credit the best thief of one group of buyers. Returns what is conceded to the second."""
    start, value, hit, miss = market.start, market.value, market.hit, market.miss
    cursor, rivals = work.by_item[CURSOR], work.by_item[RIVALS]
    lead, conceded = work.amounts[LEAD], work.amounts[CONCEDED]
    count = 0
    for i in range(len(low)):
        if i != j and value[work.by_item[TOP, i]] >= utility + max(low[i], price + 1):
            rivals[count], cursor[count] = i, work.by_item[TOP, i]
            lead[count] = conceded[count] = 0.0
            count += 1
    listed, reach, level = 0, win, price
    while count:
        r, q = -1, price
        for other in range(count):
            if cursor[other] >= 0 and value[cursor[other]] - utility > q:
                r, q = other, value[cursor[other]] - utility
        if r < 0 or (listed > _ENOUGH_THIEVES and reach < 1e-14 * win):
            level = q  # conceding the thieves that are left only raises the bound
            break
        a, i = cursor[r], rivals[r]
        work.thieves[0, listed], work.thieves[1, listed], work.chance[listed] = a, r, reach * hit[a]
        listed, reach = listed + 1, reach * miss[a]
        cursor[r] = (
            a - 1 if a > start[i] and value[a - 1] >= utility + max(low[i], price + 1) else -1
        )
    # Upwards. Given no thief above, the others' best is `conceded` over `floor` and `lead` below.
    floor, total = level, win * (level - price)
    for k in range(listed - 1, -1, -1):
        a, r = work.thieves[0, k], work.thieves[1, k]
        q = value[a] - utility
        own_lead, own_conceded = lead[r] + (q - level), conceded[r]
        for other in range(count):
            lead[other] = (lead[other] + (q - level)) * miss[a]
            conceded[other] = conceded[other] * miss[a] + hit[a] * (q - floor)
        lead[r], conceded[r], level = own_lead, own_conceded, q
        total += work.chance[k] * own_conceded
        _credit(work, rivals[r], high[rivals[r]] - q, work.chance[k] * own_lead)
    return total


@helper
def _sweep_product(
    market: Market, work: Scratch, low: Ints, high: Ints, kind: int, cutoff: float, counters: Ints
) -> tuple[float, float]:
    """The top corner's revenue, and what bound C concedes."""
    start, value, hit, miss, top = (
        market.start,
        market.value,
        market.hit,
        market.miss,
        work.by_item[TOP],
    )
    for i in range(len(low)):
        top[i] = start[i + 1] - 1
    corner, conceded, alive = 0.0, 0.0, 1.0
    while alive > cutoff and not counters[HALT]:
        j, utility, price = -1, 0, 0
        for i in range(len(low)):
            gain = value[top[i]] - high[i]
            if gain > utility or (gain == utility and (j < 0 or high[i] > price)):
                j, utility, price = i, gain, high[i]
        win, floor = (alive, 0) if j < 0 else (alive * hit[top[j]], low[j])
        if kind == BOUND_C:
            conceded += _credit_c(market, work, low, high, j, utility, price, win)
        else:
            for i in range(len(low)):
                a, reach, least = top[i], win, utility + max(low[i], price + 1)
                while value[a] >= least and i != j and reach > 0.0:
                    _credit_b(
                        work, i, low[i], high[i], value[a] - utility, price, floor, reach * hit[a]
                    )
                    a, reach = a - 1, reach * miss[a]
        if j < 0:
            break
        corner += win * price
        work.amounts[SOLD, j] += win
        alive *= miss[top[j]]  # `miss` is exactly 0 at an item's lowest atom, which ends both loops
        top[j] -= 1
    return corner, conceded


@helper
def _sweep_joint(
    market: Market, work: Scratch, low: Ints, high: Ints, kind: int
) -> tuple[float, float]:
    types, corner, conceded = market.types, 0.0, 0.0
    for t in range(len(types)):
        j, utility, price, mass = -1, 0, 0, market.hit[t]
        for i in range(len(low)):
            gain = types[t, i] - high[i]
            if gain > utility or (gain == utility and (j < 0 or high[i] > price)):
                j, utility, price = i, gain, high[i]
        leader, first, second = -1, price, price
        for i in range(len(low)):
            q = types[t, i] - utility
            if q >= low[i] and q > price:
                if kind == BOUND_B:
                    _credit_b(work, i, low[i], high[i], q, price, low[j] if j >= 0 else 0, mass)
                else:
                    second = max(second, min(first, q))
                    leader, first = (i, q) if q > first else (leader, first)
        if leader >= 0:
            conceded += mass * (second - price)
            _credit(work, leader, high[leader] - first, mass * (first - second))
        if j >= 0:
            corner += mass * price
            work.amounts[SOLD, j] += mass
    return corner, conceded


@helper
def _bound(
    market: Market, work: Scratch, low: Ints, high: Ints, kind: int, cutoff: float, counters: Ints
) -> tuple[float, float]:
    """The top corner's revenue and the bound. Leaves lines that lie above each h_i in `work`."""
    table, discount, margin = work.table, work.discount, market.margin
    for i in range(len(low)):
        shift = 0
        while (high[i] - low[i]) >> shift >= discount.shape[1]:
            shift += 1
        work.by_item[SHIFT, i], work.amounts[SOLD, i] = shift, 0.0
        for b in range(((high[i] - low[i]) >> shift) + 1):
            table[i, b, JUMP] = table[i, b, BEND] = table[i, b, LOSS] = 0.0
            discount[i, b] = high[i] + 1
    if len(market.types):
        corner, total = _sweep_joint(market, work, low, high, kind)
    else:
        corner, total = _sweep_product(market, work, low, high, kind, cutoff, counters)
    for i in range(len(low)):
        gained, lost, slope, term, last, s = 0.0, 0.0, work.amounts[SOLD, i], 0.0, 0, 0
        for b in range(((high[i] - low[i]) >> work.by_item[SHIFT, i]) + 1):
            if discount[i, b] <= high[i] or table[i, b, BEND] > 0.0:
                edge = b << work.by_item[SHIFT, i]
                here = discount[i, b] if discount[i, b] <= high[i] else edge
                gained += table[i, b, JUMP]
                lost += (
                    slope * (here - last) + table[i, b, LOSS] + table[i, b, BEND] * (here - edge)
                )
                slope, last = slope + table[i, b, BEND], here
                height = gained * (1.0 + margin) - lost * (1.0 - margin)
                discount[i, s], table[i, s, HEIGHT], table[i, s, SLOPE] = (
                    here,
                    height,
                    slope * (1.0 - margin),
                )
                term, s = max(term, height), s + 1
        work.by_item[STEPS, i], work.amounts[TERM, i] = s, term
        total += term
    return corner, (corner + total) * (1.0 + margin)


@helper
def _survivors(work: Scratch, i: int, width: int, needed: float, margin: float) -> tuple[int, int]:
    """A range that holds every discount of item i at which h_i may exceed `needed`."""
    least, last, height, slope = (
        (0 if needed < 0.0 else -1),
        0,
        0.0,
        work.amounts[SOLD, i] * (1.0 - margin),
    )
    for s in range(work.by_item[STEPS, i]):
        if work.table[i, s, HEIGHT] > needed:
            last, height, slope = (
                work.discount[i, s],
                work.table[i, s, HEIGHT],
                work.table[i, s, SLOPE],
            )
            if least < 0:
                least = last
    if least < 0:  # rounding hid the maximum itself
        return 0, width
    if height - needed >= (width - last) * slope:
        return least, width
    # The division only proposes. The test is the one that every discarded discount passes.
    further = min(width - last, int((height - needed) / slope))
    return least, last + further if height - (further + 1) * slope <= needed else width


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
def _write(walk: Walk, first: int | np.int64, second: int | np.int64) -> None:
    if len(walk.log):
        walk.log[walk.counters[LOGGED]], walk.log[walk.counters[LOGGED] + 1] = first, second
        walk.counters[LOGGED] += 2


@helper
def _shrink(
    walk: Walk, work: Scratch, low: Ints, high: Ints, kind: int, excess: float, margin: float
) -> bool:
    """Shrink a box whose bound is `excess` too high. Returns whether to start afresh on it."""
    header, count, again = walk.counters[LOGGED], 0, False
    for i in range(len(low)):
        width = high[i] - low[i]
        least, most = _survivors(work, i, width, work.amounts[TERM, i] - excess, margin)
        if most - least < width:
            again = again or 2 * (most - least) < width
            low[i], high[i] = high[i] - most, high[i] - least
            if len(walk.log):
                at = header + 2 + count
                walk.log[at], walk.log[at + 1], walk.log[at + 2] = i, low[i], high[i]
                count += 3
    if count:
        _write(walk, kind, count)
        walk.counters[LOGGED] += count
    return again


@helper
def _split(market: Market, walk: Walk, work: Scratch, low: Ints, high: Ints) -> None:
    """On the item with most at stake, at its value nearest the middle of its range."""
    item, stake, depth = -1, -1.0, walk.counters[DEPTH]
    for i in range(len(low)):
        walk.stack[depth, 0, i], walk.stack[depth, 1, i] = low[i], high[i]
        own = work.amounts[STAKE, i] + 0.3 * work.amounts[SOLD, i] * (high[i] - low[i])
        if low[i] < high[i] and own > stake:
            item, stake = i, own
    middle = (low[item] + high[item]) // 2
    cut, distance = middle, high[item] + 1
    for a in range(market.start[item], market.start[item + 1]):
        value = market.value[a]
        if low[item] <= value < high[item] and abs(value - middle) < distance:
            cut, distance = value, abs(value - middle)
    _write(walk, np.int64(SPLIT), np.int64(2))
    _write(walk, item, cut)
    high[item], walk.stack[depth, 0, item] = cut, cut + 1
    walk.counters[DEPTH] += 1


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
    while counters[DEPTH]:
        if counters[NODES] >= node_limit or 0 < len(log) < counters[LOGGED] + 6 * n + 12:
            return PAUSED
        if counters[DEPTH] == len(stack):
            return STACK_FULL
        low, high = stack[counters[DEPTH] - 1, 0], stack[counters[DEPTH] - 1, 1]
        changed, empty = _order(market.twin, low, high)
        if changed:
            _write(walk, np.int64(ORDER), np.int64(0))
        if empty:
            counters[DEPTH] -= 1
            continue
        for kind in range(BOUND_C if purpose == MEASURE_C else BOUND_B, BOUND_C + 1):
            corner, bound = _bound(
                market, work, low, high, kind, levels[KNOWN] * cutoff_scale, counters
            )
            # This covers underflow, and the profiles that the cutoff left out.
            bound = levels[LAST_BOUND] = bound + 2.0 * NEGLIGIBLE * levels[KNOWN]
            if counters[HALT] or purpose >= MEASURE_B:
                return PAUSED
            if corner * (1.0 - 2.0 * margin) > levels[KNOWN]:
                levels[KNOWN] = corner * (1.0 - margin)
                for i in range(n):
                    best[i] = high[i]
                if purpose == PROVE:
                    return IMPROVED
            target = levels[KNOWN] * levels[ALLOWANCE]
            tie = target * (1.0 + 8.0 * margin)
            if purpose == PROVE and target < bound <= tie:
                return NEAR_TIE
            if kind == BOUND_B:
                counters[NODES] += 1
                for i in range(n):
                    work.amounts[STAKE, i] = work.amounts[TERM, i]
            if bound <= tie:
                _write(walk, kind, np.int64(0))
                counters[DEPTH] -= 1
                break
            if _shrink(walk, work, low, high, kind, bound - target, margin):
                break
            if kind == BOUND_C:
                _split(market, walk, work, low, high)
    return DONE
