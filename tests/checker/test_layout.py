"""What a check loads, and the lemmas that its verdict names."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check, table
from exact_bupp.optimum.proof import VERSIONS, version_of
from tests.checker.hogs import COIN, UNIFORM, bounds, bracket, sparse

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests/samples"
CORE = ["take 0", "split 0 1", "park 1", "order", "B", "take 1", "C"]
TYPES = {"names": ["a"], "types": [{"values": [v], "probability": "1/2"} for v in "12"]}
LISTING = """
import os, runpy, sys
os._exit = lambda code: print(*(m.__file__ for n, m in sys.modules.items() if "checker" in n))
runpy.run_module("checker", run_name="__main__")
"""


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """Runs a copy of the checker, and gives its two lines and the files that it loaded."""
    folder = tmp_path_factory.mktemp("copy").resolve() / "checker"
    shutil.copytree(Path(table.__file__).parent, folder)

    def run(certificate):
        command = [sys.executable, "-S", "-c", LISTING, "-"]
        options = {"input": json.dumps(certificate), "capture_output": True, "text": True}
        *lines, loaded = subprocess.run(command, cwd=folder.parent, **options).stdout.splitlines()
        names = re.findall(r"checker.([\w/\\]+\.py)", loaded)
        return lines, {"__main__.py", *(name.replace("\\", "/") for name in names)}

    return run


def sample(name):
    return json.loads((SAMPLES / f"certificate-{name}.json").read_text())


def labels(*numbers):
    return tuple(f"V{number}" for number in numbers)


def listed():
    page = (ROOT / "docs/certificates.md").read_text("utf-8")
    return set(re.findall(r"`([\w/]+\.py)`", "".join(re.findall(r"^\d+\. .*", page, re.M))))


@pytest.mark.parametrize("kind", ["optimal-pricing", "pricing-bounds"])
@pytest.mark.parametrize("instance", [[COIN], TYPES], ids=["items", "types"])
def test_a_core_proof_loads_the_listed_files_and_under_1200_lines(copy, kind, instance):
    certificate = bounds(instance, CORE, ["1"]) | {"version": 1, "kind": kind, "revenue": "1"}
    if kind == "optimal-pricing":
        del certificate["upper_bound"]
    (verdict, lemmas), loaded = copy(certificate)
    assert verdict.startswith("VALID.")
    assert lemmas == f"Lemmas used: V1, V2, {'V3, ' * (instance != TYPES)}V4, V5, V6."
    assert loaded == listed()
    folder = Path(table.__file__).parent
    assert sum((folder / name).read_bytes().count(b"\n") for name in loaded) < 1200


@pytest.mark.parametrize(
    ("name", "added"),
    [
        ("2-coarse", {"steps/coarse.py"}),
        ("2-regions", {"steps/by_buyer.py", "steps/lists.py"}),
        ("2-corridors", {"steps/corridors.py", "steps/lists.py", "intervals.py", "work.py"}),
        ("1-two-values", {"steps/two_values.py"}),
        ("1-optimal-lottery", {"lottery.py", "work.py"}),
    ],
)
def test_an_extension_loads_no_other(copy, name, added):
    assert copy(sample(name))[1] - listed() == added


def test_a_discrete_claim_loads_nothing_of_densities(copy):
    loaded = copy(sample("2-claim"))[1]
    assert "claims/claim.py" in loaded and not any("densities" in name for name in loaded)


def test_each_row_has_its_handler_and_its_lemmas_in_the_manual():
    pages = "".join(path.read_text("utf-8") for path in (ROOT / "docs/lemmas").glob("*.md"))
    proved = set(re.findall(r"^## Lemma (V\d+):", pages, re.M))
    for row in (row for rows in table.TABLES for row in rows.values()):
        assert set(row.lemmas.split()) <= proved
        assert not row.handler or callable(table.load(row.handler))


def test_the_solver_and_the_checker_agree_on_each_steps_version():
    rows = table.STEPS | table.ONE_WORD_PROOFS
    assert {word: row.version for word, row in rows.items()} == VERSIONS
    assert [version_of(steps) for steps in ([], [""], CORE, ["B", "hazard 0 1"])] == [1, 1, 1, 2]


@pytest.mark.parametrize(
    ("certificate", "expected"),
    [
        (bounds([COIN], ["take 0", "B"]), (1, 3, 4, 6)),
        (bounds([COIN], ["take 0", "order", "C"]), (1, 2, 3, 5, 6)),
        (bounds([COIN], ["take 0", "coarse 1 B"]), (1, 3, 4, 5, 6, 16)),
        (bounds([COIN], ["take 0", "hazard 0 1", "B", "B"]), (1, 3, 4, 6, 13, 17, 18)),
        (bounds([COIN], ["myerson"]), (3, 7)),
        (bounds([COIN], ["two-values"]), (1, 3, 9)),
        (bounds(sparse(2), ["take 0", "cells 1 1 |"]), (1, 14)),
        (sample("2-regions"), (1, 14, 15)),
        (sample("1-optimal-lottery"), (8,)),
        (bracket([UNIFORM], ["unit 1", "top"]), (1, 2, 20, 21, 22)),
        (bracket([UNIFORM], ["unit 1", "shrink", "top"]), (1, 2, 20, 21, 22, 23, 24, 25)),
        (bracket([UNIFORM], ["unit 1", "close"]), (1, 2, 20, 21, 22, 23, 24, 25, 26)),
        (bracket([UNIFORM], ["myerson 1/10"]), (7, 20, 21, 27)),
    ],
)
def test_the_lemmas_of_each_kind_and_step(certificate, expected):
    assert check(certificate).lemmas == labels(*expected)


@pytest.mark.parametrize(
    ("item", "text", "expected"),
    [
        (COIN, "welfare + single + n > 0", ()),
        (COIN, "regular(1) or mhr(1) or dominates(1, 1)", ()),
        (COIN, "virtual + reserve > 0", (3,)),
        (COIN, "myerson > 0", (7, 19)),
        (COIN, "prophet > 0", (3, 7, 19)),
        (COIN, "lottery > 0", (8,)),
        (COIN, "duality > 0", (10,)),
        (COIN, "sequential[1, 1] > 0", (11,)),
        (COIN, "n < pi", (13,)),
        (COIN, "vickrey > 0", (31,)),
        (COIN, "ex_ante > 0", (32,)),
        (UNIFORM, "welfare > 0", (20,)),
        (UNIFORM, "regular(1)", (20, 29)),
        (UNIFORM, "myerson > 0", (7, 13, 19, 20, 27)),
    ],
)
def test_the_lemmas_of_each_quantity(item, text, expected):
    instance = bupp.load({"items": [item | {"name": "tea"}]})
    assert check(bupp.certificate(bupp.claim(instance, text))).lemmas == labels(*expected)


def test_a_claim_names_the_lemmas_of_its_proofs():
    assert set(labels(1, 12)) <= set(check(sample("2-claim")).lemmas)
    assert set(labels(21, 22, 28)) <= set(check(sample("2-density-claim")).lemmas)


@pytest.mark.parametrize("options", [[], ["--workers", "2"], ["--time-limit", "60"]])
def test_verify_names_them_in_any_process(cli, file, options):
    ran = cli("verify", file(bounds([COIN], CORE)), "--format", "json", *options)
    assert json.loads(ran.out)["lemmas"] == list(labels(1, 2, 3, 4, 5, 6))


def test_a_rejected_proof_rests_on_nothing():
    verdict = check(bounds([COIN], CORE[:-1]))
    assert (verdict.valid, verdict.lemmas) == (False, ())
