"""The turns of the methods: their shares, and a checkpoint that keeps every bound."""

import json
import random
import shutil
import threading
from collections import Counter
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.optimum import run, scheduler
from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.by_buyer.method import BuyerSearch
from exact_bupp.optimum.tasks import Bundle, Ceiling, Result

SAMPLES = Path(__file__).parents[1] / "samples"


def survey(buyers=40, items=5):
    rng = random.Random(1)
    rows = [[rng.randint(10, 20) * (1 + k % 3) for _ in range(items)] for k in range(buyers)]
    return bupp.JointInstance([(row, 1) for row in rows])


@pytest.fixture
def together(monkeypatch):
    """Both methods from the start, in short tasks."""
    monkeypatch.setattr(run, "entries", lambda _, boxes, **__: {boxes: 0, BuyerSearch(): 1})
    monkeypatch.setattr(BoxSearch, "task_size", lambda *_: 20)
    monkeypatch.setattr(BuyerSearch, "task_size", lambda *_: 0)


@pytest.mark.parametrize(("behind", "share"), [(1, 1), (F(3, 2), 1), (4, 8), (50, 12)])
def test_a_method_that_is_far_behind_gets_less_and_never_nothing(
    together, monkeypatch, behind, share
):
    turns, stop = Counter(), threading.Event()
    instance = bupp.JointInstance([([2**k * 1000] * 7, F(1, 2**k)) for k in range(8)])
    optimum = 2000 - F(1000, 2**7)  # at the lowest price, times the total of the weights

    def stuck(step, gap):
        def task(method, grid, _, deadline):
            deadline.check()
            turns[type(method)] += 1
            if turns.total() == 260:
                stop.set()
            best = int(optimum / (2 - F(1, 2**7)) / grid.revenue(1))
            rest = Bundle((grid.root,), (Ceiling(int(best * (1 + gap)), step),))
            return Result(grid.root.low, grid.score(grid.root.low), 1, [], rest, 1000)

        return task

    monkeypatch.setattr(BoxSearch, "run", stuck("C", F(behind) / 20))
    monkeypatch.setattr(BuyerSearch, "run", stuck(BuyerSearch.root_step, F(1, 20)))
    bupp.optimal_pricing(instance, stop=stop, workers=1, kernel=True)
    assert turns[BuyerSearch] / turns[BoxSearch] == pytest.approx(share, rel=0.15)


def test_either_method_may_begin():
    def first(instance):
        grid = run.grid_of(instance)
        return type(next(iter(scheduler.entries(grid, BoxSearch(True), alone=False, tiny=False))))

    diagonal = [([5 + i if j in (i, i + 1) else 0 for j in range(30)], 1) for i in range(30)]
    assert (first(survey(300, 5)), first(bupp.JointInstance(diagonal))) == (BoxSearch, BuyerSearch)


def stopped(monkeypatch, state):
    stop, plain = threading.Event(), BuyerSearch.run
    with monkeypatch.context() as patch:
        patch.setattr(BuyerSearch, "run", lambda *given: (plain(*given), stop.set())[0])
        options = {"checkpoint": bupp.Checkpoint(state), "workers": 1, "stop": stop}
        return bupp.optimal_pricing(survey(), proof=True, **options)


def test_a_checkpoint_keeps_the_bound_of_each_method(together, monkeypatch, tmp_path):
    first = stopped(monkeypatch, state := tmp_path / "state")
    stored = json.loads(state.read_text())
    assert first.status == "stopped" and bupp.verify(bupp.certificate(first))
    assert stored["version"] == 3 and all(search["nodes"] for search in stored["searches"])
    again = bupp.optimal_pricing(survey(), checkpoint=bupp.Checkpoint(state), time_limit=0)
    assert (again.upper_bound, again.nodes) == (first.upper_bound, first.nodes)
    assert json.loads(state.read_text()) == stored
    (tmp_path / "state.proof2").unlink()
    with pytest.raises(bupp.InputError, match=r"needs state\.proof2, which is missing"):
        bupp.optimal_pricing(survey(), checkpoint=bupp.Checkpoint(state), proof=True)


def test_a_stranger_s_file_is_not_taken_for_the_second_proof(together, monkeypatch, tmp_path):
    (taken := tmp_path / "state.proof2").write_text("my notes")
    with pytest.raises(bupp.InputError, match=r"needs the name state\.proof2, which is taken"):
        stopped(monkeypatch, tmp_path / "state")
    assert taken.read_text() == "my notes"


def test_the_sample_of_version_3_goes_on_to_the_optimum(tmp_path):
    for end in ("", ".proof", ".proof2"):
        shutil.copy(SAMPLES / f"checkpoint-3.json{end}", tmp_path / f"state{end}")
    found = bupp.optimal_pricing(
        survey(), checkpoint=bupp.Checkpoint(tmp_path / "state"), proof=True
    )
    assert found.status == "optimal" and bupp.verify(bupp.certificate(found), survey())


def test_workers_change_nothing(together):
    alone, shared = (bupp.optimal_pricing(survey(), proof=True, workers=n) for n in (1, 3))
    assert alone.status == "optimal" and bupp.certificate(alone) == bupp.certificate(shared)
