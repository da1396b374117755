"""Where `discretize` puts atoms, and what it does with long fractions."""

from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.continuous import discretize


@pytest.mark.parametrize(
    ("text", "step", "up", "masses"),
    [
        ("ER(1,4)", 1, True, {2: "1/2", 3: "1/6", 4: "1/3"}),
        ("ER(1,4)", 1, False, {1: "1/2", 2: "1/6", 3: "1/12", 4: "1/4"}),
        ("ER(1,4)", 4, True, {4: 1}),
        ("ER(1,4)", 3, True, {3: "2/3", 6: "1/3"}),
        ("ER(1,4)", 3, False, {0: "2/3", 3: "1/3"}),
        ("ER(1/2,1)", "1/3", True, {"2/3": "1/4", 1: "3/4"}),
        ("{0, 1, 3/2} x U[0,1]", 1, True, {0: "1/3", 1: "1/3", 2: "1/3"}),
        ("{0, 1, 3/2} x U[0,1]", 1, False, {0: "1/3", 1: "2/3"}),
        ("U[1,2]", "1/2", True, {"3/2": "1/2", 2: "1/2"}),
    ],
)
def test_each_value_goes_to_the_nearest_multiple_on_its_side(text, step, up, masses):
    made = discretize(bupp.load(text), step, round_up=up)
    assert made.instance.items[0] == bupp.Distribution(masses)
    assert made.myerson_loss == F(step)


def test_masses_with_too_long_a_common_denominator_are_rounded():
    made = discretize(bupp.load("Pareto(1,2)"), "1/100")
    (item,) = made.instance
    assert sum(item.weights) < 10**30
    assert abs(item.survival(3) - F(1, 9)) < 1e-15
    assert abs(bupp.myerson_revenue(made.instance) - 1) <= made.myerson_loss < F(2, 100)


def test_rounding_the_masses_keeps_a_tiny_atom():
    made = discretize(bupp.load("ER(1,2e20)"), 10**16, round_up=True)
    (item,) = made.instance
    assert item.values[-1] == 2 * 10**20
    assert abs(item.probabilities[-1] * (2 * 10**20 - 10**16) - 1) < 1e-12
