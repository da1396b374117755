"""The manual's commands for a cluster, as separate processes on this machine."""

import json
import re
import shlex
import socket
import subprocess
import sys
from contextlib import ExitStack
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from tests import brute
from tests.processes import has_searched, kill, run, started, wait_until

MANUAL = (Path(__file__).parents[2] / "docs/large-runs.md").read_text("utf-8")
LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
LONG = brute.hard(11, 18)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Start the manual's command that begins with these words."""
    monkeypatch.chdir(tmp_path)
    bupp.save(LONG, "big.json")
    port = str(free_port())
    with ExitStack() as stack:

        def command(beginning, *more):
            (line,) = re.findall(rf"^{beginning} .*10\.0\.0\.1.*", MANUAL, re.M)
            line = line.replace("10.0.0.1", "127.0.0.1").replace("8786", port)
            program, *words = shlex.split(line, comments=True)
            options = {}
            if program == "dask":
                words += LOOPBACK + ["--port", port] * (words[0] == "scheduler")
                options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            program = Path(sys.executable).with_name(program)
            return stack.enter_context(started([program, *words, *more], **options))

        yield command


def test_a_theorem_is_the_same_on_a_cluster(start):
    address = start("dask scheduler").args[-1]
    start("dask worker")
    asked = {"claim": "myerson <= 1.27 * optimal", "items": 3, "support": 2}
    there = bupp.prove(**asked, scheduler=f"tcp://127.0.0.1:{address}")
    assert bupp.certificate(there) == bupp.certificate(bupp.prove(**asked, workers=1))


def test_a_killed_worker_changes_nothing(start):
    start("dask scheduler")
    workers = [start("dask worker") for _ in range(2)]
    solve = start("exact-bupp solve", "--checkpoint", "state", "--certificate", "c.json", "--json")
    wait_until(lambda: has_searched("state") or solve.poll() is not None)
    assert solve.poll() is None
    kill(workers[0])
    out, err = solve.communicate(timeout=250)
    assert solve.returncode == 0, err
    alone = bupp.optimal_pricing(LONG, proof=True)
    assert F(json.loads(out)["revenue"]) == alone.revenue
    assert json.loads(Path("c.json").read_text()) == bupp.certificate(alone)


def test_a_killed_scheduler_leaves_the_best_pricing(start):
    bupp.save(brute.hard(), "big.json")
    scheduler = start("dask scheduler")
    solve = start("exact-bupp solve", "--checkpoint", "state", "--json")
    while "has no workers" not in (line := solve.stderr.readline()):
        assert line
    start("dask worker")
    wait_until(lambda: has_searched("state"))
    kill(scheduler)
    out, err = solve.communicate(timeout=250)
    result = json.loads(out)
    assert (solve.returncode, result["status"]) == (2, "stopped")
    assert "connection was lost" in err and "Traceback" not in err
    assert bupp.revenue(brute.hard(), result["prices"]) == F(result["revenue"])


def test_the_time_limit_covers_connecting(tmp_path):
    bupp.save(LONG, tmp_path / "big.json")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = run("solve", tmp_path / "big.json", "--scheduler", address, "--time-limit", 1)
    assert ran.returncode == 3 and "Stopped before a proof" in ran.stdout
