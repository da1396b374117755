"""Certificates on continuous items: each guard rejects."""

import json
import random
from fractions import Fraction as F
from functools import reduce
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check, work
from exact_bupp.checker.densities.polynomials import nonnegative, times
from tests.checker.tampering import alterations

SAMPLES = Path(__file__).parents[1] / "samples"
BRACKET = json.loads((SAMPLES / "certificate-2-density-bounds.json").read_text())
CLAIM = json.loads((SAMPLES / "certificate-2-density-claim.json").read_text())
UNIFORM = [(0, 1, "1")]
HUMPS = [(0, 1, "3/4"), (1, 3, "1/8")]


def bracket(proof, upper_bound="1/4", items=(UNIFORM,), **changes):
    """By default p (1 - p), which is greatest at 1/2. At the price 0 nothing is earned."""
    keys = "from", "to", "density"
    pieces = [[dict(zip(keys, map(str, p), strict=True)) for p in item] for item in items]
    return (
        BRACKET
        | {"instance": {"items": [{"name": "", "pieces": item} for item in pieces]}}
        | {"prices": ["0"] * len(items), "revenue": "0", "upper_bound": upper_bound}
        | {"proof": proof.split(", ") if isinstance(proof, str) else proof}
        | changes
    )


def test_proofs_by_hand():
    assert check(bracket("unit 1/8, close"))
    assert check(bracket("unit 1/8, split 0 3, shrink 0 3 5, close, drop"))
    assert check(bracket("unit 1/8, split 0 3, close 0 3 5, drop"))
    assert check(bracket("unit 1, top", "1"))
    assert check(bracket("myerson 1/1000", "63/250"))


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (bracket("unit 1/8, close", version=1), "need version 2"),
        (bracket("unit 1/8, close", revenue="1/8"), "do not earn"),
        (bracket("unit 1/8, close", prices=["0", "0"]), "one entry for each"),
        (bracket("unit 1/8, close", prices=[None]), "a price must be"),
        (bracket([]), "not empty"),
        (bracket(["unit 1", 1]), "must be a string"),
        (bracket("close"), "must begin with its unit"),
        (bracket("myerson 1/1000, top", "1"), "the one step"),
        (bracket("myerson 0", "1"), "tolerance must be positive"),
        (bracket("myerson 1/1000", "2499/10000"), "Myerson's revenue may exceed"),
        (bracket("myerson 1", "1/5"), "Myerson's revenue may exceed"),
        (bracket("unit 0, top", "1"), "unit must be positive"),
        (bracket("unit 2/3, top", "2/3"), "must divide"),
        (bracket("unit 1/8"), "still open"),
        (bracket("unit 1/8, split 0 3, close"), "still open"),
        (bracket("unit 1/8, order"), "still open"),
        (bracket("unit 1/8, shrink"), "still open"),
        (bracket("unit 1/8, close, close"), "no box"),
        (bracket("unit 1/8, B"), "not a step"),
        (bracket("unit 1/8, drop 0 1 2"), "not a step"),
        (bracket("unit 1/8, close 0 4"), "not a step"),
        (bracket("unit 1/8, split 0"), "not a step"),
        (bracket("unit 1/8, split 1 4"), "names no item"),
        (bracket("unit 1/8, split 0 9"), "not in its box"),
        (bracket("unit 1/8, close 0 5 3"), "not in its box"),
        (bracket("unit 1/8, top", "7/8"), "a price in the box exceeds"),
        (bracket("unit 1/8, close", "2499/10000"), "may exceed"),
        (bracket("unit 1/7, close", "2499/10000"), "may exceed"),
        (bracket("unit 1/8, close 0 5 8", "15/64"), "loses prices"),
        (bracket("unit 1/8, shrink 0 0 3, close", "15/64"), "loses prices"),
        (bracket("unit 1/8, drop", "0"), "no slope rules"),
        (bracket("unit 1/8, split 0 4, drop, drop", "0"), "no slope rules"),
        # The slope is negative throughout, and the optimum is at the lowest price.
        (bracket("unit 1, drop", "0", [[(5, 6, "1")]]), "no slope rules"),
        (bracket("unit 1, shrink 0 5 5, drop", "0", [[(5, 6, "1")]]), "no slope rules"),
        # The optimum is a kink at 2, with a strict slope on each side.
        (
            bracket("unit 1, split 0 2, drop, drop", "0", [[(0, 2, "1/10"), (2, 3, "4/5")]]),
            "no slope rules",
        ),
        (bracket("unit 1, top", "9", [[]]), "not empty"),
        (bracket("unit 1, top", "9", [[(1, 0, "-1")]]), "end above its start"),
        (bracket("unit 1, top", "9", [[(0, 1, "1/2"), (0, 1, "1/2")]]), "where the last ends"),
        (bracket("unit 1, top", "9", [[(0, 1, "1/2")]]), "integrate to 1"),
        (bracket("unit 1, top", "9", [[(0, 1, "3 - 4*v")]]), "negative somewhere"),
        (bracket("unit 1, top", "9", [[(0, 1, "4 - 18*v + 18*v^2")]]), "negative somewhere"),
        (bracket("unit 1, top", "9", [[(0, 1, "2"), (1, 2, "-1")]]), "negative somewhere"),
        (bracket("unit 1, top", "9", [[(0, 1, "2*x")]]), "must be a polynomial"),
        (bracket("unit 1, top", "9", [[(0, 1, "14*v^13")]]), "must be a polynomial"),
    ],
)
def test_a_guard_of_brackets(certificate, reason):
    verdict = check(certificate)
    assert verdict.valid is False and reason in verdict.reason


def test_only_identical_items_are_ordered():
    proof = "unit 1, split 0 2, split 1 1, top, order, top"  # the part with p0 >= 2 and p1 <= 1
    same = [(0, 3, "1/3")]
    assert check(bracket(proof, "3", [same, same]))
    assert "still open" in check(bracket(proof, "3", [same, HUMPS])).reason


def test_each_worker_checks_its_share():
    for proof in ("unit 1/8, drop", "unit 1/8, order, drop"):
        assert "no slope rules" in check(bracket(proof), workers=2).reason


def test_no_altered_proof_puts_the_optimum_too_low():
    rng, steps = random.Random(0), BRACKET["proof"]
    too_low = BRACKET | {"upper_bound": "5074074/1000000"}  # the prices (5, 16/3) earn 137/27
    for _ in range(60):
        altered = list(steps)
        for k in rng.sample(range(1, len(steps)), 2):
            altered[k] = rng.choice(["drop", "top", "order", "close", *steps[1:]])
        assert check(too_low | {"proof": altered}).valid is False


@pytest.mark.parametrize("certificate", [BRACKET, CLAIM])
def test_no_change_to_the_instance_or_the_result_passes(certificate):
    def skip(path):
        return "name" in path or path[0] not in ("instance", "revenue", "prices", "holds", "kind")

    for path, altered in alterations(certificate, skip):
        assert not check(altered), path


@pytest.mark.parametrize("seed", range(40))
def test_the_sign_of_a_product_of_known_factors(seed):
    rng = random.Random(seed)
    roots = [F(rng.randint(-1, 5), 4) for _ in range(rng.randint(0, 7))]
    sign = rng.choice([1, -1])
    f = reduce(times, [(-root, 1) for root in roots], times((sign,), (1, 0, -4, 0, 4)))
    values = [sign * reduce(lambda y, r: y * (F(k, 8) - r), roots, 1) for k in (1, 3, 5, 7)]
    assert nonnegative(f, F(0), F(1)) == (min(values) > 0)


def changed(**parts):
    return CLAIM | {key: CLAIM[key] | part for key, part in parts.items()}


def about(name, stated, size=2, **proof):
    items = CLAIM["instance"]["items"][:1] * size
    sides = {"left": "1", "right": "0", "part": 0}
    told = {"claim": f"1 > 0 or {name} > 0", "quantities": {name: stated}, "proof": proof}
    return CLAIM | sides | told | {"instance": {"items": items}}


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (CLAIM | {"version": 1}, "need version 2"),
        ({k: v for k, v in CLAIM.items() if k != "part"}, "needs a part"),
        (changed(quantities={"menu": "214/100"}), "menu is not seen"),
        (changed(quantities={"optimal": {"lower": "0", "upper": "2112/1000"}}), "may exceed"),
        (changed(quantities={"optimal": {"lower": "2113/1000", "upper": "3"}}), "is not seen"),
        (changed(quantities={"optimal": {"lower": "2"}}), "exactly the keys"),
        (changed(proof={"menu": [{"allocation": ["1", "1"], "price": "1"}]}), "more than 1"),
        (changed(proof={"optimal": {"prices": ["2", "2"]}}), "exactly the keys"),
        (about("welfare", "5/2"), "welfare is not seen"),
        (about("n", "3"), "n is not seen"),
        (about("n[3]", "1"), "lacks"),
        (about("few_prices(2)", "2"), "not checked on continuous"),
        (about("vickrey", "1"), "not checked on continuous"),
        (about("myerson", "7/3", myerson={"tolerance": "1/100"}), "myerson is not seen"),
        (about("myerson", "7/3", myerson={"tolerance": "0"}), "must be positive"),
        (about("single", "2", single={"prices": ["2"], "proof": ["unit 1", "close"]}), "exceed"),
    ],
)
def test_a_guard_of_claims(certificate, reason):
    verdict = check(certificate)
    assert verdict.valid is False and reason in verdict.reason


def test_what_is_past_the_checker_is_not_checked(monkeypatch):
    assert check(about("welfare", "8/3")) and check(about("menu", "0", menu=[]))
    assert check(about("menu", "0", 3, menu=[])).valid is None
    assert check(changed(quantities={"optimal": {"lower": "2", "upper": "3"}})).valid is None
    monkeypatch.setitem(work.MAX_WORK, "points", 5)
    assert check(bracket("myerson 1/1000", "1")).valid is None


def test_the_instance_is_compared():
    assert bupp.verify(BRACKET, bupp.load("U[5,6]^2"))
    assert "differs" in bupp.verify(BRACKET, bupp.load("U[5,6] x U[5,7]")).reason
    assert "continuous" in bupp.verify(BRACKET, bupp.load("{5, 6}^2")).reason
