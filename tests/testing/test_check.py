import json
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import given, settings

import exact_bupp as bupp
from exact_bupp.testing import (
    QUANTITIES,
    Case,
    assert_agrees,
    check,
    corpus,
    load_cases,
    strategies,
)
from exact_bupp.testing.cases.corpus import generated
from exact_bupp.testing.cases.extremes import extremes
from tests.testing.floats import Floats

ORDINARY = [*corpus(), *generated(0, 200, 4)]


@pytest.mark.parametrize("quantity", [name for name in QUANTITIES if name != "optimal_menu"])
def test_careful_code_passes_over_20_seeds(quantity):
    more = [case for seed in range(20) for case in generated(seed, 20, 3)]
    extreme = extremes(quantity, 1, F(1, 10**9))
    assert_agrees(Floats()(quantity), quantity, replay=[*corpus(), *more, *extreme])


def test_a_loop_over_profiles_passes_with_what_it_can_do():
    report = assert_agrees(Floats()("revenue"), "revenue")
    assert report.cases > len(corpus()) + 600 and report.covered["items"] > 64
    assert any("items of two values" in what for what in report.not_covered)


FAULTS = [
    ("revenue", "strict", "> for >= at a price"),
    ("revenue", "first", "ties go to the first item"),
    ("revenue", "cheapest", "ties go to the cheapest item"),
    ("revenue", "float32", None),
    ("menu_revenue", "strict", "> for >= at a price"),
    ("menu_revenue", "first", "ties go to the first entry"),
    ("revenue", "drop tiny", None),
    ("virtual_values", "no gap", "no gap factor"),
    ("virtual_values", "float32", None),
    ("ironed_virtual_values", "no gap", "no gap factor"),
    ("ironed_virtual_values", "no ironing", "no ironing"),
    ("ironed_virtual_values", "no origin", None),
    ("ironed_virtual_values", "one pass", None),
    ("ironed_virtual_values", "unweighted", None),
    ("myerson_revenue", "no ironing", "no ironing"),
    ("myerson_revenue", "no origin", None),
    ("myerson_revenue", "no reserve", None),
    ("myerson_revenue", "drop tiny", None),
    ("myerson_revenue", "float32", None),
    ("monopoly_prices", "strict", "> for >= at a price"),
    ("monopoly_prices", "no ironing", "no ironing"),
    ("virtual_pricing", "as printed", "section 5.1 as printed"),
    ("optimal_pricing", "support", "prices limited to the support"),
    ("optimal_pricing", "drop tiny", None),
]


@pytest.mark.parametrize(("quantity", "fault", "convention"), FAULTS)
def test_a_fault_is_caught_named_and_shrunk(quantity, fault, convention):
    implementation = Floats(fault)(quantity)
    report = check(implementation, quantity)
    assert not report and report.failures
    for failure in report.failures:
        assert failure.kind == ("convention" if convention else "wrong-value")
        assert failure.convention == convention
        assert len(failure.case.instance) <= 3
        assert max(len(item.values) for item in failure.case.instance) <= 4
    for function, fails in ((implementation, True), (Floats()(quantity), False)):
        namespace = {"implementation": function}
        exec(report.failures[0].test, namespace)  # noqa: S102
        pasted = next(f for name, f in namespace.items() if name.startswith("test_"))
        if fails:
            with pytest.raises(AssertionError):
                pasted()
        else:
            pasted()


def test_rounding_is_told_from_a_bug_and_priced():
    naive = Floats("no slack")("revenue")
    lenient, strict = (check(naive, "revenue", replay=corpus(), strict=s) for s in (False, True))
    assert lenient.passed and lenient.rounding and "not a failure unless strict" in str(lenient)
    assert {failure.kind for failure in strict.failures} == {"rounding"}
    tenths = Case([{0.2: 1}, {0.3: 1}], [0.1, 0.2])
    assert check(naive, "revenue", replay=[tenths]).rounding[0].cost == F(1, 10)


def test_a_price_one_ulp_over_a_tie_is_rounding():
    case = Case([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}])
    (found,) = check(lambda _: [4.500000000000001, 3], "optimal_pricing", replay=[case]).rounding
    assert found.cost == (F(3, 2) - F(1, 10**15)) / 4
    assert not check(lambda _: [4.5001, 3], "optimal_pricing", replay=[case])


def test_one_half_lost_to_rounding():
    # The chain (1, 1), (1, 3), (2, 3), (none, 3) has chi 0, 0, 1/2, 3/4 and earns 1, 4/3, 5/4, 3/4.
    case = Case([{1: "2/3", 2: "1/3"}, {1: "3/4", 3: "1/4"}])
    (found,) = check(lambda _: [2, 3], "virtual_pricing", replay=[case]).rounding
    assert found.cost == F(4, 3) - F(5, 4)


def test_another_member_of_an_exact_tie_passes():
    ladder = Case([{1: 0.5, 2: 0.5}])
    assert check(lambda _: [2], "monopoly_prices", replay=[ladder]).ties == 1
    report = check(Floats("reversed ties")("virtual_pricing"), "virtual_pricing", replay=ORDINARY)
    assert report.passed and report.ties


def test_ratio_and_tolerance():
    paper = Floats()("virtual_pricing")
    assert check(paper, "optimal_pricing", ratio=3, replay=ORDINARY[:65])
    assert not check(paper, "optimal_pricing", ratio=1.01, cases=0)
    assert check(Floats("float32")("myerson_revenue"), "myerson_revenue", tolerance=1e-3)
    with pytest.raises(bupp.InputError, match="only for prices"):
        check(paper, "revenue", ratio=2)


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        (lambda items: 1 / (len(items) - 2) ** 2 and Floats().myerson_revenue(items), "crash"),
        (lambda items: "3", "crash"),
        (lambda items: float("nan"), "wrong-value"),
        (lambda items: 10**400, "wrong-value"),
    ],
)
def test_crashes_and_nonsense_from_a_function(function, kind):
    (failure,) = check(function, "myerson_revenue", cases=0).failures
    assert failure.kind == kind and {item.values for item in failure.case.instance} == {(0,)}


@settings(max_examples=40, derandomize=True, database=None, deadline=None)
@given(strategies.cases(), strategies.instances(identical=True, min_items=2))
def test_the_strategies(case, identical):
    assert len(identical) >= 2 and len(set(identical)) == 1
    assert_agrees(Floats()("revenue"), "revenue", replay=[case])


def test_the_corpus_is_exported_with_exact_answers_and_doubles(cli):
    assert cli("corpus", "--output", "corpus.json").code == 0
    assert load_cases("corpus.json") == corpus()
    entries = {
        entry["name"]: entry for entry in json.loads(Path("corpus.json").read_text())["cases"]
    }
    entry = entries["identical items, unequal prices"]
    assert (entry["exact"]["revenue"], entry["nearest"]["myerson_revenue"]) == ("11/9", 4 / 3)
    assert entry["input"]["items"][0] == {"values": [1.0, 2.0], "probabilities": [2 / 3, 1 / 3]}


def test_stored_failures_open():
    (case,) = load_cases(Path(__file__).parents[1] / "samples/cases-1.json")
    assert case == Case([{0.2: 1}, {0.3: 1}], [0.1, 0.2])


def test_the_plugin_is_free_until_used(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import sys\n"
        "def test_free(): assert 'exact_bupp.model' not in sys.modules\n"
        "def test_mine(bupp_check): bupp_check(lambda items: 0.0, 'myerson_revenue')\n"
    )
    command = [sys.executable, "-m", "pytest", "-q", "--bupp-cases=3", "--bupp-seed=7"]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert "1 failed, 1 passed" in out and f"of {len(corpus()) + 3} cases (seed 7" in out
