"""One task of the search by buyer: depth first, with regions where one tree would be too large."""

import numpy as np

from exact_bupp.optimum.by_buyer import pricings
from exact_bupp.optimum.by_buyer.arrays import Wholes, loop_for
from exact_bupp.optimum.by_buyer.branching import Branching, children
from exact_bupp.optimum.by_buyer.heuristic import Heuristic
from exact_bupp.optimum.by_buyer.partition import partition
from exact_bupp.optimum.by_buyer.problem import Effort, Problem
from exact_bupp.optimum.by_buyer.regions import Regions
from exact_bupp.optimum.by_buyer.relaxation import Relaxation
from exact_bupp.optimum.by_buyer.steps import cells_step, restored
from exact_bupp.optimum.grid import Box, Incumbent, JointGrid
from exact_bupp.optimum.tasks import Bundle, Ceiling, Result, Task
from exact_bupp.runtime.deadline import Deadline

_DEEP = 3
"""A tree is expected to be large if the gap is this many times the gain of the best split."""
_ROUNDS_BEFORE_REGIONS = 4
"""Finer cells and better multipliers at the borders lose less there."""
_FEWEST_MOVES = 2
_SAMPLES = 3
_STEPS_IN_A_UNIT = 50
_GRAFTS, _GRAFT_STEPS = 500, 2 * 10**7


def run(grid: JointGrid, task: Task, deadline: Deadline) -> Result:
    """Work on the task's boxes for `task.size` steps of effort. At 0, only bound the top one.

    The task ends early once it has split a loose node, so that the shelf picks the highest next.
    """
    search = BuyerTask(grid, task, deadline)
    untouched, stack = list(zip(*task.bundle, strict=True)), search.stack
    moves = 0
    if not task.size:
        search.take(*untouched.pop())
        search.sample()
    while task.size and (stack or untouched) and not search.split_loose:
        if moves >= _FEWEST_MOVES and search.effort.spent >= task.size:
            break
        if stack:
            search.advance(stack.pop())
            moves += 1
        else:
            search.take(*untouched.pop())
    for node in stack:
        box = Box(*(tuple(ends.tolist()) for ends in node.ranges()))
        untouched.append((box, Ceiling(node.bound, cells_step(node))))
    rest = Bundle(tuple(box for box, _ in untouched), tuple(ceiling for _, ceiling in untouched))
    best = search.best
    nodes, work = search.effort.nodes, search.effort.spent // _STEPS_IN_A_UNIT
    return Result(best.point, best.score, nodes, search.steps or [], rest, work)


class BuyerTask:
    def __init__(self, grid: JointGrid, task: Task, deadline: Deadline) -> None:
        self.effort, self.best = Effort(deadline), Incumbent(grid, task.point, task.gap)
        self.steps: list[str] | None = [] if task.record else None
        self.stack: list[Relaxation] = []
        self.split_loose = False
        self._problem = problem = Problem.of(grid, self.effort)
        top = np.array(grid.root.high, problem.market.value.dtype)
        seed = sum(ceiling.score for ceiling in task.bundle.ceilings) % 2**32
        self._heuristic = Heuristic(problem, self.best, top, seed)
        self._branching, self._root = Branching(problem), grid.root
        self._grafted, self._failed_gap = False, 0

    def take(self, box: Box, ceiling: Ceiling) -> None:
        """Begin on a box from the task."""
        if ceiling.score <= self.best.target:
            if self.steps is not None:
                self.steps.append(ceiling.bound)
            return
        node = restored(self._problem, box, ceiling.bound)
        node.bound = ceiling.score
        self.effort.nodes += box == self._root
        self.stack.append(node.descend(self.best.target))
        node.stalled &= node.loose  # its cells have not been cut again yet

    def sample(self) -> None:
        """Read prices from the nodes on the stack."""
        for node in self.stack:
            self._heuristic.sample(node)

    def advance(self, node: Relaxation) -> None:
        """Close a node, or put what is left of it on the stack."""
        best, heuristic = self.best, self._heuristic
        for _ in range(1 if node.stalled else _SAMPLES):
            if node.bound > best.target:
                heuristic.sample(node)
        if node.stalled and node.bound > best.target:  # floats may not see the last gain
            best.offer(tuple(node.quantiles(0.5).tolist()))
        if node.bound <= best.target:
            if self.steps is not None:
                self.steps.append(cells_step(node))
            return
        split = self._branching.choose(node, best.target, best.target) if node.stalled else None
        left, gap = None, node.bound - best.target
        if split is not None and gap > _DEEP * split.gain > 0:
            if self._graft(node):  # the cells are to be cut at the new prices first
                split = None
            elif not self._failed_gap / 2 < gap <= self._failed_gap:
                left = self._try_regions(node)
        if left is None and node.bound <= best.target:
            left = [node]
        elif left is None:
            left = children(node, split, best.target, best.target, heuristic.prices, self.steps)
        self.stack += left
        self.split_loose = node.loose and len(left) > 1

    def rehearse(self, ceiling: Ceiling) -> None:
        """Call every compiled loop once, on the root box."""
        self.take(self._root, ceiling)
        self._branching.choose(node := self.stack[0], -1, -1)
        self._heuristic.offer(self._within(node))

    def _graft(self, node: Relaxation) -> bool:
        """Look hard for better prices, once in a task. Returns whether any were found."""
        before, until = self.best.score, self.effort.spent + _GRAFT_STEPS
        for _ in range(0 if self._grafted else _GRAFTS):
            if self.effort.spent < until:
                self._heuristic.graft(node)
        self._grafted = True
        return self.best.score > before

    def _try_regions(self, node: Relaxation) -> list[Relaxation] | None:
        best, self._failed_gap = self.best, node.bound - self.best.target
        if not (groups := partition(node)):
            return None
        for _ in range(_ROUNDS_BEFORE_REGIONS):
            cells = node.finer(np.ones(len(node.bonus), bool), self._heuristic.prices)
            if (node := node.recut(*cells).descend(best.target)).bound <= best.target:
                return [node]
        groups = partition(node) or groups
        attempt = Regions(node, groups, best, self._within(node), self.steps is not None)
        attempt.search(self._heuristic)
        if (left := attempt.conclude(self.steps)) is not None:
            self._failed_gap = 0
        return left

    def _within(self, node: Relaxation) -> Wholes:
        """Good prices in the node's box."""
        points = np.clip(self._heuristic.prices, *node.ranges()), node.quantiles(0.5)
        return max(points, key=lambda p: loop_for(pricings.revenue, p)(self._problem.market, p))
