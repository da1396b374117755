"""Markets of n buyers and n items, in which a buyer values about 8 items.

They are modelled on the three families of Fernandes, Ferreira, Franco and Schouery, but are not
their instances.
"""

import math
import random
from collections.abc import Callable

Values = dict[tuple[int, int], float]
"""By buyer and item."""

_WANTED = 8


def characteristics(rng: random.Random, n: int) -> Values:
    """A buyer wants the items whose every feature she accepts, at about their market prices."""
    features, options = 8, 8
    share = min(1, _WANTED / n) ** (1 / features)
    items = [[rng.randrange(options) for _ in range(features)] for _ in range(n)]
    prices = [rng.uniform(1, 100) for _ in items]
    values = {}
    for buyer in range(n):
        accepted = [
            rng.sample(range(options), int(share * options + rng.random())) for _ in range(features)
        ]
        for item, own in enumerate(items):
            if all(option in liked for option, liked in zip(own, accepted, strict=True)):
                values[buyer, item] = 1 + abs(rng.gauss(prices[item], prices[item] / 4))
    return values


def neighborhood(rng: random.Random, n: int) -> Values:
    """Buyers and items lie in a square. A value is the buyer's wealth over a short distance."""
    radius = math.sqrt(_WANTED / n / math.pi)
    places = [(rng.random(), rng.random()) for _ in range(n)]
    values = {}
    for buyer in range(n):
        home, wealth = (rng.random(), rng.random()), rng.uniform(0, 2)
        for item, place in enumerate(places):
            if (distance := math.dist(home, place)) <= radius:
                values[buyer, item] = 1 + 10 * wealth / distance
    return values


def popularity(rng: random.Random, n: int) -> Values:
    """Items that are wanted attract more buyers. Values scale as quality over popularity."""
    pairs: set[tuple[int, int]] = set()
    tickets = list(range(n))
    while len(pairs) < min(_WANTED, n) * n:
        if (pair := (rng.randrange(n), rng.choice(tickets))) not in pairs:
            pairs.add(pair)
            tickets.append(pair[1])
    prices = [rng.uniform(1, 200) / tickets.count(item) for item in range(n)]
    return {(b, i): 2 + prices[i] * rng.uniform(0, 3) for b, i in sorted(pairs)}


FAMILIES = (characteristics, neighborhood, popularity)


def triples(family: Callable[[random.Random, int], Values], n: int, seed: int = 0) -> str:
    """A file for --triples, with six digits in each value."""
    values = family(random.Random(f"{family.__name__} {n} {seed}"), n)
    lines = (f"{buyer} {item} {value:.6g}\n" for (buyer, item), value in values.items())
    return f"{n} {n} {len(values)}\n" + "".join(lines)
