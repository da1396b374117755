"""The quantities that a claim may name, straight from their definitions in docs/model.md."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import prod
from typing import TypeAlias

from ..core.cost import afford, length
from ..core.market import Market
from ..core.reading import Item

Prices: TypeAlias = Sequence[Fraction | None]

ZERO, HALF = Fraction(0), Fraction(1, 2)


def ironed(item: Item) -> list[Fraction]:
    """The slopes of the revenue curve, with each run that is out of order pooled into one."""
    pools: list[tuple[Fraction, Fraction, int]] = []  # rise, run, number of values
    tail = height = ZERO
    for value, mass in reversed(item):
        tail += mass
        rise, run, count, height = value * tail - height, mass, 1, value * tail
        while pools and pools[-1][0] / pools[-1][1] < rise / run:
            above = pools.pop()
            rise, run, count = rise + above[0], run + above[1], count + above[2]
        pools.append((rise, run, count))
    return [rise / run for rise, run, count in reversed(pools) for _ in range(count)]


def afford_ironing(market: Market) -> None:
    """Count the fractions that are derived from each value: its tail, ironed value and the like."""
    afford("the ironed values", 4 * market.count, market.bits + length([market.unit]), each=100)
    afford("the tails", 12, market.weight_bits)


class Quantities:
    """The auctions and pricing rules of independent items."""

    def __init__(self, market: Market) -> None:
        afford_ironing(market)
        self.market, items = market, market.items
        self.values = [[value for value, _ in item] for item in items]
        self.ironed = [ironed(item) for item in items]
        self.below = [[ZERO, *accumulate(mass for _, mass in item)] for item in items]
        self.levels = sorted({ZERO, *(value for values in self.values for value in values)})
        self.nus = sorted({ZERO, *(nu for slopes in self.ironed for nu in slopes if nu > 0)})
        self.reserves = [self.values[i][bisect_left(nus, 0)] for i, nus in enumerate(self.ironed)]

    def r(self, i: int, nu: Fraction, search: Callable[..., int] = bisect_left) -> Fraction | None:
        """The least value with ironed value >= nu; with `bisect_right`, > nu."""
        k = search(self.ironed[i], nu)
        return self.values[i][k] if k < len(self.values[i]) else None

    def at(self, nu: Fraction) -> Prices:
        """r(nu), rounded down."""
        return [self.r(i, nu) for i in range(len(self.values))]

    def under(self, i: int, price: Fraction | None) -> Fraction:
        """Pr[v_i < price]."""
        return self.below[i][-1 if price is None else bisect_left(self.values[i], price)]

    def chi(self, prices: Prices) -> Fraction:
        """The probability of no sale."""
        return Fraction(prod(self.under(i, price) for i, price in enumerate(prices)))

    def sells(self, price: Fraction) -> Fraction:
        """Pr[max v >= price]."""
        return 1 - self.chi([price] * len(self.values))

    def myerson(self) -> Fraction:
        """The integral of Pr[some ironed value >= t] over t > 0."""
        return sum(((b - a) * (1 - self.chi(self.at(b))) for a, b in pairwise(self.nus)), ZERO)

    def vickrey(self) -> Fraction:
        """The integral of Pr[payment >= t] over t > 0.

        It is less than t if no eligible bid reaches t, or just one does and its reserve does not.
        """
        total = ZERO
        for a, t in pairwise(self.levels):
            none, one = Fraction(1), ZERO
            for i, reserve in enumerate(self.reserves):
                out = self.under(i, max(t, reserve))
                none, one = none * out, one * out + (none * (1 - out) if reserve < t else 0)
            total += (t - a) * (1 - none - one)
        return total

    def with_common_reserve(self, reserves: Sequence[Fraction]) -> Iterator[Fraction]:
        """Lemma V42: for each of these values r, r Pr[max v >= r] + E[(second highest - r)+]."""
        above, wanted = ZERO, set(reserves)
        for a, t in reversed(list(pairwise([ZERO, *self.levels]))):
            if t in wanted:
                yield t * self.sells(t) + above
            none, one = Fraction(1), ZERO
            for out in (self.under(i, t) for i in range(len(self.values))):
                none, one = none * out, one * out + none * (1 - out)
            above += (t - a) * (1 - none - one)

    def chain(self) -> Iterable[Prices]:
        """From r(0), round each item up at each of its ironed values in turn."""
        prices = list(self.at(ZERO))
        yield list(prices)
        for nu, i in sorted(
            {(nu, i) for i, nus in enumerate(self.ironed) for nu in nus if nu >= 0}
        ):
            prices[i] = self.r(i, nu, bisect_right)
            yield list(prices)

    def around_half(self, pricings: Iterable[Prices]) -> list[Prices]:
        """The first pricing with chi >= 1/2, and the one before it."""
        last: list[Prices] = []
        for prices in pricings:
            last = [*last[-1:], prices]
            if self.chi(prices) >= HALF:
                break
        return last

    def definitions(self) -> dict[str, Callable[[], Fraction]]:
        """Each name that needs no proof."""
        revenue, floors = self.market.revenue, [*self.levels, self.levels[-1] + 1]
        selling = (nu for nu in self.nus if self.chi(self.at(nu)) <= HALF)
        floored = ([max(r, v) for r in self.reserves] for v in floors)
        return {
            "second_price": lambda: next(self.with_common_reserve(self.levels[:1])),
            "anonymous_reserve": lambda: max(self.with_common_reserve(self.levels)),
            "myerson": self.myerson,
            "vickrey": self.vickrey,
            "welfare": lambda: sum(
                ((b - a) * self.sells(b) for a, b in pairwise(self.levels)), ZERO
            ),
            "virtual": lambda: max(map(revenue, self.around_half(self.chain()))),
            "prophet": lambda: revenue(self.at(self.myerson() / 2)),
            "best_virtual": lambda: max(map(revenue, self.chain())),
            "single": lambda: max(price * self.sells(price) for price in self.levels),
            "reserve": lambda: revenue(self.reserves),
            "reserve_floor": lambda: max(map(revenue, self.around_half(floored))),
            "as_printed": lambda: revenue(self.at(max(selling, default=ZERO))),
        }
