"""Section 5: the algorithms, discounting, sampling, and Vickrey with reserves."""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from math import ceil, comb

from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement, statement
from exact_bupp.mechanisms.accounting import discount
from exact_bupp.mechanisms.rules import HALF, floors_around_half
from exact_bupp.model.choice import sales
from exact_bupp.model.instance import Prices
from exact_bupp.model.numbers import in_units
from exact_bupp.paper.notation import REGULAR, ZERO, Notation

_EPSILONS = (Fraction(1, 100), Fraction(1, 4))
_ABOVE_LOG_4 = Fraction(139, 100)
_MAX_SAMPLE_WORK = 10**8


@statement(
    "section-5.1",
    "R^M <= 3 R^p for p = r(nu) at the greatest nu >= 0 with chi(p) <= 1/2.",
    REGULAR,
    repair="theorem-35",
)
def section_5_1(w: Notation) -> Iterator[Comparison]:
    where = {"myerson": w.myerson, "as_printed": w.as_printed, "nu": w.nu_half}
    yield Comparison(w.myerson, "<=", 3 * w.as_printed, where)


def _discounts_are_safe(
    w: Notation, shift: Callable[[Prices, Fraction, Callable[[int], bool]], Prices]
) -> Iterator[Comparison]:
    patterns: dict[str, Callable[[int], bool]] = {
        "none": lambda _: False,
        "all": lambda _: True,
        "odd": lambda i: i % 2 == 0,
        "even": lambda i: i % 2 == 1,
    }
    for name in [name for name in ("given", "virtual", "optimal") if name in w.pricings]:
        for epsilon in _EPSILONS:
            floor = (1 - 2 * epsilon) * w.revenue(w.pricings[name])
            for label, lowest in patterns.items():
                where = {"p": name, "epsilon": epsilon, "items at the low end": label}
                yield Comparison(
                    w.revenue(shift(w.pricings[name], epsilon, lowest)), ">=", floor, where
                )


def _scaled(prices: Prices, lowest: Callable[[int], bool], low: Fraction, high: Fraction) -> Prices:
    return tuple(
        None if p is None else p * (low if lowest(i) else high) for i, p in enumerate(prices)
    )


@statement("lemma-36", "R^p' >= (1 - 2e) R^p if each p'_i / p_i is in [1 - e, 1 - e + e^2].")
def lemma_36(w: Notation) -> Iterator[Comparison]:
    return _discounts_are_safe(w, lambda p, e, lowest: _scaled(p, lowest, 1 - e, 1 - e + e * e))


@statement("corollary-37", "The same, for (1 - e + e^2) p'' with each p''_i / p_i in [1 - e^2, 1].")
def corollary_37(w: Notation) -> Iterator[Comparison]:
    return _discounts_are_safe(
        w, lambda p, e, lowest: discount(w.instance, _scaled(p, lowest, 1 - e * e, Fraction(1)), e)
    )


_DENSITIES = Hypothesis("the items have regular densities", lambda _: False)

# These two are checked in densities.py.
lemma_38 = Statement(
    "lemma-38", "Some grid pricing is within 1 - e^2 of r(nu_1/2).", lambda _: (), (_DENSITIES,)
)
theorem_39 = Statement(
    "theorem-39", "The rule sampled is a (3 + O(e))-approximation.", lambda _: (), (_DENSITIES,)
)


@statement(
    "lemma-40",
    "4 M^2/e^2 log(2/d) samples miss R^p by e R^p with probability at most d, if chi(p) <= 1/2.",
    Hypothesis(
        "r(0) is positive and has chi <= 1/2", lambda w: all(w.r(ZERO)) and w.chi(w.r(ZERO)) <= HALF
    ),
)
def lemma_40(w: Notation) -> Iterator[Comparison]:
    p = w.r(w.nu_half)
    sold, prices = sales(w.instance, p), [price for price in p if price]
    if not prices:
        return
    samples = ceil(16 * (max(prices) / min(prices)) ** 2 * _ABOVE_LOG_4)
    steps, unit = in_units([ZERO, *(price or ZERO for price in p)])
    weights, _ = in_units([sold.no_sale, *sold.sale_probabilities])
    law: Counter[int] = Counter()
    for step, weight in zip(steps, weights, strict=True):
        law += Counter({step: weight})
    sums = min(samples * max(law) + 1, comb(samples + len(law) - 1, len(law) - 1))
    if sums * len(law) * samples * (500 + samples * law.total().bit_length()) > _MAX_SAMPLE_WORK:
        raise NotEvaluated("it needs an enumeration of the samples' totals, and there are too many")
    totals = Counter({0: 1})
    for _ in range(samples):
        earlier, totals = totals, Counter()
        for step, weight in law.items():
            for total, ways in earlier.items():
                totals[total + step] += ways * weight
    mean = w.revenue(p) * samples / unit
    missed = sum(ways for total, ways in totals.items() if abs(total - mean) >= mean / 2)
    where = {"nu": w.nu_half, "e": HALF, "d": HALF, "samples": samples}
    yield Comparison(Fraction(missed, totals.total()), "<=", HALF, where)


@statement(
    "lemma-41", "R^M <= 2 R^V for Vickrey with the reserves r(0).", repair="lemma-41-repaired"
)
def lemma_41(w: Notation) -> Iterator[Comparison]:
    yield Comparison(w.myerson, "<=", 2 * w.vickrey, {"myerson": w.myerson, "vickrey": w.vickrey})


@statement("lemma-41-repaired", "R^M <= R^V + the ironed virtual surplus of V.")
def lemma_41_repaired(w: Notation) -> Iterator[Comparison]:
    surplus = w.surplus(w.vickrey_auction(w.r(ZERO)), ironed=True)
    yield Comparison(
        w.myerson, "<=", w.vickrey + surplus, {"vickrey": w.vickrey, "surplus": surplus}
    )


def _floor_earns_a_third(w: Notation) -> Iterator[Comparison]:
    p = floors_around_half(w.instance)[-1]
    where = {"chi": w.chi(p), "least price": min(price or ZERO for price in p)}
    yield Comparison(w.revenue(p), ">=", w.vickrey / 3, where, outside=w.off_support(p))


def _floor_halves(w: Notation) -> bool:
    return w.chi(floors_around_half(w.instance)[-1]) == HALF


lemma_42 = statement(
    "lemma-42",
    "R^p >= R^V / 3 for p_i = max(r_i(0), v) with chi(p) = 1/2.",
    REGULAR,
    Hypothesis("some v makes chi exactly 1/2", _floor_halves),
)(_floor_earns_a_third)

theorem_43 = statement(
    "theorem-43",
    "R^p >= R^V / 3 for Lemma 42's p, or for r(0) if chi(r(0)) > 1/2.",
    REGULAR,
    Hypothesis(
        "some v makes chi exactly 1/2, or chi(r(0)) > 1/2",
        lambda w: _floor_halves(w) or w.chi(w.r(ZERO)) > HALF,
    ),
)(_floor_earns_a_third)


@statement("theorem-44", "The rule reserve-floor is a 6-approximation.", _DENSITIES)
def theorem_44(w: Notation) -> Iterator[Comparison]:
    yield Comparison(w.myerson, "<=", 6 * w.reserve_floor)
