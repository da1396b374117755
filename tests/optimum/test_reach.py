"""Gaps, threads, checkpoints and large proofs."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from fractions import Fraction as F
from functools import cache
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.optimum import frontier
from exact_bupp.optimum.boxes.method import BoxSearch
from tests import brute
from tests.optimum.test_solve import StopAfter

SAMPLES = Path(__file__).parents[1] / "samples"
MEDIUM = brute.hard(7, 12)


@cache
def optimum():
    return bupp.optimal_pricing(MEDIUM, workers=1).revenue


@pytest.fixture
def small_tasks(monkeypatch):
    monkeypatch.setattr(BoxSearch, "task_size", lambda *_: 10)


@pytest.mark.parametrize("seed", range(60))
def test_a_gap_is_proved_and_certified(seed):
    instance, gap = brute.instance(seed, 4, top=30), F(1, 1 + seed % 9 * 5)
    found = bupp.optimal_pricing(instance, gap=gap, proof=True, kernel=bool(seed % 2))
    best = bupp.optimal_pricing(instance, method="exhaustive").revenue
    assert found.revenue <= best <= found.upper_bound <= found.revenue * (1 + gap)
    assert bupp.verify(bupp.certificate(found))


def test_a_gap_saves_work(cli):
    bupp.save(MEDIUM, "m.json")
    ran = cli("solve", "m.json", "--gap", "0.01", "--json", "--certificate", "c.json.gz")
    assert ran.code == 3 and ran.json["nodes"] < cli("solve", "m.json", "--json").json["nodes"]
    assert json.loads(gzip.decompress(Path("c.json.gz").read_bytes()))["kind"] == "pricing-bounds"
    assert f"more than {ran.json['upper_bound']}" in cli("verify", "c.json.gz").out


@pytest.mark.usefixtures("small_tasks")
@pytest.mark.parametrize("shelf", [300_000, 50])
def test_workers_change_nothing(shelf, monkeypatch):
    monkeypatch.setattr(frontier, "_BEST_FIRST_NUMBERS", shelf)
    one, three = (bupp.optimal_pricing(MEDIUM, workers=n, proof=True) for n in (1, 3))
    assert one == three and one.revenue == optimum()
    assert bupp.certificate(one) == bupp.certificate(three) and bupp.verify(bupp.certificate(one))
    options = {"maximize": "myerson / optimal", "items": 2, "support": 2, "evaluations": 20000}
    assert bupp.search(**options, workers=1) == bupp.search(**options, workers=3)


@pytest.mark.usefixtures("small_tasks")
def test_the_upper_bound_falls_and_each_stop_is_certified():
    optimum()
    stops = [
        bupp.optimal_pricing(MEDIUM, workers=1, proof=True, stop=StopAfter(k))
        for k in (0, 45, 60, 120)
    ]
    bounds = [found.upper_bound for found in stops]
    assert (
        bupp.myerson_revenue(MEDIUM) == bounds[0] > bounds[1] > bounds[2] > bounds[3] >= optimum()
    )
    assert all(bupp.verify(bupp.certificate(found)) for found in stops)


def test_every_worker_of_the_checker_counts():
    valid = json.loads((SAMPLES / "certificate-1-optimal-pricing.json").read_text())
    assert bupp.verify(valid, workers=2)
    assert not bupp.verify(valid | {"proof": json.loads("[" * 700 + "]" * 700)}, workers=2)
    for padding in ([], ["order"]):  # the false step falls to each worker in turn
        assert not bupp.verify(valid | {"proof": ["take 0", *padding, "B"]}, workers=2)


@pytest.mark.usefixtures("small_tasks")
def test_a_run_goes_on_from_each_stop(tmp_path):
    optimum()
    nodes = []
    while len(nodes) < 500:
        store = bupp.Checkpoint(tmp_path / "state")
        found = bupp.optimal_pricing(
            MEDIUM, workers=1, proof=True, checkpoint=store, stop=StopAfter(5 if nodes else 80)
        )
        nodes.append(found.nodes)
        if found.status == "optimal":
            break
    assert len(nodes) > 2 and nodes == sorted(nodes)
    assert found.revenue == optimum() and bupp.verify(bupp.certificate(found))


KILLED_IN_MID_RUN = """
import itertools, os, signal, exact_bupp as bupp
from exact_bupp.optimum.boxes.method import BoxSearch

class Killed(bupp.Checkpoint):
    chances = itertools.count()

    def _keep(self, run, *, now):
        chance = next(self.chances)
        if chance < 4:
            super()._keep(run, now=True)
        elif chance == 8:
            run.frontiers[0].proof.file.flush()
            os.kill(os.getpid(), signal.SIGKILL)

BoxSearch.task_size = lambda *_: 10
bupp.optimal_pricing(bupp.load("m.json"), proof=True, checkpoint=Killed("state"))
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_sigkill_and_resume(cli):
    bupp.save(MEDIUM, "m.json")
    assert subprocess.run([sys.executable, "-c", KILLED_IN_MID_RUN]).returncode == -signal.SIGKILL
    state = json.loads(Path("state").read_text())
    assert state["nodes"] and state["shelf"]
    assert Path("state.proof").stat().st_size > state["proof"]["size"]  # steps to be dropped
    ran = cli("solve", "m.json", "--checkpoint", "state", "--certificate", "c.json", "--json")
    assert (ran.code, F(ran.json["revenue"])) == (0, optimum())
    assert cli("verify", "c.json", "--instance", "m.json").code == 0


@pytest.fixture
def stored(cli):
    for suffix in ("", ".proof"):
        shutil.copy(SAMPLES / f"checkpoint-1.json{suffix}", f"state{suffix}")
    shutil.copy(SAMPLES / "checkpoint-1-instance.json", "m.json")


@pytest.mark.usefixtures("stored")
def test_the_stored_checkpoint_goes_on(cli):
    assert json.loads(Path("state").read_text())["shelf"]
    ran = cli("solve", "m.json", "--checkpoint", "state", "--certificate", "c.json", "--json")
    assert (
        F(ran.json["revenue"])
        == bupp.optimal_pricing(bupp.load("m.json"), method="exhaustive").revenue
    )
    assert cli("verify", "c.json").code == 0


@pytest.mark.usefixtures("stored")
@pytest.mark.parametrize(
    ("name", "edit", "instance", "words"),
    [
        ("state", lambda data: data, "ironed-interval", "another instance"),
        ("state", lambda data: data[: len(data) // 2], "m.json", "damaged"),
        ("state", lambda data: data.replace(b'"nodes": ', b'"nodes": 1'), "m.json", "damaged"),
        ("state", lambda data: b"{}", "m.json", "not a checkpoint"),
        ("state.proof", lambda data: data[:-3], "m.json", "damaged"),
    ],
)
def test_a_wrong_checkpoint_is_refused_and_left(cli, name, edit, instance, words):
    Path(name).write_bytes(edit(Path(name).read_bytes()))
    before = [Path(path).read_bytes() for path in ("state", "state.proof")]
    ran = cli("solve", instance, "--checkpoint", "state")
    assert (ran.code, words in ran.err) == (2, True)
    assert [Path(path).read_bytes() for path in ("state", "state.proof")] == before


def test_a_checkpoint_searched_to_a_gap_cannot_claim_the_optimum(cli):
    bupp.save(MEDIUM, "m.json")
    assert cli("solve", "m.json", "--checkpoint", "state", "--gap", "0.1").code == 3
    assert "cannot give a smaller one" in cli("solve", "m.json", "--checkpoint", "state").err


@pytest.mark.usefixtures("small_tasks")
def test_resuming_spoils_neither_an_earlier_result_nor_a_finished_checkpoint(tmp_path):
    def run(**options):
        store = bupp.Checkpoint(tmp_path / "state")
        return bupp.optimal_pricing(MEDIUM, workers=1, proof=True, checkpoint=store, **options)

    optimum()
    early = run(stop=StopAfter(80))
    assert early.status == "stopped" and early.nodes
    assert [run(gap=gap).status for gap in (0, 0.01, 0)] == ["optimal"] * 3
    assert bupp.verify(bupp.certificate(early))
