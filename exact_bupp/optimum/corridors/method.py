"""The search by corridors as a method of the solver. Importing this imports no library."""

from dataclasses import dataclass
from typing import cast

from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.grid import Grid, Incumbent, ProductGrid
from exact_bupp.optimum.proof import CORRIDORS
from exact_bupp.optimum.tasks import Result, Task
from exact_bupp.runtime.deadline import Deadline

_FEWEST_ITEMS, _MOST_ITEMS = 4, 150
_MOST_BITS = 900
_ENTRY = 700_000
_TASK = 400_000


@dataclass(frozen=True)
class CorridorSearch:
    """See `Method`. A task's size is in the units of `NodeProgram.work`."""

    boxes: BoxSearch
    compiled = True
    root_step = CORRIDORS

    def entry(self, grid: Grid) -> int | None:
        """Loading HiGHS, and the first few programs."""
        fits = max(grid.root.high).bit_length() <= _MOST_BITS
        wide = _FEWEST_ITEMS <= len(grid.values) <= _MOST_ITEMS
        return _ENTRY if isinstance(grid, ProductGrid) and fits and wide else None

    def prepare(self, grid: Grid, best: Incumbent, deadline: Deadline, *, fresh: bool) -> None:
        self.boxes.prepare(grid, best, deadline, fresh=False)

    def task_size(self, grid: Grid, merged: int) -> int:
        return _TASK

    def under_way(self, merged: int) -> int:
        """Few, since a node is dear, and the one with the highest bound should come next."""
        return 3 + merged // 64

    def run(self, grid: Grid, task: Task, deadline: Deadline) -> Result:
        from exact_bupp.optimum.corridors.search import run

        return run(cast(ProductGrid, grid), task, self.boxes, deadline)
