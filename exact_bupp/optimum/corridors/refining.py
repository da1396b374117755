"""Where a node's levels and cuts lie: coarse at first, and finer where the bound is loose."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import accumulate

import numpy as np

from exact_bupp.optimum.corridors.node import MOST_HAZARD, Node
from exact_bupp.optimum.corridors.program import NodeProgram
from exact_bupp.optimum.corridors.tables import Floats, Laws
from exact_bupp.optimum.grid import Box, Point

_FIRST_LEVELS, _MOST_LEVELS = 9, 40
_CELLS_IN_ALL = 1200
_EVEN_CUTS = 12
_TIES_SHARE = 0.9
"""Levels are added once ties seem to cause this part of the gap. They make every node dearer."""


def first_node(laws: Laws, root: Box, prices: Point) -> Node:
    """With levels at quantiles of the buyer's utility, under these prices and lower ones."""
    levels = np.array(sorted({laws.top * k // 4000 - 1 for k in range(4001)}), laws.kind)
    asked = np.array(prices, laws.kind)[:, None]
    chance = sum(
        share * laws.at_most(points + levels).prod(0)
        for share, points in ((0.8, asked), (0.2, asked * 4 // 5))
    )
    spread = np.asarray(0.9 * chance + 0.1 * chance**8)
    places = np.searchsorted(spread, [*np.linspace(spread[0], 1, _FIRST_LEVELS + 1)[:-1], 0.997])
    chosen = sorted({-1, *levels[np.minimum(places, len(levels) - 1)].tolist()})
    cuts = [values[:: 1 + len(values) // _room(root)].tolist() for values in laws.values]
    most = [MOST_HAZARD * len(prices)] * len(chosen)
    return fitted(Node(root, chosen, [0] * len(chosen), most, cuts))


def _room(box: Box) -> int:
    """How many cells an item may have."""
    return min(max(_CELLS_IN_ALL // len(box.low), 32), 100)


def fitted(node: Node) -> Node:
    """With cuts inside its box and no cell too wide, and corridors that fall with the level."""
    cuts = []
    for old, low, high in zip(node.cuts, *node.box, strict=True):
        tops = [*(cut for cut in old if low <= cut < high), high]
        widest = 1 if high - low < _room(node.box) else 1 + (high - low) // _EVEN_CUTS
        new = []
        for below, top in zip([low - 1, *tops], tops, strict=False):
            parts = -((below - top) // widest)
            new += [below + (top - below) * k // parts for k in range(1, parts + 1)]
        cuts.append(new[:-1])
    least = list(accumulate(reversed(node.least), max))[::-1]
    return replace(node, cuts=cuts, least=least, most=list(accumulate(node.most, min)), planes=[])


def refined(node: Node, program: NodeProgram, gap: float) -> Node:
    """Halve the cells that the program's mix uses, and the slabs in which ties cost much."""
    tables, cuts = program.tables, []
    for i, shares in enumerate(program.hint[1]):
        tops, used = tables.high[i][tables.real[i]], shares > 0.02
        if len(tops) > _room(node.box):  # merge pairs of the least promising cells
            promise = program.given[i][: len(tops)]
            poor = np.maximum(promise, np.roll(promise, -1)) <= np.sort(promise)[len(tops) // 2]
            tops = tops[~poor | (np.arange(len(tops)) % 2 > 0)]
        cuts.append(
            sorted({*tops.tolist(), *((tables.low[i] + tables.high[i]) // 2)[used].tolist()})
        )
    levels, errors = list(node.levels), tie_errors(program)
    if errors.sum() > _TIES_SHARE * gap:
        ends = [*levels[1:], min(2 * levels[-1] + 2, tables.laws.top)]
        wide = [k for k in np.argsort(-errors, kind="stable").tolist() if ends[k] > levels[k] + 1]
        count = min(1 + len(levels) // 3, _MOST_LEVELS - len(levels))
        chosen = [k for k in wide[:count] if errors[k] > 0.005 * gap]
        levels = sorted({*levels, *((levels[k] + ends[k]) // 2 for k in chosen)})
    least = [[*node.least, 0][bisect_left(node.levels, level)] for level in levels]
    most = [node.most[bisect_right(node.levels, level) - 1] for level in levels]
    return replace(node, levels=levels, least=least, most=most, cuts=cuts)


def tie_errors(program: NodeProgram) -> Floats:
    """Above each level, about what the bound gains by counting near ties for the dearest item."""
    tables, chance = program.tables, np.exp(-program.hazards)
    most = program.mix[..., None] * tables.wins * np.append(chance[1:], 1)
    least = program.mix[..., None] * tables.sure * chance
    prices = tables.laws.scaled(tables.high)[..., None]
    mean = (most * prices).sum() / (most.sum() + 1e-12)
    return np.asarray((abs(prices - mean) * abs(most - least)).sum((0, 1)) / 2)
