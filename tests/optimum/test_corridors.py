"""The search by corridors, forced on, against enumeration and against the box search."""

import math
import random
import threading
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.optimum import run, scheduler
from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.corridors import search
from exact_bupp.optimum.corridors.method import CorridorSearch
from exact_bupp.optimum.tasks import Result
from tests import brute


@pytest.fixture
def forced(monkeypatch):
    """Corridors alone, from a poor incumbent."""
    monkeypatch.setattr(run, "entries", lambda _, boxes, **__: {CorridorSearch(boxes): 0})
    monkeypatch.setattr(BoxSearch, "task_size", lambda *_: 1)
    monkeypatch.setattr("exact_bupp.optimum.boxes.method.climb", lambda *_, **__: None)


def bells(seed, items, support):
    rng = random.Random(seed)
    shapes = [(rng.uniform(0.4, 0.6), rng.uniform(0.12, 0.2)) for _ in range(items)]
    return bupp.Instance(
        bupp.Distribution(
            {
                v: 1 + round(9999 * math.exp(-(((v / support - mean) / spread) ** 2) / 2))
                for v in range(1, support + 1)
            },
            normalize=True,
        )
        for mean, spread in shapes
    )


VALUES = {
    "ties and zeros": lambda rng: rng.randint(0, 6),
    "scattered": lambda rng: rng.randint(1, 1000),
    "ninth digit": lambda rng: rng.randint(1, 4) - F(rng.randint(0, 9), 10**9),
    "past 64 bits": lambda rng: rng.randint(10**24, 10**25),
}


@pytest.mark.parametrize("values", VALUES)
def test_it_agrees_with_enumeration(forced, values):
    words = set()
    for seed in range(14):
        rng = random.Random(f"{values} {seed}")
        weights = [1, 2, 3, 7] + [10**12] * (seed % 4 == 0)
        items = [
            {VALUES[values](rng): rng.choice(weights) for _ in range(rng.randint(2, 4))}
            for _ in range(3)
        ]
        items[2] = items[1] if seed % 5 == 0 else items[2]
        instance = bupp.Instance(bupp.Distribution(item, normalize=True) for item in items)
        best = bupp.optimal_pricing(instance, kernel=True, proof=True, workers=1)
        assert best.status == "optimal"
        assert best.revenue == bupp.optimal_pricing(instance, method="exhaustive").revenue
        document = bupp.certificate(best)
        assert bupp.verify(document)
        words |= {step.split()[0] for step in document["proof"]}
    assert "corridors" in words


def test_splits_of_corridors_and_of_prices_agree_with_the_box_search(monkeypatch, request):
    instances = [bells(seed, 5, 14) for seed in range(3)]
    expected = [bupp.optimal_pricing(instance).revenue for instance in instances]
    request.getfixturevalue("forced")
    closing = search._CorridorTask._closed_by_boxes
    monkeypatch.setattr(
        search._CorridorTask,
        "_closed_by_boxes",
        lambda s, box: box.low == box.high and closing(s, box),
    )
    words = set()
    for instance, revenue in zip(instances, expected, strict=True):
        best = bupp.optimal_pricing(instance, proof=True, workers=1)
        document = bupp.certificate(best)
        assert (best.status, best.revenue) == ("optimal", revenue) and bupp.verify(document)
        words |= {step.split()[0] for step in document["proof"]}
    assert {"corridors", "hazard", "split"} <= words


def test_a_box_search_that_is_nearly_done_is_not_given_up():
    best = bupp.optimal_pricing(brute.hard(12, 20), proof=True)
    assert best.nodes * 12 * 20 > 6 * 10**6  # about when corridors would begin
    assert (best.status, best.proof.version) == ("optimal", 1)


@pytest.mark.parametrize("resumed", [False, True])
def test_the_box_search_goes_on_where_corridors_get_nowhere(monkeypatch, tmp_path, resumed):
    instance, stop = bells(2, 4, 6), threading.Event()
    expected = bupp.optimal_pricing(instance, method="exhaustive").revenue

    def in_vain(_, grid, task, deadline):
        if resumed:
            stop.set()
        return Result(task.point, grid.score(task.point), 1, [], task.bundle, 10)

    monkeypatch.setattr(scheduler, "_HEAD_START", 1)
    monkeypatch.setattr(CorridorSearch, "entry", lambda *_: 0)
    monkeypatch.setattr(BoxSearch, "task_size", lambda *_: 1)
    monkeypatch.setattr(CorridorSearch, "run", in_vain)
    options = {"proof": True, "kernel": True, "checkpoint": bupp.Checkpoint(tmp_path / "state")}
    first = bupp.optimal_pricing(instance, stop=stop, workers=1, **options)
    assert first.status == ("stopped" if resumed else "optimal")
    assert bupp.verify(document := bupp.certificate(first))
    assert resumed or document["version"] == 1
    best = bupp.optimal_pricing(instance, **options)
    assert (best.status, best.revenue) == ("optimal", expected)
    assert bupp.verify(bupp.certificate(best))


def test_bell_curves_get_a_narrow_certified_gap_unasked():
    instance = bells(0, 20, 20)
    found = bupp.optimal_pricing(instance, gap=0.01, proof=True, workers=2)
    document = bupp.certificate(found)
    assert found.upper_bound <= found.revenue * F(101, 100) and document["version"] == 2
    assert bupp.verify(document, instance)


def test_workers_change_nothing_and_a_checkpoint_goes_on(forced, monkeypatch, stop_after_each_task):
    monkeypatch.setattr(CorridorSearch, "task_size", lambda *_: 1)
    instance = bells(1, 5, 12)
    alone = bupp.optimal_pricing(instance, proof=True, workers=1)
    shared = bupp.optimal_pricing(instance, proof=True, workers=3)
    assert bupp.certificate(shared) == bupp.certificate(alone)
    stop_after_each_task(CorridorSearch, alone)
