"""Myerson's auction and Vickrey with reserves, for continuous bidders."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

from exact_bupp.continuous.density import (
    ZERO,
    ContinuousInstance,
    as_offers,
    is_polynomial,
    kinds,
    no_sale,
    require_continuous,
    virtual_prices,
)
from exact_bupp.continuous.integrals import degree_of, on_offer
from exact_bupp.continuous.piecewise import Piecewise
from exact_bupp.continuous.polynomials import magnitude, poly, value
from exact_bupp.continuous.quadrature import integrate
from exact_bupp.continuous.real import Real, Scalar, X, enclosed, ends, settled
from exact_bupp.mechanisms import myerson
from exact_bupp.mechanisms.auction import Outcome
from exact_bupp.model.dispatch import also
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import nonnegative

_CELLS = 2**13
_PRECISION = 2**80


class MyersonAuction:
    """The highest ironed virtual value wins if it reaches the seller's value; ties to the first."""

    def __init__(self, instance: ContinuousInstance, seller_value: Scalar = 0) -> None:
        require_continuous(instance)
        self.instance = instance
        with at("seller's value"):
            self.seller_value = (
                seller_value
                if isinstance(seller_value, Real)
                else nonnegative(seller_value, "value")
            )

    @cached_property
    def no_sale(self) -> Scalar:
        """The probability that nobody wins."""
        return settled(no_sale(self.instance, virtual_prices(self.instance, self.seller_value)))

    @cached_property
    def revenue(self) -> Scalar:
        """nu Pr[sale] + the integral over t > nu of Pr[some ironed virtual value reaches t]."""
        instance, nu = self.instance, self.seller_value
        linear = all(item._linear_inverse for item in instance)
        if linear or not is_polynomial(instance):
            cuts = [nu, *(t for item in kinds(instance) for t in item._levels() if t > nu)]
            degree = len(instance) if linear else None
            excess = integrate(
                lambda t: 1 - no_sale(instance, virtual_prices(instance, t)),
                cuts,
                degree,
                kinds(instance),
            )
            return settled(nu * (1 - self.no_sale) + excess)
        items = [item for item in instance if isinstance(item, Piecewise)]
        if len(kinds(instance)) == 1:
            return settled(_identical(items[0], len(items), nu))
        least, most = ends(nu)
        return nu * (1 - self.no_sale) + enclosed(_excess(items, most)[0], _excess(items, least)[1])

    def run(self, bids: Iterable[Any]) -> Outcome:
        """The winner pays her least winning bid. A bid above the support counts as its top."""
        ranked = []
        for i, (item, bid) in enumerate(
            zip(self.instance, _bids(self.instance, bids), strict=True)
        ):
            reserve = item.inverse(self.seller_value)
            if reserve is not None and bid >= reserve:
                ranked.append((item.ironed_virtual_value(min(bid, item.high)), -i))
        if not ranked:
            return Outcome(None, ZERO)
        (_, first), *rivals = sorted(ranked, reverse=True)
        level, second = rivals[0] if rivals else (self.seller_value, first)
        payment = self.instance.items[-first].inverse(level, round_up=second > first)
        return Outcome(-first, settled(payment))


def _identical(item: Piecewise, n: int, nu: Scalar) -> Scalar:
    """The ironed virtual value of the greatest of n draws, whose cdf is F^n."""
    reserve = item.inverse(nu)
    if reserve is None:
        return ZERO
    total: Scalar = ZERO
    start, stretches = reserve, []
    for low, high, level in item.ironed_intervals:
        if level >= nu:
            total += level * (item.cdf(high) ** n - item.cdf(low) ** n)
            stretches.append((start, low))
            start = high
    for a, b in [*stretches, (start, item.high)]:
        for low, high, f, s in item.pieces:
            if low < b and a < high:
                surplus = ((poly(X) * f - s) * (1 - s) ** (n - 1) * n).integrate()
                total += value(surplus, min(b, high)) - value(surplus, max(a, low))
    return total


def _excess(items: list[Piecewise], nu: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on E[(greatest ironed virtual value - nu)+], from values rounded down to a grid.

    That keeps points of each revenue curve. Between them, (v - t) S(v) exceeds its chord by at
    most h^2/8 times its second derivative, and raising a hull by e raises the result by at most e.
    """
    coarse = {item: _on_grid(item) for item in set(items)}
    auction = myerson.MyersonAuction(Instance(coarse[item][0] for item in items), nu)
    lower = auction.revenue - nu * (1 - auction.no_sale)
    return lower, lower + sum(coarse[item][1] for item in items)


def _on_grid(item: Piecewise) -> tuple[Distribution, Fraction]:
    cells = max(_CELLS // len(item.pieces), 64)
    points, error = [], ZERO
    for low, high, f, _ in item.pieces:
        step = (high - low) / cells
        points += [low + step * k for k in range(cells)]
        bend = 2 * magnitude(f, low, high) + item.high * magnitude(f.diff(X), low, high)
        error = max(error, step**2 / 8 * bend)
    tails = [int(item.survival(point) * _PRECISION) for point in points]
    weights = (a - b for a, b in zip(tails, [*tails[1:], 0], strict=True))
    return Distribution(
        zip(points, weights, strict=True), normalize=True
    ), error + item.high / _PRECISION


class VickreyAuction:
    """Definition 8. The reserves default to the monopoly prices."""

    def __init__(self, instance: ContinuousInstance, reserves: Iterable[Any] | None = None) -> None:
        require_continuous(instance)
        self.instance = instance
        if reserves is None:
            reserves = [item.monopoly_price for item in instance]
        self.reserves = as_offers(instance, reserves, "reserve")

    @cached_property
    def no_sale(self) -> Scalar:
        """The probability that nobody wins."""
        return settled(no_sale(self.instance, self.reserves))

    @cached_property
    def revenue(self) -> Scalar:
        """The integral of Pr[payment > t]."""
        bidders = on_offer(self.instance, self.reserves)

        def exceeds(t: Scalar) -> Scalar:
            none, one = Fraction(1), ZERO
            for _, item, reserve in bidders:
                out = item.cdf(max(t, reserve))
                none, one = none * out, one * out + (none * (1 - out) if reserve < t else 0)
            return 1 - none - one

        cuts = [ZERO, *(x for _, item, reserve in bidders for x in (reserve, *item.breakpoints))]
        return settled(integrate(exceeds, cuts, degree_of(self.instance), kinds(self.instance)))

    def run(self, bids: Iterable[Any]) -> Outcome:
        """The outcome on one bid from each bidder."""
        pairs = enumerate(zip(_bids(self.instance, bids), self.reserves, strict=True))
        ranked = sorted(
            ((bid, -i) for i, (bid, r) in pairs if r is not None and bid >= r), reverse=True
        )
        if not ranked:
            return Outcome(None, ZERO)
        winner = -ranked[0][1]
        return Outcome(winner, max([self.reserves[winner], *(bid for bid, _ in ranked[1:2])]))


def _bids(instance: ContinuousInstance, bids: Iterable[Any]) -> tuple[Scalar, ...]:
    numbers = as_offers(instance, bids, "bid")
    if any(bid is None for bid in numbers):
        raise InputError("every bid must be a number")
    return numbers


@also(myerson.myerson_revenue, ContinuousInstance)
def _myerson_revenue(instance: ContinuousInstance) -> Scalar:
    return MyersonAuction(instance).revenue
