"""What the paper's statements are tried on, and the paper's symbols as methods.

The two sides of a statement take different routes. An auction's revenue is summed from its
payments, never from virtual values; `myerson` is the ironed virtual surplus; and `revenue` follows
the buyer's choice.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import TypeVar

from exact_bupp.claims.quantities import NotEvaluated, NotReached, Quantities
from exact_bupp.claims.statement import Hypothesis
from exact_bupp.mechanisms.accounting import offers, revenue_lower_bound
from exact_bupp.mechanisms.analogue import RegularAnalogue
from exact_bupp.mechanisms.auction import Auction, surplus
from exact_bupp.mechanisms.chain import Chain, virtual_prices
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.myerson import MyersonAuction
from exact_bupp.mechanisms.pricing_auction import PricingAuction
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.model.choice import no_sale, revenue
from exact_bupp.model.instance import Instance, Prices, as_prices, require_instance
from exact_bupp.model.numbers import Number, brief, nonnegative
from exact_bupp.optimum.deadline import Deadline

T = TypeVar("T")
ZERO = Fraction(0)

_MAX_PAYMENT_TERMS = 100_000


def spread(things: Sequence[T], count: int = 5) -> list[T]:
    """At most `count` of them, evenly spaced, with the first and the last."""
    places = {k * (len(things) - 1) // (count - 1) for k in range(count)} if things else set()
    return [things[k] for k in sorted(places)]


class Notation(Quantities):
    """One instance under audit."""

    instance: Instance
    missed_optimum = False
    """Set whenever a trial is left out because the optimum was not proved in time."""

    def __init__(
        self,
        instance: Instance,
        deadline: Deadline | None = None,
        prices: Iterable[Number | None] | None = None,
        virtual_price: Number | None = None,
    ) -> None:
        require_instance(instance)
        super().__init__(instance, deadline)
        self._given_prices = {} if prices is None else {"given": as_prices(instance, prices)}
        self._given_nu = (
            [] if virtual_price is None else [nonnegative(virtual_price, "virtual price")]
        )
        self._revenue = cache(lambda prices: revenue(instance, prices))
        self.myerson_auction = cache(lambda nu: MyersonAuction(instance, nu))
        self.vickrey_auction = cache(lambda reserves: VickreyAuction(instance, reserves))
        self.pricing_auction = cache(lambda prices: PricingAuction(instance, prices))

    def r(self, nu: Fraction) -> Prices:
        """r(nu), rounded down."""
        return virtual_prices(self.instance, nu)

    def chi(self, prices: Prices) -> Fraction:
        """The probability of no sale."""
        return no_sale(self.instance, prices)

    def revenue(self, prices: Prices) -> Fraction:
        """R^p."""
        return self._revenue(prices)

    def sum_pq(self, prices: Prices) -> Fraction:
        """The sum of p_i q_i."""
        return sum((p * q for p, q in offers(self.instance, prices)), ZERO)

    def lower_bound(self, prices: Prices, nu: Fraction) -> Fraction:
        """Q^p."""
        return revenue_lower_bound(self.instance, prices, nu)

    def payments(self, auction: Auction, above: Prices | None = None) -> Fraction:
        """R^A, or R_p^A."""
        terms = len(self.instance) * sum(len(item.values) for item in self.instance)
        if terms > _MAX_PAYMENT_TERMS:
            raise NotEvaluated(f"summing an auction's payments would take {terms:,} terms")
        return auction.revenue_above(above or [0] * len(self.instance))

    def virtual_values(self, item: int, *, ironed: bool) -> tuple[Fraction, ...]:
        """phi or phi-bar."""
        ironing = iron(self.instance.items[item])
        return ironing.ironed_virtual_values if ironed else ironing.virtual_values

    def surplus(self, auction: Auction, *, ironed: bool) -> Fraction:
        """The expected virtual value of the winner."""
        items = range(len(self.instance))
        return surplus(auction, [self.virtual_values(i, ironed=ironed) for i in items])

    def off_support(self, prices: Prices) -> str | None:
        """Between two values an item's revenue rises with its price, which regularity forbids."""
        pairs = zip(self.instance, prices, strict=True)
        if all(p is None or p > item.values[-1] or p in item.values for item, p in pairs):
            return None
        return "it assumes that each price is a value of its item"

    @cached_property
    def distinct(self) -> list[int]:
        """One item of each distribution."""
        return sorted({item: i for i, item in reversed(list(enumerate(self.instance)))}.values())

    @cached_property
    def analogues(self) -> list[RegularAnalogue]:
        """Each item's F-bar."""
        return [RegularAnalogue(item) for item in self.instance]

    @cached_property
    def chain(self) -> Chain:
        """The pricings with a common virtual price."""
        return Chain(self.instance)

    @cached_property
    def levels(self) -> list[Fraction]:
        """0 and the ironed virtual values above it."""
        return sorted({ZERO, *(link.virtual_price for link in self.chain.links)})

    @cached_property
    def nu_half(self) -> Fraction:
        """The greatest level with chi(r(nu)) <= 1/2, or 0: max(0, nu_1/2) where that exists."""
        k = bisect_left(self.levels, True, key=lambda nu: self.chi(self.r(nu)) > HALF)
        return self.levels[max(k - 1, 0)]

    @cached_property
    def nus(self) -> list[Fraction]:
        """The virtual prices tried."""
        return sorted({*spread(self.levels), self.nu_half, self.myerson / 2, *self._given_nu})

    @cached_property
    def _unsearched(self) -> dict[str, Prices]:
        named = self._given_prices | {"r(0)": self.r(ZERO)}
        for rule in ("virtual", "prophet", "single", "reserve-floor"):
            named[rule] = self._pricing(rule).prices
        named["midrange"] = tuple((d.values[0] + d.values[-1]) / 2 for d in self.instance)
        return named

    @property
    def pricings(self) -> dict[str, Prices]:
        """The pricings tried, by name."""
        named = self._unsearched
        return named | {"optimal": self._solution.prices} if "optimal" in self.benchmarks else named

    @cached_property
    def auctions(self) -> dict[str, Auction]:
        """The truthful auctions tried, by name."""
        named: dict[str, Auction] = {
            f"Myerson, nu = {brief(nu)}": self.myerson_auction(nu) for nu in spread(self.nus, 3)
        }
        named["Vickrey, no reserves"] = self.vickrey_auction((ZERO,) * len(self.instance))
        named["Vickrey, reserves r(0)"] = self.vickrey_auction(self.r(ZERO))
        for name in (*self._given_prices, "virtual", "midrange"):
            named[f"A_p, p = {name}"] = self.pricing_auction(self._unsearched[name])
        return named

    @property
    def benchmarks(self) -> dict[str, Fraction]:
        """What an approximation is held against."""
        named = {"myerson": self.myerson}
        try:
            named["optimal"] = self.optimal
        except NotReached:
            self.missed_optimum = True
        return named


REGULAR = Hypothesis(
    "no item's virtual values fall", lambda w: all(iron(item).regular for item in w.instance)
)
IDENTICAL = Hypothesis("the items are identical", lambda w: len(w.distinct) == 1)
HALF_OR_RESERVE = Hypothesis(
    "chi(r(nu)) is exactly 1/2 for some nu >= 0, or chi(r(0)) >= 1/2",
    lambda w: w.chi(w.r(w.nu_half)) >= HALF,
)
