"""The bounds of `bounds.py` in floats, compiled.

Each is provably above the exact bound. docs/solver.md derives the margin. It rests on three things
that an edit must keep:

- Prices and values are integers of at most 2^60. They are added and compared as integers, no sum
  has more than three of them, and a product of floats has only one as a factor.
- A probability is a product of factors in [0, 1], each correctly rounded from an exact fraction.
  Gains and losses are summed apart, so relative errors add up and underflow is never magnified.
- No `fastmath`.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exact_bupp.runtime.jit import helper

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]

MAX_BUCKETS = 512
_ENOUGH_THIEVES = 256

BOUND_B, BOUND_C = range(2)
# The slots of a search's counters.
DEPTH, NODES, LOGGED, HALT = range(4)


class Market(NamedTuple):
    """The atoms of all items in one row, each item's values ascending."""

    start: Ints  # item i owns atoms start[i] to start[i + 1] - 1
    value: Ints
    hit: Floats  # Pr[v = this value | v <= this value]; if joint, each type's probability
    miss: Floats  # Pr[v < this value | v <= this value]
    types: Ints  # [type, item] if joint, and else empty
    twin: Ints
    margin: float  # at least twice the relative error of any sum of probabilities
    slack: int = 0  # 1 if the values are those of a coarse grid (Lemma V16)


class Scratch(NamedTuple):
    """Space for one box's bounds. Nearby discounts share a bucket, to the bound's advantage."""

    by_item: Ints  # rows TOP to NUDGED
    amounts: Floats  # rows SOLD to UNTRIED
    discount: Ints  # [item, bucket]: its least jump; then [item, step]
    table: Floats  # [item, bucket, JUMP or BEND or LOSS]; then [item, step, HEIGHT or SLOPE]
    thieves: Ints  # [0 for the atom or 1 for its item, rank]
    chance: Floats  # that the thief of this rank is the best


TOP, CURSOR, RIVALS, SHIFT, STEPS, LEAST, MOST, NUDGED = range(8)
SOLD, TERM, STAKE, LEAD, CONCEDED, UNTRIED = range(6)
JUMP, BEND, LOSS = range(3)
HEIGHT, SLOPE = JUMP, BEND


def new_scratch(items: int, atoms: int) -> Scratch:
    """Space for a market of so many items and atoms."""
    buckets = min(max(2 * atoms, 32), MAX_BUCKETS, max(2**22 // items, 4))
    return Scratch(
        by_item=np.zeros((8, items), np.int64),
        amounts=np.zeros((6, items)),
        discount=np.zeros((items, buckets), np.int64),
        table=np.zeros((items, buckets, 3)),
        thieves=np.zeros((2, atoms), np.int64),
        chance=np.zeros(atoms),
    )


@helper
def _add_gain(work: Scratch, i: int, discount: int, gain: float) -> None:
    b = discount >> work.by_item[SHIFT, i]
    work.table[i, b, JUMP] += gain
    work.discount[i, b] = min(work.discount[i, b], discount)


@helper
def _add_theft_b(
    work: Scratch, i: int, low: int, high: int, q: int, price: int, floor: int, mass: float
) -> None:
    _add_gain(work, i, high - q, mass * (q - price))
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
    worth: int,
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
        if value[work.by_item[TOP, i]] >= max(utility + low[i], worth + 1):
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
            a - 1 if a > start[i] and value[a - 1] >= max(utility + low[i], worth + 1) else -1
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
        _add_gain(work, rivals[r], high[rivals[r]] - q, work.chance[k] * own_lead)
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
        # A thief's value is above `worth`, hers for the item that she takes.
        worth, utility = utility + price, max(utility - market.slack, 0)
        if kind == BOUND_C:
            conceded += _credit_c(market, work, low, high, worth, utility, price, win)
        else:
            for i in range(len(low)):
                a, reach, least = top[i], win, max(utility + low[i], worth + 1)
                while value[a] >= least and reach > 0.0:
                    _add_theft_b(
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
        worth, utility = utility + price, max(utility - market.slack, 0)
        leader, first, second = -1, price, price
        for i in range(len(low)):
            q = types[t, i] - utility
            if q >= low[i] and types[t, i] > worth:
                if kind == BOUND_B:
                    _add_theft_b(work, i, low[i], high[i], q, price, low[j] if j >= 0 else 0, mass)
                else:
                    second = max(second, min(first, q))
                    leader, first = (i, q) if q > first else (leader, first)
        if leader >= 0:
            conceded += mass * (second - price)
            _add_gain(work, leader, high[leader] - first, mass * (first - second))
        if j >= 0:
            corner += mass * price
            work.amounts[SOLD, j] += mass
    return corner, conceded


@helper
def bound_box(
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
        # On a coarse grid a thief can be active at the corner, and no split parts it from there.
        stuck = table[i, 0, JUMP] if discount[i, 0] < 2 * len(low) * market.slack else 0.0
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
        if kind == BOUND_B:
            work.amounts[STAKE, i] = max(gained - stuck, 1e-9 * stuck) + max(term - stuck, 0.0)
        total += term
    return corner, (corner + total + market.slack) * (1.0 + margin)


@helper
def survivors(work: Scratch, i: int, width: int, needed: float, margin: float) -> tuple[int, int]:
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
    reach = (height - needed + margin * (abs(height) + abs(needed))) / slope
    further = width - last if reach >= width - last else min(width - last, int(reach))
    return least, last + further if height - (further + 1) * slope <= needed else width
