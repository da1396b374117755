"""Black boxes: functions that contradict each other, and the distributions of scipy."""

import math
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

import exact_bupp as bupp
from exact_bupp.continuous import ContinuousInstance, Oracle, Piecewise, beta, normal, uniform

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs scipy's newer interface")


@pytest.mark.parametrize(
    ("cdf", "density", "support", "words"),
    [
        (lambda p: 1 if p >= 1 else p / (p + 1), lambda p: (p + 1) ** -2, (0, 1), "by 0.5 at 1"),
        (lambda v: v and (1 + v) / 2, lambda _: 1 / 2, (0, 1), "by 0.5 at 0"),
        (lambda v: (v > 2) * (v - 1) / 2, lambda _: 1 / 2, (2, 3), "by 0.5 at 2"),
        (lambda v: 0.9999 * v + (v > 0.3) / 10**4, lambda _: 0.9999, (0, 1), "by 0.0001 at 0.3"),
        (lambda v: 1 - (v < 1e9) / v, lambda v: v**-2, (1, 10**9), "by 1e-09 at 1e\\+09"),
        (lambda v: v * v, lambda v: v, (0, 1), "integrates to 0.5, but the cdf rises by 1"),
        (lambda v: v * v, lambda v: 2.0001 * v, (0, 1), "integrates to 1.00005"),
        (lambda v: v * v, lambda v: 2 - 2 * v, (0, 1), "0.5 to 1 it integrates to 0.25"),
        (lambda v: v, lambda _: 0, (0, 1), "integrates to 0,"),
        (lambda v: v, lambda _: -1, (0, 1), "at least 0"),
        (lambda v: v, lambda _: math.nan, (0, 1), "is nan"),
        (lambda v: v + math.sin(2 * math.pi * v) / 4, lambda _: 1, (0, 1), "falls"),
    ],
)
def test_a_density_that_is_not_the_slope_of_the_cdf_is_refused(cdf, density, support, words):
    with pytest.raises(bupp.InputError, match=words):
        Oracle(cdf, density, support)


@pytest.mark.parametrize(
    ("cdf", "density", "best"),
    [
        (lambda v: v**0.1, lambda v: 0.1 * v**-0.9, 1.1**-10),
        (lambda v: 1 - (1 - v) ** 0.1, lambda v: 0.1 * (1 - v) ** -0.9, 1 / 1.1),
        (lambda v: max(v / 2, 2 * v - 1), lambda v: 0.5 if v < 2 / 3 else 2, 2 / 3),
        (lambda v: v**3, lambda v: ((v + 1e-6) ** 3 - (v - 1e-6) ** 3) / 2e-6, 4 ** (-1 / 3)),
    ],
)
def test_poles_jumps_and_difference_quotients_are_no_fault(cdf, density, best):
    assert float(Oracle(cdf, density, (0, 1)).monopoly_price) == pytest.approx(best, rel=1e-8)


def test_a_density_with_thousands_of_jumps_is_no_fault():
    weights = np.random.default_rng(0).random(20_000)
    edges, below = np.linspace(0, 1, 20_001), np.r_[0, np.cumsum(weights)] / weights.sum()
    heights = weights / weights.mean()
    item = Oracle(lambda v: np.interp(v, edges, below), lambda v: heights[int(v * 20_000)], (0, 1))
    assert float(item.cdf("1/2")) == pytest.approx(below[10_000])


def agree(random, twin, support=None):
    """Each figure of the black box against that of an item whose results are proved."""
    item = Oracle.from_scipy(random, support)
    prices = [F(float(twin.price(q))) for q in ("1/3", "1/2")]
    found, proved = (
        [
            float(bupp.myerson_revenue(ContinuousInstance([d]))),
            float(bupp.myerson_revenue(ContinuousInstance([d, d]))),
            float(bupp.revenue(ContinuousInstance([d, d]), prices)),
        ]
        for d in (item, twin)
    )
    assert found == pytest.approx(proved, rel=1e-8)
    draws = item.sample(np.random.default_rng(0), 2000)
    assert np.mean(draws >= prices[1]) == pytest.approx(0.5, abs=0.05)
    return item


@newer
def test_the_newer_interface():
    item = agree(stats.Uniform(a=2, b=7), uniform(2, 7))
    assert float(bupp.myerson_revenue(ContinuousInstance([item]))) == pytest.approx(49 / 20)
    agree(2 * stats.Uniform(a=0, b=1) + 1, uniform(1, 3))
    agree(stats.Normal(mu=5, sigma=2), normal(0, 9, 5, 2), (0, 9))
    agree(stats.truncate(stats.Normal(mu=5, sigma=2), 1, 9), normal(1, 9, 5, 2))
    agree(stats.make_distribution(stats.beta)(a=2, b=3), beta(2, 3))
    parts = [stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=5)]
    agree(stats.Mixture(parts, weights=[0.7, 0.3]), Piecewise([(0, 1, "0.7"), (2, 5, "0.1")]))


def test_a_support_that_starts_a_rounding_error_below_0():
    random = stats.truncnorm(-50 / 11, 50 / 11, loc=50, scale=11)
    assert random.support()[0] < 0 == agree(random, normal(0, 100, 50, 11)).low


def test_a_far_tail_is_read_in_few_calls(monkeypatch):
    random, calls = stats.truncnorm(30, 60, loc=10, scale=2), []
    cdf = random.cdf
    monkeypatch.setattr(random, "cdf", lambda v: calls.append(v) or cdf(v))
    agree(random, normal(70, 130, 10, 2))
    assert len(calls) < 100


def test_a_histogram():
    counts, edges = [3, 9, 2, 0, 7, 1], [0, 1, 2, 3, 4, 5, 6]
    random = stats.rv_histogram((counts, edges), density=False)
    for given, start, width in ((random, 0, 1), (random(loc=3, scale=2), 3, 2)):
        bins = [(start + k * width, start + (k + 1) * width, n) for k, n in enumerate(counts)]
        agree(given, Piecewise(bins, normalize=True))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (stats.beta, "its parameters"),
        (stats.beta([1, 2], 2), "arrays"),
        (stats.beta(-1, 2), "outside the range"),
        (stats.binom(3, 0.5), "is discrete"),
        (stats.uniform(-1e-3, 1), "at least 0"),
        (stats.norm(), "at least 0"),
        (3, "expected"),
    ],
)
def test_what_is_no_item_is_refused_in_words(given, words):
    with pytest.raises(bupp.InputError, match=words):
        Oracle.from_scipy(given)


@newer
def test_refusals_in_the_newer_interface():
    with pytest.raises(bupp.InputError, match="is discrete"):
        Oracle.from_scipy(stats.Binomial(n=3, p=0.5))
    for read in (Oracle.from_scipy, bupp.Distribution):
        with pytest.raises(bupp.InputError, match="its parameters"):
            read(stats.Uniform)
