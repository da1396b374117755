"""What the paper's statements are tried on when the items are continuous."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison
from exact_bupp.continuous import ContinuousInstance, MyersonAuction, VickreyAuction
from exact_bupp.continuous.density import Offers, as_offers, kinds, no_sale, virtual_prices
from exact_bupp.continuous.halving import crossing
from exact_bupp.continuous.integrals import revenue_of
from exact_bupp.continuous.real import Scalar
from exact_bupp.continuous.rules import is_regular
from exact_bupp.continuous.solve import exact_optimum
from exact_bupp.mechanisms.accounting import q_of_offers
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.rules import HALF, price
from exact_bupp.model.numbers import Number, nonnegative
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.paper.notation import ZERO


def _remembered(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """A cache by identity, since a `Real` has no hash."""
    seen: dict[int, tuple[Any, Any]] = {}

    def recall(argument: Any) -> Any:
        if id(argument) not in seen:
            seen[id(argument)] = argument, function(argument)
        return seen[id(argument)][1]

    return recall


class DensityNotation:
    """`Notation` for a continuous instance."""

    def __init__(
        self,
        instance: ContinuousInstance,
        prices: Iterable[Any] | None,
        virtual_price: Number | None,
    ) -> None:
        self.instance, self.n = instance, Fraction(len(instance))
        self.distinct = [instance.items.index(item) for item in kinds(instance)]
        self._given_prices = {} if prices is None else {"given": as_offers(instance, prices)}
        self._given_nu = (
            [] if virtual_price is None else [nonnegative(virtual_price, "virtual price")]
        )
        self.r = _remembered(lambda nu: virtual_prices(instance, nu))
        self.revenue = _remembered(lambda prices: revenue_of(instance, prices))
        self.myerson_auction = _remembered(lambda nu: MyersonAuction(instance, nu))

    @cached_property
    def regular(self) -> bool:
        """The paper's hypothesis."""
        return is_regular(self.instance)

    @cached_property
    def _crossing(self) -> tuple[Scalar, list[Offers]]:
        return crossing(self.instance)

    @property
    def nu_half(self) -> Scalar:
        """max(0, nu_1/2)."""
        return self._crossing[0]

    @property
    def around_half(self) -> list[Offers]:
        """Theorem 35's pricings."""
        return self._crossing[1]

    @property
    def myerson(self) -> Scalar:
        """R^M."""
        return self.myerson_auction(ZERO).revenue

    def __getattr__(self, name: str) -> Scalar:
        if name == "optimal":
            if name not in self.benchmarks:
                raise NotEvaluated("the optimum is known exactly only in special cases")
            return self.benchmarks[name]
        if name not in (
            "vickrey",
            "welfare",
            "virtual",
            "single",
            "reserve",
            "reserve_floor",
            "prophet",
        ):
            raise AttributeError(name)
        special = {"vickrey": lambda m: VickreyAuction(m).revenue, "welfare": welfare}
        compute: Callable[[Any], Scalar] = special.get(name, lambda m: price(m, name).revenue)
        self.__dict__[name] = compute(self.instance)
        return self.__dict__[name]

    def chi(self, prices: Offers) -> Scalar:
        """The probability of no sale; by construction 1/2 at nu_1/2, however that is known."""
        if self.nu_half > 0 and prices is self.r(self.nu_half) and self._halves:
            return HALF
        return no_sale(self.instance, prices)

    @cached_property
    def _halves(self) -> bool:
        chi = no_sale(self.instance, self.r(self.nu_half))
        return len(self.around_half) == 1 and Comparison(chi, "==", HALF).holds

    def offers(self, prices: Offers) -> list[tuple[Scalar, Scalar]]:
        """Each (p_i, q_i)."""
        return [
            (p, item.survival(p))
            for item, p in zip(self.instance, prices, strict=True)
            if p is not None
        ]

    def sum_pq(self, prices: Offers) -> Scalar:
        """The sum of p_i q_i."""
        return sum((p * q for p, q in self.offers(prices)), ZERO)

    def lower_bound(self, prices: Offers, nu: Scalar) -> Scalar:
        """Q^p."""
        return q_of_offers(self.offers(prices), nu)

    def payments(self, auction: Any) -> Scalar:
        """R^A."""
        return auction.revenue

    def pricing_auction(self, _: Offers) -> None:
        """A_p is built only for discrete items."""
        raise NotEvaluated

    @cached_property
    def nus(self) -> list[Scalar]:
        """The virtual prices tried."""
        return [
            ZERO,
            self.nu_half,
            max(item._core[1] for item in self.instance) * 3 / 4,
            *self._given_nu,
        ]

    @cached_property
    def pricings(self) -> dict[str, Offers]:
        """The pricings tried."""
        midrange = tuple(sum(item._core, ZERO) / 2 for item in self.instance)
        named = {"r(0)": self.r(ZERO), "virtual": self.around_half[-1], "midrange": midrange}
        return self._given_prices | named

    @cached_property
    def auctions(self) -> dict[str, Any]:
        """The Vickrey auctions tried; their revenues are sums of payments."""
        return {
            f"Vickrey, reserves {name}": VickreyAuction(self.instance, p)
            for name, p in self.pricings.items()
        }

    @cached_property
    def benchmarks(self) -> dict[str, Scalar]:
        """What an approximation is held against."""
        named = {"myerson": self.myerson}
        if all(item.degree == 0 for item in self.instance) and (
            found := exact_optimum(self.instance, Deadline())
        ):
            named["optimal"] = found[1]
        return named
