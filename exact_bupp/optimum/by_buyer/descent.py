"""Good multipliers, by coordinate descent on a smoothed bound. These floats only propose.

At a temperature, each buyer's maximum becomes a lottery over her options and cells. A step takes
one item, and moves its multipliers until all its buyers give each cell the same chance. The loops
work on the chances themselves, so most of a step is sums and products.
"""

from math import exp, log
from typing import NamedTuple

from numba import uint64 as index  # which spares numba its test for a negative one

from exact_bupp.optimum.by_buyer.arrays import Cells, Demand, Floats, Ints, Options, Wholes
from exact_bupp.runtime.fast_floats import fast_exp, fast_log
from exact_bupp.runtime.jit import compiled, inlined

_LEAST = 1e-140
"""No chance falls below this, so no product underflows."""


class Indices(NamedTuple):
    """The indices of a market, its cells and its options."""

    buyer_start: Ints
    buyer: Ints
    item_start: Ints
    by_item: Ints
    cell_start: Ints
    pair_start: Ints
    option_start: Ints
    end: Ints
    own: Ints


class Lotteries(NamedTuple):
    """Every buyer's lottery."""

    multiplier: Floats
    chance: Floats
    """Of each option."""
    here: Floats
    """Of each slot's cell, given that the item is passed up in that cell or a higher one."""
    higher: Floats
    """The complement of `here`, which may be too small to find by subtracting."""
    agreed: Floats
    """For each cell, the mean of the logarithms of its buyers' chances."""
    moved: Floats
    """How far each buyer's lottery has moved in all."""
    seen: Floats
    """Its value when each pair's item last took a step."""


@compiled
def draw_up(shape: Indices, state: Lotteries, pay: Floats, heat: Floats, upward: Floats) -> None:
    """Set the chances from the multipliers, at each buyer's temperature `heat`."""
    pair_start, chance = shape.pair_start, state.chance
    for b in range(len(heat)):
        first, last, cold = shape.option_start[b], shape.option_start[b + 1], 1 / heat[b]
        for o in range(first, last):
            chance[o] = pay[o] * cold
        for e in range(shape.buyer_start[b], shape.buyer_start[b + 1]):
            if pair_start[e + 1] - pair_start[e] < 2:
                continue
            s = pair_start[e + 1] - 1
            upward[s] = above = state.multiplier[s] * cold
            state.here[s], state.higher[s] = 1.0, 0.0
            for s in range(pair_start[e + 1] - 2, pair_start[e] - 1, -1):
                mine = state.multiplier[s] * cold
                odds = fast_exp(-abs(mine - above))
                more, less = 1 / (1 + odds), odds / (1 + odds)
                state.here[s], state.higher[s] = (more, less) if mine > above else (less, more)
                if abs(mine - above) > 18:  # spares the next cell the wait for a logarithm
                    upward[s] = above = max(mine, above)
                else:
                    upward[s] = above = max(mine, above) - fast_log(more)
            o = first
            for s in range(pair_start[e], pair_start[e + 1]):
                chance[shape.own[s]] += state.multiplier[s] * cold - upward[s]
                while o < shape.end[s]:
                    chance[o] += upward[s]
                    o += 1
        top, total = chance[first], 0.0
        for o in range(first, last):
            top = max(top, chance[o])
        for o in range(first, last):
            chance[o] = exp(max(chance[o] - top, -320.0))
            total += chance[o]
        for o in range(first, last):
            chance[o] /= total
    chance[0] = 0.0


@inlined
def _cell_chances(shape: Indices, state: Lotteries, e: int, out: Floats, at: int) -> None:
    """The chance that the pair's buyer gives each cell of its item."""
    chance, passing, o = state.chance, 0.0, index(shape.option_start[shape.buyer[e]])
    first = index(shape.pair_start[e])
    for k in range(index(shape.pair_start[e + 1] - shape.pair_start[e])):
        s = first + k
        own, end, arriving = index(shape.own[s]), index(shape.end[s]), 0.0
        taking, chance[own] = chance[own], 0.0
        while o < end:
            arriving += chance[o]
            o += index(1)
        chance[own] = taking
        passing += arriving
        out[index(at) + k] = passing * state.here[s] + taking + _LEAST
        passing = passing * state.higher[s] + _LEAST


@inlined
def _tilt(shape: Indices, state: Lotteries, e: int, factor: Floats, at: int, norm: float) -> None:
    """Multiply the chance of each of the pair's cells by its factor and by `norm`."""
    chance, first, mean = state.chance, shape.pair_start[e], 0.0
    o = index(shape.end[shape.pair_start[e + 1] - 1])
    for k in range(shape.pair_start[e + 1] - first - 1, -1, -1):
        s, times = index(first + k), factor[index(at + k)] * norm
        here, higher = state.here[s] * times, state.higher[s] * mean
        mean = here + higher
        inverse = 1 / mean
        state.here[s], state.higher[s] = here * inverse + _LEAST, higher * inverse + _LEAST
        own = index(shape.own[s])
        taking = chance[own] * times + _LEAST
        start = index(shape.end[s - index(1)] if k else shape.option_start[shape.buyer[e]])
        while o > start:
            o -= index(1)
            chance[o] = chance[o] * mean + _LEAST
        chance[own] = taking
    chance[0] = 0.0


@inlined
def _step(
    shape: Indices,
    state: Lotteries,
    heat: Floats,
    stride: float,
    i: int,
    pairs: Ints,
    had: Floats,
    to: Floats,
) -> float:
    """Make the buyers of these pairs agree on item i. Returns the fall of the smoothed bound.

    The step is `stride` times as long in cells that are likely and nearly agreed on.
    """
    cell, agreed = shape.cell_start[i], state.agreed
    cells, warmth, fall = shape.cell_start[i + 1] - cell, 0.0, 0.0
    for n in range(len(pairs)):
        _cell_chances(shape, state, pairs[n], had, n * cells)
        warmth += heat[shape.buyer[pairs[n]]]
    for k in range(index(len(pairs) * cells)):
        to[k] = fast_log(had[k])
    for k in range(cells):
        agreed[index(cell + k)] = 0.0
    for n in range(len(pairs)):
        say = heat[shape.buyer[pairs[n]]] / warmth
        for k in range(cells):
            agreed[index(cell + k)] += say * to[index(n * cells + k)]
    top = agreed[cell]
    for k in range(cells):
        top = max(top, agreed[index(cell + k)])
    likely = top - 12 if top > -0.5 - fast_log(1.0 * cells) else 1.0
    for n in range(len(pairs)):
        first, warm = shape.pair_start[pairs[n]], heat[shape.buyer[pairs[n]]]
        for k in range(cells):
            aim = agreed[index(cell + k)]
            change = (aim - to[index(n * cells + k)]) * (stride if aim > likely else 1.0)
            state.multiplier[index(first + k)] += warm * change
            to[index(n * cells + k)] = change - top
    for k in range(index(len(pairs) * cells)):
        to[k] = fast_exp(to[k])
    for n in range(len(pairs)):
        e, total, distance = pairs[n], 0.0, 0.0
        for k in range(index(n * cells), index((n + 1) * cells)):
            total += to[k] * had[k]
        norm = 1 / total
        for k in range(index(n * cells), index((n + 1) * cells)):
            distance += abs(to[k] * norm - 1) * had[k]
        _tilt(shape, state, e, to, n * cells, norm)
        b = shape.buyer[e]
        fall -= heat[b] * (fast_log(total) + top)
        state.moved[b] += distance
        state.seen[e] = state.moved[b] - (stride - 1) * distance
    return fall


@compiled
def sweep(
    shape: Indices,
    state: Lotteries,
    heat: Floats,
    stride: float,
    sweeps: int,
    still: float,
    pairs: Ints,
    had: Floats,
    to: Floats,
) -> tuple[float, int]:
    """Step at each item whose buyers have moved by more than `still`, so many times over.

    Returns the fall of the smoothed bound, and the number of slots visited.
    """
    fall, visited = 0.0, 0
    for _ in range(sweeps):
        before = visited
        for i in range(len(shape.item_start) - 1):
            cells = shape.cell_start[i + 1] - shape.cell_start[i]
            if cells < 2:
                continue
            count, moved = 0, 0.0
            for place in range(shape.item_start[i], shape.item_start[i + 1]):
                e = shape.by_item[place]
                if shape.pair_start[e + 1] > shape.pair_start[e]:
                    moved = max(moved, state.moved[shape.buyer[e]] - state.seen[e])
                    pairs[count] = e
                    count += 1
            if count and moved > still:
                fall += _step(shape, state, heat, stride, i, pairs[:count], had, to)
                visited += count * cells
        if visited == before:
            break
    return fall, visited


@compiled
def restrict(
    shape: Indices, state: Lotteries, heat: Floats, i: int, allowed: Floats, had: Floats
) -> float:
    """Multiply the chances of item i's cells by `allowed`. Returns the smoothed bound's fall."""
    fall = 0.0
    for place in range(shape.item_start[i], shape.item_start[i + 1]):
        e, total = shape.by_item[place], 0.0
        if shape.pair_start[e + 1] > shape.pair_start[e]:
            _cell_chances(shape, state, e, had, 0)
            for k in range(len(allowed)):
                total += allowed[k] * had[k]
            _tilt(shape, state, e, allowed, 0, 1 / total)
            state.moved[shape.buyer[e]] += 1
            fall -= heat[shape.buyer[e]] * log(total)
    return fall


@compiled
def find_cuts(
    market: Demand,
    cells: Cells,
    options: Options,
    state: Lotteries,
    excess: Floats,
    worst: Floats,
    cut: Wholes,
) -> None:
    """Each cell's `excess`: how far its top lies above what its takers would pay, in the mean.

    A buyer takes a cell if its lowest price suits her, and is charged its highest. The `cut` is the
    price at which the largest part of the excess arises, and is a price of indifference.
    """
    pair_start = options.pair_start
    for e in range(len(market.item)):
        b = market.buyer[e]
        for s in range(pair_start[e], pair_start[e + 1]):
            o, c = options.own[s], cells.item_start[market.item[e]] + s - pair_start[e]
            if state.chance[o] < 1e-4:
                continue
            stake = state.chance[o] * market.weight[b]
            for rival in range(market.buyer_start[b], market.buyer_start[b + 1]):
                t, last = pair_start[rival], pair_start[rival + 1]
                to_cell, left = cells.item_start[market.item[rival]] - t, stake
                if rival != e and last - t < 2:
                    continue
                while options.end[t] <= o:
                    t += 1
                while t < last:
                    if rival == e:  # her price for it, whatever the cells of the others
                        price, amount, t = options.price[o], stake, last
                    else:
                        price = cells.high[to_cell + t] + market.value[e] - market.value[rival]
                        if price >= options.price[o]:
                            break
                        amount, left, t = left * state.here[t], left * state.higher[t], t + 1
                    amount *= cells.high[c] - price
                    excess[c] += amount
                    if amount > worst[c]:
                        worst[c], cut[c] = amount, price
