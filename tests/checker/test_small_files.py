"""A small certificate that asks for much memory is not checked, and the reason says why."""

import pytest

from exact_bupp.checker import check
from exact_bupp.checker.core import cost
from tests.checker.test_density_certificates import UNIFORM, bracket

LONG = 10**500


def claim(text, quantities, items=((["1"], ["1"]),)):
    written = [{"name": "", "values": v, "probabilities": p} for v, p in items]
    return {
        "format": "exact-bupp-certificate",
        "version": 2,
        "kind": "claim",
        "instance": {"items": written},
        "claim": text,
        "holds": True,
        "part": 0,
        "left": "1",
        "right": "0",
        "quantities": quantities,
        "proof": {},
    }


def of_copies(name, copies, item):
    text = f"{name}[{', '.join(['1'] * copies)}]"
    return claim(f"1 > 0 or {text} > 0", {text: str(copies)}, [item])


def uniforms(count):
    return [[(0, k, f"1/{k}")] for k in range(1, count + 1)]


@pytest.mark.parametrize(
    ("certificate", "reason"),
    [
        (bracket("unit 1, top", "1", [[(0, 1, "13*v^12")]] * 40), "rule of quadrature"),
        (
            bracket(f"unit 1/1{'0' * 5000}, top", "1", [[(0, 1, "13*v^12")]] * 3),
            "densities on a grid",
        ),
        (bracket("unit 1, top", "60", uniforms(60)), "tables of an integral"),
        (bracket("unit 1, shrink, top", "20", uniforms(20)), "tables of an integral"),
        (bracket("unit 1" + ", split 0 0" * 4000), "the open boxes"),
        (bracket("unit 1, shrink" + " 0 0 1" * 2000), "the numbers of a step"),
        (bracket("myerson 1/10000000", "1"), "points for Myerson"),
        (bracket("myerson 1/1000000", "1", [UNIFORM] * 30), "points for Myerson"),
        (of_copies("n", 100, (list(map(str, range(300))), ["1/300"] * 300)), "the chosen items"),
        (
            of_copies("sequential", 100, (["1", "2"], [f"1/{LONG}", f"{LONG - 1}/{LONG}"])),
            "table of sequential",
        ),
    ],
)
def test_memory_is_estimated_before_it_is_taken(certificate, reason, monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 10**6)
    verdict = check(certificate)
    assert verdict.valid is None and reason in verdict.reason


def test_a_tiny_tolerance_is_given_up_at_once():
    assert "200,000 points" in check(bracket(f"myerson 1/{LONG**8}", "1")).reason


def test_a_claim_has_a_limited_number_of_words():
    assert check(claim(f"max({', '.join(['1'] * 1999)}) > 0", {}))
    verdict = check(claim(f"max({', '.join(['1'] * 2000)}) > 0", {}))
    assert verdict.valid is None and "2,000 numbers and names" in verdict.reason


def test_a_worker_names_the_limit_that_it_met():
    reason = check(bracket(f"unit 1/{LONG}, close", "100", uniforms(100)), workers=2).reason
    assert reason.startswith("not checked: the tables of an integral")


def test_a_failed_premise_says_nothing_of_the_conclusion():
    verdict = check(claim("1 < 0 implies 1 < 2", {}))
    assert "holds because its premise fails" in verdict.statement
