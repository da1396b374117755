"""The search by buyer on loose nodes: those of surveys that are far from closing."""

import random
from fractions import Fraction

import pytest

import exact_bupp as bupp
from exact_bupp.model.joint import JointInstance
from exact_bupp.optimum import run
from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.by_buyer.method import BuyerSearch


def survey(buyers, items, seed, unit=1):
    rng = random.Random(seed)
    wealths = [rng.randint(2, 9) for _ in range(buyers)]
    return JointInstance(
        [([unit * w * rng.randint(4, 9) for _ in range(items)], 1) for w in wealths]
    )


def solved(monkeypatch, method, instance, **options):
    monkeypatch.setattr(run, "entries", lambda *_, **__: {method: 0})
    return bupp.optimal_pricing(instance, proof=True, workers=1, **options)


@pytest.mark.parametrize(("buyers", "unit"), [(20, 1), (30, 1), (8, 10**20 + 1)])
def test_the_optimum_is_that_of_the_box_search(monkeypatch, buyers, unit):
    instance = survey(buyers, 6, buyers, unit)
    found = solved(monkeypatch, BuyerSearch(), instance)
    assert found.status == "optimal" and bupp.verify(bupp.certificate(found))
    assert found.revenue == solved(monkeypatch, BoxSearch(True), instance).revenue


def test_a_wide_gap_falls_in_few_nodes(monkeypatch):
    found = solved(monkeypatch, BuyerSearch(), survey(40, 10, 0), gap=Fraction(1, 20))
    assert found.nodes < 200 and bupp.verify(bupp.certificate(found))
