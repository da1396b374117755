"""`prove` against brute force, against `search`, and against what is known."""

import random
from fractions import Fraction as F
from functools import cache
from itertools import permutations, product

import pytest

import exact_bupp as bupp
from tests import brute


def welfare(instance):
    return sum(f * max(values) for values, f in brute.profiles(instance))


def sequential(instance):
    def earned(order, prices):
        total, unsold = 0, 1
        for item, price in zip(order, prices, strict=True):
            sells = sum(
                f for v, f in zip(item.values, item.probabilities, strict=True) if v >= price
            )
            total, unsold = total + unsold * sells * price, unsold * (1 - sells)
        return total

    orders = permutations(instance.items)
    return max(earned(o, p) for o in orders for p in product(*(item.values for item in o)))


def vickrey(instance):
    reserves = [
        next(v for v, slope in zip(d.values, brute.ironed(d), strict=True) if slope >= 0)
        for d in instance
    ]
    total = 0
    for values, f in brute.profiles(instance):
        bids = sorted((v, r) for v, r in zip(values, reserves, strict=True) if v >= r)
        total += f * max(bids[-1][1], *(v for v, _ in bids[:-1]), 0) if bids else 0
    return total


def two_prices(instance):
    top = int(max(item.values[-1] for item in instance))
    grid = product([None, *range(top + 1)], repeat=len(instance))
    return max(brute.revenue(instance, p) for p in grid if len(set(p) - {None}) <= 2)


PLAIN = {
    "optimal": lambda instance: bupp.optimal_pricing(instance, method="exhaustive").revenue,
    "myerson": brute.myerson,
    "welfare": welfare,
    "sequential": sequential,
    "vickrey": vickrey,
    "few_prices(2)": two_prices,
    **{
        rule.replace("-", "_"): lambda instance, rule=rule: brute.rules(instance)[rule]
        for rule in ("single", "virtual", "best-virtual", "reserve")
    },
}


def value(text, instance):
    name, _, chosen = text.partition("[")
    numbers = chosen.rstrip("]").split(",") if chosen else range(1, len(instance) + 1)
    return PLAIN[name](bupp.Instance([instance.items[int(i) - 1] for i in numbers]))


@cache
def samples(items, support, identical):
    """With zeros, ties, fewer values than allowed, even odds and tiny masses."""
    rng = random.Random(f"{items} {support}")

    def item():
        values = rng.sample(range(5), rng.randint(1, support))
        weights = [rng.choice([1, 1, 2, 3, 9, F(1, 10**9)]) for _ in values]
        return bupp.Distribution(zip(values, weights, strict=True), normalize=True)

    return [
        bupp.Instance([item()] * items if identical else [item() for _ in range(items)])
        for _ in range(60)
    ]


RATIOS = [
    ("myerson", "optimal", 2, 2, False),
    ("myerson", "optimal", 2, 3, True),
    ("optimal", "single", 3, 2, True),
    ("optimal", "few_prices(2)", 3, 2, True),
    ("few_prices(2)", "single", 3, 2, False),
    ("sequential", "optimal", 2, 2, False),
    ("myerson", "sequential", 2, 3, True),
    ("welfare", "myerson", 2, 2, False),
    ("single", "reserve", 2, 2, True),
    ("myerson", "virtual", 2, 2, False),
    ("myerson", "virtual", 3, 2, True),
    ("best_virtual", "virtual", 2, 2, True),
    ("virtual", "single", 2, 2, False),
    ("reserve", "virtual", 2, 2, False),
    ("myerson", "vickrey", 3, 2, True),
    ("vickrey", "single", 2, 2, False),
    ("optimal[1, 1]", "optimal[1]", 1, 3, False),
    ("single[2, 1, 1]", "myerson[1, 2]", 2, 2, False),
]


@pytest.mark.parametrize(("top", "bottom", "items", "support", "identical"), RATIOS)
def test_a_ratio_is_pinned_around_what_brute_force_finds(top, bottom, items, support, identical):
    size = {"items": items, "support": support, "identical": identical}
    pairs = [(value(top, x), value(bottom, x)) for x in samples(items, support, identical)]
    seen = max(a / b for a, b in pairs if b)

    pinned = bupp.prove(supremum=f"{top} / {bottom}", gap="1/20", workers=1, **size)
    assert pinned and seen <= pinned.upper <= pinned.lower * F(21, 20)
    if "few_prices" not in top + bottom:  # whose plain version needs small values
        assert value(top, pinned.instance) / value(bottom, pinned.instance) == pinned.lower
    assert bupp.verify(theorem := bupp.certificate(pinned))

    false = f"{top} <= {seen * F(999, 1000)} * {bottom}"
    assert bupp.verify(theorem | {"claim": false}).valid is False
    refuted = bupp.prove(false, workers=1, **size)
    assert refuted.status == "refuted" and refuted.left > refuted.right
    assert len(refuted.instance) == items and len(set(refuted.instance)) <= (identical or items)
    assert all(len(item.values) <= support for item in refuted.instance)
    assert "is violated" in bupp.verify(bupp.certificate(refuted), refuted.instance).statement


@pytest.mark.parametrize("ratio", ["myerson / optimal", "optimal / virtual", "welfare / single"])
def test_search_reaches_the_bound_and_does_not_pass_it(ratio):
    pinned = bupp.prove(supremum=ratio, items=2, support=2)
    found = bupp.search(maximize=ratio, items=2, support=2, evaluations=50_000, workers=1)
    assert pinned.lower * F(97, 100) <= found.value <= pinned.upper


@pytest.mark.parametrize(
    ("claim", "items", "support", "identical"),
    [
        ("myerson <= 5/4 * optimal", 2, 2, False),
        ("myerson <= 1.251 * optimal", 3, 2, False),  # near a bound that a whole curve approaches
        ("myerson <= 3 * virtual", 3, 2, False),  # Theorem 35
        ("optimal <= myerson", 2, 3, False),  # Lemma 5
        ("myerson <= 2 * single", 4, 3, True),
        ("optimal == myerson == single", 1, 4, False),
        ("single <= few_prices(2) <= optimal <= sequential <= myerson <= welfare", 3, 2, False),
        ("1 <= myerson / optimal <= 1.25 and 2 * virtual - best_virtual <= optimal", 2, 2, False),
        ("(myerson - optimal) / optimal <= 1/4", 2, 2, False),
        ("-myerson / 5 >= -optimal / 2^2", 2, 2, False),
        ("myerson <= n * single", 3, 2, False),
        ("optimal[3, 1] <= optimal[1] + single[3]", 3, 3, False),
        ("optimal[2, 1] == optimal[1, 2]", 2, 9, False),
        ("dominates(1, 2) implies optimal[1] >= optimal[2]", 2, 3, False),
        ("regular(1) implies reserve == optimal", 1, 3, False),
        ("mhr(1) implies welfare <= 2.5 * optimal", 1, 3, False),
    ],
)
def test_true_claims(claim, items, support, identical):
    result = bupp.prove(claim, items=items, support=support, identical=identical)
    assert result.status == "proved" and result.cases_proved == result.cases
    verdict = bupp.verify(bupp.certificate(result))
    assert f"every instance of {items} " in verdict.statement and "V38" in verdict.lemmas
    assert ("discrete sense" in verdict.statement) == ("(1) implies" in claim) == bool(result.note)


def test_a_premise_is_needed():
    """Values 1, 10, 100 with tails 1, 1/10, 1/100 have welfare 2.8, and every price earns 1."""
    assert bupp.prove("welfare <= 2.5 * optimal", items=1, support=3).status == "refuted"
    result = bupp.prove("dominates(2, 1) implies optimal[1] >= optimal[2]", items=2, support=2)
    assert result.status == "refuted" and bupp.claim(result.instance, "dominates(2, 1)")


@pytest.mark.parametrize("shortfall", [F(1, 10**4), F(1, 10**9)])
def test_a_claim_that_fails_only_narrowly_and_at_an_extreme_scale(shortfall):
    result = bupp.prove(f"myerson <= (5/4 - {shortfall}) * optimal", items=2, support=2)
    found = result.instance
    assert brute.myerson(found) > (F(5, 4) - shortfall) * value("optimal", found)
    assert max(item.values[-1] for item in found) <= 1 / shortfall


@pytest.mark.parametrize("claim", ["optimal[1] / optimal[2] <= 1e12", "myerson <= 0 * optimal"])
def test_a_right_side_that_can_vanish(claim):
    result = bupp.prove(claim, items=2, support=2)
    assert result.status == "refuted" and result.left > result.right


def test_an_unbounded_ratio_is_told():
    result = bupp.prove(supremum="optimal[1] / optimal[2]", items=2, support=2)
    assert (result.status, result.upper) == ("stopped", None) and "no upper bound" in result.reason


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("lottery <= 3 * optimal", "but not lottery"),
        ("myerson < 2 * optimal", "but not with <"),
        ("myerson <= optimal or optimal <= single", "but not or"),
        ("myerson <= e * optimal", "in place of e"),
        ("myerson <= optimal + 1", "against a constant"),
        ("myerson * single <= optimal^2", "multiplies two"),
        ("myerson <= max(optimal, single)", "applies max"),
        ("myerson / (optimal - single) >= 0", "sign may change"),
        ("virtual[2, 1] <= myerson", "ascending order"),
        ("regular(1)", "only before implies"),
        ("optimal <= single implies myerson <= optimal", "only premises"),
        ("myerson <= 1e400 * optimal", "within a factor"),
    ],
)
def test_other_claims_are_refused_with_the_reason(claim, reason):
    with pytest.raises(bupp.InputError, match=f"{reason}.*search --refute"):
        bupp.prove(claim, items=2, support=2)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({}, "exactly one"),
        ({"claim": "optimal[3] <= myerson"}, "--items must be at least"),
        ({"claim": "optimal / 0 <= myerson"}, "divides by zero"),
        ({"claim": "optimal <= myerson", "gap": 1}, "is for --supremum"),
        ({"supremum": "myerson / optimal", "gap": 0}, "at least 1e-6"),
        ({"supremum": "myerson - optimal"}, "search --maximize"),
        ({"supremum": "myerson / (myerson + single)"}, "no quantity in both"),
    ],
)
def test_bad_questions(given, reason):
    with pytest.raises(bupp.InputError, match=reason):
        bupp.prove(items=2, support=2, **given)


def test_a_hopeless_size_is_told_and_may_still_be_refuted():
    told = bupp.prove(supremum="myerson / optimal", items=6, support=6)
    assert told.status == "stopped" and "out of reach" in told.reason
    found = bupp.prove("myerson <= single", items=4, support=5).instance
    assert len(found) == 4 and brute.myerson(found) > brute.rules(found)["single"]
