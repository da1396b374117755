from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from tests import brute


def test_curve_hull_and_inverses_of_an_ironed_interval():
    ironing = bupp.iron(bupp.load("ironed-interval").items[0])
    curve = [(0, 0), (F(1, 20), 1), (F(1, 10), F(1, 2)), (F(3, 10), F(6, 5)), (1, 1)]
    assert list(ironing.revenue_curve) == curve
    assert list(ironing.hull) == curve[:2] + curve[3:]
    assert not ironing.regular
    assert [ironing.inverse(nu) for nu in (-1, 0, "4/5", 1, 20, 21)] == [1, 4, 4, 20, 20, None]
    assert [ironing.inverse(nu, round_up=True) for nu in (0, "4/5", 20)] == [4, 20, None]


@pytest.mark.parametrize("seed", range(150))
def test_ironing_and_myerson_agree_with_their_definitions(seed):
    instance = brute.instance(seed, support=6, top=20)
    for d in instance:
        assert list(bupp.iron(d).ironed_virtual_values) == brute.ironed(d)
        assert bupp.iron(d).monopoly_price == max(d.values, key=lambda v: v * d.survival(v))
    myerson = bupp.myerson_revenue(instance)
    assert myerson == brute.myerson(instance)
    paper = bupp.virtual_pricing(instance)
    assert paper.revenue == brute.revenue(instance, paper.prices)
    assert paper.revenue <= myerson <= 3 * paper.revenue
