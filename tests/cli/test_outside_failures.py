"""Signals, full disks, closed streams, shared checkpoints and the compile cache."""

import json
import os
import signal
import subprocess
from fractions import Fraction as F
from pathlib import Path

import psutil
import pytest

import exact_bupp as bupp
from tests import brute
from tests.processes import COMMAND, has_searched, run, started, wait_until

resource = pytest.importorskip("resource")

CASE = "price-outside-the-support"
ENDLESS = [*COMMAND, "solve", "hard.json", "--checkpoint", "state", "--json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bupp.save(brute.hard(), "hard.json")


def assert_is_a_pricing(out):
    result = json.loads(out)
    assert result["status"] == "stopped"
    assert 0 < bupp.revenue(brute.hard(), result["prices"]) == F(result["revenue"])


def files_of_at_most(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGHUP"])
def test_a_signal_keeps_the_result_even_if_it_comes_twice(name):
    with started([*ENDLESS, "--certificate", "c.json"]) as process:
        wait_until(lambda: has_searched("state"))
        process.send_signal(getattr(signal, name))
        process.send_signal(getattr(signal, name))
        out, _ = process.communicate(timeout=200)
    assert process.returncode == 3
    assert_is_a_pricing(out)
    assert json.loads(Path("c.json").read_text())["kind"] == "pricing-bounds"
    assert sorted(os.listdir()) == ["c.json", "hard.json", "state", "state.proof"]


def test_a_checkpoint_serves_one_run_at_a_time(cli):
    os.symlink("state", "alias")
    with started(ENDLESS):
        wait_until(lambda: has_searched("state"))
        for name in ("state", "alias"):
            ran = cli("solve", "hard.json", "--checkpoint", name)
            assert ran.code == 2 and "another run is using this checkpoint" in ran.err
    assert cli("solve", "hard.json", "--checkpoint", "state", "--time-limit", 0).code == 3


@pytest.mark.parametrize("name", ["state", "state.proof"])
def test_a_certificate_never_replaces_the_checkpoint(cli, name):
    ran = cli("solve", CASE, "--checkpoint", "state", "--certificate", name)
    assert ran.code == 2 and "choose another name" in ran.err


@pytest.mark.parametrize("more", [[], ["--checkpoint", "state"]])
def test_a_full_disk_keeps_the_pricing_and_earlier_files(cli, more):
    Path("c.json").write_text("earlier")
    arguments = ["solve", "hard.json", "--json", *more]
    ran = run(*arguments, "--certificate", "c.json", preexec_fn=files_of_at_most(50_000))
    assert ran.returncode == 2 and "file too large" in ran.stderr and "Traceback" not in ran.stderr
    assert_is_a_pricing(ran.stdout)
    assert Path("c.json").read_text() == "earlier"
    assert not list(Path().glob(".*"))
    assert cli(*arguments, "--time-limit", 0, "--certificate", "c.json").code == 3
    assert cli("verify", "c.json").code == 0


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "log"])
def test_a_redirected_stream_is_appended_to(name):
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        assert run("solve", CASE, "--certificate", name, stdout=log).returncode == 0
    earlier, rest = Path("log").read_text().split("\n", 1)
    document, end = json.JSONDecoder().raw_decode(rest)
    assert earlier == "earlier" and bupp.verify(document) and "15/4" in rest[end:]


@pytest.mark.parametrize("descriptor", [0, 1, 2])
@pytest.mark.parametrize(("arguments", "code"), [(["solve", CASE], 0), (["solve", "-"], 2)])
def test_a_closed_stream_changes_no_exit_code(descriptor, arguments, code):
    ran = run(*arguments, stdin=subprocess.DEVNULL, preexec_fn=lambda: os.close(descriptor))
    assert ran.returncode == code and "Traceback" not in ran.stderr


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--help"], 0),
        (["solve", CASE], 0),
        (["solve", "--no-such-option"], 2),
        (["solve", "nowhere"], 2),
        (["claim", CASE, "optimal > myerson"], 1),
    ],
)
def test_a_reader_who_left_changes_no_exit_code(arguments, code):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing) as pipe:
        assert run(*arguments, stdout=pipe, stderr=pipe).returncode == code


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", [["--help"], ["claim", CASE, "optimal > myerson"]])
def test_a_full_standard_output_is_no_verdict(arguments):
    with open("/dev/full", "w") as full:
        ran = run(*arguments, stdout=full)
    assert ran.returncode == 2 and "no space left" in ran.stderr


def test_a_fault_of_our_own_is_no_verdict(cli, monkeypatch):
    monkeypatch.setattr("exact_bupp.cli.claim.claim", lambda *_, **__: 1 / 0)
    ran = cli("claim", CASE, "optimal > myerson")
    assert ran.code == 2 and "a fault in exact-bupp" in ran.err


def test_the_time_limit_covers_input_that_never_comes():
    with started([*COMMAND, "solve", "-", "--time-limit", 0.1], stdin=subprocess.PIPE) as process:
        assert process.wait(200) == 3
        assert "the time ran out before a result" in process.stderr.read()


def test_a_run_too_short_to_compile_still_fills_the_cache(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def compilers():
        return [
            process
            for process in psutil.process_iter(["cmdline", "environ"])
            if "compile" in (process.info["cmdline"] or ())
            and (process.info["environ"] or {}).get("NUMBA_CACHE_DIR") == cold["NUMBA_CACHE_DIR"]
        ]

    for seconds in (1, 2, 4, 8, 16, 32):  # a run may end before the solver is needed
        ran = run("solve", "hard.json", "--time-limit", seconds, env=cold)
        if "compiling the solver" in ran.stderr:
            break
    assert ran.returncode == 3 and "compiling the solver" in ran.stderr
    wait_until(lambda: not compilers())
    assert run("compile", "solver", env=cold).stderr == "compiled\n"


def test_compile_takes_every_part_by_default(cli):
    assert cli("compile").code == 0
