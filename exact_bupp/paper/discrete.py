"""The notation on discrete items, and what is tried there."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from exact_bupp.arithmetic.numbers import ZERO, brief
from exact_bupp.claims.quantities import NotEvaluated, NotReached
from exact_bupp.mechanisms.analogue import RegularAnalogue
from exact_bupp.mechanisms.auction import Auction, Tightened, surplus
from exact_bupp.mechanisms.chain import Chain, virtual_prices
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.pricing_auction import PricingAuction
from exact_bupp.mechanisms.rules import HALF, floors_around_half
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.model.choice import Prices, revenue
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.paper.notation import Notation, T, Where, lazy, remembered

_MAX_PAYMENT_TERMS = 100_000


def spread(things: Sequence[T], count: int = 5) -> list[T]:
    """At most `count` of them, evenly spaced, with the first and the last."""
    places = {k * (len(things) - 1) // (count - 1) for k in range(count)} if things else set()
    return [things[k] for k in sorted(places)]


class DiscreteNotation(Notation):
    """Here a virtual price with chi = 1/2, or a price with q = 1/n, need not exist."""

    instance: Instance

    def __init__(self, instance: Instance, *given: Any) -> None:
        super().__init__(require(instance, Instance, "the audit"), *given)
        self.r = partial(virtual_prices, instance)
        self.revenue = remembered(partial(revenue, instance))
        self.vickrey_auction = remembered(partial(VickreyAuction, instance))
        self.pricing_auction = remembered(partial(PricingAuction, instance))

    def payments(self, auction: Auction, above: Prices | None = None) -> Fraction:
        """R^A, or R_p^A."""
        terms = len(self.instance) * sum(len(item.values) for item in self.instance)
        if terms > _MAX_PAYMENT_TERMS:
            raise NotEvaluated(f"summing an auction's payments would take {terms:,} terms")
        return auction.revenue_above(above or self.common(ZERO))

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

    def payments_and_surpluses(self) -> Iterator[tuple[Fraction, Fraction, Where, str | None]]:
        why = "with gaps between values, a winner must pay her least winning value"
        for name, auction in self.auctions.items():
            won, most = self.surplus(auction, ironed=False), self.payments(Tightened(auction))
            yield most, won, {"A": name, "payment": "the least winning value"}, None
            yield self.payments(auction), won, {"A": name}, why

    def payments_above(self) -> Iterator[tuple[Prices, Fraction, Where, str | None]]:
        for name, p in self.pricings.items():
            pairs = zip(p, self.r(ZERO), strict=True)
            low = any(price is not None and price < (reserve or 0) for price, reserve in pairs)
            outside = "it assumes that p >= r(0)" if low else self.off_support(p)
            for label, auction in self.auctions.items():
                yield p, self.payments(auction, above=p), {"p": name, "A": label}, outside

    def virtual_values_at(self) -> Iterator[tuple[Fraction, Fraction, Where]]:
        for i, ironed in product(self.distinct, (False, True)):
            values = self.instance.items[i].values
            *lower, top = zip(self.virtual_values(i, ironed=ironed), values, strict=True)
            where: Where = {"item": self.instance.names[i], "ironed": ironed}
            if lower:
                closest = min(lower, key=lambda pair: pair[1] - pair[0])
                yield *closest, where | {"v": "the closest below the top"}
            yield *top, where | {"v": "the top"}

    def level_pricings(self) -> Iterator[tuple[Prices, Fraction, Where]]:
        for t, link in spread(list(enumerate(self.chain.links))):
            yield self.chain.prices(t), link.virtual_price, {"position": t}

    @lazy
    def analogues(self) -> list[RegularAnalogue]:
        """Each item's F-bar."""
        return [RegularAnalogue(item) for item in self.instance]

    @lazy
    def chain(self) -> Chain:
        """The pricings with a common virtual price."""
        return Chain(self.instance)

    @lazy
    def _levels(self) -> list[Fraction]:
        """0 and the ironed virtual values above it."""
        return sorted({ZERO, *(link.virtual_price for link in self.chain.links)})

    @lazy
    def regular(self) -> bool:
        return all(iron(item).regular for item in self.instance)

    @lazy
    def nu_half(self) -> Fraction:
        """The greatest level with chi(r(nu)) <= 1/2, or 0."""
        k = bisect_left(self._levels, True, key=lambda nu: self.chi(self.r(nu)) > HALF)
        return self._levels[max(k - 1, 0)]

    @lazy
    def _rarely_met_values(self) -> list[Fraction]:
        return [value for value in self.instance.items[0].values if self.sold(value) <= 1]

    @lazy
    def one_in_n(self) -> Fraction:
        return min(self._rarely_met_values, default=self.instance.items[0].values[-1])

    @lazy
    def at_nu_e(self) -> tuple[Prices, Where]:
        """r(nu) at the greatest level with q >= 1/n, or at 0."""
        nu = max((nu for nu in self._levels if self.sold(self.r(nu)[0]) >= 1), default=ZERO)
        return self.r(nu), {"nu": nu}

    @lazy
    def floored(self) -> tuple[Prices, Where]:
        p = floors_around_half(self.instance)[-1]
        return p, {"chi": self.chi(p), "least price": min(price or ZERO for price in p)}

    @lazy
    def nus(self) -> list[Fraction]:
        return sorted({*spread(self._levels), self.nu_half, self.myerson / 2, *self._given_nu})

    @lazy
    def common_prices(self) -> list[Fraction]:
        return spread(sorted({value for item in self.instance for value in item.values}))

    @lazy
    def rare_prices(self) -> list[Fraction]:
        return sorted({self.instance.items[0].values[0], *spread(self._rarely_met_values)})

    @lazy
    def _pricings_by_rule(self) -> dict[str, Prices]:
        named = self._given_prices | {"r(0)": self.r(ZERO)}
        for rule in ("virtual", "prophet", "single", "reserve-floor"):
            named[rule] = self._evaluation.pricing(rule).prices
        named["midrange"] = tuple((d.values[0] + d.values[-1]) / 2 for d in self.instance)
        return named

    @property
    def pricings(self) -> dict[str, Prices]:
        if "optimal" not in self.benchmarks:
            return self._pricings_by_rule
        return self._pricings_by_rule | {"optimal": self._evaluation.best_prices.prices}

    @lazy
    def auctions(self) -> dict[str, Auction]:
        named: dict[str, Auction] = {
            f"Myerson, nu = {brief(nu)}": self.myerson_auction(nu) for nu in spread(self.nus, 3)
        }
        named["Vickrey, no reserves"] = self.vickrey_auction(self.common(ZERO))
        named["Vickrey, reserves r(0)"] = self.vickrey_auction(self.r(ZERO))
        for name in (*self._given_prices, "virtual", "midrange"):
            named[f"A_p, p = {name}"] = self.pricing_auction(self._pricings_by_rule[name])
        return named

    @property
    def benchmarks(self) -> dict[str, Fraction]:
        named = {"myerson": self.myerson}
        try:
            named["optimal"] = self.optimal
        except NotReached:
            self.missed_optimum = True
        return named
