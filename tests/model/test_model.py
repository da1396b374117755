from decimal import Decimal
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, InputError, Instance
from exact_bupp.arithmetic.numbers import order_keys
from tests import brute


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (" 4 / 6 ", F(2, 3)),
        (".5", F(1, 2)),
        ("2.", 2),
        (1e-30, F(1, 10**30)),
        (Decimal("1E+2"), 100),
    ],
)
def test_a_number_means_what_is_written(written, meant):
    assert bupp.exact(written) == meant


@pytest.mark.parametrize(
    "bad", ["", "1,000", "1_000", "0x10", "\u0663", "1/2/3", "1/-2", float("nan"), None, 1j, [1]]
)
def test_what_is_not_a_number(bad):
    with pytest.raises(InputError):
        bupp.exact(bad)


def test_order_keys_separate_neighbouring_fractions_and_join_equal_ones():
    n = 10**40
    below, above, same = order_keys([(n - 1, n), (n, n + 1), (2 * n - 2, 2 * n)])
    assert below == same < above


def test_values_are_sorted_and_merged_and_zero_masses_dropped():
    d = Distribution([(3, "1/4"), (1, "1/2"), ("6/2", "1/4"), (9, 0)])
    assert (d.values, d.probabilities) == ((1, 3), (F(1, 2), F(1, 2)))
    assert d == Distribution.from_samples([3, 1, 1.0, "3"])
    assert [d.survival(p) for p in (1, 2, 3, 4)] == [1, F(1, 2), F(1, 2), 0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Distribution({}), "no value"),
        (lambda: Distribution([0.25, 0.75]), "from_samples"),
        (lambda: Distribution([(1, 2, 3)]), "pairs"),
        (lambda: Instance([]), "from 1 to"),
        (lambda: Instance({1: 1}), "list of distributions"),
        (lambda: Instance([{1: 1}, {-1: 1}]), "item 2: entry 1: the value -1 is negative"),
        (lambda: Instance([{1: 1}], names=["a", "b"]), "one for each item"),
        (lambda: bupp.revenue([{1: 1}], [1]), "expected an Instance"),
        (lambda: bupp.revenue(Instance([{1: 1}]), [1, 2]), "1, not 2"),
        (lambda: bupp.revenue(Instance([{1: 1}]), {0: 1}), "list of prices"),
        (lambda: bupp.revenue(Instance([{1: 1}]), [-1]), "price 1: the price -1 is negative"),
    ],
)
def test_misuse_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize("seed", range(200))
def test_sales_agree_with_a_loop_over_profiles(seed):
    instance = brute.instance(seed, items=4)
    prices = brute.prices(seed, instance)
    chances = dict.fromkeys([None, *range(len(instance))], 0)
    for values, probability in brute.profiles(instance):
        assert bupp.choice(instance, prices, values) == brute.pick(prices, values)
        chances[brute.pick(prices, values)] += probability
    sold = bupp.sales(instance, prices)
    assert [sold.no_sale, *sold.sale_probabilities] == list(chances.values())
    assert sold.revenue == bupp.revenue(instance, prices) == brute.revenue(instance, prices)
