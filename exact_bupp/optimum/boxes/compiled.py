"""Drives the compiled kernel, and hands the boxes it cannot decide to the exact engine."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, takewhile

import numpy as np

from exact_bupp.optimum import proof
from exact_bupp.optimum.boxes import kernel
from exact_bupp.optimum.boxes.coarse import CoarseGrid
from exact_bupp.optimum.boxes.search import ExactEngine, Tree
from exact_bupp.optimum.grid import Box, Grid, Incumbent, JointGrid, ProductGrid
from exact_bupp.optimum.tasks import Ceiling
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.jit import is_loaded

_SLOW_ATOMS = 3000


@lru_cache(maxsize=2)
def market_of(grid: Grid) -> kernel.Market:
    """The grid in floats. Python divides integers of any size with one correct rounding."""
    hit, miss, types = [], [], np.zeros((0, 0), np.int64)
    coarse = CoarseGrid(grid)
    if isinstance(grid, JointGrid):
        hit = [mass / grid.total for mass in grid.masses]
        types = np.array(list(map(coarse.cells, grid.types)), np.int64)
    for weights in grid.weights if isinstance(grid, ProductGrid) else ():
        for weight, up_to in zip(weights, accumulate(weights), strict=True):
            hit.append(weight / up_to)
            miss.append((up_to - weight) / up_to)
    terms = len(types) or grid.atoms * max(map(len, grid.values))
    return kernel.Market(
        start=np.array([0, *accumulate(map(len, grid.values))], np.int64),
        value=np.array([cell for values in grid.values for cell in coarse.cells(values)], np.int64),
        hit=np.array(hit),
        miss=np.array(miss, float),
        types=types,
        twin=np.array(grid.twin, np.int64),
        margin=(terms + 16 * grid.atoms + 4 * kernel.MAX_BUCKETS + 1) * 2.0**-51,
        slack=min(coarse.shift, 1),
    )


def _float_below(number: Fraction) -> float:
    return math.nextafter(math.nextafter(float(number), 0), 0)


class CompiledEngine:
    """Use only where `fits_kernel` says so. One engine serves one thread."""

    def __init__(self, grid: Grid, best: Incumbent, deadline: Deadline) -> None:
        self._grid, self._best, self._deadline = grid, best, deadline
        self._exact = ExactEngine(grid, best, deadline)
        self._market, self._coarse = market_of(grid), CoarseGrid(grid)
        self._without_twins = self._market._replace(twin=np.full(len(grid.twin), -1, np.int64))
        self._scratch = kernel.new_scratch(len(grid.twin), grid.atoms)
        self._log = np.empty(2**16 + 8 * len(grid.twin), np.int64)
        if not is_loaded(kernel.explore):
            idle = self._walk([], self._log)
            deadline.wait_for(lambda: kernel.explore(self._market, idle, self._scratch, 0, 0))

    def probe(self, box: Box, nodes: int) -> None:
        self._explore(Tree(box, symmetric=False), 1, nodes, kernel.PROPOSE)

    def ceiling(self, box: Box) -> Ceiling:
        ceilings = []
        for name, purpose in (("B", kernel.MEASURE_B), ("C", kernel.MEASURE_C)):
            walk = self._walk([box], self._log[:0])
            self._run_kernel(self._without_twins, walk, 1, purpose)
            top, bottom = float(walk.levels[kernel.LAST_BOUND]).as_integer_ratio()
            score = top * self._grid.total // bottom  # it is whole, also when counted in cells
            ceilings.append(Ceiling(score << self._coarse.shift, self._coarse.bound_step(name)))
        return min(ceilings)

    def advance(self, tree: Tree, limit: int) -> None:
        count = len(list(takewhile(self._coarse.is_whole, reversed(tree.open[-32:]))))
        if (
            not count
            or self._explore(tree, count, limit - tree.nodes, kernel.PROVE) == kernel.NEAR_TIE
        ):
            # The rest of that box is as close a call, so floats have nothing to add.
            outside = len(tree.open) - 1
            while len(tree.open) > outside and tree.nodes <= limit:
                self._exact.advance(tree, limit)

    def _explore(self, tree: Tree, count: int, nodes: int, purpose: int) -> int:
        """Run the kernel on the top `count` boxes."""
        self._deadline.check()
        walk = self._walk(tree.open[-count:], self._log[:0] if tree.steps is None else self._log)
        market = self._market if tree.symmetric else self._without_twins
        known = walk.levels[kernel.KNOWN]
        outcome = self._run_kernel(market, walk, nodes, purpose)
        if walk.levels[kernel.KNOWN] > known:
            self._best.offer(self._coarse.repaired(walk.best.tolist()))
        depth, visited, logged, _ = walk.counters.tolist()
        tree.nodes += visited
        tree.open[-count:] = [self._coarse.prices(*box) for box in walk.stack[:depth].tolist()]
        if tree.steps is not None:
            tree.steps += _steps_of_log(self._log[:logged].tolist(), self._coarse)
        return outcome

    def _walk(self, boxes: list[Box], log: kernel.Ints) -> kernel.Walk:
        """The kernel's state at the start of a search of these boxes."""
        walk = kernel.new_walk(len(self._grid.twin), len(boxes) + 64)._replace(log=log)
        if boxes:
            walk.stack[: len(boxes)] = list(map(self._coarse.covering, boxes))
        walk.counters[kernel.DEPTH] = len(boxes)
        known = self._best.score / (self._grid.total << self._coarse.shift)
        walk.levels[:] = math.nextafter(known, 0), max(_float_below(1 + self._best.gap), 1.0), 0
        return walk

    def _run_kernel(
        self, market: kernel.Market, walk: kernel.Walk, nodes: int, purpose: int
    ) -> int:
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


def _steps_of_log(log: list[int], coarse: CoarseGrid) -> list[str]:
    words = {
        kernel.BOUND_B: coarse.bound_step("B"),
        kernel.BOUND_C: coarse.bound_step("C"),
        kernel.ORDER: proof.ORDER,
    }
    steps, at = [], 0
    while at < len(log):
        end = at + 2 + log[at + 1]
        if log[at] == kernel.SPLIT:
            steps.append(proof.step("split", (log[at + 2], log[at + 3] << coarse.shift)))
        else:
            steps.append(" ".join([words[log[at]], *map(str, log[at + 2 : end])]))
        at = end
    return steps
