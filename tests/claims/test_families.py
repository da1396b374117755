import random
from fractions import Fraction as F

import pytest
import sympy

import exact_bupp as bupp
from exact_bupp.claims.families.asymptotics import limit_of


def family(*items, parameters=("n",)):
    return bupp.load_family({"parameters": list(parameters), "items": list(items)})


def value(found, n):
    return bupp.exact(found.expression.subs(dict.fromkeys(found.expression.free_symbols, n)))


def test_lemma_21s_pricing_tends_to_2(cli):
    result = cli("limit", "lemma-21", "revenue", "--prices", "1,n,...,n", "--json").json
    assert (result["limit"], result["valid_from"]) == ("2", 2)
    assert sympy.sympify(result["expression"]).subs("n", 4) == sympy.Rational(97981, 65536)
    ran = cli("revenue", "lemma-21", "--set", "n=4", "--prices", "1,n,...", "--json")
    assert ran.json["revenue"] == "97981/65536"


def test_prices_by_group_and_a_second_parameter():
    item = {"values": [1, "c * n"], "probabilities": ["1 - 1/n^2", "1/n^2"]}
    split = family(item, item | {"copies": "n - 1"}, parameters="nc")
    assert bupp.limit(split, "revenue", [1, "c * n"], {"c": 3}).limit == 4
    assert bupp.limit(split, "revenue", [None, "c * n"], {"c": 3}).limit == 3


def test_a_late_change_of_regime_is_not_extrapolated_over():
    late = family({"values": [1000, "n"], "weights": [1, 1]})
    found = bupp.limit(late, "myerson")
    assert (found.valid_from, value(found, 2000), found.limit) == (2000, 1000, sympy.oo)


@pytest.mark.parametrize("seed", range(12))
def test_closed_forms_agree_with_members_from_the_stated_start(seed):
    rng = random.Random(seed)
    numbers = ["1", "3", "n", "n/2", "2 + 1/n", "n + 1", "5 - 4/n"]
    made = family(
        *(
            {
                "values": rng.sample(numbers, 3),
                "weights": rng.choices(["1", "2", "n", "n^2"], k=3),
                "copies": rng.choice(["1", "2", "n", "n - 1"]),
            }
            for _ in range(2)
        )
    )
    prices = rng.choices(numbers, k=2)
    for name in ("myerson", "single", "welfare", "revenue"):
        found = bupp.limit(made, name, [*prices, "..."])
        for n in range(found.valid_from, found.valid_from + 3):
            member = made.at(n=n)
            first, rest = (bupp.exact(sympy.sympify(p).subs("n", n)) for p in prices)
            expected = {
                "myerson": bupp.myerson_revenue(member),
                "single": bupp.price(member, "single").revenue,
                "welfare": bupp.welfare(member),
                "revenue": bupp.revenue(member, [first] + [rest] * (len(member) - 1)),
            }
            assert value(found, n) == expected[name]
        far = found.expression.evalf(30, subs=dict.fromkeys(found.expression.free_symbols, 10**15))
        assert far > 10**9 if found.limit == sympy.oo else abs(far - found.limit) < 1e-9


def test_a_close_race_between_common_prices_stays_a_maximum():
    close = family({"values": ["3/5", "1"], "weights": ["n - 1", 1], "copies": "n"})
    found = bupp.limit(close, "single")
    assert found.limit == 1 - sympy.exp(-1)
    assert value(found, 10) == 1 - F(9, 10) ** 10


ITEM = {"values": [1, "n"], "weights": [1, 1]}


@pytest.mark.parametrize(
    ("item", "expression", "message"),
    [
        (ITEM, "lottery", "no closed form is known for lottery"),
        (ITEM | {"copies": "n"}, "optimal", "number of items grows with n"),
        (ITEM | {"copies": 100_000}, "optimal", "limit of 3,000,000 steps"),
        (ITEM, "revenue", "needs prices"),
        (ITEM | {"values": [1, "2^n"]}, "single", "only rational functions"),
        (ITEM | {"copies": "1e999"}, "single", "limit of 100,000 items"),
        (ITEM | {"copies": "n/2"}, "single", "not whole"),
        (ITEM | {"values": [1, "9 - n"]}, "single", "negative for large n"),
        (ITEM | {"copies": "n", "index": "i"}, "single", "differ by their index"),
        ({"values": [1, 2], "probabilities": ["1/n", "1/n"]}, "single", "sum to 2/n"),
        (ITEM | {"values": [1, "n^99999"]}, "single", "degree"),
    ],
)
def test_it_says_why_it_cannot(item, expression, message):
    with pytest.raises(bupp.InputError, match=message):
        bupp.limit(family(item), expression)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "lemma-21"], "fix n with --set"),
        (["solve", "lemma-21", "--set", "m=2"], "no parameter 'm'"),
        (["solve", "lemma-21", "--set", "n"], "expected NAME=VALUE"),
        (["solve", "lemma-21", "--set", "n=5/2"], "items[0]: copies: the number must be a whole"),
        (["limit", "ironed-interval", "single"], "needs a family"),
    ],
)
def test_bad_settings(cli, arguments, message):
    assert message in cli(*arguments).err


N = sympy.Symbol("n", positive=True)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (N * (sympy.Pow(1 - 1 / N, 2 * N) - sympy.Pow(1 - 2 / N, N)), sympy.exp(-2)),
        (N**9 * ((1 - 1 / N**10) ** N - 1), -1),
        ((1 - 1 / (N + 1)) ** (N**2) * N**30, 0),
        (1 / (1 - (1 - 1 / N) ** N) - N, -sympy.oo),
        (N * (sympy.Max(1, N - N * (1 - 1 / N**2) ** N, evaluate=False) - 1), 0),
        (sympy.Rational(1, 2) ** N / (sympy.Rational(1, 3) ** N + sympy.Rational(1, 2) ** N), None),
    ],
)
def test_limits_worked_out_by_hand(form, expected):
    assert limit_of(form) == expected
