"""Polishing's float models against exact values, and searches that start, stop and go on."""

import json
import random
import shutil
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp.counterexamples.climbing.growth import TailCurves, changed
from exact_bupp.counterexamples.climbing.local_models import model_of
from exact_bupp.counterexamples.space import Space
from exact_bupp.runtime.deadline import Deadline
from tests import brute

RATIO = "myerson / optimal"
ROUGH = bupp.Instance([{0: "3/5", 20: "2/5"}, {15: "99/100", 900: "1/100"}])
HUNT = {"maximize": RATIO, "items": 2, "support": 3, "workers": 1}
EXACT = {
    "optimal": lambda m: bupp.optimal_pricing(m, method="exhaustive").revenue,
    "myerson": brute.myerson,
    "lottery": lambda m: bupp.optimal_menu(m).revenue,
    "welfare": bupp.welfare,
}


def generic(seed):
    """Items with no ties, each near a curve of equal revenue."""
    rng = random.Random(seed)
    kinds = []
    for _ in range(2):
        values = sorted(rng.sample(range(10**7, 4 * 10**7), 3))
        tails = sorted((rng.uniform(0.7, 1) * values[0] / v for v in values[1:]), reverse=True)
        kinds.append(list(zip(values, [1.0, *tails], strict=True)))
    return TailCurves(kinds, []).atoms(
        Space(3, 3, False, False, False, 10**9, 10**9), rescale=False
    )


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(("items", "twins"), [([0, 1], [-1, -1]), ([0, 1, 0], [-1, -1, 0])])
def test_each_model_has_the_exact_value_and_slope(name, items, twins):
    for seed in range(3):
        kinds, rng = generic(seed), np.random.default_rng(seed)
        nudged = kinds._replace(
            value=kinds.value + rng.integers(-100, 100, 6),
            tail=kinds.tail + rng.uniform(-1e-5, 1e-5, 6) * (kinds.tail < 1),
        )
        here, there = kinds.chosen(items), nudged.chosen(items)
        before, after = (EXACT[name](atoms.instance(10**14)) for atoms in (here, there))
        model = model_of(name, here, twins, Deadline())
        value = model.measure(here, 1e-9, lambda _: True)
        heights, gradients = model.pieces(here, value, moved=True)
        step = np.concatenate([there.value - here.value, there.tail - here.tail])
        assert value == pytest.approx(float(before), rel=1e-7)
        rise = (heights + gradients @ step).max() - heights.max()
        assert rise == pytest.approx(float(after - before), rel=0.01)


@pytest.mark.parametrize("identical", [False, True])
def test_growth_fills_the_class_and_stays_in_it(identical):
    space, rng = Space(4, 5, identical, False, False, 10**6, 10**6), random.Random(0)
    instance, sizes = bupp.Instance([{0: 1}]), set()
    for _ in range(300):
        shape = changed(TailCurves.of(instance), space, rng, any_items=True)
        atoms = shape.atoms(space, rescale=True)
        instance = atoms.chosen(shape.items).instance(space.max_denominator)
        assert instance in space
        sizes.add((len(instance), max(len(item.values) for item in instance)))
    assert (4, 5) in sizes


def test_a_start_is_grown_past_all_of_its_size(cli):
    bupp.save(ROUGH, "rough.json")
    options = ["--items", 3, "--support", 4, "--evaluations", 40_000, "--certificate", "c.json"]
    ran = cli("search", "--maximize", RATIO, "--start", "rough.json", *options, "--json")
    found = bupp.load(ran.json["instance"])
    assert F(13, 10) < F(ran.json["value"]) == EXACT["myerson"](found) / EXACT["optimal"](found)
    assert cli("verify", "c.json").code == 0


def test_nothing_worse_than_the_start_is_returned():
    start = bupp.load("myerson-record-2x3")
    found = bupp.search(maximize=RATIO, start=start, evaluations=1)
    assert found.value >= brute.myerson(start) / EXACT["optimal"](start)


def test_climbing_follows_chosen_items():
    goal = "myerson[2, 1] / optimal[2, 1]"
    assert bupp.search(maximize=goal, start=ROUGH, evaluations=8000).value > F(124, 100)


def test_lotteries_are_climbed():
    start = bupp.Instance([{4: "1/2", 6: "1/5", 7: "3/10"}] * 2)
    options = {"support": 5, "identical": True, "evaluations": 10_000}
    runs = (
        bupp.search(maximize="lottery / optimal", start=start, seed=s, **options) for s in (0, 1)
    )
    found = max(runs, key=lambda run: run.value)  # one short climb in four stays near 1.025
    menu = bupp.optimal_menu(found.instance).menu
    earned = bupp.menu_sales(found.instance, menu).revenue
    assert F(104, 100) < found.value == earned / EXACT["optimal"](found.instance)


@pytest.mark.parametrize("engine", ["stochastic", "exhaustive"])
def test_too_large_an_instance_is_skipped_and_counted(cli, engine, monkeypatch):
    monkeypatch.setattr("exact_bupp.optimum.lotteries.menus.MAX_SHARES", 20)
    bounds = ["--support", 2, "--max-value", 5]
    options = ["--max-denominator", 2, "--evaluations", 200]
    claim = "lottery[" + ", ".join("1" * 14) + "] <= welfare[1] + 1"
    ran = cli("search", "--refute", claim, *bounds, *options, "--engine", engine)
    assert ran.code == 0 and "too large for one of the quantities" in ran.out
    assert "No counterexample in this class" not in ran.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"items": 1}, "outside the class, by --items"),
        ({"max_value": 50}, "outside the class, by --max-value"),
        ({"identical": True}, "outside the class, by --identical"),
        ({"engine": "exhaustive"}, "for the stochastic engine"),
        ({"maximize": "optimal[3]"}, "the start has only 2"),
        ({"maximize": "optimal", "start": bupp.Instance([{"1/2": 1}])}, "needs whole values"),
        ({"start": bupp.Instance([{10**13: 1}])}, "at most 10\\^12"),
        ({"start": "rough.json"}, "(?i)instance"),
        ({"start": None, "items": 2}, "give --support"),
        ({"checkpoint": "state.json"}, "must be a Checkpoint"),
        ({"maximize": bupp.welfare, "scheduler": "anywhere"}, "not a function"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bupp.InputError, match=message):
        bupp.search(**{"maximize": RATIO, "start": ROUGH, "evaluations": 1} | options)


def test_a_resumed_search_on_other_workers_is_the_same_search(tmp_path):
    state = bupp.Checkpoint(tmp_path / "state.json")
    first = bupp.search(**HUNT, evaluations=6000, checkpoint=state)  # one whole generation
    second = bupp.search(**HUNT, evaluations=25_000, checkpoint=state)
    assert first.value < second.value
    assert second == bupp.search(**HUNT | {"workers": 2}, evaluations=25_000)


def test_a_stored_search_goes_on(tmp_path):
    sample = Path(__file__).parents[1] / "samples/search-checkpoint-1.json"
    hunt = json.loads(sample.read_text())["hunt"]
    stored = bupp.Instance(
        [bupp.Distribution(zip(*item, strict=True), normalize=True) for item in hunt["best"]]
    )
    state = bupp.Checkpoint(shutil.copy(sample, tmp_path))
    found = bupp.search(**HUNT, evaluations=hunt["counts"][1] + 10, checkpoint=state)
    assert found.evaluations == hunt["counts"][0] + 10
    assert found.value >= brute.myerson(stored) / EXACT["optimal"](stored) * F(99_999, 100_000)


def test_another_checkpoint_is_left_as_it_is(cli):
    def search(*more):
        bounds = ["--items", 2, "--support", 2, "--evaluations", 10, "--checkpoint", "state"]
        return cli("search", "--maximize", RATIO, *bounds, *more)

    assert search().code == 0
    kept = Path("state").read_text()
    for ran, message in [
        (search("--seed", 1), "another seed"),
        (search("--regular"), "another class"),
        (search("--maximize", "optimal"), "another goal"),
        (search("--output", "state"), "state"),
        (cli("solve", "ironed-interval", "--checkpoint", "state"), "a checkpoint of `search`"),
    ]:
        assert (ran.code, Path("state").read_text()) == (2, kept) and message in ran.err
    Path("state").write_text(kept.replace('"schedule": [1', '"schedule": [2'))
    assert "damaged" in search().err


def test_a_full_disk_keeps_the_result(cli, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    bounds = ["--items", 2, "--support", 2, "--evaluations", 100]
    ran = cli("search", "--maximize", RATIO, *bounds, "--checkpoint", "state")
    assert ran.code == 2 and "no space left" in ran.err and "Greatest found" in ran.out


def test_a_cluster_gives_the_same_result():
    from distributed import LocalCluster

    options = {"n_workers": 1, "processes": False, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(**options, protocol="tcp://") as cluster:
        away = bupp.search(**HUNT, evaluations=20_000, scheduler=cluster.scheduler_address)
    assert away == bupp.search(**HUNT, evaluations=20_000)
