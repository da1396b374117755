import json
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker.claims.quantities import Quantities
from exact_bupp.checker.claims.sentence import Sentence
from exact_bupp.checker.core.market import Market
from exact_bupp.checker.core.reading import Rejected
from tests import brute
from tests.checker.tampering import alterations

VALID = json.loads((Path(__file__).parents[1] / "samples/certificate-1-claim.json").read_text())


@pytest.mark.parametrize("seed", range(100))
def test_the_checkers_quantities_agree_with_the_definitions(seed):
    instance = brute.steep(seed, 4) if seed % 3 == 0 else brute.instance(seed, items=4)
    own = Quantities(Market([tuple(zip(d.values, d.probabilities, strict=True)) for d in instance]))
    expected = {rule.replace("-", "_"): value for rule, value in brute.rules(instance).items()} | {
        "myerson": brute.myerson(instance),
        "vickrey": bupp.VickreyAuction(instance).revenue,
        "welfare": sum(f * max(values) for values, f in brute.profiles(instance)),
    }
    bids = [(sorted([0, *values])[-2:], f) for values, f in brute.profiles(instance)]
    reserves = [0, *(v for d in instance for v in d.values)]
    paid = [sum(f * max(r, second) for (second, top), f in bids if top >= r) for r in reserves]
    expected |= {"second_price": paid[0], "anonymous_reserve": max(paid)}
    assert {name: compute() for name, compute in own.definitions().items()} == expected


def test_each_field_altered():
    assert bupp.verify(VALID)
    for path, altered in alterations(VALID):
        if bupp.verify(altered):
            assert (
                path[-1] == "name" or "values" in path or path[:3] == ("proof", "optimal", "proof")
            )
            again = bupp.claim(bupp.load(altered), altered["claim"])
            assert (again.holds, again.left) == (altered["holds"], F(altered["left"]))


@pytest.mark.parametrize(
    "change",
    [
        {"holds": True},
        {"claim": "myerson <= 2 * optimal"},
        {"claim": VALID["claim"].replace("<=", ">=")},
        {"claim": VALID["claim"] + " # or not"},
        {"claim": "1 > 0 or " + VALID["claim"]},
        {"claim": VALID["claim"].replace("myerson", "welfare")},
        {"left": VALID["right"], "right": VALID["left"]},
        {"proof": {}},
    ],
)
def test_another_statement_is_rejected(change):
    assert not bupp.verify(VALID | change)


def test_an_understated_optimum_cannot_inflate_a_ratio():
    instance = bupp.load("identical-items-unequal-prices")
    true = bupp.certificate(bupp.claim(instance, "myerson / optimal >= 1"))
    false = true | {"left": "6/5", "quantities": {"myerson": "4/3", "optimal": "10/9"}}
    false["proof"] = {"optimal": true["proof"]["optimal"] | {"prices": ["2", "2"]}}
    assert bupp.verify(true) and bupp.verify(false).reason.startswith("proof[")


@pytest.mark.parametrize(
    "text",
    [
        "-2^2 + 2**3^2 * 2^-1 = 007 + 1E+02 + 0.10 + 00.5 + 1.05e00",
        "\tmin(n, 3, 1.) \u2264 abs(- + -.5)\n",
        "8 / 4 / 2 - 1 - 1 < 0 < n != 2 < 3",
    ],
)
def test_both_parsers_read_a_claim_alike(text):
    result = bupp.claim(bupp.load("ironed-interval"), text)
    assert bupp.verify(bupp.certificate(result))


@pytest.mark.parametrize(
    "text",
    [
        *("n", "n in n", "n.real < 1", "0x1 < 2", "1j < 2", "1_0 < 2", "n // 1 < 2", "(n < 2) < 2"),
        *(
            "open(1) < 2",
            "min(n) < 2",
            "max(*n) < 2",
            "n^0.5 < 2",
            "1/0 < 2",
            "... < 1",
        ),
        *("1.2.3 < 2", "1e5e5 < 2", "1 1 < 2", "N1N < 2", "True < 2"),
    ],
    ids=lambda text: text[:20],
)
def test_the_checker_gives_other_python_no_meaning(text):
    with pytest.raises(Rejected):
        sentence = Sentence(text)
        sentence.values["n"] = F(2), F(2)
        sentence.decide(sentence.tree)
