"""The integer programs that the benchmark runs beside us must solve the same problem."""

import json

import pytest

import exact_bupp as bupp
from benchmarks import families, markets, peer, yardstick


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
