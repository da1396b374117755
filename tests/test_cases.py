"""Every expected value in cases/. They come from the paper or from separate brute-force code."""

import json
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.claims.quantities import entries
from exact_bupp.files.catalogue import case_files

EXPECTED = {name: json.loads(path.read_text())["expected"] for name, path in case_files().items()}


def having(key):
    return [name for name, expected in EXPECTED.items() if key in expected]


@pytest.mark.parametrize("name", having("optimal"))
@pytest.mark.parametrize("how", [{}, {"kernel": True}, {"kernel": False}, {"method": "exhaustive"}])
def test_optimum(name, how):
    instance, expected = bupp.load(name), EXPECTED[name]
    best = bupp.optimal_pricing(instance, proof=True, **how)
    assert best.status == "optimal"
    assert best.revenue == best.upper_bound == F(expected["optimal"])
    assert bupp.revenue(instance, expected["optimal_prices"]) == best.revenue
    assert bupp.verify(bupp.certificate(best), instance).valid


@pytest.mark.parametrize("name", having("virtual_values"))
def test_virtual_values(name):
    for key in ("virtual_values", "ironed_virtual_values"):
        got = [list(map(str, getattr(bupp.iron(item), key))) for item in bupp.load(name)]
        assert got == EXPECTED[name][key]


@pytest.mark.parametrize(
    ("name", "key"), [(name, key) for key in entries() for name in having(key)]
)
def test_each_named_quantity(name, key):
    assert getattr(bupp.Quantities(bupp.load(name)), key) == F(EXPECTED[name][key])


@pytest.mark.parametrize("name", having("limits"))
def test_limits(name):
    for expression, expected in EXPECTED[name]["limits"].items():
        assert str(bupp.limit(bupp.load_family(name), expression).limit) == expected


@pytest.mark.parametrize("name", having("members"))
def test_members_of_families(name):
    for n, member in EXPECTED[name]["members"].items():
        assert bupp.load(name, settings={"n": n}) == bupp.load(member)


@pytest.mark.parametrize("name", having("continuous"))
def test_continuous_cases(name):
    compute = {
        "optimal": lambda instance: bupp.optimal_pricing(instance).revenue,
        "virtual": lambda instance: bupp.virtual_pricing(instance).revenue,
        "myerson": bupp.myerson_revenue,
    }
    for key, expected in EXPECTED[name]["continuous"].items():
        value = compute[key](bupp.load(name))
        assert str(getattr(value, "exact", value)) == expected


@pytest.mark.parametrize("name", having("certified"))
def test_records_come_with_their_certificates(name):
    path = case_files()[name].parent / "certificates" / f"{name}.json"
    assert f"{EXPECTED[name]['certified']} holds" in bupp.verify(path, bupp.load(name)).statement
