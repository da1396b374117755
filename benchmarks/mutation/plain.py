"""Right programs in plain loops over all profiles, with tails summed and pools merged."""

from itertools import product
from math import prod
from typing import Any

SLACK = 1e-13


def revenue(items: Any, prices: Any) -> float:
    total = 0.0
    for profile in product(*(zip(*item, strict=True) for item in items)):
        offers = [(v - p, p) for (v, _), p in zip(profile, prices, strict=True) if p is not None]
        best, slack = max([0.0] + [u for u, _ in offers]), SLACK * max(profile)[0]
        paid = max([0.0] + [p for u, p in offers if u >= best - slack])
        total += paid * prod(f for _, f in profile)
    return total


def menu_revenue(items: Any, menu: Any) -> float:
    total = 0.0
    for profile in product(*(zip(*item, strict=True) for item in items)):
        best, paid = 0.0, 0.0
        for shares, price in menu:
            utility = sum(x * v for x, (v, _) in zip(shares, profile, strict=True)) - price
            if utility > best or (utility == best and price > paid):
                best, paid = utility, price
        total += paid * prod(f for _, f in profile)
    return total


def virtual_values(items: Any) -> Any:
    result = []
    for values, masses in items:
        slopes, tail = [values[-1]], masses[-1]
        for j in range(len(values) - 2, -1, -1):
            slopes.append(values[j] - (values[j + 1] - values[j]) * tail / masses[j])
            tail += masses[j]
        result.append(slopes[::-1])
    return result


def ironed_virtual_values(items: Any) -> Any:
    result = []
    for (_, masses), slopes in zip(items, virtual_values(items), strict=True):
        pools: list[tuple[float, float, int]] = []
        for slope, mass in zip(slopes, masses, strict=True):
            pools.append((slope, mass, 1))
            while len(pools) > 1 and pools[-2][0] > pools[-1][0]:
                (b, g, m), (a, f, k) = pools.pop(), pools.pop()
                pools.append(((a * f + b * g) / (f + g), f + g, k + m))
        result.append([slope for slope, _, count in pools for _ in range(count)])
    return result


def myerson_revenue(items: Any) -> float:
    rows = zip(ironed_virtual_values(items), items, strict=True)
    total = 0.0
    for profile in product(*(zip(slopes, item[1], strict=True) for slopes, item in rows)):
        total += max(0.0, *(slope for slope, _ in profile)) * prod(f for _, f in profile)
    return total


def monopoly_prices(items: Any) -> Any:
    prices = []
    for values, masses in items:
        best, price = -1.0, None
        for j, value in enumerate(values):
            if value * sum(masses[j:]) > best:
                best, price = value * sum(masses[j:]), value
        prices.append(price)
    return prices


def virtual_pricing(items: Any) -> Any:
    ironed = ironed_virtual_values(items)
    at = [
        sum(s < -SLACK * v for s, v in zip(slopes, item[0], strict=True))
        for slopes, item in zip(ironed, items, strict=True)
    ]
    before = list(at)
    while prod(sum(masses[:k]) for (_, masses), k in zip(items, at, strict=True)) < 0.5:
        before = list(at)
        slope, i = min((ironed[i][k], i) for i, k in enumerate(at) if k < len(ironed[i]))
        at[i] = sum(s <= slope for s in ironed[i])
    pair = [[[*d[0], None][k] for d, k in zip(items, ks, strict=True)] for ks in (before, at)]
    return max(pair, key=lambda prices: revenue(items, prices))


def candidates(items: Any) -> Any:
    """Each price is a value, or leaves a buyer indifferent between its item and an earlier one."""
    sure = [(values[0], i) for i, (values, _) in enumerate(items) if len(values) == 1]
    useful = [i for i, (values, _) in enumerate(items) if len(values) > 1 or i == max(sure)[1]]
    level: Any = {(None,) * len(items): None}
    found = []
    for _ in useful:
        longer: Any = {}
        for prices, i in product(level, useful):
            if prices[i] is None:
                gains = {
                    w - prices[j] for j in useful if prices[j] is not None for w in items[j][0]
                }
                for value, gain in product(items[i][0], gains | {0.0}):
                    if gain >= 0 and value - gain >= items[i][0][0]:
                        longer[(*prices[:i], value - gain, *prices[i + 1 :])] = None
        level = longer
        found += list(level)
    return found


def optimal_pricing(items: Any) -> Any:
    return max(candidates(items), key=lambda prices: revenue(items, prices))
