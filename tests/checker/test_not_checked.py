"""Unchecked is not rejected, a verdict says what was proved, and what we write is accepted."""

import json
import multiprocessing
import os
import random
import shutil
import signal
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import psutil
import pytest

import exact_bupp as bupp
from exact_bupp import checker
from exact_bupp.checker.core.reading import Unchecked
from exact_bupp.checker.processes import run_shares
from tests.processes import COMMAND, started, wait_until

COINS = bupp.Instance([{0: "1/2", 2: "1/2"}] * 2)
HEAD = {"format": "exact-bupp-certificate", "version": 1}


def coins(count, top="2"):
    item = {"name": "coin", "values": ["0", top], "probabilities": ["1/2", "1/2"]}
    return {"items": [item] * count}


def claimed(text, **changes):
    body = {"claim": text, "holds": True, "left": "1", "right": "2", "quantities": {}, "proof": {}}
    return HEAD | {"kind": "claim", "instance": coins(1)} | body | changes


@pytest.fixture(params=["verify", "module", "copy"])
def command(request, tmp_path):
    """Each way to run the checker, from `tmp_path`."""
    shutil.copytree(Path(checker.__file__).parent, tmp_path / "checker")
    return {
        "verify": [*COMMAND, "verify"],
        "module": [sys.executable, "-m", "exact_bupp.checker"],
        "copy": [sys.executable, "-S", "-m", "checker"],
    }[request.param]


PAST_A_LIMIT = {
    "2,000,000 bits": claimed("9^9^9^9 < 2"),
    "6 digits": claimed("1e9999999 < 2"),
    "nested too deeply": claimed("(" * 300 + "1" + ")" * 300 + " < 2"),
    "nested too deeply, or": claimed("-" * 9000 + "1 < 2"),
    "--max-megabytes 101": claimed("1 < 2", instance=coins(1, "9" * 200_001)),
    "later version": claimed("1 < 2", version=99),
    "2,000,000 profiles": claimed(
        "menu < 2", instance=coins(21), quantities={"menu": "0"}, proof={"menu": []}
    ),
    "1,400 MB": claimed(
        "1 < 2", instance={"items": coins(1, "1/" + "9" * 90_000)["items"] + coins(20_000)["items"]}
    ),
}


@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_past_a_limit_there_is_no_verdict(cli, file, cause):
    ran = cli("verify", file(PAST_A_LIMIT[cause]), "--format", "json")
    assert (ran.code, ran.json["valid"]) == (3, None)
    assert ran.err.startswith("not checked: ") and cause in ran.err


def test_each_way_to_run_it_tells_unchecked_from_rejected(command, file, tmp_path):
    padded = json.dumps(claimed("1 < 2")) + " " * 10**6
    for content, code, words in (
        (padded, 2, "not checked: past the limit of 1 MB"),
        (claimed("9^9^9^9 < 2"), 3, "not checked: a number in the claim"),
    ):
        arguments = [*command, file(content), "--max-megabytes", "1"]
        ran = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
        assert (ran.returncode, ran.stdout) == (code, "") and words in ran.stderr


def test_a_copy_run_as_a_script_rejects_nothing(file, tmp_path):
    shutil.copytree(Path(checker.__file__).parent, tmp_path / "checker")
    arguments = [sys.executable, "checker", file(claimed("1 < 2"))]
    ran = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 2 and "-m checker" in ran.stderr


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "--multiprocessing-fork" in child.cmdline()]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("victim", ["worker", "parent"])
def test_a_killed_process_gives_no_verdict_and_leaves_none_behind(command, file, tmp_path, victim):
    # One item sells at 1 or 2 for a revenue of 1. The steps that change nothing only take time.
    steps = ["take 0", *["B 0 0 2"] * 300_000, "B"]
    body = {"prices": ["2"], "revenue": "1", "upper_bound": "9", "proof": steps}
    item = {"name": "a", "values": ["0", "1", "2"], "probabilities": ["1/4", "1/4", "1/2"]}
    path = file(HEAD | {"kind": "pricing-bounds", "instance": {"items": [item]}} | body)
    with started([*command, path, "--workers", 2], cwd=tmp_path) as process:
        wait_until(lambda: len(workers_of(process)) == 2)
        workers = workers_of(process)
        if victim == "worker":
            workers[0].kill()
        else:
            process.terminate()
        out, err = process.communicate()
    assert (process.returncode, out) == (3, "")
    assert f"not checked: {'a worker' if victim == 'worker' else 'interrupted'}" in err
    wait_until(lambda: all(map(has_ended, workers)))


def second_share_leaves(_, share):
    if share:
        os.kill(os.getpid(), signal.SIGKILL)


def test_one_share_passing_is_not_enough():
    with pytest.raises(Unchecked, match="killed"):
        run_shares(second_share_leaves, 2, 10**9, 0)
    assert not multiprocessing.active_children()


def test_the_verdict_names_the_comparison_and_the_menu():
    menu = [bupp.Lottery(["1/2", "1/2"], 1)]

    def statement(text):
        return bupp.verify(bupp.certificate(bupp.claim(COINS, text, menu=menu))).statement

    violated = statement("0 < menu < 1/2 < n")
    assert "comparison 2 of 3, menu < 1/2, fails with the sides 3/4 and 1/2" in violated
    assert violated.endswith("It offers (1/2, 1/2) at 1.")
    assert "holds: its sides are 0, 3/2 and 2, so each of its 2" in statement("0 < optimal < n")


@pytest.mark.parametrize(
    "text",
    [
        "optimal < 1" + "0" * 4400,
        "optimal > 0." + "0" * 9000 + "1",
        "optimal < " + "7" * 30_000,
        "optimal < 1e+000000010000",
        "optimal < 3^130000",
        "(" * 38 + "optimal" + ")" * 38 + " < 2",
        "+".join(["n"] * 199) + " > 1",
    ],
    ids=lambda text: f"{text[:14]}...{len(text)}",
)
def test_a_long_claim_that_we_certify_is_valid(cli, text):
    bupp.save(COINS, "coins.json")
    assert cli("claim", "coins.json", text, "--certificate", "proof.json").code == 0
    assert cli("verify", "proof.json").code == 0


def test_a_menu_given_by_name_is_certified_in_the_order_of_the_items():
    market = bupp.Instance([{1: 1}, {5: 1}], ["jam", "tea"])
    result = bupp.claim(market, "menu == 5", menu=[bupp.Lottery({"tea": 1, "jam": 0}, 5)])
    assert result and bupp.verify(bupp.certificate(result)).statement.endswith("(0, 1) at 5.")


def test_random_claims_that_we_certify_are_valid():
    rng, certified = random.Random(12), 0

    def side(depth):
        if not depth:
            return rng.choice(["n", "single", "myerson", "0", "007", ".5", "2.", "1E-3", "3.5e+01"])
        forms = "{}+{}", "{} - {}", "({})*{}", "{}/{}", "-{}", "min({},{})", "abs({})", "({})**-2"
        return rng.choice(forms).format(side(depth - 1), side(rng.randrange(depth)))

    for _ in range(200):
        text = side(3)
        for _ in range(rng.randint(1, 3)):
            text += rng.choice(["<", " <= ", "=", "\u2265", "!=", ">"]) + side(2)
        try:
            result = bupp.claim(COINS, text)
        except bupp.InputError as error:
            assert "divides by zero" in str(error)
            continue
        certified += 1
        assert bupp.verify(bupp.certificate(result)), text
    assert certified > 100


def test_a_revenue_longer_than_any_number_of_the_instance_needs_no_option():
    rare = F(1, 10**300)
    result = bupp.claim(bupp.Instance([{0: 1 - rare, 1: rare}] * 8), "single > 0")
    assert result.left == 1 - (1 - rare) ** 8  # 2,400 digits, and 1 MB admits 2,000
    assert bupp.verify(bupp.certificate(result), max_megabytes=1)


def test_a_large_certificate_comes_with_the_option_that_admits_it(cli, monkeypatch):
    monkeypatch.setattr(checker, "MAX_MEGABYTES", 1)
    bupp.save(COINS, "coins.json")
    ran = cli("claim", "coins.json", "n < " + "9" * 5000, "--certificate", "proof.json")
    assert "verify it with --max-megabytes 3" in ran.err
    assert [cli("verify", "proof.json", "--max-megabytes", m).code for m in (2, 3)] == [3, 0]
