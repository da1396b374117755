"""Every public type shows in a notebook as a table or a formula."""

import re
from fractions import Fraction as F
from xml.etree import ElementTree

import pytest

import exact_bupp as bupp
from exact_bupp import continuous, testing

NASTY = r"$\input{x}$ <b>&"
MARKET = bupp.Instance({NASTY: {1: "2/3", 2: "1/3"}, "jam": {1: "1/2", 3: "1/2"}})
SMOOTH = continuous.ContinuousInstance([continuous.uniform(0, 1)] * 2)


def results():
    yield from (MARKET, MARKET.items[0], SMOOTH, SMOOTH.items[0], continuous.exponential(0, 4, 1))
    yield continuous.Oracle(lambda v: v, lambda _: 1, (0, 1))
    yield bupp.JointInstance([([1, 2], 1), ([3, 0], 1)])
    for instance in (MARKET, SMOOTH):
        yield from (bupp.optimal_pricing(instance), bupp.price(instance, "virtual"))
        yield from (bupp.MyersonAuction(instance), bupp.VickreyAuction(instance))
        yield bupp.sales(instance, [1, None])
        yield bupp.audit(instance, ["lemma-12"])
    yield bupp.optimal_pricing(SMOOTH).revenue
    yield from (bupp.PricingAuction(MARKET, [1, 2]), bupp.VickreyAuction(MARKET).run([2, 1]))
    yield from (bupp.iron(MARKET.items[0]), bupp.RegularAnalogue(MARKET.items[0]))
    yield from (tree := bupp.indifference_tree(MARKET, [2, 3]), tree[0])
    yield from (menu := bupp.optimal_menu(MARKET), menu.menu[0], bupp.menu_sales(MARKET, menu.menu))
    yield bupp.load_menu({"menu": [{"allocation": ["1/2", "1/2"], "price": 1}]})
    yield bupp.regret(bupp.load("{1, 2}"), [[1, 1, 1], [2, 1, 2]])
    finding = bupp.audit(MARKET, ["lemma-5"])["lemma-5"]
    yield from (finding, finding.statement, finding.tightest, bupp.Hypothesis(NASTY, bool))
    yield from (bupp.claim(MARKET, "single <= optimal"), bupp.Quantities(MARKET))
    yield bupp.verify(bupp.certificate(bupp.optimal_pricing(MARKET)))
    yield from (family := bupp.load_family("lemma-21"), bupp.limit(family, "myerson"))
    yield bupp.search(
        refute="single >= optimal", items=2, support=2, max_value=2, engine="exhaustive"
    )
    yield from (bupp.Progress(1.0, 2, F(1), F(2)), bupp.SearchProgress(1.0, 2, F(1)))
    yield from (bupp.Checkpoint("run.json"), continuous.discretize(SMOOTH, "1/2"))
    yield bupp.load("two-humps").items[0].ironed_intervals[0]
    yield continuous.sampled_pricing(SMOOTH, max_samples=10)
    yield continuous.triangular(2, "1/2")
    yield bupp.optimal_menu(bupp.load("{1: 2/3, 2: 1/3}^14")).menu[0]
    yield bupp.prove("single <= optimal", items=2, support=2)
    yield bupp.ProofProgress(1.0, 0.5, 30, 7, F(1), F(2))
    report = testing.check(lambda items: 0.0, "myerson_revenue", cases=0)
    yield from (report, report.failures[0], report.failures[0].case, testing.Program("true"))


@pytest.fixture(scope="module")
def shown():
    return list(results())


def text_of(result):
    table = ElementTree.fromstring(result._repr_html_())
    assert table.tag == "table"
    return " ".join(table.itertext())


def test_every_public_type_has_a_display(shown):
    named = [getattr(m, name) for m in (bupp, continuous, testing) for name in m.__all__]
    types = [t for t in named if isinstance(t, type) and not issubclass(t, BaseException)]
    assert [t for t in types if not any(isinstance(result, t) for result in shown)] == []
    raw = re.compile(r"\b[A-Z]\w+\(|sqrt\(| at 0x|\bNone\b")
    for result in shown:
        text = result._repr_latex_() if isinstance(result, continuous.Real) else text_of(result)
        assert text.strip() and not raw.search(text), text


def test_what_the_tables_say():
    assert r"\(\frac{2 \sqrt{3}}{9} \approx" in text_of(bupp.optimal_pricing(SMOOTH))
    claimed = text_of(bupp.claim(MARKET, "dominates(1, 2) implies single[1] <= 1/e"))
    assert r"\mathrm{single}_{1} \le \frac{1}{e}" in claimed and "premise fails" in claimed
    assert f"{NASTY} 2 jam 3" in text_of(bupp.optimal_pricing(MARKET))
    assert text_of(bupp.iron(MARKET.items[0])).endswith("1 2/3 1/2 1/2 2 1/3 2 2")
    assert r"\(1 - \frac{1}{n^{2}}\)" in text_of(bupp.load_family("lemma-21"))
