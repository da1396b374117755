"""The pricing rules. Each proposes pricings in polynomial time, and the best of them is taken."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, cast, runtime_checkable

from exact_bupp.arithmetic.numbers import N
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.chain import Chain, virtual_prices
from exact_bupp.mechanisms.entry import Entry
from exact_bupp.mechanisms.maximum import best_common_price
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.model.choice import Prices, no_sale, revenue
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import BaseInstance, checked, refuse, require
from exact_bupp.model.record import Record

HALF = Fraction(1, 2)
IDENTICAL_RATIO = Fraction(217, 100)
CONTINUOUS_ONLY = ("one-in-n", "sampled")


@dataclass(frozen=True, repr=False)
class Pricing(Record, Generic[N]):
    """The prices that a rule chose, and what they earn.

    Attributes
    ----------
    rule : str
        The rule's name.
    prices : tuple
        A price for each item, or `None` for an item that is not offered.
    revenue : Fraction
        The expected revenue of those prices.
    no_sale : Fraction
        The probability that the buyer buys nothing, which the paper calls chi.
    guarantee : Fraction or None
        Myerson's revenue, and so the optimum, is at most this many times `revenue`. It is `None`
        if no such bound is proved for the rule on this instance.

    Examples
    --------
    >>> price(Instance([{1: "2/3", 2: "1/3"}] * 2), "single").prices
    (Fraction(2, 1), Fraction(2, 1))
    """

    rule: str
    prices: tuple[N | None, ...]
    revenue: N
    no_sale: N
    guarantee: Fraction | None


@runtime_checkable
class HasRules(Protocol):
    """A kind of instance that is not discrete, and has its own versions of the rules."""

    def _price(self, rule: str) -> Pricing[Any]: ...


def price(instance: BaseInstance[N], rule: str = "virtual") -> Pricing[N]:
    """Price the items by a rule, in polynomial time.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.
    rule : str
        One of the rules in the manual's table, such as `virtual`, `prophet` or `single`.
        Continuous items have a list of their own.

    Returns
    -------
    Pricing
        The prices, their revenue, and the guarantee that is proved for them.

    Raises
    ------
    InputError
        If there is no such rule for this kind of instance, or the items are not independent.

    Examples
    --------
    >>> pricing = price(Instance([{1: "2/3", 2: "1/3"}] * 2), "single")
    >>> pricing.revenue, pricing.guarantee
    (Fraction(10, 9), Fraction(217, 100))

    References
    ----------
    Chawla, Hartline and Kleinberg, Theorems 20 and 35, and sections 5.1 and 5.3.
    """
    name, known = str(rule).replace("_", "-"), [*RULES, *CONTINUOUS_ONLY]
    if name not in known:
        raise InputError(f"the rule must be one of {', '.join(known)}, not {rule!r}")
    if not checked(instance).discrete:
        return require(instance, HasRules, f"the rule {name}")._price(name)
    return cast(Pricing[N], _price(require(instance, Instance, f"the rule {name}"), name))


def _price(instance: Instance, name: str) -> Pricing:
    if name not in RULES:
        refuse(instance, f"the rule {name}")
    proposals = ((revenue(instance, prices), prices) for prices in RULES[name].propose(instance))
    earned, prices = max(proposals, key=lambda proposal: proposal[0])
    proved = RULES[name].guarantee
    ratio = proved.ratio if proved is not None and proved.is_met(instance) else None
    return Pricing(name, prices, earned, no_sale(instance, prices), ratio)


def virtual_pricing(instance: BaseInstance[N]) -> Pricing[N]:
    """Price all items at one ironed virtual price, so that about half of the buyers buy.

    This is r(0) if that sells at most half of the time. Otherwise it is the better of the two
    pricings around the first link of the chain at which no sale has probability 1/2 or more.
    Section 5.1 always rounds down, which can lose a factor that grows with the number of items.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.

    Returns
    -------
    Pricing
        That of `price(instance, "virtual")`. It earns at least a third of Myerson's revenue.

    Raises
    ------
    InputError
        If the items are not independent.

    Examples
    --------
    >>> virtual_pricing(Instance([{1: "2/3", 2: "1/3"}] * 2)).revenue
    Fraction(10, 9)

    References
    ----------
    Chawla, Hartline and Kleinberg, Theorem 35.
    """
    return price(instance, "virtual")


def _reserves(instance: Instance) -> Prices:
    return virtual_prices(instance, Fraction(0))


def _floored(reserves: Prices, floor: Fraction) -> Prices:
    """max(r_i, v), the pricings of section 5.3."""
    return tuple(None if reserve is None else max(reserve, floor) for reserve in reserves)


def floors_around_half(instance: Instance) -> list[Prices]:
    """max(r_i(0), v) at the first value v that reaches chi >= 1/2, and at the value before it."""
    reserves = _reserves(instance)
    floors = sorted({Fraction(0), *(value for item in instance for value in item.values)})
    k = bisect_left(floors, HALF, key=lambda floor: no_sale(instance, _floored(reserves, floor)))
    return [_floored(reserves, floor) for floor in floors[max(k - 1, 0) : k + 1]]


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


class Guarantee(NamedTuple):
    """Myerson's revenue is at most `ratio` times the rule's, under a hypothesis if there is one."""

    ratio: Fraction
    hypothesis: str = ""
    is_met: Callable[[Instance], bool] = lambda _: True


@dataclass(frozen=True, kw_only=True)
class Rule(Entry):
    """A choice for `price`. Its revenue is a name in claims, with `_` for `-`."""

    propose: Callable[[Instance], Iterable[Prices]]
    """Candidate pricings, of which the first best is taken."""
    guarantee: Guarantee | None = None


_order_free_rule = partial(Rule, degree=1, order_free=True)
_order_dependent_rule = partial(Rule, degree=1)  # the chain breaks ties by the items' order

RULES = {
    "virtual": _order_dependent_rule(
        "the better of the two pricings on the chain around chi = 1/2 (Theorem 35)",
        propose=_around_half,
        guarantee=Guarantee(Fraction(3)),
        scorer="VIRTUAL",
    ),
    "prophet": _order_free_rule(
        "r(nu) for nu half of Myerson's revenue",
        propose=lambda m: [virtual_prices(m, myerson_revenue(m) / 2)],
        guarantee=Guarantee(Fraction(2)),
        scorer="PROPHET",
    ),
    "best-virtual": _order_dependent_rule(
        "the best pricing on the chain",
        propose=_whole_chain,
        guarantee=Guarantee(Fraction(2)),
        scorer="BEST_VIRTUAL",
    ),
    "single": _order_free_rule(
        "the best common price",
        propose=lambda m: [(best_common_price(m),) * len(m)],
        # Theorem 20 assumes regularity, but here the prophet pricing is a common price.
        guarantee=Guarantee(IDENTICAL_RATIO, "the items are identical", lambda m: len(set(m)) == 1),
        scorer="SINGLE",
    ),
    "reserve": _order_free_rule(
        "the monopoly prices r(0)",
        propose=lambda m: [_reserves(m)],
        guarantee=Guarantee(
            Fraction(2), "chi(r(0)) >= 1/2", lambda m: no_sale(m, _reserves(m)) >= HALF
        ),
        scorer="RESERVE",
    ),
    "reserve-floor": _order_free_rule(
        "r(0) raised to a common floor, the better of the two around chi = 1/2 (section 5.3)",
        propose=floors_around_half,
        scorer="RESERVE_FLOOR",
    ),
    "as-printed": _order_free_rule(
        "r(nu) for the greatest nu >= 0 with chi <= 1/2, or else r(0) (section 5.1)",
        propose=_as_printed,
        scorer="AS_PRINTED",
    ),
}
