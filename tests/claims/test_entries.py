"""An entry is all that the solver needs to know of a name, and what it declares is true."""

import re
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker.claims import quantities as checker
from exact_bupp.claims.quantities import QUANTITIES, QuantityEntry, entries
from exact_bupp.mechanisms.rules import RULES, Guarantee, Rule
from exact_bupp.reports.claim import glossary
from tests import brute

MARKET = bupp.Instance([{1: "2/3", 2: "1/3"}] * 2)
SMALL = {"items": 2, "support": 2, "max_value": 2, "max_denominator": 3}


@pytest.fixture
def top_prices(monkeypatch):
    """A new rule: its entry in the solver, and its definition in the checker."""
    rule = Rule(
        "each item at its greatest value",
        propose=lambda m: [tuple(item.values[-1] for item in m)],
        guarantee=Guarantee(
            F(1), "there is one value", lambda m: len(m) == len(m.items[0].values) == 1
        ),
    )
    monkeypatch.setitem(RULES, "top-prices", rule)
    known = checker.Quantities.definitions

    def definitions(self):
        return known(self) | {"top_prices": lambda: self.market.revenue([*map(max, self.values)])}

    monkeypatch.setattr(checker.Quantities, "definitions", definitions)


def test_a_new_rule_prices_and_is_a_name(top_prices):
    pricing = bupp.price(MARKET, "top-prices")
    assert (pricing.prices, pricing.revenue, pricing.guarantee) == ((2, 2), F(10, 9), None)
    assert bupp.price(bupp.Instance([{3: 1}]), "top-prices").guarantee == 1
    result = bupp.claim(MARKET, "top_prices < optimal")
    assert (result.holds, result.left) == (True, F(10, 9))
    assert bupp.verify(bupp.certificate(result))
    mine = bupp.Statement("mine", "", lambda q: [bupp.Comparison(q.top_prices, "<=", q.myerson)])
    assert bupp.audit(MARKET, [mine])["mine"].slack == F(4, 3) - F(10, 9)
    assert re.search("top_prices +each item at its greatest value", glossary())


@pytest.mark.parametrize("engine", ["exhaustive", "stochastic"])
def test_a_new_rule_is_searched(top_prices, engine):
    bounds = {"items": 2, "support": 2, "max_value": 9, "max_denominator": 9}
    found = bupp.search(refute="optimal <= top_prices", engine=engine, evaluations=2000, **bounds)
    tops = [item.values[-1] for item in found.instance]
    assert found.left == brute.optimum(found.instance) > brute.revenue(found.instance, tops)
    assert found.right == brute.revenue(found.instance, tops)
    assert bupp.verify(bupp.certificate(found))


def test_a_symmetry_is_used_only_if_it_is_declared(monkeypatch):
    """Only (2, 0), and no reordered or rescaled instance, is a counterexample."""

    def is_two_zero(evaluation):
        return F([item.values for item in evaluation.instance] == [(2,), (0,)])

    monkeypatch.setitem(QUANTITIES, "odd", QuantityEntry("1 on one instance", compute=is_two_zero))
    found = bupp.search(refute="odd <= 0", engine="exhaustive", **SMALL)
    assert found.instance == bupp.Instance([{2: 1}, {0: 1}]) and found.symmetries == ()


@pytest.mark.parametrize("seed", range(15))
def test_the_declared_symmetries_hold(seed):
    instance = brute.steep(seed, 3) if seed % 2 else brute.instance(seed)
    tripled = ({3 * v: f for v, f in zip(d.values, d.probabilities, strict=True)} for d in instance)
    before, scaled = bupp.Quantities(instance), bupp.Quantities(bupp.Instance(tripled))
    reordered = bupp.Quantities(bupp.Instance(instance.items[::-1]))
    for name, entry in entries().items():

        def value(quantities, name=name, entry=entry):
            return getattr(quantities, name)(2) if entry.parameter else getattr(quantities, name)

        if entry.degree is not None:
            assert value(scaled) == 3**entry.degree * value(before), name
        if entry.order_free:
            assert value(reordered) == value(before), name


def test_the_manuals_tables_are_the_entries():
    def guarantee(rule):
        if rule.guarantee is None:
            return "none"
        ratio, hypothesis, _ = rule.guarantee
        return f"{float(ratio):g}" + (f" if {hypothesis}" if hypothesis else "")

    def table(page, heading):
        text = (Path(__file__).parents[2] / "docs" / page).read_text("utf-8")
        return re.findall(r"^\| `.*", text.split(f"## {heading}\n")[1].split("\n## ")[0], re.M)

    names = [f"| `{name}` | {entry.definition} |" for name, entry in QUANTITIES.items()]
    rules = [f"| `{name}` | {r.definition} | {guarantee(r)} |" for name, r in RULES.items()]
    assert table("claims.md", "The names") == names
    assert table("model.md", "Pricing rules") == rules


@pytest.mark.parametrize("command", ["claim", "search"])
def test_the_help_defines_each_name(cli, command):
    shown = " ".join(cli(command, "--help").out.split())
    assert all(f"{name} {entry.definition}" in shown for name, entry in entries().items())


def test_reading_the_entries_loads_nothing_heavy():
    code = "import sys, exact_bupp.reports.claim as c; c.glossary(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"numba", "sympy"} & set(loaded.stdout.split())
