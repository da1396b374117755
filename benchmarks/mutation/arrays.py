"""Right programs in numpy, which hold all profiles in one array, and a linear program."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.mutation.plain import candidates

SLACK = 1e-13


def profiles(items: Any) -> Any:
    values, masses = np.zeros((1, 0)), np.ones(1)
    for own, chances in items:
        values = np.column_stack([np.repeat(values, len(own), axis=0), np.tile(own, len(values))])
        masses = np.outer(masses, chances).ravel()
    return values, masses


def payments(utilities: Any, prices: Any, values: Any) -> Any:
    least = np.maximum(utilities.max(axis=-1), 0) - SLACK * values.max(axis=-1)
    return np.where(utilities >= least[..., None], prices, 0).max(axis=-1)


def revenue(items: Any, prices: Any) -> Any:
    values, masses = profiles(items)
    prices = np.array([np.inf if p is None else p for p in prices])
    return payments(values - prices, prices, values) @ masses


def menu_revenue(items: Any, menu: Any) -> Any:
    values, masses = profiles(items)
    shares, prices = np.array([x for x, _ in menu]), np.array([p for _, p in menu])
    return payments(values @ shares.T - prices, prices, values) @ masses


def virtual_values(items: Any) -> Any:
    result = []
    for values, masses in items:
        above = 1 - np.cumsum(masses)
        result.append(np.array(values) - np.append(np.diff(values), 0) * above / masses)
    return result


def ironed_virtual_values(items: Any) -> Any:
    """Each pass drops the points that lie under their neighbours' chord."""
    result = []
    for values, masses in items:
        tails = np.append(np.cumsum(masses[::-1])[::-1], 0)
        earned, kept = np.append(values, 0) * tails, np.arange(len(tails))
        slopes = np.diff(earned) / np.diff(tails)
        while (np.diff(slopes) < 0).any():
            kept = np.delete(kept, np.flatnonzero(np.diff(slopes) < 0) + 1)
            slopes = np.diff(earned[kept]) / np.diff(tails[kept])
        result.append(np.repeat(slopes, np.diff(kept)))
    return result


def myerson_revenue(items: Any) -> Any:
    ironed = ironed_virtual_values(items)
    levels = np.unique(np.maximum(np.concatenate(ironed), 0))
    cdf = np.ones(len(levels))
    for slopes, (_, masses) in zip(ironed, items, strict=True):
        cdf *= np.append(0, np.cumsum(masses))[np.searchsorted(slopes, levels, side="right")]
    return levels @ np.diff(cdf, prepend=0)


def monopoly_prices(items: Any) -> Any:
    return [v[np.argmax(np.array(v) * (1 - np.cumsum(f) + f))] for v, f in items]


def optimal_pricing(items: Any) -> Any:
    values, masses = profiles(items)
    options = candidates(items)
    table = np.array([[np.inf if p is None else p for p in prices] for prices in options])
    parts = np.array_split(table[:, None, :], 1 + table.size * len(masses) // 10**6)
    earned = np.concatenate([payments(values - part, part, values) @ masses for part in parts])
    return options[int(np.argmax(earned))]


def optimal_menu(items: Any) -> Any:
    """Each profile has an entry. It is worth no less to her than any other, or than nothing."""
    values, masses = profiles(items)
    tops = values.max(axis=1)
    tops[tops == 0] = tops.max() or 1  # each buyer counts money in her own unit
    count, n = values.shape
    hers, other = np.divmod(np.arange(count * count), count)

    def table(entries: Any, numbers: Any) -> Any:
        columns = (entries[:, None] * (n + 1) + np.arange(n + 1)).ravel()
        rows = np.repeat(np.arange(len(entries)), n + 1)
        return sparse.csr_array((numbers.ravel(), (rows, columns)))

    def utility(entries: Any) -> Any:
        return np.column_stack([values[hers], -tops[entries]]) / tops[hers, None]

    envy = table(other, utility(other) * (hers != other)[:, None]) - table(hers, utility(hers))
    supply = table(np.arange(count), np.tile([1] * n + [0], (count, 1)))
    limits = np.append(np.zeros(count * count), np.ones(count))
    costs = np.kron(masses * tops / (masses @ tops), [0] * n + [-1e6])
    menu = linprog(costs, sparse.vstack([envy, supply]), limits).x.reshape(count, n + 1)
    return np.column_stack([menu[:, :n], menu[:, n] * tops])
