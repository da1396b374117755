"""The second-price auction with the best reserve that is common to all bidders.

At the reserve r it earns A(r) = r Pr[highest >= r] + the integral from r of Pr[second >= x]. That
never falls up to the greatest of the least values, and jumps only downwards, just past an atom.
Between breakpoints its slope is the sum of (S_i - r f_i) prod F_j over the other items j. So the
best reserve is a breakpoint, or a point where that slope turns negative.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import prod
from typing import Any

import numpy as np
from flint import arb

from exact_bupp.arithmetic.algebraic import X
from exact_bupp.arithmetic.balls import ball, nonnegative_real, precisely, series, span, split_point
from exact_bupp.arithmetic.ordering import first_best, near_best
from exact_bupp.arithmetic.ratios import Ratio, integral, roots_inside
from exact_bupp.arithmetic.real import Real, Scalar, enclosed, ends, estimated, settled
from exact_bupp.continuous.integrals.auctions import vickrey_revenue
from exact_bupp.continuous.integrals.closed_forms import bids_above, has_ratios
from exact_bupp.continuous.integrals.integrands import density_series, landmarks, tail_series
from exact_bupp.continuous.integrals.taylor import enclose, falling
from exact_bupp.continuous.items.density import ZERO, Densities, Density, no_sale
from exact_bupp.continuous.items.oracle import bisect
from exact_bupp.errors import Undecided

_Trial = tuple[Scalar, Scalar]
"""A reserve, and what it earns."""

_HALVINGS = 72
_MOST_PANELS = 2000


def anonymous_reserve(instance: Densities) -> _Trial:
    """A best reserve, and its revenue.

    Of reserves whose revenues cannot be told apart it gives the first. The enclosure of the
    revenue then holds both what that one earns, and the greatest.
    """
    if instance._integration == "estimated":
        trials = _estimated_trials(instance)
    else:
        trials = _closed_trials(instance) if has_ratios(instance) else _enclosed_trials(instance)
    trials.sort(key=lambda trial: ends(trial[0]))
    try:
        reserve, earned = first_best(trials, lambda trial: trial[1])
    except Undecided:
        reserve, earned = near_best(trials, lambda trial: trial[1])
        earned = enclosed(earned, max(ends(other)[1] for _, other in trials))
    return settled(reserve), settled(earned)


def _cuts(instance: Densities) -> list[Fraction]:
    """The breakpoints that matter. Past the last, no virtual value is negative."""
    start = max(item.low for item in instance)
    points = [x for item in instance._distinct for x in item.breakpoints]
    points += [ends(item.monopoly_price)[1] for item in instance._distinct if not item.bounded]
    return sorted({x for x in points if x >= start})


def _at_reserve(instance: Densities, reserve: Scalar) -> Scalar:
    """r Pr[highest >= r]."""
    return reserve * (1 - no_sale(instance, (reserve,) * len(instance)))


def _closed_trials(instance: Densities) -> list[_Trial]:
    """From the top down, with the slope and the integrand as ratios of polynomials."""
    cuts, bidders = _cuts(instance), [(item, ZERO) for item in instance]
    trials: list[_Trial] = [(cuts[-1], _at_reserve(instance, cuts[-1]))]
    beyond: Scalar = ZERO
    for b, a in pairwise(reversed(cuts)):
        none, one, two = bids_above(bidders, (a + b) / 2)
        slope = one.top * one.bottom - X * none.derivative().top
        for r in roots_inside(Ratio(slope, 2 * none.poles), a, b):
            trials.append((r, _at_reserve(instance, r) + _from(r, b, two) + beyond))
        beyond += integral([(two, a, b)])
        if slope or any(item._mass_at(a) for item in instance._distinct):  # or b earns the same
            trials.append((a, _at_reserve(instance, a) + beyond))
    return trials


def _from(start: Scalar, end: Fraction, chance: Ratio) -> Scalar:
    """The integral of a probability, whose terms would magnify the width of an enclosed start."""
    if isinstance(start, Real) and chance.poles and chance.top:
        least, most = ends(start)
        return integral([(chance, most, end)]) + enclosed(ZERO, most - least)
    return integral([(chance, start, end)])


def _at_least_two(tails: Iterable[Any], none: Any) -> Any:
    """The chance that at least two of some independent events happen, on balls or series."""
    one = two = 0 * none
    for tail in tails:
        none, one, two = none * (1 - tail), one * (1 - tail) + none * tail, two + one * tail
    return two


@precisely()
def _enclosed_trials(instance: Densities) -> list[_Trial]:
    """Each stretch that may hold a peak, with bounds that hold for every reserve in it."""
    cuts = _cuts(instance)
    stretches = sorted({*((x, x) for x in cuts), *_peaks(instance, cuts)})
    marks = {x for item in instance._distinct for x in landmarks(item)}

    def second(tail: Callable[[Density], Any], none: Any) -> Any:
        tails = {item: tail(item) for item in instance._distinct}
        return _at_least_two((tails[item] for item in instance), none)

    integrand = falling(
        cache(lambda t: second(lambda d: d._tail(t), arb(1))),
        lambda a, b, _: second(lambda d: tail_series(d, a, b), series(1)),
        None,
    )
    last, trials = cuts[-1], list[_Trial]()
    beyond: Scalar = ZERO
    if sum(not item.bounded for item in instance) > 1:
        beyond = vickrey_revenue(instance, (last,) * len(instance)) - _at_reserve(instance, last)
    for a, b in reversed(stretches):
        if a < last and sum(item.high > a for item in instance) > 1:
            inner = (x for x in marks if a < x < last)
            beyond += nonnegative_real(enclose(integrand, [a, *inner, last]))
        most, least = (1 - no_sale(instance, (x,) * len(instance)) for x in (a, b))
        if a < b:
            earned = enclosed(a * least + beyond - (b - a), b * most + beyond)
        else:
            earned = a * most + beyond
        last = a
        trials.append((enclosed(a, b), earned))
    return trials


def _peaks(instance: Densities, cuts: list[Fraction]) -> list[tuple[Fraction, Fraction]]:
    """Narrow stretches that hold every point between cuts at which the slope turns negative."""
    rising, sinking, unknown = set[Fraction](), set[Fraction](), list(pairwise(cuts))
    for _ in range(_HALVINGS):
        panels, unknown = unknown, []
        for a, b in panels:
            slope = _slope(instance, a, b)
            if slope >= 0:
                rising.add(b)
            elif slope <= 0:
                sinking.add(a)
            else:
                unknown += pairwise((a, split_point(a, b), b))
        if len(unknown) > _MOST_PANELS:
            break
    stretches: list[tuple[Fraction, Fraction]] = []
    for a, b in unknown:
        joins = stretches and stretches[-1][1] == a and a not in cuts
        stretches.append((stretches.pop()[0] if joins else a, b))
    return [*stretches, *((x, x) for x in rising & sinking)]


def _slope(instance: Densities, a: Fraction, b: Fraction) -> arb:
    """A ball around the slope at every reserve from a to b, with no breakpoint strictly between."""
    none, total, inside = arb(1), arb(0), (a + b) / 2
    for item, n in instance._distinct.items():
        tail = item._tail(inside) if item._discrete else item._tail(a).union(item._tail(b))
        if inside > item.high:
            continue
        if (segment := item._hyperbola(inside)) is not None:  # which is exactly 0 where it is flat
            nu, c = segment
            gain = ball(-nu * c) / ball((a - nu) ** 2)
            gain = gain.union(ball(-nu * c) / ball((b - nu) ** 2))
        else:
            try:
                gain = tail - span(a, b) * density_series(item, a, b)[0]
            except (ValueError, ZeroDivisionError):  # beside a pole of the density
                return arb(0, 1)
        others = prod([1 - tail] * (n - 1), start=arb(1))
        none, total = none * others * (1 - tail), (total * (1 - tail) + none * gain * n) * others
    return total


def _estimated_trials(instance: Densities) -> list[_Trial]:
    """The best reserve on the items' tables, and the peak beside it."""
    grid = np.unique(np.concatenate([item._survival_table[0] for item in instance._distinct]))
    tails = [item._survivals(grid) for item in instance]
    second = _at_least_two(tails, np.ones(len(grid)))
    areas = np.append(np.diff(grid) * (second[1:] + second[:-1]) / 2, 0)
    k = int(np.argmax(grid * (1 - prod(1 - t for t in tails)) + np.cumsum(areas[::-1])[::-1]))
    low, high = float(grid[max(k - 20, 0)]), float(grid[min(k + 20, len(grid) - 1)])

    def is_falling(r: float) -> bool:
        cdfs = [float(item.cdf(r)) for item in instance]
        gains = (1 - cdf - r * float(d.density(r)) for d, cdf in zip(instance, cdfs, strict=True))
        return sum(gain * prod(cdfs[:i] + cdfs[i + 1 :]) for i, gain in enumerate(gains)) < 0

    reserves: list[Scalar] = [x for x in _cuts(instance) if low <= float(x) <= high]
    reserves.append(estimated(bisect(is_falling, low, high)))
    return [(r, vickrey_revenue(instance, (r,) * len(instance))) for r in reserves]
