"""Both sides of each statement on an instance, worked from the paper and not by the audit's code.

The virtual values, reserves and hulls are derived beside each instance. Every expectation is then a
plain loop over the profiles, with the paper's definitions.
"""

import math
from fractions import Fraction as F
from itertools import pairwise, product

import pytest

import exact_bupp as bupp
from exact_bupp import Instance, continuous
from exact_bupp.paper import STATEMENTS
from tests.brute import chi, ironed, myerson, optimum, pick, profiles, revenue

# phi is (2, 5) and (2/3, 6). So r(0) = (3, 2), and nu_1/2 = 5, where r = (5, 6) has chi = 1/2.
# At NU the first item is withdrawn, and chi = 3/4.
HALVED = Instance([{3: "2/3", 5: "1/3"}, {2: "3/4", 6: "1/4"}])
P, NU, AT_NU = (5, 6), F(11, 2), (None, 6)
# r(0) = (3, 2) again, and the floor 5 has chi = 1/2.
FLOORED = Instance([{3: "2/3", 5: "1/3"}, {2: "3/4", 5: "1/4"}])
# The price 5 has q = 1/n.
THREE = Instance([{3: "2/3", 5: "1/3"}] * 3)
# phi is (-1/2, 7), so r(0) = (7, 7), with q = 1/5 and chi = 16/25.
RARE = Instance([{1: "4/5", 7: "1/5"}] * 2)
# The first revenue curve passes (1/5, 2), (1/2, 2) and (1, 3). Its hull skips the middle point,
# with slope 5/4. The second item's phi is (-2/3, 6). At the virtual price 5/4 the pricings are
# DOWN and UP, with chi 0 and 3/5; between them chi is 1/2 where the first item sells with q = 1/3.
IRONED = Instance([{3: "1/2", 4: "3/10", 10: "1/5"}, {1: "3/4", 6: "1/4"}])
LEVEL, DOWN, UP = F(5, 4), (3, 6), (10, 6)
# phi is (1/9, 9), so r(0) is 1 for each item. The next price, 9, already has chi above 1/2.
STEEP3, STEEP4 = (Instance([{1: "9/10", 9: "1/10"}] * n) for n in (3, 4))
LEMMA_21 = Instance([{1: "15/16", 4: "1/16"}] * 4)
LEMMA_22 = Instance([*({1: "3/4", F(4, i): "1/4"} for i in (1, 2, 3)), {1: 1}])
# phi(v) = 2v - 1, so r(0) = 1/2. Myerson's auction is Vickrey's with that reserve, and earns 5/12.
# A common price p earns p (1 - p^2), and has chi = 1/2 at ROOT.
UNIFORM = continuous.ContinuousInstance([continuous.uniform(0, 1)] * 2)
ROOT = math.sqrt(1 / 2)


def phis(instance, values):
    return [ironed(d)[d.values.index(v)] for d, v in zip(instance, values, strict=True)]


def myerson_at(instance, nu):
    """R^(M_nu), by Theorem 23."""
    best = ((max(phis(instance, values)), f) for values, f in profiles(instance))
    return sum(phi * f for phi, f in best if phi >= nu)


def vickrey_sales(instance, reserves):
    """Definition 8: the values, their probability, the winner and her payment."""
    for values, f in profiles(instance):
        bidders = [i for i, v in enumerate(values) if v >= reserves[i]]
        if bidders:
            i, *others = sorted(bidders, key=lambda i: -values[i])
            yield values, f, i, max([reserves[i], *(values[j] for j in others)])


def vickrey(instance, reserves=(0, 0), above=(0, 0, 0)):
    return sum(f * paid for v, f, i, paid in vickrey_sales(instance, reserves) if v[i] >= above[i])


def vickrey_surplus(instance, reserves=(0, 0)):
    return sum(f * phis(instance, v)[i] for v, f, i, _ in vickrey_sales(instance, reserves))


def pricing_auction(instance, p):
    """Lemma 5's A_p on two items."""
    sales = ((v, f, pick(p, v)) for v, f in profiles(instance))
    return sum(f * (p[i] + max(v[1 - i] - p[1 - i], 0)) for v, f, i in sales if i is not None)


def q_bound(instance, p, nu):
    """Definition 6."""
    total = 0
    for values, f in profiles(instance):
        afforded = [price for price, v in zip(p, values, strict=True) if v >= price]
        total += f * (nu if len(afforded) > 1 else sum(afforded))
    return total


def q_on_hull(q):
    """Q for IRONED's analogue, where the first item sells with probability q."""
    price = (2 + LEVEL * (q - F(1, 5))) / q
    return q_bound(Instance([{0: 1 - q, price: q}, IRONED.items[1]]), (price, 6), LEVEL)


def misses(samples):
    """Lemma 40 on HALVED at P, which earns 6, 5 and 0 with probabilities 1/4, 1/4 and 1/2."""
    mean, total = F(11, 4) * samples, 0
    for six, five in product(range(samples + 1), repeat=2):
        if six + five <= samples and abs(6 * six + 5 * five - mean) >= mean / 2:
            ways = math.comb(samples, six) * math.comb(samples - six, five)
            total += F(ways, 4 ** (six + five) * 2 ** (samples - six - five))
    return total


def sampled_revenue():
    p = continuous.sampled_pricing(UNIFORM, max_samples=200_000).prices[0]
    return p * (1 - p**2)


def near(number, digits=9):
    return pytest.approx(number, abs=10**-digits)


M, R, R_NU = myerson(HALVED), revenue(HALVED, P), revenue(HALVED, AT_NU)
M_NU, A_P, ABOVE = myerson_at(HALVED, NU), pricing_auction(HALVED, P), vickrey(HALVED, above=P)
X, SUM_PQ = chi(HALVED, AT_NU), F(5, 3) + F(6, 4)
M3, R3, C3 = myerson(THREE), revenue(THREE, [5] * 3), F(217, 100)
MI, Q_HALF = myerson(IRONED), q_on_hull(F(1, 3))
R_BEST = max(revenue(IRONED, p) for p in (DOWN, UP))
Q_DOWN, Q_UP = (q_bound(IRONED, p, LEVEL) for p in (DOWN, UP))
Q_BEST = max(Q_DOWN, Q_UP)
V3 = vickrey(STEEP3, [1] * 3)
E = F(1, 4)
SAMPLES = 33  # 4 M^2/e^2 log(2/d) for M = 6/5 and e = d = 1/2, with log 4 rounded up to 1.39

VICKREY, GIVEN = {"A": "Vickrey, no reserves"}, {"p": "given"}
FIRST = {"item": HALVED.names[0]}


def scaled(*factors):
    return revenue(HALVED, [p * factor for p, factor in zip(P, factors, strict=True)])


def discounted(low):
    return GIVEN | {"epsilon": E, "items at the low end": low}


# A statement, an instance, the parameters of a trial, and that trial.
SIDES = [
    ("theorem-1", HALVED, VICKREY, vickrey_surplus(HALVED), "==", vickrey_surplus(HALVED)),
    ("corollary-2", HALVED, VICKREY, vickrey(HALVED), "<=", M),
    ("corollary-3", HALVED, {"nu": NU, "A": "A_p, p = given"}, A_P + NU / 2, "<=", M_NU + NU * X),
    ("fact-4", HALVED, FIRST, 2, "<=", 3),
    ("lemma-5", HALVED, GIVEN, R, "<=", M),
    ("lemma-5-truthful", HALVED, {"p": "midrange"}, 0, "<=", 0),
    ("corollary-6", HALVED, {"nu": NU}, M, "<=", M_NU + NU * X),
    ("lemma-7", HALVED, {"nu": NU}, R_NU, ">=", (1 - X) * NU),
    ("lemma-8", HALVED, GIVEN, R, ">=", SUM_PQ / 2),
    ("lemma-9", HALVED, GIVEN | VICKREY, ABOVE, "<=", SUM_PQ),
    ("corollary-10", HALVED, GIVEN | VICKREY, ABOVE / 2, "<=", R),
    ("corollary-11", HALVED, {"nu": NU}, X * M_NU, "<=", R_NU),
    ("lemma-12", HALVED, {}, M, "<=", 3 * R),
    ("lemma-12-any-x", HALVED, {"nu": NU}, M, "<=", (1 / X + X / (1 - X)) * R_NU),
    ("lemma-13", RARE, {}, myerson(RARE), "<=", 2 * revenue(RARE, (7, 7))),
    ("theorem-14", HALVED, {"left": "optimal"}, optimum(HALVED), "<=", 3 * R),
    ("lemma-15", THREE, {"p": 5}, F(8, 27), "<=", near(1 / math.e, 10)),
    ("fact-16", THREE, {"p": 5}, R3, "==", 5 * (1 - F(8, 27))),
    ("lemma-17", THREE, {}, M3, "<=", C3 * R3),
    ("lemma-18", RARE, {"p": 7}, revenue(RARE, (7, 7)), ">=", 2 * 7 * F(1, 5) / 2),
    ("lemma-19", RARE, {}, myerson(RARE), "<=", 2 * revenue(RARE, (7, 7))),
    ("theorem-20", THREE, {"left": "optimal"}, optimum(THREE), "<=", C3 * R3),
    ("theorem-20-single", THREE, {"left": "myerson"}, M3, "<=", C3 * max(3, R3)),
    ("lemma-21", LEMMA_21, {"left": "the best common price"}, 1, "<=", 1),
    (
        "lemma-21",
        LEMMA_21,
        {"right": "optimal"},
        revenue(LEMMA_21, (1, 4, 4, 4)),
        "==",
        optimum(LEMMA_21),
    ),
    ("lemma-22", LEMMA_22, {"left": "the best common price"}, 1, "<=", 1),
    (
        "lemma-22",
        LEMMA_22,
        {"p": "n/i"},
        revenue(LEMMA_22, (4, 2, F(4, 3), 1)),
        ">=",
        F(25, 12) / 4,
    ),
    ("theorem-23", IRONED, VICKREY, vickrey(IRONED), "<=", vickrey_surplus(IRONED)),
    ("theorem-23", IRONED, {"A": "Myerson, nu = 0"}, MI, "==", MI),
    ("corollary-24", IRONED, VICKREY, vickrey(IRONED), "<=", MI),
    ("fact-25", IRONED, {"nu": LEVEL}, revenue(IRONED, DOWN), ">=", Q_DOWN),
    ("theorem-26", HALVED, {}, q_bound(HALVED, P, 5), ">=", M / 3),
    ("lemma-27", IRONED, FIRST, 3, "<", (2 + LEVEL * F(3, 10)) * 2),
    ("fact-28", IRONED, {"revenue at": 10}, 2, "==", 2),
    ("fact-28", IRONED, {"virtual value at": 10}, 10, "==", 10),
    ("lemma-29", IRONED, FIRST, LEVEL, "<=", 10),
    ("lemma-30", IRONED, {}, MI, "==", MI),
    ("lemma-31", IRONED, {}, Q_HALF, ">=", MI / 3),
    # On THREE, chi passes 1/2 at the virtual price 5, where every sale earns 5.
    ("lemma-31", THREE, {}, F(5, 2), ">=", M3 / 3),
    ("lemma-32", IRONED, {"nu": LEVEL, "share": F(1, 3)}, Q_BEST, ">=", q_on_hull(F(11, 15))),
    ("corollary-33", IRONED, {}, Q_BEST, ">=", Q_HALF),
    ("lemma-34", IRONED, {"rounded": "down"}, Q_DOWN, "==", Q_DOWN),
    ("lemma-34", IRONED, {"rounded": "up"}, Q_UP, "==", q_on_hull(F(1, 5))),
    ("theorem-35", IRONED, {}, R_BEST, ">=", MI / 3),
    ("section-5.1", STEEP4, {}, myerson(STEEP4), "<=", 3 * revenue(STEEP4, [1] * 4)),
    ("lemma-36", HALVED, discounted("odd"), scaled(1 - E, 1 - E + E**2), ">=", (1 - 2 * E) * R),
    (
        *("corollary-37", HALVED, discounted("even")),
        *(scaled(1 - E + E**2, (1 - E + E**2) * (1 - E**2)), ">=", (1 - 2 * E) * R),
    ),
    # The grid is (1/2) / 0.99^k, of which k = 34 is the last below ROOT.
    ("lemma-38", UNIFORM, {}, near(1 / 2 / 0.99**34 / ROOT, 7), ">=", F(99, 100)),
    ("theorem-39", UNIFORM, {}, F(5, 12), "<=", 3 * F(11, 10) / F(72, 100) * sampled_revenue()),
    (
        "lemma-40",
        HALVED,
        {"samples": SAMPLES, "e": F(1, 2), "d": F(1, 2)},
        misses(SAMPLES),
        "<=",
        F(1, 2),
    ),
    ("lemma-41", STEEP3, {}, myerson(STEEP3), "<=", 2 * V3),
    ("lemma-41-repaired", STEEP3, {}, myerson(STEEP3), "<=", V3 + vickrey_surplus(STEEP3, [1] * 3)),
    ("lemma-42", FLOORED, {}, revenue(FLOORED, (5, 5)), ">=", vickrey(FLOORED, (3, 2)) / 3),
    ("theorem-43", FLOORED, {}, revenue(FLOORED, (5, 5)), ">=", vickrey(FLOORED, (3, 2)) / 3),
    ("theorem-43", RARE, {}, revenue(RARE, (7, 7)), ">=", vickrey(RARE, (7, 7)) / 3),
    ("theorem-44", UNIFORM, {}, F(5, 12), "<=", near(6 * ROOT / 2)),
    # Where densities have trials or a check of their own.
    ("theorem-1", UNIFORM, {"A": "Vickrey, reserves r(0)"}, F(5, 12), "==", F(5, 12)),
    ("fact-4", UNIFORM, {"v": F(1, 7)}, F(-5, 7), "<=", F(1, 7)),
    ("lemma-9", UNIFORM, {"nu": 0}, F(5, 12), "<=", F(1, 2)),
    ("lemma-15", UNIFORM, {}, F(1, 4), "<=", near(1 / math.e, 10)),
    ("lemma-17", UNIFORM, {}, F(5, 12), "<=", C3 * F(3, 8)),
    ("lemma-18", UNIFORM, {}, F(3, 8), ">=", F(1, 4)),
    ("theorem-20", UNIFORM, {"left": "optimal"}, near(2 / 27**0.5), "<=", C3 * F(3, 8)),
    ("lemma-27", UNIFORM, {"v": F(1, 7)}, F(3, 7), "<", F(6, 7)),
    ("lemma-29", UNIFORM, {"v": F(1, 7)}, F(-5, 7), "<=", F(1, 7)),
    ("theorem-35", UNIFORM, {}, near(ROOT / 2), ">=", F(5, 36)),
    ("lemma-42", UNIFORM, {}, near(ROOT / 2), ">=", F(5, 36)),
]

# The numbers down a proof, each of which is one step's right side and the next step's left.
M_HALF = myerson_at(HALVED, 5)
PROOFS = [
    ("lemma-5", HALVED, GIVEN, [R, A_P, M]),
    ("lemma-12", HALVED, {}, [M, M_HALF + F(5, 2), 2 * R + F(5, 2), 3 * R]),
    ("theorem-35", IRONED, {}, [R_BEST, Q_BEST, Q_BEST, Q_HALF, MI / 3, MI / 3]),
]


def trial_of(statement, instance, where):
    given = {"prices": P, "virtual_price": NU} if instance is HALVED else {}
    trials = bupp.audit(instance, [statement], **given)[statement.id].trials
    return next(t for t in trials if all(t.parameters.get(k) == v for k, v in where.items()))


def plain(side):
    return side if isinstance(side, F) else float(side)


@pytest.mark.parametrize("row", SIDES, ids=lambda row: row[0])
def test_both_sides(row):
    name, instance, where, *expected = row
    trial = trial_of(STATEMENTS[name], instance, where)
    assert [plain(trial.left), trial.relation, plain(trial.right)] == expected


@pytest.mark.parametrize("row", PROOFS, ids=lambda row: row[0])
def test_each_step_of_a_proof(row):
    name, instance, where, numbers = row
    chain = trial_of(STATEMENTS[name], instance, where).chain
    assert [(step.left, step.right) for step in chain] == list(pairwise(numbers))


# r(0) = (1, 1) has n q = 6/5 and chi = 4/25, and any higher price has chi = 1.
OFTEN = Instance([{0: "2/5", 1: "3/5"}] * 2)
STATUSES = [
    *((name, "not-applicable") for name in ("lemma-13", "lemma-18", "lemma-19")),
    *((name, "not-applicable") for name in ("theorem-20", "theorem-43")),
    ("lemma-40", "holds"),
]


@pytest.mark.parametrize(("name", "status"), STATUSES)
def test_the_constant_in_a_hypothesis(name, status):
    assert bupp.audit(OFTEN, [name])[name].status == status


def test_no_statement_is_left_out():
    assert {row[0] for row in SIDES} == set(STATEMENTS)


def test_the_rational_for_one_over_e_is_below_it():
    assert trial_of(STATEMENTS["lemma-15"], THREE, {}).right < 1 / math.e - 1e-15
