"""Instances of any size, for the sections that have no reference answer."""

import random
from typing import Any


def substitutes(items: int, support: int, seed: int = 0) -> dict[str, Any]:
    """Each item is a small perturbation of one ladder. This is the hardest family that we know."""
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
