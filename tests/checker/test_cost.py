"""No small file takes the checker past its memory, or far past its time limit."""

import gzip
import json
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import psutil
import pytest

import exact_bupp as bupp
from exact_bupp.checker import check, processes
from exact_bupp.checker.claims.claim import quantity
from exact_bupp.checker.core import cost
from exact_bupp.checker.core.pricing import read_market
from tests.checker.hogs import COIN, HOGS, about, bounds, claim, item, sparse, uneven
from tests.checker.test_not_checked import command, has_ended  # noqa: F401
from tests.processes import wait_until

SAMPLE = Path(__file__).parents[1] / "samples" / "certificate-1-optimal-pricing.json"
# One division of two numbers of a million bits takes seconds, and there are 300 of them.
ENDLESS = claim(" < ".join(["3^600000/5^400000"] * 300))
MANY_BOUNDS = bounds([item(range(3000))] * 3, ["take 0", *["C 0 0 2999"] * 200_000, "B"])


@pytest.mark.parametrize("name", HOGS)
def test_memory_is_counted_before_it_is_taken(name, monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 4 * 10**6)
    certificate = HOGS[name](1)
    assert len(gzip.compress(json.dumps(certificate).encode(), 6)) < 100_000
    tracemalloc.start()
    try:
        assert "past 4 MB of memory" in check(certificate).reason
        assert tracemalloc.get_traced_memory()[1] < 5 * 10**6
    finally:
        tracemalloc.stop()


def test_more_megabytes_allow_more_memory(monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 10**6)
    certificate = bounds([COIN], ["take 0", "B" + " 0 1 2" * 2000, "B"])
    assert [check(certificate, megabytes=m).valid for m in (100, 200)] == [None, True]


def test_workers_that_lack_room_leave_the_check_to_fewer(monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 170 * 10**6)  # two workers have 45 MB each to count
    assert check(bounds([COIN], ["take 0", "B" + " 0 1 2" * 100_000, "B"]), workers=2)


def test_workers_do_not_get_memory_that_their_parent_once_took(monkeypatch):
    given = []
    monkeypatch.setattr(processes, "run_shares", lambda _, shares, size, copy: given.append(size))
    with cost.allowing(1000 * 10**6):
        cost.afford("a table", 600 * 10**6, each=1)
        cost.afford("a table", 0)
        processes.in_shares(None, 2)
    assert given == [200 * 10**6]


def test_a_long_key_is_counted(monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 10**6)
    assert "past 1 MB" in check(bounds([COIN], {"k" * 2 * 10**6: "1"})).reason


def test_the_net_under_the_counts_holds_and_is_taken_away():
    code = (
        "from exact_bupp.checker.core.cost import capped\n"
        "try:\n    with capped(10**7): bytearray(10**8)\n"
        "except MemoryError: print(len(bytearray(10**8)))"
    )
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert ran.stdout.strip() == ("100000000" if sys.platform == "linux" else "")


def test_each_way_to_run_it_takes_a_time_limit(command, file, tmp_path):  # noqa: F811
    def run(path, seconds):
        arguments = [*command, str(path), "--time-limit", seconds]
        return subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=60)

    late = run(file(ENDLESS), "1/2")
    assert (late.returncode, late.stdout) == (3, "")
    assert "not checked: the time limit of 0.5 s has passed" in late.stderr
    assert run(SAMPLE, "50").stdout.startswith("VALID")
    assert run(SAMPLE, "-1").returncode == 2


def test_a_time_limit_changes_no_other_answer(file):
    document = json.loads(SAMPLE.read_text())
    assert bupp.verify(document, time_limit=50) == bupp.verify(document)
    assert bupp.verify(document | {"revenue": "0"}, time_limit=50).valid is False
    assert "another instance" in bupp.verify(SAMPLE, bupp.load("{7}"), time_limit=50).reason
    with pytest.raises(bupp.InputError, match="not JSON"):
        bupp.verify(file("{"), time_limit=50)


def test_a_time_limit_holds_in_a_thread_and_ends_the_workers():
    seen, before = set(), set(psutil.Process().children(recursive=True))
    with ThreadPoolExecutor() as pool:
        running = pool.submit(bupp.verify, MANY_BOUNDS, workers=2, time_limit=2)
        while not wait([running], timeout=0.05).done:
            seen |= set(psutil.Process().children(recursive=True)) - before
    assert "time limit of 2 s" in running.result().reason and seen
    wait_until(lambda: all(map(has_ended, seen)))


def test_a_script_without_the_guard_is_told_of_it(tmp_path):
    script = tmp_path / "mine.py"
    script.write_text(
        f"import exact_bupp\nprint(exact_bupp.verify({str(SAMPLE)!r}, workers=2).reason)"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=60)
    assert 'if __name__ == "__main__":' in ran.stdout and "memory" not in ran.stdout


@pytest.mark.parametrize("instance", [[uneven(1500), item([0, 1, 10**6])], sparse(400)])
def test_an_instance_stays_counted_while_one_made_from_it_is_used(instance):
    with cost.allowing(cost.MAX_BYTES):
        whole = read_market(bounds(instance, [])["instance"])
        before = dict(cost.BUDGET.get().held)
        assert quantity(whole, "n[2]", "1", None, 1) == 1
        after = cost.BUDGET.get().held
    assert all(after[what] >= before[what] for what in ("the values", "the weights"))


def test_open_boxes_do_not_get_the_room_of_the_instance(monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 8 * 10**6)  # the weights count 4 MB, and the boxes 6
    steps = ["take 0", *(f"split 0 {t}" for t in range(1700))]
    name = f"optimal{[2] * 200}"
    proof = {"prices": [None] * 200, "proof": steps}
    certificate = about(name, [uneven(2000), item([0, 1, 10**6])], proof=proof)
    assert "past 8 MB of memory" in check(certificate).reason
