"""A rejection for each guard on claims of version 2."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

import exact_bupp as bupp
from tests.checker.tampering import alterations

TEXT = (Path(__file__).parents[1] / "samples/certificate-2-claim.json").read_text()
VALID = json.loads(TEXT)
JOINT = bupp.JointInstance([([1, 2], 1), ([2, 1], 1)])
GROUPINGS = VALID["proof"]["few_prices(2)"]["groupings"]


def made(text, instance=None, **given):
    return bupp.certificate(bupp.claim(instance or bupp.load(VALID), text, **given))


def rewritten(old, new, certificate=VALID):
    """Changed wherever it is written, so that the keys still match the claim."""
    text = json.dumps(certificate)
    assert old in text
    return json.loads(text.replace(old, new))


def few(**change):
    altered = deepcopy(VALID)
    altered["proof"]["few_prices(2)"] |= change
    return altered


def enclosed(lower, upper):
    return VALID | {"right": {"lower": lower, "upper": upper}}


def saying(text):
    return made("1 < 2 or 2 < 1") | {"claim": text}


MENUS = made("menu[1] > menu[3]", menu=[bupp.Lottery([1], 3)])
MENUS["proof"]["menu[3]"] = []
UNDERSTATED = few(prices=["3", "3", "3"])
UNDERSTATED["quantities"]["few_prices(2)"] = "3/2"
ON_JOINT = made("n[1, 2] > 0", JOINT)

REJECTED = [
    (VALID | {"version": 1}, "exactly the keys"),
    ({key: value for key, value in VALID.items() if key != "part"}, "needs version 2"),
    (made("n > 0") | {"claim": "n > 0 or n > 0"}, "needs version 2"),
    (VALID | {"claim": VALID["claim"].replace("[1, 2, 3]", "[1, 2, 2]")}, "quantities must"),
    (rewritten("[1, 2, 3]", "[1, 2, 2]"), "do not earn"),
    (rewritten("ex_ante[2]", "ex_ante[1]"), "not the stated number"),
    (rewritten("ex_ante[2]", "ex_ante[4]"), "an item that the instance lacks"),
    (rewritten("ex_ante[2]", "ex_ante[0]"), "not arithmetic"),
    (rewritten("ex_ante[2]", "ex_post[2]"), "means nothing"),
    (rewritten("dominates(1, 3)", "dominates(3, 1)"), "holds must be true"),
    (rewritten("regular(2)", "not regular(2)"), "holds must be true"),
    (rewritten("regular(2)", "regular(4)"), "an item that the instance lacks"),
    (rewritten("few_prices(2)", "few_prices(1)"), "too many different prices"),
    (rewritten("few_prices(2)", "few_prices(3)"), "wrong size"),
    (rewritten("few_prices(2)", "few_prices"), "needs its number of prices"),
    (few(groupings=GROUPINGS[1:]), "left out"),
    (few(groupings=GROUPINGS[:1] * 3), "repeated"),
    (few(groupings=[GROUPINGS[0] | {"groups": [[0, 1], [1]]}]), "each item once"),
    (few(groupings=[GROUPINGS[0] | {"groups": [[0, True], [2]]}]), "each item once"),
    (UNDERSTATED, "proof[1]"),
    (VALID | {"holds": True}, "holds must be false"),
    (VALID | {"part": 3}, "part must be"),
    (VALID | {"part": -1}, "part must be"),
    (VALID | {"part": 0}, "a premise has no sides"),
    (VALID | {"left": "5/2"}, "not the sides"),
    (VALID | {"right": "2"}, "must be given as an enclosure"),
    (enclosed("214/100", "216/100"), "does not hold its side"),
    (enclosed("21/10", "23/10"), "overlap"),
    (enclosed("2", "11/5 "), "must be a non-negative number"),
    (enclosed("213/100", "214/100"), "must be a decimal"),
    (enclosed("2125/1000", "2145/1000"), "must be a decimal"),
    (enclosed("215/100", "213/100"), "must be a decimal"),
    (MENUS, "the same menu"),
    (rewritten("[1, 2]", "[1, 1]", ON_JOINT), "no independent copies"),
    (rewritten("n[1, 2]", "duality[1, 2]", ON_JOINT), "means nothing for this instance"),
    (rewritten("> 0", "> 0 or regular(1)", ON_JOINT), "about independent items"),
    (saying("1 < 2 or 1"), "comparisons and premises"),
    (saying("1 < 2 or regular(1) < 2"), "a premise is no number"),
    (saying("1 < 2 or sqrt(1, 2) < 2"), "function"),
    (saying("1 < 2 or min() < 2"), "function"),
    (saying("1 < 2 or 1 // 2 < 2"), "not arithmetic"),
    (saying("1 < 2 or 1.2.3 < 2"), "bad number"),
    (saying("1 < 2 if 1 < 2 else 1 < 2"), "malformed"),
    (saying("1 < 2 and log(0) < 2"), "log of 0"),
    (saying("1 < 2 and sqrt(-pi) < 2"), "root of a negative"),
    (saying("1 < 2 and 0^-1 < 2"), "divides by zero"),
    (saying("1 < 2 and 2^e < 9"), "not a whole number"),
]


@pytest.mark.parametrize(("altered", "reason"), REJECTED, ids=range(len(REJECTED)))
def test_rejected(altered, reason):
    verdict = bupp.verify(altered)
    assert verdict.valid is False and reason in verdict.reason


@pytest.mark.parametrize(
    "altered",
    [
        saying("1 < 2 and e <= e"),
        saying("1 < 2 and exp(10^9) > 0"),
        saying("1 < 2 and 1 / (e - e) > 0"),
        saying("1 < 2 and sqrt(e - e) < 1"),
        saying("1 < 2 and log(e - e) < 1"),
        made("sqrt(2)^2 < 5") | {"left": {"lower": "2", "upper": "4"}},
        rewritten(
            "n[1]",
            "sequential",
            made("n[1] > 0", bupp.Instance([[k + 2, k + 3] for k in range(30)])),
        ),
    ],
    ids=range(7),
)
def test_not_checked(altered):
    assert bupp.verify(altered).valid is None


def test_each_field_altered():
    assert bupp.verify(VALID)
    for path, altered in alterations(VALID):
        if bupp.verify(altered):  # then it is another proof of a statement that is true
            assert path[-1] == "name" or path[0] == "proof" or "values" in path, path
            again = bupp.claim(bupp.load(altered), altered["claim"])
            stated = {name: str(value) for name, value in again.quantities.items()}
            assert (again.holds, stated) == (False, VALID["quantities"])


@pytest.mark.parametrize(
    ("text", "version"),
    [("(max(n, 1) < optimal < 1e1)", 1), ("n[1] > 0", 2), ("duality > 0", 2), ("e > 0", 2)],
)
def test_the_least_version_is_written(text, version):
    assert made(text)["version"] == version and bupp.verify(made(text))
