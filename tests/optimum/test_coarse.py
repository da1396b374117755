"""Values too long for the kernel's integers: Lemma V16, its step, and the search that writes it."""

import json
import random
from fractions import Fraction as F
from itertools import product
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker.core.boxes import Goal
from exact_bupp.checker.core.reading import Rejected
from exact_bupp.checker.steps.bounds import Bound
from exact_bupp.checker.steps.coarse import coarse_market, coarse_step
from exact_bupp.optimum.boxes import coarse, method
from exact_bupp.optimum.boxes.compiled import CompiledEngine
from exact_bupp.optimum.grid import Box, Incumbent, grid_of
from exact_bupp.runtime.deadline import Deadline
from tests import brute
from tests.checker.test_bounds import scores, setting
from tests.optimum.test_solve import EVERY_WAY, StopAfter, agree

SAMPLE = Path(__file__).parents[1] / "samples/certificate-2-coarse.json"


@pytest.fixture
def kernel_bits(monkeypatch):
    """Pretend that the kernel's integers are short, and use it however few the cells are."""
    monkeypatch.setattr(method, "_FEWEST_CELLS", 0)
    return lambda bits: monkeypatch.setattr(coarse, "_KERNEL_BITS", bits)


def in_cells(box, shift):
    return tuple([-(-price // 2**shift) for price in ends] for ends in box)


def by_definition(rule, instance, unit, low, high):
    """The bound of Lemma V16 in cells of this unit, profile by profile."""
    constant, nets = F(1), [[F(0)] * (b - a + 1) for a, b in zip(low, high, strict=True)]
    for values, f in brute.profiles(instance):
        values = [-(-v // unit) for v in values]
        j = brute.pick(high, values)
        worth, paid, floor = (0, 0, 0) if j is None else (values[j], high[j], low[j])
        q = [v - max(worth - paid - 1, 0) for v in values]
        thieves = {i: q[i] for i, v in enumerate(values) if v > worth and q[i] >= low[i]}
        second = sorted([paid, paid, *thieves.values()])[-2]
        constant += f * (paid if rule == "B" else second)
        for i, net in enumerate(nets):
            for d in range(len(net)):
                net[d] -= f * d * (i == j)
                if i in thieves and high[i] - d <= q[i]:
                    all_of_it = min(q[i] - paid, high[i] - d - min(low[i], floor))
                    net[d] += f * (all_of_it if rule == "B" else max(q[i] - second, 0))
    return constant + sum(map(max, nets))


@pytest.mark.parametrize("seed", range(120))
def test_the_bounds_are_as_defined_and_the_kernel_is_just_above(seed, kernel_bits):
    instance, market, box = setting(seed, items=4, top=40)
    kernel_bits(max(market.root[1]).bit_length() - (shift := 1 + seed % 2))
    grid, solvers, cells = grid_of(instance), Box(*map(tuple, box)), in_cells(box, shift)
    expected = {
        rule: by_definition(rule, instance, market.unit * 2**shift, *cells) * market.mass
        for rule in "BC"
    }
    assert {
        rule: Bound(rule, coarse_market(market, shift), cells, 1).total for rule in "BC"
    } == expected
    ceiling = CompiledEngine(grid, Incumbent(grid, solvers.high), Deadline()).ceiling(solvers)
    assert ceiling.bound[:-1] == f"coarse {shift} "
    least = min(expected.values()) + F(grid.total, 10**9)
    assert expected[ceiling.bound[-1]] <= ceiling.score >> shift <= least


@pytest.mark.parametrize("seed", range(60))
def test_no_accepted_step_loses_a_better_point(seed):
    instance, market, box = setting(seed, top=16)
    table, shift = scores(instance, market, box), min(1 + seed % 2, max(market.root[1]))
    for rule, target in product("BC", sorted(set(table.values()))[-3:]):
        steps = [[]] + [
            [i, first, last]
            for i, (a, b) in enumerate(zip(*in_cells(box, shift), strict=True))
            for first, last in product(range(a, b + 1), repeat=2)
        ]
        better = [point for point, score in table.items() if score >= target]
        for triples in steps:
            try:
                step = " ".join(map(str, ["coarse", shift, rule, *triples]))
                left = coarse_step(market, box, Goal(int(target) - 1, 0, 0), step, True)
            except Rejected:
                continue
            (((low, high), _),) = left
            assert all(a <= x <= b for p in better for a, x, b in zip(low, p, high, strict=True))


@pytest.mark.parametrize("seed", range(150))
def test_cells_of_any_size_give_the_optimum(seed, kernel_bits):
    rng = random.Random(seed)
    top = rng.choice([30, 300, 10**6, 10**30])
    kernel_bits(rng.choice([0, 2, top.bit_length() // 2, top.bit_length() - 2]) % 61)
    pool = [rng.randrange(top) for _ in range(3)]

    def value():  # often at or next to a tie
        return rng.choice([rng.randrange(top), sum(rng.sample(pool, 2)) // 2 + rng.randrange(3)])

    items = range(rng.randint(1, 3))
    if seed % 3:
        made = [
            bupp.Distribution({value(): rng.randint(1, 5) for _ in "abcd"}, normalize=True)
            for _ in items
        ]
        instance = bupp.Instance(made + made[: seed % 2 * (len(made) < 3)])
    else:
        instance = bupp.JointInstance(
            ([value() for _ in items], rng.randint(1, 5)) for _ in "abcde"
        )
    agree(instance, {"kernel": True}, {"method": "exhaustive"})


@pytest.mark.parametrize("seed", range(60))
def test_a_repair_loses_at_most_two_cells_an_item(seed, kernel_bits):
    instance, market, box = setting(seed, top=400)
    kernel_bits(max(market.root[1]).bit_length() - 2)
    grid, unit = grid_of(instance), market.unit * 4
    cells = in_cells(box, 2)[1]
    point = coarse.CoarseGrid(grid).repaired(cells)
    picks = (
        (brute.pick(cells, [-(-v // unit) for v in vs]), f) for vs, f in brute.profiles(instance)
    )
    promised = sum(cells[i] * f for i, f in picks if i is not None) - 2 * len(cells)
    assert brute.revenue(instance, grid.prices(point)) >= promised * unit
    assert all(a <= p <= b for p, a, b in zip(point, *grid.root, strict=True))


def doubles(seed, items, support, least):
    rng = random.Random(seed)
    rows = [[rng.random() for _ in range(support)] for _ in range(items)]
    rows[0][0] = least
    return bupp.Instance(dict.fromkeys(row, F(1, support)) for row in rows)


@pytest.mark.parametrize("least", [0.5, 1.2345678901234567e-5, 1e-300])
@pytest.mark.parametrize("seed", range(5))
def test_doubles_take_the_kernel(seed, least):
    instance = doubles(seed, 3, 4, least)
    assert bupp.optimal_pricing(instance, kernel=True).engine == "compiled"
    agree(instance, *EVERY_WAY)


@pytest.mark.parametrize(("top", "version"), [(2**60 - 1, 1), (2**60, 2), (2**61 - 1, 2)])
def test_only_values_past_the_kernels_integers_need_version_2(top, version):
    rows = [1, top // 3, top // 2, top], [2, top // 4, top * 3 // 5, top * 9 // 10]
    instance = bupp.Instance(dict.fromkeys(row, 0.25) for row in rows)
    agree(instance, *EVERY_WAY)
    found = bupp.optimal_pricing(instance, kernel=True, proof=True)
    assert (found.engine, bupp.certificate(found)["version"]) == ("compiled", version)


def test_a_run_goes_on_from_each_stop_and_each_is_certified(tmp_path, monkeypatch):
    monkeypatch.setattr(method.BoxSearch, "task_size", lambda *_: 5)
    instance, state = doubles(0, 4, 12, 1e-40), tmp_path / "state"
    optimum, stops = bupp.optimal_pricing(instance, kernel=False).revenue, 0
    for stops in range(200):
        options = {"checkpoint": bupp.Checkpoint(state), "stop": StopAfter(60 + 5 * stops)}
        found = bupp.optimal_pricing(instance, workers=1, proof=True, **options)
        assert found.revenue <= optimum <= found.upper_bound
        assert bupp.verify(bupp.certificate(found))
        if found.status == "optimal":
            break
    assert stops > 1 and found.revenue == optimum and json.loads(state.read_text())["version"] == 2


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ("coarse", "not a step"),
        ("coarse 1", "not a step"),
        ("coarse 1 order", "not a step"),
        ("coarse 1 coarse 1", "not a step"),
        ("coarse 1 B 0", "not a step"),
        ("coarse -1 B", "natural number"),
        ("coarse 5 B", "longer than every value"),
        (f"coarse {10**30} B", "longer than every value"),
        ("coarse 1 B", "bound exceeds"),
        ("coarse 1 C", "bound exceeds"),
        ("coarse 1 B 0 1 6", "not in its box"),
        ("coarse 1 B 0 1 4", "does not rule out"),
        ("coarse 1 C 1 4 4", "does not rule out"),
        ("coarse 1 B 0 1 5", "still open"),
    ],
)
def test_each_guard_rejects(step, reason):
    certificate = bupp.certificate(bupp.optimal_pricing(bupp.load("price-outside-the-support")))
    assert reason in bupp.verify(certificate | {"version": 2, "proof": ["take 0", step]}).reason


def test_the_sample_proves_nothing_of_a_pricing_one_unit_worse():
    valid = json.loads(SAMPLE.read_text())
    assert any(step.startswith("coarse") for step in valid["proof"]) and bupp.verify(valid)
    instance = bupp.load(valid)
    worse = [F(price) - grid_of(instance).unit for price in valid["prices"]]
    false = {"prices": list(map(str, worse)), "revenue": str(brute.revenue(instance, worse))}
    assert bupp.verify(valid | false).reason.startswith("proof[")
