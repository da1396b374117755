"""Beta, Pareto, unbounded and mixed items: closed forms, files and commands."""

import math
import pickle
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import ends, estimated


def near(number, value):
    low, high = ends(number)
    return value - 1e-11 < low <= high < value + 1e-11


def test_closed_forms():
    assert c.beta(2, 1) == c.Piecewise([(0, 1, "2*v")]) and c.beta(1, 1, "1/3", 2) == c.uniform(
        "1/3", 2
    )
    pair = bupp.load("Exp(1)^2")
    assert near(bupp.myerson_revenue(pair), 2 / math.e - 1 / (2 * math.e**2))
    # The greater of two is the sum less the lesser, which is Pareto with twice the shape.
    for shape in (F(101, 100), 2):
        heavy = c.ContinuousInstance([c.pareto(1, shape)] * 2)
        mean = 2 * shape / (shape - 1) - F(2 * shape, 2 * shape - 1)
        assert near(bupp.welfare(heavy) / mean, 1)
        assert near(bupp.myerson_revenue(heavy), mean * (1 - F(1) / shape))
    alone = bupp.optimal_pricing(bupp.load("Exp(2)"))
    assert (alone.status, alone.prices) == ("optimal", (F(1, 2),)) and near(
        alone.revenue, 0.5 / math.e
    )


def test_ties_go_to_the_dearest_item_and_mixtures_stay_exact():
    # Both discrete items offer 1/2. The uniform one offers more with probability 1/4.
    sold = bupp.sales(bupp.load("{1} x {2} x U[0,1]"), ["1/2", "3/2", "1/4"])
    assert sold.sale_probabilities == (0, F(3, 4), F(1, 4))
    # An equal-revenue item's top, of mass 1/4, ties with the sure value.
    assert bupp.sales(bupp.load("{2} x ER(1,4)"), [1, 3]).sale_probabilities == (F(3, 4), F(1, 4))
    assert bupp.sales(bupp.load("{5} x ER(1,4)"), [4, 3]).sale_probabilities == (1, 0)
    # The virtual values are 2v - 1, and 0 or 1.
    assert bupp.myerson_revenue(bupp.load("U[0,1] x {1/2, 1}")) == F(1, 2) + F(1, 2) * F(1, 4)


def test_discrete_items_in_a_mixture_act_as_they_do_alone():
    items = [{1: "1/2", 2: "1/4", 5: "1/4"}, {2: "2/3", 3: "1/3"}]
    alone, mixed = bupp.Instance(items), c.ContinuousInstance([*items, c.uniform(0, "1/2")])
    for prices in ([1, 2], [2, 3], [4, 2], [2, 2]):
        assert bupp.revenue(mixed, [*prices, 1]) == bupp.revenue(alone, prices)
        paid = c.VickreyAuction(mixed, [*prices, 1]).revenue
        assert paid == bupp.VickreyAuction(alone, prices).revenue
    assert bupp.myerson_revenue(mixed) == bupp.myerson_revenue(alone)
    for bids in ([1, 2], [2, 2], [5, 3], [4, 3]):
        assert c.MyersonAuction(mixed).run([*bids, 0]) == bupp.MyersonAuction(alone).run(bids)


def test_revenue_that_escapes_is_the_limit_of_truncations(cli):
    for other in ("ER(2)", "U[0,1]", "{1, 3}"):
        endless, cut = (bupp.load(f"ER(1{top}) x {other}") for top in ("", ", 10^12"))
        assert 0 <= bupp.myerson_revenue(endless) - bupp.myerson_revenue(cut) < 1e-11
        assert bupp.welfare(endless) == math.inf
        assert bupp.virtual_pricing(endless).guarantee is None
    ran = cli("solve", "ER(1) x {1, 3}", "--json")
    assert (ran.code, ran.json["upper_bound"], ran.json["myerson"]) == (3, "5/2", "5/2")
    assert 0 < F(5, 2) - F(ran.json["revenue"]) < 1e-11 and "No prices attain" in ran.json["note"]
    assert bupp.optimal_pricing(bupp.load("Pareto(3, 1)")).revenue == 3
    for command in ("auction", "price", "iron"):
        assert "escapes to infinity" in cli(command, "ER(1)^2").out
    for arguments, message in (
        (["auction", "--bids", "2,3"], "give the item an upper end"),
        (["price", "--rule", "single"], "tends to 2"),
        (["discretize", "--step", "1"], "give it an upper end"),
    ):
        ran = cli(arguments[0], "ER(1)^2", *arguments[1:])
        assert ran.code == 2 and message in ran.err
    assert {f.status for f in bupp.audit(bupp.load("ER(1)^2")).values()} == {"not-applicable"}


@pytest.mark.parametrize("text", ["Pareto(1, 2) x Exp(1)", "Beta(1/2, 3/2) x {1/3, 1}"])
def test_the_bracket_and_the_discretisation_are_proved(text):
    instance = bupp.load(text)
    found = bupp.optimal_pricing(instance, gap="1/2")
    tried = (bupp.revenue(instance, [F(a, 3), F(b, 3)]) for a in (1, 2, 3, 4) for b in (1, 3, 5))
    assert max(map(float, tried)) <= found.upper_bound and found.revenue <= found.upper_bound
    assert near(found.revenue, float(bupp.revenue(instance, found.prices)))
    made = c.discretize(instance, "1/20")
    assert abs(bupp.myerson_revenue(made.instance) - found.myerson) < made.myerson_loss < 0.11


@pytest.mark.parametrize("text", ["Exp(1)^2", "Pareto(1, 3) x {1, 2}", "Beta(2, 2) x {1/2}"])
def test_the_audit_finds_nothing_false(text):
    findings = bupp.audit(bupp.load(text))
    assert {finding.status for finding in findings.values()} == {"holds", "not-applicable"}
    assert findings["theorem-35"].status == "holds"


def test_files_pickles_and_reports(cli, file, tmp_path):
    written = [
        {"distribution": "beta", "alpha": 0.5, "beta": 2},
        {"distribution": " Pareto ", "from": 1, "shape": 2, "name": "heavy"},
        {"values": [1, 2], "weights": [3, 1], "copies": 2},
        {"distribution": "exponential", "to": None},
        {"distribution": "equal revenue", "from": 2, "to": "inf"},
    ]
    instance = bupp.load(path := file({"items": written}))
    inline = bupp.load("Beta(1/2, 2) x Pareto(1, 2) x {1: 3/4, 2: 1/4}^2 x Exp(1) x ER(2)")
    assert instance.items == inline.items and instance.names[1:3] == ("heavy", "item 3")
    bupp.save(instance, tmp_path / "saved.json")
    assert bupp.load(tmp_path / "saved.json") == pickle.loads(pickle.dumps(instance)) == instance
    for form in ("text", "json", "csv", "markdown", "latex"):
        assert (
            cli("show", path, "--format", form).code
            == cli("iron", path, "--format", form).code
            == 0
        )
    ironed = cli("iron", path, "--json").json["items"]
    assert ironed[1]["support"] == ["1", None] and ironed[2]["virtual_values"] == ["2/3", "2"]


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ({"distribution": "unifrom", "from": 0, "to": 1}, "did you mean uniform?"),
        ({"distribution": "Gaussian", "from": 0}, "did you mean normal?"),
        ({"distribution": "pareto", "from": 1, "shape": 0.5}, "the revenue is infinite"),
        ({"distribution": "pareto", "from": 0, "shape": 2}, "from: it must be positive"),
        ({"distribution": "beta", "alpha": 2}, "'beta' is missing"),
        ({"distribution": "beta", "alpha": 0, "beta": 1}, "alpha: it must be positive"),
        ({"values": [1], "probabilities": [0.5]}, "sum to 1/2"),
        ({"from": 0, "to": 1}, "'values', 'pieces' and 'distribution'"),
    ],
)
def test_a_bad_item_is_named(cli, file, item, message):
    ran = cli("show", file({"items": [{"distribution": "exponential"}, item]}))
    assert ran.code == 2 and ran.err.count("items[1]") == 1 and message in ran.err


def test_a_real_survives_pickling():
    root = c.beta(2, 1).monopoly_price
    for number in (root, root**2 + root, c.normal(0).survival(1), estimated(0.1)):
        copy = pickle.loads(pickle.dumps(number))
        assert (ends(copy), copy.exact, copy.estimate) == (
            ends(number),
            number.exact,
            number.estimate,
        )
    assert 3 * pickle.loads(pickle.dumps(root)) ** 2 == 1


def test_the_best_common_price_where_the_revenue_is_flat():
    assert bupp.price(bupp.load("ER(1, 10^6)^2"), "single").prices[0] == 10**6
    assert bupp.price(bupp.load("ER(1) x U[0, 1/2]"), "single").revenue == 1
    # It earns 1 + 1/p - 1/p^2.
    assert near(bupp.price(bupp.load("ER(1) x Pareto(1, 2)"), "single").prices[0], 2)


def test_a_normal_that_floats_cannot_resolve():
    narrow = c.ContinuousInstance([c.normal(0, 2, 1, "1e-20"), c.exponential()])
    # Its virtual value is all but surely 1, and the other's passes 1 + t with probability e^(-2-t).
    assert near(narrow.items[0].monopoly_price, 1)
    assert near(bupp.myerson_revenue(narrow), 1 + math.exp(-2))
