import threading
from fractions import Fraction as F
from itertools import combinations, product
from math import gcd

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp.claims.quantities import entries
from exact_bupp.counterexamples.annealing import annealer
from exact_bupp.counterexamples.annealing.chains import AnnealingRun, FloatInstance
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.shrinking.steps import shrink, size
from exact_bupp.counterexamples.space import Space, has_monotone_hazard_rate
from exact_bupp.runtime.deadline import Deadline
from tests import brute


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("myerson <= 2 * vickrey", ["--items", 3]),
        ("optimal <= 3 * as_printed", ["--items", 4]),
        ("optimal == single", ["--items", 2, "--identical"]),
    ],
)
def test_refuted_shrunk_and_certified(cli, claim, options):
    budget = ["--support", 2, "--evaluations", 10**6]
    files = ["--certificate", "c.json", "--output", "found.json"]
    ran = cli("search", "--refute", claim, *options, *budget, *files, "--json")
    assert (ran.code, ran.json["found"]) == (1, True)
    assert size(bupp.load(ran.json["instance"]))[2] < 100
    verdict = cli("verify", "c.json", "--instance", "found.json", "--json").json
    assert f"{claim} is violated: its sides are {ran.json['left']} and" in verdict["statement"]


@pytest.mark.parametrize("claim", ["myerson <= 3 * virtual", "optimal <= myerson"])
def test_a_true_claim_survives_and_is_not_called_true(cli, claim):
    ran = cli("search", "--refute", claim, "--items", 3, "--support", 2, "--evaluations", 20001)
    assert ran.code == 0
    assert "not a proof" in ran.out and "Tried 20,001 moves" in ran.out


def test_the_report_counts_moves_apart_from_decisions(cli, file):
    start = file({"items": [{"values": [123, 4567], "weights": [89, 10]}]})
    words = "search", "--refute", "optimal <= myerson", "--start", start, "--evaluations", 1
    counts, out = cli(*words, "--json").json, cli(*words).out
    assert counts["evaluations"] == 1 < counts["exact_evaluations"]  # the start takes no move
    assert "Tried 1 move," in out and f"Decided {counts['exact_evaluations']} instances" in out


def test_maximize_is_repeatable_and_certified():
    def run(seed):
        return bupp.search(
            maximize="myerson / optimal", items=2, support=2, seed=seed, evaluations=60000
        )

    found = run(1)
    assert found == run(1) != run(2)
    optimum = bupp.optimal_pricing(found.instance, method="exhaustive").revenue
    assert F(122, 100) < found.value == brute.myerson(found.instance) / optimum
    assert "myerson / optimal >= 1.2" in bupp.verify(bupp.certificate(found)).statement


@pytest.mark.parametrize("shape", ["regular", "mhr", "identical"])
def test_the_class_is_respected(shape):
    bounds = {"items": 2, "support": 4, "max_value": 30, "max_denominator": 20, shape: True}
    instance = bupp.search(maximize="welfare / myerson", evaluations=20000, **bounds).instance
    assert size(instance)[2] <= 30 and max(len(item.values) for item in instance) > 2
    test = {
        "regular": lambda d: bupp.iron(d).regular,
        "mhr": has_monotone_hazard_rate,
        "identical": lambda d: d == instance.items[0],
    }
    assert all(map(test[shape], instance))


def test_both_senses_of_a_monotone_hazard_rate():
    assert has_monotone_hazard_rate(bupp.Distribution.from_samples([1, 2, 3]))
    assert not has_monotone_hazard_rate(bupp.Distribution.from_samples([1, 2, 9]))
    assert not has_monotone_hazard_rate(bupp.Distribution({0: 0.5, 9: 0.2, 10: 0.3}))


def test_functions_as_goals():
    def never_irregular(instance):
        return bupp.iron(instance.items[0]).regular

    found = bupp.search(refute=never_irregular, items=2, support=4, evaluations=3000)
    assert size(found.instance)[:2] == (1, 6) and not never_irregular(found.instance)

    def spread(instance):
        return bupp.welfare(instance) / bupp.myerson_revenue(instance)

    assert 1.8 < bupp.search(maximize=spread, items=1, support=2, evaluations=1500).value < 2
    with pytest.raises(bupp.InputError, match="bool or a Comparison"):
        bupp.search(refute=lambda _: None, items=1, support=1)


def whole_class(items):
    """Values to 2, denominators to 3, two values at most, with no symmetry used."""
    kinds = [bupp.Distribution({v: 1}) for v in range(3)] + [
        bupp.Distribution({a: f, b: 1 - f})
        for a, b in combinations(range(3), 2)
        for f in (F(1, 3), F(1, 2), F(2, 3))
    ]
    return [chosen for n in range(1, items + 1) for chosen in product(kinds, repeat=n)]


@pytest.mark.parametrize(
    ("claim", "by_order", "by_scale"),
    [
        ("optimal <= myerson", True, True),
        ("0 <= myerson^2 / n", True, True),
        ("optimal <= 2", True, False),
        ("virtual <= myerson", False, True),
    ],
)
def test_exhaustive_uses_a_symmetry_only_where_the_claim_has_it(claim, by_order, by_scale):
    expected = {
        tuple(sorted(map(repr, items))) if by_order else items
        for items in whole_class(2)
        if not by_scale or gcd(*(int(v) for d in items for v in d.values)) <= 1
    }
    bounds = {"items": 2, "support": 2, "max_value": 2, "max_denominator": 3}
    result = bupp.search(refute=claim, engine="exhaustive", **bounds)
    assert (result.found, result.complete, result.evaluations) == (False, True, len(expected))
    assert not bupp.search(refute=claim, engine="exhaustive", evaluations=9, **bounds).complete


def test_the_exhaustive_maximum():
    bounds = {"items": 2, "support": 2, "max_value": 2, "max_denominator": 3}
    result = bupp.search(maximize="myerson - optimal", engine="exhaustive", **bounds)
    instances = map(bupp.Instance, whole_class(2))
    assert result.value == max(brute.myerson(m) - brute.optimum(m) for m in instances)


def test_a_stop_keeps_the_best_so_far():
    stop = threading.Event()
    result = bupp.search(
        maximize="myerson / optimal",
        items=3,
        support=3,
        time_limit=10**6,
        stop=stop,
        progress=lambda progress: progress.best and stop.set(),
    )
    assert stop.is_set() and result.found and result.value > 1


@pytest.mark.parametrize("name", [name for name, entry in entries().items() if entry.scorer])
def test_the_compiled_scores_are_the_exact_ones(name):
    name += "(2)" * bool(entries()[name].parameter) + "[1, 1]" * (name == "lottery")
    space = Space(4, 3, False, False, False, 12, 24)
    board = Scoreboard(
        Goal(f"min({name}^2, 9999, abs(-{name}) * {name}) + 1/2 - 1", refuting=False),
        Deadline(),
        None,
    )
    for seed in range(60):
        start = FloatInstance.of(
            brute.steep(seed, 4) if seed % 2 else brute.instance(seed, 4), space
        )
        run = AnnealingRun(space, board, str(seed), start, 1)
        run.advance(1)
        exact = board.judge(FloatInstance(run.chain.current, start.items).instance()).guide
        assert np.isclose(run.chain.scores[annealer.CURRENT], exact, rtol=1e-5)


def test_shrinking_reaches_the_evident_minimum():
    small = shrink(brute.hard(6, 5), lambda m: len(m) > 1 and len(m.items[0].values) > 1)
    assert small == bupp.Instance([{0: "1/2", 1: "1/2"}, {0: 1}])
