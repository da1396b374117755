"""The notation on continuous items, for which the paper was written, and what is tried there."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any

from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.arithmetic.ordering import larger
from exact_bupp.arithmetic.real import Scalar
from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement
from exact_bupp.continuous import ContinuousInstance, Density, VickreyAuction
from exact_bupp.continuous.integrals.closed_forms import closed_offers, closed_surplus
from exact_bupp.continuous.integrals.integrands import enclosed_surplus
from exact_bupp.continuous.integrals.quadrature import cdf_degree, integrate
from exact_bupp.continuous.integrals.sales import on_offer, revenue_of
from exact_bupp.continuous.items.density import Prices, no_sale
from exact_bupp.continuous.optimum.solve import exact_optimum
from exact_bupp.continuous.rules.half_sale import crossing, half_floor
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.interface import require
from exact_bupp.paper.notation import REGULAR, General, Notation, Where, lazy, remembered
from exact_bupp.runtime.deadline import Deadline

_REGULAR = Hypothesis("every item has a density, and is regular", REGULAR.test)
_NO_ESCAPE = Hypothesis("no revenue escapes to infinity", lambda m: not m.instance._escaping)


def _only_discrete(_: object) -> Any:
    raise NotEvaluated("it is checked on discrete items; `discretize` makes them")


class DensityNotation(Notation[Scalar]):
    """Here a number may be a `Real`: algebraic, enclosed or estimated."""

    instance: ContinuousInstance

    def __init__(self, instance: ContinuousInstance, *given: Any) -> None:
        super().__init__(require(instance, ContinuousInstance, "the audit"), *given)
        self.r = remembered(instance._virtual_prices)
        self.revenue = remembered(partial(revenue_of, instance))
        self.pricing_auction = _only_discrete

    def reading(self, statement: Statement, *, of_the_paper: bool) -> Statement:
        if isinstance(statement, General):
            assumed = tuple(_REGULAR if h is REGULAR else h for h in statement.density_hypotheses)
            assumed = (_NO_ESCAPE, *assumed) if self.instance._escaping else assumed
            return Statement(statement.id, statement.text, statement.density_check, assumed)
        if of_the_paper:
            return Statement(statement.id, statement.text, _only_discrete)
        return replace(statement, repair=None)

    @property
    def myerson(self) -> Scalar:
        return self.payments(self.myerson_auction(ZERO))

    @property
    def optimal(self) -> Scalar:
        if "optimal" not in self.benchmarks:
            raise NotEvaluated("the optimum is known exactly only in special cases")
        return self.benchmarks["optimal"]

    def chi(self, prices: Prices) -> Scalar:
        """By construction it is 1/2 at nu_1/2, however that is known."""
        if self.nu_half > 0 and prices is self.r(self.nu_half) and self._halves:
            return HALF
        return no_sale(self.instance, prices)

    @lazy
    def _halves(self) -> bool:
        chi = no_sale(self.instance, self.r(self.nu_half))
        return len(self.crossing[1]) == 1 and Comparison(chi, "==", HALF).holds

    def sold(self, price: Scalar | None) -> Scalar:
        """By construction it is 1 at `one_in_n`, unless there is an atom."""
        if price is self.one_in_n and not self.instance.items[0].top_mass:
            return Fraction(1)
        return super().sold(price)

    def payments_and_surpluses(self) -> Iterator[tuple[Scalar, Scalar, Where, str | None]]:
        outside = None if self._has_only_top_atoms else "it assumes no atoms"
        for name, auction in self.auctions.items():
            surplus = self._vickrey_surplus(auction.reserves) + self._top_surplus(auction.reserves)
            yield auction.revenue, surplus, {"A": name}, outside

    @lazy
    def _has_only_top_atoms(self) -> bool:
        """The paper's own F-bar has an atom at the top, whose virtual value is the value itself."""
        return all(len(item._atoms) <= 1 for item in self.instance)

    def _top_surplus(self, reserves: Prices) -> Scalar:
        """The part of the winner's expected virtual value that is at those atoms."""
        bidders = on_offer(self.instance, reserves)

        def loses(other: Density, reserve: Scalar, bid: Fraction, *, is_later: bool) -> Scalar:
            if reserve > bid:
                return other.cdf(reserve)
            return other.cdf(bid) + other._mass_at(bid) * is_later

        terms = (
            prod(
                (loses(d, s, item.high, is_later=j > i) for j, d, s in bidders if j != i),
                start=item.high * item.top_mass,
            )
            for i, item, r in bidders
            if item.top_mass and r <= item.high
        )
        return sum(terms, ZERO)

    def off_support(self, prices: Prices) -> str | None:
        """An atom can make chi jump past 1/2 as section 5.3's floor rises."""
        if self.has_atom and self.chi(self.r(ZERO)) < HALF and len(half_floor(self.instance)) > 1:
            return "it assumes a floor with chi exactly 1/2, and an atom makes chi jump past that"
        return None

    @lazy
    def has_atom(self) -> bool:
        """Whether some value has a probability of its own."""
        return any(item.top_mass for item in self.instance)

    def _vickrey_surplus(self, reserves: Prices) -> Scalar:
        """The winner's expected virtual value: phi f is v f - S."""
        bidders = on_offer(self.instance, reserves)
        if self.instance._integration == "enclosed":
            offers = [(item, reserve) for _, item, reserve in bidders]
            closed = closed_offers(offers)
            return enclosed_surplus(offers) if closed is None else closed_surplus(closed)

        def rate(v: Scalar) -> Scalar:
            terms = (
                (v * item.density(v) - item.survival(v))
                * prod(other.cdf(max(v, s)) for j, other, s in bidders if j != i)
                for i, item, r in bidders
                if v > r
            )
            return sum(terms, ZERO)

        cuts = [ZERO, *(x for _, item, r in bidders for x in (r, *item.breakpoints))]
        return integrate(rate, cuts, cdf_degree(self.instance.items), self.instance)

    def payments_above(self) -> Iterator[tuple[Prices, Scalar, Where, None]]:
        for nu in self.nus:
            paid = VickreyAuction(self.instance, self.r(nu)).revenue
            yield self.r(nu), paid, {"nu": nu, "A": "Vickrey, reserves r(nu)"}, None

    def points(self) -> Iterator[tuple[Density, Fraction, Fraction, Where]]:
        """A few values of each item, each with a higher one."""
        for i in self.distinct:
            item = self.instance.items[i]
            low, high = item._core
            if low == high:
                continue
            for k in (1, 3, 5):
                v = low + (high - low) * Fraction(k, 7)
                yield item, v, (v + high) / 2, {"item": self.instance.names[i], "v": v}

    def virtual_values_at(self) -> Iterator[tuple[Scalar, Fraction, Where]]:
        return ((d.virtual_value(v), v, where) for d, v, _, where in self.points() if d.density(v))

    def level_pricings(self) -> Iterator[tuple[Prices, Scalar, Where]]:
        return ((self.r(nu), nu, {}) for nu in self.nus)

    @lazy
    def regular(self) -> bool:
        return self._has_only_top_atoms and all(item.regular for item in self.instance)

    @lazy
    def crossing(self) -> tuple[Scalar, list[Prices]]:
        """max(0, nu_1/2), and Theorem 35's pricings there."""
        return crossing(self.instance)

    @lazy
    def nu_half(self) -> Scalar:
        return self.crossing[0]

    @lazy
    def at_half(self) -> Prices:
        """Every price along a curve's segment has the same virtual value, so chi need not jump.

        Only the step from a top value to no offer is a true jump.
        """
        *first, last = self.crossing[1]
        if not (self.regular and all(item._corner_item for item in self.instance)):
            return self.r(self.nu_half)
        if not first or self.chi(last) == HALF:
            return last
        i = next(i for i, price in enumerate(last) if price != first[0][i])
        item, price = self.instance.items[i], last[i]
        if price is None:
            return self.r(self.nu_half)
        return (*last[:i], item.price(1 - item.cdf(price) * HALF / self.chi(last)), *last[i + 1 :])

    @lazy
    def one_in_n(self) -> Scalar:
        return self.instance.items[0].price(1 / self.n)

    @lazy
    def at_nu_e(self) -> tuple[Prices, Where]:
        price = larger(self.one_in_n, self.instance.items[0].monopoly_price)
        return self.common(price), {"p": price}

    @lazy
    def floored(self) -> tuple[Prices, Where]:
        return half_floor(self.instance)[-1], {}

    @lazy
    def nus(self) -> list[Scalar]:
        high = max(item._core[1] for item in self.instance) * 3 / 4
        return [ZERO, self.nu_half, high, *self._given_nu]

    @lazy
    def common_prices(self) -> list[Scalar]:
        return [self.one_in_n]

    @lazy
    def rare_prices(self) -> list[Scalar]:
        return self.common_prices

    @lazy
    def pricings(self) -> dict[str, Prices]:
        midrange = tuple(sum(item._core, ZERO) / 2 for item in self.instance)
        named = {"r(0)": self.r(ZERO), "virtual": self.crossing[1][-1], "midrange": midrange}
        return self._given_prices | named

    @lazy
    def auctions(self) -> dict[str, Any]:
        """Vickrey's, whose revenues are sums of payments."""
        named = self.pricings.items()
        return {f"Vickrey, reserves {name}": VickreyAuction(self.instance, p) for name, p in named}

    @lazy
    def benchmarks(self) -> dict[str, Scalar]:
        uniform_pieces = all(item.degree == 0 for item in self.instance)
        found = exact_optimum(self.instance, Deadline()) if uniform_pieces else None
        return {"myerson": self.myerson} | ({"optimal": found[1]} if found else {})
