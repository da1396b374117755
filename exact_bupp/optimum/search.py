"""Branch and bound in exact integers, and the state that it shares with the compiled kernel."""

from bisect import bisect_left
from typing import Protocol

from exact_bupp.optimum import proof
from exact_bupp.optimum.bounds import BoundB, bound_a
from exact_bupp.optimum.grid import Box, Grid, Point
from exact_bupp.optimum.watch import Watch


class Incumbent:
    """The best point found so far. Only an exact score replaces it."""

    def __init__(self, grid: Grid, point: Point) -> None:
        self._grid = grid
        self.point = point
        self.score = grid.score(point)

    def offer(self, point: Point, score: int | None = None) -> None:
        """Keep `point` if it earns more."""
        if point != self.point:
            score = self._grid.score(point) if score is None else score
            if score > self.score:
                self.point, self.score = point, score


class Tree:
    """One depth-first proof in progress: whatever beats the incumbent lies in an open box."""

    def __init__(self, root: Box, *, record: bool = False, symmetric: bool = True) -> None:
        self.open = [root]
        self.steps: list[str] | None = [] if record else None
        self.symmetric = symmetric
        self.nodes = 0

    def write(self, step: str) -> None:
        """Add a step to the proof, if one is kept."""
        if self.steps is not None:
            self.steps.append(step)


class Engine(Protocol):
    """Something that closes boxes."""

    name: str

    def advance(self, tree: Tree) -> None:
        """Work on the open boxes until none is left, or at most until the incumbent improves."""

    def probe(self, box: Box, nodes: int) -> None:
        """Spend about this many nodes looking for a better incumbent in a box. Proves nothing."""


class ExactEngine:
    """Works for numbers of any size, and settles what the kernel's floats cannot."""

    name = "exact"

    def __init__(self, grid: Grid, best: Incumbent, watch: Watch) -> None:
        self._grid, self._best, self._watch = grid, best, watch

    def probe(self, box: Box, nodes: int) -> None:
        tree = Tree(box, symmetric=False)
        while tree.open and tree.nodes < nodes:
            self.advance(tree)

    def advance(self, tree: Tree) -> None:
        # The box stays on the stack until its fate is known, because a bound may be interrupted.
        box = tree.open[-1]
        if tree.symmetric and (ordered := self._grid.ordered(box)) != box:
            tree.write(proof.ORDER)
            empty = any(low > high for low, high in zip(*ordered, strict=True))
            tree.open[-1:] = [] if empty else [ordered]
            return
        bound = BoundB(self._grid, box, self._watch)
        self._best.offer(box.high, bound.corner)
        target = self._best.score
        tree.nodes += 1
        if bound.score <= target:
            tree.write(proof.BOUND_B)
            tree.open.pop()
        elif bound_a(self._grid, box, self._watch, give_up_above=target) <= target:
            tree.write(proof.BOUND_A)
            tree.open.pop()
        else:
            tree.open[-1:] = self._divide(tree, bound, bound.shrunk(target))

    def _divide(self, tree: Tree, bound: BoundB, box: Box) -> list[Box]:
        before = bound.box
        ranges = [
            (i, low, high)
            for i, (low, high) in enumerate(zip(*box, strict=True))
            if (low, high) != (before.low[i], before.high[i])
        ]
        if ranges:
            tree.write(proof.shrink(ranges))
            if any(
                4 * (high - low) < 3 * (before.high[i] - before.low[i]) for i, low, high in ranges
            ):
                return [box]
        item = max(
            (i for i in range(len(box.low)) if box.low[i] < box.high[i]),
            key=lambda i: 10 * bound.terms[i] + 3 * bound.sold[i] * (box.high[i] - box.low[i]),
        )
        low, high = box.low[item], box.high[item]
        values, middle = self._grid.values[item], (low + high) // 2
        k = bisect_left(values, middle)
        near = [value for value in values[max(k - 1, 0) : k + 1] if low <= value < high]
        cut = min(near, key=lambda value: abs(value - middle), default=middle)
        tree.write(proof.split(item, cut))
        return [box.with_range(item, low, cut), box.with_range(item, cut + 1, high)]
