"""Lottery, joint and bounds certificates, altered field by field."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from tests import brute
from tests.checker.tampering import alterations


def sample(name):
    return json.loads(
        (Path(__file__).parents[1] / f"samples/certificate-1-{name}.json").read_text()
    )


def is_true(certificate):
    instance, revenue = bupp.load(certificate), F(certificate["revenue"])
    if certificate["kind"] == "optimal-lottery":
        earned = brute.menu_revenue(instance, bupp.load_menu(certificate))
        return earned == revenue == bupp.optimal_menu(instance).revenue
    earned = brute.revenue(instance, [p and F(p) for p in certificate["prices"]])
    optimum = bupp.optimal_pricing(instance, method="exhaustive").revenue
    return earned == revenue and optimum <= F(certificate.get("upper_bound", revenue))


@pytest.mark.parametrize(
    "name", ["optimal-lottery", "joint-lottery", "joint-pricing", "pricing-bounds"]
)
def test_each_field_altered(name):
    valid, accepted, tried = sample(name), 0, 0
    assert bupp.verify(valid) and is_true(valid)
    for path, altered in alterations(valid):
        tried += 1
        if bupp.verify(altered):
            accepted += 1
            assert is_true(altered), path
            assert path[0] not in ("format", "version", "kind", "revenue")
    assert accepted < tried / 5


def test_no_flows_prove_a_worse_menu():
    valid = sample("optimal-lottery")
    best = bupp.optimal_pricing(bupp.load(valid))
    menu = [
        {"allocation": x, "price": str(p)}
        for x, p in zip((["1", "0"], ["0", "1"]), best.prices, strict=True)
    ]
    false = valid | {"menu": menu, "revenue": str(best.revenue)}
    assert "bound exceeds" in bupp.verify(false).reason
    assert not any(
        bupp.verify(c) for _, c in alterations(false, skip=lambda path: path[0] != "proof")
    )
    flood = [[source, target, str(F(amount) * 2)] for source, target, amount in valid["proof"]]
    assert "more flows out" in bupp.verify(false | {"proof": flood}).reason


def test_a_bound_below_the_optimum_and_myersons_bound_where_it_does_not_hold():
    bounds = sample("pricing-bounds")
    optimum = bupp.optimal_pricing(bupp.load(bounds)).revenue
    for proof in (bounds["proof"], ["myerson"]):
        assert not bupp.verify(bounds | {"upper_bound": str(optimum - F(1, 10**9)), "proof": proof})
    assert (
        "only independent" in bupp.verify(sample("joint-pricing") | {"proof": ["myerson"]}).reason
    )
