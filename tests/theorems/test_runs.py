"""The command, its reports, and runs that are stopped, shared or resumed."""

import json
import shutil
import threading
from fractions import Fraction as F
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.theorems import division, steps

SAMPLES = Path(__file__).parents[1] / "samples"
SMALL = "--items", 2, "--support", 2
LONGER = {"claim": "myerson <= 1.27 * optimal", "items": 3, "support": 2}


@pytest.fixture
def stop_after(monkeypatch):
    """An event that is set once so many tasks are merged."""

    def event(tasks):
        stop, work, merged = threading.Event(), division.Division.work, []

        def counting(*arguments):
            for result in work(*arguments):
                merged.append(result)
                if len(merged) == tasks:
                    stop.set()
                yield result

        monkeypatch.setattr(division.Division, "work", counting)
        return stop

    return event


def test_a_theorem(cli):
    ran = cli("prove", "myerson <= 5/4 * optimal", *SMALL, "--json", "--certificate", "t.json")
    assert ran.code == 0 and ran.json["status"] == "proved" and ran.json["instance"] is None
    written = json.loads(Path("t.json").read_text())
    assert {key: written[key] for key in ("version", "kind", "items", "support", "identical")} == {
        "version": 3,
        "kind": "theorem",
        "items": 2,
        "support": 2,
        "identical": False,
    }
    assert cli("verify", "t.json").code == 0
    assert "about a size" in cli("verify", "t.json", "--instance", "{1}^2").out


def test_a_counterexample(cli):
    files = "--certificate", "no.json", "--output", "found.json"
    ran = cli("prove", "single >= optimal", *SMALL, "--identical", "--json", *files)
    assert ran.code == 1 and F(ran.json["left"]) < F(ran.json["right"])
    assert bupp.load(ran.json["instance"]) == bupp.load("found.json")
    assert json.loads(Path("no.json").read_text())["kind"] == "claim"
    assert cli("verify", "no.json", "--instance", "found.json").code == 0


def test_a_supremum(cli):
    asked = "--supremum", "myerson / optimal", "--gap", "1e-4", "--certificate", "t.json"
    ran = cli("prove", *asked, *SMALL, "--json")
    lower, upper = F(ran.json["lower"]), F(ran.json["upper"])
    assert ran.code == 0 and lower < F(5, 4) <= upper <= lower * (1 + F(1, 10**4))
    assert f"myerson / optimal <= {float(upper)} holds wherever" in cli("verify", "t.json").out


def test_a_refusal_and_a_stop(cli):
    assert cli("prove", "lottery <= myerson", *SMALL).code == 2
    ran = cli("prove", "optimal <= myerson", *SMALL, "--time-limit", 0, "--certificate", "t.json")
    assert ran.code == 3 and "Neither proved nor refuted" in ran.out
    assert "nothing to certify" in ran.err and not Path("t.json").exists()


def test_the_written_proof_gives_prices_that_earn_enough():
    """Myerson's auction earns 5/2 - 1/n on the tight family, which is in this region."""
    text = bupp.explain(bupp.prove("myerson <= 5/4 * optimal", items=2, support=2))
    case = text.split("Let myerson serve a2, b2, a1.")[1].split("Where 1/2 <= h(b1)")[0]
    *rows, total = [line.split("  ") for line in case.splitlines() if line.startswith("  ")][1:]
    values, earned = {"a1": 2, "a2": 100, "b1": 0, "b2": 2}, 0
    instance = bupp.load("myerson-five-quarters", settings={"n": 100})
    instance = bupp.Instance(sorted(instance, key=lambda item: -item.values[-1]))
    for row in rows:
        offers = dict(offer.split(" at ") for offer in row[1].split(", "))
        prices = [values.get(offers.get(item)) for item in "ab"]
        earned += F(row[-1]) / F(total[-1]) * bupp.revenue(instance, prices)
    assert F(5, 4) * earned >= F(5, 2) - F(1, 100)


def test_a_long_proof_is_written_only_on_request(cli):
    asked = "prove", "myerson <= 3 * virtual", *SMALL
    assert "Case 1." not in cli(*asked).out
    assert "multiplier of chi" in cli(*asked, "--explain").out


def test_the_proof_is_the_same_for_any_workers():
    one, three = (bupp.certificate(bupp.prove(**LONGER, workers=count)) for count in (1, 3))
    assert one == three and bupp.verify(one, workers=2)


def test_a_stopped_run_says_what_is_proved_and_goes_on(stop_after, tmp_path):
    asked = LONGER | {"claim": "single <= optimal and myerson <= 1.27 * optimal"}
    state = bupp.Checkpoint(tmp_path / "state.json")
    first = bupp.prove(**asked, workers=1, stop=stop_after(12), checkpoint=state)
    assert first.status == "stopped" and first.proved_parts == ("single <= optimal",)
    assert 0 < first.cases_proved < first.cases and first.open_regions > 0
    with pytest.raises(bupp.InputError, match="nothing to certify"):
        bupp.certificate(first)
    again = bupp.prove(**asked, workers=1, stop=stop_after(1), checkpoint=state)
    assert again.mixtures >= first.mixtures
    with pytest.raises(bupp.InputError, match="another claim"):
        bupp.prove(**LONGER, checkpoint=state)
    with pytest.raises(bupp.InputError, match="a checkpoint of `prove`"):
        bupp.optimal_pricing(bupp.load("{1, 2}^2"), checkpoint=state)
    assert bupp.verify(bupp.certificate(bupp.prove(**asked, checkpoint=state)))


def test_a_stopped_supremum_keeps_its_last_theorem(stop_after, tmp_path):
    asked = {"supremum": "myerson / optimal", "items": 3, "support": 2, "gap": "1/200"}
    state = bupp.Checkpoint(tmp_path / "state.json")
    first = bupp.prove(**asked, workers=1, stop=stop_after(22), checkpoint=state)
    assert first.status == "stopped" and first.upper > first.lower * F(201, 200)
    assert bupp.verify(bupp.certificate(first))
    last = bupp.prove(**asked, checkpoint=state)
    assert first.lower <= last.lower < F(5, 4) <= last.upper < first.upper
    assert bupp.verify(bupp.certificate(last))


def test_the_stored_checkpoint_goes_on(tmp_path):
    state = bupp.Checkpoint(shutil.copy(SAMPLES / "proof-checkpoint-1.json", tmp_path))
    result = bupp.prove(supremum="myerson / optimal", items=3, support=2, checkpoint=state)
    assert result and bupp.verify(bupp.certificate(result))


def test_a_region_that_cannot_be_settled_ends_the_run(monkeypatch):
    monkeypatch.setattr(steps, "_NARROWEST", 2)
    result = bupp.prove("myerson <= 5/4 * optimal", items=2, support=2)
    assert result.status == "stopped" and "neither settled nor refuted" in result.reason


def test_progress_is_reported(monkeypatch):
    monkeypatch.setattr("exact_bupp.runtime.deadline.REPORT_EVERY", 0)
    seen = []
    bupp.prove(**LONGER, workers=1, progress=seen.append)
    shares = [now.share for now in seen]
    assert shares == sorted(shares) and shares[0] == 0 and 0.5 < shares[-1] <= 1
