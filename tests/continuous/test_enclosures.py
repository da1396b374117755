"""Every enclosure on named and mixed items, against scipy's quadrature in `plain`."""

import math
import random
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.integrals import taylor
from exact_bupp.continuous.integrals.integrands import enclosed_surplus

plain = pytest.importorskip("tests.continuous.plain")


def pair(rng, kind):
    """One item, for the package and for `plain`."""
    low = rng.choice([0, 0, F(1, 2), 1])
    high = low + rng.randint(1, 4)
    top = rng.choice([None, high])
    if kind == "discrete":
        values = rng.sample([F(k, 2) for k in range(7)], rng.randint(1, 3))
        weights = [rng.randint(1, 5) for _ in values]
        masses = {v: F(w, sum(weights)) for v, w in zip(values, weights, strict=True)}
        return masses, plain.Discrete(masses)
    shapes = [F(1, 2), F(3, 4), 1, F(3, 2), 2, F(7, 2)]
    name, *given = {
        "exponential": ("exponential", low, top, rng.choice([F(1, 2), 1, 3])),
        "normal": ("normal", low, top, rng.choice([0, 1, 2]), rng.choice([F(1, 2), 2])),
        "pareto": ("pareto", low + F(1, 2), rng.choice([2, F(5, 2), 4]), None),
        "cut pareto": ("pareto", low + F(1, 4), rng.choice([F(1, 3), 1, F(3, 2)]), high),
        "beta": ("beta", rng.choice(shapes), rng.choice(shapes), low, high),
        "polynomial": ("beta", rng.randint(1, 3), rng.randint(1, 2), low, high),
    }[kind]
    return getattr(c, name)(*given), getattr(plain, name)(*given)


KINDS = ["exponential", "normal", "pareto", "cut pareto", "beta", "polynomial", "discrete"]


def drawn(seed):
    rng = random.Random(seed)
    pairs = [pair(rng, kind) for kind in (KINDS[seed % 5], KINDS[seed % 7])]
    pairs += rng.choice([[], [], [pairs[-1]], [pair(rng, "discrete")]])
    items, twins = zip(*pairs, strict=True)
    return rng, c.ContinuousInstance(items), twins


def holds(number, value, width=2e-13):
    """The slack is scipy's own error. `test_with_no_slack` checks the digits beyond it."""
    low, high = ends(number)
    assert not getattr(number, "estimate", False) and high - low <= width
    assert low - 5e-12 <= value <= high + 5e-12


mp = mpmath.mp.clone()
mp.dps = 30

# An item, its support, and a multiple of its survival before truncation.
FORMULAS = {
    "exponential": (c.exponential(0, 3, 2), 0, 3, lambda v: mp.exp(-2 * v) / 2),
    "endless": (c.exponential(), 0, mp.inf, lambda v: mp.exp(-v)),
    "normal": (c.normal(0, 4, 1, 1), 0, 4, lambda v: mp.ncdf(1 - v)),
    "pareto": (c.pareto(1, 3, 9), 1, 9, lambda v: v**-3),
    "beta": (c.beta(1, "5/2", 0, 2), 0, 2, lambda v: abs(2 - v) ** 2.5),
}


def precise(name):
    """The item, the ends of its support, and its cdf and density to 30 digits."""
    item, low, high, tail = FORMULAS[name]
    first, last = tail(mp.mpf(low)), tail(mp.mpf(high))

    def cdf(v):
        return (first - tail(mp.mpf(min(max(v, low), high)))) / (first - last)

    return item, [low, high], cdf, lambda v: mp.diff(cdf, v) if low < v < high else 0


def inside(number, value):
    low, high = ends(number)
    assert low <= F(str(value)) <= high and high - low < 2e-13


@pytest.mark.parametrize(
    "names", [("exponential", "normal"), ("endless", "beta"), ("pareto", "exponential")]
)
def test_with_no_slack(names):
    items, supports, (f, g), (df, dg) = zip(*map(precise, names), strict=True)
    instance, cuts = c.ContinuousInstance(items), sorted({0, *supports[0], *supports[1]})
    inside(bupp.welfare(instance), mp.quad(lambda t: 1 - f(t) * g(t), cuts))
    second = mp.quad(lambda t: (1 - f(t)) * (1 - g(t)), cuts)
    inside(c.VickreyAuction(instance, [0, 0]).revenue, second)
    p, q = 1.25, 0.5
    cuts = sorted({0, *(max(x - y, 0) for s, y in zip(supports, (p, q), strict=True) for x in s)})
    paid = mp.quad(lambda u: p * df(p + u) * g(q + u) + q * dg(q + u) * f(p + u), cuts)
    inside(bupp.revenue(instance, [p, q]), paid)


def test_myersons_revenue_with_no_slack():
    """A virtual value reaches t with probability exp(-1 - rate t), or (2 / 3t)^3 for Pareto's."""
    e = mp.e
    inside(bupp.myerson_revenue(bupp.load("Exp(1) x Exp(2)")), 3 / (2 * e) - 1 / (3 * e**2))
    start = mp.mpf(2) / 3
    rest = mp.quad(lambda t: 1 - (1 - (start / t) ** 3) * (1 - mp.exp(-1 - t)), [start, mp.inf])
    inside(bupp.myerson_revenue(bupp.load("Pareto(1,3) x Exp(1)")), start + rest)


@pytest.mark.parametrize("seed", range(21))
def test_sales_welfare_and_vickrey(seed):
    rng, instance, twins = drawn(seed)
    prices = [F(rng.randint(0, 5), 2) for _ in twins]
    sold, chances = bupp.sales(instance, prices), plain.chances(twins, prices)
    for number, value in zip(sold.sale_probabilities, chances, strict=True):
        holds(number, value)
    holds(sold.no_sale, 1 - sum(chances))
    holds(sold.revenue, np.dot(chances, np.array(prices, float)))
    holds(bupp.welfare(instance), plain.welfare(twins))
    holds(c.VickreyAuction(instance, prices).revenue, plain.vickrey(twins, prices))
    auction = c.VickreyAuction(instance)  # whose reserves are enclosures themselves
    holds(auction.revenue, paid := plain.vickrey(twins, auction.reserves))
    if not any(twin.atoms for twin in twins):  # Theorem 1
        holds(enclosed_surplus(list(zip(instance, auction.reserves, strict=True))), paid)


@pytest.mark.parametrize("seed", range(7))
def test_myersons_revenue(seed):
    _, instance, twins = drawn(seed)
    nu = F(seed % 3, 3)
    holds(c.MyersonAuction(instance, nu).revenue, plain.myerson(twins, float(nu)))


@pytest.mark.parametrize("seed", range(7, 14))
def test_the_rules(seed):
    _, instance, twins = drawn(seed)
    found = {rule: bupp.price(instance, rule) for rule in ("virtual", "reserve-floor", "single")}
    for pricing in found.values():
        offered = [(d, ends(p)[0]) for d, p in zip(twins, pricing.prices, strict=True) if p]
        chances = plain.chances(*zip(*offered, strict=True))
        holds(pricing.revenue, sum(p * x for (_, p), x in zip(offered, chances, strict=True)))
    grid = [F(k, 60) for k in range(480)]
    best = max(p * (1 - math.prod(1 - d.tail(float(p)) for d in twins)) for p in grid)
    assert best - 1e-12 <= float(found["single"].revenue) < best + 1e-3
    if not any(twin.atoms for twin in twins):
        unsold = math.prod(1 - twin.reach(1e-13) for twin in twins)
        for rule in ("virtual", "reserve-floor"):
            holds(found[rule].no_sale, max(unsold, 0.5))


@pytest.mark.parametrize("kind", ["exponential", "discrete"])
def test_beside_an_item_that_is_ironed_at_an_irrational_level(kind):
    item, twin = pair(random.Random(0), kind)
    humps = c.Piecewise([(0, 1, "3/4"), (1, 3, "1/8")])
    instance = c.ContinuousInstance([humps, item, c.beta(2, 1)])
    twins = [plain.Steps([0, 1, 3], [1, 1 / 4, 0]), twin, plain.beta(2, 1, 0, 1)]
    twins[0].levels = [level := 1 - 6**0.5 / 3, 3]
    holds(bupp.myerson_revenue(instance), plain.myerson(twins))
    holds(
        c.MyersonAuction(instance, humps.ironed_intervals[0].level).revenue,
        plain.myerson(twins, level),
    )
    holds(bupp.welfare(instance), plain.welfare(twins))
    for rule in ("virtual", "prophet", "single", "reserve-floor"):
        pricing = bupp.price(instance, rule)
        offered = [(d, ends(p)[0]) for d, p in zip(twins, pricing.prices, strict=True) if p]
        chances = plain.chances(*zip(*offered, strict=True))
        holds(pricing.revenue, sum(p * x for (_, p), x in zip(offered, chances, strict=True)))


@pytest.mark.parametrize("seed", range(20))
def test_one_item(seed):
    rng = random.Random(seed)
    item, twin = pair(rng, KINDS[seed % 5])
    q = F(rng.randint(1, 19), 20)
    holds(item.price(q), v := twin.quantile(float(q)))
    holds(item.survival(F(v)), q)
    holds(item.density(F(v)), twin.density(v))
    holds(item.virtual_value(F(v)), v - q / twin.density(v))
    holds(item.survival(item.inverse(q)), twin.reach(float(q)))
    values = np.array([twin.quantile(1 - k / 2000) for k in range(1, 1999)])
    rents = np.array([twin.tail(x) / twin.density(x) for x in values])
    assert item.regular == all(np.diff(values - rents) > -1e-9)
    assert item.mhr == all(np.diff(rents) < 1e-9)


@pytest.mark.parametrize("given", [("beta", F(1, 2), F(3, 2), 1, 3), ("pareto", 1, F(1, 3), 100)])
def test_the_ironed_interval_is_the_steepest_chord(given):
    item, twin = (getattr(module, given[0])(*given[1:]) for module in (c, plain))
    ((low, high, level),) = item.ironed_intervals
    chord = plain.optimize.minimize_scalar(
        lambda v: (twin.low - v * twin.tail(v)) / (1 - twin.tail(v)),
        bounds=(twin.low, twin.high),
        options={"xatol": 1e-10},
    )
    holds(level, chord.fun)
    assert low == twin.low and float(high) == pytest.approx(chord.x, rel=1e-6)
    assert item.inverse(F(chord.fun - 1e-6)) == low < high < item.inverse(F(chord.fun + 1e-6))


@pytest.mark.parametrize("share", [0.3, 1e-4])
@pytest.mark.parametrize("seed", range(7))
def test_an_integral_that_is_cut_short_is_wide_but_right(seed, share, monkeypatch):
    """So the rough bounds, the remainders and the bounds on tails are tested while they matter."""
    monkeypatch.setattr(taylor, "_RELATIVE", share)
    _, instance, twins = drawn(seed + 30)
    prices = [1] * len(twins)
    holds(bupp.revenue(instance, prices), sum(plain.chances(twins, prices)), 1)
    holds(bupp.welfare(instance), plain.welfare(twins), math.inf)
    holds(bupp.myerson_revenue(instance), plain.myerson(twins), math.inf)
    holds(c.VickreyAuction(instance, prices).revenue, plain.vickrey(twins, prices), math.inf)
