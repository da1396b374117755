"""The integrals behind sales, welfare and auctions, enclosed for any items but black boxes."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any, TypeAlias

from flint import arb, arb_series

from exact_bupp.arithmetic.balls import ball, nonnegative_real, precisely, real, series, span
from exact_bupp.arithmetic.real import Scalar, enclosed, ends
from exact_bupp.continuous.integrals.taylor import Integrand, enclose, falling
from exact_bupp.continuous.items.density import ZERO, Densities, Density

Bidders: TypeAlias = Sequence[tuple[Density, Scalar]]
"""Items, each with its reserve."""

_FAINT = 2.0**-50
"""An item that adds less than this share to an integrand is not expanded."""


def density_series(item: Density, a: Fraction, b: Fraction) -> arb_series:
    """The Taylor series of f at every point from a to b, with no breakpoint strictly between."""
    inside = a if a is b else (a + b) / 2
    return item._density_series(inside, span(a, b)) if item.low < inside < item.high else series()


def tail_series(item: Density, a: Fraction, b: Fraction) -> arb_series:
    """The Taylor series of S at every point of such a range."""
    return series(item._tail(a).union(item._tail(b))) - density_series(item, a, b).integral()


def landmarks(item: Density) -> list[Fraction]:
    """Its breakpoints, and cuts that save the search for where its mass lies."""
    return [*item.breakpoints, *item._core, *item._bulk]


@precisely()
def chance_of_winning(
    item: Density, price: Fraction, rivals: Counter[tuple[Density, Fraction]]
) -> Scalar:
    """The integral over utilities u > 0 of f(price + u) prod F_j(price_j + u). Atoms are apart."""

    @cache
    def unbeaten(u: Fraction) -> arb:
        return prod(((1 - d._tail(q + u)) ** n for (d, q), n in rivals.items()), start=arb(1))

    def expand(a: Fraction, b: Fraction, _: Fraction) -> arb_series:
        cdfs = ((1 - tail_series(d, q + a, q + b)) ** n for (d, q), n in rivals.items())
        return prod(cdfs, start=density_series(item, price + a, price + b))

    def rough(a: Fraction, b: Fraction) -> arb:
        mass = item._tail(price + a) - ball(item._mass_at(price + a)) - item._tail(price + b)
        return mass * unbeaten(a).union(unbeaten(b))

    def beyond(a: Fraction) -> arb:
        return item._tail(price + a) * unbeaten(a).union(arb(1))

    cuts = [x - p for d, p in [(item, price), *rivals] for x in landmarks(d)] + [item._core[1]]
    cuts = [ZERO, *(u for u in cuts if u > 0 and price + u <= item.high)]
    area = enclose(Integrand(expand, rough, None if item.bounded else beyond), cuts)
    return nonnegative_real(area, Fraction(1))


def _expected_maximum(
    kinds: Counter[Density],
    tail: Callable[[Density, Fraction], arb],
    expand: Callable[[Density, Fraction, Fraction], arb_series],
    excess: Callable[[Density, Fraction], arb],
    cuts: Iterable[Scalar],
) -> Scalar:
    """The integral of Pr[some X_i reaches t], from each one's tail and E[(X_i - t)+]."""
    endless = {item: n for item, n in kinds.items() if not item.bounded}

    @cache
    def height(t: Fraction) -> arb:
        return 1 - prod(((1 - tail(d, t)) ** n for d, n in kinds.items()), start=arb(1))

    def expansion(a: Fraction, b: Fraction, start: Fraction) -> arb_series:
        """By the mean value theorem, some constant within its range may stand for a factor."""
        unreached = series(1)
        for item, n in kinds.items():
            faint = (most := tail(item, start)) < _FAINT * height(start)
            unreached *= (1 - (series(most.union(arb(0))) if faint else expand(item, a, b))) ** n
        return 1 - unreached

    def beyond(t: Fraction) -> arb:
        """With s the sum of the tails, the integrand lies between s - s^2 and s."""
        most = sum((n * excess(d, t) for d, n in endless.items()), arb(0))
        return most.union(most * (1 - sum(n * tail(d, t) for d, n in endless.items())))

    return nonnegative_real(enclose(falling(height, expansion, beyond if endless else None), cuts))


@precisely()
def enclosed_welfare(instance: Densities) -> Scalar:
    """E[max v], where every mean is finite."""
    cuts = [ZERO, *(x for item in instance._distinct for x in landmarks(item))]
    return _expected_maximum(
        instance._distinct, lambda d, t: d._tail(t), tail_series, lambda d, t: d._excess(t), cuts
    )


@precisely()
def virtual_excess(kinds: Counter[Density], nu: Scalar) -> Scalar:
    """E[(greatest ironed virtual value - nu)+], where no revenue escapes to infinity."""

    @cache
    def price(item: Density, t: Fraction, round_up: bool = False) -> Scalar | None:
        return item.inverse(t, round_up=round_up)

    @cache
    def tail(item: Density, t: Fraction) -> arb:
        return arb(0) if (p := price(item, t)) is None else _tail_at(item, p)

    def expand(item: Density, a: Fraction, b: Fraction) -> arb_series:
        """Between two bends r(t) rests, or else it inverts the virtual value on one piece."""
        if (inside := price(item, (a + b) / 2)) is None:
            return series()
        if isinstance(inside, Fraction) and inside in item.breakpoints:
            return series(item._tail(inside))
        first, last = price(item, a, a < b), price(item, b)
        least, most = ends(inside)
        if first is None or last is None or any(least <= x <= most for x in item.breakpoints):
            raise ValueError("the piece is not known")
        low, high = ends(first)[0], ends(last)[1]
        density = item._density_series(least, span(low, high))
        survival = series(item._tail(low).union(item._tail(high))) - density.integral()
        rise = item._virtual_series(low, high)
        rise = series(0, 1) - survival / density if rise is None else rise
        return survival(arb_series([0, *rise.coeffs()[1:]], prec=rise.prec).reversion())

    def excess(item: Density, t: Fraction) -> arb:
        return (ball(price(item, t) or ZERO) - ball(t)) * tail(item, t)

    least, most = _clear_of(nu)
    marks = [t for d in kinds for t in (*d._virtual_kinks(), d._core[1], d._bulk[1])]
    cuts = [most, *(enclosed(max(a, most), b) for a, b in map(_clear_of, marks) if b > most)]
    return _expected_maximum(kinds, tail, expand, excess, cuts) + enclosed(ZERO, most - least)


def _clear_of(level: Scalar) -> tuple[Fraction, Fraction]:
    """Ends that are far enough from an irrational level for an item to tell them from it."""
    low, high = ends(level)
    margin = (low < high) * abs(high) / 2**80
    return low - margin, high + margin


def _reserve_cuts(bidders: Bidders) -> list[Scalar]:
    """Where to cut Vickrey's integrals. Past the last, t S(t) falls for each unbounded item."""
    cuts = [x for item, reserve in bidders for x in (reserve, *landmarks(item))]
    return [ZERO, *cuts, *(ends(d.monopoly_price)[1] for d, _ in bidders if not d.bounded)]


def _tail_at(item: Density, point: Scalar) -> arb:
    """A ball around S at a point that may itself be an enclosure."""
    low, high = ends(point)
    return item._tail(low).union(item._tail(high))


@precisely()
def enclosed_vickrey(bidders: Bidders) -> Scalar:
    """The integral of Pr[payment >= t]: two bids count at t, or one whose reserve reaches t."""
    rows = [(item, *ends(reserve), _tail_at(item, reserve)) for item, reserve in bidders]
    endless = [item for item, _ in bidders if not item.bounded]

    def paying(t: Fraction, tail: Callable[[Density], Any], none: Any) -> Any:
        one = 0 * none
        for item, least, most, eligible in rows:
            if t <= least:
                none, one = none * (1 - eligible), one * (1 - eligible)
            elif t > most:
                bids = tail(item)
                none, one = none * (1 - bids), one * (1 - bids) + none * bids
            else:
                return arb(0).union(arb(1))  # within the enclosure of a reserve
        return 1 - none - one

    def beyond(t: Fraction) -> arb:
        """At s > t, the tail S_i(s) is at most S_i(t) t / s."""
        pairs = sum((item._tail(t) for item in endless), arb(0)) ** 2 if endless[1:] else arb(0)
        return arb(0).union(ball(t) * pairs)

    integrand = falling(
        cache(lambda t: paying(t, lambda d: d._tail(t), arb(1))),
        lambda a, b, _: paying((a + b) / 2, lambda d: tail_series(d, a, b), series(1)),
        beyond if endless else None,
    )
    return nonnegative_real(enclose(integrand, _reserve_cuts(bidders)))


@precisely()
def enclosed_surplus(bidders: Bidders) -> Scalar:
    """The expected virtual value of Vickrey's winner, on the densities: phi f is v f - S."""
    return real(sum((_surplus(bidders, i) for i in range(len(bidders))), arb(0)))


def _surplus(bidders: Bidders, i: int) -> arb:
    """Bidder i's part of `enclosed_surplus`."""
    item, (least, most) = bidders[i][0], ends(bidders[i][1])
    rivals = [(d, ends(r)[1], _tail_at(d, r)) for j, (d, r) in enumerate(bidders) if j != i]

    @cache
    def wins(v: Fraction) -> arb:
        return prod((1 - d._tail(v).min(eligible) for d, _, eligible in rivals), start=arb(1))

    def expand(a: Fraction, b: Fraction, _: Fraction) -> arb_series:
        if (v := (a + b) / 2) < least:
            return series()
        rate = series(span(a, b), 1) * density_series(item, a, b) - tail_series(item, a, b)
        cdfs = (1 - (tail_series(d, a, b) if v > r else series(q)) for d, r, q in rivals)
        return rate * prod(cdfs, start=series(1))

    def rough(a: Fraction, b: Fraction) -> arb:
        if b <= least:
            return arb(0)
        first, last = item._tail(a) - ball(item._mass_at(a)), item._tail(b)
        share = wins(a).union(wins(b) if a >= most else arb(0).union(wins(b)))
        return share * span(a, b) * (first - last) - share * first.union(last) * ball(b - a)

    def beyond(v: Fraction) -> arb:
        """From v on, phi f is not negative, and integrates to v S(v) less what escapes."""
        return (ball(v) * item._tail(v) - ball(item._escaping)) * wins(v).union(arb(1))

    integrand = Integrand(expand, rough, None if item.bounded else beyond)
    return enclose(integrand, _reserve_cuts(bidders))
