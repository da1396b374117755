import math
import random
from fractions import Fraction as F
from itertools import pairwise

import numpy as np
import pytest
import sympy

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous import ContinuousInstance, Piecewise, uniform

sqrt = sympy.sqrt
UNIT = ContinuousInstance([uniform(0, 1)] * 2)


def same(number, expected):
    return sympy.simplify(getattr(number, "exact", number) - expected) == 0


def polynomial(rng, pieces=3, degree=1):
    cuts = sorted(rng.sample(range(9), rng.randint(2, pieces + 1)))
    shapes = ["{}", "{} + v", "{} * (9 - v)", "{} + (v - 3)^2"][: 1 + degree + (degree > 0)]
    spans = pairwise(cuts)
    return Piecewise(
        [(a, b, rng.choice(shapes).format(rng.choice([1, 2, 9]))) for a, b in spans], normalize=True
    )


def simulated(instance, prices):
    """The revenue on a fine grid of quantiles, with no integral of the product's."""
    grids = [
        np.interp(-(np.arange(1500) + 0.5) / 1500, -d._survival_table[1], d._survival_table[0])
        for d in instance
    ]
    a, b = np.meshgrid(
        *(grid - float(p) for grid, p in zip(grids, prices, strict=True)), indexing="ij"
    )
    return np.mean((np.maximum(a, b) >= 0) * np.where(a > b, *map(float, prices)))


def test_two_uniform_items(cli):
    result = cli("solve", "two-uniform", "--json").json
    assert (result["status"], result["myerson"]) == ("optimal", "5/12")
    assert [price["exact"] for price in result["prices"]] == ["sqrt(3)/3"] * 2
    assert same(sympy.sympify(result["revenue"]["exact"]), 2 / (3 * sqrt(3)))
    assert F(result["revenue"]["lower"]) ** 2 < F(4, 27) < F(result["revenue"]["upper"]) ** 2
    paper = bupp.virtual_pricing(UNIT)
    assert same(paper.prices[0], 1 / sqrt(2)) and same(paper.revenue, sqrt(2) / 4)
    assert (paper.no_sale, paper.guarantee, bupp.welfare(UNIT)) == (F(1, 2), 3, F(2, 3))


def test_identical_items_at_unequal_prices():
    instance = bupp.load("two-uniform-5-6")
    best, common = bupp.optimal_pricing(instance), bupp.price(instance, "single")
    assert (best.status, best.prices, best.revenue) == ("optimal", (5, F(16, 3)), F(137, 27))
    assert same(common.prices[0], (10 + 2 * sqrt(7)) / 3)
    assert 5.04904 < common.revenue < 5.04905


def test_two_widths():
    best = bupp.optimal_pricing(ContinuousInstance([uniform(0, 1), uniform(0, 2)]))
    assert 0.607430034545 < best.revenue < 0.607430034546
    assert [round(float(price), 6) for price in best.prices] == [0.616460, 1.081443]
    assert abs(best.revenue.exact.evalf(20) - 0.6074300345455) < 1e-12


@pytest.mark.parametrize("seed", range(8))
def test_the_two_item_optimum_beats_a_grid_and_earns_what_it_says(seed):
    rng = random.Random(seed)
    instance = ContinuousInstance([polynomial(rng, degree=0) for _ in "ab"])
    best = bupp.optimal_pricing(instance)
    assert float(best.revenue) == pytest.approx(simulated(instance, best.prices), rel=5e-3)
    coarse = c.discretize(instance, F(1, 12))
    assert best.revenue >= bupp.revenue(instance, bupp.optimal_pricing(coarse.instance).prices)
    assert abs(best.revenue - bupp.optimal_pricing(coarse.instance).revenue) <= coarse.optimal_loss


def test_a_two_humped_densitys_ironed_interval():
    # The density is 3/4 on [0, 1] and 1/8 on [1, 3], so S is 1 - 3v/4 and then (3 - v)/8.
    # The best gain (v - nu) S(v) is (3/16)(4/3 - nu)^2 on the first piece, at v = 2/3 + nu/2,
    # and (3 - nu)^2/32 on the second, at v = 3/2 + nu/2. They are equal where
    # sqrt(6)(4/3 - nu) = 3 - nu, which is nu = 1 - sqrt(6)/3.
    item, nu = bupp.load("two-humps").items[0], 1 - sqrt(6) / 3
    ((low, high, level),) = item.ironed_intervals
    assert same(level, nu) and same(low, F(2, 3) + nu / 2) and same(high, F(3, 2) + nu / 2)
    assert not item.regular and not item.mhr and item.ironed_virtual_value(1) == level
    assert (item.inverse(level), item.inverse(level, round_up=True)) == (low, high)
    assert (1 - level) * item.analogue_survival(1) == (high - level) * item.survival(high)
    errors = []
    for step in (F(1, 10), F(1, 100), F(1, 1000)):
        (discrete,) = c.discretize(ContinuousInstance([item]), step).instance
        ironed = dict(zip(discrete.values, bupp.iron(discrete).ironed_virtual_values, strict=True))
        flat = [v for v in ironed if ironed[v] == ironed[1]]
        errors.append(
            max(
                abs(float(a - b)) for a, b in ((flat[0], low), (flat[-1], high), (ironed[1], level))
            )
        )
        assert errors[-1] < 2 * step
    assert errors == sorted(errors, reverse=True)


@pytest.mark.parametrize("seed", range(16))
def test_exact_results_agree_with_fine_discretisations_and_with_the_oracle(seed):
    rng = random.Random(seed)
    items = [polynomial(rng, degree=seed % 3) for _ in "ab"]
    instance = ContinuousInstance(items if seed % 4 else items[:1] * 2)
    down, up = (c.discretize(instance, F(1, 100), round_up=flag).instance for flag in (False, True))
    myerson = bupp.myerson_revenue(instance)
    assert bupp.myerson_revenue(down) <= ends(myerson)[1] <= bupp.myerson_revenue(down) + 2e-4
    assert ends(myerson)[1] - ends(myerson)[0] < 1e-5 and myerson <= bupp.myerson_revenue(up)
    prices = [item.price(F(1, 3)) for item in instance]
    assert float(bupp.revenue(instance, prices)) == pytest.approx(
        simulated(instance, prices), rel=5e-3
    )
    vickrey = c.VickreyAuction(instance, [3, 4]).revenue
    assert abs(vickrey - bupp.VickreyAuction(down, [3, 4]).revenue) <= F(1, 100)
    item = items[0]
    oracle = c.Oracle(
        lambda v: float(item.cdf(v)), lambda v: float(item.density(v)), (item.low, item.high)
    )
    assert (oracle.regular, oracle.mhr) == (item.regular, item.mhr)
    assert np.allclose(
        np.array(oracle.ironed_intervals, float), np.array(item.ironed_intervals, float), atol=1e-5
    )
    paper = bupp.virtual_pricing(instance)
    assert myerson <= 3 * paper.revenue


def test_a_gap_a_zero_and_a_regular_item_without_a_monotone_hazard_rate():
    gap = Piecewise([(0, 1, "1/2"), (2, 3, "1/2")])
    assert gap.ironed_intervals[0].high == 2 and gap.monopoly_price == 2
    slow = Piecewise(
        [
            (0, 1, "1 - 9*v/10 + v^2 * 3 / 10"),
        ],
        normalize=True,
    )
    assert slow.regular and slow.mhr
    # At 0, f' S + f^2 < 0 < f' S + 2 f^2: the hazard rate falls, and the virtual value rises.
    steep = Piecewise([(0, 1, "1 - v*5/2 + 4*v^2 - 2*v^3")], normalize=True)
    assert steep.regular and not steep.mhr


def test_the_built_in_distributions_against_closed_forms():
    one = ContinuousInstance([c.exponential(0, 60)])
    paper = bupp.price(one, "reserve")
    assert not paper.revenue.estimate and paper.revenue.exact is None
    assert float(paper.prices[0]) == pytest.approx(1, abs=1e-9)
    assert float(bupp.myerson_revenue(one)) == pytest.approx(1 / math.e, abs=1e-9)
    assert float(bupp.welfare(ContinuousInstance([c.normal(0, 20, 10)] * 2))) == pytest.approx(
        10 + math.pi**-0.5
    )
    assert float(c.normal(50, 51).survival(50.01)) == pytest.approx(
        math.exp(-0.50005) * 50 / 50.01, rel=1e-6
    )
    lower, upper = c.normal(0, 100, 50, 2)._survival_bounds(F(52))
    assert upper - lower < 1e-25 and float(lower) == pytest.approx(
        math.erfc(0.5**0.5) / 2, abs=1e-15
    )
    ladder = ContinuousInstance([c.equal_revenue(1, 4)] * 2)
    assert float(bupp.myerson_revenue(ladder)) == pytest.approx(4 * (1 - 9 / 16))
    assert float(bupp.revenue(ladder, [4, 4])) == pytest.approx(4 * (1 - 9 / 16))
    assert bupp.virtual_pricing(ladder).prices == (4, 4)


def test_a_frozen_scipy_distribution():
    stats = pytest.importorskip("scipy.stats")
    oracle = ContinuousInstance([c.Oracle.from_scipy(stats.beta(2, 1))])
    assert float(bupp.myerson_revenue(oracle)) == pytest.approx(2 / 27**0.5)
    assert bupp.price(oracle, "reserve-floor").guarantee is None
    with pytest.raises(bupp.InputError, match="truncate"):
        c.Oracle.from_scipy(stats.expon())


def regular_instance(seed):
    rng = random.Random(seed)

    def item():
        low = rng.choice([0, 0, 1, 3])
        high = low + rng.randint(1, 4)
        return rng.choice([
            uniform(low, high),
            Piecewise([(low, high, rng.choice(["v", f"{high} - v"]))], normalize=True),
            c.exponential(low, high, rng.choice(["1/2", 2])),
            c.normal(low, high, low + 1, rng.choice(["1/2", 2])),
        ])  # fmt: skip

    return ContinuousInstance([item() for _ in range(2)] * rng.randint(1, 2))


@pytest.mark.parametrize("seed", range(50))
def test_both_algorithms_keep_their_ratios(seed):
    instance = regular_instance(seed)
    ceiling = bupp.myerson_revenue(c.discretize(instance, F(1, 20), round_up=True).instance)
    sampled = c.sampled_pricing(instance, epsilon="0.15", seed=seed)
    floor = bupp.price(instance, "reserve-floor")
    assert (
        sampled.samples == sampled.samples_needed and ceiling <= sampled.guarantee * sampled.revenue
    )
    assert (
        floor.guarantee == 6 and ceiling <= 6 * floor.revenue and float(floor.no_sale) > 0.5 - 1e-9
    )


def test_sampled_announces_repeats_and_withdraws(cli):
    options = ["price", "two-uniform", "--rule", "sampled", "--json", "--seed", 3]
    ran = cli(*options)
    assert f"needs {ran.json['samples']:,} samples" in ran.err and ran.json == cli(*options).json
    assert (ran.json["guarantee"], ran.json["confidence"]) == ("55/12", "19/20")
    assert cli(*options, "--max-samples", 5).json["guarantee"] is None
    assert "is not regular" in cli("price", "two-humps", "--rule", "sampled").err


def test_theorem_20s_price():
    pricing = bupp.price(ContinuousInstance([uniform(0, 1)] * 4), "one-in-n")
    assert (pricing.prices[0], pricing.revenue) == (F(3, 4), F(3, 4) * (1 - F(81, 256)))


def test_other_input_gets_a_bracket_and_says_so(cli, file):
    path = file({"items": [{"distribution": "uniform", "from": 0, "to": 1, "copies": 3}]})
    ran = cli("solve", path, "--json")
    assert (ran.code, ran.json["status"], ran.json["method"]) == (3, "stopped", "bracket")
    common = 0.75 * 4 ** (-1 / 3)  # the best common price earns this
    assert common - 1e-9 < F(ran.json["revenue"]) < common + 1e-15
    assert common < F(ran.json["upper_bound"]) < common + 1e-9


def test_auctions_on_bids(cli):
    result = cli("auction", "two-uniform", "--bids", "0.9,0.6", "--json").json
    assert (result["revenue"], result["winner"], result["payment"]) == ("5/12", 0, "3/5")
    result = cli("auction", "two-uniform", "--mechanism", "vickrey", "--reserves", "0,0", "--json")
    assert result.json["revenue"] == "1/3"
    humps = bupp.load("two-humps")
    low, high, _ = humps.items[0].ironed_intervals[0]
    auction = c.MyersonAuction(humps)
    assert auction.run([1, 1.2]) == bupp.Outcome(0, low) and auction.run([1, 2]) == bupp.Outcome(
        1, high
    )


@pytest.mark.parametrize("instance", [UNIT, bupp.load("two-humps"), regular_instance(1)])
def test_the_audit(instance):
    findings = bupp.audit(instance)
    assert "violated" not in {finding.status for finding in findings.values()}
    assert findings["theorem-35"].status == findings["theorem-1"].status == "holds"
    regular = all(item.regular for item in instance)
    for name in ("lemma-12", "lemma-38", "theorem-39", "theorem-44"):
        assert findings[name].status == ("holds" if regular else "not-applicable")
    assert findings["theorem-1"].estimate == any(item.degree is None for item in instance)


@pytest.mark.parametrize(
    "name", ["lemma-38", "theorem-39", "theorem-44", "theorem-35", "theorem-20"]
)
def test_the_continuous_statements_can_fail(name, monkeypatch):
    monkeypatch.setattr(c.rules.sampled, "grid_pricings", lambda *_: [(F(1, 2), F(1, 2))])
    monkeypatch.setattr(c.MyersonAuction, "revenue", F(9))
    assert bupp.audit(UNIT, [name])[name].status == "violated"


@pytest.mark.parametrize(
    ("item", "message"),
    [
        (
            {"pieces": [{"from": 0, "to": 1, "density": "__import__('os')"}]},
            "pieces[0]: density: column 1",
        ),
        ({"pieces": [{"from": 0, "to": 1, "density": "1/v"}]}, "divide only by a number"),
        ({"pieces": [{"from": 0, "to": 1, "density": "v^99999999"}]}, "degree"),
        ({"pieces": [{"from": 0, "to": 1, "density": "4*v - 1"}]}, "negative at"),
        ({"pieces": [{"from": 0, "to": 1, "density": "v"}]}, "integrates to 1/2"),
        ({"pieces": [{"from": 0, "to": 1, "density": 0.5}] * 2}, "overlap"),
        ({"pieces": [{"from": 1, "to": 1, "density": 1}]}, "below to"),
        ({"distribution": "uniform", "from": 0}, "'to' is missing"),
        ({"distribution": "gamma", "from": 0, "to": 1}, "one of uniform"),
        ({"values": [1], "weights": [1, 2]}, "1 values but 2 weights"),
    ],
)
def test_bad_continuous_input(cli, file, item, message):
    ran = cli("iron", file({"items": [{"distribution": "uniform", "from": 0, "to": 1}, item]}))
    assert ran.code == 2 and "items[1]" in ran.err and message in ran.err


def test_what_needs_discrete_items_says_so(cli):
    for arguments in (
        ["claim", "two-uniform", "lottery > 1"],
        ["solve", "two-uniform", "--checkpoint", "c"],
    ):
        assert "discretize" in cli(*arguments).err
    assert (
        cli(
            "discretize", "two-uniform", "--step", "1/2", "--round", "up", "--output", "g.json"
        ).code
        == 0
    )
    assert bupp.load("g.json") == bupp.Instance([{0.5: 0.5, 1: 0.5}] * 2)
