"""One task of the search by corridors: narrow one node while that helps, and then split it."""

from dataclasses import replace
from math import log

import numpy as np

from exact_bupp.optimum import proof
from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.corridors.node import Node
from exact_bupp.optimum.corridors.program import NodeProgram
from exact_bupp.optimum.corridors.refining import first_node, fitted, refined
from exact_bupp.optimum.corridors.tables import HAZARD_UNIT, Array, Floats, laws_of
from exact_bupp.optimum.grid import Box, Incumbent, ProductGrid
from exact_bupp.optimum.tasks import Bundle, Ceiling, Result, Task
from exact_bupp.runtime.deadline import Deadline

_PROGRESS = 0.75
"""A node is narrowed again if its gap or its corridors fell to this part."""
_CORRIDORS_SHARE = 0.3
"""A corridor is split, and not a price, if the corridors cause this part of the gap."""
_BOX_GAP, _BOX_WORK = 0.03, 2 * 10**6


def run(grid: ProductGrid, task: Task, boxes: BoxSearch, deadline: Deadline) -> Result:
    """Work on the task's top box, until it is split or `task.size` of work is done."""
    search = _CorridorTask(grid, task, boxes, deadline)
    *rest, (box, ceiling) = zip(*task.bundle, strict=True)
    if ceiling.bound == proof.CORRIDORS or ceiling.score > search.best.target:
        for program in search.work(box, ceiling.bound):
            rest.append((program.node.box, Ceiling(max(program.bound, 0), program.closing_step())))
    else:
        search.write([ceiling.bound])
    bundle = Bundle(tuple(box for box, _ in rest), tuple(ceiling for _, ceiling in rest))
    best = search.best
    return Result(best.point, best.score, search.nodes, search.steps or [], bundle, search.spent)


class _CorridorTask:
    def __init__(self, grid: ProductGrid, task: Task, boxes: BoxSearch, deadline: Deadline) -> None:
        self._grid, self._task, self._boxes, self._deadline = grid, task, boxes, deadline
        self._laws, self.best = laws_of(grid), Incumbent(grid, task.point, task.gap)
        self.steps: list[str] | None = [] if task.record else None
        self.nodes = self.spent = 0

    def write(self, steps: list[str]) -> None:
        if self.steps is not None:
            self.steps += steps

    def work(self, box: Box, step: str) -> list[NodeProgram]:
        """What is left of the node, the top one last."""
        best = self.best
        if step == proof.CORRIDORS:
            hint = np.array(best.point, self._laws.kind)[:, None], np.ones((len(box.low), 1))
            program = self._solved(first_node(self._laws, box, best.point), hint)
        else:
            program = NodeProgram(self._laws, Node.read(box, step), self._deadline)
            program.solve(best.target)
            self.spent += program.work * 3 // 2
        work = 0
        while program.bound > best.target and work < self._task.size:
            errors, gap = program.corridor_errors(), self._gap(program)
            node = fitted(refined(program.narrowed(best.target, self.steps), program, gap))
            if any(a > b for a, b in zip(node.least, node.most, strict=True)):
                self.write([node.step([], [])])
                return []
            before, work = program, work + program.work
            program = self._solved(node, before.hint)
            narrower = _width(node) < _PROGRESS * _width(before.node)
            if (
                program.bound > best.target
                and self._gap(program) > _PROGRESS * gap
                and not narrower
            ):
                return self._split(program, errors.sum() > _CORRIDORS_SHARE * gap)
        if program.bound > best.target:
            return [program]
        self.write([program.closing_step()])
        return []

    def _gap(self, program: NodeProgram) -> float:
        return (program.bound - self.best.target) / (self._laws.total * self._laws.top)

    def _solved(self, node: Node, hint: tuple[Array, Floats]) -> NodeProgram:
        """The node's program, solved. Its likeliest prices are offered to the incumbent."""
        best, self.nodes = self.best, self.nodes + 1
        program = NodeProgram(self._laws, node, self._deadline).solve(best.target, hint)
        self.spent += program.work * 3 // 2
        if program.bound > best.target:
            tops, before = program.tables.high, best.score
            best.offer(tuple(tops[np.arange(len(tops)), program.mix.argmax(1)].tolist()))
            if best.score > before:
                self._boxes.prepare(self._grid, best, self._deadline, fresh=True)
        return program

    def _split(self, program: NodeProgram, by_corridor: bool) -> list[NodeProgram]:
        node = replace(program.node, planes=[])
        if self._closed_by_boxes(node.box):
            return []
        sides = (by_corridor and self._corridor_halves(program)) or self._price_halves(program)
        return [self._solved(fitted(side), program.hint) for side in sides]

    def _corridor_halves(self, program: NodeProgram) -> list[Node]:
        """The node split on a wide corridor among those that cost much."""
        node, tables = program.node, program.tables
        errors, low, high = program.corridor_errors(), np.sqrt(tables.below), np.sqrt(tables.above)
        near = np.convolve(np.maximum(errors, 0), np.ones(len(errors) // 4 | 1), "same")
        k = int(np.argmax((high - low) * near))
        if high[k] - low[k] < 1e-4:
            return []
        middle = int(-2 * log((low[k] + high[k]) / 2) / HAZARD_UNIT)
        self.write([proof.step(proof.HAZARD, (node.levels[k] + 1, middle))])
        return [
            replace(node, most=[*node.most[:k], middle, *node.most[k + 1 :]]),
            replace(node, least=[*node.least[:k], middle, *node.least[k + 1 :]]),
        ]

    def _price_halves(self, program: NodeProgram) -> list[Node]:
        """The node split on the item whose mix spreads most over prices that sell."""
        node, tables, mix = program.node, program.tables, program.hint[1]
        prices, (low, high) = self._laws.scaled(tables.high), node.box
        mean = (mix * prices).sum(1, keepdims=True) / (mix.sum(1, keepdims=True) + 1e-12)
        widths = self._laws.scaled(np.array(high, object) - np.array(low, object))
        spread = (mix * abs(prices - mean)).sum(1) + 0.02 * widths
        sold = np.tensordot(mix[..., None] * tables.wins, np.exp(-program.hazards), 1).sum(1)
        i = max((i for i in range(len(low)) if low[i] < high[i]), key=(spread * (sold + 1e-3)).item)
        cell = max(int(np.searchsorted(prices[i], mean[i, 0] + 1e-12)) - 1, 0)
        price = int(tables.high[i, cell])
        price = price if price < high[i] else int(tables.low[i, cell]) - 1
        price = price if price >= low[i] else (low[i] + high[i]) // 2
        self.write([proof.step("split", (i, price))])
        halves = node.box.with_range(i, low[i], price), node.box.with_range(i, price + 1, high[i])
        return [replace(node, box=half) for half in halves]

    def _closed_by_boxes(self, box: Box) -> bool:
        """Whether a short box search closes the box. Unlike corridors, it can tell ties apart."""
        best, steps = self.best, list[str]()
        bundle = Bundle((box,), (Ceiling(0, ""),))
        for size in (50, _BOX_WORK // self._grid.atoms):
            task = self._task._replace(
                bundle=bundle, point=best.point, size=size, method=self._boxes
            )
            result = self._boxes.run(self._grid, task, self._deadline)
            best.offer(result.point, result.score)
            self.spent += result.work
            bundle, steps, self.nodes = result.rest, steps + result.steps, self.nodes + result.nodes
            if not bundle.boxes:
                self.write(steps)
                return True
            if (max(bundle.ceilings).score - best.target) * round(1 / _BOX_GAP) > best.target:
                break
        return False


def _width(node: Node) -> float:
    """The mean of its corridors, in chances."""
    chances = np.exp(-HAZARD_UNIT * np.array([node.least, node.most]))
    return float(np.mean(chances[0] - chances[1]))
