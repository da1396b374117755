"""Brackets by cells: around known optima, and against an independent quadrature."""

import random
from fractions import Fraction as F

import mpmath
import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.optimum.brackets.cell_tree import CellTree
from exact_bupp.runtime.deadline import Deadline
from tests import brute


def certified(market, gap):
    found = bupp.optimal_pricing(market, gap=gap, proof=True)
    certificate = bupp.certificate(found)
    assert certificate["kind"] == "cell-bounds" and bupp.verify(certificate, market)
    low, high = F(certificate["revenue"]), F(certificate["upper_bound"])
    assert low <= ends(found.revenue)[0] and high <= low * (1 + F(gap))
    return found, low, high


@pytest.mark.parametrize(
    ("text", "gap", "optimum"),
    [
        ("Exp(1) x Exp(2)", "0.002", "0.470868935109"),
        ("Exp(1) x Exp(2) x Exp(3)", "0.03", "0.515462680803"),
        ("Tri(2, 1/2) x Curve(1/1000: 1, 1: 2)", "0.002", "2"),
        ("Tri(1, 1/2) x Tri(2, 1/4)", "0.002", "7/8"),
        ("Pareto(1, 2)", "0.002", "1"),
        ("ER(1) x U[0, 1]", "0.01", "5/4"),
    ],
)
def test_known_optima(text, gap, optimum):
    _, low, high = certified(bupp.load(text), gap)
    assert low <= F(optimum) <= high


def drawn(rng):
    """An item, its tail and its density in mpmath, its atom, and its ends."""
    a, b = (mpmath.mpf(rng.randint(1, 8)) / 4 for _ in "ab")
    exact_a, exact_b, kind = F(float(a)), F(float(b)), rng.randrange(3)
    if kind == 0:
        return c.exponential(rate=exact_a), lambda p: mpmath.exp(-a * p), 0, 0, mpmath.inf
    if kind == 1:
        return c.pareto(exact_a, 1 + exact_b), lambda p: (a / p) ** (1 + b), 0, a, mpmath.inf
    q = b / 4
    return c.triangular(exact_a, exact_b / 4), lambda p: a * q / (p * (1 - q) + a * q), q, 0, a


def plain_revenue(items, prices):
    def tail(k, p):
        _, formula, _, low, high = items[k]
        return 1 if p <= low else 0 if p > high else formula(p)

    total = 0
    for k, (_, formula, atom, low, high) in enumerate(items):
        p, q = prices[k], prices[1 - k]
        start = max(p, low)
        if start <= high:
            cuts = sorted(
                {start, high, *(x for e in items[1 - k][3:] if start < (x := e - q + p) < high)}
            )
            beats = lambda v, k=k, p=p, q=q: 1 - tail(1 - k, v - p + q)  # noqa: E731
            total -= p * mpmath.quad(lambda v, f=formula: mpmath.diff(f, v) * beats(v), cuts)  # noqa: B023
            total += p * atom * beats(high) if atom else 0
    return total


@pytest.mark.parametrize("seed", range(6))
def test_the_bracket_holds_against_quadrature(seed):
    rng = random.Random(seed)
    with mpmath.workdps(20):
        items = [drawn(rng), drawn(rng)]
        found, low, high = certified(c.ContinuousInstance([item[0] for item in items]), "0.01")
        prices = [mpmath.mpf(p.numerator) / p.denominator for p in found.prices]
        lowered = [
            p * (1 - mpmath.mpf(10) ** -12) for p in prices
        ]  # which wins a tie for the dearer
        assert float(low) <= plain_revenue(items, lowered) <= float(high)
        for _ in range(4):
            assert plain_revenue(items, [p * rng.uniform(0.8, 1.2) for p in prices]) <= float(high)


@pytest.mark.parametrize("seed", range(15))
def test_discrete_items_are_bracketed_around_their_optimum(seed):
    market = brute.instance(seed, top=5)
    tree = CellTree(c.ContinuousInstance(market.items))
    assert tree.narrow(F(1, 20), Deadline())
    assert brute.revenue(market, tree.prices) == tree.revenue
    assert tree.revenue <= brute.optimum(market) <= tree.upper_bound


def test_items_without_a_certificate_are_still_bracketed():
    market = c.ContinuousInstance([c.normal(0, 3, 1, "1/2"), c.beta("5/2", 2)])
    found = bupp.optimal_pricing(market, gap="0.01")
    assert found.upper_bound <= ends(found.revenue)[0] * F(101, 100)
    with pytest.raises(bupp.InputError, match="'item 1' is normal"):
        bupp.optimal_pricing(market, proof=True)


def test_a_stop_at_once_still_has_a_certificate():
    market = bupp.load("Exp(1) x Tri(2, 1/4) x {1, 2}")
    found = bupp.optimal_pricing(market, time_limit=0, proof=True)
    assert found.status == "stopped" and bupp.verify(bupp.certificate(found), market)
    other = bupp.load("Exp(2) x Tri(2, 1/4) x {1, 2}")
    assert "'item 1' differs" in bupp.verify(bupp.certificate(found), other).reason
