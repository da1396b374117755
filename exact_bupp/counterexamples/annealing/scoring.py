"""The quantities that need no search, in compiled floats. They steer, and decide nothing."""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints, Market
from exact_bupp.runtime.jit import compiled, helper

# What an entry's `scorer` may name. Those from OPTIMAL on need a search, which is in `scorer.py`.
N, MYERSON, WELFARE, VICKREY, SINGLE, RESERVE_FLOOR, RESERVE, PROPHET, VIRTUAL = range(9)
AS_PRINTED, BEST_VIRTUAL, SECOND_PRICE, ANONYMOUS_RESERVE, DUALITY, EX_ANTE = range(9, 15)
SEQUENTIAL, OPTIMAL, FEW_PRICES, LOTTERY = range(15, 19)

_HALF_BELOW, _HALF_ABOVE = 0.5 - 1e-12, 0.5 + 1e-12


class Columns(NamedTuple):
    """Space for one instance's numbers, by atom and then by item."""

    below: Floats  # Pr[v < this value]
    mass: Floats
    tail: Floats  # Pr[v >= this value]
    rise: Floats  # of the revenue curve over this atom, then the ironed virtual value
    run: Floats
    rank: Floats
    prize: Floats
    price: Floats
    reserve: Floats
    top: Ints
    link: Ints
    subsets: Floats  # a revenue for each set of items
    slots: Floats  # the quantities


def new_columns(items: int, atoms: int, subsets: int) -> Columns:
    """Space for so many items, atoms and sets of items."""
    below, mass, tail, rise, run, rank, prize = np.zeros((7, atoms))
    price, reserve = np.zeros((2, items))
    top, link = np.zeros((2, items), np.int64)
    sets, slots = np.zeros(subsets), np.zeros(OPTIMAL)
    return Columns(
        below, mass, tail, rise, run, rank, prize, price, reserve, top, link, sets, slots
    )


@helper
def expected_prize(market: Market, rank: Floats, prize: Floats, top: Ints) -> float:
    """The expected prize of the best atom of rank >= 0; ranks ascend within an item."""
    for i in range(len(top)):
        top[i] = market.start[i + 1] - 1
    total, alive = 0.0, 1.0
    while alive > 0.0:
        j = 0
        for i in range(1, len(top)):
            a, b = top[i], top[j]
            if rank[a] > rank[b] or (rank[a] == rank[b] and prize[a] > prize[b]):
                j = i
        if not rank[top[j]] >= 0.0:
            break
        total += alive * market.hit[top[j]] * prize[top[j]]
        alive *= market.miss[top[j]]
        top[j] -= 1
    return total


@helper
def _revenue(market: Market, columns: Columns) -> float:
    """What `columns.price` earns."""
    for i in range(len(columns.price)):
        for a in range(market.start[i], market.start[i + 1]):
            columns.rank[a], columns.prize[a] = market.value[a] - columns.price[i], columns.price[i]
    return expected_prize(market, columns.rank, columns.prize, columns.top)


@helper
def _chance_below(market: Market, below: Floats, i: int, price: float) -> float:
    """Pr[v_i < price]."""
    for a in range(market.start[i], market.start[i + 1]):
        if market.value[a] >= price:
            return float(below[a])
    return 1.0


@helper
def _no_sale(market: Market, columns: Columns) -> float:
    chi = 1.0
    for i in range(len(columns.price)):
        chi *= _chance_below(market, columns.below, i, columns.price[i])
    return chi


@compiled
def iron(start: Ints, rises: Floats, runs: Floats) -> None:
    """Replace the revenue curve's rise over each atom by the atom's ironed virtual value.

    From its lowest value, an ironed interval runs to where the mean slope is least.
    """
    for i in range(len(start) - 1):
        a, end, before = start[i], start[i + 1], -np.inf
        while a < end:
            rise, run, slope, last = 0.0, 0.0, np.inf, a
            for b in range(a, end):
                rise, run = rise + rises[b], run + runs[b]
                if rise / run <= slope:
                    slope, last = rise / run, b
            before = max(before, slope)  # so that rounding cannot make them fall
            for b in range(a, last + 1):
                rises[b] = before
            a = last + 1


@helper
def _set_virtual(market: Market, columns: Columns, nu: float) -> None:
    """Price each item at its least value whose ironed virtual value reaches nu."""
    for i in range(len(columns.price)):
        a = market.start[i]
        while a < market.start[i + 1] and columns.rise[a] < nu:
            a += 1
        columns.link[i] = a
        columns.price[i] = market.value[a] if a < market.start[i + 1] else np.inf


@helper
def _walk_chain(market: Market, columns: Columns, slots: Floats) -> None:
    """Fill the slots of the pricing rules that lie on the chain of virtual prices."""
    _set_virtual(market, columns, 0.0)
    slots[RESERVE] = slots[AS_PRINTED] = slots[BEST_VIRTUAL] = _revenue(market, columns)
    level, before, crossed = -1.0, 0.0, False
    while True:
        earned, chi = _revenue(market, columns), _no_sale(market, columns)
        slots[BEST_VIRTUAL] = max(slots[BEST_VIRTUAL], earned)
        if not crossed and chi >= _HALF_BELOW:
            slots[VIRTUAL], crossed = max(before, earned), True
        j, nu = -1, np.inf
        for i in range(len(columns.link)):
            if columns.link[i] < market.start[i + 1] and columns.rise[columns.link[i]] < nu:
                j, nu = i, columns.rise[columns.link[i]]
        if j < 0:
            return
        if nu > level and chi <= _HALF_ABOVE:
            slots[AS_PRINTED] = earned
        level, before, a = nu, earned, columns.link[j]
        while a < market.start[j + 1] and columns.rise[a] == nu:
            a += 1
        columns.link[j] = a
        columns.price[j] = market.value[a] if a < market.start[j + 1] else np.inf


@helper
def _sweep_values(market: Market, columns: Columns, slots: Floats) -> None:
    """Welfare, Vickrey and the two rules that have a common price or floor."""
    n, atoms = len(columns.price), market.start[len(columns.price)]
    _set_virtual(market, columns, 0.0)
    for i in range(n):
        columns.reserve[i] = columns.price[i]
    slots[WELFARE] = slots[VICKREY] = slots[SINGLE] = slots[RESERVE_FLOOR] = 0.0
    level, crossed = -1.0, False
    while True:
        previous, level = level, np.inf
        for a in range(atoms):
            if previous < market.value[a] < level:
                level = market.value[a]
        if level == np.inf:
            return
        unsold, none, one = 1.0, 1.0, 0.0
        for i in range(n):
            unsold *= _chance_below(market, columns.below, i, level)
            columns.price[i] = max(level, columns.reserve[i])
            out = _chance_below(market, columns.below, i, columns.price[i])
            one = one * out + (none * (1.0 - out) if columns.reserve[i] < level else 0.0)
            none *= out
        step = level - max(previous, 0.0)
        slots[WELFARE] += step * (1.0 - unsold)
        slots[VICKREY] += step * (1.0 - none - one)
        slots[SINGLE] = max(slots[SINGLE], level * (1.0 - unsold))
        if not crossed:
            crossed = none >= _HALF_BELOW
            slots[RESERVE_FLOOR] = max(
                _revenue(market, columns), slots[RESERVE_FLOOR] if crossed else 0.0
            )


@helper
def _second_prices(market: Market, columns: Columns, slots: Floats) -> None:
    """The second-price auction, with no reserve and with the best common one."""
    n, level, second, gain = len(columns.price), 0.0, 0.0, 0.0
    while True:
        previous, level = level, np.inf
        for a in range(market.start[n]):
            if previous < market.value[a] < level:
                level = market.value[a]
        if level == np.inf:
            slots[SECOND_PRICE], slots[ANONYMOUS_RESERVE] = second, second + gain
            return
        none, one, more = 1.0, 0.0, 0.0
        for i in range(n):
            out = _chance_below(market, columns.below, i, level)
            none, one, more = none * out, one * out + none * (1.0 - out), more + one * (1.0 - out)
        second += (level - previous) * more
        gain = max(gain, level * (one + more) - second)


@helper
def _duality(market: Market, columns: Columns) -> float:
    """The integral, over the levels, of the probability that Lemma V10 gives."""
    n, level, total = len(columns.price), 0.0, 0.0
    while True:
        previous, level = level, np.inf
        for a in range(market.start[n]):
            if previous < market.value[a] < level:
                level = market.value[a]
            if previous < columns.rise[a] < level:
                level = columns.rise[a]
        if level == np.inf:
            return total
        none, one, reached = 1.0, 0.0, 0.0
        for i in range(n):
            short = hidden = shown = 0.0
            for a in range(market.start[i], market.start[i + 1]):
                if market.value[a] < level:
                    short += columns.mass[a]
                elif columns.rise[a] < level:
                    hidden += columns.mass[a]
                else:
                    shown += columns.mass[a]
            reached += none * shown + one * (hidden + shown)
            none, one = none * short, one * short + none * hidden
        total += (level - previous) * reached


@helper
def _ex_ante(market: Market, columns: Columns) -> float:
    """The steepest pieces of the hulls, up to a probability of 1."""
    top, earned, left = columns.top, 0.0, 1.0
    for i in range(len(top)):
        top[i] = market.start[i + 1] - 1
    while left > 0.0:
        j, slope = -1, 0.0
        for i in range(len(top)):
            if top[i] >= market.start[i] and columns.rise[top[i]] > slope:
                j, slope = i, columns.rise[top[i]]
        if j < 0:
            break
        earned, left = earned + slope * min(columns.mass[top[j]], left), left - columns.mass[top[j]]
        top[j] -= 1
    return earned


@helper
def _offer_first(market: Market, columns: Columns, i: int, later: float) -> float:
    """The most that is earned by offering item i before offers that earn `later`."""
    best = later
    for a in range(market.start[i], market.start[i + 1]):
        best = max(best, later + columns.tail[a] * (market.value[a] - later))
    return best


@helper
def _sequential(market: Market, columns: Columns, identical: bool) -> float:
    """The recursion of Lemma V11, over the sets of items that are left."""
    n, earned = len(columns.price), 0.0
    if identical:
        for i in range(n):
            earned = _offer_first(market, columns, i, earned)
        return earned
    for chosen in range(1, 1 << n):
        earned = 0.0
        for i in range(n):
            if chosen >> i & 1:
                later = columns.subsets[chosen ^ 1 << i]
                earned = max(earned, _offer_first(market, columns, i, later))
        columns.subsets[chosen] = earned
    return earned


@helper
def polynomial_quantities(market: Market, c: Columns, n: int, wanted: int, identical: bool) -> None:
    """Fill the wanted slots for the first n items, whose atoms have been laid out."""
    by_item, slots = (c.price[:n], c.reserve[:n], c.top[:n], c.link[:n]), c.slots
    columns = Columns(
        c.below, c.mass, c.tail, c.rise, c.run, c.rank, c.prize, *by_item, c.subsets, slots
    )
    iron(market.start[: n + 1], columns.rise, columns.run)
    slots[N] = n
    slots[MYERSON] = expected_prize(market, columns.rise, columns.rise, columns.top)
    if wanted & (1 << WELFARE | 1 << VICKREY | 1 << SINGLE | 1 << RESERVE_FLOOR):
        _sweep_values(market, columns, slots)
    if wanted & (1 << RESERVE | 1 << VIRTUAL | 1 << AS_PRINTED | 1 << BEST_VIRTUAL):
        _walk_chain(market, columns, slots)
    if wanted & (1 << SECOND_PRICE | 1 << ANONYMOUS_RESERVE):
        _second_prices(market, columns, slots)
    if wanted & 1 << DUALITY:
        slots[DUALITY] = _duality(market, columns)
    if wanted & 1 << EX_ANTE:
        slots[EX_ANTE] = _ex_ante(market, columns)
    if wanted & 1 << SEQUENTIAL:
        slots[SEQUENTIAL] = _sequential(market, columns, identical)
    _set_virtual(market, columns, slots[MYERSON] / 2)
    slots[PROPHET] = _revenue(market, columns)
