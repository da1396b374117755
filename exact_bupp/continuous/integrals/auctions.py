"""The revenues of Myerson's auction and of Vickrey with reserves, for continuous bidders."""

from collections import Counter
from fractions import Fraction

from exact_bupp.arithmetic.algebraic import X
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.polynomials import magnitude, value
from exact_bupp.arithmetic.real import Scalar, enclosed, ends, settled
from exact_bupp.continuous.integrals.enclosures import enclosed_vickrey, virtual_excess
from exact_bupp.continuous.integrals.quadrature import integrate
from exact_bupp.continuous.integrals.sales import degree_of, on_offer
from exact_bupp.continuous.items.density import ZERO, Densities, Offers, no_sale
from exact_bupp.continuous.items.piecewise import Piecewise
from exact_bupp.mechanisms.myerson import MyersonAuction
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance

_CELLS = 2**13
_PRECISION = 2**80


def myerson_revenue(instance: Densities, seller_value: Scalar) -> Scalar:
    """nu Pr[sale] + the integral over t > nu of Pr[some ironed virtual value reaches t].

    Revenue that escapes to infinity is added: it is that of an ever rarer, ever higher top value.
    """
    nu = seller_value

    def reaching(level: Scalar) -> Scalar:
        return 1 - no_sale(instance, instance._virtual_prices(level))

    if len(instance) == 1 and not instance._is_polynomial:
        (price,) = instance._virtual_prices(nu)
        return instance._escaping if price is None else price * reaching(nu)
    linear = all(item._linear_inverse for item in instance)
    if linear or not instance._is_proved:
        cuts = [nu, *(t for item in instance._kinds for t in item._bends() if t > nu)]
        excess = integrate(reaching, cuts, len(instance) if linear else None, instance._kinds)
        return settled(nu * settled(reaching(nu)) + excess + instance._escaping)
    if not instance._is_polynomial:
        excess = virtual_excess(Counter(item for item in instance if not item._escaping), nu)
        return nu * settled(reaching(nu)) + excess + instance._escaping
    items = [item for item in instance if isinstance(item, Piecewise)]
    if len(instance._kinds) == 1:
        return settled(_identical(items[0], len(items), nu))
    least, most = ends(nu)
    excess = enclosed(_excess(items, most)[0], _excess(items, least)[1])
    return nu * settled(reaching(nu)) + excess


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
                surplus = ((X * f - s) * (1 - s) ** (n - 1) * n).integral()
                total += value(surplus, min(b, high)) - value(surplus, max(a, low))
    return total


def _excess(items: list[Piecewise], nu: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on E[(greatest ironed virtual value - nu)+], from values rounded down to a grid.

    That keeps points of each revenue curve. Between them, (v - t) S(v) exceeds its chord by at
    most h^2/8 times its second derivative, and raising a hull by e raises the result by at most e.
    """
    coarse = {item: _on_grid(item) for item in set(items)}
    auction = MyersonAuction(Instance(coarse[item][0] for item in items), nu)
    lower = auction.revenue - nu * (1 - auction.no_sale)
    return lower, lower + sum(coarse[item][1] for item in items)


def _on_grid(item: Piecewise) -> tuple[Distribution, Fraction]:
    cells = max(_CELLS // len(item.pieces), 64)
    points, error = [], ZERO
    for low, high, f, _ in item.pieces:
        step = (high - low) / cells
        points += [low + step * k for k in range(cells)]
        bend = 2 * magnitude(f, low, high) + item.high * magnitude(f.derivative(), low, high)
        error = max(error, step**2 / 8 * bend)
    tails = [int(exact(item.survival(point)) * _PRECISION) for point in points]
    weights = (a - b for a, b in zip(tails, [*tails[1:], 0], strict=True))
    return Distribution(
        zip(points, weights, strict=True), normalize=True
    ), error + item.high / _PRECISION


def vickrey_revenue(instance: Densities, reserves: Offers) -> Scalar:
    """The integral of Pr[payment > t]."""
    bidders = on_offer(instance, reserves)
    if len(bidders) == 1 and instance._is_proved:
        return settled(bidders[0][2] * bidders[0][1].survival(bidders[0][2]))
    if instance._is_proved and not instance._is_algebraic:
        return enclosed_vickrey([(item, reserve) for _, item, reserve in bidders])

    def exceeds(t: Scalar) -> Scalar:
        none: Scalar = Fraction(1)
        one: Scalar = ZERO
        for _, item, reserve in bidders:
            out = item.cdf(max(t, reserve))
            none, one = none * out, one * out + (none * (1 - out) if reserve < t else 0)
        return 1 - none - one

    cuts = [ZERO, *(x for _, item, reserve in bidders for x in (reserve, *item.breakpoints))]
    return settled(integrate(exceeds, cuts, degree_of(instance), instance._kinds))
