import random
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.checker.core.pricing import read_market
from exact_bupp.checker.steps.two_values import two_value_ceiling
from exact_bupp.files.json.instances import instance_document
from exact_bupp.optimum.grid import ProductGrid
from exact_bupp.optimum.two_values.candidates import two_value_optimum
from exact_bupp.runtime.deadline import Deadline
from tests import brute


def rare_highs(seed, items):
    """Close low values and rare high ones, where an anchor and its discounts matter."""
    rng = random.Random(seed)
    lows = [rng.randint(6, 9) for _ in range(items)]
    pairs = (
        [(a, rng.randint(1, 4 * items)), (a + rng.randint(0, 9), rng.randint(1, 3))] for a in lows
    )
    return bupp.Instance(bupp.Distribution(masses, normalize=True) for masses in pairs)


@pytest.mark.parametrize("seed", range(300))
def test_solver_and_checker_agree_with_the_general_methods(seed):
    instance = rare_highs(seed, 2 + seed % 11) if seed % 3 else brute.instance(seed, 4, 2, 9)
    how = {"method": "exhaustive"} if len(instance) < 5 else {"kernel": False}
    optimum, grid = bupp.optimal_pricing(instance, **how).revenue, ProductGrid(instance)
    assert grid.revenue(grid.score(two_value_optimum(grid, Deadline()))) == optimum
    assert two_value_ceiling(read_market(instance_document(instance))) == optimum


def test_many_items_of_two_values():
    instance = bupp.Instance([{i % 50: "9/10", 50 + 7 * i % 900: "1/10"} for i in range(300)])
    assert bupp.verify(bupp.certificate(bupp.optimal_pricing(instance, proof=True)))


def test_lemma_21_with_a_thousand_items():
    n, stay = 1000, 1 - F(1, 1000**2)
    best = bupp.optimal_pricing(bupp.load("lemma-21", settings={"n": n}), proof=True)
    assert best.revenue == 1 + (n - 1) * stay * (1 - stay ** (n - 1))
    valid = bupp.certificate(best)
    assert valid["proof"] == ["two-values"] and bupp.verify(valid)
    assert "earns more" in bupp.verify(valid | {"prices": ["1"] * n, "revenue": "1"}).reason


def test_the_rule_is_refused_where_it_does_not_hold():
    for instance in (bupp.load("ironed-interval"), brute.joint(1)):
        valid = bupp.certificate(bupp.optimal_pricing(instance))
        assert not bupp.verify(valid | {"proof": ["two-values"]})
