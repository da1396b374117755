"""Instances of any size, for the sections that have no reference answer."""

import random
from collections.abc import Iterable
from math import ceil, exp
from typing import Any


def substitutes(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Each item is a small perturbation of one ladder."""
    rng = random.Random(f"substitutes {items} {support} {seed}")
    rungs = range(100, 100 * support + 1, 100)
    return {
        "items": [
            {
                "values": [rung + rng.randrange(-20, 21) for rung in rungs],
                "weights": rng.choices(range(8, 13), k=support),
            }
            for _ in range(items)
        ]
    }


def scattered(items: int, support: int, top: int = 1000) -> dict[str, Any]:
    """Values anywhere up to `top`."""
    rng = random.Random(f"scattered {items} {support}")
    return {
        "items": [
            {
                "values": rng.sample(range(1, top + 1), support),
                "weights": rng.choices(range(1, 21), k=support),
            }
            for _ in range(items)
        ]
    }


def buyer_types(items: int, types: int) -> dict[str, Any]:
    """Values that share a common part, and so are strongly correlated."""
    rng = random.Random(f"types {items} {types}")
    commons = (rng.randrange(800) for _ in range(types))
    rows = ([common + rng.randrange(200) for _ in range(items)] for common in commons)
    return {"types": [{"values": values, "weight": 1} for values in rows]}


def _curves(heights: Iterable[list[float]]) -> dict[str, Any]:
    """Items on 1, 2, 3, ..., with weights of four digits that follow these heights."""
    return {
        "items": [
            {"values": list(range(1, len(own) + 1)), "weights": [ceil(9999 * h) for h in own]}
            for own in heights
        ]
    }


def _observed(samples: Iterable[list[float]]) -> dict[str, Any]:
    """Items whose observations are equally likely."""
    return {"items": [{"values": own, "weights": [1] * len(own)} for own in samples]}


def bell(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Normal curves that peak near the middle of the range, and overlap."""
    rng = random.Random(f"bell {items} {support} {seed}")
    shapes = [(rng.uniform(0.4, 0.6), rng.uniform(0.12, 0.2)) for _ in range(items)]
    places = [k / support for k in range(1, support + 1)]
    return _curves([exp(-0.5 * ((x - top) / width) ** 2) for x in places] for top, width in shapes)


def decay(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Exponential curves."""
    rng = random.Random(f"decay {items} {support} {seed}")
    means = [support * rng.uniform(0.15, 0.3) for _ in range(items)]
    return _curves([exp(-k / mean) for k in range(support)] for mean in means)


def cents(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Observed prices in cents, log-normal around 15 to 22 dollars."""
    rng = random.Random(f"cents {items} {support} {seed}")
    medians = [rng.uniform(1500, 2200) for _ in range(items)]
    return _observed([round(m * exp(rng.gauss(0, 0.4))) for _ in range(support)] for m in medians)


def doubles(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Uniform doubles with all their digits."""
    rng = random.Random(f"doubles {items} {support} {seed}")
    return _observed([rng.random() for _ in range(support)] for _ in range(items))
