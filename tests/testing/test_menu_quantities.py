"""`check` on menus, with a linear program of scipy as the code under check."""

import sys
from fractions import Fraction as F
from itertools import permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

import exact_bupp as bupp
from exact_bupp.testing import Case, Program, check
from exact_bupp.testing.cases.corpus import generated

GAIN = Case(bupp.load("lottery-beats-pricing-identical"))


def linear_program(items):
    values = np.array(list(product(*(v for v, _ in items))))
    masses = np.prod(list(product(*(f for _, f in items))), axis=1)
    utility, own = np.c_[values, -np.ones(len(values))], np.eye(len(values))
    rows = [np.kron(own[s] - own[t], utility[t]) for t, s in permutations(range(len(own)), 2)]
    rows += [np.kron(-mine, row) for mine, row in zip(own, utility, strict=True)]
    supply = np.kron(own, [1] * len(items) + [0])
    limits = [0] * len(rows) + [1] * len(own)
    found = linprog(np.kron(masses, [0] * len(items) + [-1]), [*rows, *supply], limits)
    return found.x.reshape(len(own), -1)


def test_a_linear_program_passes():
    report = check(linear_program, "optimal_menu", replay=[GAIN, *generated(0, 25, 2)])
    assert report.passed and report.cases == 26


def test_item_prices_fall_short_unless_a_ratio_allows_it():
    best = bupp.optimal_pricing(GAIN.instance)

    def pricing(items):
        return list(zip(np.eye(2), map(float, best.prices), strict=True))

    (failure,) = check(pricing, "optimal_menu", replay=[GAIN]).failures
    assert (failure.kind, failure.cost) == ("wrong-value", F(114, 25) - best.revenue)
    assert check(pricing, "optimal_menu", replay=[GAIN], ratio=2).passed


def test_a_price_just_past_its_tie_is_rounding():
    case, answer = Case([[3]]), [{"allocation": [1 + 1e-12], "price": 3 + 1e-12}]
    report = check(lambda items: answer, "optimal_menu", replay=[case])
    assert report.passed and report.rounding[0].cost == 3
    assert not check(lambda items: answer, "optimal_menu", replay=[case], strict=True).passed


@pytest.mark.parametrize("answer", [[[2, 3]], [[1, 3.001]], [[1, 0, 3]], [[1, np.nan]], []])
def test_what_is_no_best_menu_fails(answer):
    report = check(lambda items: answer, "optimal_menu", replay=[Case([[3]])])
    assert report.failures[0].kind == "wrong-value"


def test_a_program_is_sent_the_menu():
    code = "import json; print(json.dumps({'result': json.loads(input())['menu'][1]['price']}))"
    program = Program(f'"{sys.executable}" -c "{code}"')
    assert check(program, "menu_revenue", replay=[Case([[5]], [3])]).passed
    assert not check(program, "menu_revenue", replay=[Case([[2]], [3])]).passed
