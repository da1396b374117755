"""Large cases, in ladders of rising size.

A ladder's steps are short, so code whose work is exponential gets slow on one rung before it runs
out of memory on the next. Two ladders have few profiles, and let such code meet large cases too.
Values and prices are exact in binary. Every item, and either end of a support, bears on the answer.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from exact_bupp.model.distribution import Distribution
from exact_bupp.testing.case import Case
from exact_bupp.testing.cases.corpus import weighted

PricedItems = Iterator[tuple[list[Distribution], Sequence[Fraction | int]]]
Rung = Callable[[random.Random, int], PricedItems]

_SIZES = (5, 6, 7, 9, 12, 17, 24, 33, 47, 66, 102, 130, 190, 260, 370, 520, 740, 1030)
_DOUBLINGS = (*range(5, 35), *_SIZES[8:])
"""Numbers of items with two values each. Past 2^34 profiles, nobody is listing them."""


class Ladder(NamedTuple):
    """`name` describes a rung, with {} for its size."""

    name: str
    build: Rung
    sizes: tuple[int, ...]

    def rungs(self, seed: int) -> Iterator[tuple[str, tuple[Case, ...]]]:
        """Each size in words, and its cases."""
        for size in self.sizes:
            name = self.name.format(size)
            yield name, _cases_of_rung(self.build, name, size, seed)


@lru_cache(maxsize=256)
def _cases_of_rung(build: Rung, name: str, size: int, seed: int) -> tuple[Case, ...]:
    return tuple(Case(*case, name) for case in build(random.Random(f"{name} {seed}"), size))


def _random_item(rng: random.Random, k: int, start: int) -> Distribution:
    values = list(accumulate((rng.randint(1, 9) for _ in range(k - 1)), initial=start))
    return weighted(values, [rng.randint(1, 4) for _ in values])


def _long(rng: random.Random, k: int) -> PricedItems:
    """Single items of k values, whose best price is lowest, nearly highest, and between."""
    yield [weighted(range(2 * k, 3 * k), [1] * k)], [2 * k]
    yield [weighted(range(1, k + 1), [1] * (k - 2) + [4 * k, 1])], [k - 1]
    item = _random_item(rng, k, 1)
    yield [item], [int(item.values[k // 3])]


def _cascades(rng: random.Random, k: int) -> PricedItems:
    """Items in whose ironing each merge of two pools calls for one more, downwards or upwards."""
    yield [weighted([*range(k, 2 * k - 1), k * k + k], [1] * k)], [k]
    falling = weighted([*range(2 * k, 3 * k - 1), k * k + k + 1], [1] * k)
    yield [falling, weighted([k + Fraction(1, 2)], [1])], [2 * k, k]
    rising = weighted(range(2 * k, 3 * k), [k * k] + [1] * (k - 1))
    yield [weighted([2 * k - Fraction(5, 4)], [1]), rising], [2 * k - 2, 2 * k]


def _two_long_items(rng: random.Random, k: int) -> PricedItems:
    for start in (rng.randint(1, 2 * k), 4 * k):
        items = [_random_item(rng, k, start), _random_item(rng, k, rng.randint(1, 2 * k))]
        yield items, [item.values[rng.randrange(k // 2)] for item in items]


def _padded(rng: random.Random, n: int) -> PricedItems:
    """Cases of n items of which only two matter, among cheaper and then dearer sure ones."""
    for low in (1, 40):
        values = [rng.randint(low, low + 7) for _ in range(n)]
        items = [weighted([v], [1]) for v in values]
        prices = [v - rng.randint(0, 1) for v in values]
        other = rng.randrange(n - 1) if low == 1 else 0
        items[other], prices[other] = weighted([2, 150], [1, 1]), 90
        items[-1], prices[-1] = weighted([3, 230], [3, 1]), 20
        yield items, prices
    # The best prices for the last two are 180 and 120, and the first of these is no value.
    cheap = [weighted([rng.randint(1, 30)], [1]) for _ in range(n - 2)]
    dear = [weighted([40, 200], [1, 1]), weighted([120, 140], [1, 1])]
    yield cheap + dear, [*[9] * (n - 2), 180, 120]
    # Sure copies, of which the last is the cheapest.
    yield [weighted([9], [1])] * n, [*[8] * (n - 1), 7]


def _rare(rng: random.Random, n: int, high: int) -> Distribution:
    """An item whose high value comes about once in n draws, and so counts among n items."""
    ups = rng.randint(1, 3)
    return weighted([rng.randint(0, 3), high], [2 ** (n.bit_length() + 1) - ups, ups])


def _many_rare_items(rng: random.Random, n: int) -> PricedItems:
    highs = rng.sample(range(16 * n, 32 * n), n)
    yield [_rare(rng, n, high) for high in highs], [high - rng.randint(0, 9) for high in highs]


def _rivals(rng: random.Random, n: int) -> PricedItems:
    """Two-valued items whose low values sell too, so that monopoly prices are not best."""
    lows = [rng.randint(8, 40) for _ in range(n)]
    items = [weighted([v, v + rng.randint(1, 60)], [rng.randint(2, n), 1]) for v in lows]
    yield items, [v - rng.randint(0, 3) for v in lows]


def _copies(rng: random.Random, n: int) -> PricedItems:
    yield [_rare(rng, n, 64 * n)] * n, [64 * n - rng.randint(0, 1) for _ in range(n)]
    yield [weighted([4, 7], [n, 1])] * n, [4, *(rng.randint(4, 7) for _ in range(n - 1))]


def _n_by_n(rng: random.Random, n: int) -> PricedItems:
    items = [_random_item(rng, n, rng.randint(1, 2 * n)) for _ in range(n)]
    yield items, [item.values[rng.randrange(n)] for item in items]


_LADDERS = (
    Ladder("one item of {} values", _long, _SIZES),
    Ladder("ironing over {} values", _cascades, _SIZES),
    Ladder("{} items, all but two sure", _padded, (*range(5, 17), *_SIZES[5:])),
    Ladder("two items of {} values", _two_long_items, _SIZES),
    Ladder("{} items of two values", _many_rare_items, _DOUBLINGS),
    Ladder("{} close rivals", _rivals, _DOUBLINGS),
    Ladder("{} copies of an item", _copies, _DOUBLINGS),
    Ladder("{0} items of {0} values", _n_by_n, (4, 5, 6, 7, 8, 9, 10, 12, 17, 24, 33)),
)
_TOPS = {
    "optimal_pricing": (1030, 1030, 1030, 130, 130, 14, 47, 5),
    "menu_revenue": (1030, 1030, 260, 66, 12, 12, 12, 5),
    "optimal_menu": (260, 130, 130, 9, 6, 5, 5, 0),
}
"""The last rung of each ladder, where the exact answer is dear."""
_USUAL_TOPS = (1030, 1030, 1030, 1030, 1030, 130, 1030, 33)


def ladders(quantity: str) -> Iterator[Ladder]:
    """Those for a quantity."""
    for ladder, top in zip(_LADDERS, _TOPS.get(quantity, _USUAL_TOPS), strict=True):
        yield ladder._replace(sizes=tuple(size for size in ladder.sizes if size <= top))
