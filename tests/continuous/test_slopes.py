"""Brackets from bounds on slopes, against published values and an independent quadrature."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import minimize

import exact_bupp as bupp
from exact_bupp.arithmetic.algebraic import fraction
from exact_bupp.checker.densities import items as densities, slopes as checked
from exact_bupp.checker.densities.brackets import prove_upper
from exact_bupp.continuous import ContinuousInstance, normal, uniform
from exact_bupp.continuous.optimum.brackets import driver
from exact_bupp.continuous.optimum.brackets.proved import densities_document
from exact_bupp.continuous.optimum.brackets.slopes import GridBox, SlopeBounds, grid_revenue
from exact_bupp.continuous.optimum.brackets.stretches import GridItem
from exact_bupp.continuous.optimum.brackets.tree import BoxTree
from exact_bupp.runtime.deadline import Deadline
from tests import quadrature


def random_range(rng, item):
    """Wide, narrow or a point, and often with an end at a knot."""
    low, high = item.knots[0], item.knots[-1]
    start = rng.choice([rng.randint(low, high), rng.choice(item.knots)])
    width = rng.choice([0, 1, 1, 1]) * (high - low) // rng.choice([-300, -20, -2, 2, 20, 300])
    return sorted([start, min(max(start + width, low), high)])


@pytest.mark.parametrize("seed", range(24))
def test_the_bounds_on_a_box_hold_and_the_checker_has_the_same(seed):
    rng = random.Random(seed)
    plain = quadrature.random_items(rng, 1 + seed % 4)
    instance, unit = quadrature.instance_of(plain), F(1, rng.choice([3, 30, 3 * 10**9]))
    items = [GridItem(item, unit) for item in instance]
    grid = densities.Grid(densities.read_densities(densities_document(instance)), unit)
    envelopes = [checked.Envelope(grid, i) for i in range(len(items))]
    for _ in range(4):
        box = GridBox(*zip(*(random_range(rng, item) for item in items), strict=True))
        ours, theirs = SlopeBounds(items, box, lambda: None), checked.Slopes(grid, envelopes, box)
        centre = grid_revenue(items, box.centre, lambda: None)
        ceiling = fraction(sum(ours.rises(box), centre)) * unit
        assert ceiling == theirs.ceiling(box)
        assert (ours.rest() is None) == theirs.is_empty()
        for _ in range(3):
            point = [rng.choice([a, b, rng.randint(a, b)]) for a, b in zip(*box, strict=True)]
            prices = np.array(point) * float(unit)
            earned = quadrature.revenue(plain, prices)
            assert grid.paid(point) * unit / grid.mass == pytest.approx(earned, abs=1e-9)
            assert earned <= ceiling + 1e-9
            for i, (p, a, b) in enumerate(zip(point, *box, strict=True)):
                least, most = fraction(ours.least(i, p)), fraction(ours.most(i, p))
                assert least * grid.mass == -theirs.gain(i, p, -1)
                assert most * grid.mass == theirs.gain(i, p, 1)
                for way in [1] * (p < b or a == b) + [-1] * (p > a or a == b):
                    moved = prices + way * 1e-7 * np.eye(len(items))[i]
                    slope = way * (quadrature.revenue(plain, moved) - earned) / 1e-7
                    assert least - 1e-4 <= slope <= most + 1e-4


@pytest.mark.parametrize("seed", range(10))
def test_a_certified_bracket_holds_what_a_float_search_finds(seed):
    rng = random.Random(seed)
    plain = quadrature.random_items(rng, 2 + (seed % 3 == 2))
    instance = quadrature.instance_of(plain)
    search = BoxTree(instance.items)
    assert search.narrow(F(1, 10**5), Deadline(60))
    lower, upper, prices = search.revenue, search.upper_bound, list(map(float, search.prices))
    assert quadrature.revenue(plain, prices) == pytest.approx(lower, abs=1e-9)
    assert upper <= lower * F("1.00001")
    items = densities.read_densities(densities_document(instance))
    prove_upper(items, upper, list(search.steps(upper)), 1)
    for start in (prices, [rng.uniform(d.ends[0], d.ends[-1]) for d in plain]):
        found = minimize(lambda p: -quadrature.revenue(plain, p), start, options={"maxiter": 5})
        assert -found.fun <= upper + 1e-9


@pytest.mark.parametrize(
    ("text", "gap", "best"),
    [
        ("U[0,1] x U[0,2] x U[0,3]", "1e-6", "1.03804918537"),
        ("U[0,1]^4", "1e-4", F(4 / 5 * 5 ** (-1 / 4))),  # at a common price (n + 1)^(-1/n)
        ("U[5,6]^3", "1e-6", "5.16796875"),
    ],
)
def test_known_optima(text, gap, best, cli):
    ran = cli("solve", text, "--gap", gap, "--certificate", "proof.json", "--json")
    assert (ran.code, ran.json["status"], ran.json["method"]) == (3, "stopped", "bracket")
    lower, upper = F(ran.json["revenue"]), F(ran.json["upper_bound"])
    assert lower - F(1, 10**11) <= F(best) <= upper <= lower * (1 + F(gap))
    verdict = cli("verify", "proof.json", "--instance", text)
    assert verdict.code == 0 and f"exactly {lower}, " in verdict.out and f"{upper}." in verdict.out


def test_two_items_stay_exact_and_gain_a_narrow_certificate():
    best = bupp.optimal_pricing(bupp.load("U[2,3]^2"))
    assert best.status == "optimal" and (27 * best.revenue - 20) ** 2 == 14**2 * 7
    proof = bupp.certificate(best)
    lower, upper = F(proof["revenue"]), F(proof["upper_bound"])
    assert lower < best.revenue < upper <= lower * (1 + F(1, 10**9)) and bupp.verify(proof)


def test_an_item_that_hardly_matters_does_not_stall_the_search():
    even, skewed = (BoxTree([uniform(0, 1), uniform(0, 2), uniform(0, top)]) for top in (3, 10**6))
    assert even.narrow(F(1, 10**6), Deadline(60)) and skewed.narrow(F(1, 10**6), Deadline(60))
    assert skewed.nodes < 3 * even.nodes


def test_many_items_fall_back_on_myersons_bound():
    instance = ContinuousInstance([uniform(0, 1)] * 12)
    proof = bupp.certificate(bupp.optimal_pricing(instance, gap="0.2", proof=True))
    myerson = F(11, 13) + F(1, 13 * 2**12)  # E[(2 max - 1)+]
    assert myerson < F(proof["upper_bound"]) < myerson + F(1, 1000)
    assert len(proof["proof"]) == 1 and bupp.verify(proof)


@pytest.mark.parametrize("text", ["U[0,1]", "U[1,2] x U[0,3]", "U[1,2] x U[0,3]^2"])
def test_a_stop_before_any_step_leaves_a_certificate(text, monkeypatch):
    monkeypatch.setattr(driver, "OVERTIME", 0)
    monkeypatch.setattr("exact_bupp.continuous.optimum.solve.OVERTIME", 0)
    stopped = bupp.optimal_pricing(bupp.load(text), time_limit=0, proof=True)
    assert stopped.status == "stopped" and bupp.verify(bupp.certificate(stopped))


def test_what_has_no_certificate_says_why():
    with pytest.raises(bupp.InputError, match="polynomial pieces.*item 2"):
        bupp.optimal_pricing(ContinuousInstance([uniform(0, 1), normal(0, 1)]), proof=True)
    with pytest.raises(bupp.InputError, match="proof=True"):
        bupp.certificate(bupp.optimal_pricing(bupp.load("U[0,1]^3"), gap=1))
