import sys
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import Comparison, Instance
from exact_bupp.mechanisms.analogue import RegularAnalogue
from exact_bupp.mechanisms.pricing_auction import PricingAuction
from exact_bupp.paper import STATEMENTS
from exact_bupp.paper.audit import examine
from exact_bupp.paper.discrete import DiscreteNotation
from tests import brute

D = {1: "9/10", 9: "1/10"}
CONTINUOUS = ("lemma-38", "theorem-39", "theorem-44")
DISCRETE = {name: statement for name, statement in STATEMENTS.items() if name not in CONTINUOUS}
FALSE_AS_PRINTED = {"section-5.1", "lemma-41"}


def test_the_two_false_statements():
    four, three = bupp.audit(Instance([D] * 4)), bupp.audit(Instance([D] * 3))
    printed = four["section-5.1"]
    assert (printed.status, printed.left, printed.right) == ("violated", F(396, 125), 3)
    vickrey = three["lemma-41"]
    assert (vickrey.status, vickrey.left, vickrey.right) == ("violated", F(63, 25), 2 * F(153, 125))
    for findings in (four, three):
        for true in ("theorem-35", "lemma-5", "lemma-41-repaired"):
            assert findings[true].status == "holds"


@pytest.mark.parametrize("seed", range(120))
def test_everything_else_holds(seed):
    findings = bupp.audit(brute.steep(seed) if seed % 2 else brute.instance(seed, items=4))
    assert {f.id for f in findings.values() if f.status == "violated"} <= FALSE_AS_PRINTED
    assert findings["theorem-35"].status == findings["lemma-5"].status == "holds"
    assert all(f.reason for f in findings.values() if f.status == "not-applicable")


# Between them these meet the hypotheses of every statement.
WITNESSES = [
    Instance([{1: "1/2", 3: "1/2"}]),
    Instance([{1: "1/2", 3: "1/2"}] * 2),
    Instance([{1: "2/3", 2: "1/3"}] * 2),
    bupp.load("lemma-21-n4"),
    bupp.load("lemma-22-n4"),
]


def scaled(owner, name, factor):
    def apply(notation, monkeypatch):
        true = getattr(owner or notation, name)
        if not callable(true):
            return monkeypatch.setattr(notation, name, true * factor)

        def broken(*arguments, **options):
            result = true(*arguments, **options)
            if isinstance(result, tuple):
                return tuple(x * factor for x in result)
            return result * (factor(arguments) if callable(factor) else factor)

        return monkeypatch.setattr(owner or notation, name, broken)

    return apply


BREAKAGES = [
    *(scaled(None, name, F(1, 50)) for name in ("revenue", "lower_bound")),
    *(scaled(None, name, 50) for name in ("myerson", "payments", "single", "virtual_values")),
    scaled(None, "chi", 50),
    scaled(None, "revenue", lambda arguments: F(1, max(p.denominator for p in arguments[0] if p))),
    scaled(RegularAnalogue, "survival", F(1, 50)),
    scaled(RegularAnalogue, "price", lambda arguments: arguments[1] ** 3),
    scaled(RegularAnalogue, "virtual_value", lambda arguments: arguments[1] ** -9),
    scaled(PricingAuction, "_threshold", 2),
]


@pytest.mark.parametrize("statement", DISCRETE.values(), ids=DISCRETE)
def test_each_statement_holds_somewhere_and_fails_there_with_a_side_broken(statement):
    def fails(instance, breakage):
        with pytest.MonkeyPatch.context() as monkeypatch:
            notation = DiscreteNotation(instance)
            breakage(notation, monkeypatch)
            try:
                return examine(statement, notation).status == "violated"
            except bupp.InputError:  # the breakage made something else impossible
                return False

    good = [w for w in WITNESSES if examine(statement, DiscreteNotation(w)).status == "holds"]
    assert any(fails(instance, breakage) for instance in good for breakage in BREAKAGES)


@pytest.mark.parametrize("name", ["lemma-12", "lemma-13", "theorem-20", "lemma-22"])
def test_outside_its_hypotheses_a_statement_is_set_aside_and_may_be_false(name):
    instance = Instance([D] * 4)
    assert bupp.audit(instance, [name])[name].status == "not-applicable"
    assert bupp.audit(instance, [name], ignore_hypotheses=True)[name].status == "violated"


def test_the_chains_run_from_one_side_to_the_other():
    findings = bupp.audit(Instance([{1: "1/2", 3: "1/2"}]))
    for name, lines in (("lemma-12", 3), ("theorem-35", 5)):
        trial = findings[name].tightest
        assert len(trial.chain) == lines
        sides = [trial.left, *(step.right for step in trial.chain)]
        assert [step.left for step in trial.chain] == sides[:-1]
        assert sides[-1] == trial.right


def test_what_is_out_of_reach_says_so(monkeypatch):
    monkeypatch.setattr(sys.modules["exact_bupp.paper.audit"], "SEARCH_SECONDS", 0)
    findings = bupp.audit(brute.hard(8, 6), ["lemma-5-truthful", "lemma-5"])
    assert (findings["lemma-5"].status, findings["lemma-5"].complete) == ("holds", False)
    truthful = findings["lemma-5-truthful"]
    assert (truthful.status, truthful.evaluated) == ("not-applicable", False)
    assert truthful.reason.startswith("not evaluated")
    assert "optimal" not in [trial.parameters["p"] for trial in findings["lemma-5"].trials]


def test_a_users_statements():
    @bupp.statement(
        "mine", "Welfare is at most n Myerson.", bupp.Hypothesis("n > 1", lambda q: q.n > 1)
    )
    def mine(q):
        yield Comparison(q.welfare, "<=", q.n * q.myerson)

    typed = bupp.Statement("typed", "optimal == single")
    findings = bupp.audit(bupp.load("identical-items-unequal-prices"), [mine, typed])
    assert (findings["mine"].status, findings["mine"].slack) == ("holds", F(8, 3) - F(14, 9))
    assert (findings["typed"].status, findings["typed"].right) == ("violated", F(10, 9))
    assert bupp.audit(Instance([D]), [mine])["mine"].reason == "it assumes that n > 1"
    with pytest.raises(bupp.InputError, match="to be exact"):
        Comparison(0.1, "<=", 1)


def test_the_command_shows_the_repair_beside_the_violation(cli):
    ran = cli("audit", "section-5-1-loses-more-than-3", "--only", "section-5.1", "--json")
    assert ran.code == 1
    found = [(c["id"], c["status"], c["left"]) for c in ran.json["claims"]]
    assert found == [("section-5.1", "violated", "396/125"), ("theorem-35", "holds", "30951/10000")]
    assert "Corollary 33" in cli("audit", "ironed-interval", "--details").out
    assert cli("audit", "ironed-interval").code == 0
    assert "try lemma-" in cli("audit", "ironed-interval", "--only", "lemma41").err
