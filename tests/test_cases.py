"""Every expected value in cases/. They come from the paper or from separate brute-force code."""

import json
import re
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.claims.quantities import entries
from exact_bupp.files.catalogue import case_files
from tests import brute

EXPECTED = {name: json.loads(path.read_text())["expected"] for name, path in case_files().items()}
THEOREMS = Path(__file__).parents[1] / "cases/theorems"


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
    (path,) = (case_files()[name].parent / "certificates").glob(f"{name}.json*")
    assert f"{EXPECTED[name]['certified']} holds" in bupp.verify(path, bupp.load(name)).statement


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.startswith("regular-")])
def test_the_regular_records_are_regular_and_stand_in_their_rows(name):
    page = (Path(__file__).parents[1] / "docs/records.md").read_text("utf-8")
    ratio, bound = EXPECTED[name]["certified"].split(" >= ")
    instance = bupp.load(name)
    assert f"| {ratio} | {bound} | `{name}` | {len(instance)}" in page
    assert all(item.regular for item in instance)


def test_the_page_states_each_record_and_they_rise_with_the_size():
    page = (Path(__file__).parents[1] / "docs/records.md").read_text("utf-8")
    table = {}
    for items, row in re.findall(r"^\| (\d+) \|((?: 1\.\d+ \|){3})$", page, re.M):
        table |= {
            (int(items), k): x for k, x in zip((3, 5, 7), re.findall(r"[\d.]+", row), strict=True)
        }
    for items, values, ratio in re.findall(
        r"^\| `myerson-record-(\d+)x(\d+)` \| ([\d.]+) ", page, re.M
    ):
        table[int(items), int(values)] = ratio
    names = {size: "myerson-record-{}x{}".format(*size) for size in table}
    assert set(names.values()) == {name for name in EXPECTED if name.startswith("myerson-record")}
    for (items, values), ratio in table.items():
        instance = bupp.load(name := names[items, values])
        assert [*EXPECTED[name].values()] == [f"myerson / optimal >= {ratio}"]
        assert len(instance) <= items and max(len(item.values) for item in instance) <= values
        assert all(F(x) <= F(ratio) for (n, k), x in table.items() if n <= items and k <= values)
    for name in having("certified"):
        assert EXPECTED[name]["certified"].split()[-1] in page


@pytest.mark.parametrize("path", sorted(THEOREMS.iterdir()), ids=lambda path: path.name)
def test_the_shipped_theorems_say_what_their_names_and_the_page_do(path):
    left, right, items, values = re.match(r"(\w+)-(\w+)-(\d)x(\d)", path.name).groups()
    page = (THEOREMS.parents[1] / "docs/records.md").read_text("utf-8")
    (bound,) = re.findall(rf"\| (\S+) \| `{path.name}`", page) or ["3"]
    statement = bupp.verify(path).statement
    assert f"of {items} independent items with at most {values} values" in statement
    forms = f"{left} <= {bound} * {right} holds", f"{left} / {right} <= {bound} holds"
    assert any(form in statement for form in forms)


def test_the_largest_record_stands_against_a_short_search():
    """Its proof is too long for a test, and a wrong case would most likely fail here."""
    instance = bupp.load("myerson-record-9x16")
    best = bupp.optimal_pricing(instance, gap="1/10", workers=1)
    ratio = F(EXPECTED["myerson-record-9x16"]["claimed"].split()[-1])
    assert best.revenue <= bupp.myerson_revenue(instance) / ratio <= best.upper_bound


@pytest.mark.parametrize("n", [3, 10, 1000])
def test_the_optimum_of_the_family_is_2(n):
    instance = bupp.load("myerson-five-quarters", settings={"n": n})
    assert bupp.optimal_pricing(instance, method="exhaustive").revenue == 2
    assert brute.myerson(instance) == F(5, 2) - F(1, n)


@pytest.mark.parametrize(
    "size",
    "2x2 2x3 2x4 2x5 2x6 2x8 3x2 3x3 3x4 3x5 3x6 4x2 4x3 4x4 4x5 5x3 5x4 6x3 8x2".split(),  # noqa: SIM905
)
def test_beaten_records_still_load(size):
    name = f"myerson-gap-{size}"
    stated = json.loads(case_files(earlier=True)[name].read_text())["expected"]["claimed"]
    quantities = bupp.Quantities(bupp.load(name))
    assert 0 <= quantities.myerson / quantities.optimal - F(stated.split()[-1]) < F(1, 10**6)
    assert name not in bupp.cases()
