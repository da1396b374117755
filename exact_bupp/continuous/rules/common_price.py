"""The best common price, enclosed by branch and bound in interval arithmetic."""

from fractions import Fraction
from itertools import pairwise
from math import prod

from flint import arb

from exact_bupp.arithmetic.balls import ball, precisely, series, span, split_point
from exact_bupp.arithmetic.numbers import brief
from exact_bupp.arithmetic.real import Scalar, enclosed, ends
from exact_bupp.continuous.integrals.integrands import tail_series
from exact_bupp.continuous.items.density import Densities
from exact_bupp.errors import InputError

_NARROW = Fraction(1, 2**64)
_MOST_PANELS = 2000
_FARTHEST = 10**60


@precisely()
def common_price_candidates(instance: Densities) -> list[Scalar]:
    """The breakpoints, and each stretch where the revenue may be both stationary and greatest.

    There are none if too many prices earn nearly the same.
    """
    kinds = instance._distinct

    def never_falls(v: Fraction) -> bool:
        """Whether all that sell near v are on straight stretches with no virtual value above 0."""
        segments = (d._hyperbola(v) for d in kinds if v < d.high)
        return any(v < d.low for d in kinds) or all(s and s[0] <= 0 for s in segments)

    def sold(p: Fraction) -> arb:
        return 1 - prod(((1 - d._tail(p)) ** n for d, n in kinds.items()), start=arb(1))

    def may_peak(a: Fraction, b: Fraction) -> bool:
        if never_falls((a + b) / 2) or ball(b) * sold(a) < best:
            return False
        try:
            cdfs = ((1 - tail_series(d, a, b)) ** n for d, n in kinds.items())
            slope = (series(span(a, b), 1) * (1 - prod(cdfs, start=series(1))))[1]
        except ValueError:  # a divisor that may be 0
            return True
        centre = (a + b) / 2
        lower = ball(centre) * sold(centre) + slope * span(a - centre, b - centre) < best
        return not (lower or slope > 0 or slope < 0)

    cuts = sorted({x for item in kinds for x in item.breakpoints})
    reserves = [ends(item.monopoly_price)[1] for item in kinds if not item.bounded]
    marks = sorted({*cuts, *reserves, *(x for item in kinds for x in item._core)})
    best = max((ball(p) * sold(p)).lower() for p in marks)
    # Past its monopoly price an item earns less and less, and together they earn at most the sum.
    several = sum(not item.bounded for item in instance) > 1
    while several and not ball(marks[-1]) * sum(d._tail(marks[-1]) for d in instance) < best:
        if marks[-1] > _FARTHEST:
            trend = f"tends to {brief(limit)}" if (limit := instance._escaping) else "hardly falls"
            raise InputError(
                "no best common price was found: as the price grows without end,"
                f" the revenue {trend}"
            )
        marks.append(2 * marks[-1])
        best = max(best, (ball(marks[-1]) * sold(marks[-1])).lower())
    panels, found = list(pairwise(marks)), []
    while panels := [(a, b) for a, b in panels if may_peak(a, b)]:
        if len(panels) > _MOST_PANELS:
            return []
        found += [(a, b) for a, b in panels if b - a <= _NARROW * b]
        halved = [(a, split_point(a, b), b) for a, b in panels if b - a > _NARROW * b]
        best = max([best, *((ball(p) * sold(p)).lower() for _, p, _ in halved)])
        panels = [panel for points in halved for panel in pairwise(points)]
    stretches: list[tuple[Fraction, Fraction]] = []
    for a, b in sorted(found):
        joins = stretches and a - stretches[-1][1] <= 1000 * _NARROW * b
        stretches.append((stretches.pop()[0] if joins else a, b))
    return [*cuts, *(enclosed(a, b) for a, b in stretches)]
