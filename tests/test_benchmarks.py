"""The solvers that the benchmark runs beside us must solve the same problem."""

import json
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from benchmarks import families, markets, peer, yardstick, z3_peer
from tests import brute


def tight_optimum(buyers, total):
    model = peer.program(buyers)
    model.setOptionValue("mip_rel_gap", 0.0)
    model.run()
    return model.getObjectiveValue() / total


@pytest.mark.parametrize("family", ["scattered", "bell", "decay", "cents", "doubles"])
def test_both_programs_on_independent_items(family):
    document = getattr(families, family)(3 if family == "scattered" else 2, 3)
    instance = bupp.load(document)
    best = pytest.approx(float(bupp.optimal_pricing(instance, method="exhaustive").revenue), 1e-5)
    assert yardstick.solve(instance) == best
    assert tight_optimum(*peer.from_items(json.dumps(document))) == best


@pytest.mark.parametrize("family", markets.FAMILIES)
def test_the_tight_program_on_markets(file, family):
    text = markets.triples(family, 4)
    best = bupp.optimal_pricing(bupp.load(file(text, "m.txt"), triples=True), method="exhaustive")
    assert tight_optimum(*peer.from_triples(text)) == pytest.approx(float(best.revenue), 1e-5)


def violated_in_z3(instance, left, factor, right, identical):
    z3 = z3_peer.z3
    items = [
        z3_peer.Item(
            [z3.RealVal(str(v)) for v in d.values],
            [z3.RealVal(str(sum(d.probabilities[a:]))) for a in range(len(d.values) + 1)],
        )
        for d in instance
    ]
    systems = z3_peer.violations(left, right, items, identical, z3_peer.beating(factor, False))
    solver = z3.SimpleSolver()
    solver.add(*z3_peer.well_formed(items), z3.Or([z3.And(system) for system in systems]))
    return {"sat": True, "unsat": False}[str(solver.check())]


@pytest.mark.parametrize("identical", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_z3s_encodings_turn_at_the_true_ratio(seed, identical):
    instance = brute.instance(seed, *((2, 3) if seed % 3 else (3, 2)))
    if identical:
        instance = bupp.Instance([instance.items[0]] * 2)
    true = {"myerson": brute.myerson(instance), "optimal": brute.optimum(instance)}
    true |= brute.rules(instance)
    for left, right in z3_peer.PAIRS:
        ratio = true[left] / true[right] if true[right] else F(1)
        assert not violated_in_z3(instance, left, ratio, right, identical)
        below = ratio - F(1, 10**99)
        assert violated_in_z3(instance, left, below, right, identical) == (true[left] > 0)


@pytest.mark.parametrize(("left", "right"), z3_peer.PAIRS)
def test_z3_refutes_a_false_claim_and_proves_a_true_one(left, right):
    assert z3_peer.decide(left, F(1, 2), right, 2, 2, 600) == "refuted"
    assert z3_peer.decide(left, F(1), right, 2, 2, 0) == "stopped"
    # With one item each is the monopoly revenue, except `virtual`, whose guarantee is 3.
    assert z3_peer.decide(left, F(3 if right == "virtual" else 1), right, 1, 2, 600) == "proved"


def test_z3s_command(capsys):
    z3_peer.main(["myerson", "1", "single", "2", "1", "600", "identical"])
    z3_peer.main(["myerson", "0.99", "single", "2", "1", "600", "identical"])
    assert capsys.readouterr().out.split() == ['"proved"', '"refuted"']
