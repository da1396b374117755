from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from tests import brute

MARKET = bupp.load("identical-items-unequal-prices")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 / 8", F(13, 2)),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("-2^2 + 2**3^2 + 2^-1", F(1017, 2)),
        ("0.1 + .2 + 1e-1", F(2, 5)),
        ("max(1, min(5, 3, 4), 2) * abs(1 - n)", 3),
        ("(myerson - optimal) / welfare", F(1, 14)),
    ],
)
def test_arithmetic(text, value):
    assert bupp.claim(MARKET, f"{text} == 0").left == value


def test_a_chain_shows_its_first_failure():
    assert bupp.claim(MARKET, "virtual < optimal \u2264 myerson != 1")
    result = bupp.claim(MARKET, "virtual < optimal = single < 0")
    assert (result.holds, result.left, result.right) == (False, F(11, 9), F(10, 9))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("myerson", "compares nothing"),
        ("myersn <= 1", "column 1: unknown name 'myersn'; did you mean myerson?"),
        ("as-printed <= 1", "did you mean as_printed?"),
        ("2 myerson <= 1", "column 3: expected an operator"),
        ("(1 <= 2", "column 8: expected ')'"),
        ("1 <=", "column 5: expected a number, a name or '(', not the end"),
        ("__import__('os').system('true') == 0", "unknown name '__import__'"),
        ("n.real <= 1", "column 2"),
        ("1 / (n - 2) <= 1", "divides by zero"),
        ("n^(1/2) <= 1", "not a whole number"),
        ("9^9^9^9 <= 1", "limit of 1,000,000 bits"),
        ("(" * 100 + "1" + ")" * 100 + "<2", "nested deeper"),
        ("1+" * 1000 + "1<2", "limit of 400"),
    ],
)
def test_bad_claims(text, message):
    with pytest.raises(bupp.InputError) as error:
        bupp.claim(MARKET, text)
    assert message in str(error.value)


def test_the_command(cli):
    ran = cli("claim", "lemma-41-loses-more-than-2", "myerson <= 2 * vickrey", "--json")
    assert (ran.code, ran.json["holds"], ran.json["right"]) == (1, False, "306/125")
    assert cli("claim", "lemma-21", "--set", "n=3", "single == 1").code == 0
    bupp.save(brute.hard(), "hard.json")
    ran = cli("claim", "hard.json", "optimal <= myerson", "--time-limit", "0", "--json")
    assert (ran.code, ran.json["holds"]) == (3, None)
