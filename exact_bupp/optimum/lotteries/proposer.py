"""HiGHS, which proposes a vertex in floats and decides nothing."""

from fractions import Fraction
from itertools import accumulate

import highspy
import numpy as np

from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.lotteries.basis import Row
from exact_bupp.optimum.lotteries.simplex import Program, Vertex

_CAP = Fraction(10**5)
_PAUSED = highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit


class Proposer:
    """Keeps its model and its basis between calls."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("simplex_iteration_limit", 3000)  # to look at the clock
        self._highs.setOptionValue("presolve", "off")
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        size = self._sent = program.size
        self._highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        self._set_costs(program.costs)

    def _set_costs(self, costs: Row, scale: Fraction | None = None) -> None:
        scale = scale or 1 / (max(map(abs, costs.values())) or Fraction(1))
        dense = np.array([float(costs.get(j, 0) * scale) for j in range(self._program.size)])
        self._highs.changeColsCost(len(dense), np.arange(len(dense), dtype=np.int32), dense)

    def _send_rows(self) -> None:
        rows, limits = self._program.rows[self._sent :], self._program.limits[self._sent :]
        starts = [0, *accumulate(map(len, rows))]
        self._highs.addRows(
            len(rows),
            np.full(len(rows), -np.inf),
            np.array(limits, float),
            starts[-1],
            np.array(starts[:-1], np.int32),
            np.array([column for row in rows for column in row], np.int32),
            np.array([entry for row in rows for entry in row.values()], float),
        )
        self._sent += len(rows)

    def solve(self) -> list[float]:
        """The float solution, with the rows added since last time."""
        self._send_rows()
        for _ in range(1000):
            self._deadline.check()
            allowed = (
                self._highs.getRunTime() + self._deadline.remaining
            )  # its clock adds up the runs
            self._highs.setOptionValue("time_limit", allowed)
            self._highs.run()
            if self._highs.getModelStatus() not in _PAUSED:
                break
        return list(self._highs.getSolution().col_value) or [0.0] * self._program.size

    def refine(self, vertex: Vertex, slacks: list[Fraction], duals: list[Fraction]) -> None:
        """Solve again around a vertex, with its worst errors magnified to 1."""
        self._send_rows()
        zoom = [
            1
            / (max(-min(errors), Fraction(0)) or min((e for e in errors if e), default=Fraction(1)))
            for errors in (slacks, duals)
        ]
        room = np.array([float(min(slack * zoom[0], _CAP)) for slack in slacks])
        size = self._program.size
        self._highs.changeColsBounds(
            size, np.arange(size, dtype=np.int32), -room[:size], np.full(size, np.inf)
        )
        for row, limit in enumerate(room[size:].tolist()):
            self._highs.changeRowBounds(row, -np.inf, limit)
        self._set_costs(vertex.combination([min(y * zoom[1], _CAP) for y in duals]), Fraction(1))
        self.solve()

    def tight_rows(self) -> list[int]:
        """The rows of its basis, or those of z = 0 if it has none."""
        basis = self._highs.getBasis()
        statuses = [*basis.col_status, *basis.row_status] if basis.valid else []
        tight = [
            k for k, status in enumerate(statuses) if status != highspy.HighsBasisStatus.kBasic
        ]
        return tight if len(tight) == self._program.size else list(range(self._program.size))
