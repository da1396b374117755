"""Whether a mutant differs from its right program, by none of `check`'s cases or verdicts.

The inputs are random in size, scale and shape. Two numbers differ if they are a millionth apart,
and two pricings or menus if their revenues are.
"""

import math
import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.mutation import arrays, cdfs
from exact_bupp.testing.timeout import within

_PROBES = 400


def _item(rng: random.Random, k: int, n: int, unit: float) -> Any:
    """Its masses are multiples of a power of 2, so that 1 - cdf is no source of differences."""
    shape = rng.choice(["dense", "dense", "spread", "tall", "jackpot"])
    start, total = rng.choice([0, 1, k, 3 * k]), 2 ** (k.bit_length() + rng.randint(1, 3))
    values = sorted(rng.sample(range(start, start + k * (9 if shape == "spread" else 2) + 2), k))
    cuts = sorted(rng.sample(range(1, total), k - 1))
    masses = [(b - a) / total for a, b in pairwise([0, *cuts, total])]
    if shape == "tall":
        values[-1] *= rng.randint(1, k)
    if k > 1 and (shape == "jackpot" or n > 8):
        rarity = rng.randint(1, 50 - total.bit_length()) if n == 1 else rng.randint(1, 9)
        top = masses[-1] / 2**rarity
        masses[0], masses[-1], values[-1] = masses[0] + masses[-1] - top, top, values[-1] << rarity
    return [v * unit for v in values], masses


def _inputs(quantity: str, most_profiles: int) -> Iterator[tuple[Any, ...]]:
    rng = random.Random(f"probes {quantity}")
    dear = quantity.startswith(("optimal", "menu"))
    count = _PROBES // 2 if dear else _PROBES
    for number in range(count):
        unit = 2.0 ** rng.choice([0, 0, rng.randint(-80, 80)])
        n, k = rng.randint(1, 4), rng.randint(1, 4)
        if number >= count // 2:
            large = round(2 ** rng.uniform(2, 7 if dear else 8.5))
            n, k = rng.choice([(large, 2), (1, large), (2, large)])
        most = k if n == 1 else 4 if dear and n > 5 else most_profiles
        items: list[Any] = []
        alike, profiles = rng.choice([0, 0, 0.5, 1]), 1
        for _ in range(n):
            item = items[-1] if items and rng.random() < alike else _item(rng, k, n, unit)
            if profiles * len(item[0]) > most:
                item = _item(rng, 1, n, unit)
            items.append(item)
            profiles *= len(item[0])
        rng.shuffle(items)
        hair = rng.choice([0, 0, 2.0 ** -rng.randint(10, 34)])
        prices = [
            abs(rng.choice(values) - rng.choice([0, 0, 1, 2]) * unit) + rng.choice([0, hair]) * unit
            for values, _ in items
        ]
        if quantity == "menu_revenue":
            menu = [([float(i == j) for j in range(n)], p) for i, p in enumerate(prices)]
            lottery = [0.5 * (j in (0, 1)) for j in range(n)], sum(prices[:2]) / 2
            yield items, [*menu, lottery]
        else:
            yield (items, prices) if quantity == "revenue" else (items,)


def _worth(quantity: str, items: Any, answer: Any) -> Any:
    """The numbers by which answers are compared."""
    if quantity == "monopoly_prices":
        return np.array([cdfs.revenue([d], [p]) for d, p in zip(items, answer, strict=True)])
    if quantity.endswith("pricing"):
        return np.array([cdfs.revenue(items, answer)])
    if quantity == "optimal_menu":
        rows = np.array(answer)
        menu = [(row[:-1], row[-1] * (1 - 1e-8)) for row in rows]
        valid = rows[:, :-1].min() > -1e-8 and rows[:, :-1].sum(axis=1).max() < 1 + 1e-8
        return np.array([arrays.menu_revenue(items, menu) if valid else math.nan])
    return np.concatenate(answer) if quantity.endswith("values") else np.array([float(answer)])


class Probes:
    """A right program's answers, computed once."""

    def __init__(self, right: Callable[..., Any], quantity: str, most_profiles: int) -> None:
        self._quantity = quantity
        self._known = [
            (given, _worth(quantity, given[0], right(*given)))
            for given in _inputs(quantity, most_profiles)
        ]

    def differs(self, mutant: Callable[..., Any]) -> bool:
        """A crash is a difference, and so is a call that does not end."""
        for given, want in self._known:
            try:
                got = _worth(self._quantity, given[0], within(3, partial(mutant, *given)))
            except Exception:
                return True
            floor = 1e-9 * min((v for d in given[0] for v in d[0] if v), default=0)
            if got.shape != want.shape or not np.allclose(got, want, rtol=1e-6, atol=floor):
                return True
        return False
