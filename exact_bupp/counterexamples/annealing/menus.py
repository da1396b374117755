"""`lottery` in compiled floats, by the dual simplex method. It steers, and decides nothing.

Each kind of buyer has a block of unknowns: her chance of each item, and her utility over her top
value. The method starts where each pays her top value for her favourite, and mends one broken
constraint at a time. The revenue only falls, so a poor instance is given up early.

With identical items a buyer's values ascend, and so must her chances.
"""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints, Market
from exact_bupp.runtime.jit import helper

_BROKEN, _PIVOT, _NOISE = 1e-9, 1e-8, 1e-13
_SHAKE = 1e-10  # added to the multipliers, so that ties do not make the method cycle


class Simplex(NamedTuple):
    """A vertex, with an edge and a multiplier for each constraint that is tight there."""

    values: Floats  # [buyer, item], and then her top value
    mass: Floats
    price: Floats
    point: Floats
    edges: Floats  # a square matrix, row after row
    multipliers: Floats
    slopes: Floats  # how fast each edge mends the broken constraint
    columns: Ints  # the broken constraint's unknowns
    entries: Floats  # and their coefficients
    ranks: Ints
    lower: Ints  # [buyer, item]: the buyer whose value for it is one step lower, or else herself


def new_simplex(buyers: int, items: int) -> Simplex:
    """Space for so many kinds of buyer."""
    size = buyers * (items + 1)
    mass, price = np.zeros((2, buyers))
    point, multipliers, slopes = np.zeros((3, size))
    columns, ranks = np.zeros((2, items + 2), np.int64)
    values, edges, entries = np.zeros((buyers, items + 1)), np.zeros(size**2), np.zeros(items + 2)
    lower = np.zeros((buyers, items), np.int64)
    return Simplex(
        values, mass, price, point, edges, multipliers, slopes, columns, entries, ranks, lower
    )


@helper
def list_buyers(market: Market, masses: Floats, n: int, identical: bool, lp: Simplex) -> int:
    """Fill in each kind of buyer's values and probability. Returns how many there are."""
    ranks, count = lp.ranks, 0
    for i in range(n):
        ranks[i] = 0
    while True:
        mass, top, run = 1.0, 1.0, 0
        for i in range(n):
            a = market.start[i] + ranks[i]
            run = run + 1 if i and ranks[i] == ranks[i - 1] else 1
            mass *= masses[a] * ((i + 1) / run if identical else 1.0)
            lp.values[count, i] = market.value[a]
            top = max(top, lp.values[count, i])
        stride = 1
        for i in range(n - 1, -1, -1):
            lp.lower[count, i] = count - stride if ranks[i] and not identical else count
            stride *= market.start[i + 1] - market.start[i]
        lp.mass[count], lp.values[count, n] = mass, top
        count, i = count + 1, n - 1
        while i >= 0 and market.start[i] + ranks[i] + 1 == market.start[i + 1]:
            i -= 1
        if i < 0:
            return count
        ranks[i] += 1
        for j in range(i + 1, n):
            ranks[j] = ranks[i] if identical else 0


@helper
def start_at_welfare(lp: Simplex, buyers: int, n: int) -> None:
    """Go to the vertex that is best if no buyer can pose as another."""
    size = buyers * (n + 1)
    for j in range(size * size):
        lp.edges[j] = 0.0
    for t in range(buyers):
        at, favourite, top = t * (n + 1), 0, lp.values[t, n]
        for i in range(n):
            if lp.values[t, i] >= lp.values[t, favourite]:
                favourite = i
        for i in range(n + 1):
            k, loss = at + i, top if i == n else lp.values[t, favourite]
            lp.point[k], lp.edges[k * size + k] = i == favourite, 1.0
            if i < n:
                lp.edges[k * size + at + favourite] = -1.0
                loss -= 0.0 if i == favourite else lp.values[t, i]
            lp.multipliers[k] = lp.mass[t] * (loss + _SHAKE * top * (1 + k * 37 % 101 / 101))


@helper
def menu_revenue(lp: Simplex, buyers: int, n: int) -> float:
    """Fill in each buyer's payment, and return their mean. It is at least the optimum."""
    earned = 0.0
    for t in range(buyers):
        price = -lp.values[t, n] * lp.point[t * (n + 1) + n]
        for i in range(n):
            price += lp.values[t, i] * lp.point[t * (n + 1) + i]
        lp.price[t] = price
        earned += lp.mass[t] * price
    return earned


@helper
def _most_broken(lp: Simplex, buyers: int, n: int, identical: bool) -> tuple[int, float]:
    """Write out a constraint. Returns its number of unknowns, or 0 if all hold, and its excess."""
    point, values, columns, entries = lp.point, lp.values, lp.columns, lp.entries
    count, worst = 0, _BROKEN
    for t in range(buyers):
        at, total = t * (n + 1), -1.0
        for k in range(at, at + n + 1):
            if -point[k] > worst:
                count, worst, columns[0], entries[0] = 1, -point[k], k, -1.0
            if identical and at < k < at + n and point[k - 1] - point[k] > worst:
                count, worst = 2, point[k - 1] - point[k]
                columns[0], columns[1], entries[0], entries[1] = k - 1, k, 1.0, -1.0
            total += point[k] if k < at + n else 0.0
        if total > worst:
            count, worst = n, total
            for i in range(n):
                columns[i], entries[i] = at + i, 1.0
    for near in (True, False):  # most that break are between neighbours, so those are tried first
        for t in range(0 if count else buyers):
            utility = values[t, n] * point[t * (n + 1) + n]
            for k in range(n if near else buyers):
                s = lp.lower[t, k] if near else k
                at, gain = s * (n + 1), -lp.price[s] - utility
                for i in range(n):
                    gain += values[t, i] * point[at + i]
                scale = max(values[s, n], values[t, n])
                if gain > worst * scale:
                    count, worst = n + 2, gain / scale
                    for i in range(n):
                        columns[i], entries[i] = at + i, (values[t, i] - values[s, i]) / scale
                    columns[n], entries[n] = at + n, values[s, n] / scale
                    columns[n + 1], entries[n + 1] = t * (n + 1) + n, -values[t, n] / scale
    return count, worst


@helper
def pivot(lp: Simplex, buyers: int, n: int, identical: bool) -> int:
    """After `menu_revenue`, mend a constraint. Returns 1, 0 at the optimum, or -1 on failure."""
    count, excess = _most_broken(lp, buyers, n, identical)
    if not count:
        return 0
    size, leaving, least = buyers * (n + 1), -1, np.inf
    for k in range(size):
        slope = 0.0
        for c in range(count):
            slope -= lp.entries[c] * lp.edges[k * size + lp.columns[c]]
        lp.slopes[k] = slope
        if slope > _PIVOT and lp.multipliers[k] < least * slope:
            leaving, least = k, lp.multipliers[k] / slope
    if leaving < 0:
        return -1
    edge, stretch = lp.edges[leaving * size : (leaving + 1) * size], 1.0 / lp.slopes[leaving]
    for j in range(size):
        edge[j] *= stretch
        lp.point[j] += excess * edge[j]
    for k in range(size):
        slope = lp.slopes[k]
        if k != leaving and abs(slope) > _NOISE:
            lp.multipliers[k] = max(lp.multipliers[k] - least * slope, 0.0)
            other = lp.edges[k * size : (k + 1) * size]
            for j in range(size):
                other[j] -= slope * edge[j]
    lp.multipliers[leaving] = least
    return 1
