"""A compass search in floats for better prices. It only proposes."""

from math import prod

import numpy as np

from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import Densities


def polished(instance: Densities, start: Floats) -> tuple[float, Floats]:
    """An estimate of the best revenue that it finds from a start, and those prices."""
    lows, tops = np.array([item._bulk for item in instance], float).T

    def earned(prices: Floats) -> float:
        utilities = max((tops - prices).max(), 1e-300) * np.linspace(0, 1.001, 2001) ** 2
        cdfs = [
            1 - item._survivals(p + utilities) for item, p in zip(instance, prices, strict=True)
        ]
        rises = [np.diff(np.log(np.maximum(cdf, 1e-300))) for cdf in cdfs]
        paid = sum(p * rise for p, rise in zip(prices, rises, strict=True))
        return float(np.sum(np.diff(prod(cdfs)) * paid / np.maximum(sum(rises), 1e-300)))

    best = np.clip(start, lows, tops)
    score, size = earned(best), 0.1
    directions = [*np.diag(tops - lows), np.full(len(best), (tops - lows).min())]
    for _ in range(max(3000 // len(directions) ** 2, 5)):
        before = score
        for move in (sign * size * direction for direction in directions for sign in (1, -1)):
            trial = np.clip(best + move, lows, tops)
            if (new := earned(trial)) > score:
                best, score = trial, new
        size = size if score > before else size / 3
        if size < 1e-7:
            break
    return score, best
