"""What a time limit leaves out is reported as not reached."""

import threading

import pytest

import exact_bupp as bupp
from exact_bupp.arithmetic.real import estimated
from exact_bupp.optimum import run
from exact_bupp.reports import solution
from exact_bupp.reports.time_limit import TimedParts
from exact_bupp.runtime.deadline import Deadline

CASE = "price-outside-the-support"


@pytest.mark.parametrize(
    ("case", "slow"),
    [(CASE, "discrete.revenue"), ("two-humps", "densities.revenue_of")],
)
def test_an_audit_out_of_time(case, slow, cli, monkeypatch, endless):
    monkeypatch.setattr(f"exact_bupp.paper.{slow}", endless)
    ran = cli("audit", case, "--only", "fact-4,lemma-5,lemma-7", "--time-limit", 0.2, "--json")
    found = [(c["status"], c["complete"], c["evaluated"]) for c in ran.json["claims"]]
    assert ran.code == 3
    assert found == [("holds", True, True), *[("not-reached", False, False)] * 2]


def test_a_stop_ends_an_audit_and_keeps_its_violations(endless):
    stop = threading.Event()
    slow = bupp.Statement("slow", "", lambda _: endless(stop.set()))
    findings = bupp.audit(bupp.load(CASE), [bupp.Statement("false", "n == 3"), slow], stop=stop)
    assert [finding.status for finding in findings.values()] == ["violated", "not-reached"]


def test_sides_that_overlap_are_no_violation():
    def status(right):
        trial = bupp.Comparison(estimated(1), "<", estimated(right))
        mine = bupp.Statement("mine", "", lambda _: [trial])
        return bupp.audit(bupp.load("two-uniform"), [mine])["mine"].status

    assert [status(right) for right in (0.5, 1, 2)] == ["violated", "not-reached", "holds"]


def test_solve_names_what_it_left_out(cli, monkeypatch, endless):
    for module in (run, solution):
        monkeypatch.setattr(module, "myerson_revenue", endless)
    ran = cli("solve", CASE, "--time-limit", 0, "--json")
    assert (ran.code, ran.json["myerson"], ran.json["not_reached"]) == (3, None, ["myerson"])
    assert ran.json["ratios"]["myerson_over_revenue"] is None
    assert ran.json["virtual"]["revenue"] == "27/8"


def test_the_report_reuses_what_the_solver_knows(monkeypatch, endless):
    best = bupp.optimal_pricing(bupp.load(CASE))
    for name in ("myerson_revenue", "virtual_pricing", "indifference_tree"):
        monkeypatch.setattr(solution, name, endless)
    report = solution.solution_report(
        best, explain=False, list_all=False, timed=TimedParts(Deadline(0))
    )
    text = report.render("text")
    assert "Myerson's auction  4" in text
    assert text.endswith("Not reached in time: the reasons for these prices.")


def test_a_picture_out_of_time_is_not_written(cli, monkeypatch, tmp_path, endless):
    pytest.importorskip("matplotlib")
    monkeypatch.setattr("exact_bupp.reports.plots.curves.draw", endless)
    ran = cli("plot", CASE, "--output", "a.png", "--time-limit", 0.05)
    assert ran.code == 3 and "the time ran out" in ran.err
    assert not list(tmp_path.iterdir())
