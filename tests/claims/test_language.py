"""Connectives and enclosures. Each verdict is also put to the checker."""

import random
from fractions import Fraction as F
from itertools import product

import mpmath
import pytest

import exact_bupp as bupp
from exact_bupp.arithmetic.enclosures import Enclosure, enclose
from exact_bupp.checker import intervals
from exact_bupp.claims.language import parse_quantity

MARKET = bupp.load("{1: 2/3, 2: 1/3} x {1, 5}")
TRUTHS = {True: "1 < 2", False: "dominates(1, 2)", None: "sqrt(2)^2 == 2"}


def decided(text, instance=MARKET):
    result = bupp.claim(instance, text)
    if result.holds is not None:
        verdict = bupp.verify(bupp.certificate(result))
        assert verdict, verdict.reason
        assert ("holds because its premise fails" in verdict.statement) == result.vacuous
    return result


@pytest.mark.parametrize(
    ("form", "truth"),
    [
        ("{} or {} and not {}", lambda a, b, c: a or (b and not c)),
        ("not {} and {} implies {}", lambda a, b, c: a or not b or c),
        ("{} implies {} implies {}", lambda a, b, c: not (a and b) or c),
        ("({} implies {}) implies {}", lambda a, b, c: (a and not b) or c),
        ("not(({})or({}))or({})", lambda a, b, c: not (a or b) or c),
    ],
)
def test_truth_tables(form, truth):
    for parts in product(TRUTHS, repeat=3):
        possible = {
            truth(*c) for c in product(*([True, False] if p is None else [p] for p in parts))
        }
        expected = possible.pop() if len(possible) == 1 else None
        assert decided(form.format(*map(TRUTHS.get, parts))).holds is expected, parts


def test_a_premise_guards_a_division():
    result = decided("n > 2 implies 1 / (n - 2) > 0")
    assert result.holds and result.vacuous and not decided("n > 1 implies n > 0").vacuous


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("2.718281828459045235360287 < e < 2.718281828459045235360288", True),
        ("pi < 3.141592653589793238462643383279502884197", False),
        ("exp(pi * sqrt(163)) < 640320^3 + 744", True),
        ("e^(-1/2) > 0.6065 > (+e)^(-0.51)", True),
        ("sqrt(9/4) + log(1) + exp(0) + 0 * pi + min(1, e) + pi^0 == 4.5", True),
        ("exp(-1000) > 0", True),
        ("exp(-10^9) < 1e-700", True),
        ("exp(1000) > 1e434", True),
        ("log(1e-900) < -2072", True),
        ("1 / (e - 2.718281828459045235360287471352) > 1e30", True),
        ("(e - e)^2 + abs(pi - pi) > 1e-40", False),
        ("(-pi)^-3 > 0", False),
        ("optimal [ 02 ,1 ] >= few_prices ( 1 ) [1,2]", True),
        ("log(e) <= 1", None),
        ("1 / (e - e) > 0", None),
    ],
)
def test_verdicts(text, holds):
    assert decided(text).holds is holds


@pytest.mark.parametrize("seed", range(40))
def test_enclosures_hold_the_value(seed):
    rng = random.Random(seed)
    x = F(rng.randint(1, 10**6), rng.choice([10**3 + 9, 10**6, 10**9]))
    with mpmath.workdps(1200):
        real = mpmath.mpf(x.numerator) / x.denominator

        def within(low, high, value):
            low, high = (mpmath.mpf(end.numerator) / end.denominator for end in (low, high))
            return low <= value <= high

        for bits in (3, 10, 64, 512):
            assert within(*intervals.pi(bits), mpmath.pi)
            assert within(*intervals.exp(bits, (-x, -x)), mpmath.exp(-real))
            for name in ("exp", "log", "sqrt"):
                assert within(*getattr(intervals, name)(bits, (x, x)), getattr(mpmath, name)(real))
        side = decided(f"log({x}) * sqrt({x}) - exp(-{x}) / pi != 0").left
        value = mpmath.log(real) * mpmath.sqrt(real) - mpmath.exp(-real) / mpmath.pi
        assert within(side.lower, side.upper, value) and side.upper - side.lower <= F(2, 10**12)


def test_a_quantity_may_be_an_enclosure():
    tree = parse_quantity("max(optimal^2, 1/2) - 2 * optimal")
    assert enclose(tree, lambda *_: Enclosure(F(-1), F(2)), 12) == Enclosure(F(-7, 2), F(6))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("optimal[0] > 0", "column 9: expected an item's number, from 1"),
        ("optimal[] > 0", "column 9"),
        ("optimal[1, 3] > 0", "optimal[1, 3] names item 3, and the last is item 2"),
        ("1 > 2 implies regular(3)", "names item 3"),
        ("few_prices > 0", "expected '(' and the number of prices"),
        ("dominates(1)", "expected ','"),
        ("regular(1) + 1 > 0", "used as a number"),
        ("(1 < 2) < 3", "used as a number"),
        ("optimal and 1 < 2", "column 9: expected a comparison"),
        ("1 < 2 implies", "not the end"),
        ("log(n - 2) < 0", "log of 0"),
        ("sqrt(2 - e) < 0", "root of a negative"),
        ("2^pi < 9", "exp(b * log(a))"),
        ("exp(1001) > 0", "limit of 1,000"),
        ("not " * 50 + "1 < 2", "nested deeper"),
    ],
)
def test_bad_claims(text, message):
    with pytest.raises(bupp.InputError) as error:
        bupp.claim(MARKET, text)
    assert message in str(error.value)


@pytest.mark.parametrize("text", ["regular(1)", "optimal[1, 1] > 0", "few_prices(1) > 0"])
def test_what_correlated_items_lack(text):
    with pytest.raises(bupp.InputError, match="independent"):
        bupp.claim(bupp.JointInstance([([1, 2], 1), ([2, 1], 1)]), text)


def test_a_menu_is_offered_on_the_chosen_items():
    result = bupp.claim(MARKET, "menu[2] > menu[1]", menu=[bupp.Lottery([1], 2)])
    assert (result.left, result.right) == (1, F(2, 3)) and bupp.verify(bupp.certificate(result))


def test_the_command(cli):
    ran = cli("claim", "{1, 2}", "e == exp(1)", "--certificate", "no.json", "--json")
    assert (ran.code, ran.json["holds"]) == (3, None) and "nothing to certify" in ran.err
    assert F(ran.json["left"]["lower"]) < F("2.718281828459045") < F(ran.json["left"]["upper"])
    assert "could not be separated" in cli("claim", "{1, 2}", "e == exp(1)").out
    with open("family.json", "w") as file:
        file.write('{"parameters": ["e"], "items": [{"values": ["e"], "weights": [1]}]}')
    ran = cli("claim", "family.json", "--set", "e=1/10", "optimal == e", "--certificate", "e.json")
    assert ran.code == cli("verify", "e.json").code == 0


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("not n < 2", "holds"),
        ("not n < 3", "violated"),
        ("n < 3 and dominates(1, 2)", "violated"),
        ("n > 2 implies n > 3", "not-applicable"),
        ("n < e", "holds"),
        ("n > e", "violated"),
        ("e <= e", "not-reached"),
    ],
)
def test_an_audit_reads_the_whole_language(text, status):
    assert bupp.audit(MARKET, [bupp.Statement("mine", text)])["mine"].status == status
