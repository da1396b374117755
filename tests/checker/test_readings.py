"""The solver and the checker read a claim alike, and a version admits only what it has."""

import json
import random
from decimal import Decimal
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check
from exact_bupp.checker.core.reading import show
from tests.checker.hogs import COIN, UNIFORM, bounds, claim, sparse

ONE_COIN = bupp.load("{1, 2}")
SAMPLES = Path(__file__).parents[1] / "samples"
OPEN, DOUBTFUL = "sqrt(2)^2 < 2", "1/(sqrt(2)^2 - 2) > 0"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("not 1 < 0 < 1/0", "undefined"),
        ("1/0 > 0 or 1 < 2", "undefined"),
        (f"{OPEN} or 1/0 > 0", "undefined"),
        ("1 < 2 or 1/0 > 0", True),
        ("1 < 0 implies log(0) > 0", True),
        ("1 < 0 and sqrt(-1) > 0", False),
        (f"1 < 2 or {DOUBTFUL}", True),
        (f"{OPEN} or 1 < 2", True),
        (f"{DOUBTFUL} or 1 < 2", "doubtful"),
        (f"{DOUBTFUL} and 1 < 0", "doubtful"),
        (f"{DOUBTFUL} implies 1 < 2", "doubtful"),
        (f"({OPEN} and {DOUBTFUL}) or 1 < 2", "doubtful"),
        (f"not 2 < 1 < {DOUBTFUL}", "doubtful"),
        ("sqrt(2 - sqrt(2)^2) < 1 or 1 < 2", "doubtful"),
    ],
)
def test_one_reading_of_undefined_parts(text, expected):
    if expected == "undefined":
        with pytest.raises(bupp.InputError, match="divides by zero"):
            bupp.claim(ONE_COIN, text)
        assert check(claim(text)).reason == "claim divides by zero"
    elif expected == "doubtful":
        result, verdict = bupp.claim(ONE_COIN, text), check(claim(text))
        assert result.holds is None and "may be undefined" in result.reason
        assert verdict.valid is None and "may be undefined" in verdict.reason
    else:
        result = bupp.claim(ONE_COIN, text)
        assert result.holds is expected and bupp.verify(bupp.certificate(result))


def test_a_quantity_that_may_be_a_zero_divisor():
    proof = {"prices": ["1/2"], "proof": ["unit 1", "top"]}
    stated = {"optimal": {"lower": "0", "upper": "1"}}
    text = "1/(optimal - 1/4) > 0 or 1 < 2"
    verdict = check(claim(text, [UNIFORM], stated, {"optimal": proof}, part=1))
    assert verdict.valid is None and "may be undefined" in verdict.reason


def test_the_verdict_shows_the_deciding_part_in_plain_spacing():
    text = f" 1 <{' ' * 4000}welfare < 5/4"
    verdict = check(claim(text, stated={"welfare": "3/2"}, holds=False, right="3/2"))
    assert verdict.statement.endswith(
        "the claim 1 < welfare < 5/4 is violated: welfare < 5/4 is false, with the sides 3/2 and"
        " 5/4; welfare = 3/2."
    )


def test_both_show_the_same_part():
    rng = random.Random(20)

    def text(depth):
        if not depth:
            return " < ".join(str(rng.randrange(1000)) for _ in range(rng.randint(2, 3)))
        form = rng.choice(["({}) and ({})", "({}) or ({})", "({}) implies ({})", "not ({})"])
        return form.format(text(depth - 1), text(rng.randrange(depth)))

    for _ in range(100):
        result = bupp.claim(ONE_COIN, f"({text(3)}) or 1 < 0")
        shown = f"with the sides {result.left} and {result.right}."
        assert bupp.verify(bupp.certificate(result)).statement.endswith(shown)


@pytest.mark.parametrize("text", ["regular(1)", "not mhr(1)", "1 < 2 or regular(1)"])
def test_a_verdict_says_that_the_sense_is_discrete(text):
    def statement(instance, text):
        return bupp.verify(bupp.certificate(bupp.claim(instance, text))).statement

    assert "discrete sense, which the literature's theorems" in statement(ONE_COIN, text)
    assert "discrete" not in statement(bupp.load("U[0,1]"), text)
    assert "discrete" not in statement(ONE_COIN, "dominates(1, 1)")


@pytest.mark.parametrize(
    "certificate",
    [
        *(json.loads(path.read_text()) for path in sorted(SAMPLES.glob("certificate-2-*.json"))),
        bounds([COIN], ["take 0", "hazard 0 0", "B", "B"]),
        bounds(sparse(2), ["take 0", "B"]),
        bounds(
            {"names": [""], "types": [{"values": ["1"], "probability": "1"}]},
            ["take 0", "cells 1 1 |"],
        ),
        claim("1 < 2 or 1 < 0"),
        claim("1 < 2 < e"),
        claim("1 < 2 < 9 * ex_ante", stated={"ex_ante": "1"}),
        claim("1 < 2 < 9 * n[1]", stated={"n[1]": "1"}),
        claim(
            "1 < 2 < 9 * optimal",
            stated={"optimal": "1"},
            proof={"optimal": {"prices": ["1"], "proof": ["take 0", "coarse 0 B 0 1 2", "B"]}},
        ),
    ],
)
def test_what_version_2_added_is_rejected_in_version_1(certificate):
    assert check(certificate)
    verdict = check({k: v for k, v in certificate.items() if k != "part"} | {"version": 1})
    assert verdict.valid is False and "version 2" in verdict.reason


@pytest.mark.parametrize(
    "text", ["exp(1000)^600 > 2", "(-exp(1000))^601 < 2", "10^5000 + e > 10^5000", "pi^9000 > 2"]
)
def test_huge_sides_are_decided_and_certified(text):
    result = bupp.claim(ONE_COIN, text)
    assert result.holds and bupp.verify(bupp.certificate(result))
    assert "Enclosure(lower=Fraction(" in repr(result)


def test_a_huge_side_is_where_logarithms_put_it():
    side = bupp.claim(ONE_COIN, "exp(1000)^600 > 2").left
    exponent = 600_000 / Decimal(10).ln()  # 260576.689...
    value = F(10 ** (exponent % 1)) * 10 ** int(exponent)
    assert all(abs(end - value) * 10**18 < value for end in (side.lower, side.upper))


def test_long_numbers_are_shown_exactly():
    for number in (7**20_000, -(7**20_000), 2**40_000, 10**9000 - 1):
        assert show(F(number)) == str(Decimal(number))
