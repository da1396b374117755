"""`search --curves`: what it refutes, what it reports, and what it refuses."""

import json
import pickle
from fractions import Fraction as F
from functools import partial

import pytest

import exact_bupp as bupp
from exact_bupp.continuous import ContinuousInstance, revenue_curve, triangular, uniform
from exact_bupp.counterexamples.curves.evolution import Evolution
from exact_bupp.counterexamples.curves.space import CurveSpace
from exact_bupp.runtime.deadline import Deadline

search = partial(bupp.search, curves=True, items=2, support=1, evaluations=4000, workers=1)
PAIR = ContinuousInstance([triangular(1, "1/2"), triangular(2, "1/4")])


def auction(instance):
    """Myerson's revenue on triangular items: the greatest of the top values that occur."""
    earned = 0
    for value, chance in sorted((d.revenues[0] / d.quantiles[0], d.quantiles[0]) for d in instance):
        earned = chance * value + (1 - chance) * earned
    return earned


def test_the_gap_of_jin_lu_tang_and_xiao_is_found_and_certified():
    claim = "myerson <= 2.15 * anonymous_reserve"
    found = search(refute=claim, items=4, evaluations=300_000, proof=True)
    assert found.left == auction(found.instance)
    assert f"{claim} is violated" in bupp.verify(bupp.certificate(found), found.instance).statement


def test_a_counterexample_is_shrunk():
    """One item leaves no gap, and two triangular ones leave nearly 2."""
    found = search(refute="myerson <= 1.5 * single", items=4, support=2)
    assert [len(item.quantiles) <= 2 for item in found.instance] == [True, True]
    assert all(item.quantiles[0].denominator <= 10**4 for item in found.instance)


@pytest.mark.parametrize("claim", ["sequential <= 2.62 * single", "myerson <= 3 * virtual"])
def test_theorems_stand(claim):
    result = search(refute=claim, items=3, support=2)
    assert not result.found and not result.complete and result.exact_evaluations
    assert result.evaluations == 4000


def test_equal_irrational_sides_are_counted_and_passed_over():
    result = search(refute="second_price <= second_price[2, 1]", identical=True)
    assert not result.found and result.evaluations == 4000
    result = search(refute="sqrt(2) * myerson <= sqrt(2) * ex_ante", items=1)
    assert not result.found and result.skipped and result.evaluations == 4000


def test_an_exact_tie_refutes_a_strict_claim():
    assert search(refute="myerson < ex_ante", items=1)


def test_the_value_is_a_proved_lower_bound():
    """Two items earn at most twice what the better earns alone, and a jackpot comes near that."""
    found = search(maximize="myerson / single", proof=True)
    assert isinstance(found.value, F) and 1.99 < found.value < 2
    assert bupp.claim(found.instance, f"myerson / single >= {found.value}").holds
    assert found.claim.certified.holds and found.claim.right == found.value


def test_a_rational_value_is_exact_and_certified():
    found = search(maximize="ex_ante / myerson", proof=True)
    assert found.value == bupp.claim(found.instance, "ex_ante / myerson > 1").left
    assert "holds" in bupp.verify(bupp.certificate(found), found.instance).statement


def test_a_seed_and_a_budget_fix_the_result():
    run = partial(search, maximize="myerson / single", items=4, evaluations=10_000)
    assert run(seed=1) == run(seed=1, workers=3) != run(seed=2)


def test_identical_and_chosen_items():
    found = search(refute="myerson <= 1.1 * single", items=3, support=2, identical=True)
    assert len(found.instance) > 1 and len(set(found.instance)) == 1
    claim = "regular(1) implies myerson[1] <= 2 * myerson[2]"
    first, second = search(refute=claim, items=None).instance
    assert first.revenues[0] > 2 * second.revenues[0]


def test_nothing_worse_than_the_start_is_returned():
    """Its auction earns 7/8, and its best common price 7/10."""
    found = search(maximize="myerson / single", start=PAIR, items=None, support=None, evaluations=1)
    assert found.value >= F(5, 4) * (1 - F(1, 10**5)) and len(found.instance) == 2


def test_a_checkpoint_goes_on_and_is_not_taken_for_another_class(tmp_path):
    run = partial(search, maximize="myerson / single", checkpoint=bupp.Checkpoint(tmp_path / "c"))
    first, second = run(evaluations=500), run(evaluations=1500)
    assert second.evaluations == 1500 and second.value >= first.value * F(9999, 10000)
    with pytest.raises(bupp.InputError, match="another class"):
        run(curves=False)


def test_a_task_can_be_sent_to_another_machine():
    task = Evolution(CurveSpace(2, 1, identical=False), "myerson", "seed", None, 100)
    sent = pickle.loads(pickle.dumps(task))
    task.run(Deadline())
    sent.run(Deadline())
    assert sent.candidate == task.candidate


def test_no_time_means_no_verdict():
    result = search(refute="myerson <= single", time_limit=0)
    assert not result.found and not result.exact_evaluations


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"regular": True}, "regular already"),
        ({"mhr": True}, "hazard rate falls"),
        ({"max_value": 9}, "--max-value does not go"),
        ({"max_denominator": 9}, "--max-denominator does not go"),
        ({"engine": "exhaustive"}, "infinite"),
        ({"refute": "lemma-41"}, "no statement"),
        ({"refute": bool}, "no function"),
        ({"refute": "lottery <= 1"}, "has no lottery"),
        ({"refute": "mhr(1) implies n < 1"}, "premise mhr"),
        ({"support": None}, "most corners"),
        ({"items": 101}, "items"),
        ({"items": 100, "support": 6}, "at most 500"),
        ({"start": bupp.Instance([{1: 1}])}, "concave revenue curve"),
        ({"start": ContinuousInstance([uniform(0, 1)])}, "concave revenue curve"),
        ({"start": PAIR, "items": 1}, "by --items"),
        ({"start": PAIR, "identical": True}, "by --identical"),
        ({"start": ContinuousInstance([revenue_curve(["1/4", 1], [1, 1])])}, "by --support"),
    ],
)
def test_refusals(given, reason):
    with pytest.raises(bupp.InputError, match=reason):
        search(**{"refute": "myerson <= 2 * single", **given})


def test_the_command_writes_the_curves(cli):
    options = "--items", "2", "--support", "1", "--evaluations", "2000", "--output", "found.json"
    ran = cli("search", "--curves", "--refute", "myerson <= 1.5 * single", *options, "--json")
    shown = json.loads(ran.out)
    assert ran.code == 1 and F(shown["left"]) == auction(bupp.load("found.json"))
    assert {item["distribution"] for item in shown["instance"]["items"]} == {"revenue-curve"}


def test_a_counterexample_in_the_discrete_sense_points_to_curves(cli):
    options = "--items", "2", "--support", "2", "--engine", "exhaustive", "--regular"
    assert "--curves" in cli("search", "--refute", "myerson <= single", *options).out
    assert "--curves" not in cli("search", "--refute", "single <= myerson", *options).out
