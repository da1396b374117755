"""Right programs that multiply distribution functions, take 1 - cdf, and find a concave hull."""

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from math import prod
from typing import Any

from benchmarks.mutation.plain import candidates

SLACK = 1e-13


def revenue(items: Any, prices: Any) -> float:
    """Going up the buyer's preferences, each step of the product of the cdfs is one sale."""
    cdfs, atoms = [0.0] * len(items), []
    for i, ((values, masses), price) in enumerate(zip(items, prices, strict=True)):
        for value, mass in zip(values, masses, strict=True):
            if price is None or value < price:
                cdfs[i] += mass
            else:
                atoms.append((value - price + SLACK * price, price, i, mass))
    total, below = 0.0, prod(cdfs)
    for _, price, i, mass in sorted(atoms):
        cdfs[i] += mass
        total += price * (prod(cdfs) - below)
        below = prod(cdfs)
    return total


def curve(values: Any, masses: Any) -> Any:
    cdf = [0.0, *accumulate(masses)]
    return [(1 - cdf[j], value * (1 - cdf[j])) for j, value in enumerate(values)] + [(0.0, 0.0)]


def slope(a: Any, b: Any) -> Any:
    return (a[1] - b[1]) / (a[0] - b[0])


def virtual_values(items: Any) -> Any:
    return [[slope(a, b) for a, b in pairwise(curve(*item))] for item in items]


def ironed_virtual_values(items: Any) -> Any:
    result = []
    for item in items:
        points, hull = curve(*item), [0]
        for k in range(1, len(points)):
            while len(hull) > 1 and slope(points[hull[-2]], points[hull[-1]]) >= slope(
                points[hull[-1]], points[k]
            ):
                hull.pop()
            hull.append(k)
        result.append([slope(points[a], points[b]) for a, b in pairwise(hull) for _ in range(a, b)])
    return result


def myerson_revenue(items: Any) -> float:
    ironed = ironed_virtual_values(items)
    cdfs = [[0.0, *accumulate(masses)] for _, masses in items]
    levels = sorted({0.0} | {s for slopes in ironed for s in slopes if s > 0})
    total = 0.0
    for low, high in pairwise(levels):
        below = prod(cdf[bisect_right(row, low)] for cdf, row in zip(cdfs, ironed, strict=True))
        total += (high - low) * (1 - below)
    return total


def monopoly_prices(items: Any) -> Any:
    rows = zip(items, ironed_virtual_values(items), strict=True)
    return [values[bisect_left(slopes, 0)] for (values, _), slopes in rows]


def virtual_pricing(items: Any) -> Any:
    ironed = ironed_virtual_values(items)
    cdfs = [[0.0, *accumulate(masses)] for _, masses in items]
    at = [bisect_left(slopes, 0) for slopes in ironed]
    before = at
    for level, i in sorted({(s, i) for i, slopes in enumerate(ironed) for s in slopes if s >= 0}):
        if 1 - prod(cdf[k] for cdf, k in zip(cdfs, at, strict=True)) <= 0.5:
            break
        before, at = at, [*at[:i], bisect_right(ironed[i], level), *at[i + 1 :]]
    pair = [[[*d[0], None][k] for d, k in zip(items, ks, strict=True)] for ks in (before, at)]
    return max(pair, key=lambda prices: revenue(items, prices))


def optimal_pricing(items: Any) -> Any:
    return max(candidates(items), key=lambda prices: revenue(items, prices))
