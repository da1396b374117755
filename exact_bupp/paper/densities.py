"""The paper on continuous items, where it was written.

A statement that uses only the paper's symbols runs unchanged on `DensityNotation`. The others
are declared again here, with those that mean nothing on a discrete instance.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import Any

from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement
from exact_bupp.continuous import VickreyAuction
from exact_bupp.continuous.density import Offers
from exact_bupp.continuous.halving import half_floor
from exact_bupp.continuous.integrals import degree_of, on_offer
from exact_bupp.continuous.quadrature import integrate
from exact_bupp.continuous.real import Scalar
from exact_bupp.continuous.sampled import grid_pricings, sampled_pricing
from exact_bupp.mechanisms.rules import HALF, IDENTICAL_RATIO
from exact_bupp.paper import STATEMENTS
from exact_bupp.paper.density_notation import DensityNotation
from exact_bupp.paper.notation import IDENTICAL, REGULAR, ZERO
from exact_bupp.paper.section3 import BELOW_ONE_OVER_E

_EPSILON = Fraction(1, 10)


Check = Callable[[DensityNotation], Iterable[Comparison]]
_CHECKS: dict[str, Check] = {}


def _for(*ids: str) -> Callable[[Check], Check]:
    def declare(check: Check) -> Check:
        _CHECKS.update(dict.fromkeys(ids, check))
        return check

    return declare


def _vickrey_surplus(w: DensityNotation, reserves: Offers) -> Scalar:
    """The winner's expected virtual value: phi f is v f - S."""
    bidders = on_offer(w.instance, reserves)

    def rate(v: Scalar) -> Scalar:
        return sum(
            (v * item.density(v) - item.survival(v))
            * prod(other.cdf(max(v, s)) for j, other, s in bidders if j != i)
            for i, item, r in bidders
            if v > r
        )

    cuts = [ZERO, *(x for _, item, r in bidders for x in (r, *item.breakpoints))]
    return integrate(rate, cuts, degree_of(w.instance), w.instance)


@_for("theorem-1")
def _theorem_1(w: DensityNotation) -> Iterator[Comparison]:
    outside = "it assumes no atoms" if any(item.top_mass for item in w.instance) else None
    for name, auction in w.auctions.items():
        yield Comparison(
            auction.revenue,
            "==",
            _vickrey_surplus(w, auction.reserves),
            {"A": name},
            outside=outside,
        )


@_for("corollary-3")
def _corollary_3(w: DensityNotation) -> Iterator[Comparison]:
    for nu in w.nus:
        best = w.payments(w.myerson_auction(nu)) + nu * w.chi(w.r(nu))
        for name, auction in w.auctions.items():
            yield Comparison(
                auction.revenue + nu * auction.no_sale, "<=", best, {"nu": nu, "A": name}
            )


def _points(w: DensityNotation) -> Iterator[tuple[Any, Fraction, dict[str, object]]]:
    for i in w.distinct:
        item = w.instance.items[i]
        low, high = item._core
        for k in (1, 3, 5):
            v = low + (high - low) * Fraction(k, 7)
            yield item, v, {"item": w.instance.names[i], "v": v}


@_for("fact-4")
def _fact_4(w: DensityNotation) -> Iterator[Comparison]:
    return (
        Comparison(d.virtual_value(v), "<=", v, where) for d, v, where in _points(w) if d.density(v)
    )


@_for("lemma-9")
def _lemma_9(w: DensityNotation) -> Iterator[Comparison]:
    for nu in w.nus:
        paid = VickreyAuction(w.instance, w.r(nu)).revenue
        yield Comparison(paid, "<=", w.sum_pq(w.r(nu)), {"nu": nu, "A": "Vickrey, reserves r(nu)"})


@_for("corollary-10")
def _corollary_10(w: DensityNotation) -> Iterator[Comparison]:
    for nu, trial in zip(w.nus, _lemma_9(w), strict=True):
        yield Comparison(w.chi(w.r(nu)) * trial.left, "<=", w.revenue(w.r(nu)), trial.parameters)


def _one_in_n(w: DensityNotation) -> Offers:
    return (w.instance.items[0].price(1 / w.n),) * len(w.instance)


@_for("lemma-15")
def _lemma_15(w: DensityNotation) -> Iterator[Comparison]:
    yield Comparison(
        w.chi(_one_in_n(w)), "<=", BELOW_ONE_OVER_E, {"right": "a rational just below 1/e"}
    )


@_for("fact-16")
def _fact_16(w: DensityNotation) -> Iterator[Comparison]:
    p = _one_in_n(w)
    yield Comparison(w.revenue(p), "==", p[0] * (1 - w.chi(p)), {"p": p[0]})


@_for("lemma-18")
def _lemma_18(w: DensityNotation) -> Iterator[Comparison]:
    p = _one_in_n(w)
    outside = "it assumes a price with q <= 1/n" if w.instance.items[0].top_mass > 1 / w.n else None
    yield Comparison(w.revenue(p), ">=", w.sum_pq(p) / 2, {"p": p[0]}, outside=outside)


@_for("lemma-17", "theorem-20")
def _theorem_20(w: DensityNotation) -> Iterator[Comparison]:
    p = (max(_one_in_n(w)[0], w.r(ZERO)[0]),) * len(w.instance)
    for name, benchmark in w.benchmarks.items():
        yield Comparison(benchmark, "<=", IDENTICAL_RATIO * w.revenue(p), {"left": name, "p": p[0]})


@_for("fact-25")
def _fact_25(w: DensityNotation) -> Iterator[Comparison]:
    for nu in w.nus:
        yield Comparison(w.revenue(w.r(nu)), ">=", w.lower_bound(w.r(nu), nu), {"nu": nu})


@_for("lemma-27")
def _lemma_27(w: DensityNotation) -> Iterator[Comparison]:
    for item, v, where in _points(w):
        yield Comparison(
            item.analogue_survival((v + item._core[1]) / 2), "<", item.analogue_survival(v), where
        )


@_for("lemma-29")
def _lemma_29(w: DensityNotation) -> Iterator[Comparison]:
    for item, v, where in _points(w):
        yield Comparison(
            item.ironed_virtual_value(v),
            "<=",
            item.ironed_virtual_value((v + item._core[1]) / 2),
            where,
        )


@_for("theorem-35")
def _theorem_35(w: DensityNotation) -> Iterator[Comparison]:
    earned = max(map(w.revenue, w.around_half), key=float)
    bound = max((w.lower_bound(p, w.nu_half) for p in w.around_half), key=float)
    chain = (
        Comparison(earned, ">=", bound, {"step": "max R^p >= max Q^p, Fact 25"}),
        Comparison(bound, ">=", w.myerson / 3, {"step": "... >= R^M / 3, Lemmas 30 to 34"}),
    )
    yield Comparison(earned, ">=", w.myerson / 3, {"nu": w.nu_half}, chain)


@_for("lemma-38")
def _lemma_38(w: DensityNotation) -> Iterator[Comparison]:
    if w.chi(w.r(ZERO)) >= HALF:
        yield Comparison(ZERO, "<=", ZERO, outside="it assumes that chi(r(0)) < 1/2")
        return
    target = w.r(w.nu_half)
    shares = (
        [
            g / (item.high if p is None else p)
            for g, p, item in zip(point, target, w.instance, strict=True)
        ]
        for point in grid_pricings(w.instance, _EPSILON)
    )
    best = max(
        (min(s, key=float) for s in shares if max(map(float, s)) <= 1), key=float, default=ZERO
    )
    yield Comparison(
        best, ">=", 1 - _EPSILON**2, {"epsilon": _EPSILON, "left": "the least r'_i / r_i"}
    )


@_for("theorem-39")
def _theorem_39(w: DensityNotation) -> Iterator[Comparison]:
    if not w.regular:
        return
    found = sampled_pricing(w.instance, epsilon=_EPSILON, max_samples=200_000)
    ratio = 3 * (1 + _EPSILON) / ((1 - _EPSILON) * (1 - 2 * _EPSILON))
    where = {"epsilon": _EPSILON, "samples": found.samples, "seed": 0}
    yield Comparison(w.myerson, "<=", ratio * w.revenue(found.prices), where)


@_for("lemma-42", "theorem-43")
def _theorem_43(w: DensityNotation) -> Iterator[Comparison]:
    yield Comparison(w.revenue(half_floor(w.instance)[-1]), ">=", w.vickrey / 3)


_UNCHANGED = (
    *("corollary-2", "lemma-5", "corollary-6", "lemma-7", "lemma-8", "corollary-11", "lemma-12"),
    *("lemma-12-any-x", "lemma-13", "theorem-14", "lemma-19", "theorem-20-single", "corollary-24"),
    *("theorem-26", "lemma-36", "lemma-41", "theorem-44"),
)
_REGULAR = Hypothesis("every item has a density, and is regular", lambda w: w.regular)


def _reserve_sells(w: DensityNotation) -> Scalar:
    return w.n * w.instance.items[0].survival(w.r(ZERO)[0])


_HYPOTHESES = {
    "lemma-15": (
        IDENTICAL,
        Hypothesis("there is no atom", lambda w: not w.instance.items[0].top_mass),
    ),
    "lemma-17": (
        IDENTICAL,
        REGULAR,
        Hypothesis("q >= 1/n at r(0)", lambda w: _reserve_sells(w) >= 1),
    ),
    "lemma-19": (
        IDENTICAL,
        REGULAR,
        Hypothesis("q <= 1/n at r(0)", lambda w: _reserve_sells(w) <= 1),
    ),
    "theorem-20": (IDENTICAL, REGULAR),
    "lemma-42": (REGULAR, Hypothesis("chi(r(0)) <= 1/2", lambda w: w.chi(w.r(ZERO)) <= HALF)),
    **dict.fromkeys(("lemma-38", "theorem-39", "theorem-43", "theorem-44"), (REGULAR,)),
}


def _only_discrete(_: DensityNotation) -> Iterator[Comparison]:
    raise NotEvaluated("it is checked on discrete items; `discretize` makes them")


def for_densities(statement: Statement) -> Statement:
    """One of the paper's statements as it reads on continuous items. Others pass through."""
    if STATEMENTS.get(statement.id) is not statement:
        return statement
    if statement.id not in (*_CHECKS, *_UNCHANGED):
        return replace(statement, check=_only_discrete, hypotheses=())
    hypotheses = _HYPOTHESES.get(statement.id, statement.hypotheses)
    return replace(
        statement,
        check=_CHECKS.get(statement.id, statement.check),
        hypotheses=tuple(_REGULAR if h is REGULAR else h for h in hypotheses),
    )
