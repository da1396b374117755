"""Each bound, in the checker, the exact engine and the kernel, against its definition."""

import random
from fractions import Fraction as F
from itertools import combinations_with_replacement, product

import pytest

import exact_bupp as bupp
from exact_bupp.checker.core.pricing import read_market
from exact_bupp.checker.core.reading import Rejected
from exact_bupp.checker.core.replay import follow
from exact_bupp.checker.steps.bounds import Bound, justify
from exact_bupp.files.json.instances import instance_document
from exact_bupp.optimum.boxes.bounds import BoundB, BoundC
from exact_bupp.optimum.boxes.compiled import CompiledEngine
from exact_bupp.optimum.boxes.search import Tree
from exact_bupp.optimum.grid import Box, Incumbent, grid_of
from exact_bupp.runtime.deadline import Deadline
from tests import brute


def joint(seed, top):
    """`brute.joint`, with each value spread over a part of 0 to `top`."""
    rng, small, step = random.Random(seed), brute.joint(seed), top // 7
    types = [[step * round(v) + rng.randrange(step) for v in values] for values in small.types]
    return type(small)(zip(types, small.weights, strict=True))


def setting(seed, items=3, top=7):
    instance = joint(seed, top) if seed % 3 == 0 else brute.instance(seed, items, top=top)
    market, rng = read_market(instance_document(instance)), random.Random(seed)
    ends = [
        [a, b] if rng.random() < 0.4 else sorted(rng.randint(a, b) for _ in "ab")
        for a, b in zip(*market.root, strict=True)
    ]
    return instance, market, ([a for a, _ in ends], [b for _, b in ends])


def scores(instance, market, box):
    return {
        point: brute.revenue(instance, [p * market.unit for p in point]) * market.mass / market.unit
        for point in product(*(range(a, b + 1) for a, b in zip(*box, strict=True)))
    }


def parts_of(rule, instance, unit, low, high):
    constant, nets = F(0), [[F(0)] * (b - a + 1) for a, b in zip(low, high, strict=True)]
    for values, f in brute.profiles(instance):
        values = [v / unit for v in values]
        j = brute.pick(high, values)
        utility, paid, floor = (0, 0, 0) if j is None else (values[j] - high[j], high[j], low[j])
        thieves = {i: v - utility for i, v in enumerate(values) if low[i] <= v - utility > paid}
        second = sorted([paid, paid, *thieves.values()])[-2]
        constant += f * (paid if rule == "B" else second)
        for i, net in enumerate(nets):
            for d in range(len(net)):
                net[d] -= f * d * (i == j)
                if i in thieves and high[i] - d <= thieves[i]:
                    all_of_it = min(thieves[i] - paid, high[i] - d - min(low[i], floor))
                    net[d] += f * (all_of_it if rule == "B" else max(thieves[i] - second, 0))
    return constant, nets


def by_definition(rule, instance, unit, low, high):
    constant, nets = parts_of(rule, instance, unit, low, high)
    return constant + sum(map(max, nets))


@pytest.mark.parametrize("seed", range(240))
def test_the_bounds_are_as_defined(seed):
    instance, market, box = setting(seed, items=5)
    grid, solvers = grid_of(instance), Box(*map(tuple, box))
    expected = {
        rule: by_definition(rule, instance, market.unit, *box) * market.mass for rule in "BC"
    }
    assert {rule: Bound(rule, market, box).total for rule in "BC"} == expected
    assert {
        kind.name: kind(grid, solvers, Deadline()).score for kind in (BoundB, BoundC)
    } == expected
    ceiling = CompiledEngine(grid, Incumbent(grid, solvers.high), Deadline()).ceiling(solvers)
    assert expected[ceiling.bound] <= ceiling.score <= min(expected.values()) + grid.total * 1e-9


@pytest.mark.parametrize("seed", range(90))
@pytest.mark.parametrize("rule", "BC")
def test_the_bounds_hold_and_no_accepted_shrink_loses_a_better_point(seed, rule):
    instance, market, box = setting(seed)
    bound, table = Bound(rule, market, box), scores(instance, market, box)
    assert bound.total >= max(table.values())
    for target in sorted(set(table.values()))[-4:]:
        for i, (a, b) in enumerate(zip(*box, strict=True)):
            for first, last in product(range(a, b + 1), repeat=2):
                try:
                    justify(bound, [i, first, last], target)
                except Rejected:
                    assert (first, last) != (a, b)
                    continue
                assert all(first <= p[i] <= last for p, score in table.items() if score > target)


def test_a_crowd_of_thieves_that_the_kernel_cuts_short():
    instance = bupp.Instance([dict.fromkeys(range(i, 900, 30), "1/30") for i in range(30)])
    grid, market = grid_of(instance), read_market(instance_document(instance))
    box = Box(grid.root.low, (2, *grid.root.high[1:]))
    ceiling = CompiledEngine(grid, Incumbent(grid, box.high), Deadline()).ceiling(box)
    assert ceiling.score >= Bound(ceiling.bound, market, tuple(map(list, box))).total


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("rule", "BC")
def test_each_peak_is_as_defined(seed, rule):
    instance, market, box = setting(seed, items=4)
    bound, (_, nets) = Bound(rule, market, box), parts_of(rule, instance, market.unit, *box)
    for i, (net, top) in enumerate(zip(nets, box[1], strict=True)):
        for least, most in combinations_with_replacement(range(len(net)), 2):
            assert (
                bound.peak(i, top - most, top - least) == max(net[least : most + 1]) * market.mass
            )


@pytest.mark.parametrize("seed", range(12))
def test_splits_that_are_tried_among_copies_keep_the_optimum(seed):
    rng = random.Random(seed)
    copied, other = (dict.fromkeys(rng.sample(range(1, 9), 4), "1/4") for _ in "ab")
    instance = bupp.Instance([copied] * 3 + [other])
    grid, market = grid_of(instance), read_market(instance_document(instance))
    best, tree = Incumbent(grid, grid.root.high), Tree(grid.root, record=True)
    engine = CompiledEngine(grid, best, Deadline())
    while tree.open:
        engine.advance(tree, 10**6)
    earned = brute.revenue(instance, [p * market.unit for p in best.point])
    assert best.score == earned * market.mass / market.unit
    follow(market, ["take 0", *tree.steps], best.score, 1, 0)
    with pytest.raises(Rejected):
        follow(market, ["take 0", *tree.steps], best.score - 1, 1, 0)
