"""Section 3: one virtual price for regular items, and one price for identical items."""

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.claims.statement import Comparison, Hypothesis, statement
from exact_bupp.mechanisms.rules import HALF, IDENTICAL_RATIO
from exact_bupp.model.distribution import Distribution
from exact_bupp.paper.discrete import DiscreteNotation
from exact_bupp.paper.notation import HALF_OR_RESERVE, IDENTICAL, REGULAR, Notation, Where, general

_NO_ATOM = Hypothesis("there is no atom", lambda m: not m.instance.items[0].top_mass)
_OFTEN_SOLD = Hypothesis("q >= 1/n at r(0)", lambda m: m.sold(m.r(ZERO)[0]) >= 1)
_CHI_IS_HALF = Hypothesis(
    "chi(r(nu)) is exactly 1/2 for some nu >= 0", lambda m: m.chi(m.at_half) == HALF
)
_ONE = Fraction(1)
# The series for 1/e alternates, and this partial sum ends on a negative term.
BELOW_ONE_OVER_E = sum((Fraction((-1) ** k, factorial(k)) for k in range(14)), ZERO)


@general("corollary-6", "R^M <= R^(M_nu) + nu chi(M_nu) for nu >= 0.")
def corollary_6(m: Notation) -> Iterator[Comparison]:
    for nu in m.nus:
        auction = m.myerson_auction(nu)
        yield Comparison(m.myerson, "<=", m.payments(auction) + nu * auction.no_sale, {"nu": nu})


@general("lemma-7", "R^p >= (1 - chi(p)) nu for p = r(nu).")
def lemma_7(m: Notation) -> Iterator[Comparison]:
    for nu in m.nus:
        yield Comparison(m.revenue(m.r(nu)), ">=", (1 - m.chi(m.r(nu))) * nu, {"nu": nu})


@general("lemma-8", "R^p >= chi(p) sum p_i q_i for every pricing p.")
def lemma_8(m: Notation) -> Iterator[Comparison]:
    for name, p in m.pricings.items():
        yield Comparison(m.revenue(p), ">=", m.chi(p) * m.sum_pq(p), {"p": name})


@general("lemma-9", "R_p^A <= sum p_i q_i for p >= r(0), each p_i a value of item i.", REGULAR)
def lemma_9(m: Notation) -> Iterator[Comparison]:
    for p, paid, where, outside in m.payments_above():
        yield Comparison(paid, "<=", m.sum_pq(p), where, outside=outside)


@general("corollary-10", "chi(p) R_p^A <= R^p for p as in Lemma 9.", REGULAR)
def corollary_10(m: Notation) -> Iterator[Comparison]:
    for p, paid, where, outside in m.payments_above():
        yield Comparison(m.chi(p) * paid, "<=", m.revenue(p), where, outside=outside)


@general("corollary-11", "chi(p) R^(M_nu) <= R^p for p = r(nu), nu >= 0.", REGULAR)
def corollary_11(m: Notation) -> Iterator[Comparison]:
    for nu in m.nus:
        left = m.chi(m.r(nu)) * m.payments(m.myerson_auction(nu))
        yield Comparison(left, "<=", m.revenue(m.r(nu)), {"nu": nu})


def _chain_of_lemma_12(m: Notation, nu: Fraction) -> tuple[Comparison, ...]:
    x, earned = m.chi(m.r(nu)), m.revenue(m.r(nu))
    if not 0 < x < 1:
        return ()
    first = m.payments(m.myerson_auction(nu)) + nu * x
    second, third = earned / x + nu * x, earned / x + earned * x / (1 - x)
    return (
        Comparison(m.myerson, "<=", first, {"step": "R^M <= R^(M_nu) + nu x, Corollary 6"}),
        Comparison(first, "<=", second, {"step": "... <= R^p/x + nu x, Corollary 11"}),
        Comparison(second, "<=", third, {"step": "... <= R^p/x + R^p x/(1 - x), Lemma 7"}),
    )


@general("lemma-12", "R^M <= 3 R^p for p = r(nu_1/2).", REGULAR, _CHI_IS_HALF)
def lemma_12(m: Notation) -> Iterator[Comparison]:
    nu, p = m.nu_half, m.at_half
    chain = _chain_of_lemma_12(m, nu) if p == m.r(nu) else ()  # its auction sells down to r(nu)
    yield Comparison(m.myerson, "<=", 3 * m.revenue(p), {"nu": nu, "x": m.chi(p)}, chain)


@general("lemma-12-any-x", "R^M <= (1/x + x/(1 - x)) R^p for p = r(nu), 0 < x = chi(p) < 1.")
def lemma_12_any_x(m: Notation) -> Iterator[Comparison]:
    for nu in m.nus:
        if chain := _chain_of_lemma_12(m, nu):
            yield Comparison(
                m.myerson, "<=", chain[-1].right, {"nu": nu, "x": m.chi(m.r(nu))}, chain
            )


def _reserves_earn_half(m: Notation) -> Iterator[Comparison]:
    yield Comparison(m.myerson, "<=", 2 * m.revenue(m.r(ZERO)), {"chi": m.chi(m.r(ZERO))})


def _within_ratio(
    m: Notation, ratio: Fraction, earned: Fraction, where: Where
) -> Iterator[Comparison]:
    for name, benchmark in m.benchmarks.items():
        yield Comparison(benchmark, "<=", ratio * earned, {"left": name} | where)


lemma_13 = general(
    "lemma-13",
    "R^M <= 2 R^p for p = r(0).",
    REGULAR,
    Hypothesis("chi(r(0)) >= 1/2", lambda m: m.chi(m.r(ZERO)) >= HALF),
)(_reserves_earn_half)


@general("theorem-14", "r(max(0, nu_1/2)) is a 3-approximation.", REGULAR, HALF_OR_RESERVE)
def theorem_14(m: Notation) -> Iterator[Comparison]:
    return _within_ratio(m, Fraction(3), m.revenue(m.at_half), {"nu": m.nu_half})


@general(
    "lemma-15",
    "chi(p, ..., p) <= 1/e where q = 1/n.",
    IDENTICAL,
    density_hypotheses=(IDENTICAL, _NO_ATOM),
)
def lemma_15(m: Notation) -> Iterator[Comparison]:
    outside = None if m.sold(m.one_in_n) == 1 else "it assumes a price with q exactly 1/n"
    where = {"p": m.one_in_n, "right": "a rational just below 1/e"}
    yield Comparison(m.chi(m.common(m.one_in_n)), "<=", BELOW_ONE_OVER_E, where, outside=outside)


@general("fact-16", "R^p = p (1 - chi(p)) for a common price p.")
def fact_16(m: Notation) -> Iterator[Comparison]:
    for p in m.common_prices:
        yield Comparison(m.revenue(m.common(p)), "==", p * (1 - m.chi(m.common(p))), {"p": p})


@general(
    "lemma-17",
    "R^M <= 2.17 R^p for p = r(nu_1/e).",
    IDENTICAL,
    REGULAR,
    Hypothesis(
        "q is exactly 1/n at r(nu) for some nu >= 0", lambda m: m.sold(m.at_nu_e[0][0]) == 1
    ),
    density_hypotheses=(IDENTICAL, REGULAR, _OFTEN_SOLD),
)
def lemma_17(m: Notation) -> Iterator[Comparison]:
    p, where = m.at_nu_e
    yield Comparison(m.myerson, "<=", IDENTICAL_RATIO * m.revenue(p), where)


@general("lemma-18", "R^p >= n p q / 2 for a common price p with q <= 1/n.", IDENTICAL)
def lemma_18(m: Notation) -> Iterator[Comparison]:
    for p in m.rare_prices:
        outside = None if m.sold(p) <= 1 else "it assumes a price with q <= 1/n"
        right = p * m.sold(p) / 2
        yield Comparison(m.revenue(m.common(p)), ">=", right, {"p": p}, outside=outside)


lemma_19 = general(
    "lemma-19",
    "R^M <= 2 R^p for p = r(0).",
    IDENTICAL,
    REGULAR,
    Hypothesis("q <= 1/n at r(0)", lambda m: m.sold(m.r(ZERO)[0]) <= 1),
)(_reserves_earn_half)


@general(
    "theorem-20",
    "r(max(0, nu_1/e)) is a 2.17-approximation.",
    IDENTICAL,
    REGULAR,
    Hypothesis(
        "q is exactly 1/n at r(nu) for some nu >= 0, or q <= 1/n at r(0)",
        lambda m: m.sold(m.at_nu_e[0][0]) <= 1,
    ),
    density_hypotheses=(IDENTICAL, REGULAR),
)
def theorem_20(m: Notation) -> Iterator[Comparison]:
    p, where = m.at_nu_e
    return _within_ratio(m, IDENTICAL_RATIO, m.revenue(p), where)


@general("theorem-20-single", "The best common price is a 2.17-approximation.", IDENTICAL)
def theorem_20_single(m: Notation) -> Iterator[Comparison]:
    return _within_ratio(m, IDENTICAL_RATIO, m.single, {})


def _one_or_high(high: Fraction, chance: Fraction) -> Distribution:
    return Distribution([(1, 1 - chance), (high, chance)])


@statement(
    "lemma-21",
    "A common price earns at most 1, and (1, n, ..., n) is optimal.",
    Hypothesis(
        "each value is n with probability 1/n^2, else 1",
        lambda m: set(m.instance) == {_one_or_high(m.n, 1 / m.n**2)},
    ),
)
def lemma_21(m: DiscreteNotation) -> Iterator[Comparison]:
    yield Comparison(m.single, "<=", _ONE, {"left": "the best common price"})
    if "optimal" in m.benchmarks:
        earned = m.revenue((_ONE, *m.common(m.n)[1:]))
        yield Comparison(earned, "==", m.optimal, {"left": "(1, n, ..., n)", "right": "optimal"})


@statement(
    "lemma-22",
    "A common price earns at most 1, and the prices n/i at least H_n / 4.",
    Hypothesis(
        "value i is n/i with probability 1/n, else 1",
        lambda m: all(d == _one_or_high(m.n / i, 1 / m.n) for i, d in enumerate(m.instance, 1)),
    ),
)
def lemma_22(m: DiscreteNotation) -> Iterator[Comparison]:
    ranks = range(1, len(m.instance) + 1)
    yield Comparison(m.single, "<=", _ONE, {"left": "the best common price"})
    harmonic = sum((Fraction(1, i) for i in ranks), ZERO)
    yield Comparison(m.revenue(tuple(m.n / i for i in ranks)), ">=", harmonic / 4, {"p": "n/i"})
