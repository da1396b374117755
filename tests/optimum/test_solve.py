import random
import threading
from fractions import Fraction as F
from itertools import count, product

import pytest

import exact_bupp as bupp
from exact_bupp import Distribution, Instance
from exact_bupp.optimum.exhaustive.vertices import vertices
from exact_bupp.optimum.grid import grid_of
from exact_bupp.runtime.deadline import Deadline
from tests import brute


def agree(instance, *ways):
    """The one revenue that all these ways prove."""
    revenues = set()
    for how in ways:
        best = bupp.optimal_pricing(instance, proof=True, **how)
        assert best.status == "optimal"
        assert bupp.revenue(instance, best.prices) == best.revenue
        assert bupp.verify(bupp.certificate(best)).valid
        revenues.add(best.revenue)
    (revenue,) = revenues
    return revenue


ENGINES = ({"kernel": True}, {"kernel": False})
EVERY_WAY = (*ENGINES, {"method": "exhaustive"})


@pytest.mark.parametrize("seed", range(200))
def test_every_method_agrees_with_a_loop_over_prices_and_profiles(seed):
    instance = brute.instance(seed)
    finer = 2 if len(instance) < 3 else 1
    assert agree(instance, *EVERY_WAY) == brute.optimum(instance, refine=finer)


@pytest.mark.parametrize("seed", range(100))
def test_wide_ranges_that_share_the_kernels_buckets(seed):
    top = random.Random(seed).choice([40, 3000, 10**9, 2**51, 2**60 - 1])
    agree(brute.instance(seed, support=4, top=top), *EVERY_WAY)


@pytest.mark.parametrize("seed", range(40))
def test_the_engines_agree_beyond_enumeration(seed):
    instance = brute.instance(seed, items=7, support=6, top=60)
    assert agree(instance, *ENGINES) <= bupp.myerson_revenue(instance)


@pytest.mark.parametrize("nudge", [F(1, 10**12), F(1, 10**17), F(1, 10**30), F(1, 10**400)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_near_tie_is_settled_exactly(nudge, sign):
    # The prices 1 and 2 earn 1 and 1 + 2 * sign * nudge.
    instance = Instance([{1: F(1, 2) - sign * nudge, 2: F(1, 2) + sign * nudge}])
    best = bupp.optimal_pricing(instance, kernel=True)
    assert (best.engine, best.prices) == ("compiled", (2 if sign > 0 else 1,))
    ladder = Distribution(
        {1: F(1, 2) - nudge, 2: F(1, 6), 3: F(1, 12) + 2 * nudge, 4: F(1, 4) - nudge}
    )
    crowd = Instance([ladder, instance.items[0], ladder])
    assert agree(crowd, *ENGINES) == brute.optimum(crowd)


@pytest.mark.parametrize(
    "items",
    [
        [{1: 1 - F(1, 10**40), 10**40: F(1, 10**40)}, {3: 0.5, 3.5: 0.5}],
        [{0: 1 - F(1, 10**400), 3: F(1, 10**400)}, {0: 1 - F(2, 10**400), 2: F(2, 10**400)}],
    ],
)
def test_numbers_that_do_not_fit_the_kernel_go_to_exact_integers(items):
    assert bupp.optimal_pricing(Instance(items), kernel=True).engine == "exact"
    agree(Instance(items), *EVERY_WAY)


def test_the_kernel_is_the_default_beyond_tiny_instances():
    assert bupp.optimal_pricing(brute.hard(3, 20)).engine == "compiled"
    assert bupp.optimal_pricing(brute.hard(2, 3)).engine == "exact"


def test_every_optimal_vertex_is_listed():
    best = bupp.optimal_pricing(bupp.load("identical-items-unequal-prices"), method="exhaustive")
    assert best.optimal_vertices == ((1, 2), (2, 1))


@pytest.mark.parametrize("seed", range(60))
def test_the_vertices_are_the_tied_points_each_once(seed):
    grid = grid_of(brute.instance(seed, items=4, top=9))

    def tied(point):
        levels = [{v - p for v in values} for values, p in zip(grid.values, point, strict=True)]
        reached = {0}
        for _ in levels:
            reached = reached.union(*(level for level in levels if level & reached))
        return all(level & reached for level in levels)

    box = product(*(range(low, high + 1) for low, high in zip(*grid.root, strict=True)))
    assert sorted(vertices(grid, Deadline())) == list(filter(tied, box))


class StopAfter(threading.Event):
    def __init__(self, looks):
        super().__init__()
        self.looks = count(-looks)

    def is_set(self):
        return next(self.looks) >= 0


@pytest.mark.parametrize("how", EVERY_WAY)
def test_a_stop_at_any_moment_brackets_the_optimum(how):
    instance = brute.hard(3, 5)
    optimum, myerson = bupp.optimal_pricing(instance).revenue, bupp.myerson_revenue(instance)
    statuses = set()
    for looks in [*range(40), *(int(1.3**k) for k in range(14, 50))]:
        found = bupp.optimal_pricing(instance, stop=StopAfter(looks), proof=True, **how)
        assert bupp.revenue(instance, found.prices) == found.revenue
        assert found.revenue <= optimum <= found.upper_bound <= myerson
        verdict = bupp.verify(bupp.certificate(found))
        assert ("not say that they are optimal" in verdict.statement) == (found.status == "stopped")
        statuses.add(found.status)
    assert statuses == {"stopped", "optimal"}


def test_progress_is_reported_and_can_stop_the_search():
    stop, seen = threading.Event(), []
    found = bupp.optimal_pricing(
        brute.hard(), stop=stop, progress=lambda p: (seen.append(p), stop.set())
    )
    assert found.status == "stopped"
    assert seen[0].revenue <= found.revenue < found.upper_bound


@pytest.mark.parametrize("seed", range(100))
def test_each_item_that_sells_at_an_optimum_hangs_in_the_tree(seed):
    instance = brute.instance(seed, items=4, top=12)
    prices = bupp.optimal_pricing(instance).prices
    placed = {None}
    for edge in bupp.indifference_tree(instance, prices):
        assert edge.parent in placed
        placed.add(edge.item)
        assert edge.value - prices[edge.item] == (
            0 if edge.parent is None else edge.parent_value - prices[edge.parent]
        )
        assert any(
            brute.pick(prices, values) == edge.item
            and values[edge.item] == edge.value
            and (edge.parent is None or values[edge.parent] == edge.parent_value)
            for values, _ in brute.profiles(instance)
        )
    assert placed - {None} == {brute.pick(prices, v) for v, _ in brute.profiles(instance)} - {None}


def test_the_tree_takes_the_shortest_path_of_ties():
    # At utility 1 the last item ties with both others, but only the first is tied to nothing.
    instance = Instance([{1: 0.5, 2: 0.5}, {0: 0.5, 4: 0.5}, {0: 0.5, 6: 0.5}])
    tree = bupp.indifference_tree(instance, [1, 3, 5])
    assert [(edge.item, edge.parent) for edge in tree] == [(0, None), (1, 0), (2, 0)]
