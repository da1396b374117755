"""The box search as a method of the solver."""

from dataclasses import dataclass

from exact_bupp.optimum.boxes.coarse import CoarseGrid
from exact_bupp.optimum.boxes.local_search import climb
from exact_bupp.optimum.boxes.search import Engine, ExactEngine, Tree
from exact_bupp.optimum.grid import Grid, Incumbent, ProductGrid
from exact_bupp.optimum.tasks import Bundle, Result, Task
from exact_bupp.runtime.deadline import Deadline

_MOST_CLIMBS = 6
_ITEMS_PACE, _TYPES_PACE = 7, 120
"""The kernel's nodes times atoms in a unit of work, on independent items and on buyer types."""
_FEWEST_CELLS = 2**20
"""A coarse grid on which the revenue is fewer cells than this decides too little."""


def fits_kernel(grid: Grid, score: int) -> bool:
    """Whether the kernel's error margin is proved for this grid and an incumbent of this score."""
    shift = CoarseGrid(grid).shift
    return (
        score << 400 >= grid.total << shift
        and (not shift or score >= _FEWEST_CELLS * grid.total << shift)
        and grid.atoms * max(map(len, grid.values)) < 2**42
    )


@dataclass(frozen=True)
class BoxSearch:
    """See `Method`. A task's size is a number of nodes."""

    compiled: bool
    root_step = ""

    def entry(self, grid: Grid) -> int | None:
        """On buyer types, the more items there are, the smaller a box must be to be closed."""
        if isinstance(grid, ProductGrid):
            return 0
        items = len(grid.values)
        return min(1000 * items**2, 500_000) + 4 * items * grid.atoms // _TYPES_PACE

    def prepare(self, grid: Grid, best: Incumbent, deadline: Deadline, *, fresh: bool) -> None:
        engine = self._engine(grid, best, deadline)
        if fresh:
            climb(grid, best, engine, compiled=self.compiled)

    def task_size(self, grid: Grid, merged: int) -> int:
        """A few hundredths of a second at first, and longer once there is work for everyone."""
        if not self.compiled:
            return min(max(10**6 // grid.exact_effort, 2), 400)
        quick = min(max(int(6e6 / grid.atoms**1.5), 4 * len(grid.values), 200), 4000)
        return quick * min(1 + merged // 16, 8)

    def under_way(self, merged: int) -> int:
        return 1 + (merged + 3) // 4

    def run(self, grid: Grid, task: Task, deadline: Deadline) -> Result:
        best = Incumbent(grid, task.point, task.gap)
        engine = self._engine(grid, best, deadline)
        tree = Tree(*task.bundle.boxes, record=task.record)
        climbs = _MOST_CLIMBS if self.compiled else 0
        while tree.open and tree.nodes < task.size:
            before = best.score
            engine.advance(tree, task.size)
            if best.score > before and climbs:
                climbs -= 1
                climb(grid, best, engine, compiled=True)
        known = dict(zip(*task.bundle, strict=True))
        ceilings = tuple(
            known[box] if box in known and known[box].bound else engine.ceiling(box)
            for box in tree.open
        )
        fresh = sum(box not in known for box in tree.open)
        pace = _ITEMS_PACE if isinstance(grid, ProductGrid) else _TYPES_PACE
        effort = grid.atoms if self.compiled else grid.exact_effort * pace
        return Result(
            best.point,
            best.score,
            tree.nodes + fresh,
            tree.steps or [],
            Bundle(tuple(tree.open), ceilings),
            (tree.nodes + fresh) * effort // pace,
        )

    def _engine(self, grid: Grid, best: Incumbent, deadline: Deadline) -> Engine:
        """The exact or the compiled engine. Only the latter imports numba."""
        if not self.compiled:
            return ExactEngine(grid, best, deadline)
        from exact_bupp.optimum.boxes.compiled import CompiledEngine

        return CompiledEngine(grid, best, deadline)
