"""Searching claims that name items and have premises."""

import random
from itertools import product

import pytest

import exact_bupp as bupp
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.shrinking.steps import size
from exact_bupp.counterexamples.space import Space
from tests import brute

MONOTONE = "dominates(3, 1) and dominates(4, 2) implies optimal[1, 2] <= optimal[3, 4]"
SUBMODULAR = "optimal[1, 2] + optimal[1, 3] >= optimal[1, 2, 3] + optimal[1]"


def optimum(instance, *items):
    return brute.optimum(bupp.Instance([instance.items[i - 1] for i in items]))


def test_the_optimum_is_not_monotone():
    found = bupp.search(refute=MONOTONE, support=2, evaluations=5000, max_value=30)
    assert found.left == optimum(found.instance, 1, 2) > optimum(found.instance, 3, 4)
    assert found.met_premise == found.exact_evaluations
    assert "item 4 dominates item 2" in bupp.verify(bupp.certificate(found)).statement


def test_the_optimum_is_not_submodular():
    found = bupp.search(refute=SUBMODULAR, support=2, engine="exhaustive", max_denominator=2)
    a, b, both, alone = (optimum(found.instance, *s) for s in [(1, 2), (1, 3), (1, 2, 3), (1,)])
    assert found.left == a + b < both + alone == found.right
    assert bupp.verify(bupp.certificate(found))


@pytest.mark.parametrize("seed", range(30))
def test_items_are_built_to_meet_the_premises(seed):
    rng = random.Random(seed)
    text = "dominates(1, 2) and dominates(2, 3) and regular(1) and mhr(2) and regular(3)"
    space = Space(
        3, 6, False, False, False, 99, 99, 3, Goal(f"not ({text})", refuting=True).premises
    )
    raw = [[(rng.randint(0, 99), rng.randint(1, 16)) for _ in range(6)] for _ in range(3)]
    built = space.conform(bupp.Instance([bupp.Distribution(d, normalize=True) for d in raw]))
    assert built in space and space.conform(built) == built
    assert bupp.verify(bupp.certificate(result := bupp.claim(built, text))) and result.holds


def test_the_exhaustive_engine_meets_each_instance_with_the_premise():
    items = [[0], [1], [2], [0, 1], [0, 2], [1, 2]]
    pairs = [(a, b) for a, b in product(items, repeat=2) if min(a) >= min(b) and max(a) >= max(b)]
    text = "dominates(2, 1) implies optimal[1] <= optimal[2] + 1"
    done = bupp.search(refute=text, support=2, engine="exhaustive", max_value=2, max_denominator=2)
    assert (done.found, done.complete, done.met_premise) == (False, True, len(pairs))


def test_a_premise_that_is_never_met_shows_nothing(cli):
    text = "optimal > welfare implies n < 0"
    ran = cli(
        "search", "--refute", text, "--items", "1", "--support", "1", "--engine", "exhaustive"
    )
    assert "No instance met the premise" in ran.out


def test_sides_that_cannot_be_separated_leave_the_class_incomplete():
    text = "sqrt(optimal + 1)^2 <= optimal + 1"
    done = bupp.search(refute=text, items=1, support=1, engine="exhaustive")
    assert (done.found, done.complete, done.skipped) == (False, False, 3)  # the values 1, 2, 4


@pytest.mark.parametrize("text", ["sqrt(optimal[1, 1])", "e - e", "-pi * optimal[1]", "sqrt(2)^2"])
def test_an_irrational_maximum_is_certified(text):
    best = bupp.search(maximize=text, items=1, support=2, engine="exhaustive", max_value=2)
    assert bupp.verify(bupp.certificate(best))


@pytest.mark.parametrize(("text", "items"), [("optimal <= myerson", None), (SUBMODULAR, 2)])
def test_the_number_of_items_must_be_known_and_enough(text, items):
    with pytest.raises(bupp.InputError, match="--items"):
        bupp.search(refute=text, items=items, support=2)


def test_a_counterexample_that_greedy_steps_cannot_shrink_still_gives_a_small_one():
    wide = bupp.load("{2} x {0, 75000} x {4: 99997/10^5, 32725: 3/10^5} x {0, 75000}")
    found = bupp.search(refute=MONOTONE, support=2, start=wide, evaluations=10, workers=1)
    assert found.left == optimum(found.instance, 1, 2) > optimum(found.instance, 3, 4)
    assert size(found.instance)[2] <= 4
