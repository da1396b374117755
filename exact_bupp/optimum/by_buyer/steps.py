"""The proof steps `cells` and `regions`, spelled as docs/certificates/ specifies.

A `cells` step is also how an open node is stored, and how it travels to a worker.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from exact_bupp.optimum.by_buyer.arrays import Ints, Wholes, wholes
from exact_bupp.optimum.by_buyer.problem import Problem
from exact_bupp.optimum.by_buyer.relaxation import Relaxation
from exact_bupp.optimum.grid import Box
from exact_bupp.optimum.proof import CELLS, spelled

_FIRST_CELLS = 8


def triples(node: Relaxation, low: Wholes, high: Wholes) -> list[int]:
    """(item, least, greatest) for each of these ranges that is not the node's own."""
    lowest, highest = node.ranges()
    changed = (low != lowest) | (high != highest)
    columns = (column[changed].tolist() for column in (node.problem.items, low, high))
    return [number for triple in zip(*columns, strict=True) for number in triple]


def table(node: Relaxation, i: int, owners: Ints, rows: Wholes) -> list[int]:
    """One item's cuts, and what each owner's multiplier gains at each. The first's is implied."""
    first, end = node.cells.item_start[i : i + 2]
    cuts = node.cells.high[first : end - 1].tolist()
    gains = np.column_stack([owners[1:], rows[1:, 1:] - rows[1:, :-1]]).ravel().tolist()
    return [int(node.problem.items[i]), len(cuts), *cuts, int(owners[0]), *gains]


def cells_step(node: Relaxation, ranges: Sequence[int] = ()) -> str:
    """The step that shrinks the node's box to these `triples`, or closes it if there are none."""
    return spelled(CELLS, (node.grain, node.scale), [ranges, *_multiplier_tables(node)])


def _multiplier_tables(node: Relaxation) -> Iterator[list[int]]:
    market, sizes = node.problem.market, np.diff(node.cells.item_start)
    for i in node.leading_pairs()[0].tolist():
        pairs = market.by_item[market.item_start[i] : market.item_start[i + 1]]
        pairs = pairs[node.free[pairs]]
        slots = node.options.pair_start[pairs, None] + np.arange(sizes[i])
        yield table(node, i, node.problem.buyers[market.buyer[pairs]], node.multiples[slots])


def restored(problem: Problem, box: Box, step: str) -> Relaxation:
    """The node of a box with the multipliers of its step, or with cuts at some values if none."""
    head, *sections = (section.split() for section in step.split("|"))
    tables = {int(words[0]): list(map(int, words[1:])) for words in sections[1:]}
    cuts = {i: numbers[1 : 1 + numbers[0]] for i, numbers in tables.items()}
    cuts = cuts or dict(_first_cuts(problem, box))
    items, lows, highs = [], [], []
    for i, (low, high) in enumerate(zip(*box, strict=True)):
        inner = cuts.get(i, [])
        items += [i] * (len(inner) + 1)
        lows += [low, *(cut + 1 for cut in inner)]
        highs += [*inner, high]
    kind = problem.market.value.dtype
    node = Relaxation(
        problem, np.array(items), np.array(lows, kind), np.array(highs, kind), wholes(items, 0) * 0
    )
    market, multiplier = problem.market, node.multiplier
    for i, (count, *numbers) in tables.items():
        pairs = market.by_item[market.item_start[i] : market.item_start[i + 1]]
        slots = node.options.pair_start[pairs[node.free[pairs]], None] + np.arange(1, count + 1)
        gains = np.array(numbers[count + 1 :], float).reshape(-1, count + 1)[:, 1:]
        rows = np.cumsum(np.vstack([-gains.sum(0), gains]), 1)
        multiplier[slots] = rows * (int(head[1]) / int(head[2]))
    return node


def _first_cuts(problem: Problem, box: Box) -> Iterator[tuple[int, list[int]]]:
    market = problem.market
    for i, (low, high) in enumerate(zip(*box, strict=True)):
        pairs = market.by_item[market.item_start[i] : market.item_start[i + 1]]
        values = sorted({v for v in market.value[pairs].tolist() if low <= v < high})
        places = {len(values) * k // (_FIRST_CELLS - 1) for k in range(_FIRST_CELLS - 1)}
        yield i, [values[k] for k in sorted(places) if values]
