"""`optimal` in `limit`, against the plain search over every pricing."""

import random
from fractions import Fraction as F
from itertools import product

import pytest
from flint import fmpz_poly

import exact_bupp as bupp
from exact_bupp.claims.families import limit as limits
from exact_bupp.claims.families.eventually import Eventually
from tests import brute


def family(*items):
    return bupp.load_family({"parameters": ["n"], "items": list(items)})


def value(found, n):
    return bupp.exact(found.expression.subs(dict.fromkeys(found.expression.free_symbols, n)))


def check(made):
    found = bupp.limit(made, "optimal")
    for n in (found.valid_from, found.valid_from + 1, found.valid_from + 5):
        assert value(found, n) == brute.optimum(made.at(n=n))
    return found


@pytest.fixture(params=["extended downward", "by the argument alone"])
def either_start(request, monkeypatch):
    if request.param == "by the argument alone":
        monkeypatch.setattr(limits, "_MAX_MEMBERS_CHECKED", 0)


def test_five_quarters(cli):
    assert (
        cli("limit", "myerson-five-quarters", "myerson / optimal", "--json").json["limit"] == "5/4"
    )


@pytest.mark.parametrize("seed", range(16))
def test_seeded_families_with_ties_and_copies(seed, either_start):
    rng = random.Random(seed)
    numbers = ["0", "1", "2", "3", "5", "n", "n + 1", "n + 3", "2*n"]
    shape = rng.choice([(1, 1), (1, 1), (2,), (3,), (2, 1), (1, 0, 1), (1, 1, 1)])
    size, scale = 5 - sum(shape), rng.choice(["1", "2/3", "n", "(n + 1)"])
    items = [
        {
            "values": [f"({v}) / ({scale})" for v in rng.sample(numbers, size)],
            "weights": rng.choices(["1", "1", "2", "n", "1/n"], k=size),
            "copies": copies,
        }
        for copies in shape
    ]
    check(family(*items))


def test_a_price_outside_the_support(either_start):
    made = family(
        {"values": ["2/n", "10/n"], "weights": ["n", "n + 1"]},
        {"values": ["6/n", "7/n"], "weights": [1, 1]},
    )
    found = check(made)
    member = made.at(n=found.valid_from + 5)
    inside = product(*([None, *item.values] for item in member))
    assert value(found, found.valid_from + 5) > max(brute.revenue(member, p) for p in inside)


def test_a_late_change_of_winner_is_not_extrapolated_over():
    found = bupp.limit(family({"values": [1000, "n"], "weights": [1, 1]}), "optimal")
    assert (found.valid_from, value(found, 2001)) == (2000, F(2001, 2))


def test_a_winner_that_loses_for_a_while_late(either_start):
    # The price 1 earns 1. The price 2 earns more only while (n - 30)^2 < 4.
    dip = family({"values": [1, 2], "weights": ["(n - 30)^2 + 1", 5]})
    found = check(dip)
    assert found.expression == 1
    assert found.valid_from in (32, 33)


def test_roots_off_the_real_line_do_not_delay_the_start():
    order = Eventually("n")
    assert (order.polynomial_sign(-(fmpz_poly([-100, 1]) ** 2) - 1), order.start) == (-1, 1)
    assert (order.polynomial_sign(fmpz_poly([-100, 1]) ** 2), order.start) == (1, 101)


def test_too_many_pricings_are_refused():
    rng = random.Random(0)
    items = [{"values": rng.sample(range(999), 9), "weights": [1] * 9} for _ in range(9)]
    with pytest.raises(bupp.InputError, match="limit of 3,000,000 steps"):
        bupp.limit(family(*items), "optimal")
