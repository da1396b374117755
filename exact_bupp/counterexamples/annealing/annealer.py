"""Simulated annealing in floats, scored by `scoring.py` and by the solver's kernel."""

from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.annealing.moves import (
    TAIL,
    TOTAL,
    VALUE,
    copy_floats,
    mutate,
    uniform,
)
from exact_bupp.counterexamples.annealing.scoring import (
    MYERSON,
    OPTIMAL,
    PROPHET,
    Columns,
    FlatFormula,
    evaluate,
    new_columns,
    polynomial_quantities,
    revenue,
)
from exact_bupp.counterexamples.space import Space
from exact_bupp.optimum.boxes.kernel import (
    DEPTH,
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
# The slots of `MarkovChain.scores`.
CURRENT, BEST, HEAT, COOLING, FLOOR = range(5)


class MarkovChain(NamedTuple):
    """One run of the annealer."""

    current: Floats
    trial: Floats
    best: Floats
    scores: Floats
    rng: Ints
    hint: Ints  # the current best prices, which are nearly best after a move
    max_value: int
    max_total: int
    shape: int  # 1 for increasing virtual values, 2 for a monotone hazard rate


class Workspace(NamedTuple):
    """Space to score an instance in."""

    market: Market
    columns: Columns
    walk: Walk
    scratch: Scratch


def new_workspace(space: Space, items: int) -> Workspace:
    """Space for instances with so many items."""
    atoms = items * space.support
    twin = np.arange(-1, items - 1) if space.identical else np.full(items, -1)
    market = Market(
        start=np.zeros(items + 1, np.int64),
        value=np.zeros(atoms, np.int64),
        hit=np.zeros(atoms),
        miss=np.zeros(atoms),
        types=np.zeros((0, 0), np.int64),
        twin=twin.astype(np.int64),
        margin=_TOLERANCE,
    )
    walk = new_walk(items, 256)
    return Workspace(market, new_columns(items, atoms), walk, new_scratch(items, atoms))


@helper
def _lay_out(floats: Floats, market: Market, columns: Columns, shape: int) -> bool:
    """Round the floats into the market. Returns whether its items have the required shape."""
    a, width = 0, floats.shape[2]
    for i in range(len(market.twin)):
        row = floats[i % len(floats)]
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
def score(
    floats: Floats, chain: MarkovChain, workspace: Workspace, formula: FlatFormula, needed: float
) -> float:
    """The instance's score, or minus infinity once it looks to be below `needed`."""
    market, columns, walk, scratch = workspace
    if not _lay_out(floats, market, columns, chain.shape):
        return -np.inf
    polynomial_quantities(market, columns, formula)
    slots = formula.slots
    slots[OPTIMAL] = slots[MYERSON]
    at_myerson = evaluate(formula)
    if not formula.wanted & (1 << OPTIMAL) or slots[MYERSON] <= 0.0:
        return at_myerson
    for i in range(len(walk.best)):
        low, high = market.value[market.start[i]], market.value[market.start[i + 1] - 1]
        walk.stack[0, 0, i], walk.stack[0, 1, i] = low, high
        columns.price[i] = walk.best[i] = min(max(chain.hint[i], low), high)
    walk.levels[KNOWN] = max(slots[PROPHET], revenue(market, columns))
    walk.counters[DEPTH], walk.counters[NODES] = 1, 0
    limit, outcome = 0, PAUSED
    while outcome == PAUSED:
        # The optimum lies between these two, and most expressions are monotone in it.
        slots[OPTIMAL] = walk.levels[KNOWN]
        if limit > _MAX_NODES or max(at_myerson, evaluate(formula)) < needed:
            return -np.inf
        limit += 4 + limit // 2
        outcome = explore(market, walk, scratch, limit, np.int64(PROPOSE))
    slots[OPTIMAL] = walk.levels[KNOWN]
    return -np.inf if walk.counters[DEPTH] else evaluate(formula)


@compiled
def anneal(chain: MarkovChain, workspace: Workspace, formula: FlatFormula, steps: int) -> None:
    """Take so many steps. Stopping and going on changes nothing."""
    scores = chain.scores
    for _ in range(steps):
        copy_floats(chain.current, chain.trial)
        mutate(chain.trial, chain.rng, chain.max_value, chain.max_total)
        scale = max(abs(scores[CURRENT]), scores[FLOOR])
        needed = scores[CURRENT] + scores[HEAT] * scale * np.log(uniform(chain.rng))
        scores[HEAT] *= scores[COOLING]
        new = score(chain.trial, chain, workspace, formula, needed)
        if new >= needed:
            copy_floats(chain.trial, chain.current)
            scores[CURRENT] = new
            for i in range(len(chain.hint)):
                chain.hint[i] = workspace.walk.best[i]
            if new > scores[BEST]:
                copy_floats(chain.trial, chain.best)
                scores[BEST] = new
