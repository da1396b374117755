"""Section 3: one virtual price for regular items, and one price for identical items."""

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from exact_bupp.claims.statement import Comparison, Hypothesis, statement
from exact_bupp.mechanisms.rules import HALF, IDENTICAL_RATIO
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Prices
from exact_bupp.paper.notation import (
    HALF_OR_RESERVE,
    IDENTICAL,
    REGULAR,
    ZERO,
    Notation,
    spread,
)

_ONE = Fraction(1)
# The series for 1/e alternates, and this partial sum ends on a negative term.
BELOW_ONE_OVER_E = sum((Fraction((-1) ** k, factorial(k)) for k in range(14)), ZERO)


@statement("corollary-6", "R^M <= R^(M_nu) + nu chi(M_nu) for nu >= 0.")
def corollary_6(w: Notation) -> Iterator[Comparison]:
    for nu in w.nus:
        auction = w.myerson_auction(nu)
        yield Comparison(w.myerson, "<=", w.payments(auction) + nu * auction.no_sale, {"nu": nu})


@statement("lemma-7", "R^p >= (1 - chi(p)) nu for p = r(nu).")
def lemma_7(w: Notation) -> Iterator[Comparison]:
    for nu in w.nus:
        yield Comparison(w.revenue(w.r(nu)), ">=", (1 - w.chi(w.r(nu))) * nu, {"nu": nu})


@statement("lemma-8", "R^p >= chi(p) sum p_i q_i for every pricing p.")
def lemma_8(w: Notation) -> Iterator[Comparison]:
    for name, p in w.pricings.items():
        yield Comparison(w.revenue(p), ">=", w.chi(p) * w.sum_pq(p), {"p": name})


def _payments_above(
    w: Notation,
) -> Iterator[tuple[Prices, Fraction, dict[str, object], str | None]]:
    """R_p^A for each pricing and auction, and why p misses Lemma 9's hypotheses."""
    for name, p in w.pricings.items():
        pairs = zip(p, w.r(ZERO), strict=True)
        low = any(price is not None and price < (reserve or 0) for price, reserve in pairs)
        outside = "it assumes that p >= r(0)" if low else w.off_support(p)
        for label, auction in w.auctions.items():
            yield p, w.payments(auction, above=p), {"p": name, "A": label}, outside


@statement("lemma-9", "R_p^A <= sum p_i q_i for p >= r(0), each p_i a value of item i.", REGULAR)
def lemma_9(w: Notation) -> Iterator[Comparison]:
    for p, paid, where, outside in _payments_above(w):
        yield Comparison(paid, "<=", w.sum_pq(p), where, outside=outside)


@statement("corollary-10", "chi(p) R_p^A <= R^p for p as in Lemma 9.", REGULAR)
def corollary_10(w: Notation) -> Iterator[Comparison]:
    for p, paid, where, outside in _payments_above(w):
        yield Comparison(w.chi(p) * paid, "<=", w.revenue(p), where, outside=outside)


@statement("corollary-11", "chi(p) R^(M_nu) <= R^p for p = r(nu), nu >= 0.", REGULAR)
def corollary_11(w: Notation) -> Iterator[Comparison]:
    for nu in w.nus:
        left = w.chi(w.r(nu)) * w.payments(w.myerson_auction(nu))
        yield Comparison(left, "<=", w.revenue(w.r(nu)), {"nu": nu})


def _chain_of_lemma_12(w: Notation, nu: Fraction) -> tuple[Comparison, ...]:
    x, earned = w.chi(w.r(nu)), w.revenue(w.r(nu))
    if not 0 < x < 1:
        return ()
    first = w.payments(w.myerson_auction(nu)) + nu * x
    second, third = earned / x + nu * x, earned / x + earned * x / (1 - x)
    return (
        Comparison(w.myerson, "<=", first, {"step": "R^M <= R^(M_nu) + nu x, Corollary 6"}),
        Comparison(first, "<=", second, {"step": "... <= R^p/x + nu x, Corollary 11"}),
        Comparison(second, "<=", third, {"step": "... <= R^p/x + R^p x/(1 - x), Lemma 7"}),
    )


@statement(
    "lemma-12",
    "R^M <= 3 R^p for p = r(nu_1/2).",
    REGULAR,
    Hypothesis(
        "chi(r(nu)) is exactly 1/2 for some nu >= 0", lambda w: w.chi(w.r(w.nu_half)) == HALF
    ),
)
def lemma_12(w: Notation) -> Iterator[Comparison]:
    nu, p = w.nu_half, w.r(w.nu_half)
    where = {"nu": nu, "x": w.chi(p)}
    yield Comparison(w.myerson, "<=", 3 * w.revenue(p), where, _chain_of_lemma_12(w, nu))


@statement("lemma-12-any-x", "R^M <= (1/x + x/(1 - x)) R^p for p = r(nu), 0 < x = chi(p) < 1.")
def lemma_12_any_x(w: Notation) -> Iterator[Comparison]:
    for nu in w.nus:
        if chain := _chain_of_lemma_12(w, nu):
            yield Comparison(
                w.myerson, "<=", chain[-1].right, {"nu": nu, "x": w.chi(w.r(nu))}, chain
            )


def _reserves_earn_half(w: Notation) -> Iterator[Comparison]:
    yield Comparison(w.myerson, "<=", 2 * w.revenue(w.r(ZERO)), {"chi": w.chi(w.r(ZERO))})


def _approximates(w: Notation, ratio: Fraction, nu: Fraction) -> Iterator[Comparison]:
    for name, benchmark in w.benchmarks.items():
        yield Comparison(benchmark, "<=", ratio * w.revenue(w.r(nu)), {"left": name, "nu": nu})


lemma_13 = statement(
    "lemma-13",
    "R^M <= 2 R^p for p = r(0).",
    REGULAR,
    Hypothesis("chi(r(0)) >= 1/2", lambda w: w.chi(w.r(ZERO)) >= HALF),
)(_reserves_earn_half)


@statement("theorem-14", "r(max(0, nu_1/2)) is a 3-approximation.", REGULAR, HALF_OR_RESERVE)
def theorem_14(w: Notation) -> Iterator[Comparison]:
    return _approximates(w, Fraction(3), w.nu_half)


def _common(w: Notation, price: Fraction | None) -> Prices:
    return (price,) * len(w.instance)


def _rare_prices(w: Notation) -> list[Fraction]:
    """The first item's values that it reaches with probability at most 1/n."""
    item = w.instance.items[0]
    return [value for value in item.values if item.survival(value) * w.n <= 1]


def _sold(w: Notation, price: Fraction | None) -> Fraction:
    """n q."""
    return ZERO if price is None else w.n * w.instance.items[0].survival(price)


def _nu_e(w: Notation) -> Fraction:
    """The greatest level with q >= 1/n, or 0: max(0, nu_1/e) where that exists."""
    return max((nu for nu in w.levels if _sold(w, w.r(nu)[0]) >= 1), default=ZERO)


@statement("lemma-15", "chi(p, ..., p) <= 1/e where q = 1/n.", IDENTICAL)
def lemma_15(w: Notation) -> Iterator[Comparison]:
    item = w.instance.items[0]
    p = (_rare_prices(w) or item.values[-1:])[0]
    outside = None if _sold(w, p) == 1 else "it assumes a price with q exactly 1/n"
    where = {"p": p, "right": "a rational just below 1/e"}
    yield Comparison(w.chi(_common(w, p)), "<=", BELOW_ONE_OVER_E, where, outside=outside)


@statement("fact-16", "R^p = p (1 - chi(p)) for a common price p.")
def fact_16(w: Notation) -> Iterator[Comparison]:
    for p in spread(sorted({value for item in w.instance for value in item.values})):
        yield Comparison(w.revenue(_common(w, p)), "==", p * (1 - w.chi(_common(w, p))), {"p": p})


@statement(
    "lemma-17",
    "R^M <= 2.17 R^p for p = r(nu_1/e).",
    IDENTICAL,
    REGULAR,
    Hypothesis(
        "q is exactly 1/n at r(nu) for some nu >= 0", lambda w: _sold(w, w.r(_nu_e(w))[0]) == 1
    ),
)
def lemma_17(w: Notation) -> Iterator[Comparison]:
    yield Comparison(w.myerson, "<=", IDENTICAL_RATIO * w.revenue(w.r(_nu_e(w))), {"nu": _nu_e(w)})


@statement("lemma-18", "R^p >= n p q / 2 for a common price p with q <= 1/n.", IDENTICAL)
def lemma_18(w: Notation) -> Iterator[Comparison]:
    for p in sorted({w.instance.items[0].values[0], *spread(_rare_prices(w))}):
        outside = None if _sold(w, p) <= 1 else "it assumes a price with q <= 1/n"
        right = p * _sold(w, p) / 2
        yield Comparison(w.revenue(_common(w, p)), ">=", right, {"p": p}, outside=outside)


lemma_19 = statement(
    "lemma-19",
    "R^M <= 2 R^p for p = r(0).",
    IDENTICAL,
    REGULAR,
    Hypothesis("q <= 1/n at r(0)", lambda w: _sold(w, w.r(ZERO)[0]) <= 1),
)(_reserves_earn_half)


@statement(
    "theorem-20",
    "r(max(0, nu_1/e)) is a 2.17-approximation.",
    IDENTICAL,
    REGULAR,
    Hypothesis(
        "q is exactly 1/n at r(nu) for some nu >= 0, or q <= 1/n at r(0)",
        lambda w: _sold(w, w.r(_nu_e(w))[0]) <= 1,
    ),
)
def theorem_20(w: Notation) -> Iterator[Comparison]:
    return _approximates(w, IDENTICAL_RATIO, _nu_e(w))


@statement("theorem-20-single", "The best common price is a 2.17-approximation.", IDENTICAL)
def theorem_20_single(w: Notation) -> Iterator[Comparison]:
    for name, benchmark in w.benchmarks.items():
        yield Comparison(benchmark, "<=", IDENTICAL_RATIO * w.single, {"left": name})


def _two_point(high: Fraction, chance: Fraction) -> Distribution:
    return Distribution([(1, 1 - chance), (high, chance)])


@statement(
    "lemma-21",
    "A common price earns at most 1, and (1, n, ..., n) is optimal.",
    Hypothesis(
        "each value is n with probability 1/n^2, else 1",
        lambda w: set(w.instance) == {_two_point(w.n, 1 / w.n**2)},
    ),
)
def lemma_21(w: Notation) -> Iterator[Comparison]:
    yield Comparison(w.single, "<=", _ONE, {"left": "the best common price"})
    if "optimal" in w.benchmarks:
        earned = w.revenue((_ONE, *_common(w, w.n)[1:]))
        yield Comparison(earned, "==", w.optimal, {"left": "(1, n, ..., n)", "right": "optimal"})


@statement(
    "lemma-22",
    "A common price earns at most 1, and the prices n/i at least H_n / 4.",
    Hypothesis(
        "value i is n/i with probability 1/n, else 1",
        lambda w: all(d == _two_point(w.n / i, 1 / w.n) for i, d in enumerate(w.instance, 1)),
    ),
)
def lemma_22(w: Notation) -> Iterator[Comparison]:
    ranks = range(1, len(w.instance) + 1)
    yield Comparison(w.single, "<=", _ONE, {"left": "the best common price"})
    harmonic = sum((Fraction(1, i) for i in ranks), ZERO)
    yield Comparison(w.revenue(tuple(w.n / i for i in ranks)), ">=", harmonic / 4, {"p": "n/i"})
