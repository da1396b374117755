"""No false statement is accepted, and no input gives a traceback."""

import ast
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction as F
from itertools import combinations, product
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp import checker
from tests import brute
from tests.checker.tampering import alterations

FOLDER = Path(checker.__file__).parent
SAMPLES = Path(__file__).parents[1] / "samples"


def certify(instance):
    return bupp.certificate(bupp.optimal_pricing(instance))


def is_true(certificate):
    instance = bupp.load(certificate)
    prices = [None if p is None else F(p) for p in certificate["prices"]]
    optimum = bupp.optimal_pricing(instance, method="exhaustive").revenue
    return brute.revenue(instance, prices) == F(certificate["revenue"]) == optimum


@pytest.fixture(scope="module")
def valid():
    certificate = json.loads((SAMPLES / "certificate-1-optimal-pricing.json").read_text())
    assert {"take", "park", "order", "split", "B", "C"} <= {
        s.split()[0] for s in certificate["proof"]
    }
    return certificate


def test_each_field_altered(valid):
    for path, altered in alterations(valid):
        verdict = bupp.verify(altered)
        if verdict.valid:
            assert is_true(altered)
            assert path[-1] == "name" or path[0] == "proof" or "values" in path, path
        else:
            assert verdict.reason


def test_a_proof_cut_short_or_run_on_is_rejected(valid):
    proof = valid["proof"]
    for length in range(len(proof)):
        assert not bupp.verify(valid | {"proof": proof[:length]})
    assert "has no box" in bupp.verify(valid | {"proof": [*proof, "B"]}).reason


def rearranged(proof):
    yield proof
    for k in range(len(proof)):
        yield proof[:k] + proof[k + 1 :]
        yield proof[: k + 1] + proof[k:]
    for j, k in combinations(range(len(proof)), 2):
        swapped = list(proof)
        swapped[j], swapped[k] = proof[k], proof[j]
        yield swapped


def test_no_rearrangement_of_a_true_proof_proves_a_worse_pricing(valid):
    instance = bupp.load(valid)
    worse = [F(valid["prices"][0]) - F(1, 10**20), *valid["prices"][1:]]
    false = valid | {"prices": list(map(str, worse)), "revenue": str(bupp.revenue(instance, worse))}
    assert not is_true(false)
    for proof in rearranged(valid["proof"]):
        assert bupp.verify(false | {"proof": proof}).reason.startswith(("proof[", "the proof ends"))


@pytest.mark.parametrize("seed", range(60))
def test_no_proof_makes_the_runner_up_optimal(seed):
    instance, rng = brute.instance(seed, top=6), random.Random(seed)
    true = certify(instance)
    earned = {bupp.revenue(instance, p): p for p in product(*([*d.values, 99] for d in instance))}
    worse = [revenue for revenue in earned if revenue < F(true["revenue"])]
    if not worse:
        assert true["revenue"] == "0"
        return
    false = true | {"prices": list(map(str, earned[max(worse)])), "revenue": str(max(worse))}

    def step():
        i, a, b = rng.randrange(3), rng.randrange(7), rng.randrange(7)
        return rng.choice(
            [
                "B",
                "C",
                "order",
                f"split {i} {a}",
                f"B {i} {a} {b}",
                f"C {i} {a} {b}",
                f"park {i}",
                f"take {i}",
            ]
        )

    invented = (["take 0", *(step() for _ in range(rng.randint(1, 5)))] for _ in range(100))
    for proof in [*rearranged(true["proof"]), *invented]:
        assert not bupp.verify(false | {"proof": proof})


@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        (["C"], "bound exceeds"),
        (["B"], "bound exceeds"),
        (["B 1"], "not a step"),
        (["myerson"], "not a step"),
        (["take 0"], "no such bundle"),
        (["park 0"], "so many boxes"),
        (["park 2"], "so many boxes"),
        (["park 1"], "still open"),
        (["split 0 -1"], "natural number"),
        (["split 2 5"], "not inside"),
        (["split 0 10"], "not inside"),
        (["split 0 1"], "not inside"),
        (["B 0 9 8"], "not in its box"),
        (["B 0 9 11"], "not in its box"),
        (["B 1 7 7"], "does not rule out"),
        (["B 0 2 2"], "does not rule out"),
        (["order"], "still open"),
    ],
)
def test_each_guard_rejects(proof, reason):
    certificate = certify(bupp.load("price-outside-the-support"))
    assert reason in bupp.verify(certificate | {"proof": ["take 0", *proof]}).reason


def test_equal_values_alone_do_not_make_items_identical():
    instance = bupp.Instance([{1: 0.5, 2: 0.5}, {1: 0.9, 2: 0.1}])
    # The optimum (2, 1) descends, so this proof holds only if the items may be swapped.
    proof = ["take 0", "split 0 1", "split 1 1", "B", "order", "B"]
    false = certify(instance) | {"prices": ["2", "2"], "revenue": "11/10", "proof": proof}
    assert bupp.verify(false).reason.startswith("proof[5]")


def test_a_repeated_key_is_rejected(valid, file):
    text = json.dumps(valid).replace('"revenue"', '"revenue": "99", "revenue"')
    assert "repeats a key" in bupp.verify(file(text)).reason


@pytest.mark.parametrize("text", ["", "{", "[" * 10**5, b"\xff\x00\xff"])
def test_what_is_not_json_is_bad_input(file, text):
    with pytest.raises(bupp.InputError, match="not JSON"):
        bupp.verify(file(text))


def test_the_instance_must_be_the_one_asked_about():
    a, b = brute.hard(2, 4).items
    instance = bupp.Instance([a, b, a])
    valid = certify(instance)
    assert bupp.verify(valid, bupp.Instance(instance.items, names=["x", "y", "z"]))
    for other in ([a, b], [b, a, a]):
        assert "another instance" in bupp.verify(valid, bupp.Instance(other)).reason
    named = certify(bupp.Instance([a, b], ["tea", "jam"]))
    assert "in place of" in bupp.verify(named, bupp.Instance([a, b], ["jam", "tea"])).reason


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("certificate-*")), ids=lambda p: p.name)
def test_stored_certificates_pass_a_copied_checker(sample, tmp_path):
    shutil.copytree(FOLDER, tmp_path / "checker")
    command = [sys.executable, "-O", "-S", "-m", "checker", sample]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.returncode, ran.stdout[:6]) == (0, "VALID.")


def test_the_copied_checker_exits_nonzero_otherwise(valid, tmp_path, file):
    shutil.copytree(FOLDER, tmp_path / "checker")
    for content, code in ((valid | {"revenue": "1"}, 1), ("{", 2)):
        command = [sys.executable, "-S", "-m", "checker", file(content)]
        ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert (ran.returncode, "Traceback" in ran.stderr) == (code, False)


def test_the_checker_has_no_float_no_assert_and_only_the_standard_library():
    trees = {path: ast.parse(path.read_text()) for path in FOLDER.rglob("*.py")}
    for path, node in ((path, node) for path, tree in trees.items() for node in ast.walk(tree)):
        assert getattr(node, "level", 0) <= len(path.relative_to(FOLDER).parts)
        assert not isinstance(node, ast.Assert)
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        if isinstance(node, ast.Import):
            assert {alias.name for alias in node.names} <= sys.stdlib_module_names
        if isinstance(node, ast.ImportFrom) and node.level == 0:
            assert node.module.split(".")[0] in sys.stdlib_module_names


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_the_instance_is_compared_as_the_checker_read_it(valid, file, encoding):
    assert bupp.verify(file(json.dumps(valid).encode(encoding)), bupp.load(valid))
