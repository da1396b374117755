"""What `solve` says of continuous items is no more, and no less, than it knows."""

import threading
from fractions import Fraction as F

import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import enclosed, estimated
from exact_bupp.continuous import ContinuousInstance
from exact_bupp.continuous.optimum.brackets import driver
from exact_bupp.reports.formatting import compact, quotient, ratio
from exact_bupp.reports.time_limit import closed_forms_within
from exact_bupp.runtime.deadline import Deadline


def equal_revenue(*supports):
    return {"items": [{"distribution": "equal-revenue", "from": a, "to": b} for a, b in supports]}


@pytest.mark.parametrize(
    ("supports", "revenue"),
    [
        ([(1, 100)], 1),
        # At their tops, the dearer item sells whenever it can.
        ([(1, 100), (2, 8)], 1 + F(99, 100) * 2),
        ([(1, 3), (1, 3), (1, 3)], 3 * (1 - F(2, 3) ** 3)),
    ],
)
def test_equal_revenue_items_are_solved_exactly(supports, revenue, cli, file):
    ran = cli("solve", file(equal_revenue(*supports)), "--json")
    assert (ran.code, ran.json["status"]) == (0, "optimal")
    assert {F(ran.json[key]) for key in ("revenue", "upper_bound", "myerson")} == {revenue}
    assert ran.json["ratios"]["myerson_over_revenue"] == "1"


def test_an_atom_beside_a_density_is_exact():
    instance = ContinuousInstance([c.equal_revenue(1, 4), c.uniform(0, 2)])
    assert bupp.revenue(instance, [4, 1]) == F(1, 2) + F(1, 2) * F(1, 4) * 4
    assert bupp.revenue(instance, [2, 2]) == 1
    assert bupp.myerson_revenue(instance) == 1 + F(3, 4) * F(1, 2)


@pytest.mark.parametrize(
    "items",
    [
        [c.uniform(0, 1), c.uniform(0, 2), c.uniform(5, 6)],
        [c.equal_revenue(1, 7), c.uniform(0, 1), c.uniform(0, 2)],
    ],
)
def test_no_end_is_weaker_than_one_already_known(items, monkeypatch):
    monkeypatch.setattr(driver, "_DEFAULT_SECONDS", 0)
    instance = ContinuousInstance(items)
    found = bupp.optimal_pricing(instance, kernel=False)
    assert found.upper_bound <= bupp.myerson_revenue(instance)
    top = getattr(found.revenue, "upper", found.revenue) + F(1, 10**15)  # prices are rounded
    for rule in ("virtual", "prophet", "single", "reserve", "reserve-floor"):
        assert top >= bupp.price(instance, rule).revenue


def test_a_bracket_is_never_printed_as_a_point():
    wide = enclosed(F(2), F(4))
    assert ratio(F(8), wide) == "between 2 and 4"
    assert ratio(estimated(8), wide) == "between 1.999999 and 4.000001 (estimate)"
    assert compact(wide) == "(between 2 and 4)"
    assert quotient(F(1), enclosed(F(0), F(1))) is None
    assert ratio(estimated(3), F(2)) == "~ 1.5 (estimate)"


def test_the_ratios_of_two_humps_keep_their_closed_forms():
    instance = bupp.load("two-humps")
    best, myerson = bupp.optimal_pricing(instance).revenue, bupp.myerson_revenue(instance)
    closed = quotient(myerson, best).exact
    assert closed.poly.degree() == 8
    lower, upper = (closed.poly.eval(F(n, 10**6)) for n in (1148664, 1148666))
    assert lower * upper < 0 and closed.index == closed.poly.count_roots(sup=F(115, 100)) - 1


def test_a_closed_form_out_of_time_is_enclosed_and_found_later(monkeypatch):
    monkeypatch.setattr("exact_bupp.reports.time_limit._CLOSED_FORM_GRACE", 0)
    number = c.Piecewise([(0, 1, "2*v")]).monopoly_price + 1
    with closed_forms_within(Deadline(0)) as missed:
        assert str(number).startswith("between 1.57735026918962 and")
    assert missed and str(number).startswith("sqrt(3)/3 + 1")


def test_a_stop_before_any_step_leaves_a_true_bracket(monkeypatch):
    monkeypatch.setattr(driver, "OVERTIME", 0)
    stop = threading.Event()
    stop.set()
    instance = ContinuousInstance([c.uniform(1, 2), c.uniform(0, 3)])
    found = bupp.optimal_pricing(instance, stop=stop)
    assert (found.status, found.upper_bound) == ("stopped", 3)
    assert found.revenue == bupp.revenue(instance, found.prices) >= 1


def test_a_slow_rule_still_leaves_a_common_price(monkeypatch, endless):
    monkeypatch.setattr(driver, "price", endless)
    found = bupp.optimal_pricing(ContinuousInstance([c.uniform(0, 1)] * 3), time_limit=0)
    assert found.revenue == F(5, 8) * (1 - F(5, 8) ** 3)


def test_a_slow_myerson_revenue_does_not_starve_the_boxes(monkeypatch, endless):
    monkeypatch.setattr(driver, "myerson_revenue", endless)
    instance = ContinuousInstance([c.uniform(0, 1)] * 3)
    found = bupp.optimal_pricing(instance, gap="1e-4", time_limit=2, proof=True)
    assert found.myerson is None and found.upper_bound <= found.revenue * F(10001, 10000)
    assert found.upper_bound >= F(63, 100) * (1 - F(63, 100) ** 3)
    assert bupp.verify(bupp.certificate(found))


def test_the_boxes_report_their_progress(monkeypatch):
    monkeypatch.setattr("exact_bupp.runtime.deadline.REPORT_EVERY", 0)
    seen = []
    instance = ContinuousInstance([c.uniform(0, 1)] * 3)
    found = bupp.optimal_pricing(instance, gap="1e-4", progress=seen.append)
    assert all(p.revenue <= found.upper_bound and found.revenue <= p.upper_bound for p in seen)
    assert seen[0].nodes < seen[-1].nodes <= found.nodes
    assert seen[-1].upper_bound < seen[0].upper_bound


@pytest.mark.parametrize("item", [c.equal_revenue(1, 4), c.uniform(1, 4), c.normal(1, 4)])
@pytest.mark.parametrize("probability", [5, -1, "banana"])
def test_a_bad_probability_is_refused(item, probability):
    with pytest.raises(bupp.InputError):
        item.price(probability)


@pytest.mark.parametrize(
    "option",
    [{"gap": "banana"}, {"gap": -1}, {"workers": 0}, {"time_limit": "soon"}, {"method": "guess"}],
)
@pytest.mark.parametrize("copies", [1, 2, 3])
def test_a_bad_option_is_refused(option, copies):
    with pytest.raises(bupp.InputError, match=next(iter(option)).replace("_", " ")):
        bupp.optimal_pricing(ContinuousInstance([c.uniform(0, 1)] * copies), **option)


def test_the_command_refuses_a_bad_gap(cli):
    ran = cli("solve", "two-uniform", "--gap", "banana")
    assert ran.code == 2 and "gap" in ran.err
