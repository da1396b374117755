"""Small linear programs in floats, for steering a search."""

from typing import NamedTuple

import highspy
import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.optimum.deadline import Deadline


class Optimised(NamedTuple):
    """The best point, and each row's dual."""

    point: Floats
    duals: Floats


class LinearProgram:
    """Maximise `costs @ z` between two bounds, under rows that may be added between solves."""

    def __init__(self, costs: Floats, low: Floats, high: Floats) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", 2000)  # to look at the clock
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._highs.addVars(len(costs), low, high)
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def add(self, entries: Floats, limits: Floats, columns: Ints | None = None) -> None:
        """Rows `entries @ z[columns] <= limits`. By default each row has every column."""
        used = np.abs(entries) > 1e-9
        where = np.nonzero(used)[1] if columns is None else columns[used]
        counts = used.sum(axis=1)
        starts = (np.cumsum(counts) - counts).astype(np.int32)
        low = np.full(len(limits), -np.inf)
        self._highs.addRows(
            len(limits), low, limits, len(where), starts, where.astype(np.int32), entries[used]
        )

    def solve(self, deadline: Deadline) -> Optimised | None:
        """The optimum, unless floats fail to find one."""
        for _ in range(50):
            deadline.check()
            self._highs.run()
            if self._highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return Optimised(np.array(solution.col_value), np.array(solution.row_dual))
