"""The search by buyer as a method of the solver. Importing this does not import numba."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import cast

from exact_bupp.model.joint import JointInstance
from exact_bupp.optimum.grid import Grid, Incumbent, JointGrid
from exact_bupp.optimum.proof import CELLS
from exact_bupp.optimum.tasks import Bundle, Ceiling, Result, Task
from exact_bupp.runtime.deadline import Deadline

WELFARE_STEP = f"{CELLS} 1 1 |"
"""Without multipliers, each buyer is charged at most her greatest value."""

_LEAST_ENTRY = 45_000
_MOST_PAIRS_OF_ITEMS = 3 * 10**7
_MOST_BITS = 800


@dataclass(frozen=True)
class BuyerSearch:
    """See `Method`. A task's size is in the steps that `Effort` counts."""

    compiled = True
    root_step = WELFARE_STEP

    def entry(self, grid: Grid) -> int | None:
        """An item has about a cell for each of its buyers, and each of them looks at every cell.

        A buyer's tables hold the square of her number of items, and floats must hold every score.
        """
        if not isinstance(grid, JointGrid):
            return None
        pairs = sum(len(items) ** 2 for items, _ in grid.rows)
        bits = (grid.total * max(grid.root.high)).bit_length()
        if not 0 < pairs <= _MOST_PAIRS_OF_ITEMS or bits > _MOST_BITS:
            return None
        buyers = Counter(i for items, _ in grid.rows for i in items)
        return _LEAST_ENTRY + 2 * sum(count**2 for count in buyers.values())

    def prepare(self, grid: Grid, best: Incumbent, deadline: Deadline, *, fresh: bool) -> None:
        deadline.wait_for(load_code)

    def task_size(self, grid: Grid, merged: int) -> int:
        """Short at first, so that an early stop has a bound; in the end about two seconds."""
        return min(10**6 << min(merged, 20), 10**8) if merged else 0

    def under_way(self, merged: int) -> int:
        """Few, since a node is dear, and the one with the highest bound should come next."""
        return min(1 + merged, 2 + merged // 32)

    def run(self, grid: Grid, task: Task, deadline: Deadline) -> Result:
        from exact_bupp.optimum.by_buyer.search import run

        return run(cast(JointGrid, grid), task, deadline)


@cache
def load_code() -> None:
    """Compile every loop, or load it from the cache, so that none of that delays a stop later."""
    from exact_bupp.optimum.by_buyer.search import BuyerTask

    grid = JointGrid(JointInstance([([2, 3], 1), ([5, 1], 1), ([1, 7], 1)]))
    bundle = Bundle((grid.root,), (Ceiling(15, WELFARE_STEP),))
    task = Task(bundle, grid.root.low, Fraction(0), 0, BuyerSearch(), False)
    BuyerTask(grid, task, Deadline()).rehearse(bundle.ceilings[0])
