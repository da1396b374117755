"""A program written against a release keeps working: nothing in its sample may go."""

import dataclasses
import json
from functools import reduce
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.cli.main import commands
from exact_bupp.testing import assert_agrees
from tests import interface

SAMPLES = sorted((Path(__file__).parent / "samples").glob("interface-*.json"))

# These defaults are now chosen inside the call, where an old call still gets the old value: 10 s
# and 20 s for the search for the optimum, and a tolerance of 1e-9 unless the check is exact.
DEFERRED_DEFAULTS = {
    "ignore_hypotheses=False, time_limit=10)": "ignore_hypotheses=False, time_limit='Ellipsis')",
    "tolerance='1e-9'": "tolerance=None",
    '"--time-limit X defaults to 10", ': "",
    '"--time-limit X defaults to 20", ': "",
    '"--tolerance X defaults to 1e-9", ': "",
}


@pytest.fixture(params=SAMPLES, ids=lambda path: path.stem)
def release(request):
    text = request.param.read_text()
    return json.loads(reduce(lambda t, pair: t.replace(*pair), DEFERRED_DEFAULTS.items(), text))


def test_names_parameters_methods_and_fields_stay(release):
    assert interface.losses(release["python"], interface.python_interface()) == []


def test_commands_and_options_stay(release):
    assert interface.losses(release["commands"], interface.command_interface()) == []


def test_json_keys_stay(release, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    printed = {line: interface.json_keys(line) for line in release["json"]}
    assert interface.losses(release["json"], printed) == []


def test_keywords_that_no_signature_shows_stay(file):
    table = file("thing,worth,mass\ntea,1,1\ntea,2,3\n", "table.csv")
    named = {"item_column": "thing", "value_column": "worth", "weight_column": "mass"}
    unset = dict.fromkeys(["columns", "sheet", "decimal", "dates", "encoding"])
    read = bupp.load(table, normalize=True, independent=False, joint=False, **named, **unset)
    assert bupp.revenue(read, [2]) == 1.5

    options = {"seed": 1, "cases": 0, "tolerance": 0, "ratio": None, "strict": True}
    case = bupp.testing.Case(read, [2])
    assert assert_agrees(lambda items, prices: 1.5, "revenue", replay=[case], **options)


def test_a_removal_from_the_package_is_noticed(monkeypatch):
    fewer = [field.name for field in dataclasses.fields(bupp.Outcome) if field.name != "payment"]
    solve = commands.get_command(None, "solve")
    before = interface.python_interface() | interface.command_interface()
    monkeypatch.setattr(bupp, "__all__", [name for name in bupp.__all__ if name != "welfare"])
    monkeypatch.setattr(bupp, "Outcome", dataclasses.make_dataclass("Outcome", fewer))
    monkeypatch.delattr(bupp.Distribution, "from_samples")
    monkeypatch.setattr(solve, "params", [p for p in solve.params if "--explain" not in p.opts])
    after = interface.python_interface() | interface.command_interface()
    assert {
        "exact_bupp.welfare is gone",
        "exact_bupp.Outcome.payment is gone",
        "exact_bupp.Distribution.from_samples is gone",
        "exact-bupp solve lost --explain",
    } <= set(interface.losses(before, after))


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("(a, b=1)", "(a, b=1, c=2, *, d=3)", False),
        ("(a, *, b=1)", "(a, b=1)", False),
        ("(a, /)", "(b)", False),
        ("(a)", "(a=1)", False),
        ("(a, b=1)", "(a)", True),
        ("(a, b=1)", "(a, c=1)", True),
        ("(a, b=1)", "(a, b=2)", True),
        ("(a, b=1)", "(a, b)", True),
        ("(a, b=1)", "(a, *, b=1)", True),
        ("(a, b)", "(b, a)", True),
        ("(a)", "(a, /)", True),
        ("(a)", "(a, *, b)", True),
        ("(a, *more)", "(a)", True),
        (interface.PRIVATE, "(a, b)", False),
        ("(a)", interface.PRIVATE, True),
        ("(self)", "", True),
        ("", "(self)", True),
        (["--x!"], ["--x", "--y"], False),
        (["--x"], ["--x", "--y!"], True),
        (["revenue", "virtual.prices"], ["revenue", "virtual"], True),
    ],
)
def test_what_counts_as_a_break(old, new, breaks):
    assert bool(interface.losses({"f": old}, {"f": new})) == breaks
