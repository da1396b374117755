"""The floats that steer a search over curves, against the quantities that claims prove."""

import random
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.arithmetic.real import ends
from exact_bupp.claims.language import parse_claim, parse_quantity
from exact_bupp.counterexamples.curves.guide import estimate, violation_of
from exact_bupp.counterexamples.curves.scoring import NAMES
from exact_bupp.counterexamples.curves.space import corners_of, hull, instance_of

PAIR = ((F(1), F(1, 2)),), ((F(2), F(1, 4)),)


def random_corners(rng, items, support):
    """Small numbers, so that values and virtual values often tie."""

    def point():
        q = F(1, 1000) if rng.random() < 0.1 else F(rng.randint(1, 8), 8)
        return F(rng.randint(1, 6), 2) * (300 if q < F(1, 8) else 1), q

    return tuple(hull(tuple(point() for _ in range(support))) for _ in range(items))


@pytest.mark.parametrize("name", [*(n for n in NAMES if n != "optimal"), "myerson[2, 2, 1]"])
def test_each_scorer_is_near_the_proved_quantity(name):
    rng = random.Random(name)
    for _ in range(12):
        corners = random_corners(rng, rng.randint(2, 4), rng.randint(1, 4))
        low, high = ends(bupp.claim(instance_of(corners), f"{name} >= 0").quantities[name])
        assert low * (1 - 1e-6) <= estimate(name, corners) <= high * (1 + 1e-6), corners


@pytest.mark.parametrize("seed", range(3))
def test_the_scorer_of_optimal_is_in_its_bracket(seed):
    corners = random_corners(random.Random(seed), 2, 4)
    best = bupp.optimal_pricing(instance_of(corners), gap="1/100", workers=1)
    low, high = ends(best.revenue)[0], ends(best.upper_bound)[1]
    assert low * (1 - 1e-4) <= estimate("optimal", corners) <= high * (1 + 1e-6)


def test_many_triangular_items_are_offered_from_the_dearest_down():
    corners = tuple(((F(v), F(1, v + 1)),) for v in (5, 1, 9, 12, 3, 7, 2, 11, 4, 8, 6, 10))
    expected = 0
    for ((value, chance),) in sorted(corners):
        expected = chance * value + (1 - chance) * expected
    assert estimate("sequential", corners) == pytest.approx(float(expected))


def test_arithmetic_and_connectives():
    """The auction earns 2 / 4 + 3 / 4 * 1 / 2 = 7 / 8."""
    assert estimate(parse_quantity("sqrt(max(1, n, 56 * myerson)) - log(e)"), PAIR) == 6
    assert estimate(parse_quantity("1 / (n - 2)"), PAIR) == -float("inf")
    for text, fails in [
        ("myerson < 1 and n < 1", True),
        ("myerson < 1 or n < 1", False),
        ("regular(1) implies not myerson < 1", True),
        ("n > 2 implies myerson > 1", False),
    ]:
        assert (estimate(violation_of(parse_claim(text)), PAIR) > 0) == fails


def test_the_hull_drops_points_on_or_below_a_chord():
    points = (F(4), F(1, 8)), (F(4), F(1, 4)), (F(1), F(1, 2)), (F(1, 2), F(1))
    assert hull(points) == ((4, F(1, 4)), (F(1, 2), 1))
    assert corners_of(instance_of(PAIR)) == PAIR
