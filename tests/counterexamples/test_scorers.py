"""Each float scorer of discrete items gives the exact quantity."""

import random
from dataclasses import replace

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp.claims.quantities import Evaluation, entries
from exact_bupp.counterexamples.annealing.chains import FloatInstance
from exact_bupp.counterexamples.annealing.formula import flattened
from exact_bupp.counterexamples.annealing.reach import can_score
from exact_bupp.counterexamples.annealing.scorer import new_workspace, score
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.space import Space

NAMES = [name + "(2)" * bool(e.parameter) for name, e in entries().items() if name != "menu"]
SPACE = Space(3, 3, False, False, False, 10**6, 10**6)


def drawn(seed, items, identical):
    """Small numbers, which tie, for an even seed; and steep tails for an odd one."""
    rng, rows = random.Random(seed), []
    for _ in range(1 if identical else items):
        if seed % 2:
            values = sorted(10 ** rng.uniform(0, 5) for _ in range(3))
            tails = sorted(min(1, values[0] / v * rng.uniform(0.5, 1.5)) for v in values[1:])
        else:
            values = sorted(rng.randint(0, 6) for _ in range(3))
            tails = sorted(rng.random() for _ in range(2))
        rows.append([values, [1, *tails[::-1]], [10**6 if seed % 2 else 7] * 3])
    return FloatInstance(np.array(rows, float), items)


def scored(text, floats, identical=False, needed=-np.inf):
    space, tree = (
        replace(SPACE, items=floats.items, identical=identical),
        Goal(text, refuting=False).tree,
    )
    assert can_score(tree, space)
    formula = flattened(tree, floats.items, identical)
    return score(floats.rows, new_workspace(space, formula), formula, needed)


@pytest.mark.parametrize("identical", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_a_scorer_gives_the_exact_quantity(name, identical):
    for seed in range(18):
        floats = drawn(seed, 1 + seed % 3 + identical, identical)
        exact = Evaluation(floats.instance()).value(name)
        assert scored(name, floats, identical) == pytest.approx(float(exact), rel=1e-6), seed


@pytest.mark.parametrize("name", NAMES)
def test_a_scorer_takes_chosen_items(name):
    for seed in range(4):
        floats, texts = drawn(seed, 2, False), (f"{name}[2, 1, 2]", f"{name}[2]", name, "optimal")
        exact = [Evaluation(floats.instance()).value(text) for text in texts]
        found = scored("{} + 2 * {} + 4 * {} + 8 * {}".format(*texts), floats)
        assert found == pytest.approx(float(np.dot(exact, [1, 2, 4, 8])), rel=1e-6), seed


@pytest.mark.parametrize("name", ["optimal", "few_prices(2)", "lottery"])
@pytest.mark.parametrize("text", ["{} / welfare", "welfare / {}"])
def test_a_search_is_given_up_only_below_the_needed_score(text, name):
    for seed in range(6):
        floats = drawn(seed, 3, False)
        full = scored(text.format(name), floats)
        assert scored(text.format(name), floats, needed=0.999 * full) == full
        assert scored(text.format(name), floats, needed=100 * full) == -np.inf


@pytest.mark.parametrize("name", ["lottery", "sequential", "few_prices(3)"])
def test_a_class_too_large_for_a_scorer_is_left_to_exact_scores(name):
    assert not can_score(name, replace(SPACE, items=15, support=2))
    assert can_score(name, replace(SPACE, items=15, support=2, identical=True))


def test_a_search_without_room_for_its_scorer_still_runs():
    found = bupp.search(refute="sequential <= 0", items=15, support=1, evaluations=20)
    assert found.left > 0
