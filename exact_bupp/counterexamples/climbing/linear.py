"""Small linear programs in floats, for steering a search."""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime import highs
from exact_bupp.runtime.deadline import Deadline


class Optimised(NamedTuple):
    """The best point, and each row's dual."""

    point: Floats
    duals: Floats


class LinearProgram:
    """Maximise `costs @ z` between two bounds, under rows that may be added between solves."""

    def __init__(self, costs: Floats, low: Floats, high: Floats) -> None:
        self._program = highs.LinearProgram(low, high)
        self._program.set_costs(-costs)

    def add(self, entries: Floats, limits: Floats, columns: Ints | None = None) -> None:
        """Rows `entries @ z[columns] <= limits`. By default each row has every column."""
        self._program.add(-np.inf, limits, entries, columns)

    def solve(self, deadline: Deadline) -> Optimised | None:
        """The optimum, unless floats fail to find one."""
        for _ in range(50):
            deadline.check()
            if not self._program.run(2000):
                break
        found = self._program.solution() if self._program.optimal else None
        return None if found is None else Optimised(found.point, -found.row_duals)
