"""The pricing rules. Each proposes pricings in polynomial time, and the best of them is taken."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from exact_bupp.mechanisms.chain import Chain, virtual_prices
from exact_bupp.mechanisms.maximum import best_common_price
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.model.choice import no_sale, revenue
from exact_bupp.model.dispatch import any_kind
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance, Prices, require_instance
from exact_bupp.model.record import Record

HALF = Fraction(1, 2)
IDENTICAL_RATIO = Fraction(217, 100)
CONTINUOUS_ONLY = ("one-in-n", "sampled")


@dataclass(frozen=True, repr=False)
class Pricing(Record):
    """A rule's prices, and what they earn."""

    rule: str
    prices: Prices
    revenue: Fraction
    no_sale: Fraction
    guarantee: Fraction | None
    """A proved bound on Myerson's revenue over this one, or `None`."""


@any_kind
def price(instance: Instance, rule: str = "virtual") -> Pricing:
    """The pricing of a rule; docs/model.md defines them.

    >>> price(Instance([{1: "9/10", 9: "1/10"}] * 4), "as-printed").revenue
    Fraction(1, 1)
    """
    require_instance(instance)
    name = str(rule).replace("_", "-")
    if name in CONTINUOUS_ONLY:
        raise InputError(f"the rule {name} is for continuous items")
    if name not in RULES:
        raise InputError(f"the rule must be one of {', '.join(RULES)}, not {rule!r}")
    proposals = ((revenue(instance, prices), prices) for prices in RULES[name].propose(instance))
    earned, prices = max(proposals, key=lambda proposal: proposal[0])
    return Pricing(name, prices, earned, no_sale(instance, prices), RULES[name].guarantee(instance))


def virtual_pricing(instance: Instance) -> Pricing:
    """Theorem 35: one ironed virtual price, rounded so that about half of the buyers buy.

    This is r(0) if that sells at most half of the time. Otherwise it is the better of the two
    pricings around the first link of the chain at which no sale has probability 1/2 or more.
    Section 5.1 always rounds down, which can lose a factor that grows with the number of items.

    >>> virtual_pricing(Instance([{1: "2/3", 2: "1/3"}] * 2)).revenue
    Fraction(10, 9)
    """
    return price(instance, "virtual")


def floored(reserves: Prices, floor: Fraction) -> Prices:
    """max(r_i, v), the pricings of section 5.3."""
    return tuple(None if reserve is None else max(reserve, floor) for reserve in reserves)


def floors_around_half(instance: Instance) -> list[Prices]:
    """`floored` at the first value that reaches chi >= 1/2, and at the value before it."""
    reserves = virtual_prices(instance, Fraction(0))
    floors = sorted({Fraction(0), *(value for item in instance for value in item.values)})
    k = bisect_left(floors, HALF, key=lambda floor: no_sale(instance, floored(reserves, floor)))
    return [floored(reserves, floor) for floor in floors[max(k - 1, 0) : k + 1]]


def _around_half(instance: Instance) -> list[Prices]:
    chain = Chain(instance)
    crossing = chain.first_reaching(HALF)
    return [chain.prices(t) for t in range(max(crossing - 1, 0), crossing + 1)]


def _whole_chain(instance: Instance) -> Iterator[Prices]:
    chain, myerson = Chain(instance), myerson_revenue(instance)
    prices = list(chain.start)
    # The sum of price x Pr[v >= price] bounds the revenue, and only falls along the chain.
    ceiling = sum(p * d.survival(p) for d, p in zip(instance, prices, strict=True) if p is not None)
    for link in chain.links:
        if 2 * ceiling < myerson:  # the prophet pricing lies on the chain, and earns this much
            return
        yield tuple(prices)
        prices[link.item] = link.price_after
        ceiling -= link.virtual_price * link.weight / sum(instance.items[link.item].weights)


def _as_printed(instance: Instance) -> list[Prices]:
    levels = sorted({Fraction(0), *(link.virtual_price for link in Chain(instance).links)})
    k = bisect_left(
        levels, True, key=lambda nu: no_sale(instance, virtual_prices(instance, nu)) > HALF
    )
    return [virtual_prices(instance, levels[max(k - 1, 0)])]


def _if_identical(instance: Instance) -> Fraction | None:
    # Theorem 20 assumes regularity, but for identical items the prophet pricing is a common price.
    return IDENTICAL_RATIO if len(set(instance)) == 1 else None


def _if_seldom_sold(instance: Instance) -> Fraction | None:
    return Fraction(2) if no_sale(instance, virtual_prices(instance, Fraction(0))) >= HALF else None


class Rule(NamedTuple):
    """Candidate pricings, of which the first best is taken, and the bound that is proved."""

    propose: Callable[[Instance], Iterable[Prices]]
    guarantee: Callable[[Instance], Fraction | None] = lambda _: None


RULES = {
    "virtual": Rule(_around_half, lambda _: Fraction(3)),
    "prophet": Rule(lambda m: [virtual_prices(m, myerson_revenue(m) / 2)], lambda _: Fraction(2)),
    "best-virtual": Rule(_whole_chain, lambda _: Fraction(2)),
    "single": Rule(lambda m: [(best_common_price(m),) * len(m)], _if_identical),
    "reserve": Rule(lambda m: [virtual_prices(m, Fraction(0))], _if_seldom_sold),
    "reserve-floor": Rule(floors_around_half),
    "as-printed": Rule(_as_printed),
}
