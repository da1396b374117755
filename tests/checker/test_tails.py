"""The kind `cell-bounds` and claims on curves: each bound against plain sums, and each guard."""

import json
import random
from fractions import Fraction as F
from math import exp
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check
from exact_bupp.checker.tails import brackets
from exact_bupp.checker.tails.items import counters, read_tails
from tests import brute

SAMPLES = Path(__file__).parents[1] / "samples"
TRIANGLE = {"distribution": "revenue-curve", "quantiles": ["1/2"], "revenues": ["1/2"]}
FALLING = {"distribution": "exponential", "from": "0", "rate": "1"}
# A price up to 1 sells at least half of the time, and earns p / (1 + p).
SWEEP = ["unit 1/64", "cells 66 0"]


def instance(*items):
    return {"items": [{"name": f"item {k + 1}"} | item for k, item in enumerate(items)]}


def bounds(items, proof=SWEEP, prices=("1",), revenue="49/100", upper_bound="52/100"):
    header = {"format": "exact-bupp-certificate", "version": 3, "kind": "cell-bounds"}
    stated = {"prices": list(prices), "revenue": revenue, "upper_bound": upper_bound}
    return header | {"instance": instance(*items), **stated, "proof": proof}


def reason(certificate):
    verdict = check(certificate)
    assert verdict.valid is False, verdict
    return verdict.reason


def test_a_proof_by_hand_and_the_samples():
    verdict = check(bounds([TRIANGLE]))
    assert "earn at least 49/100" in verdict.statement and "V40" in verdict.lemmas
    assert check(bounds([TRIANGLE], ["myerson"], upper_bound="1/2"))
    for name in ("cell-bounds", "curve-claim"):
        assert check(json.loads((SAMPLES / f"certificate-3-{name}.json").read_text()))


@pytest.mark.parametrize(
    ("item", "price", "tail"),
    [
        (TRIANGLE, F(1, 3), 3 / 4),
        (TRIANGLE, F(1), 1 / 2),
        (TRIANGLE, F(1001, 1000), 0),
        (FALLING | {"from": "1", "rate": "2"}, F(3), exp(-4)),
        (FALLING | {"to": "2"}, F(1), (exp(-1) - exp(-2)) / (1 - exp(-2))),
        ({"distribution": "pareto", "from": "2", "shape": "3/2"}, F(8), 1 / 8),
        ({"distribution": "pareto", "from": "1", "to": "4", "shape": "1/2"}, F(9, 4), 1 / 3),
        ({"distribution": "equal-revenue", "from": "2"}, F(10), 1 / 5),
        ({"distribution": "equal-revenue", "from": "2", "to": "10"}, F(10), 1 / 5),
        ({"values": ["1", "3"], "probabilities": ["2/3", "1/3"]}, F(3), 1 / 3),
        ({"pieces": [{"from": "0", "to": "1", "density": "2*v"}]}, F(1, 2), 3 / 4),
    ],
)
def test_tails(item, price, tail):
    low, high = read_tails(instance(item))[0].reach(price, 60)
    assert low - 1e-15 <= tail <= high + 1e-15 and high - low < 1e-16


@pytest.mark.parametrize("seed", range(40))
def test_no_prices_in_a_box_pass_its_bound(seed):
    """On discrete items, where every tie is met and the revenue is a plain sum."""
    rng, market = random.Random(seed), brute.instance(seed)
    documents = (
        {"values": list(map(str, d.values)), "probabilities": list(map(str, d.probabilities))}
        for d in market
    )
    items, unit = read_tails(instance(*documents)), F(1, 2)
    box = [(a, rng.choice([None, a, a + 1, a + 4])) for a in (rng.randint(0, 6) for _ in items)]
    box[rng.randrange(len(box))] = 0, 0
    levels = [0, *sorted(rng.sample(range(1, 18), rng.randint(0, 17)))]
    ceiling = brackets.ceiling(items, counters(items, unit, 200), 200, unit, box, levels)
    for _ in range(40):
        cheapest = F(rng.randint(0, 32), 2)
        markups = [
            rng.choice([a, a + 9 if b is None else b, a + F((b or a) - a, 2)]) for a, b in box
        ]
        assert brute.revenue(market, [(cheapest + x) * unit for x in markups]) <= ceiling


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"version": 2}, "needs version 3"),
        ({"revenue": "501/1000"}, "not seen to be as stated"),
        ({"prices": ["1001/1000"]}, "not seen to be as stated"),
        ({"prices": ["1", "1"]}, "one entry for each item"),
        ({"upper_bound": "499/1000"}, "may exceed the bound"),
        ({"upper_bound": "499/1000", "proof": ["myerson"]}, "exceeds the bound"),
        ({"proof": ["unit 1/64", "cells 2 5"]}, "may exceed the bound"),
        ({"proof": ["unit 1/64", "cells 8 0"], "upper_bound": "1/4"}, "may exceed the bound"),
        ({"proof": ["unit 1/64"]}, "still open"),
        ({"proof": [*SWEEP, SWEEP[1]]}, "no box"),
        ({"proof": SWEEP[1:]}, "begin with its unit"),
        ({"proof": ["unit 0", SWEEP[1]]}, "positive"),
        ({"proof": ["unit 1", "cells 1"]}, "not a step"),
        ({"proof": ["unit 1", "cells 1 9999"]}, "too wide"),
        ({"proof": ["unit 1", "top"]}, "not a step"),
        ({"proof": ["unit 1", "order"]}, "ascend along identical"),
        ({"proof": ["unit 1", "split 0 1"]}, "not inside"),
        ({"proof": ["unit 1", "split 1 1"]}, "names no item"),
    ],
)
def test_each_guard_of_a_bracket(change, why):
    assert why in reason(bounds([TRIANGLE]) | change)


def test_each_item_may_be_the_cheapest_and_a_far_one_still_earns():
    two = {"prices": ["1", "1"], "upper_bound": "103/100"}
    assert check(bounds([TRIANGLE] * 2, **two))
    assert "still open" in reason(bounds([TRIANGLE, FALLING], **two))
    assert "may exceed" in reason(bounds([TRIANGLE] * 2, **two | {"upper_bound": "9/10"}))
    assert "curves or discrete" in reason(bounds([TRIANGLE, FALLING], ["myerson"], **two))


@pytest.mark.parametrize(
    ("item", "why"),
    [
        (TRIANGLE | {"revenues": ["1", "1"]}, "one revenue for each"),
        (TRIANGLE | {"quantiles": ["0"]}, "strictly ascend"),
        (TRIANGLE | {"quantiles": ["3/2"]}, "strictly ascend"),
        (TRIANGLE | {"quantiles": ["1/2", "1"], "revenues": ["1/2", "2"]}, "slope must fall"),
        (FALLING | {"rate": "0"}, "positive rate"),
        (FALLING | {"to": "0"}, "above its start"),
        (FALLING | {"mean": "1"}, "exactly the keys"),
        (FALLING | {"name": 1}, "needs a name"),
        ({"distribution": "pareto", "from": "0", "shape": "2"}, "start above 0"),
        ({"distribution": "pareto", "from": "1", "shape": "1/2"}, "without bound"),
        ({"distribution": "normal", "from": "0"}, "no known kind"),
        ({"values": ["1"], "probabilities": ["1/2"]}, "items[1].probabilities must sum"),
    ],
)
def test_each_guard_of_an_item(item, why):
    assert why in reason(bounds([TRIANGLE, item], prices=["1", "1"]))


def test_too_many_cells_are_not_checked():
    assert check(bounds([TRIANGLE], ["unit 1", "cells 9999999 0"])).valid is None


# Of Tri(1, 1/2) and Tri(2, 1/4), whose tails are 1 / (1 + p) and 2 / (2 + 3p).
KNOWN = {
    "myerson": F(7, 8),
    "sequential": F(7, 8),
    "ex_ante": F(1),
    "virtual": F(7, 8),
    "reserve": F(7, 8),
    "vickrey": F(7, 8),
    "optimal": F(7, 8),
    "single": F(7, 10),
    "anonymous_reserve": F(7, 10),
    "second_price": F("0.446287102628"),
    "second_price[1, 1]": F(1, 2),
    "welfare[1]": F("0.693147180560"),
    "n": F(2),
}


@pytest.mark.parametrize(("name", "value"), KNOWN.items())
def test_a_quantity_is_confirmed_only_where_it_lies(name, value):
    market = bupp.load("Tri(1, 1/2) x Tri(2, 1/4)")
    certificate = bupp.certificate(bupp.claim(market, f"{name} >= 0.1", proof=True))
    assert certificate["version"] == 3 and bupp.verify(certificate, market)
    assert "version 3" in reason(certificate | {"version": 2})

    def verdict(low, high):
        stated = {"lower": str(value * low), "upper": str(value * high)}
        sides = {"left": {"lower": "1", "upper": "1"}, "right": "0"}
        return check(certificate | {"quantities": {name: stated}} | sides).reason

    assert "enclosure must be a decimal" in verdict(F(999, 1000), F(1001, 1000))  # so it got past
    for wrong in ((F(1001, 1000), F(2)), (F(1, 2), F(999, 1000))):
        assert "as stated" in (why := verdict(*wrong)) or "exceeds the bound" in why


@pytest.mark.parametrize(
    ("items", "text", "why"),
    [
        ([FALLING], "myerson", "curves or discrete"),
        ([FALLING], "welfare", "only on bounded"),
        ([TRIANGLE], "duality", "not checked on these items"),
    ],
)
def test_what_the_checker_lacks_is_rejected(items, text, why):
    sample = json.loads((SAMPLES / "certificate-3-curve-claim.json").read_text())
    changed = {"instance": instance(*items), "claim": f"{text} > 0", "quantities": {text: "1"}}
    assert why in reason(sample | changed | {"proof": {}})
    assert "only regular" in reason(
        sample | changed | {"claim": "mhr(1)", "quantities": {}, "proof": {}}
    )


@pytest.mark.parametrize("text", ["{1, 5} x {3, 3.5}", "U[0, 1] x U[0, 2]"])
def test_a_common_reserve_on_other_items_needs_version_3(text):
    claim = bupp.claim(bupp.load(text), "second_price < anonymous_reserve", proof=True)
    certificate = bupp.certificate(claim)
    assert "V42" in check(certificate).lemmas
    assert "version 3" in reason(certificate | {"version": 2})


@pytest.mark.parametrize("name", ["single", "anonymous_reserve", "welfare"])
def test_an_item_worth_nothing_earns_nothing(name):
    written = bupp.certificate(bupp.claim(bupp.load("{0} x Tri(1,1/2)"), f"{name}[1] <= myerson"))
    assert check(written).valid
    written["quantities"][f"{name}[1]"] = "1/4"
    assert "not seen to be as stated" in reason(written)


def test_a_menu_is_not_checked_on_curves():
    written = bupp.certificate(bupp.claim(bupp.load("Tri(1,1/2)^2"), "single <= 2 * myerson"))
    written |= {"claim": "menu >= 0", "quantities": {"menu": "0"}, "proof": {}}
    assert "menu is not checked" in reason(written)
