"""Each guard of the kind `theorem` rejects. The proofs here are written by hand."""

import json
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check
from exact_bupp.checker.core import cost
from exact_bupp.checker.theorems.cones import ascending, cut
from tests.checker.tampering import alterations

ROOT = Path(__file__).parents[2]
SAMPLE = json.loads((ROOT / "tests/samples/certificate-3-theorem.json").read_text())
SERVED = {"2 a": ["mix | 0:a 1"], "2 aa": ["mix | 0:aa 1"]}


def theorem(claim, *proof, items=1, support=2, identical=False):
    header = {"format": "exact-bupp-certificate", "version": 3, "kind": "theorem"}
    size = {"items": items, "support": support, "identical": identical}
    return header | size | {"claim": claim, "proof": list(proof)}


def reason(certificate):
    verdict = check(certificate)
    assert verdict.valid is False, verdict
    return verdict.reason


def proved(claim, **size):
    return bupp.certificate(bupp.prove(claim, workers=1, **size))


def test_the_manuals_example_and_the_sample():
    assert check(theorem("optimal <= myerson", SERVED)).statement == (
        "On every instance of 1 independent item with at most 2 values each, the claim"
        " optimal <= myerson holds."
    )
    assert "myerson <= 5/4 * optimal holds" in check(SAMPLE).statement


def test_a_blend_has_a_mixture_at_each_end():
    """The welfare is (1 - h) a1 + h a2, and the two prices earn a1 and h a2."""
    claim = "welfare <= 2 * optimal"
    assert check(theorem(claim, {"2 aa": ["mix 0 | 0:aa 1 0 | 0:a 1 2"]}))
    assert "too little" in reason(theorem(claim, {"2 aa": ["mix 0 | 0:aa 0 1 | 0:a 2 1"]}))


@pytest.mark.parametrize(
    ("steps", "why"),
    [
        ([], "not empty"),
        (["mix | 0:a 1", "mix | 0:a 1"], "left over"),
        (["split 0 1/2", "mix | 0:a 1"], "still open"),
        (["cone 2 -1 0", "mix | 0:a 1", "mix | 0:a 1"], "whole coefficients"),
        (["cone 1/2 -1", "mix | 0:a 1", "mix | 0:a 1"], "whole coefficients"),
        (["cone 2 -1", "mix | 0:a 1"], "still open"),
        (["split 0 1", "mix | 0:a 1", "mix | 0:a 1"], "not inside"),
        (["split 1 1/2", "mix | 0:a 1", "mix | 0:a 1"], "not inside"),
        (["split 0"], "not a step"),
        (["B"], "not a step"),
        (["mix"], "too little"),
        (["mix | 0:a 0"], "too little"),
        (["mix | 0:aa 1"], "too little"),
        (["mix | 0:a -1"], "natural number"),
        (["mix | 0:a 1 1"], "for each corner"),
        (["mix 1 | 0:a 1 1"], "must exist"),
        (["mix 0 0 | 0:a 1 1 1 1"], "and ascend"),
        (["mix | 1:a 1"], "on the right"),
        (["mix | 2:a 1"], "no such term"),
        (["mix | 0:b 1"], "must list values"),
        (["mix | 0:aaa 1"], "must list values"),
        (["mix | 0:a/a 1"], "groups are for"),
        (["mix | 0>a0-1 1"], "no condition of this case"),
        (["mix | after:0@0 1"], "no condition of this case"),
    ],
)
def test_each_guard_of_a_step(steps, why):
    assert why in reason(theorem("optimal <= myerson", SERVED | {"2 a": steps}))


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"version": 2}, "needs version 3"),
        ({"items": True}, "JSON integers"),
        ({"support": 0}, "positive"),
        ({"identical": 0}, "true or false"),
        ({"instance": {}}, "exactly the keys"),
        ({"proof": []}, "for each inequality"),
        ({"proof": [[]]}, "must be an object"),
        ({"proof": [{"2 a": SERVED["2 a"]}]}, "lacks the case 2 aa"),
        ({"proof": [SERVED | {"2 b": ["mix"]}]}, "a case that the claim does not"),
        ({"support": 3}, "lacks the case 3 a"),
        ({"items": 2}, "lacks the case 2,2 a"),
        ({"items": 2, "identical": True}, "lacks the case 2 ab"),
        ({"claim": "optimal <= 0.999 * myerson"}, "too little"),
        ({"claim": "optimal <= 0"}, "on the right"),
        ({"claim": "optimal == myerson"}, "for each inequality"),
        ({"claim": "optimal < myerson"}, "compares with"),
        ({"claim": "optimal != myerson"}, "compares with"),
        ({"claim": "not optimal <= myerson"}, "is made of"),
        ({"claim": "optimal <= myerson or optimal <= 0"}, "is made of"),
        ({"claim": "optimal <= 0 implies optimal <= myerson"}, "only premises"),
        ({"claim": "optimal + 1 <= myerson"}, "adds a constant"),
        ({"claim": "optimal * optimal <= myerson"}, "not linear"),
        ({"claim": "abs(optimal) <= myerson"}, "not linear"),
        ({"claim": "optimal <= sqrt(2) * myerson"}, "must be rational"),
        ({"claim": "optimal / (n - 1) <= myerson"}, "divides by zero"),
        ({"claim": "(optimal - myerson) / (single - welfare) <= 0"}, "one sign"),
        ({"claim": "optimal / -myerson <= -1"}, "lacks the case|too little|on the right"),
        ({"claim": "lottery <= myerson"}, "cannot be about"),
        ({"claim": "optimal[2] <= myerson"}, "the instance lacks"),
        ({"claim": "few_prices(x) <= myerson"}, "claim"),
        ({"claim": "virtual[2, 1] <= myerson", "items": 2}, "must ascend"),
    ],
)
def test_each_guard_of_the_statement(change, why):
    found = reason(theorem("optimal <= myerson", SERVED) | change)
    assert any(part in found for part in why.split("|")), found


def with_each_step(certificate, step):
    (cases,) = certificate["proof"]
    return certificate | {"proof": [dict.fromkeys(cases, step)]}


@pytest.mark.parametrize(
    ("claim", "step", "why"),
    [
        ("myerson <= 2 * sequential", "mix | 1:aba 1", "offered only once"),
        ("myerson <= 2 * optimal", "mix | 1:aab 1", "does not apply|too little"),
        ("myerson <= 2 * optimal", "mix | 1:abba 1", "does not apply"),
        ("myerson <= 2 * few_prices(1)", "mix | 0:ab/ab 1", "too many prices"),
        ("myerson <= 2 * few_prices(1)", "mix | 0:ab 1", "groups are for"),
        ("myerson <= 2 * vickrey", "mix | 1:a 1", "does not try"),
    ],
)
def test_only_real_mechanisms_count(claim, step, why):
    found = reason(with_each_step(proved(claim, items=2, support=2), [step]))
    assert any(part in found for part in why.split("|")), found


def test_no_order_of_the_items_is_assumed_where_the_claim_names_them():
    """Item 1 is the first in each case of this proof, and there it earns half of the auction."""
    cases = {"1,1 a": ["mix | 1:a 2"]}
    named = theorem("myerson <= 2 * single[1]", cases, items=2, support=1)
    assert "lacks the case 1,1 b" in reason(named)
    assert check(named | {"claim": "myerson <= 2 * single"})
    assert "lacks the case" in reason(named | {"claim": "regular(1) implies myerson <= 2 * single"})


def test_a_premise_cannot_be_dropped_or_changed():
    certificate = proved("dominates(1, 2) implies optimal[1] >= optimal[2]", items=2, support=2)
    for premise in ("", "dominates(2, 1) implies ", "dominates(1, 1) implies ", "mhr(1) implies "):
        reason(certificate | {"claim": f"{premise}optimal[1] >= optimal[2]"})


def test_no_alteration_of_the_sample_proves_a_false_claim():
    """5/4 is tight, so a smaller constant is false whatever the proof."""
    false = SAMPLE | {"claim": "myerson <= 1.249 * optimal"}
    assert not any(check(altered) for _, altered in alterations(false, lambda p: p[0] != "proof"))
    for label, steps in SAMPLE["proof"][0].items():
        for k in range(len(steps)):
            reason(SAMPLE | {"proof": [SAMPLE["proof"][0] | {label: steps[:k] + steps[k + 1 :]}]})


def test_the_rays_of_a_cut():
    """In the orthant: x >= y and 2y >= z; then x + y >= z, which has four rays, and x >= y."""
    cone = cut(cut(ascending([1, 1, 1]), {0: 1, 1: -1}), {1: 2, 2: -1})
    assert set(cone.rays) == {(1, 0, 0), (1, 1, 0), (1, 1, 2)}
    square = cut(ascending([1, 1, 1]), {0: 1, 1: 1, 2: -1})
    assert set(cut(square, {0: 1, 1: -1}).rays) == {(1, 0, 0), (1, 0, 1), (1, 1, 0), (1, 1, 2)}


@pytest.mark.parametrize(
    "change",
    [
        {"items": 27},
        {"support": 27},
        {"items": 9, "support": 9},
        {"claim": f"optimal{[1] * 27} <= myerson"},
        {"proof": [SERVED | {"2 a": ["mix" + " | 0:a 1" * 200_000]}]},
    ],
)
def test_what_is_too_large_is_not_checked(change):
    assert check(theorem("optimal <= myerson", SERVED) | change).valid is None


def test_open_boxes_are_counted(monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 10**6)
    steps = [f"split 0 {F(1, k)}" for k in range(2, 3000)]
    assert "past 1 MB" in check(theorem("optimal <= myerson", SERVED | {"2 a": steps})).reason
