"""The search by buyer, forced on, against plain loops and against the box search."""

import pickle
import random
from fractions import Fraction as F
from itertools import product

import pytest

import exact_bupp as bupp
from exact_bupp.optimum import run
from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.by_buyer import partition, regions, search
from exact_bupp.optimum.by_buyer.method import BuyerSearch


def only(monkeypatch, method):
    monkeypatch.setattr(run, "entries", lambda *_, **__: {method: 0})


@pytest.fixture
def forced(monkeypatch):
    only(monkeypatch, BuyerSearch())


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(partition, "_MOST_BUYERS_PER_REGION", 8)
    monkeypatch.setattr(partition, "_MOST_SHARED", 1)
    monkeypatch.setattr(search, "_DEEP", 0.5)
    monkeypatch.setattr(search, "_GRAFTS", 3)


def earned(types, prices):
    paid = sum(
        weight * max([(0, 0), *((v - p, p) for v, p in zip(values, prices, strict=True))])[1]
        for values, weight in types
    )
    return F(paid) / sum(weight for _, weight in types)


def brute_optimum(types):
    """For each assignment of items to buyers, the greatest prices that keep it."""
    items, best = range(len(types[0][0])), 0
    for taken in product([None, *items], repeat=len(types)):
        prices = [max(values[i] for values, _ in types) for i in items]
        for _ in items:
            for (values, _), j in zip(types, taken, strict=True):
                if j is not None:
                    utility = max(0, *(v - p for v, p in zip(values, prices, strict=True)))
                    prices[j] = values[j] - utility
        best = max(best, earned(types, [max(price, 0) for price in prices]))
    return best


VALUES = {
    "ties and zeros": lambda rng: rng.choice([0, 0, 1, 2, 3]),
    "scattered": lambda rng: rng.randint(0, 1000),
    "ninth digit": lambda rng: rng.choice([1, 2, 3]) - F(rng.randint(0, 9), 10**9),
    "past 64 bits": lambda rng: rng.randint(1, 3) * 10**30 + rng.randint(0, 5),
    "many scales": lambda rng: rng.randint(1, 9) * 10 ** rng.randint(0, 14),
}
WEIGHTS = {
    "equal": lambda _: 1,
    "huge and tiny": lambda rng: rng.randint(1, 3) * F(10) ** rng.choice([-40, 0, 0, 25]),
}


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("values", VALUES)
def test_it_agrees_with_brute_force(forced, values, weights):
    for seed in range(12):
        rng = random.Random(f"{values} {weights} {seed}")
        items = rng.randint(1, 3)
        rows = [[VALUES[values](rng) for _ in range(items)] for _ in range(rng.randint(1, 4))]
        types = [(row, WEIGHTS[weights](rng)) for row in [*rows, rows[0]][: rng.randint(1, 5)]]
        if not any(any(row) for row, _ in types):
            continue
        best = bupp.optimal_pricing(bupp.JointInstance(types), kernel=True, proof=True)
        assert (best.status, best.revenue) == ("optimal", brute_optimum(types))
        assert earned(types, best.prices) == best.revenue
        document = bupp.certificate(best)
        assert document["version"] == 2 and bupp.verify(document, best.instance)


def street(seed, items, buyers, value=lambda near: near, weight=lambda _: 1):
    """Buyers along a ring, each valuing the few items near her."""
    rng, types = random.Random(seed), []
    for _ in range(buyers):
        place, wealth, row = rng.uniform(0, items), rng.uniform(1, 3), [0] * items
        for i in range(int(place) - 2, int(place) + 3):
            row[i % items] = value(round(300 * wealth * rng.uniform(0.6, 1) / (1 + abs(i - place))))
        types.append((row, weight(rng)))
    return bupp.JointInstance(types)


@pytest.mark.parametrize(
    ("value", "weight"),
    [
        (lambda near: near, lambda _: 1),
        (lambda near: near // 40, lambda rng: rng.randint(1, 3)),
        (lambda near: near * 10**20 + near % 7, lambda rng: 10**30 + rng.randint(0, 9)),
    ],
)
def test_splits_and_regions_agree_with_the_box_search(monkeypatch, small_regions, value, weight):
    words = set()
    for seed in range(6 if value(1) < 2 else 2):
        instance = street(seed, 9, 36, value, weight)
        only(monkeypatch, BuyerSearch())
        best = bupp.optimal_pricing(instance, proof=True)
        document = bupp.certificate(best)
        assert best.status == "optimal" and bupp.verify(document)
        words |= {step.split()[0] for step in document["proof"]}
        if value(1) < 2:  # the box search is slow on the others
            only(monkeypatch, BoxSearch(compiled=True))
            assert bupp.optimal_pricing(instance).revenue == best.revenue
    assert {"cells", "split", "regions"} <= words


def test_a_region_that_cannot_be_narrowed_still_has_a_valid_proof(monkeypatch, small_regions):
    ranges = regions._Region.ranges
    only(monkeypatch, BuyerSearch())
    monkeypatch.setattr(regions, "_MOVES_FOR_A_REGION", 6)
    monkeypatch.setattr(regions, "_BORDER_LOSS", 0.5)
    monkeypatch.setattr(regions, "worth_a_step", lambda _, kept: not kept.all())
    whole = []

    def recording(region, needed):
        whole.append(needed < region.floor)
        return ranges(region, needed)

    monkeypatch.setattr(regions._Region, "ranges", recording)
    for seed in range(8):
        best = bupp.optimal_pricing(street(seed, 12, 48), proof=True, workers=1)
        assert bupp.verify(bupp.certificate(best))
    assert any(whole) and not all(whole)


def test_the_method_follows_the_shape_of_the_instance():
    def version(instance):
        return bupp.certificate(bupp.optimal_pricing(instance))["version"]

    assert version(street(0, 20, 30)) == 2
    assert version(street(0, 5, 200)) == 1


def test_stops_gaps_workers_and_checkpoints(monkeypatch, stop_after_each_task):
    monkeypatch.setattr(BuyerSearch, "task_size", lambda *_: 1)
    instance = street(3, 20, 90)
    alone = bupp.optimal_pricing(instance, proof=True, workers=1)
    assert bupp.certificate(bupp.optimal_pricing(instance, proof=True, workers=3)) == (
        bupp.certificate(alone)
    )
    near = bupp.optimal_pricing(instance, gap=0.05, proof=True)
    assert near.revenue <= alone.revenue <= near.upper_bound <= near.revenue * F(21, 20)
    assert bupp.verify(bupp.certificate(near))
    stop_after_each_task(BuyerSearch, alone)


def test_a_stop_before_any_work_is_certified():
    found = bupp.optimal_pricing(street(0, 20, 30), time_limit=0, proof=True)
    assert found.upper_bound == bupp.welfare(found.instance)
    assert bupp.verify(bupp.certificate(found))


def test_a_sparse_instance_acts_as_its_dense_table():
    rng = random.Random(0)
    for _ in range(200):
        rows = [[rng.choice([0, 0, 1, 2]) for _ in range(3)] for _ in range(5)]
        instance = bupp.JointInstance([(row, 1) for row in rows])
        assert pickle.loads(pickle.dumps(instance)) == instance
        assert list(instance.types) == sorted(set(map(tuple, rows)))
        prices = [rng.choice([0, 1, 2, None]) for _ in range(3)]
        chosen = [bupp.choice(instance, prices, row) for row in rows]
        shares = tuple(F(chosen.count(i), 5) for i in range(3))
        assert bupp.sales(instance, prices).sale_probabilities == shares
