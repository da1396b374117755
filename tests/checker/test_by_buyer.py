"""The steps `cells` and `regions`, and sparse types: each guard, and random proofs."""

import random
from dataclasses import replace
from fractions import Fraction as F
from itertools import accumulate, product
from math import floor

import pytest

from exact_bupp.checker import check
from exact_bupp.checker.core import cost
from exact_bupp.checker.core.boxes import Goal
from exact_bupp.checker.core.pricing import read_market
from exact_bupp.checker.core.reading import Rejected
from exact_bupp.checker.core.replay import parts

# The root box is 0..3 by 0..2. The best score is 6, at the prices (2, 2); the welfare is 7.
TYPES = [((2, 0), 1), ((3, 1), 1), ((0, 2), 1)]
PLAIN = "cells 1 1 |"


def document(steps, target=7, types=TYPES):
    """The statement that no prices score more than the target. Odd types are written sparse."""
    mass, size = sum(weight for _, weight in types), len(types[0][0])
    entries = []
    for b, (values, weight) in enumerate(types):
        items = [i for i, v in enumerate(values) if v or b % 2 == 0]
        entry = {"values": [str(values[i]) for i in items], "probability": str(F(weight, mass))}
        entries.append(entry | {"items": items} if b % 2 else entry)
    return {
        "format": "exact-bupp-certificate",
        "version": 2,
        "kind": "pricing-bounds",
        "instance": {"names": [""] * size, "types": entries},
        "prices": [None] * size,
        "revenue": "0",
        "upper_bound": str(F(target, mass)),
        "proof": ["take 0", *steps],
    }


@pytest.mark.parametrize(
    ("steps", "least"),
    [
        ([PLAIN], 7),
        (["cells 1 1 | | 0 1 2 0 1 -1"], 6),
        (["cells -1 1 | | 0 1 2 0 1 1"], 6),
        (["cells 1 2 | | 0 1 2 0 1 -1"], 6),  # 13/2, rounded down
        (["cells 1 1 | 0 0 3 0 3 3 | 0 1 2 0 1 0", PLAIN], 6),
        (["regions 1 1 3 | 0 0 2 | 5 | 0 | 2", PLAIN, "park 1", PLAIN, "take 1", PLAIN], 7),
        (["regions 1 2 2 | 0 0 1 | 11 | 4", PLAIN, PLAIN], 7),
        (["regions 1 2 2 | 0 0 1 | 12 | 4", PLAIN, PLAIN], 8),
    ],
)
def test_a_proof_by_hand_shows_its_bound_and_no_less(steps, least):
    assert check(document(steps, least)).valid is True
    assert check(document(steps, least - 1)).valid is False


TWO = "regions 1 1 2 | 0 0 1 | 5 | 2"
GUARDS = [
    (["cells 1 1"], "lists between bars"),
    (["cells 1 1 |0"], "lists between bars"),
    (["cells 1 +1 |"], "expected an integer"),
    (["cells 1 \u0661 |"], "expected an integer"),
    ([f"cells 1 {'1' * 601} |"], "at most 600 digits"),
    (["cells 1 |"], "a grain and a positive scale"),
    (["cells 1 0 |"], "a grain and a positive scale"),
    (["cells 1 -1 |"], "a grain and a positive scale"),
    (["cells 1 1 | | 0 1"], "an item, a cut and an owner"),
    (["cells 1 1 | | 0 -1 0"], "an item, a cut and an owner"),
    (["cells 1 1 | | -1 1 1 2"], "an item of its own"),
    (["cells 1 1 | | 2 1 1 2"], "an item of its own"),
    (["cells 1 1 | | 0 1 1 0 | 0 1 1 0"], "an item of its own"),
    (["cells 1 1 | | 0 1 1"], "a gain at each cut"),
    (["cells 1 1 | | 0 1 1 0 1"], "a gain at each cut"),
    (["cells 1 1 | | 0 1 3 0"], "cuts must ascend"),
    (["cells 1 1 | | 0 1 -1 0"], "cuts must ascend"),
    (["cells 1 1 | | 0 2 1 1 0"], "cuts must ascend"),
    (["cells 1 1 | | 0 1 1 0 0 5"], "repeats an owner"),
    (["cells 1 1 | | 0 1 1 2 0 -9"], "not a buyer here who values"),
    (["cells 1 1 | | 1 1 1 -1 1 -9"], "not a buyer here who values"),
    ([TWO, "cells 1 1 | | 1 1 1 1 2 -9"], "not a buyer here who values"),
    (["split 0 2", "split 1 1", "regions 1 1 1 | 0 0 0 | 0", PLAIN], "the bound is too high"),
    (["regions 1 1 2 | 0 0 1 | 9 | 1 1 0 2", PLAIN], "the bound is too high"),
    (["regions 1 1 2 | 0 0 1 | 6 | 2 1 2 2", PLAIN], "item 1 loses prices and has no table"),
    (["regions 1 1 2 | 0 0 1 | 7 | 2 1 2 2", "cells 1 1 | | 1 1 1 2"], "does not rule out"),
    (["regions 1 1 2 | 0 0 1 | 6 | 2 1 0 1", "cells 1 1 | | 1 1 1 2"], "does not rule out"),
    (["regions 1 1 | 0 0 0 | 7"], "a grain, a scale and a count"),
    (["regions 1 0 1 | 0 0 0 | -1"], "a grain, a scale and a count"),
    (["regions 1 1 2 | 0 0 1 | 5"], "each region needs a ceiling"),
    (["regions 1 1 2 | 0 0 1 | 5 |"], "each region needs a ceiling"),
    (["regions 1 1 1 | 0 0 | 5"], "each type needs one region"),
    (["regions 1 1 1 | 0 0 1 | 5"], "each type needs one region"),
    (["regions 1 1 1 | 0 0 -1 | 5"], "each type needs one region"),
    ([TWO + " | 0 1 1 2 0 -9"], "an owner is not a region"),
    ([TWO + " | 0 1 1 -1 0 -9"], "an owner is not a region"),
    (["regions 1 1 2 | 0 0 1 | 6 | 2"], "add up to more"),
    ([TWO, "B"], "only the steps split and cells"),
    ([TWO, "order"], "only the steps split and cells"),
    ([TWO, "split 0 1", "park 1", "take 1", TWO], "only the steps split and cells"),
    ([TWO, PLAIN], "still open"),
    ([TWO, "park 1", PLAIN], "still open"),
    ([TWO, "park 3"], "so many boxes"),
    ([TWO, "take 0"], "no such bundle"),
    ([TWO, PLAIN, PLAIN, PLAIN], "no box for this step"),
    (["regions 1 1 1 | 0 0 0 | 7 0 0 3", PLAIN], "still open"),
    (["cells 1 1 | 0 1"], "not a step of this format"),
    (["cells 1 1 | -1 0 1"], "not in its box"),
    (["cells 1 1 | 2 0 1"], "not in its box"),
    (["cells 1 1 | 0 -1 1"], "not in its box"),
    (["cells 1 1 | 0 2 1"], "not in its box"),
    (["cells 1 1 | 0 0 4"], "not in its box"),
    (["cells 1 1 | 0 0 1 0 2 3"], "not in its box"),
    (["split 2 0"], "not inside its box"),
    (["split 0 3"], "not inside its box"),
    (["split 0 1", "split 0 1"], "not inside its box"),
]


@pytest.mark.parametrize(("steps", "reason"), GUARDS, ids=range(len(GUARDS)))
def test_each_guard_rejects(steps, reason):
    verdict = check(document(steps))
    assert verdict.valid is False and reason in verdict.reason


@pytest.mark.parametrize("step", [PLAIN, TWO])
def test_independent_items_take_neither_step(step):
    items = [{"name": "", "values": ["1"], "probabilities": ["1"]}] * 2
    verdict = check(document([step]) | {"instance": {"items": items}})
    assert verdict.valid is False and "not a step of this format" in verdict.reason


@pytest.mark.parametrize(
    "items", [[-1, 0], [0, 2], [1, 0], [0, 0], [False, True], [0, 1.0], [[], 1], "", None]
)
def test_sparse_items_are_indices_that_ascend(items):
    certificate = document([PLAIN])
    certificate["instance"]["types"][1]["items"] = items
    assert "items must be indices" in check(certificate).reason


@pytest.mark.parametrize("values", [["3"], ["3", "1", "1"], "31"])
def test_sparse_items_have_one_value_each(values):
    certificate = document([PLAIN])
    certificate["instance"]["types"][1]["values"] = values
    assert "one value for each item" in check(certificate).reason


@pytest.mark.parametrize(("mass", "reason"), [("0", "be positive"), ("1/2", "sum to 1")])
def test_sparse_types_have_probabilities(mass, reason):
    certificate = document([PLAIN])
    certificate["instance"]["types"][1]["probability"] = mass
    assert reason in check(certificate).reason


def test_a_written_zero_is_not_a_value():
    certificate = document(["cells 1 1 | | 1 1 1 1"])
    assert check(certificate)
    certificate["instance"]["types"][1]["values"] = ["3", "0"]
    assert "who values the item" in check(certificate).reason


@pytest.mark.parametrize("share", range(2))
def test_some_worker_checks_each_step(share):
    steps = ["order"] * share + [PLAIN]
    assert "the bound is too high" in check(document(steps, 6), workers=2).reason


WIDE = [((10**4,) + (1,) * 999, 1), ((1,) + (0,) * 999, 1)]
CUTS = " ".join(map(str, range(1, 2000)))


@pytest.mark.parametrize(
    ("steps", "what"),
    [
        (["B" + " 0" * 12_000], "the numbers of a step"),
        ([f"cells {10**500} 1 | | 0 1999 {CUTS} 0"], "the tables of a step"),
        ([f"regions {10**500} 1 1 | 0 0 | 0 | 0 1999 {CUTS} 0"], "the tables of a step"),
        ([f"regions 1 {10**400} 1 | 0 0 | 0", f"cells 1 1 | | 0 1999 {CUTS} 0"], "the tables"),
        (["regions 1 1 140 | 0 0" + " | 0" * 140], "the regions of a step"),
        ([f"split 0 {t}" for t in range(1, 140)], "the open boxes"),
    ],
    ids=range(6),
)
def test_a_short_proof_cannot_fill_the_memory(monkeypatch, steps, what):
    monkeypatch.setattr(cost, "MAX_BYTES", 2 * 10**6)
    verdict = check(document(steps, types=WIDE))
    assert verdict.valid is None and what in verdict.reason


def test_sparse_types_are_not_written_out_past_a_limit():
    types = [{"items": [b], "values": ["1"], "probability": "1/3200"} for b in range(3200)]
    large = {"instance": {"names": [""] * 3200, "types": types}, "prices": [None] * 3200}
    assert check(document([PLAIN]) | large).valid is True
    assert check(document(["B"]) | large).valid is True
    menu = {key: document([])[key] for key in ("format", "version")} | {"kind": "optimal-lottery"}
    menu |= {"instance": large["instance"], "menu": [], "revenue": "0", "proof": []}
    assert "the table of profiles" in check(menu).reason


def points(box):
    return product(*(range(low, high + 1) for low, high in zip(*box, strict=True)))


def score(types, p):
    offers = ([(0, 0), *((v - q, q) for v, q in zip(vs, p, strict=True))] for vs, _ in types)
    return sum(weight * max(offer)[1] for (_, weight), offer in zip(types, offers, strict=True))


def random_types(rng):
    """The unit is 1 and the weights are coprime, so the checker counts as `score` does."""
    size = rng.randint(1, 3)
    rows = [[rng.choice([0, 0, 1, 2, 3, 4, 5]) for _ in range(size)] for _ in range(4)]
    rows[0][0] = 1
    return [(row, rng.randint(1, 3) if b else 1) for b, row in enumerate(rows[: rng.randint(2, 4)])]


def random_part(rng, box):
    """A part of the box, and its triples."""
    low, high, text = list(box[0]), list(box[1]), ""
    for i in rng.choices(range(len(low)), k=rng.randint(0, 2)):
        low[i], high[i] = sorted(rng.randint(low[i], high[i]) for _ in "ab")
        text += f" {i} {low[i]} {high[i]}"
    return (low, high), text


def random_tables(rng, box, grain, may_own):
    """Their text, each item's cells, and the number of each (owner, item, cell)."""
    text, cells, numbers = "", [], {}
    for i, (low, high) in enumerate(zip(*box, strict=True)):
        owners = rng.sample(may_own(i), rng.randint(0, len(may_own(i))))
        cuts = [t for t in range(low, high) if owners and rng.random() < 0.6]
        cells.append(list(zip([low, *(t + 1 for t in cuts)], [*cuts, high], strict=True)))
        words = [i, len(cuts), *cuts, *owners[:1]]
        for cell in cells[i] if cuts else ():
            numbers[owners[0], i, cell] = 0
        for owner in owners[1:] if cuts else ():
            gains = [rng.randint(-3, 3) for _ in cuts]
            words += [owner, *gains]
            for cell, total in zip(cells[i], accumulate([0, *gains]), strict=True):
                numbers[owner, i, cell] = grain * total
                numbers[owners[0], i, cell] -= grain * total
        text += " | " + " ".join(map(str, words)) if cuts else ""
    return text, cells, numbers


def best_option(b, values, weight, cells, multipliers, fixed=None):
    """M_b of Lemma V14, or M_b(i, c) if that pair is fixed."""
    valued = [i for i, v in enumerate(values) if v]
    sure = [values[i] - cells[i][-1][1] for i in valued]
    least = max([0, *sure])
    options = [(None, None, 0, -1)] if all(s < 0 for s in sure) else []
    for j in valued:
        for low, high in cells[j]:
            if values[j] - low >= least:
                options.append((j, (low, high), min(high, values[j] - least), values[j] - low))
    worths = []
    for j, own, paid, s in options:
        allowed = {i: [c for c in cells[i] if c[1] >= values[i] - s] for i in valued}
        allowed |= {} if j is None else {j: [own]}
        if fixed:
            if fixed[1] not in allowed[fixed[0]]:
                continue
            allowed[fixed[0]] = [fixed[1]]
        gets = sum(max(multipliers.get((b, i, c), 0) for c in allowed[i]) for i in valued)
        worths.append(weight * paid + gets)
    return max(worths)


def passes(*arguments):
    try:
        parts(*arguments, True)
    except Rejected:
        return False
    return True


def compare_with_the_lemma(rng):
    """One `cells` step, perhaps in a region, passes at the lemma's bound and not below it."""
    types = random_types(rng)
    market = read_market(document([], types=types)["instance"])
    goal, members, k, bonuses = Goal(0, 0, 0), range(len(types)), 1, {}
    if rng.random() < 0.6:
        grain, k, owners = rng.randint(-2, 2), rng.randint(1, 3), [rng.randint(0, 1) for _ in types]
        text, _, bonuses = random_tables(rng, market.root, grain, lambda _: [0, 1])
        step = f"regions {grain} {k} 2 | {' '.join(map(str, owners))} | 0 | 0{text}"
        goal = replace(parts(market, market.root, goal, step, True)[-1][1], ceiling=-(10**6))
        members = [b for b in members if owners[b] == 1]

    def bonus(i, price):
        return sum(
            x for (r, j, c), x in bonuses.items() if (r, j) == (1, i) and c[0] <= price <= c[1]
        )

    box, _ = random_part(rng, market.root)
    rest, ranges = random_part(rng, box)
    grain, scale = rng.randint(-2, 2), rng.randint(1, 3)
    text, cells, numbers = random_tables(
        rng, box, grain, lambda i: [b for b in members if types[b][0][i]]
    )
    multipliers, loose = {key: F(x, scale) for key, x in numbers.items()}, 0
    for i, row in enumerate(cells):
        for cell in row:
            most = max(bonus(i, price) for price in range(cell[0], cell[1] + 1))
            if len(row) == 1:
                loose += most
            else:
                multipliers[next(key for key in numbers if key[1:] == (i, cell))] += most

    def bound(*fixed):
        total = loose
        for b in members:
            own = fixed if (b, *fixed) in numbers else None
            total += best_option(b, types[b][0], k * types[b][1], cells, multipliers, own)
        return floor(total)

    low, high = rest
    lost = [(i, c) for i, row in enumerate(cells) for c in row if c[0] < low[i] or high[i] < c[1]]
    if ranges and not lost:
        return
    least = max(bound(*pair) for pair in lost) if ranges else bound()
    for p in set(points(box)) - set(points(rest) if ranges else ()):
        paid = k * score([types[b] for b in members], p)
        assert paid + sum(map(bonus, range(len(p)), p)) <= least
    step = f"cells {grain} {scale} |{ranges}{text}"
    assert passes(market, box, replace(goal, target=least), step)
    assert not passes(market, box, replace(goal, target=least - 1), step)


def random_proof(rng, types, target):
    """Random steps, each kept if the checker takes it. It stops at a point that it cannot close."""
    market = read_market(document([], types=types)["instance"])
    stack, steps = [(market.root, Goal(target, 0, 0))], []
    while stack:
        box, goal = stack.pop()
        members = range(len(types)) if type(goal) is Goal else goal.buyers
        tries = []
        if type(goal) is Goal and sum("regions" in step for step in steps) < 2:
            k, owners = rng.randint(1, 2), [rng.randint(0, 1) for _ in types]
            text, _, bonuses = random_tables(rng, box, -1, lambda _: [0, 1])
            claims = ""
            for r in 0, 1:
                own = [t for t, owner in zip(types, owners, strict=True) if owner == r]
                worths = {
                    p: k * score(own, p)
                    + sum(x for (o, i, c), x in bonuses.items() if o == r and c[0] <= p[i] <= c[1])
                    for p in points(box)
                }
                top, margin = max(worths.values()), rng.randint(0, 6)
                near = zip(*(p for p in worths if worths[p] >= top - margin), strict=True)
                claims += f" | {top - (rng.random() < 0.1)}"
                claims += "".join(f" {i} {min(ps)} {max(ps)}" for i, ps in enumerate(near))
            tries.append(f"regions -1 {k} 2 | {' '.join(map(str, owners))}{claims}{text}")
        may_own = [[b for b in members if types[b][0][i]] for i in range(len(box[0]))]
        for part, ranges in (None, ""), random_part(rng, box):
            text = random_tables(rng, box, 1, may_own.__getitem__)[0]
            tries += [f"cells 1 {rng.randint(1, 3)} |{ranges}{text}"] * (part != box)
        tries += [f"split {i} {(a + b) // 2}" for i, (a, b) in enumerate(zip(*box, strict=True))]
        steps.append(next((step for step in tries if passes(market, box, goal, step)), PLAIN))
        if not passes(market, box, goal, steps[-1]):
            break
        stack += parts(market, box, goal, steps[-1], False)
    return steps


def mutated(rng, steps):
    steps, at = list(steps), rng.randrange(len(steps))
    words = steps[at].split(" ")
    w = rng.randrange(len(words))
    near = [str(int(words[w]) + d) for d in (-2, -1, 1, 2)] if words[w][-1].isdigit() else []
    words[w : w + 1] = rng.choice([[], [words[w]] * 2, ["|"], ["-1"], [""], *([x] for x in near)])
    steps[at : at + 1] = [" ".join(words)] * rng.choice([0, 1, 1, 1, 1, 1, 2])
    return steps


def try_to_understate(rng):
    """Whether a random proof of the optimum passed. None may pass for less, however altered."""
    types = random_types(rng)
    size = len(types[0][0])
    best = max(score(types, p) for p in points(([0] * size, [6] * size)))
    assert check(document(random_proof(rng, types, best - 1), best - 1, types)).valid is False
    steps = random_proof(rng, types, best)
    for attempt in [steps, *(mutated(rng, steps) for _ in range(8))]:
        assert check(document(attempt, best - F(1, 1000), types)).valid is False
    return check(document(steps, best, types)).valid


def test_the_bound_is_the_lemmas_and_holds_at_every_price():
    for seed in range(600):
        compare_with_the_lemma(random.Random(seed))


def test_random_proofs_never_understate():
    assert sum(try_to_understate(random.Random(seed)) for seed in range(100)) > 20
