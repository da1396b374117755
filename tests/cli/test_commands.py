import json
import os
import signal
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from tests import brute

CASE = "price-outside-the-support"


def test_solve_then_verify(cli):
    result = cli("solve", CASE, "--json", "--explain", "--certificate", "c.json").json
    expected = {"status": "optimal", "prices": ["9/2", "3"], "revenue": "15/4", "myerson": "4"}
    assert expected.items() <= result.items()
    assert result["ratios"]["revenue_over_virtual"] == "10/9"
    assert result["indifferences"][1] == {
        "item": 0,
        "value": "5",
        "parent": 1,
        "parent_value": "7/2",
    }
    verdict = cli("verify", "c.json", "--instance", CASE, "--json")
    assert verdict.code == 0
    assert "(9/2, 3) earn exactly 15/4, and no real price" in verdict.json["statement"]
    verdict = cli("verify", "c.json", "--instance", "ironed-interval", "--json")
    assert (verdict.code, verdict.json["valid"]) == (1, False)


def test_all_optimal_vertices(cli):
    result = cli("solve", "identical-items-unequal-prices", "--all", "--json").json
    assert result["optimal_vertices"] == [["1", "2"], ["2", "1"]]


def test_revenue_iron_and_price(cli):
    result = cli("revenue", CASE, "--prices", "9/2, none", "--json").json
    assert (result["revenue"], result["no_sale"]) == ("9/4", "1/2")
    assert (result["sale_probabilities"], result["prices"]) == (["1/2", "0"], ["9/2", None])
    item = cli("iron", "-", "--json", stdin="item,value\na,1\na,10\n").json["items"][0]
    assert item["virtual_values"] == item["ironed_virtual_values"] == ["-8", "10"]
    assert (item["regular"], item["monopoly_price"]) == (True, "10")
    result = cli("price", CASE, "--json").json
    assert (result["revenue"], result["myerson"], result["guarantee"]) == ("27/8", "4", "3")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "nowhere.json"], "nowhere.json: no such file"),
        (["solve", "ironed-intervals"], "did you mean ironed-interval?"),
        (["solve", "."], "is a directory"),
        (["solve", CASE, "--time-limit", "nan"], "--time-limit: 'nan' is not a number"),
        (["solve", CASE, "--certificate", "no/c.json"], "no/c.json: cannot write it"),
        (["solve", CASE, "--certificate", "."], "it is a folder"),
        (["revenue", CASE, "--prices", "1"], "--prices: expected one price for each item"),
        (["revenue", CASE, "--prices", "1,x"], "--prices: price 2: 'x' is not a number"),
        (["verify", "nowhere.json"], "nowhere.json: cannot read it"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(cli, arguments, message):
    ran = cli(*arguments)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_the_input_is_never_overwritten(cli):
    bupp.save(bupp.load(CASE), "m.json")
    assert cli("solve", "m.json", "--certificate", "./m.json").code == 2
    assert "proof" not in json.loads(Path("m.json").read_text())


def test_a_name_cannot_steer_the_terminal(cli, file):
    path = file({"items": [{"name": "\x1b[2J\n\ud800", "values": [1], "weights": [1]}]})
    for command in ("solve", "iron", "price"):
        assert "\\x1b[2J\\n\\ud800" in cli(command, path).out


def test_a_time_limit_gives_a_bracket_and_exit_3(cli):
    bupp.save(brute.hard(), "hard.json")
    ran = cli("solve", "hard.json", "--time-limit", "0.3", "--json")
    assert (ran.code, ran.json["status"]) == (3, "stopped")
    assert F(ran.json["revenue"]) < F(ran.json["upper_bound"]) <= F(ran.json["myerson"])
    assert "optimal revenue" not in cli("solve", "hard.json", "--time-limit", "0").out


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_on_a_terminal_then_ctrl_c(tmp_path):
    bupp.save(brute.hard(), tmp_path / "hard.json")
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "exact_bupp", "solve", tmp_path / "hard.json", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"nodes, best revenue" not in shown:  # a first run also says that it compiles
                more = os.read(screen, 1000)
                assert more and len(shown) < 1000
                shown += more
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, json.loads(out)["status"]) == (3, "stopped")


def test_a_tiny_case_imports_nothing_heavy():
    program = (
        "import sys; from exact_bupp.cli.main import run;"
        f"run(['solve', '{CASE}', '--json']);"
        "print({'numba', 'numpy', 'sympy', 'mpmath', 'networkx'} & set(sys.modules))"
    )
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout.endswith("set()\n")
