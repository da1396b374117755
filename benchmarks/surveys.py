"""Tables of bids, in which a buyer values half of the items or all of them."""

import random
from collections.abc import Callable

Bids = dict[tuple[int, int], int]
"""By buyer and item."""

_MEDIAN_BID = 40


def budgets(rng: random.Random, buyers: int, items: int) -> Bids:
    """A buyer bids one sum, from 1 to 100, on a random half of the items."""
    bids: Bids = {}
    for buyer in range(buyers):
        wanted = sorted(rng.sample(range(items), items // 2))
        bids |= dict.fromkeys(((buyer, item) for item in wanted), rng.randrange(100) + 1)
    return bids


def tastes(rng: random.Random, buyers: int, items: int) -> Bids:
    """A bid is the product of the item's appeal, the buyer's wealth and her whim, all lognormal."""
    appeals = [_MEDIAN_BID * rng.lognormvariate(0, 0.3) for _ in range(items)]
    bids = {}
    for buyer in range(buyers):
        wealth = rng.lognormvariate(0, 0.4)
        for item, appeal in enumerate(appeals):
            bids[buyer, item] = round(appeal * wealth * rng.lognormvariate(0, 0.3)) or 1
    return bids


SHAPES = ((budgets, 48, 20), (tastes, 300, 12), (tastes, 100, 20))
"""A family, with its numbers of buyers and of items."""


def triples(
    family: Callable[[random.Random, int, int], Bids], buyers: int, items: int, seed: int = 0
) -> str:
    """A file for --triples."""
    bids = family(random.Random(f"{family.__name__} {buyers} {items} {seed}"), buyers, items)
    lines = (f"{buyer} {item} {bid}\n" for (buyer, item), bid in bids.items())
    return f"{buyers} {items} {len(bids)}\n" + "".join(lines)
