"""The revenues of Myerson's auction and of Vickrey with reserves, for continuous bidders."""

from collections import Counter
from fractions import Fraction

from exact_bupp.arithmetic.algebraic import X
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.polynomials import magnitude, value
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, settled
from exact_bupp.continuous.integrals.closed_forms import closed_offers, closed_vickrey
from exact_bupp.continuous.integrals.integrands import enclosed_vickrey, virtual_excess
from exact_bupp.continuous.integrals.quadrature import cdf_degree, integrate
from exact_bupp.continuous.integrals.sales import on_offer
from exact_bupp.continuous.items.density import ZERO, Densities, Density, Prices, no_sale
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

    polynomial = all(item.pieces for item in instance)
    if len(instance) == 1 and not polynomial:
        (price,) = instance._virtual_prices(nu)
        return instance._escaping if price is None else price * reaching(nu)
    linear = all(item.degree == 0 or _is_all_ironed(item) for item in instance._distinct)
    if linear or instance._integration == "estimated":
        cuts = [nu, *(t for item in instance._distinct for t in item._virtual_kinks() if t > nu)]
        moving = sum(n for item, n in instance._distinct.items() if not _is_all_ironed(item))
        excess = integrate(reaching, cuts, moving if linear else None, instance._distinct)
        return settled(nu * settled(reaching(nu)) + excess + instance._escaping)
    if not polynomial:
        excess = virtual_excess(Counter(item for item in instance if not item._escaping), nu)
        return nu * settled(reaching(nu)) + excess + instance._escaping
    items = instance.items
    if len(instance._distinct) == 1:
        return settled(_myerson_of_copies(items[0], len(items), nu))
    least, most = ends(nu)
    excess = enclosed(_grid_excess(items, most)[0], _grid_excess(items, least)[1])
    return nu * settled(reaching(nu)) + excess


def _is_all_ironed(item: Density) -> bool:
    """Whether ironed intervals cover its support, so that r(nu) only jumps."""
    edges = [item.low, *(x for interval in item.ironed_intervals for x in interval[:2]), item.high]
    return not any(isinstance(x, Real) for x in edges) and edges[::2] == edges[1::2]


def _myerson_of_copies(item: Density, n: int, nu: Scalar) -> Scalar:
    """The mean ironed virtual value of the greatest of n draws, whose cdf is F^n."""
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


def _grid_excess(items: tuple[Density, ...], nu: Fraction) -> tuple[Fraction, Fraction]:
    """Bounds on E[(greatest ironed virtual value - nu)+], from values rounded down to a grid.

    That keeps points of each revenue curve. Between them, (v - t) S(v) exceeds its chord by at
    most h^2/8 times its second derivative, and raising a hull by e raises the result by at most e.
    """
    coarse = {item: _on_grid(item) for item in set(items)}
    auction = MyersonAuction(Instance(coarse[item][0] for item in items), nu)
    lower = auction.revenue - nu * (1 - auction.no_sale)
    return lower, lower + sum(coarse[item][1] for item in items)


def _on_grid(item: Density) -> tuple[Distribution, Fraction]:
    """The item rounded down to a grid, and how far that can lower its revenue curve's hull."""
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


def vickrey_revenue(instance: Densities, reserves: Prices) -> Scalar:
    """The integral of Pr[payment > t]."""
    bidders = on_offer(instance, reserves)
    if len(bidders) == 1 and instance._integration != "estimated":
        return settled(bidders[0][2] * bidders[0][1].survival(bidders[0][2]))
    if instance._integration == "enclosed":
        offers = [(item, reserve) for _, item, reserve in bidders]
        closed = closed_offers(offers)
        return enclosed_vickrey(offers) if closed is None else closed_vickrey(closed)

    def exceeds(t: Scalar) -> Scalar:
        none: Scalar = Fraction(1)
        one: Scalar = ZERO
        for _, item, reserve in bidders:
            out = item.cdf(max(t, reserve))
            none, one = none * out, one * out + (none * (1 - out) if reserve < t else 0)
        return 1 - none - one

    cuts = [ZERO, *(x for _, item, reserve in bidders for x in (reserve, *item.breakpoints))]
    return settled(integrate(exceeds, cuts, cdf_degree(instance.items), instance._distinct))
