"""The search by corridors as a method of the solver. Importing this imports no library."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.grid import Grid, Incumbent, ProductGrid
from exact_bupp.optimum.tasks import Result, Task
from exact_bupp.runtime.deadline import Deadline

_FEWEST_ITEMS, _MOST_ITEMS = 4, 150
_MOST_BITS = 900
_FIRST_LOOK, _PATIENCE = 6 * 10**6, 12 * 10**7
"""In nodes times atoms of the box search: about one second, and twenty."""
_MANY_ITEMS = 18
_TASK = 400_000
_EVEN_SHARE = 24 * 10**5
"""The box search's work that takes as long as one task by corridors."""


def takes_over(grid: Grid, nodes: int, ceilings: Iterable[int], target: int) -> bool:
    """Whether to begin by corridors too, after so many nodes of the box search.

    The highest ceiling falls only at the very end, so it says little. But where the open boxes'
    gaps add up to several times the revenue at first, the box search does not end soon.
    """
    work, items = nodes * grid.atoms, len(grid.values)
    if work < _FIRST_LOOK or not isinstance(grid, ProductGrid):
        return False
    if not _FEWEST_ITEMS <= items <= _MOST_ITEMS or max(grid.root.high).bit_length() > _MOST_BITS:
        return False
    gaps = [ceiling - target for ceiling in ceilings]
    if work < 2 * _FIRST_LOOK:
        return sum(gaps) > 3 * target
    patience = _PATIENCE // 4 if items >= _MANY_ITEMS else _PATIENCE
    return work >= patience and 100 * max(gaps, default=0) > target


def share_of_boxes(grid: Grid, by_boxes: int, by_corridors: int, target: int) -> int:
    """The nodes of the box search for each task by corridors, given the ceilings that they have."""
    behind = by_boxes - target > 2 * (by_corridors - target)
    return max(_EVEN_SHARE // (8 if behind else 1) // grid.atoms, 1)


@dataclass(frozen=True)
class CorridorSearch:
    """See `Method`. A task's size is in the units of `NodeProgram.work`."""

    boxes: BoxSearch
    compiled = True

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
