"""`regret`, and the choice among many offers, against plain loops."""

import random
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest

import exact_bupp as bupp
from tests import brute

PAIR = "{1, 2} x {3}"


def utility(values, row):
    return sum(v * x for v, x in zip(values, row[len(values) : -1], strict=True)) - row[-1]


def random_table(rng):
    """Few outcomes, which tie, and copies of them that differ by less than a double can show."""
    n, scale = rng.randint(1, 3), rng.choice([1, 1, F(1, 3), F(1, 10**320), F(10**120)])
    size = {1: 40, 2: 6, 3: 3}[n]
    items = [
        bupp.Distribution(
            {v * scale: rng.randint(1, 4) for v in rng.sample(range(2 * size), size)},
            normalize=True,
        )
        for _ in range(n)
    ]
    outcomes = [
        [*(F(rng.randint(0, 3), 4 * n) for _ in items), F(rng.randint(0, 2 * size), 4)]
        for _ in range(rng.choice([1, 3, 30]))
    ]
    noise, rows = rng.choice([[0], [17], [16, 17, 40]]), []
    for values in product(*(item.values for item in items)):
        *shares, price = (
            x + F(rng.randint(0, 9) * any(noise), 10 ** rng.choice(noise))
            for x in rng.choice(outcomes)
        )
        rows.append([*values, *shares, price * scale])
    rng.shuffle(rows)
    return bupp.Instance(items), rows


@pytest.mark.parametrize("seed", range(40))
def test_against_a_plain_loop(seed):
    instance, rows = random_table(random.Random(seed))
    n, mass = len(instance), {tuple(v): f for v, f in brute.profiles(instance)}
    row_of = {tuple(row[:n]): row for row in rows}
    gains = {v: max(utility(v, r) for r in rows) - utility(v, row) for v, row in row_of.items()}
    menu = [bupp.Lottery(row[n:-1], row[-1]) for row in rows]
    found = bupp.regret(instance, rows)
    assert found.revenue == sum(mass[v] * row[-1] for v, row in row_of.items())
    assert found.regret == max(gains.values())
    assert found.expected_regret == sum(mass[v] * gain for v, gain in gains.items())
    assert found.least_utility == min(utility(v, row) for v, row in row_of.items())
    assert found.menu_revenue == brute.menu_revenue(instance, menu)
    assert found.menu_revenue == bupp.menu_sales(instance, menu).revenue
    if v := found.worst_profile:
        assert utility(v, row_of[found.worst_report]) - utility(v, row_of[v]) == found.regret
    assert (v is None) == (found.regret == 0)


def test_the_command_in_every_form(cli, file):
    table = file("v1,v2,x1,x2,payment\n2,3,1,0,5/2\n1,3,0,1,2\n", "table.csv")
    assert cli("regret", PAIR, "--table", table, "--json").json == {
        "names": ["item 1", "item 2"],
        "revenue": "9/4",
        "regret": "3/2",
        "expected_regret": "3/4",
        "worst_profile": ["2", "3"],
        "worst_report": ["1", "3"],
        "least_utility": "-1/2",
        "menu_revenue": "2",
    }
    for form in ("text", "markdown", "latex", "csv"):
        ran = cli("regret", PAIR, "--table", table, "--format", form)
        assert ran.code == 0 and "Not truthful" in ran.out


def test_headings_that_name_the_items_order_the_columns(file):
    shop = bupp.Instance({"tea": [1, 2], "jam": [2]})
    table = file("payment,jam,tea,x_tea,x_jam\n2,2,1,0,1\n2,2,2,1,0\n", "table.csv")
    found = bupp.regret(shop, table)
    assert (found.regret, found.least_utility, found.revenue) == (0, 0, 2)
    with pytest.raises(bupp.InputError, match="out of order"):
        bupp.regret(shop, file("jam,b,c,d,e\n2,1,0,1,2\n2,2,1,0,2\n", "table.csv"))


def test_joint_types_and_values_in_single_precision():
    market = bupp.JointInstance([(["1/3", 0], 1), (["2/3", 1], 3)])
    rows = np.array([[1 / 3, 0, 0, 0, 0], [2 / 3, 1, 0, 1, 1]], np.float32)
    with pytest.warns(bupp.InputWarning, match="row 0 and 1 more: a value was moved"):
        assert bupp.regret(market, rows).revenue == F(3, 4)
    with pytest.raises(bupp.InputError, match=r"row 0: the instance has no profile \(1/3, 1\)"):
        bupp.regret(market, [["1/3", 1, 0, 0, 0]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "no rows"),
        ([[1, 3, 0, 1]], "row 0: 4 numbers, but a row needs 5"),
        ([[1, 3, 0, 1, 2]], r"no row for the profile \(2, 3\)"),
        ([[1, 3, 0, 1, 2]] * 2, r"row 1: the profile \(1, 3\) is also in row 0"),
        ([[1.01, 3, 0, 1, 2]], "101/100 is no value of item 1; the nearest is 1"),
        ([[1, 3, 0, 1, 2], [2, 3, 1, 0.1, 2]], "row 1: the probabilities sum to 11/10"),
        ([[1, 3, 0, 1, 2], [2, 3, 1, 0, -1]], "row 1: the payment -1 is negative"),
    ],
)
def test_a_table_that_does_not_fit(rows, message):
    with pytest.raises(bupp.InputError, match=message):
        bupp.regret(bupp.load(PAIR), rows)
