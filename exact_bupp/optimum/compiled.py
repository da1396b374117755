"""Drives the compiled kernel, and hands the boxes it cannot decide to the exact engine."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import accumulate, islice

import numpy as np

from exact_bupp.optimum import kernel, proof
from exact_bupp.optimum.grid import Box, Grid
from exact_bupp.optimum.jit import is_loaded
from exact_bupp.optimum.search import ExactEngine, Incumbent, Tree
from exact_bupp.optimum.watch import Watch

_SLICE = 10**7
"""About this many pairs of atoms are visited between two looks at the clock."""


def market_of(grid: Grid) -> kernel.Market:
    """The grid in floats. Python divides integers of any size with one correct rounding."""
    hit, miss = [], []
    for weights in grid.weights:
        for weight, up_to in zip(weights, accumulate(weights), strict=True):
            hit.append(weight / up_to)
            miss.append((up_to - weight) / up_to)
    roundings = grid.atoms * (max(map(len, grid.values)) + 8) + kernel.BUCKETS + 16
    return kernel.Market(
        start=np.array([0, *accumulate(map(len, grid.values))], np.int64),
        value=np.array([value for values in grid.values for value in values], np.int64),
        hit=np.array(hit),
        miss=np.array(miss),
        twin=np.array(grid.twin, np.int64),
        margin=roundings * 2.0**-51,
    )


class CompiledEngine:
    """Use only where `solve.fits_kernel` says so."""

    name = "compiled"

    def __init__(self, grid: Grid, best: Incumbent, watch: Watch) -> None:
        self._grid, self._best, self._watch = grid, best, watch
        self._exact = ExactEngine(grid, best, watch)
        self._market = market_of(grid)
        self._without_twins = self._market._replace(twin=np.full(len(grid.twin), -1, np.int64))
        self._scratch = kernel.new_scratch(len(grid.twin))
        self._log = np.zeros(2**16 + 8 * len(grid.twin), np.int64)
        if not is_loaded(kernel.explore):
            idle = self._walk([], self._log)
            watch.wait_for(lambda: kernel.explore(self._market, idle, self._scratch, 0, True))

    def probe(self, box: Box, nodes: int) -> None:
        self._explore(Tree(box, symmetric=False), nodes, proving=False)

    def advance(self, tree: Tree) -> None:
        nodes = max(20, 20 * _SLICE // self._grid.atoms**2)
        if self._explore(tree, min(nodes, 20_000), proving=True) == kernel.NEAR_TIE:
            # The rest of that box is as close a call, so floats have nothing to add.
            outside = len(tree.open) - 1
            while len(tree.open) > outside:
                self._exact.advance(tree)

    def _explore(self, tree: Tree, nodes: int, *, proving: bool) -> int:
        self._watch.check()
        boxes = tree.open[-32:]
        walk = self._walk(boxes, self._log[:0] if tree.steps is None else self._log)
        market = self._market if tree.symmetric else self._without_twins
        outcome = self._run(market, walk, nodes, proving)
        self._best.offer(tuple(walk.best.tolist()))
        depth, visited, logged, _ = walk.counters.tolist()
        tree.nodes += visited
        tree.open[-len(boxes) :] = [Box(tuple(a), tuple(b)) for a, b in walk.stack[:depth].tolist()]
        if tree.steps is not None:
            tree.steps += _decode(self._log[:logged].tolist())
        return outcome

    def _walk(self, boxes: list[Box], log: kernel.Ints) -> kernel.Walk:
        stack = np.zeros((len(boxes) + 64, 2, len(self._grid.twin)), np.int64)
        if boxes:
            stack[: len(boxes)] = boxes
        return kernel.Walk(
            stack=stack,
            counters=np.array([len(boxes), 0, 0, 0], np.int64),
            log=log,
            best=np.array(self._best.point, np.int64),
            target=np.array([math.nextafter(self._best.score / self._grid.total, 0)]),
        )

    def _run(self, market: kernel.Market, walk: kernel.Walk, nodes: int, proving: bool) -> int:
        arguments = (market, walk, self._scratch, nodes, proving)
        if self._grid.atoms**2 <= _SLICE // 10:
            return kernel.explore(*arguments)
        # One box can take long here, so this thread stays free for the clock and for Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(kernel.explore, *arguments)
            try:
                while not wait([running], timeout=0.05).done:
                    self._watch.check()
            finally:
                walk.counters[kernel.HALT] = 1
        return running.result()


def _decode(log: list[int]) -> list[str]:
    plain = {
        kernel.CLOSE_A: proof.BOUND_A,
        kernel.CLOSE_B: proof.BOUND_B,
        kernel.ORDER: proof.ORDER,
    }
    numbers = iter(log)
    steps = []
    for code in numbers:
        if code == kernel.SPLIT:
            steps.append(proof.split(next(numbers), next(numbers)))
        elif code == kernel.SHRINK:
            steps.append(proof.shrink(islice(numbers, 3) for _ in range(next(numbers))))
        else:
            steps.append(plain[code])
    return steps
