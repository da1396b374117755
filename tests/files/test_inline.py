from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("{1: 2/3, 2: 1/3}^2", [{1: "2/3", 2: "1/3"}] * 2),
        ("{1, 5} x {3, 3.5}", [{1: "1/2", 5: "1/2"}, {3: "1/2", "7/2": "1/2"}]),
        (" {1,1,2}\u00d7{7} ** 2 ", [{1: "2/3", 2: "1/3"}, {7: 1}, {7: 1}]),
        ("{1: 1 - 1/10^2, 1e1: .01}", [{1: "99/100", 10: "1/100"}]),
    ],
)
def test_discrete_items(text, items):
    assert bupp.load(text) == bupp.Instance(items)


def test_uniform_items():
    assert bupp.welfare(bupp.load("U[0,1]^3")) == F(3, 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{1: 1/2, 2}", "item 1: give each value one probability"),
        ("{1} x {1: 1/2, 2: 1/3}", "item 2: the probabilities sum to 5/6"),
        ("{1} {2}", "column 5: expected x"),
        ("{1} x", "column 6: expected an item"),
        ("U(0,1)^2", "U[0, 1]"),
        ("{1, 2", "column 1: expected an item"),
        ("{}", "expected a number"),
        ("{-1}", "negative"),
        ("{1/0}", "divides by zero"),
        ("{1}^0", "copies"),
        ("{1}^99999999999", "copies"),
        ("{1,000, 2}", "a comma separates values"),
        ("{1} x Pareto(2)", "item 2: expected Pareto"),
    ],
)
def test_bad_instances(text, message):
    with pytest.raises(bupp.InputError) as error:
        bupp.load(text)
    assert message in str(error.value)


def test_a_file_of_that_name_wins(cli):
    assert cli("solve", "{1, 5}", "--json").json["revenue"] == "5/2"
    Path("{1, 5}").write_text("item,value\na,7\n")
    assert cli("solve", "{1, 5}", "--json").json["revenue"] == "7"


def test_one_longer_than_any_file_name(cli):
    text = "{" + ", ".join(map(str, range(1, 2001))) + "}"
    assert cli("solve", text, "--json", "--certificate", "c.json").json["revenue"] == "1001/2"
