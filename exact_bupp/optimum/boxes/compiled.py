"""Drives the compiled kernel, and hands the boxes it cannot decide to the exact engine."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

from exact_bupp.optimum import proof
from exact_bupp.optimum.boxes import kernel
from exact_bupp.optimum.boxes.search import ExactEngine, Tree
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.grid import Box, Grid, Incumbent, JointGrid, ProductGrid
from exact_bupp.optimum.jit import is_loaded
from exact_bupp.optimum.tasks import Ceiling

_SLOW_ATOMS = 3000
_WORDS = {
    kernel.BOUND_B: "B",
    kernel.BOUND_C: "C",
    kernel.ORDER: proof.ORDER,
    kernel.SPLIT: "split",
}


@lru_cache(maxsize=2)
def market_of(grid: Grid) -> kernel.Market:
    """The grid in floats. Python divides integers of any size with one correct rounding."""
    hit, miss, types = [], [], np.zeros((0, 0), np.int64)
    if isinstance(grid, JointGrid):
        hit, types = [mass / grid.total for mass in grid.masses], np.array(grid.types, np.int64)
    for weights in grid.weights if isinstance(grid, ProductGrid) else ():
        for weight, up_to in zip(weights, accumulate(weights), strict=True):
            hit.append(weight / up_to)
            miss.append((up_to - weight) / up_to)
    terms = len(types) or grid.atoms * max(map(len, grid.values))
    return kernel.Market(
        start=np.array([0, *accumulate(map(len, grid.values))], np.int64),
        value=np.array([value for values in grid.values for value in values], np.int64),
        hit=np.array(hit),
        miss=np.array(miss, float),
        types=types,
        twin=np.array(grid.twin, np.int64),
        margin=(terms + 16 * grid.atoms + 4 * kernel.MAX_BUCKETS) * 2.0**-51,
    )


def _below(number: Fraction) -> float:
    return math.nextafter(math.nextafter(float(number), 0), 0)


class CompiledEngine:
    """Use only where `fits_kernel` says so. One engine serves one thread."""

    def __init__(self, grid: Grid, best: Incumbent, deadline: Deadline) -> None:
        self._grid, self._best, self._deadline = grid, best, deadline
        self._exact = ExactEngine(grid, best, deadline)
        self._market = market_of(grid)
        self._without_twins = self._market._replace(twin=np.full(len(grid.twin), -1, np.int64))
        self._scratch = kernel.new_scratch(len(grid.twin), grid.atoms)
        self._log = np.empty(2**16 + 8 * len(grid.twin), np.int64)
        if not is_loaded(kernel.explore):
            idle = self._walk([], self._log)
            deadline.wait_for(lambda: kernel.explore(self._market, idle, self._scratch, 0, 0))

    def probe(self, box: Box, nodes: int) -> None:
        self._explore(Tree(box, symmetric=False), nodes, kernel.PROPOSE)

    def ceiling(self, box: Box) -> Ceiling:
        ceilings = []
        for name, purpose in (("B", kernel.MEASURE_B), ("C", kernel.MEASURE_C)):
            walk = self._walk([box], self._log[:0])
            self._run(self._without_twins, walk, 1, purpose)
            top, bottom = float(walk.levels[kernel.LAST_BOUND]).as_integer_ratio()
            ceilings.append(Ceiling(top * self._grid.total // bottom, name))  # scores are whole
        return min(ceilings)

    def advance(self, tree: Tree, limit: int) -> None:
        if self._explore(tree, limit - tree.nodes, kernel.PROVE) == kernel.NEAR_TIE:
            # The rest of that box is as close a call, so floats have nothing to add.
            outside = len(tree.open) - 1
            while len(tree.open) > outside and tree.nodes <= limit:
                self._exact.advance(tree, limit)

    def _explore(self, tree: Tree, nodes: int, purpose: int) -> int:
        self._deadline.check()
        boxes = tree.open[-32:]
        walk = self._walk(boxes, self._log[:0] if tree.steps is None else self._log)
        market = self._market if tree.symmetric else self._without_twins
        outcome = self._run(market, walk, nodes, purpose)
        self._best.offer(tuple(walk.best.tolist()))
        depth, visited, logged, _ = walk.counters.tolist()
        tree.nodes += visited
        tree.open[-len(boxes) :] = [Box(tuple(a), tuple(b)) for a, b in walk.stack[:depth].tolist()]
        if tree.steps is not None:
            tree.steps += _decode(self._log[:logged].tolist())
        return outcome

    def _walk(self, boxes: list[Box], log: kernel.Ints) -> kernel.Walk:
        stack = np.empty((len(boxes) + 64, 2, len(self._grid.twin)), np.int64)
        if boxes:
            stack[: len(boxes)] = boxes
        best, gap = self._best, self._best.gap
        return kernel.Walk(
            stack=stack,
            counters=np.array([len(boxes), 0, 0, 0], np.int64),
            log=log,
            best=np.array(best.point, np.int64),
            levels=np.array(
                [math.nextafter(best.score / self._grid.total, 0), max(_below(1 + gap), 1.0), 0]
            ),
        )

    def _run(self, market: kernel.Market, walk: kernel.Walk, nodes: int, purpose: int) -> int:
        arguments = (market, walk, self._scratch, nodes, purpose)
        if self._grid.atoms <= _SLOW_ATOMS // 3 or (
            self._grid.atoms <= _SLOW_ATOMS and nodes <= 100
        ):
            return kernel.explore(*arguments)
        # One box can take long here, so this thread stays free for the clock and for Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(kernel.explore, *arguments)
            try:
                while not wait([running], timeout=0.05).done:
                    self._deadline.check()
            finally:
                walk.counters[kernel.HALT] = 1
        return running.result()


def _decode(log: list[int]) -> list[str]:
    steps, at = [], 0
    while at < len(log):
        end = at + 2 + log[at + 1]
        steps.append(" ".join([_WORDS[log[at]], *map(str, log[at + 2 : end])]))
        at = end
    return steps
