"""Section 5: the algorithms, discounting, sampling, and Vickrey with reserves."""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from math import ceil, comb
from operator import truediv
from typing import TYPE_CHECKING

from exact_bupp.arithmetic.numbers import ZERO, in_units
from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, Hypothesis, Statement, statement
from exact_bupp.mechanisms.accounting import discount
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.choice import Prices, sales
from exact_bupp.paper.discrete import DiscreteNotation
from exact_bupp.paper.notation import REGULAR, Check, Notation, general

if TYPE_CHECKING:  # these load sympy
    from exact_bupp.arithmetic.real import Scalar
    from exact_bupp.paper.densities import DensityNotation

_GRID_EPSILON = Fraction(1, 10)
_EPSILONS = (Fraction(1, 100), Fraction(1, 4))
_ABOVE_LOG_4 = Fraction(139, 100)
_MAX_SAMPLE_WORK = 10**8


@statement(
    "section-5.1",
    "R^M <= 3 R^p for p = r(nu) at the greatest nu >= 0 with chi(p) <= 1/2.",
    REGULAR,
    repair="theorem-35",
)
def section_5_1(m: DiscreteNotation) -> Iterator[Comparison]:
    where = {"myerson": m.myerson, "as_printed": m.as_printed, "nu": m.nu_half}
    yield Comparison(m.myerson, "<=", 3 * m.as_printed, where)


def _discounts_are_safe(
    m: Notation, shift: Callable[[Prices, Fraction, Callable[[int], bool]], Prices]
) -> Iterator[Comparison]:
    patterns: dict[str, Callable[[int], bool]] = {
        "none": lambda _: False,
        "all": lambda _: True,
        "odd": lambda i: i % 2 == 0,
        "even": lambda i: i % 2 == 1,
    }
    for name in [name for name in ("given", "virtual", "optimal") if name in m.pricings]:
        for epsilon in _EPSILONS:
            floor = (1 - 2 * epsilon) * m.revenue(m.pricings[name])
            for label, lowest in patterns.items():
                where = {"p": name, "epsilon": epsilon, "items at the low end": label}
                yield Comparison(
                    m.revenue(shift(m.pricings[name], epsilon, lowest)), ">=", floor, where
                )


def _scaled(prices: Prices, lowest: Callable[[int], bool], low: Fraction, high: Fraction) -> Prices:
    """Each price times `low` if its item is one of the `lowest`, and otherwise times `high`."""
    return tuple(
        None if p is None else p * (low if lowest(i) else high) for i, p in enumerate(prices)
    )


@general("lemma-36", "R^p' >= (1 - 2e) R^p if each p'_i / p_i is in [1 - e, 1 - e + e^2].")
def lemma_36(m: Notation) -> Iterator[Comparison]:
    return _discounts_are_safe(m, lambda p, e, lowest: _scaled(p, lowest, 1 - e, 1 - e + e * e))


@statement("corollary-37", "The same, for (1 - e + e^2) p'' with each p''_i / p_i in [1 - e^2, 1].")
def corollary_37(m: DiscreteNotation) -> Iterator[Comparison]:
    return _discounts_are_safe(
        m, lambda p, e, lowest: discount(m.instance, _scaled(p, lowest, 1 - e * e, Fraction(1)), e)
    )


_DENSITIES = Hypothesis("the items have regular densities", lambda _: False)
_NO_ATOMS = Hypothesis("no item has an atom", lambda m: not m.has_atom)


def _a_grid_pricing_is_close(m: "DensityNotation") -> Iterator["Comparison[Scalar]"]:
    from exact_bupp.continuous.rules.sampled import grid_pricings

    if m.chi(m.r(ZERO)) >= HALF:
        yield Comparison(ZERO, "<=", ZERO, outside="it assumes that chi(r(0)) < 1/2")
        return
    e, pairs = _GRID_EPSILON, zip(m.r(m.nu_half), m.instance, strict=True)
    target = [item.high if p is None else p for p, item in pairs]
    shares = (list(map(truediv, point, target)) for point in grid_pricings(m.instance, e))
    below = (min(share, key=float) for share in shares if max(map(float, share)) <= 1)
    where = {"epsilon": e, "left": "the least r'_i / r_i"}
    yield Comparison(max(below, key=float, default=ZERO), ">=", 1 - e**2, where)


def _sampling_approximates(m: "DensityNotation") -> Iterator["Comparison[Scalar]"]:
    from exact_bupp.continuous.rules.sampled import sampled_pricing

    if m.regular:
        e = _GRID_EPSILON
        found = sampled_pricing(m.instance, epsilon=e, max_samples=200_000)
        ratio = 3 * (1 + e) / ((1 - e) * (1 - 2 * e))
        where = {"epsilon": e, "samples": found.samples, "seed": 0}
        yield Comparison(m.myerson, "<=", ratio * m.revenue(found.prices), where)


def _on_densities(id: str, text: str, check: Check) -> Statement:
    """A statement that means nothing on discrete items."""
    assumed = REGULAR, _NO_ATOMS
    declare = general(id, text, _DENSITIES, density_hypotheses=assumed, density_check=check)
    return declare(lambda _: ())


lemma_38 = _on_densities(
    "lemma-38", "Some grid pricing is within 1 - e^2 of r(nu_1/2).", _a_grid_pricing_is_close
)
theorem_39 = _on_densities(
    "theorem-39", "The rule sampled is a (3 + O(e))-approximation.", _sampling_approximates
)


@statement(
    "lemma-40",
    "4 M^2/e^2 log(2/d) samples miss R^p by e R^p with probability at most d, if chi(p) <= 1/2.",
    Hypothesis(
        "r(0) is positive and has chi <= 1/2", lambda m: all(m.r(ZERO)) and m.chi(m.r(ZERO)) <= HALF
    ),
)
def lemma_40(m: DiscreteNotation) -> Iterator[Comparison]:
    p = m.r(m.nu_half)
    sold, prices = sales(m.instance, p), [price for price in p if price]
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
    mean = m.revenue(p) * samples / unit
    missed = sum(ways for total, ways in totals.items() if abs(total - mean) >= mean / 2)
    where = {"nu": m.nu_half, "e": HALF, "d": HALF, "samples": samples}
    yield Comparison(Fraction(missed, totals.total()), "<=", HALF, where)


@general("lemma-41", "R^M <= 2 R^V for Vickrey with the reserves r(0).", repair="lemma-41-repaired")
def lemma_41(m: Notation) -> Iterator[Comparison]:
    yield Comparison(m.myerson, "<=", 2 * m.vickrey, {"myerson": m.myerson, "vickrey": m.vickrey})


@statement("lemma-41-repaired", "R^M <= R^V + the ironed virtual surplus of V.")
def lemma_41_repaired(m: DiscreteNotation) -> Iterator[Comparison]:
    surplus = m.surplus(m.vickrey_auction(m.r(ZERO)), ironed=True)
    yield Comparison(
        m.myerson, "<=", m.vickrey + surplus, {"vickrey": m.vickrey, "surplus": surplus}
    )


def _floor_earns_a_third(m: Notation) -> Iterator[Comparison]:
    p, where = m.floored
    yield Comparison(m.revenue(p), ">=", m.vickrey / 3, where, outside=m.off_support(p))


lemma_42 = general(
    "lemma-42",
    "R^p >= R^V / 3 for p_i = max(r_i(0), v) with chi(p) = 1/2.",
    REGULAR,
    Hypothesis("some v makes chi exactly 1/2", lambda m: m.chi(m.floored[0]) == HALF),
    density_hypotheses=(
        REGULAR,
        Hypothesis("chi(r(0)) <= 1/2", lambda m: m.chi(m.r(ZERO)) <= HALF),
    ),
)(_floor_earns_a_third)

theorem_43 = general(
    "theorem-43",
    "R^p >= R^V / 3 for Lemma 42's p, or for r(0) if chi(r(0)) > 1/2.",
    REGULAR,
    Hypothesis(
        "some v makes chi exactly 1/2, or chi(r(0)) > 1/2",
        lambda m: m.chi(m.floored[0]) == HALF or m.chi(m.r(ZERO)) > HALF,
    ),
    density_hypotheses=(REGULAR,),
)(_floor_earns_a_third)


@general(
    "theorem-44",
    "The rule reserve-floor is a 6-approximation.",
    _DENSITIES,
    density_hypotheses=(REGULAR,),
)
def theorem_44(m: Notation) -> Iterator[Comparison]:
    yield Comparison(m.myerson, "<=", 6 * m.reserve_floor, outside=m.off_support(m.floored[0]))
