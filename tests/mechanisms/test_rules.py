from fractions import Fraction as F
from math import prod

import pytest

import exact_bupp as bupp
from exact_bupp.mechanisms.rules import RULES
from tests import brute

SEEDED = [*(brute.instance(seed, items=4) for seed in range(90)), *map(brute.steep, range(30))]


@pytest.mark.parametrize("instance", SEEDED)
def test_each_rule_against_its_definition(instance):
    expected = brute.rules(instance)
    myerson = brute.myerson(instance)
    assert set(expected) == set(RULES)
    for rule, revenue in expected.items():
        pricing = bupp.price(instance, rule)
        assert pricing.revenue == revenue == brute.revenue(instance, pricing.prices), rule
        assert pricing.no_sale == brute.chi(instance, pricing.prices)
        assert pricing.guarantee is None or myerson <= pricing.guarantee * revenue
    assert bupp.welfare(instance) == sum(f * max(vs) for vs, f in brute.profiles(instance))


def test_a_guarantee_only_where_its_hypotheses_hold():
    def guarantees(instance):
        return [bupp.price(instance, rule).guarantee for rule in RULES]

    rare = {0: "9/10", 1: "1/10"}
    assert guarantees(bupp.Instance([rare] * 2)) == [3, 2, 2, F(217, 100), 2, None, None]
    assert guarantees(bupp.load("lemma-22-n4")) == [3, 2, 2, None, None, None, None]


@pytest.mark.parametrize("seed", range(40))
def test_q_against_its_definition(seed):
    instance = brute.instance(seed, items=4)
    prices = brute.prices(seed, instance)
    nu = min((p for p in prices if p is not None), default=0)
    expected = 0
    for values, f in brute.profiles(instance):
        able = [p for p, v in zip(prices, values, strict=True) if p is not None and v >= p]
        expected += f * (nu if len(able) > 1 else sum(able))
    assert bupp.revenue_lower_bound(instance, prices, nu) == expected


def test_the_regular_analogue_by_hand():
    # The hull of ironed-interval has the corners (1/20, 1), (3/10, 6/5) and (1, 1).
    analogue = bupp.RegularAnalogue(bupp.load("ironed-interval").items[0])
    assert analogue.breakpoints == (1, 4, 20)
    assert analogue.price(F(1, 10)) == F(52, 5)
    assert [analogue.survival(p) for p in (0, 1, 4, F(52, 5), 20, 21)] == [
        *(1, 1, F(3, 10), F(1, 10), F(1, 20), 0)
    ]
    assert [analogue.virtual_value(v) for v in (2, 4, 19, 20)] == [F(-2, 7), F(4, 5), F(4, 5), 20]


def test_discounting():
    market = bupp.Instance([{1: 1}] * 2)
    assert bupp.discount(market, [100, None], 0.1) == (91, None)
    with pytest.raises(bupp.InputError, match="between 0 and 1"):
        bupp.discount(market, [1, 1], 1)


def test_lemma_22s_gap_grows_up_to_a_thousand_items():
    gaps = []
    for n in (10, 100, 1000):
        instance = bupp.load("lemma-22", settings={"n": n})
        earned = bupp.revenue(instance, [F(n, i) for i in range(1, n + 1)])
        stay = 1 - F(1, n)
        assert earned == sum(stay ** (i - 1) / i for i in range(1, n)) + prod([stay] * (n - 1))
        gaps.append(earned / bupp.price(instance, "single").revenue)
    assert gaps[0] + 2 < gaps[1] and gaps[1] + 2 < gaps[2]
