"""Proven integrals of one variable, by Taylor's theorem in interval arithmetic.

On each panel the integrand is its Taylor polynomial at the centre, plus a remainder whose factor
is enclosed over the whole panel. Where that fails, as beside a pole or on the way to infinity, a
rough bound from monotonicity stands in. The panel that is least well known is split, until the sum
is narrow. Stopping early would leave a wider enclosure, never a wrong one.

Flint's own integrator needs the integrand at complex points, which a price r(nu) does not have in
closed form. Here everything is real, and each call of flint takes microseconds.
"""

import heapq
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from flint import arb, arb_series

from exact_bupp.arithmetic.balls import ORDER, ball, precisely, split_point
from exact_bupp.arithmetic.real import Real, Scalar, ends

Expand: TypeAlias = Callable[[Fraction, Fraction, Fraction], arb_series]

_RELATIVE = 2.0**-46
_NEGLIGIBLE = 2.0**-400
_MOST_STEPS = 4000


class Integrand(NamedTuple):
    """A function that is smooth between cuts."""

    expand: Expand
    """Its Taylor series at every point from a to b, within a panel that starts at the third."""
    rough: Callable[[Fraction, Fraction], arb]
    """A ball around its integral from a to b."""
    beyond: Callable[[Fraction], arb] | None = None
    """A ball around its integral from a to infinity, for any a from the last cut on."""


@precisely()
def enclose(integrand: Integrand, cuts: Iterable[Scalar]) -> arb:
    """The integral from 0 or more, the least cut, to the greatest, or on to infinity."""
    cuts = list(cuts)
    blurred = [ends(cut) for cut in cuts if isinstance(cut, Real)]
    points = sorted({end for cut in cuts for end in ends(cut)})
    beyond = integrand.beyond or (lambda _: arb(0))
    # Each panel has its error negated, its ends, whether Taylor was tried, and its integral.
    panels: list[tuple[float, Fraction, Fraction | None, bool, arb]] = []

    def add(a: Fraction, b: Fraction | None, area: arb | None = None) -> None:
        tried = area is not None or b is None or any(x < b and a < y for x, y in blurred)
        if area is None:
            area = beyond(a) if b is None else integrand.rough(a, b)
        heapq.heappush(panels, (-float(area.rad()), a, b, tried, area))

    for a, b in pairwise(points):
        add(a, b)
    if integrand.beyond:
        add(points[-1], None)
    review = 0
    for step in range(_MOST_STEPS + 10 * len(points) if panels else 0):
        if step >= review:
            total, review = sum((panel[-1] for panel in panels), arb(0)), step + len(panels) // 8
            if total.rad() <= _RELATIVE * total.abs_lower() + _NEGLIGIBLE:
                return total
        _, low, high, tried, area = heapq.heappop(panels)
        if high is not None and not tried:
            add(low, high, _by_taylor(integrand, low, high, area))
        else:
            cut = 4 * low if high is None else split_point(low, high)
            add(low, cut)
            add(cut, high)
    return sum((panel[-1] for panel in panels), arb(0))


def _by_taylor(integrand: Integrand, a: Fraction, b: Fraction, rough: arb) -> arb:
    """The narrower of two enclosures."""
    centre, radius = (a + b) / 2, ball((b - a) / 2)

    def term(expansion: arb_series, power: int) -> arb:
        if expansion.prec <= power:
            raise ValueError("a division has shortened the series")
        return 2 * expansion[power] * radius ** (power + 1) / (power + 1)

    try:
        area = term(integrand.expand(a, b, a), ORDER)
        if not (area.is_finite() and area.rad() < rough.rad()):
            return rough
        at_centre = integrand.expand(centre, centre, a)
        area += sum(term(at_centre, power) for power in range(0, ORDER, 2))
    except (ValueError, ZeroDivisionError):  # how flint refuses a divisor that may be 0
        return rough
    return area if area.is_finite() and area.rad() < rough.rad() else rough


def falling(
    height: Callable[[Fraction], arb],
    expand: Expand,
    beyond: Callable[[Fraction], arb] | None,
) -> Integrand:
    """A function that never rises, so that its heights at two points bound it between them."""
    return Integrand(expand, lambda a, b: height(a).union(height(b)) * ball(b - a), beyond)
