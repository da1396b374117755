"""The buyers' options and the bound of Lemma V14, in exact integers."""

import numpy as np

from exact_bupp.optimum.by_buyer.arrays import Cells, Demand, Ints, Options, Wholes, loop_for, zeros
from exact_bupp.runtime.jit import compiled


def options_in(market: Demand, cells: Cells) -> Options:
    """What each buyer can do at prices in these cells. Every buyer must value some item."""
    lowest = cells.low[cells.item_start[:-1]][market.item]
    highest = cells.high[cells.item_start[1:] - 1][market.item]
    sure = np.maximum.reduceat(market.value - highest, market.buyer_start[:-1])
    within_reach = market.value - lowest >= np.maximum(sure, 0)[market.buyer]
    pair_start = zeros(len(market.item) + 1)
    np.cumsum(np.diff(cells.item_start)[market.item] * within_reach, out=pair_start[1:])
    slots, buyers = pair_start[-1], len(sure)
    utility, price = np.zeros((2, slots + buyers + 1), market.value.dtype)
    options = Options(pair_start, zeros(buyers + 1), price, zeros(slots), zeros(slots))
    loop_for(_list, price)(market, cells, options, sure, utility, zeros(len(price)))
    return options._replace(price=price[: options.buyer_start[-1]])


@compiled
def _list(
    market: Demand, cells: Cells, options: Options, sure: Wholes, utility: Wholes, slot: Ints
) -> None:
    """Merge the options of each buyer's items. She has at least the utility `sure`."""
    pair_start, price, count = options.pair_start, options.price, 1
    for b in range(len(sure)):
        options.buyer_start[b] = first = count
        least = max(sure[b], 0)
        for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
            cell, value, new = cells.item_start[market.item[e]], market.value[e], 0
            while (
                new < pair_start[e + 1] - pair_start[e] and value - cells.low[cell + new] >= least
            ):
                new += 1
            old = count - 1
            count += new
            while new:
                to, gain = old + new, value - cells.low[cell + new - 1]
                if old >= first and utility[old] < gain:
                    utility[to], price[to], slot[to] = utility[old], price[old], slot[old]
                    old -= 1
                else:
                    new -= 1
                    utility[to], slot[to] = gain, pair_start[e] + new
                    price[to] = min(cells.high[cell + new], value - least)
        for o in range(first, count):
            options.own[slot[o]] = o
        if sure[b] < 0:
            utility[count], price[count] = -1, 0
            count += 1
        for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
            to_cell, o = cells.item_start[market.item[e]] - pair_start[e], first
            for s in range(pair_start[e], pair_start[e + 1]):
                while o < count and utility[o] >= market.value[e] - cells.high[to_cell + s]:
                    o += 1
                options.end[s] = o
    options.buyer_start[len(sure)] = count


@compiled
def evaluate(
    market: Demand,
    cells: Cells,
    options: Options,
    worth: Wholes,
    multiplier: Wholes,
    upward: Wholes,
    loss: Wholes,
    far: int,
) -> int:
    """The sum of the buyers' maxima. Each cell's `loss` is how much less they reach in it.

    `worth` comes with each option's payment, and gains its multipliers. `upward` is room for the
    greatest multiplier from each slot up. No sum comes near `far`.
    """
    pair_start, end, own, total = options.pair_start, options.end, options.own, 0
    for b in range(len(market.weight)):
        first, pairs = options.buyer_start[b], market.buyer_start
        for e in range(pairs[b], pairs[b + 1]):
            if pair_start[e + 1] - pair_start[e] > 1:
                most, o = -far, first
                for s in range(pair_start[e + 1] - 1, pair_start[e] - 1, -1):
                    upward[s] = most = max(most, multiplier[s])
                for s in range(pair_start[e], pair_start[e + 1]):
                    if own[s]:
                        worth[own[s]] += multiplier[s] - upward[s]
                    while o < end[s]:
                        worth[o] += upward[s]
                        o += 1
        best = -far
        for o in range(first, options.buyer_start[b + 1]):
            best = max(best, worth[o])
        total += best
        for e in range(pairs[b], pairs[b + 1]):
            if pair_start[e + 1] - pair_start[e] > 1:
                to_cell, passing, o = cells.item_start[market.item[e]] - pair_start[e], -far, first
                for s in range(pair_start[e], pair_start[e + 1]):
                    while o < end[s]:
                        if o != own[s]:
                            passing = max(passing, worth[o] - upward[s])
                        o += 1
                    taking = worth[own[s]] if own[s] else -far
                    loss[to_cell + s] += best - max(passing + multiplier[s], taking)
    return total
