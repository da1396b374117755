"""Branch and bound in exact integers, and the state that it shares with the compiled kernel."""

from bisect import bisect_left
from typing import Protocol

from exact_bupp.optimum import proof
from exact_bupp.optimum.boxes.bounds import BoundB, BoundC, BoxBound
from exact_bupp.optimum.grid import Box, Grid, Incumbent
from exact_bupp.optimum.tasks import Ceiling
from exact_bupp.runtime.deadline import Deadline


class Tree:
    """One depth-first proof in progress: whatever beats the target lies in an open box."""

    def __init__(self, *boxes: Box, record: bool = False, symmetric: bool = True) -> None:
        self.open = list(boxes)
        self.steps: list[str] | None = [] if record else None
        self.symmetric = symmetric
        self.nodes = 0

    def write(self, step: str) -> None:
        """Add a step to the proof, if one is kept."""
        if self.steps is not None:
            self.steps.append(step)


class Engine(Protocol):
    """Something that closes boxes."""

    def advance(self, tree: Tree, limit: int) -> None:
        """Work on the open boxes, at most until the incumbent improves or nodes reach `limit`."""

    def probe(self, box: Box, nodes: int) -> None:
        """Spend about this many nodes looking for a better incumbent in a box. Proves nothing."""

    def ceiling(self, box: Box) -> Ceiling:
        """The lesser of the two bounds."""


class ExactEngine:
    """Works for numbers of any size, and settles what the kernel's floats cannot."""

    def __init__(self, grid: Grid, best: Incumbent, deadline: Deadline) -> None:
        self._grid, self._best, self._deadline = grid, best, deadline

    def probe(self, box: Box, nodes: int) -> None:
        tree = Tree(box, symmetric=False)
        while tree.open and tree.nodes < nodes:
            self.advance(tree, nodes)

    def ceiling(self, box: Box) -> Ceiling:
        return min(
            Ceiling(kind(self._grid, box, self._deadline).score, kind.name)
            for kind in (BoundB, BoundC)
        )

    def advance(self, tree: Tree, limit: int) -> None:
        # The stack always matches the steps written, because a bound may be interrupted.
        if tree.symmetric and (ordered := self._grid.ordered(tree.open[-1])) != tree.open[-1]:
            tree.write(proof.ORDER)
            empty = any(low > high for low, high in zip(*ordered, strict=True))
            tree.open[-1:] = [] if empty else [ordered]
            return
        first = BoundB(self._grid, tree.open[-1], self._deadline)
        tree.nodes += 1
        if not self._narrow(tree, first) and not self._narrow(
            tree, BoundC(self._grid, tree.open[-1], self._deadline)
        ):
            self._split(tree, first)

    def _narrow(self, tree: Tree, bound: BoxBound) -> bool:
        """Close the top box, or shrink it if that is worth a step. Returns whether it did."""
        before = bound.box
        self._best.offer(before.high, bound.corner)
        if bound.score <= self._best.target:
            tree.write(bound.name)
            tree.open.pop()
            return True
        box, ranges, removed, whole = bound.shrunk(self._best.target), [], 0, 0
        for i, (low, high) in enumerate(zip(*box, strict=True)):
            width = before.high[i] - before.low[i]
            weight = 10 * bound.terms[i] + 3 * bound.sold[i] * width
            whole += weight
            if high - low < width:
                ranges += [i, low, high]
                removed += weight * (width - (high - low)) // width
        if (5 if bound.name == "B" else 10) * removed <= whole:
            return False
        tree.open[-1] = box
        tree.write(proof.step(bound.name, ranges))
        return True

    def _split(self, tree: Tree, bound: BoxBound) -> None:
        box = tree.open[-1]
        item = max(
            (i for i in range(len(box.low)) if box.low[i] < box.high[i]),
            key=lambda i: bound.gains(i) + bound.terms[i],
        )
        low, high = box.low[item], box.high[item]
        values, middle = self._grid.values[item], (low + high) // 2
        k = bisect_left(values, middle)
        near = [value for value in values[max(k - 1, 0) : k + 1] if low <= value < high]
        cut = min(near, key=lambda value: abs(value - middle), default=middle)
        tree.write(proof.step("split", (item, cut)))
        tree.open[-1:] = [box.with_range(item, low, cut), box.with_range(item, cut + 1, high)]
