"""Integrands as ratios of polynomials, for revenue curves, polynomial pieces and discrete items."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from exact_bupp.arithmetic.algebraic import Poly, X, poly
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.ratios import Ratio, integral, product
from exact_bupp.arithmetic.real import Scalar
from exact_bupp.continuous.items.density import ZERO, Density

Offers: TypeAlias = Sequence[tuple[Density, Fraction]]
"""Items, each with its price or reserve."""


def has_ratios(items: Iterable[Density]) -> bool:
    """Whether each cdf is a ratio of polynomials between its breakpoints."""
    return all(item.pieces or item._corner_item for item in items)


def closed_offers(offers: Sequence[tuple[Density, Scalar]]) -> Offers | None:
    """The offers, if their integrals have closed forms."""
    rational = [(item, price) for item, price in offers if isinstance(price, Fraction)]
    return rational if len(rational) == len(offers) and has_ratios(d for d, _ in offers) else None


def cdf_near(item: Density, point: Fraction) -> Poly:
    """The polynomial that an item's cdf equals around a point that is no breakpoint."""
    if item.pieces and item.low < point < item.high:
        return 1 - item.piece_at(point).survival
    return poly(exact(item.cdf(point)))


def cdf_ratio(item: Density, point: Fraction) -> Ratio:
    """`cdf_near`, where an item may be a curve."""
    if (segment := item._hyperbola(point)) is None:
        return Ratio(cdf_near(item, point))
    nu, c = segment
    return Ratio(poly(-nu - c, 1), (nu,))


def closed_chance(item: Density, price: Fraction, rivals: Offers) -> Scalar:
    """The integral over utilities u > 0 of f(price + u) prod F_j(price_j + u)."""
    cuts = {x - p for d, p in [(item, price), *rivals] for x in d.breakpoints}

    def rate(u: Fraction) -> Ratio:
        density = cdf_ratio(item, price + u).derivative().shifted(price)
        return product([density, *(cdf_ratio(d, q + u).shifted(q) for d, q in rivals)])

    points = sorted({ZERO, *(u for u in cuts if 0 < u <= item.high - price)})
    return integral((rate((a + b) / 2), a, b) for a, b in pairwise(points))


def bids_above(bidders: Offers, level: Fraction) -> tuple[Ratio, Ratio, Ratio]:
    """Around a level, the chances of no eligible bid above it, of one, and of a higher payment.

    A lone bid over a reserve that is above the level counts as a higher payment.
    """
    none, one, whole, poles = poly(1), poly(), poly(1), list[Fraction]()
    for item, reserve in bidders:
        if reserve > level:
            out = poly(exact(item.cdf(reserve)))
            none, one = none * out, one * out
        elif level < item.high:
            cdf = cdf_ratio(item, level)
            bottom = cdf.bottom
            none, one = none * cdf.top, one * cdf.top + none * (bottom - cdf.top)
            whole *= bottom
            poles += cdf.poles
    shared = tuple(poles)
    return Ratio(none, shared), Ratio(one, shared), Ratio(whole - none - one, shared)


def closed_vickrey(bidders: Offers) -> Scalar:
    """The integral of Pr[payment > t]."""
    return integral((bids_above(bidders, (a + b) / 2)[2], a, b) for a, b in _stretches(bidders))


def closed_surplus(bidders: Offers) -> Scalar:
    """The expected virtual value of Vickrey's winner, on the densities: phi f is v f - S."""

    def rate(i: int, v: Fraction) -> Ratio:
        cdf, rivals = cdf_ratio(bidders[i][0], v), [*bidders[:i], *bidders[i + 1 :]]
        density = cdf.derivative()
        own = Ratio(X * density.top - (cdf.bottom - cdf.top) * cdf.bottom, density.poles)
        return product([own, bids_above(rivals, v)[0]])

    return integral(
        (rate(i, (a + b) / 2), a, b)
        for a, b in _stretches(bidders)
        for i, (item, reserve) in enumerate(bidders)
        if reserve <= a < item.high
    )


def _stretches(bidders: Offers) -> Iterable[tuple[Fraction, Fraction]]:
    cuts = {x for item, reserve in bidders for x in (reserve, *item.breakpoints)}
    return pairwise(sorted({ZERO, *cuts}))
