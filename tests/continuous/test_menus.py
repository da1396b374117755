"""Menus on continuous items, against closed forms and a quadrature that shares no code."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
from scipy import stats

import exact_bupp as bupp
from exact_bupp import continuous as c
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.integrals import menu_boxes, menus

TEXTBOOK = [["1/2", "1/2", "21/10"], [1, 0, "23/10"], [0, 1, "23/10"]]
POLYNOMIAL = [
    (c.uniform(0, 2), stats.uniform(0, 2).cdf),
    (c.uniform("1/2", 1), stats.uniform(0.5, 0.5).cdf),
    (c.Piecewise([(0, 2, "3*v*(2-v)/4")]), stats.beta(2, 2, scale=2).cdf),
    (
        c.Piecewise([(0, 1, "v"), ("3/2", 2, 1)]),
        lambda v: v.clip(0, 1) ** 2 / 2 + (v - 1.5).clip(0, 0.5),
    ),
]
NAMED = [
    (c.exponential(0, 2, 1), stats.truncexpon(2).cdf),
    (c.normal(0, 2, 1, "1/2"), stats.truncnorm(-2, 2, 1, 0.5).cdf),
    (c.equal_revenue("1/2", 2), lambda v: np.where(v >= 2, 1, 1 - 0.5 / v.clip(0.5))),
]


def random_menu(rng, items):
    """In small numbers, so that entries repeat and boundaries meet in corners."""
    menu = []
    for _ in range(rng.randint(1, 12)):
        shares = [rng.randint(0, 3) for _ in range(items)]
        total = max(sum(shares) + rng.choice([0, 0, 1]), 1)
        price = F(rng.randint(3, 9), 7) * F(sum(shares), total) ** 2
        menu.append([*(F(share, total) for share in shares), price])
    return menu


def quadrature(cdfs, menu, steps):
    """The midpoint rule on [0, 2] for all items but the last, whose cdf is used as it is."""
    rows = np.array([*menu, [0] * len(menu[0])], float)
    edges = np.linspace(0, 2, steps + 1)
    worth, mass = -rows[None, :, -1], np.ones(1)
    for i, cdf in enumerate(cdfs[:-1]):
        nodes = edges[:-1] + (1 + 0.01 * 2**0.5 * (i + 1)) / steps  # off every line of ties
        worth = (worth[:, None] + np.outer(nodes, rows[:, i])).reshape(-1, len(rows))
        mass = np.outer(mass, np.diff(cdf(edges))).ravel()
    chances = []
    for k, row in enumerate(rows):
        low, high = np.full(len(mass), -1.0), np.full(len(mass), 3.0)
        for j, other in enumerate(rows):
            slope, lead = row[-2] - other[-2], worth[:, k] - worth[:, j]
            if slope:
                low, high = (
                    (low.clip(-lead / slope), high)
                    if slope > 0
                    else (low, high.clip(None, -lead / slope))
                )
            else:
                high = np.where((lead < 0) | ((lead == 0) & (j < k)), -1, high)
        chances.append(mass @ (cdfs[-1](high) - cdfs[-1](low)).clip(0))
    return [np.dot(chances, rows[:, -1]), *chances]


def numbers(sold):
    return [sold.revenue, *sold.sale_probabilities, sold.no_sale]


def test_the_textbook_menu():
    sold = bupp.menu_sales(bupp.load("U[2,3]^2"), TEXTBOOK)
    # Triangles with legs of 3/5 buy an item, and one with legs of 1/5 buys nothing.
    assert numbers(sold) == [F(213, 100), F(31, 50), F(9, 50), F(9, 50), F(1, 50)]


@pytest.mark.parametrize("n", range(1, 6))
def test_one_price_on_uniform_items(n):
    menu = [[*row, F(2, 3)] for row in np.eye(n, dtype=int).tolist()]
    assert bupp.menu_sales(bupp.load(f"U[0,1]^{n}"), menu).revenue == F(2, 3) * (1 - F(2, 3) ** n)


def test_entries_that_tie_everywhere_or_never_sell():
    menu = [[1, 0, "1/2"], [1, 0, "1/2"], [1, 0, "3/4"], [0, 0, 0], [0, 1, "1e400"]]
    sold = bupp.menu_sales(bupp.load("U[0,1]^2"), menu)
    assert numbers(sold) == [F(1, 4), F(1, 2), 0, 0, F(1, 2), 0, 0]
    assert numbers(bupp.menu_sales(bupp.load("U[0,1]^2"), [])) == [0, 1]


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setattr(menu_boxes, "_WORK", 60_000)
    monkeypatch.setattr(menu_boxes, "_STEPS", 1024)


@pytest.mark.parametrize("seed", range(18))
def test_polynomial_pieces_against_quadrature(seed, little_work):
    rng, n = random.Random(seed), 1 + seed % 3
    items, cdfs = zip(*rng.choices(POLYNOMIAL, k=n), strict=True)
    instance, menu = c.ContinuousInstance(items), random_menu(rng, n)
    sold = bupp.menu_sales(instance, menu)
    assert sum(numbers(sold)[1:]) == 1
    expected = quadrature(cdfs, menu, 20_000 if n == 2 else 200)
    assert list(map(float, numbers(sold))) == pytest.approx(
        expected, abs=[1e-12, 2e-4, 1e-2][n - 1]
    )
    boxed = menu_boxes.enclosed_sales(instance, sold.menu)
    for exact, (low, high) in zip(numbers(sold), map(ends, numbers(boxed)), strict=True):
        assert low <= exact <= high < low + F(1, 4)


@pytest.mark.parametrize("seed", range(12))
def test_named_items_against_quadrature(seed, little_work):
    rng, n = random.Random(seed), 1 + seed % 3
    chosen = [*rng.choices(NAMED[:2] + POLYNOMIAL, k=n - 1), rng.choice(NAMED)]
    items, cdfs = zip(*chosen, strict=True)
    menu = [[*row[:-1], row[-1] * F(100, 101)] for row in random_menu(rng, n)]
    sold = bupp.menu_sales(c.ContinuousInstance(items), menu)
    error, width = [(1e-12, 1e-9), (1e-4, 1e-2), (3e-3, 0.2)][n - 1]
    expected = quadrature(cdfs, menu, 20_000 if n == 2 else 200)
    for value, (low, high) in zip(expected, map(ends, numbers(sold)), strict=True):
        assert low - error <= value <= high + error < low + error + width
    assert not getattr(sold.revenue, "estimate", False)


@pytest.mark.parametrize("limit", ["_LONGEST", "_MOST_WORK"])
def test_a_large_job_is_enclosed(limit, monkeypatch, little_work):
    monkeypatch.setattr(menus, limit, 1)
    sold = bupp.menu_sales(bupp.load("U[0,1]^3"), [["1/3", "1/3", "1/3", "1/3"]])
    assert sold.revenue.lower < F(1, 3) * (1 - F(1, 6)) < sold.revenue.upper
    assert sold.revenue.upper - sold.revenue.lower < (1e-28 if limit == "_LONGEST" else 0.03)


def test_discrete_items_beside_continuous_ones(little_work):
    instance = c.ContinuousInstance([{1: "1/2", 3: "1/2"}, c.uniform(0, 4)])
    # At the value 3 the first two entries tie at utility 0, and the dearer sells below 2.
    sold = bupp.menu_sales(instance, [["1/2", 0, "3/2"], [1, 0, 3], [0, 1, 2]])
    assert numbers(sold) == [F(7, 4), 0, F(1, 4), F(1, 2), F(1, 4)]
    boxed = menu_boxes.enclosed_sales(instance, sold.menu)
    for exact, (low, high) in zip(numbers(sold), map(ends, numbers(boxed)), strict=True):
        assert low <= exact <= high
    coins = [{1: "1/2", 3: "1/2"}] * 2
    assert bupp.menu_sales(c.ContinuousInstance(coins), [["1/2", "1/2", 2]]).revenue == F(3, 2)


def test_items_with_no_upper_end(little_work):
    instance = c.ContinuousInstance([c.exponential(0, None, 1)] * 2)
    sold = bupp.menu_sales(instance, [["1/2", "1/2", 1]])
    # The sum of the two values is at least 2 with probability 3 / e^2.
    assert sold.revenue.lower < 3 * np.exp(-2) < sold.revenue.upper < sold.revenue.lower + 0.01
