"""A formula's value on an instance in floats. It steers the search, and decides nothing.

Each choice of items in the formula is laid out as a market of its own, so every scorer serves
chosen items too. `optimal` and `few_prices` are one search by the solver's kernel, over groupings
of the items. The search for the last term ends as soon as the instance looks too poor.
"""

from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.annealing import menus
from exact_bupp.counterexamples.annealing.formula import (
    END,
    FIRST,
    PART,
    SCORER,
    FlatFormula,
    evaluate,
    is_hopeless,
)
from exact_bupp.counterexamples.annealing.menus import (
    Simplex,
    list_buyers,
    menu_revenue,
    pivot,
    start_at_welfare,
)
from exact_bupp.counterexamples.annealing.moves import TAIL, TOTAL, VALUE
from exact_bupp.counterexamples.annealing.reach import MOST_ORDERED, buyers
from exact_bupp.counterexamples.annealing.scoring import (
    LOTTERY,
    MYERSON,
    OPTIMAL,
    PROPHET,
    SEQUENTIAL,
    Columns,
    expected_prize,
    new_columns,
    polynomial_quantities,
)
from exact_bupp.counterexamples.space import Space
from exact_bupp.optimum.boxes.kernel import (
    DEPTH,
    HALT,
    KNOWN,
    NODES,
    PAUSED,
    PROPOSE,
    Floats,
    Ints,
    Market,
    Scratch,
    Walk,
    explore,
    new_scratch,
    new_walk,
)
from exact_bupp.runtime.jit import compiled, helper

_TOLERANCE = 1e-7
_MAX_NODES = 3000
_MAX_PIVOTS = 12  # for each unknown


class Workspace(NamedTuple):
    """Space to score an instance in."""

    market: Market
    columns: Columns
    grouped: Market  # an item for each price, and worthless ones to fill the kernel's width
    walk: Walk
    scratch: Scratch
    simplex: Simplex
    hints: Ints  # [term, place]: prices to begin with
    found: Ints  # [term, place]: the best prices
    identical: bool
    shape: int  # 1 for increasing virtual values, 2 for a monotone hazard rate


def new_workspace(space: Space, formula: FlatFormula) -> Workspace:
    """Space for the formula's instances."""
    width = formula.parts.shape[1]
    atoms = width * (space.support + 1)

    def market() -> Market:
        return Market(
            start=np.zeros(width + 1, np.int64),
            value=np.zeros(atoms, np.int64),
            hit=np.zeros(atoms),
            miss=np.zeros(atoms),
            types=np.zeros((0, 0), np.int64),
            twin=np.full(width, -1, np.int64),
            margin=_TOLERANCE,
        )

    def most_items(scorer: int) -> int:
        return int(formula.sizes[formula.wanted >> scorer & 1 == 1].max(initial=0))

    hints, found = np.zeros((2, len(formula.terms), width), np.int64)
    return Workspace(
        market=market(),
        columns=new_columns(width, atoms, 1 << min(most_items(SEQUENTIAL), MOST_ORDERED)),
        grouped=market(),
        walk=new_walk(width, 256),
        scratch=new_scratch(width, atoms),
        simplex=menus.new_simplex(buyers(most_items(LOTTERY), space), most_items(LOTTERY)),
        hints=hints,
        found=found,
        identical=bool(space.identical),
        shape=2 if space.mhr else int(space.regular),
    )


@helper
def _lay_out(
    floats: Floats, chosen: Ints, n: int, market: Market, columns: Columns, shape: int
) -> bool:
    """Round n chosen items into the market. Returns whether they have the required shape."""
    a, width = 0, floats.shape[2]
    for i in range(n):
        row = floats[chosen[i] % len(floats)]
        total = reached = row[TOTAL, 0]
        first = a
        for k in range(width):
            value = int(row[VALUE, k] + 0.5)
            if k + 1 < width and int(row[VALUE, k + 1] + 0.5) == value:
                continue
            beyond = np.floor(row[TAIL, k + 1] * total + 0.5) if k + 1 < width else 0.0
            if beyond < reached:
                market.value[a], columns.run[a] = value, reached - beyond
                market.hit[a] = (reached - beyond) / (total - beyond)
                market.miss[a] = (total - reached) / (total - beyond)
                columns.below[a], columns.rise[a] = (total - reached) / total, value * reached
                columns.mass[a], columns.tail[a] = (reached - beyond) / total, reached / total
                columns.rank[a] = (reached - beyond) / reached
                if a > first:
                    columns.rise[a - 1] -= value * reached
                a, reached = a + 1, beyond
        market.start[i + 1] = a
        for b in range(first + 1, a if shape else 0):
            gain = columns.rise[b] / columns.run[b] - columns.rise[b - 1] / columns.run[b - 1]
            least = market.value[b] - market.value[b - 1] if shape == 2 else 0
            if gain < least or (shape == 2 and columns.rank[b] < columns.rank[b - 1]):
                return False
    return True


@helper
def _group(market: Market, groups: Ints, top: Ints, grouped: Market) -> None:
    """Make one item of each group, worth the greatest of its values (Lemma V12)."""
    end = 0
    for g in range(len(groups)):
        first = end
        for i in range(len(groups)):
            top[i] = market.start[i + 1] - 1 if groups[i] == g else -1
        miss = 1.0
        while miss > 0.0:  # from the top down, to the first value that is sure to be reached
            value, hit, miss = 0, 0.0, 1.0
            for a in top:
                if a >= 0:
                    value = max(value, market.value[a])
            for i in range(len(groups)):
                if top[i] >= 0 and market.value[top[i]] == value:
                    hit, miss = hit + miss * market.hit[top[i]], miss * market.miss[top[i]]
                    top[i] -= 1
            if hit == 0.0:  # the group is empty
                hit, miss = 1.0, 0.0
            grouped.value[end], grouped.hit[end], grouped.miss[end] = value, hit, miss
            end += 1
        grouped.start[g + 1] = end
        for a in range(first, (first + end) // 2):
            b = first + end - 1 - a
            grouped.value[a], grouped.value[b] = grouped.value[b], grouped.value[a]
            grouped.hit[a], grouped.hit[b] = grouped.hit[b], grouped.hit[a]
            grouped.miss[a], grouped.miss[b] = grouped.miss[b], grouped.miss[a]


@helper
def _best_prices(work: Workspace, formula: FlatFormula, t: int, needed: float) -> float:
    """The best revenue over a term's groupings, or nan if it is not worth finding."""
    columns, grouped, walk = work.columns, work.grouped, work.walk
    n, apart = formula.sizes[formula.terms[t, PART]], formula.terms[t, SCORER] == OPTIMAL
    known, ceiling = columns.slots[PROPHET] if apart else 0.0, columns.slots[MYERSON]
    for g in range(formula.terms[t, FIRST], formula.terms[t, END] if ceiling > 0.0 else 0):
        groups = formula.groupings[g]
        _group(work.market, groups, columns.top, grouped)
        for i in range(n):
            walk.best[groups[i]] = work.hints[t, i]
        for i in range(len(groups)):
            grouped.twin[i] = i - 1 if apart and work.identical and i < n else -1
            low, high = grouped.value[grouped.start[i]], grouped.value[grouped.start[i + 1] - 1]
            walk.stack[0, 0, i], walk.stack[0, 1, i] = low, high
            walk.best[i] = price = min(max(walk.best[i], low), high)
            for a in range(grouped.start[i], grouped.start[i + 1]):
                columns.rank[a], columns.prize[a] = grouped.value[a] - price, price
        hinted = expected_prize(grouped, columns.rank, columns.prize, columns.top)
        walk.levels[KNOWN] = max(known, hinted)
        walk.counters[DEPTH], walk.counters[NODES] = 1, 0
        limit, outcome = 0, PAUSED
        while outcome == PAUSED:
            if limit > _MAX_NODES or is_hopeless(formula, t, walk.levels[KNOWN], ceiling, needed):
                return np.nan
            limit += 4 + limit // 2
            outcome = explore(grouped, walk, work.scratch, limit, np.int64(PROPOSE))
        if walk.counters[DEPTH]:
            return np.nan
        if apart or walk.levels[KNOWN] > known:
            known = walk.levels[KNOWN]
            for i in range(n):
                work.found[t, i] = walk.best[groups[i]]
    return float(known)


@helper
def _best_menu(work: Workspace, formula: FlatFormula, t: int, needed: float) -> float:
    """The best menu's revenue, or nan if it is not worth finding or floats fail."""
    lp, n = work.simplex, formula.sizes[formula.terms[t, PART]]
    kinds = list_buyers(work.market, work.columns.mass, n, work.identical, lp)
    start_at_welfare(lp, kinds, n)
    for _ in range(_MAX_PIVOTS * kinds * (n + 1)):
        ceiling, floor = menu_revenue(lp, kinds, n), work.columns.slots[PROPHET]
        if work.walk.counters[HALT] or is_hopeless(formula, t, floor, ceiling, needed):
            break
        outcome = pivot(lp, kinds, n, work.identical)
        if outcome <= 0:
            return np.nan if outcome or ceiling < floor * (1 - _TOLERANCE) else ceiling
    return np.nan


@compiled
def score(floats: Floats, work: Workspace, formula: FlatFormula, needed: float) -> float:
    """The instance's score, or minus infinity once it looks to be below `needed`."""
    market, columns, laid = work.market, work.columns, -1
    if work.shape and not _lay_out(
        floats, formula.parts[0], formula.sizes[0], market, columns, work.shape
    ):
        return -np.inf
    for t in range(len(formula.terms)):
        scorer, part = formula.terms[t, SCORER], formula.terms[t, PART]
        if part != laid:
            laid, n = part, formula.sizes[part]
            _lay_out(floats, formula.parts[part], n, market, columns, work.shape)
            polynomial_quantities(market, columns, n, formula.wanted[part], work.identical)
        enough = needed if t + 1 == len(formula.terms) else -np.inf
        if scorer < OPTIMAL:
            value = columns.slots[scorer]
        elif scorer == LOTTERY:
            value = _best_menu(work, formula, t, enough)
        else:
            value = _best_prices(work, formula, t, enough)
        if np.isnan(value):
            return -np.inf
        formula.slots[t] = value
    return evaluate(formula)
