"""Items whose mass lies in a small part of their support."""

import math
from fractions import Fraction as F

import mpmath
import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.continuous import ContinuousInstance


def below(z):
    return math.erfc(-z / 2**0.5) / 2


@pytest.mark.parametrize("mean", [500, 40_000, 62_490, 777_777])
def test_two_narrow_normals(mean):
    pair = ContinuousInstance([c.normal(0, 10**6, mean, 1)] * 2)
    assert float(bupp.welfare(pair)) == pytest.approx(mean + math.pi**-0.5, abs=1e-6)
    # Vickrey without reserves earns the lesser draw.
    paid = c.VickreyAuction(pair, [0, 0]).revenue
    assert float(paid) == pytest.approx(mean - math.pi**-0.5, abs=1e-6)
    # Everyone buys, and takes the second item if it is better by 1.
    prices, earned = (F(100), F(101)), 100 + below(-(0.5**0.5))
    assert float(bupp.revenue(pair, prices)) == pytest.approx(earned, abs=1e-6)
    proved = bupp.revenue(pair, prices)
    assert earned - 1e-9 < proved.lower <= proved.upper < earned + 1e-9 and not proved.estimate


@pytest.mark.parametrize("top", [10**3, 10**9, 10**30])
def test_an_exponential_with_a_distant_top(top):
    item = c.exponential(0, top)
    pair = ContinuousInstance([item] * 2)
    assert float(item.monopoly_price) == pytest.approx(1)
    assert float(item.virtual_value(900)) == pytest.approx(899)
    assert float(bupp.welfare(pair)) == pytest.approx(3 / 2)
    assert float(bupp.virtual_pricing(pair).prices[0]) == pytest.approx(-math.log(1 - 0.5**0.5))
    for auction in (c.MyersonAuction(pair), c.VickreyAuction(pair)):
        assert float(auction.revenue) == pytest.approx(2 / math.e - 1 / (2 * math.e**2))


def test_a_black_box_with_two_narrow_humps():
    means = (137, 861)
    humps = c.Oracle(
        lambda v: sum(below((v - m) * 10) for m in means) / 2,
        lambda v: sum(math.exp(-50 * (v - m) ** 2) for m in means) * 5 / (2 * math.pi) ** 0.5,
        (0, 1000),
    )
    one = ContinuousInstance([humps])
    assert float(bupp.revenue(one, [100])) == pytest.approx(100)
    assert float(bupp.welfare(one)) == pytest.approx(499)


@pytest.mark.parametrize(("low", "high", "mean"), [(10, 30, 0), (0, 3, 50), (7, 8, 3)])
def test_a_normal_truncated_to_one_tail(low, high, mean):
    item, v = c.normal(low, high, mean, "1/2"), F(low if low > mean else high - 0.125) + F(1, 16)
    with mpmath.workdps(150):
        a, b, x = (mpmath.erfc(abs(float(t) - mean) * mpmath.sqrt(2)) for t in (low, high, v))
        truth = F(str((x - b) / (a - b)))
    lower, upper = item._survival_bounds(v)
    assert truth - F(1, 10**15) < lower <= truth <= upper < truth + F(1, 10**15)


def test_the_bracket_and_the_audit_do_not_depend_on_the_empty_part():
    wide = ContinuousInstance([c.normal(0, 1000, 50, 1), c.normal(0, 1000, 52, 2)])
    found = bupp.optimal_pricing(wide, time_limit=60)
    assert found.upper_bound < found.revenue.lower * F(104, 100)
    findings = bupp.audit(wide, ["fact-4", "lemma-27", "lemma-29"])
    assert {finding.status for finding in findings.values()} == {"holds"}


def test_the_cut_tails_are_within_the_stated_loss():
    made = c.discretize(ContinuousInstance([c.exponential(0, 10**9)]), "1/10")
    assert len(made.instance.items[0].values) < 400
    assert abs(bupp.myerson_revenue(made.instance) - 1 / math.e) < made.myerson_loss < 0.101


@pytest.mark.parametrize("narrow", [c.normal(0, 2, 1, "1e-20"), c.uniform(1, 1 + F(1, 10**20))])
def test_what_floats_cannot_resolve_is_enclosed_or_refused(narrow):
    # The exponential item sells if its value passes 3/2, and otherwise the narrow one does.
    earned = 1 / 2 + (math.exp(-1.5) - math.exp(-5)) / (1 - math.exp(-5)) / 2
    proved = bupp.revenue(ContinuousInstance([narrow, c.exponential(0, 5)]), ["1/2", 1])
    assert earned - 1e-12 < proved.lower <= proved.upper < earned + 1e-12
    black_box = c.Oracle(lambda v: v / 5, lambda _: 1 / 5, (0, 5))
    with pytest.raises(bupp.InputError, match="too narrow"):
        bupp.revenue(ContinuousInstance([narrow, black_box]), ["1/2", 1])


def test_rounding_in_a_steep_cdf_is_no_violation():
    for items, statement in (
        ([c.normal(0, 10**6, 500, 1), c.normal(0, 10**6, 40_000, 2)], "theorem-26"),
        ([c.normal(0, 3, 50, "1/2"), c.exponential(2, 1000, 5)], "theorem-1"),
    ):
        finding = bupp.audit(ContinuousInstance(items), [statement])[statement]
        assert finding.status == "holds"


def test_virtual_prices_where_the_tail_underflows():
    assert float(c.exponential(0, 1000, 5).inverse(300)) == pytest.approx(300.2, abs=1e-9)
    # At z standard deviations, S / f is sd (1/z - 1/z^3 + ...).
    item = c.normal(0, 1000, 50, 2)
    assert float(item.inverse(250 - 2 * (1e-2 - 1e-6))) == pytest.approx(250, abs=1e-8)
    assert float(item.virtual_value(250)) == pytest.approx(250 - 2 * (1e-2 - 1e-6), abs=1e-8)


def test_enclosed_prices_beside_an_estimated_item():
    gapped = [c.Piecewise([(0, 1, low), (3, 4, 1)], normalize=True) for low in ("v/1000000", 1)]
    mixed = ContinuousInstance([c.normal(2, 3, 1, 3), *gapped])
    assert bupp.myerson_revenue(mixed) / 3 < bupp.virtual_pricing(mixed).revenue
