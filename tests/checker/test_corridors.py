"""The steps `corridors` and `hazard`: each guard, the memory, and random steps by brute force."""

import json
import random
import shutil
import tracemalloc
from decimal import Context, Decimal
from fractions import Fraction as F
from functools import cache
from itertools import pairwise, product
from math import ceil, floor, prod
from pathlib import Path

import pytest

import exact_bupp as bupp
from exact_bupp.checker import check
from exact_bupp.checker.core import cost
from exact_bupp.checker.core.boxes import Goal
from exact_bupp.checker.core.pricing import read_market
from exact_bupp.checker.core.reading import Rejected
from exact_bupp.checker.core.replay import parts
from exact_bupp.checker.steps import corridors
from exact_bupp.optimum.corridors.node import Node, Plane
from exact_bupp.optimum.corridors.tables import Inequalities, Laws, Tables
from exact_bupp.optimum.grid import Box, ProductGrid

SAMPLES = Path(__file__).parents[1] / "samples"
INSTANCE = SAMPLES / "checkpoint-2-corridors-instance.json"
ONE, W, DIGITS = 2**32, 2**24, Context(prec=50)
ALL = 23 * ONE
# The prices 1, 2 and 3 score 4, 6 and 3. Their hazards at level -1 are 22.2, 1.39 and 0.29.
ITEM = {1: 1, 2: 2, 3: 1}


def document(steps, target=100, items=(ITEM,)):
    """The statement that no prices score more than the target."""
    entries = [
        {
            "name": "",
            "values": [str(Decimal(value)) for value in sorted(item)],
            "probabilities": [str(F(item[value], sum(item.values()))) for value in sorted(item)],
        }
        for item in items
    ]
    return {
        "format": "exact-bupp-certificate",
        "version": 2,
        "kind": "pricing-bounds",
        "instance": {"items": entries},
        "prices": [None] * len(items),
        "revenue": "0",
        "upper_bound": f"{Decimal(target)}/{prod(sum(item.values()) for item in items)}",
        "proof": ["take 0", *steps],
    }


def step(*deductions, planes=(), ranges=(), levels=(), least=(0,), most=(ALL,), cuts=((1, 2),)):
    lists = [ranges, levels, least, most, *cuts, *planes, *deductions]
    return f"corridors {len(planes)}" + "".join(" |" + "".join(f" {x}" for x in a) for a in lists)


PLANE = [0, ALL]  # with the price 0, it gives each cell's exact score
CLOSE = step([0, 0, 3, W], planes=[PLANE])
WHOLE = 0, 1, 3
LOW = step([1, 2 * ONE, 0, W], ranges=(0, 2, 3), cuts=[[2]])  # on the prices 2 and 3


@pytest.mark.parametrize(
    ("steps", "least"),
    [
        ([CLOSE], 7),
        ([step([0, 0, 3, W, 3, 0], planes=[PLANE])], 7),
        ([step([0, 0, 3, W], planes=[PLANE], cuts=[[]])], 13),
        ([step([0, 0, 3, W], planes=[PLANE], ranges=(0, 2, 2)), "B"], 6),
        ([f"hazard 0 {ONE}", "park 1", CLOSE, "take 1", "order", CLOSE], 7),
    ],
)
def test_a_proof_by_hand_shows_its_bound_and_no_less(steps, least):
    assert check(document(steps, least)).valid is True
    assert check(document(steps, least - 1)).valid is False


NARROWER = "narrower than is known"
GUARDS = [
    (["corridors 0 0 | | | 0 | 0 |"], "the number of planes"),
    ([step(cuts=[])], "a list is missing"),
    ([step([0, 0]).replace("corridors 0", "corridors -1")], "a list is missing"),
    ([step(ranges=(0, 0, 3))], "a range is not in its box"),
    *(([step(cuts=[cuts])], "cuts must ascend") for cuts in ([0], [3], [2, 1], [1, 1])),
    *(([step(levels=levels)], "levels must ascend") for levels in ([-1], [-2], [1, 1])),
    ([step(least=[])], "needs a corridor"),
    ([step(most=[ALL, ALL])], "needs a corridor"),
    ([step(levels=[0])], "needs a corridor"),
    ([step(least=[-1])], "starts below 0"),
    ([step(least=[1])], NARROWER),
    ([step(most=[ALL - 1])], NARROWER),
    ([step(most=[-1])], NARROWER),
    (["hazard 0 5", step(least=[6])], NARROWER),
    (["hazard 0 5", step(most=[5])], NARROWER),
    (["hazard 0 5", "B", step(least=[5])], NARROWER),
    (["hazard 0 5", "B", step(most=[4])], NARROWER),
    (["hazard 0 5", step(levels=[0], least=[5, 5], most=[ALL, ALL])], NARROWER),
    (["hazard 1 5", "B", step(levels=[0], least=[0, 0], most=[5, 5])], NARROWER),
    (["split 0 1", LOW, "B", step(most=[2 * ONE], cuts=[[]])], NARROWER),
    (["split 0 1", LOW, step(least=[2 * ONE], cuts=[[]])], NARROWER),
    *(([step(planes=[plane])], "a plane needs") for plane in ([], [0], [0, 0, 0, 0])),
    ([step(planes=[[0, -1]])], "hazard is negative"),
    *(([step(numbers)], "needs pairs") for numbers in ([], [0], [0, 0, 0])),
    *(([step([aim, 0])], "names no level") for aim in (2, -2)),
    *(([step([0, 0, row, 1])], "names no inequality") for row in (-1, 3)),
    ([step([0, 0, 0, -1])], "weight is negative"),
    ([step([0, 0, 3, W], [0, 0, 0, -1], planes=[PLANE])], "weight is negative"),
    ([step([1, ALL - 1], ranges=WHOLE)], "does not follow"),
    ([step([-1, 1], ranges=WHOLE)], "does not follow"),
    ([step()], "exceeds the revenue"),
    ([step([0, 0])], "exceeds the revenue"),
    ([step([-1, 0, 1, W])], "exceeds the revenue"),
    (["hazard 0 0", "B", step(most=[0])], "exceeds the revenue"),
    *(([step([0, 0], ranges=ranges)], "loses prices") for ranges in ((0, 2, 3), (0, 1, 2))),
    (["hazard 0"], "not a step"),
    (["hazard -1 0"], "natural number"),
    (["hazard 0 5", "B"], "still open"),
]


@pytest.mark.parametrize(("steps", "reason"), GUARDS)
def test_each_guard(steps, reason):
    verdict = check(document(steps))
    assert verdict.valid is False and reason in verdict.reason


@pytest.mark.parametrize("written", [CLOSE, "hazard 0 0"])
def test_buyer_types_take_neither_step(written):
    instance = {"names": [""], "types": [{"values": ["1"], "probability": "1"}]}
    assert "not a step" in check(document([written]) | {"instance": instance}).reason


def test_corridors_last_through_other_steps_and_an_empty_one_closes():
    between = ["park 1", "take 1", "order", "B 0 1 3", "C 0 1 3", "split 0 2", "B"]
    empty = step(least=[9], most=[5], cuts=[[]])
    assert check(document(["hazard 0 9", "hazard 0 5", "B", *between, empty, "B"]))


def test_a_false_deduction_is_caught_in_any_workers_share():
    false = step([1, 0], ranges=WHOLE)
    for before in ([], ["order"]):
        assert "does not follow" in check(document([*before, false, "B"]), workers=2).reason


def levelled(count, **others):
    return step(levels=range(count - 1), least=[0] * count, most=[ALL] * count, **others)


WIDE, HUGE = [{1: 1, 999: 1}], [{1: 1, 10**20_000: 1}]
HOGS = {
    "levels": lambda: document([levelled(600)]),
    "levels and cells": lambda: document([levelled(200, cuts=[range(1, 200)])], 1, WIDE),
    "a repeated row": lambda: document(
        [step([0, 0, *[0, 1] * 1000], cuts=[range(1, 900)])], 1, WIDE
    ),
    "a long target": lambda: document([step(planes=[PLANE] * 700)], 10**20_000),
    "a long price": lambda: document(
        [step(planes=[[-(10**599), 0]] * 40, cuts=[range(1, 500)])], 1, WIDE
    ),
    "too many centres": lambda: document([step(planes=[[1] * 700])], 1, HUGE),
    "long centres": lambda: document(
        ["split 0 3", "park 1", levelled(300, planes=[[1] * 601])], 1, HUGE
    ),
    "known corridors": lambda: document([f"hazard {k} 0" for k in range(600)]),
}


@pytest.mark.parametrize("name", HOGS)
def test_a_small_file_stays_within_the_limit_on_memory(name, monkeypatch):
    monkeypatch.setattr(cost, "MAX_BYTES", 3 * 10**6)
    certificate = HOGS[name]()
    tracemalloc.start()
    try:
        assert not check(certificate)
        assert tracemalloc.get_traced_memory()[1] < cost.MAX_BYTES
    finally:
        tracemalloc.stop()


@cache
def log(x):
    return F(DIGITS.ln(DIGITS.divide(x.numerator, x.denominator)))


def decay(hazard):
    """The chance of a hazard as steps write it."""
    return F(DIGITS.exp(DIGITS.divide(-hazard, ONE)))


def raised(item, x):
    chance = F(sum(weight for value, weight in item.items() if value <= x), sum(item.values()))
    return min(F(floor(chance * ONE) + 1, ONE), F(1))


def hazard(items, prices, level):
    return -ONE * sum(log(raised(item, p + level)) for item, p in zip(items, prices, strict=True))


def score(items, prices):
    total = 0
    for profile in product(*(item.items() for item in items)):
        offers = [(value - p, p) for (value, _), p in zip(profile, prices, strict=True)]
        total += prod(weight for _, weight in profile) * max([(0, 0), *offers])[1]
    return total


def test_logarithms_exponentials_and_lines_are_on_their_sides():
    rng = random.Random(0)
    for _ in range(150):
        chance = rng.randint(1, 2 ** rng.randint(0, 32))
        low, high = corridors.hazard_of(chance)
        assert low <= -ONE * log(F(chance, ONE)) <= high <= low + 2
        least, middle, most = sorted(rng.randint(0, 2 ** rng.randint(28, 38)) for _ in range(3))
        low, high = corridors.chance_of(most)
        assert low <= ONE * decay(most) <= high <= low + 2
        for above, h in product((True, False), (least, middle, most)):
            slope, height = corridors.line(least, most, middle, above=above)
            excess = height + slope * h - ONE**2 * decay(h)
            assert excess >= 0 if above else excess <= 0


def random_node(rng):
    """Items, a box, its pricings, and the lists of a step whose corridors hold some of them."""
    weights = rng.choice([[1, 2, 3], [1, 2, 5, 10**11]])
    items = [
        {rng.randint(0, 5): rng.choice(weights) for _ in range(rng.randint(1, 4))}
        for _ in range(rng.randint(1, 3))
    ]
    items[0][1] = 1  # so that the unit is 1
    for item in items:  # and that the weights are in lowest terms
        item[rng.choice(list(item))] = 1
    items += items[-1:] * (len(items) < 3 and rng.random() < 0.3)
    ranges = [sorted(rng.randint(min(item), max(item)) for _ in range(2)) for item in items]
    pricings = list(product(*(range(low, high + 1) for low, high in ranges)))
    levels = [t for t in range(5) if rng.random() < 0.5]
    held, slack = rng.choices(pricings, k=rng.randint(1, 2)), rng.choice([0, 0, 2**20, ONE, ALL])
    hazards = [[hazard(items, prices, t) for prices in held] for t in [-1, *levels]]
    lists = {
        "levels": levels,
        "least": [max(floor(min(h)) - rng.randint(0, slack), 0) for h in hazards],
        "most": [ceil(max(h)) + rng.randint(0, slack) for h in hazards],
        "cuts": [[c for c in range(*ends) if rng.random() < 0.7] for ends in ranges],
        "planes": [],
    }
    for _ in range(2):
        tangents = [rng.choice([floor(h[0]), floor(h[0]), rng.randint(0, ALL)]) for h in hazards]
        size = rng.choice([0, 2**12, 2**19])
        centres = [rng.randint(-size, size) for _ in range(len(items) * len(hazards)) if size]
        lists["planes"].append([rng.randint(-2, 7), *tangents, *centres])
    return items, tuple(map(list, zip(*ranges, strict=True))), pricings, lists


def known_of(lists):
    ends = zip(lists["least"], lists["most"], strict=True)
    return dict(zip([-1, *lists["levels"]], ends, strict=True))


def inside(items, prices, known):
    return all(low <= hazard(items, prices, t) <= high for t, (low, high) in known.items())


def read(items, box, lists, target):
    market = read_market(document([], 0, items)["instance"])
    named = [lists[key] for key in ("levels", "least", "most")]
    numbers = [[2], [], *named, *lists["cuts"], *lists["planes"]]
    return corridors.Step(market, box, known_of(lists), target, numbers)


def test_each_inequality_holds_at_each_pricing_in_the_corridors(seeds=range(120)):
    for seed in seeds:
        items, box, pricings, lists = random_node(random.Random(seed))
        node, top = read(items, box, lists, 0), max(map(max, items))
        rows, mass = node.rows(), prod(sum(item.values()) for item in items)
        held = [prices for prices in pricings if inside(items, prices, node.known)]
        assert held
        for prices in held:
            cells = [
                next(c for c in own if p <= node.highs[c])
                for own, p in zip(node.cells, prices, strict=True)
            ]
            hazards = [hazard(items, prices, t) / ONE for t in node.levels]
            revenue = F(ONE * score(items, prices), mass * top)
            for r, (terms, slopes, constant) in enumerate(rows):
                left = sum(terms[c] for c in cells) + sum(x * hazards[k] for k, x in slopes.items())
                assert left + constant >= (revenue if r >= 3 * len(hazards) else 0), (seed, r)


def test_each_part_of_a_plane_is_rounded_up():
    """Against the formulas of Lemma V17, since the allowance for raising would hide a slip."""
    for seed in range(60):
        items, box, _, lists = random_node(random.Random(seed))
        if seed % 2:  # then the corridors' chances are exact, and hide none either
            lists["least"] = lists["most"] = [0] * len(lists["least"])
        node, top, count = read(items, box, lists, 7), max(map(max, items)), len(lists["least"])
        ends = [(decay(least), decay(most)) for least, most in known_of(lists).values()]
        (price, *numbers), (terms, slopes, constant) = lists["planes"][1], node.rows()[-1]
        centres = [F(top * x, 2**18) for x in numbers[count:]] or [0] * (count * len(items))
        for i, item in enumerate(items):
            for c in node.cells[i]:
                over = node.highs[c] - price
                end = node.lows[c] if over > 0 else node.highs[c]
                slabs = list(pairwise([*(raised(item, end + t) for t in node.levels), F(1)]))
                rho, sigma = [1 - a / b for a, b in slabs], [min(b / a - 1, 32) for a, b in slabs]
                odds = [0, *rho] if over > 0 else [*sigma, 0]
                offs = [over * odds[k] - centres[i * count + k] for k in range(count)]
                exact = sum(max(x * a, x * b) for x, (a, b) in zip(offs, ends, strict=True))
                assert terms[c] >= ONE * (exact + over * odds[-1]) / top
        exact = price - F(7, prod(sum(item.values()) for item in items))
        for k, (least, most) in enumerate(known_of(lists).values()):
            common = F(sum(centres[k::count]) - price * (k == 0))
            slope, height = corridors.line(least, most, numbers[k], above=common > 0)
            assert slopes[k] >= common * slope / top
            exact += common * height / ONE**2
        assert constant >= ONE * exact / top + 2 * sum(map(len, items))


def test_no_random_step_loses_a_better_pricing(seeds=range(60)):
    accepted = 0
    for seed in seeds:
        rng = random.Random(seed)
        items, box, pricings, lists = random_node(rng)
        market, known = read_market(document([], 0, items)["instance"]), known_of(lists)
        scores = {p: score(items, p) for p in pricings if inside(items, p, known)}
        links = 3 * len(known)
        for _ in range(12):
            target = max(rng.choice(list(scores.values())) - 1, 0)
            deductions = []
            for _ in range(rng.randint(1, 2)):
                k, sign = rng.randrange(len(known)), rng.choice([0, 0, 1, -1])
                true = hazard(items, rng.choice(list(scores)), list(known)[k])
                rows = [rng.randrange(links), rng.randrange(links), links + rng.randrange(2)]
                pairs = [x for row in rows for x in (row, rng.choice([0, W, W // 9, 9 * W]))]
                bound = floor(true) + rng.choice([-1, 0, 1, 4 * sign])
                deductions.append([sign * (k + 1), bound, *pairs])
            i = rng.randrange(len(items))
            ranges = [i, *sorted(rng.randint(box[0][i], box[1][i]) for _ in range(2))]
            written = step(*deductions, ranges=ranges * (rng.random() < 0.8), **lists)
            try:
                left = parts(market, box, Goal(target, 0, 0, known=known), written, True)
            except Rejected:
                continue
            accepted += 1
            for prices in (p for p in scores if scores[p] > target):
                (((low, high), goal),) = left
                assert all(a <= p <= b for a, p, b in zip(low, prices, high, strict=True)), seed
                assert inside(items, prices, goal.known), seed
    assert accepted > len(seeds)


def test_the_solvers_margins_leave_each_of_its_inequalities_weaker(seeds=range(60)):
    for seed in seeds:
        items, box, _, lists = random_node(random.Random(seed))
        ours = read(items, box, lists, 0)
        grid = ProductGrid(bupp.Instance(bupp.Distribution(item, normalize=True) for item in items))
        node = Node(Box(*map(tuple, box)), ours.levels, ours.least, ours.most, lists["cuts"])
        tables, end = Tables(Laws(grid), node), 1 + len(ours.levels)
        planes = [tables.row(Plane(x[0], x[1:end], x[end:])) for x in lists["planes"]]
        theirs = zip(*Inequalities.stacked([tables.links(), *planes]), strict=True)
        for (terms, slopes, fixed), (cells, rates, base) in zip(ours.rows(), theirs, strict=True):
            room = ONE * F(base) - fixed
            for own, floats in zip(ours.cells, cells, strict=True):
                room += min(ONE * F(floats[j]) - terms[c] for j, c in enumerate(own))
            for k, ends in enumerate(ours.known.values()):
                room += min((F(rates[k]) - F(slopes.get(k, 0), ONE)) * h for h in ends)
            assert room > 1, seed  # the target is rounded by up to 1


def stored():
    return json.loads((SAMPLES / "certificate-2-corridors.json").read_text())


def test_the_stored_certificate_proves_the_optimum_and_no_mutant_proves_less(seeds=range(15)):
    valid = stored()
    assert check(valid) and {"corridors", "hazard"} <= {s.split()[0] for s in valid["proof"]}
    best = bupp.optimal_pricing(bupp.load(INSTANCE), method="exhaustive").revenue
    assert F(valid["revenue"]) == best
    false = valid | {"kind": "pricing-bounds", "upper_bound": str(best - F(1, 10**30))}
    for seed in seeds:
        rng, proof = random.Random(seed), [s.split(" ") for s in valid["proof"]]
        words = rng.choice(proof)
        at = rng.randrange(len(words))
        if words[at].lstrip("-").isdigit():
            x = int(words[at])
            words[at] = str(rng.choice([0, -x, x + 1, x - 1, 2 * x, 10**599, -(10**599)]))
        else:
            del words[at]
        assert check(false | {"proof": list(map(" ".join, proof))}).valid is False


def test_the_stored_checkpoint_goes_on(tmp_path):
    for suffix in ("", ".proof"):
        shutil.copy(SAMPLES / f"checkpoint-2-corridors.json{suffix}", tmp_path / f"state{suffix}")
    assert all("corridors " in path.read_text() for path in tmp_path.iterdir())
    instance = bupp.load(INSTANCE)
    options = {"checkpoint": bupp.Checkpoint(tmp_path / "state"), "workers": 1}
    found = bupp.optimal_pricing(instance, proof=True, **options)
    assert (found.status, found.revenue) == ("optimal", F(stored()["revenue"]))
    assert bupp.verify(bupp.certificate(found), instance)
