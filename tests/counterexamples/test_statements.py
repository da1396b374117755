"""A statement of the audit, or one's own, as the goal of a search."""

from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp.counterexamples.shrinking.steps import size
from exact_bupp.paper import CLAIMS, STATEMENTS

TINY = {"items": 2, "support": 2, "engine": "exhaustive", "max_value": 2, "max_denominator": 2}
ON_DENSITIES = {"lemma-38", "theorem-39", "theorem-44"}


@pytest.mark.parametrize(("id", "items"), [("lemma-41", 3), ("section-5.1", 4)])
def test_the_false_statements_are_refuted_shrunk_and_certified(cli, id, items):
    budget = "--items", items, "--support", 2, "--evaluations", 10**6
    files = "--certificate", "c.json", "--output", "found.json"
    ran = cli("search", "--refute", id, *budget, *files, "--json")
    assert ran.code == 1 and F(ran.json["left"]) > F(ran.json["right"])
    assert size(bupp.load("found.json"))[2] < 100
    audited = cli("audit", "found.json", "--only", id, "--json").json["claims"][0]
    assert audited["status"] == "violated" and ran.json["finding"] == audited
    verdict = cli("verify", "c.json", "--instance", "found.json")
    assert verdict.code == 0 and "is violated" in verdict.out and audited["left"] in verdict.out
    assert ("regular(1)" in verdict.out) == (id == "section-5.1")


@pytest.mark.parametrize(("form", "sign"), [("text", "R^M <= 2 R^V"), ("latex", r"R^M \le 2 R^V")])
def test_the_report_shows_the_violated_trial(cli, form, sign):
    start = "--start", "lemma-41-loses-more-than-2", "--evaluations", 1
    out = cli("search", "--refute", "lemma-41", *start, "--format", form).out
    assert "violated" in out and sign in out and "vickrey" in out and "slack" in out


@pytest.mark.parametrize("statement", CLAIMS, ids=lambda statement: statement.id)
def test_a_conclusion_as_a_claim_has_the_sides_of_its_trial(statement):
    instance = bupp.Instance([{1: "9/10", 9: "1/10"}, {2: "3/4", 7: "1/4"}, {1: "6/7", 8: "1/7"}])
    (trial,) = bupp.audit(instance, [statement])[statement.id].trials
    claim = bupp.claim(instance, CLAIMS[statement])
    assert (claim.left, claim.relation, claim.right) == (trial.left, trial.relation, trial.right)


def test_every_id_is_taken_and_none_fails_on_the_smallest_instances():
    for id in STATEMENTS:
        result = bupp.search(refute=id, **TINY | {"items": 1})
        assert not result.found, id
        assert result.complete == (result.met_premise > 0), id
        assert id not in ON_DENSITIES or not result.complete


def test_a_statement_that_never_applied_says_so(cli):
    words = "search", "--refute", "theorem-44", "--items", 2, "--support", 2, "--evaluations", 20
    out, data = cli(*words).out, cli(*words, "--json").json
    assert "says nothing" in out and "regular densities" in out and "No counterexample" not in out
    assert (data["met_premise"], data["complete"]) == (0, False) and "nothing" in data["note"]
    result = bupp.search(refute="theorem-44", **TINY)
    assert "says nothing" in repr(result) and "says nothing" in result._repr_html_()


def test_annealing_meets_a_hypothesis_that_is_an_equation():
    assert bupp.search(refute="lemma-12", items=2, support=2, evaluations=200).met_premise > 0


@pytest.mark.parametrize("engine", ["stochastic", "exhaustive"])
@pytest.mark.parametrize("as_text", [True, False])
def test_ones_own_hypotheses_hold_on_the_shrunk_counterexample(engine, as_text):
    dear = bupp.Hypothesis("every value is 2 or more", lambda q: least(q.instance) >= 2)
    several = bupp.Hypothesis("there are several items", lambda q: q.n > 1)
    check = None if as_text else lambda q: [bupp.Comparison(q.welfare, "<=", q.single)]
    mine = bupp.Statement("mine", "welfare <= single", check, (dear, several))
    result = bupp.search(refute=mine, items=2, support=2, engine=engine, evaluations=3000)
    assert len(result.instance) == 2 and least(result.instance) >= 2
    assert result.finding.status == "violated" and result.left > result.right
    assert (result.claim is not None) == as_text


def least(instance):
    return min(item.values[0] for item in instance)


def test_a_trial_outside_the_hypotheses_refutes_nothing_and_a_failed_step_does():
    outside = bupp.Statement("a", "", lambda q: [bupp.Comparison(2, "<=", 1, outside="it is odd")])
    result = bupp.search(refute=outside, **TINY)
    assert (result.found, result.met_premise, result.finding.reason) == (False, 0, "it is odd")
    step = bupp.Comparison(5, "<=", 3)
    broken = bupp.Statement("b", "", lambda q: [bupp.Comparison(1, "<=", 2, chain=(step,))])
    result = bupp.search(refute=broken, **TINY)
    assert (result.left, result.right) == (5, 3)


def test_a_division_by_zero_is_skipped():
    mine = bupp.Statement("mine", "", lambda q: [bupp.Comparison(q.single / q.welfare, "<=", 1)])
    result = bupp.search(refute=mine, **TINY)
    assert (result.found, result.skipped) == (False, 2)  # one item worth 0, and two


def test_a_checkpoint_goes_on_and_belongs_to_its_statement(cli):
    words = "--items", 2, "--support", 2, "--checkpoint", "state.json", "--json", "--evaluations"
    cli("search", "--refute", "lemma-7", *words, 40)
    assert cli("search", "--refute", "lemma-7", *words, 60).json["evaluations"] == 60
    assert cli("search", "--refute", "fact-4", *words, 80).code == 2


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["--refute", "lema-41"], "no statement 'lema-41'; try lemma-41"),
        (["--refute", "Section 5.1"], "try section-5.1"),
        (["--refute", "optimal - single"], "compares nothing"),
        (["--maximize", "lemma-41"], "give it to --refute"),
        (["--refute", "lemma-5", "--certificate", "c.json"], "a certificate needs a claim"),
        (["--refute", "lemma-5", "--scheduler", "unused"], "a scheduler needs a claim"),
        (
            ["--refute", "lemma-18", "--start", "{1, 2} x {3}"],
            "assumes that the items are identical",
        ),
    ],
)
def test_what_cannot_be_done_is_refused(cli, words, error):
    ran = cli("search", *words, "--items", 2, "--support", 2)
    assert ran.code == 2 and error in ran.err


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["exp(welfare)", "-exp(welfare)", "welfare^60", "1 / welfare^60"])
def test_a_score_beyond_the_floats_gives_no_warning(text):
    budget = 700 if "exp" in text else 12_000
    assert bupp.search(maximize=text, items=2, support=2, evaluations=budget, workers=1).found
