"""Items whose revenue curve is piecewise linear, and the quantities of the later literature."""

import json
import pickle
import random
from fractions import Fraction as F
from itertools import pairwise, permutations, product
from math import prod
from pathlib import Path

import mpmath
import pytest

import exact_bupp as bupp
from exact_bupp import continuous
from exact_bupp.arithmetic.algebraic import poly
from exact_bupp.arithmetic.ratios import Ratio, roots_inside
from exact_bupp.arithmetic.real import ends
from exact_bupp.claims.quantities import Evaluation
from exact_bupp.continuous import ContinuousInstance, revenue_curve, triangular
from exact_bupp.reports.claim import claim_report

JACKPOT = "Tri(10^4, 10^-4)"
MP = mpmath.mp.clone()
MP.dps = 45


def value(instance, name):
    return Evaluation(bupp.load(instance) if isinstance(instance, str) else instance).value(name)


def real(number):
    return MP.mpf(number.numerator) / number.denominator


def holds(found, expected, width=1e-25):
    low, high = map(real, ends(found))
    return low - 1e-35 <= expected <= high + 1e-35 and high - low <= width * max(high, 1e-3)


def random_corners(rng):
    """From falling slopes, cut off where the revenue would be negative."""
    quantiles = [*sorted(F(k, 20) for k in rng.sample(range(1, 20), rng.randint(0, 2))), F(1)]
    slopes = sorted((F(k, 2) for k in rng.sample(range(-4, 9), len(quantiles))), reverse=True)
    slopes[0] = max(slopes[0], 0) + F(1, 2)
    corners = [(F(0), F(0))]
    for q, slope in zip(quantiles, slopes, strict=True):
        if (earned := corners[-1][1] + slope * (q - corners[-1][0])) <= 0:
            return [*corners, (F(1), F(0))] if slope * (1 - corners[-1][0]) < 0 else corners
        corners.append((q, earned))
    return corners


def concave_corners(rng):
    while True:
        corners = random_corners(rng)
        slopes = [(s - r) / (y - x) for (x, r), (y, s) in pairwise(corners)]
        if slopes == sorted(slopes, reverse=True):
            return corners


class Plain:
    """A curve from its definition: the tail at p is where the line R = p q crosses it."""

    def __init__(self, corners):
        self.item = revenue_curve(*zip(*corners[1:], strict=True))
        self.values = [real(r / q) for q, r in corners[1:]]
        self.atom = real(corners[1][0])
        self.lines = [
            (real((s - r) / (y - x)), real((r * y - s * x) / (y - x)))
            for (x, r), (y, s) in pairwise(corners[1:])
        ]

    def tail(self, p):
        if p > self.values[0]:
            return MP.mpf(0)
        return min([MP.mpf(1), *(c / (p - nu) for nu, c in self.lines if p > nu)])

    def density(self, p):
        if not self.values[-1] < p < self.values[0]:
            return 0
        return min((c / (p - nu), c / (p - nu) ** 2) for nu, c in self.lines if p > nu)[1]


class PlainExponential:
    def __init__(self, rate):
        self.item, self.values = continuous.exponential(rate=rate), [MP.mpf(0), MP.mpf(9)]
        self.tail = lambda p: MP.exp(-rate * p)


def area(function, start, cuts, end=()):
    points = [start, *sorted({x for x in cuts if x > start}), *end]
    return MP.quad(function, points) if points[1:] else 0


def auction_at(plain, reserve):
    def second(x):
        out = [1 - d.tail(x) for d in plain]
        alone = sum((1 - q) * prod(out[:i] + out[i + 1 :]) for i, q in enumerate(out))
        return 1 - prod(out) - alone

    above = area(second, reserve, [x for d in plain for x in d.values], [MP.inf])
    return reserve * (1 - prod(1 - d.tail(reserve) for d in plain)) + above


def plain_revenue(plain, prices):
    """The prices have unrelated denominators, so that no atoms tie."""
    offers, total = list(zip(plain, map(real, prices), strict=True)), 0
    for d, p in offers:

        def unbeaten(u, d=d):
            return prod(1 - e.tail(q + u) for e, q in offers if e is not d)

        cuts = [x - q for e, q in offers for x in e.values]
        total += p * area(lambda u, d=d, p=p: d.density(p + u) * unbeaten(u), MP.mpf(0), cuts)
        total += p * d.atom * unbeaten(d.values[0] - p) * (p <= d.values[0])
    return total


def test_a_curve_by_hand():
    """From (1/4, 1) to (1, 1/2) the revenue is 7/6 - 2q/3."""
    item = revenue_curve(["1/8", "1/4", 1], ["1/2", 1, "1/2"])
    assert (item.quantiles, item.revenues) == ((F(1, 4), 1), (1, F(1, 2)))
    assert item.corners == bupp.Distribution({4: "1/4", "1/2": "3/4"})
    assert [item.survival(p) for p in (0, "1/2", 2, 4, 5)] == [1, 1, F(7, 16), F(1, 4), 0]
    assert [item.price(q) for q in (0, "1/4", "7/16", 1)] == [4, 4, 2, F(1, 2)]
    assert [item.virtual_value(v) for v in ("1/2", 3, 4)] == [F(-2, 3), F(-2, 3), 4]
    assert (item.density(2), item.regular, item.mhr) == (F(21, 128), True, False)
    assert pickle.loads(pickle.dumps(item)) == item == continuous.Curve(item.corners)


def test_a_sure_value_and_a_least_value_of_zero():
    sure, item = triangular(3, 1), triangular(2, "1/4")
    assert (sure.quantiles, sure.survival(3), sure.survival(4), sure.density(3)) == ((1,), 1, 0, 0)
    assert (item.low, item.revenues, item.survival(0)) == (0, (F(1, 2), 0), 1)


def test_equal_revenue_is_a_curve_under_its_own_name(tmp_path):
    item = continuous.equal_revenue(1, 4)
    assert (item.quantiles, item.revenues) == ((F(1, 4), 1), (1, 1))
    bupp.save(ContinuousInstance([item]), path := tmp_path / "items.json")
    assert json.loads(path.read_text())["version"] == 1
    endless = continuous.equal_revenue(1)
    assert pickle.loads(pickle.dumps(endless)) == endless


def test_the_sample_is_what_is_written(tmp_path):
    sample = Path(__file__).parents[1] / "samples" / "instance-3.json"
    instance = bupp.load("Curve(1/4: 1, 1: 1/2) x Tri(2, 1/4) x {1, 3}")
    bupp.save(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(sample.read_text())
    assert bupp.load(sample) == instance


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Curve(1/4: 1, 1/2: 3)", r"corner 1: the curve is not concave at \(1/4, 1\)"),
        ("Curve(1/4: 1, 1/2: 1/10)", r"corner 2: .* on the way to the corner \(1, 0\)"),
        ("Curve(1/2: 1, 1/4: 1)", "corner 2: the quantiles must ascend"),
        ("Curve(0: 0, 1: 1)", "corner 1: every curve starts at"),
        ("Curve(0: 1, 1: 1)", "corner 1: a quantile is a probability"),
        ("Curve(1/2: 1, 2: 0)", "corner 2: a quantile is a probability"),
        ("Curve(1/2: 1, 1: -1)", "corner 2: .*negative"),
        ("Tri(0, 1/2)", "corner 1: the top value is 0"),
        ("Tri(2)", r"expected Tri\(value, quantile\)"),
        ("Curve(1, 2)", r"expected Curve\(quantile: revenue"),
    ],
)
def test_what_is_no_curve_is_refused(text, message):
    with pytest.raises(bupp.InputError, match=message):
        bupp.load(text)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Tri(1, 1/2)^2", (F(3, 4), F(3, 4), F(1, 2), F(3, 4))),
        ("Tri(1, 1/2) x Tri(2, 1/4)", (F(7, 8), F(7, 10), 0.446287102628, F(7, 10))),
        (
            f"{JACKPOT} x Tri(2, 1/4) x Tri(1, 1)",
            (F("2.249875"), 1.00003334, 0.986813699, 1.12908456),
        ),
        (
            f"{JACKPOT} x Tri(1.57, 0.406) x Tri(0.84, 1)",
            (2.136266362, 1.00031376, 0.926644307, 1.00031376),
        ),
        ("Tri(2, 1/2) x Curve(1/1000: 1, 1: 2)", (F("2.499"), F(2), 1.386294361, F(2))),
        ("U[0, 1]^2", (F(5, 12), 2 / 27**0.5, F(1, 3), F(5, 12))),
        ("ER(1, 4)^2", (F(7, 4), F(7, 4), F(7, 4), F(7, 4))),
        ("ER(1)^2", (F(2), None, 2.0, 2.0)),
    ],
)
def test_known_values(text, row):
    names = "myerson", "single", "second_price", "anonymous_reserve"
    for name, expected in zip(names, row, strict=True):
        if isinstance(expected, F):
            assert isinstance(found := value(text, name), F)
            assert found == expected
        elif expected:
            assert float(value(text, name)) == pytest.approx(expected, abs=1e-8)


def test_known_revenues():
    sold = bupp.sales(bupp.load("Tri(1, 1/2)^2"), ["1/2", "1/2"])
    assert isinstance(sold.revenue, F)
    assert sold.revenue == sum(sold.sale_probabilities) / 2 == F(4, 9)
    pair = bupp.load("Tri(1, 1/2) x Tri(2, 1/4)")
    earned = bupp.revenue(pair, prices := [F(3, 5), F(3, 2)])
    assert float(earned) == pytest.approx(0.696926421787, abs=1e-11)
    plain = [Plain([(0, 0), (q, F(1, 2)), (F(1), F(0))]) for q in (F(1, 2), F(1, 4))]
    assert holds(earned, plain_revenue(plain, prices))
    assert bupp.revenue(pair, [1, 2]) == F(7, 8)  # the tie goes to the dearer item


@pytest.mark.parametrize("seed", range(8))
def test_enclosures_hold_a_finer_quadrature(seed):
    rng = random.Random(seed)
    plain = [Plain(concave_corners(rng)) for _ in range(2 + seed % 2)]
    curves = ContinuousInstance([d.item for d in plain])
    prices = [F(rng.randint(1, 2 * k) * 3 + 1, 3 * k) for k in (7, 11, 13)[: len(plain)]]
    assert holds(bupp.revenue(curves, prices), plain_revenue(plain, prices))
    plain += [PlainExponential(rng.randint(1, 2))] * (seed % 4 // 2)
    evaluation = Evaluation(ContinuousInstance([d.item for d in plain]))
    width = 1e-12 if seed % 4 // 2 else 1e-25
    assert holds(evaluation.value("second_price"), auction_at(plain, MP.mpf(0)), width)
    best, single = evaluation.value("anonymous_reserve"), evaluation.value("single")
    reserve = ends(evaluation.attained_by["anonymous_reserve"]["reserve"])[0]
    assert holds(best, auction_at(plain, real(reserve)), width)
    others = [*(x for d in plain for x in d.values), *(MP.mpf(k) / 8 for k in range(1, 40))]
    common = max(p * (1 - prod(1 - d.tail(p) for d in plain)) for p in others)
    assert common - 1e-35 <= real(ends(single)[1]) <= common * 1.01
    assert all(auction_at(plain, r) <= real(ends(best)[1]) + 1e-35 for r in others[::6])


def test_a_peak_between_breakpoints():
    """Beside a uniform item the best reserve is no corner."""
    plain = [Plain([(0, 0), (F(1, 100), F(1, 10)), (F(1), F(1))]), PlainExponential(1)]
    plain[1].item, plain[1].tail = continuous.uniform(0, 9), lambda p: max(1 - p / 9, 0)
    evaluation = Evaluation(ContinuousInstance([d.item for d in plain]))
    best = evaluation.value("anonymous_reserve")
    reserve = real(ends(evaluation.attained_by["anonymous_reserve"]["reserve"])[0])
    assert 4 < reserve < 4.5
    assert holds(best, auction_at(plain, reserve))
    assert all(auction_at(plain, reserve + d) < real(ends(best)[0]) for d in (-1e-6, 1e-6))


def test_roots_of_a_high_degree_are_enclosed():
    top = poly(-2, 0, 1) * poly(-3, 0, 1) * poly(-2, 1) * poly(1, *[0] * 39, 1)
    found = sorted(roots_inside(Ratio(top, (F(-1),)), F(1), F(3)), key=float)
    assert all(holds(x, MP.sqrt(k)) for x, k in zip(found, (2, 3, 4), strict=True))


def test_a_flat_stretch_beside_a_named_item_has_a_proved_best_price():
    flat = revenue_curve(["1/1000", "1/10"], [5, 5])
    instance = ContinuousInstance([flat, continuous.exponential(0, 3)])
    assert bupp.price(instance, "single").revenue == value(instance, "anonymous_reserve") == 5


def test_many_triangles():
    """Their best common price is a top value, and they are best offered in descending order."""
    tops = [(F(k), F(1, k * k + 1)) for k in range(40, 0, -1)]
    instance = ContinuousInstance([triangular(*top) for top in tops])
    shares = [(v, v * q / (1 - q)) for v, q in tops]
    single = max(p * (1 - prod(p / (p + c) for v, c in shares if v >= p)) for p, _ in tops)
    in_turn = sum(v * q * prod(1 - s for w, s in tops if w > v) for v, q in tops)
    assert value(instance, "single") == single
    assert value(instance, "sequential") == value(instance, "myerson") == in_turn
    assert single < value(instance, "anonymous_reserve") < in_turn


@pytest.mark.parametrize("seed", range(25))
def test_discrete_items_against_every_profile(seed):
    rng = random.Random(seed)
    masses = [
        {v: rng.randint(1, 4) for v in rng.sample(range(7), rng.randint(1, 3))} for _ in "abc"
    ][: 1 + seed % 3]
    items = [bupp.Distribution(m, normalize=True) for m in masses]
    profiles = [
        (sorted([0, *(v for v, _ in profile)]), prod(q for _, q in profile))
        for profile in product(*(zip(d.values, d.probabilities, strict=True) for d in items))
    ]

    def auction(r):
        return sum(q * max(r, bids[-2]) for bids, q in profiles if bids[-1] >= r)

    def in_turn(order, prices):
        tails = [items[i - 1].survival(p) for i, p in zip(order, prices, strict=True)]
        return sum(p * tails[k] * prod(1 - t for t in tails[:k]) for k, p in enumerate(prices))

    orders = permutations(range(1, len(items) + 1))
    best = max(in_turn(o, p) for o in orders for p in product(*(items[i - 1].values for i in o)))
    for instance in bupp.Instance(items), ContinuousInstance(items):
        found = Evaluation(instance)
        assert found.value("second_price") == auction(0)
        assert found.value("anonymous_reserve") == max(map(auction, range(7)))
        assert auction(found.attained_by["anonymous_reserve"]["reserve"]) == max(
            map(auction, range(7))
        )
        assert found.value("sequential") == best == in_turn(**found.attained_by["sequential"])


def test_a_claim_shows_how_its_quantities_are_attained():
    instance = bupp.load("Tri(1, 1/2) x {0, 9} x Tri(2, 1/4)")
    result = bupp.claim(instance, "anonymous_reserve[1, 3] < sequential[1, 3] < ex_ante")
    assert result.quantities["ex_ante"] == F(9, 2) + F(1, 2) + F(1, 4)
    assert claim_report(result).data()["attained_by"] == {
        "anonymous_reserve[1, 3]": {"reserve": 1},
        "sequential[1, 3]": {"order": [3, 1], "prices": [2, 1]},
    }
    with pytest.raises(bupp.InputError, match="sequential is not available"):
        bupp.claim(bupp.load("Tri(1, 1/2) x U[0, 1]"), "sequential > 0")


@pytest.mark.parametrize("seed", range(12))
def test_no_statement_of_the_paper_fails_on_curves(seed):
    rng = random.Random(seed)
    items = [Plain(concave_corners(rng)).item for _ in range(1 + seed % 3)]
    findings = bupp.audit(ContinuousInstance(items * (1 + seed % 2))).values()
    assert [f.id for f in findings if f.status == "violated"] == []


def test_the_main_theorem_is_tried_inside_a_segment():
    """At the virtual value 1 the prices run from 5/2 to 4, and 13/4 makes chi 2/3 * 3/4."""
    instance = bupp.load("Curve(1/4: 1, 1/2: 5/4, 1: 1/2) x Tri(2, 1/4)")
    found = bupp.audit(instance)
    assert {found[name].status for name in ("theorem-1", "lemma-12", "theorem-26")} == {"holds"}
    assert found["theorem-14"].trials[0].right == 3 * bupp.revenue(instance, ["13/4", 2])
