"""`claim`, `search` and `limit` report what was done and no more, also when stopped."""

import resource
import threading

import pytest

import exact_bupp as bupp
from exact_bupp import Comparison
from exact_bupp.claims import quantities
from exact_bupp.counterexamples.annealing import annealer
from tests import brute, processes

# One item that is surely worth 0, 1, 2, 3 or 4.
SURE = {"items": 1, "support": 1, "engine": "exhaustive"}
COINS = bupp.Instance([{0: "1/2", 2: "1/2"}] * 2)
TRUE, FALSE = Comparison(1, "<=", 2), Comparison(2, "<=", 1)


def worth(instance):
    return instance.items[0].values[0]


def test_a_false_comparison_is_false():
    assert TRUE and not FALSE and not all([TRUE, FALSE])
    chained = Comparison(1, "<=", 2, chain=(step for step in [TRUE, FALSE]))
    assert not chained and not chained and not chained.holds
    assert not bupp.claim(COINS, "n < 2") and not bupp.search(refute="n > 0", **SURE)


def test_a_search_follows_the_chain():
    def step_fails_at_4(instance):
        return Comparison(0, "<=", 1, chain=(TRUE, Comparison(worth(instance), "<", 4)))

    found = bupp.search(refute=step_fails_at_4, **SURE)
    assert (worth(found.instance), found.left, found.right) == (4, 4, 4)


def test_outside_its_hypotheses_a_comparison_refutes_nothing():
    def small(instance):
        value = worth(instance)
        return Comparison(value, "<", 3, outside="too large" if value >= 3 else None)

    found = bupp.search(refute=small, **SURE)
    assert not found.found and found.complete
    assert (found.exact_evaluations, found.skipped) == (3, 2)


@pytest.mark.parametrize(
    "objective",
    [
        {"refute": lambda _: 1 / 0},
        {"refute": lambda _: Comparison(2, "<", 1, outside="never applies")},
        {"maximize": lambda _: float("nan")},
    ],
)
def test_a_search_that_skipped_everything_is_not_complete(objective):
    found = bupp.search(**objective, **SURE)
    assert not found.found and not found.complete
    assert (found.exact_evaluations, found.skipped) == (0, 5)


def test_an_instance_left_undecided_makes_a_search_incomplete():
    stopped = threading.Event()
    stopped.set()
    undecided = bupp.claim(brute.hard(6, 5), "optimal > 0", stop=stopped)
    assert undecided.holds is None
    found = bupp.search(refute=lambda m: undecided if worth(m) == 2 else True, **SURE)
    assert (found.complete, found.exact_evaluations, found.skipped) == (False, 4, 1)


@pytest.mark.parametrize("engine", ["exhaustive", "stochastic"])
def test_the_report_does_not_call_skipped_decided(cli, engine):
    words = "search", "--refute", "1/(optimal-optimal) < 0", "--items", 1, "--support", 2
    words += "--engine", engine, "--evaluations", 500
    data = cli(*words, "--format", "json").json
    assert (data["complete"], data["exact_evaluations"]) == (False, 0) and data["skipped"] > 0
    out = cli(*words).out
    assert out.startswith("No instance was decided") and "of the class" not in out


def test_the_report_counts_the_skipped_and_names_the_class(cli):
    words = "--items", 1, "--support", 1, "--engine", "exhaustive", "--mhr"
    out = " ".join(cli("search", "--refute", "1/optimal + optimal > 0", *words).out.split())
    assert "Skipped 1 instance with a division by zero" in out and "Decided 4 instances" in out
    assert "f / S never falls, and the value minus the virtual value never rises" in out


def test_a_report_names_the_comparison_that_fails(cli):
    bupp.save(COINS, "coins.json")
    assert "that fails, n < 2." in cli("claim", "coins.json", "0 < n < 2 < 1").out
    words = "--items", 1, "--support", 1, "--engine", "exhaustive"
    assert "that fails, optimal < 3." in cli("search", "--refute", "-1 < optimal < 3", *words).out


@pytest.mark.parametrize(
    ("expression", "form", "start", "limit"),
    [
        ("1/max(1,2)", "1/2", 1, "1/2"),
        ("2^min(3,2)", "4", 1, "4"),
        ("1/abs(n-3)", "1/(n - 3)", 4, "0"),
        ("max(n,5)/n", "1", 5, "1"),
    ],
)
def test_a_limit_through_max_min_and_abs(cli, expression, form, start, limit):
    data = cli("limit", "lemma-21", expression, "--format", "json").json
    assert (data["expression"], data["valid_from"], data["limit"]) == (form, start, limit)


def test_a_time_limit_ends_any_quantity_of_a_claim(cli, monkeypatch, endless):
    monkeypatch.setattr(quantities, "VickreyAuction", endless)
    bupp.save(COINS, "coins.json")
    ran = cli("claim", "coins.json", "n < vickrey", "--time-limit", 0.1, "--certificate", "c.json")
    assert ran.code == 3 and "Not known at the stop: vickrey." in ran.out
    assert "c.json was not written" in ran.err


def test_a_time_limit_ends_a_function_and_the_shrinking(endless):
    assert not bupp.search(refute=endless, time_limit=0.1, **SURE).complete
    refuted = []

    def hangs_once_refuted(instance):
        if refuted:
            endless()
        if len(instance) == 2 and worth(instance):
            refuted.append(instance)
        return not refuted

    found = bupp.search(refute=hangs_once_refuted, **SURE | {"items": 2, "time_limit": 0.5})
    assert [found.instance] == refuted


def test_a_stop_does_not_wait_for_a_long_step_of_annealing(monkeypatch):
    stop, released = threading.Event(), threading.Event()

    def long_step(chain, workspace, program, steps):
        if steps:
            stop.set()
            released.wait()

    monkeypatch.setattr(annealer, "anneal", long_step)
    try:
        found = bupp.search(maximize="n", items=1, support=2, stop=stop)
    finally:
        released.set()
    assert found.value == 1


def test_the_certificate_of_a_search_needs_no_second_solve(cli, monkeypatch):
    def solved_again(*_, **__):
        pytest.fail("this would run past the time limit")

    monkeypatch.setattr("exact_bupp.files.certificates.optimal_pricing", solved_again)
    words = "--items", 2, "--support", 2, "--engine", "exhaustive", "--certificate", "proof.json"
    assert cli("search", "--refute", "optimal == single", *words).code == 1
    assert cli("verify", "proof.json").code == 0


def test_a_disk_too_full_for_the_proof_keeps_the_verdict(cli, monkeypatch, tmp_path):
    def full(*_):
        raise bupp.InputError("cannot write the proof: no space left on device")

    monkeypatch.setattr("exact_bupp.optimum.proof.Proof.extend", full)
    (tmp_path / "proof.json").write_text("earlier")
    words = "price-outside-the-support", "optimal == 15/4", "--certificate", "proof.json"
    ran = cli("claim", *words)
    assert (ran.code, ran.out[:5]) == (2, "Holds") and "no space left" in ran.err
    assert (tmp_path / "proof.json").read_text() == "earlier"


def test_a_disk_too_full_for_the_certificate_keeps_the_earlier_one(file, tmp_path):
    earlier = file("earlier", "proof.json")
    words = "search", "--refute", "n < 1", "--items", 1, "--support", 1, "--engine", "exhaustive"
    ran = processes.run(
        *words,
        *("--certificate", earlier),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)),
    )
    assert ran.returncode == 2 and ran.stdout.startswith("Counterexample")
    assert earlier.read_text() == "earlier" and list(tmp_path.iterdir()) == [earlier]
