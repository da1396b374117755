"""The search by corridors as a method of the solver. Importing this imports no library."""

from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from exact_bupp.optimum.boxes.method import BoxSearch
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.grid import Grid, Incumbent, ProductGrid
from exact_bupp.optimum.tasks import Result, Task

_FEWEST_ITEMS, _MOST_ITEMS = 4, 150
_MOST_BITS = 900
_TRIALS = ((6 * 10**6, Fraction(7, 100)), (3 * 10**7, Fraction(1, 100)))
"""The box search gives way once its nodes times the atoms pass such a number with such a gap."""


def takes_over(grid: Grid, nodes: int, gap: Fraction) -> bool:
    """Whether to begin again by corridors, after so many nodes of the box search left this gap."""
    return (
        isinstance(grid, ProductGrid)
        and any(nodes * grid.atoms >= work and gap > wide for work, wide in _TRIALS)
        and _FEWEST_ITEMS <= len(grid.values) <= _MOST_ITEMS
        and max(grid.root.high).bit_length() <= _MOST_BITS
    )


@dataclass(frozen=True)
class CorridorSearch:
    """See `Method`. A task's size is in the units of `Program.work`."""

    boxes: BoxSearch
    compiled = True

    def prepare(self, grid: Grid, best: Incumbent, deadline: Deadline, *, fresh: bool) -> None:
        self.boxes.prepare(grid, best, deadline, fresh=False)

    def task_size(self, grid: Grid, merged: int) -> int:
        return 400_000

    def under_way(self, merged: int) -> int:
        """Few, since a node is dear, and the one with the highest bound should come next."""
        return 3 + merged // 64

    def run(self, grid: Grid, task: Task, deadline: Deadline) -> Result:
        from exact_bupp.optimum.corridors.search import run

        return run(cast(ProductGrid, grid), task, self.boxes, deadline)
