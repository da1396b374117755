"""HiGHS, which solves linear programs in floats. It may propose, and never decides.

HiGHS reports a failure only in the status that a call returns, and then goes on with a program
other than the one that was meant. So every call is made here, and its status is heeded: once a
change is refused, the program has no solution any more.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]

_ERROR = highspy.HighsStatus.kError
_PAUSED = highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit
_NEGLIGIBLE = 1e-9
"""HiGHS takes a smaller entry of the matrix for 0."""


class FloatSolution(NamedTuple):
    """A point, and the duals of its columns' bounds and of the rows."""

    point: Floats
    column_duals: Floats
    row_duals: Floats


class LinearProgram:
    """Minimise `costs @ z` between two bounds, under rows that may be added between solves.

    The simplex method keeps its basis from one solve to the next.
    """

    def __init__(self, low: Floats, high: Floats, **options: float | str) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._columns = np.arange(len(low), dtype=np.int32)
        self._intact, self._solved = True, False
        self.set_options(output_flag=False, solver="simplex", presolve="off", **options)
        self._heed(self._highs.addVars(len(low), low, high))

    def _heed(self, status: highspy.HighsStatus) -> None:
        self._intact = self._intact and status != _ERROR

    def set_options(self, **options: float | str) -> None:
        """By HiGHS's own names."""
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == _ERROR:
                raise RuntimeError(f"HiGHS {self._highs.version()} refuses {name} = {value}")

    def set_costs(self, costs: Floats) -> None:
        """Of every column."""
        self._heed(self._highs.changeColsCost(len(costs), self._columns, costs))

    def set_bounds(self, columns: Any, low: Floats, high: Floats) -> None:
        """Of these columns."""
        self._heed(self._highs.changeColsBounds(len(columns), columns, low, high))

    def set_row_bounds(self, row: int, low: float, high: float) -> None:
        """Of one row."""
        self._heed(self._highs.changeRowBounds(row, low, high))

    def add_sparse(
        self, low: ArrayLike, high: ArrayLike, starts: Any, columns: Any, entries: Any
    ) -> None:
        """Rows between `low` and `high`. Row k has the entries from `starts[k]` to the next's."""
        low, high = (np.full(len(starts), bound, float) for bound in (low, high))
        self._heed(
            self._highs.addRows(len(starts), low, high, len(entries), starts, columns, entries)
        )

    def add(self, low: ArrayLike, high: ArrayLike, matrix: Floats, columns: Any = None) -> None:
        """Rows `low <= matrix @ z <= high`. `columns` may give each entry's column instead."""
        rows, places = np.nonzero(np.abs(matrix) > _NEGLIGIBLE)
        starts = np.searchsorted(rows, np.arange(len(matrix)))
        where = places if columns is None else columns[rows, places]
        self.add_sparse(low, high, starts, where, matrix[rows, places])

    def run(self, iterations: int, seconds: float = np.inf) -> bool:
        """Go on for at most so long. Whether it only paused, so that a next run may get further."""
        self._solved = False
        if self._intact:
            allowed = self._highs.getRunTime() + seconds  # its clock adds up the runs
            self.set_options(simplex_iteration_limit=iterations, time_limit=allowed)
            self._solved = self._highs.run() != _ERROR
        return self._solved and self._highs.getModelStatus() in _PAUSED

    @property
    def optimal(self) -> bool:
        """Whether the last run ended at an optimum, as far as floats can tell."""
        return self._solved and self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    @property
    def pivots(self) -> int:
        """Of the last run."""
        return max(self._highs.getInfo().simplex_iteration_count, 0) if self._solved else 0

    def solution(self) -> FloatSolution | None:
        """Where the last run ended, optimal or not, unless it failed."""
        found = self._highs.getSolution()
        if not (self._solved and found.value_valid and found.dual_valid):
            return None
        return FloatSolution(*map(np.array, (found.col_value, found.col_dual, found.row_dual)))

    def tight(self) -> list[int]:
        """The columns and then the rows, numbered as one, that the basis holds at a bound."""
        basis = self._highs.getBasis()
        statuses = [*basis.col_status, *basis.row_status] if basis.valid and self._intact else []
        return [k for k, status in enumerate(statuses) if status != highspy.HighsBasisStatus.kBasic]

    def cross_over(self, near: FloatSolution, rows: Floats, abandoned: Callable[[], bool]) -> bool:
        """Take a basis near a solution whose rows have these values. Whether that succeeded."""
        start = highspy.HighsSolution()
        start.col_value, start.col_dual, start.row_dual = near
        start.row_value, start.value_valid, start.dual_valid = rows, True, True

        def look_up(event: Any) -> None:
            event.data_in.user_interrupt = abandoned()

        self.run(0)  # sets up what the crossover relies on
        if not self._solved:
            return False
        self._highs.cbIpmInterrupt.subscribe(look_up)
        crossed = self._highs.crossover(start) != _ERROR
        self._highs.cbIpmInterrupt.unsubscribe(look_up)
        if not crossed:  # what it left is no basis to start from
            self._heed(self._highs.clearSolver())
        return crossed
