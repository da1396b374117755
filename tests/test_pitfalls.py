"""Small inputs that break other software in this field."""

import random
import sys
from fractions import Fraction as F

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, InputError, Instance


def test_the_gap_is_part_of_the_virtual_value():
    assert bupp.iron(Distribution({1: 0.5, 10: 0.5})).virtual_values[0] == -8


def test_a_value_equal_to_the_price_buys():
    assert bupp.revenue(Instance([{2: 0.5, 3: 0.5}]), [2]) == 2


def test_a_tie_is_not_lost_to_rounding():
    assert bupp.revenue(Instance([{0.2: 1}, {0.3: 1}]), [0.1, 0.2]) == F(1, 5)


def test_ties_go_to_the_dearest_item_not_the_first():
    market = Instance([{0: "1/4", "1/2": "1/2", 1: "1/4"}] * 2)
    assert bupp.revenue(market, ["1/2", 1]) == bupp.revenue(market, [1, "1/2"]) == F(1, 2)


def test_binary_floats_mean_their_decimals(file):
    tenths = (F(1, 10), F(1, 5), F(7, 10))
    path = file('{"items": [{"values": [1, 2, 3], "probabilities": [0.1, 0.2, 0.7]}]}')
    assert bupp.load(path).items[0].probabilities == tenths
    for kind in (float, np.float64, np.float32):
        assert Distribution({1: kind(0.1), 2: kind(0.2), 3: kind(0.7)}).probabilities == tenths


def test_probabilities_that_miss_one(cli, file):
    path = file({"items": [{"name": "tea", "values": [1, 2, 3], "probabilities": [0.333] * 3}]})
    ran = cli("solve", path)
    assert ran.code == 2
    assert all(part in ran.err for part in ("tea", "999/1000", "--normalize"))
    assert cli("solve", path, "--normalize", "--json").json["revenue"] == "4/3"


@pytest.mark.parametrize("kernel", [True, False])
def test_masses_below_a_solvers_tolerance(kernel):
    market = Instance([{1: "1/2", 3: F(1, 2) - F(1, 10**7), 10**7: "1e-7"}])
    assert bupp.optimal_pricing(market, kernel=kernel).revenue == F(3, 2)


@pytest.mark.parametrize("wrap", [np.int64, lambda x: F(np.int64(x), np.int64(1))])
def test_numpy_integers_do_not_overflow(wrap):
    pairs = [(wrap(2**40), wrap(2**40)), (wrap(3 * 2**40 + 1), wrap(2**40))]
    market = Instance([Distribution(pairs, normalize=True)] * 2)
    # The dear item sells half of the time, and the cheap one otherwise, unless it is a bargain.
    assert bupp.revenue(market, [wrap(2**40), None]) == 2**40
    assert bupp.optimal_pricing(market).revenue == F(3, 4) * (3 * 2**40 + 1)


def test_numbers_past_4300_digits_are_printed_written_and_read_back(cli, file, tmp_path):
    limit = sys.get_int_max_str_digits()
    rng = random.Random(0)
    rows = [[rng.randrange(10**6, 10**7) for _ in "ab"] for _ in range(1000)]
    path = file({"items": [{"values": [0, 1], "weights": weights} for weights in rows]})
    unsold = F(1)
    for low, high in rows:
        unsold *= F(low, low + high)
    ran = cli("solve", path, "--json", "--certificate", "proof.json")
    assert len(ran.json["revenue"]) > 2 * 4300
    assert bupp.exact(ran.json["revenue"]) == 1 - unsold
    assert ran.json["revenue"] in cli("price", path).out + cli("solve", path).out
    assert ran.json["revenue"] in cli("verify", "proof.json", "--instance", path).out
    assert ran.json["revenue"].split("/")[0] in repr(bupp.sales(bupp.load(path), [1] * 1000))
    long = Instance([{unsold: unsold, 1: 1 - unsold}])
    bupp.save(long, tmp_path / "long.json")
    assert bupp.load(tmp_path / "long.json") == long
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    ("values", "masses", "place", "cause"),
    [
        ("[1, 1e3000000]", "[1, 1]", "values[1]", "exponent"),
        ('[1, "1e-3000000"]', "[1, 1]", "values[1]", "exponent"),
        ("[NaN, 1]", "[1, 1]", "values[0]", "'NaN' is not a number"),
        ("[1, Infinity]", "[1, 1]", "values[1]", "'Infinity' is not a number"),
        ("[1, true]", "[1, 1]", "values[1]", "true is not a number"),
        ('[1], "values": [2]', "[1]", "items[0]", "'values' appears twice"),
        ('["1/0"]', "[1]", "values[0]", "divides by zero"),
        ("[1, 2]", "[2, -1]", "weights[1]", "negative"),
    ],
)
def test_what_lenient_parsers_let_through(file, values, masses, place, cause):
    path = file(f'{{"items": [{{"values": {values}, "weights": {masses}}}]}}')
    with pytest.raises(InputError) as error:
        bupp.load(path)
    assert all(part in str(error.value) for part in (str(path), place, cause))


def test_prices_are_shown_exactly_and_decimals_marked(cli, file):
    out = cli("solve", file({"items": [{"values": ["4/3"], "weights": [1]}]})).out
    assert "4/3 ~ 1.333333" in out
    assert out.count("1.333333") == out.count("4/3 ~ 1.333333")


@pytest.mark.parametrize(
    ("items", "revenue"),
    [([{0: 1}], "0"), ([{0: 1}] * 3, "0"), ([{7: 1}], "7"), ([[(2, 0.5), (2, 0.5)]] * 2, "2")],
)
def test_degenerate_hulls(cli, items, revenue):
    bupp.save(Instance(items), "flat.json")
    assert cli("solve", "flat.json", "--json", "--certificate", "c").json["revenue"] == revenue
    assert cli("price", "flat.json", "--json").json["revenue"] == revenue
    for command in (["solve", "flat.json"], ["iron", "flat.json"], ["price", "flat.json"]):
        assert cli(*command).code == 0
    assert cli("verify", "c").code == 0
    assert bupp.optimal_pricing(Instance(items), kernel=True).revenue == F(revenue)
