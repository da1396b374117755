"""The checker's bounds against their definitions, and against every point of the box."""

import random
from fractions import Fraction as F
from itertools import product

import pytest

from exact_bupp.checker.market import Market
from exact_bupp.checker.reading import Rejected
from exact_bupp.checker.replay import BoundB, shrink
from tests import brute


def setting(seed):
    instance, rng = brute.instance(seed), random.Random(seed)
    market = Market([tuple(zip(d.values, d.probabilities, strict=True)) for d in instance])
    ends = [sorted(rng.randint(a, b) for _ in "ab") for a, b in zip(*market.root, strict=True)]
    scores = {
        point: brute.revenue(instance, [p * market.unit for p in point]) * market.mass / market.unit
        for point in product(*(range(a, b + 1) for a, b in ends))
    }
    return instance, market, ([a for a, _ in ends], [b for _, b in ends]), scores


@pytest.mark.parametrize("seed", range(150))
def test_the_bounds_are_as_defined_and_hold(seed):
    instance, market, (low, high), scores = setting(seed)
    a, corner, nets = F(0), F(0), [[F(0)] * (b - a + 1) for a, b in zip(low, high, strict=True)]
    for values, f in brute.profiles(instance):
        values = [v / market.unit for v in values]
        j = brute.pick(high, values)
        utility, paid = (0, 0) if j is None else (values[j] - high[j], high[j])
        reach = {i: v - utility for i, v in enumerate(values)}
        thieves = {i: q for i, q in reach.items() if q >= low[i] and q > paid}
        a += f * max([paid, *thieves.values()])
        corner += f * paid
        for i, net in enumerate(nets):
            for d in range(len(net)):
                net[d] -= f * d * (i == j)
                net[d] += f * (thieves[i] - paid) if i in thieves and high[i] - reach[i] <= d else 0
    assert market.bound_a(low, high) == a * market.mass >= max(scores.values())
    b = corner + sum(map(max, nets))
    assert BoundB(market, (low, high)).total == b * market.mass >= max(scores.values())


@pytest.mark.parametrize("seed", range(100))
def test_no_accepted_shrink_loses_a_better_point(seed):
    _, market, box, scores = setting(seed)
    bound = BoundB(market, box)
    for target in sorted(set(scores.values()))[-4:]:
        for i, (a, b) in enumerate(zip(*box, strict=True)):
            for first, last in product(range(a, b + 1), repeat=2):
                try:
                    shrink(box, bound, [i, first, last], target)
                except Rejected:
                    assert (first, last) != (a, b)
                    continue
                assert all(first <= p[i] <= last for p, score in scores.items() if score > target)
