"""The later benchmarks and the premises, in the solver and the checker, against plain loops."""

from fractions import Fraction as F
from itertools import pairwise, permutations, product

import pytest

import exact_bupp as bupp
from tests import brute

NAMES = "duality", "ex_ante", "sequential", "few_prices(2)"


def tail(item, price):
    return sum(f for v, f in zip(item.values, item.probabilities, strict=True) if v >= price)


def duality(instance):
    slopes = [dict(zip(d.values, brute.ironed(d), strict=True)) for d in instance]
    total = 0
    for values, mass in brute.profiles(instance):
        j = values.index(max(values))
        total += mass * max(0, slopes[j][values[j]], *values[:j], *values[j + 1 :])
    return total


def ex_ante(instance):
    """By duality: the least over t >= 0 of t and what each item can earn at the cost t."""
    costs = {0, *(slope for d in instance for slope in brute.ironed(d) if slope > 0)}
    return min(
        t + sum(max(0, *((v - t) * tail(d, v) for v in d.values)) for d in instance) for t in costs
    )


def sequential(instance):
    best = 0
    for order in permutations(instance):
        for prices in product(*([*d.values, d.values[-1] + 1] for d in order)):
            earned, unsold = 0, 1
            for d, p in zip(order, prices, strict=True):
                earned, unsold = earned + unsold * tail(d, p) * p, unsold * (1 - tail(d, p))
            best = max(best, earned)
    return best


def few_prices(instance, k):
    """For whole values."""
    grid = [None, *range(int(max(d.values[-1] for d in instance)) + 1)]
    pricings = (p for p in product(grid, repeat=len(instance)) if len(set(p) - {None}) <= k)
    return max(brute.revenue(instance, prices) for prices in pricings)


def certified(instance, *names):
    result = bupp.claim(instance, f"{' + '.join(names)} >= 0", proof=True)
    assert bupp.verify(bupp.certificate(result), instance)
    return [result.quantities[name] for name in names]


@pytest.mark.parametrize(
    ("case", "values"),
    [
        ("lottery-beats-pricing-identical", "571/100 6 5 9/2"),
        ("lottery-beats-pricing-3-items", "908/125 299/40 359/50 33/5"),
    ],
)
def test_known_values(case, values):
    assert certified(bupp.load(case), *NAMES) == list(map(F, values.split()))


def test_the_optimum_is_not_submodular():
    instance = bupp.load("{4, 6} x {1: 3/4, 4: 1/4} x {3: 1/3, 5: 2/3}")
    sets = "optimal[1, 2]", "optimal[1, 3]", "optimal[1, 2, 3]", "optimal[1]"
    assert certified(instance, *sets) == [4, F(14, 3), F(29, 6), 4]


@pytest.mark.parametrize("seed", range(60))
def test_benchmarks(seed):
    instance = brute.steep(seed, 3) if seed % 3 == 0 else brute.instance(seed)
    expected = [duality(instance), ex_ante(instance), sequential(instance)]
    assert certified(instance, *NAMES[:3]) == expected


@pytest.mark.parametrize("seed", range(12))
def test_few_prices(seed):
    kinds = [d for k in range(3) for d in brute.instance(3 * seed + k)]
    small = [[(int(v) % 5, w) for v, w in zip(d.values, d.weights, strict=True)] for d in kinds]
    items = [bupp.Distribution(atoms, normalize=True) for atoms in small[:3]]
    instance = bupp.Instance(items + items[:1] * (seed % 6 == 0))
    assert certified(instance, "few_prices(1)", "few_prices(2)", "few_prices(7)") == [
        few_prices(instance, 1),
        few_prices(instance, 2),
        brute.optimum(instance),
    ]


@pytest.mark.parametrize("seed", range(20))
def test_chosen_items(seed):
    instance, joint = brute.instance(seed), brute.joint(seed)
    last = len(instance)
    chosen = bupp.Instance([instance.items[-1], instance.items[0], instance.items[-1]])
    names = [f"{name}[{last}, 1, {last}]" for name in ("myerson", "virtual", "n")]
    assert certified(instance, *names) == [brute.myerson(chosen), brute.rules(chosen)["virtual"], 3]
    alone = [(values[-1:], w) for values, w in zip(joint.types, joint.weights, strict=True)]
    monopoly = max(p * sum(w for (v,), w in alone if v >= p) for (p,), _ in alone)
    names = [f"{name}[{len(joint)}]" for name in ("optimal", "lottery")]
    assert certified(joint, *names) == [monopoly / sum(joint.weights)] * 2


@pytest.mark.parametrize("seed", range(60))
def test_premises(seed):
    first, second = brute.instance(seed, support=4).items[0], brute.steep(seed).items[0]
    atoms = list(zip(first.values, first.probabilities, strict=True))
    rents = [(b - a) * tail(first, b) / f for (a, f), (b, _) in pairwise(atoms)] + [0]
    virtual = [v - rent for v, rent in zip(first.values, rents, strict=True)]
    rates = [f / tail(first, v) for v, f in atoms]
    prices = first.values + second.values
    expected = {
        "regular(1)": virtual == sorted(virtual),
        "mhr(1)": rates == sorted(rates) and rents[::-1] == sorted(rents),
        "dominates(1, 2)": all(tail(first, p) >= tail(second, p) for p in prices),
        "dominates(2, 1)": all(tail(first, p) <= tail(second, p) for p in prices),
    }
    for premise, met in expected.items():
        result = bupp.claim(bupp.Instance([first, second]), premise)
        assert result.holds is met and bupp.verify(bupp.certificate(result))


@pytest.mark.parametrize(
    ("name", "items", "limit"),
    [
        ("sequential", 25, "2,000,000"),
        ("few_prices(3)", 25, "5,000"),
        ("lottery", 25, "12,000"),
        ("duality", 1001, "1,000 items"),
        ("few_prices(2)", 101, "100 items"),
    ],
)
def test_too_large_is_refused_before_any_search(name, items, limit, monkeypatch):
    monkeypatch.setattr("exact_bupp.claims.quantities.Run", None)
    with pytest.raises(bupp.InputError, match=limit):
        bupp.claim(bupp.Instance([[k + 2, k + 3] for k in range(items)]), f"optimal <= {name}")


def test_copies_are_cheap():
    instance = bupp.load("{0, 1}^60")
    assert certified(instance, "sequential", "few_prices(2)") == [1 - F(1, 2**60)] * 2
