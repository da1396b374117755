"""HiGHS, which proposes a vertex in floats and decides nothing."""

from threading import Event
from typing import Any

import highspy
import numpy as np
from flint import fmpq

from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.lotteries.background import in_background
from exact_bupp.optimum.lotteries.basis import ONE, ZERO, Row
from exact_bupp.optimum.lotteries.pairs import Floats
from exact_bupp.optimum.lotteries.simplex import Program, Vertex, as_float

_CAP = fmpq(10**5)
_DEVEX = 1
_WORK = 2 * 10**7
"""Iterations times rows, between two looks at the stop signal."""
_PAUSED = highspy.HighsModelStatus.kIterationLimit, highspy.HighsModelStatus.kTimeLimit


class Proposer:
    """Keeps its model and its basis between calls."""

    def __init__(self, program: Program, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("solver", "simplex")
        self._highs.setOptionValue("presolve", "off")
        size = self._sent = program.size
        self._highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        self._scale = 1 / (max(map(abs, program.costs.values())) or ONE)
        self._set_costs(program.costs, self._scale)

    def _set_costs(self, costs: Row, scale: fmpq) -> None:
        dense = -self._program.float_costs(costs, scale)  # HiGHS minimises
        self._highs.changeColsCost(len(dense), np.arange(len(dense), dtype=np.int32), dense)

    def _send_rows(self) -> None:
        starts, columns, entries, limits = self._program.float_rows(self._sent)
        floors = np.full(len(limits), -np.inf)
        self._highs.addRows(len(limits), floors, limits, starts[-1], starts[:-1], columns, entries)
        self._sent += len(limits)

    def _run(self, iterations: int) -> None:
        self._deadline.check()
        allowed = self._highs.getRunTime() + self._deadline.remaining  # its clock adds up the runs
        self._highs.setOptionValue("time_limit", allowed)
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.run()

    def cross_over(self, slacks: Floats, duals: Floats) -> None:
        """Take a basis near an optimum, in which no row has both a slack and a dual."""
        self._send_rows()
        # Exact edge weights would cost a solve for each row, whenever rows are added.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        size, duals = self._program.size, duals * as_float(self._scale)
        limits = np.array([as_float(limit) for limit in self._program.limits[size:]])
        solution = highspy.HighsSolution()
        solution.col_value, solution.row_value = slacks[:size], limits - slacks[size:]
        solution.col_dual, solution.row_dual = duals[:size], -duals[size:]
        solution.value_valid = solution.dual_valid = True

        def job(abandoned: Event) -> None:
            def look_up(event: Any) -> None:
                event.data_in.user_interrupt = abandoned.is_set()

            self._run(0)  # sets up what the crossover relies on
            self._highs.cbIpmInterrupt.subscribe(look_up)
            self._highs.crossover(solution)
            self._highs.cbIpmInterrupt.unsubscribe(look_up)

        in_background(job, self._deadline)

    def solve(self) -> tuple[Floats, Floats]:
        """The float solution and a dual for each row, with the rows added since last time."""
        self._send_rows()
        for _ in range(1000):
            self._run(min(max(_WORK // self._sent, 200), 3000))
            if self._highs.getModelStatus() not in _PAUSED:
                break
        solution = self._highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return np.zeros(self._program.size), np.zeros(self._sent)
        duals = np.append(solution.col_dual, np.negative(solution.row_dual))
        return np.array(solution.col_value), duals * as_float(1 / self._scale)

    def refine(self, vertex: Vertex, slacks: list[fmpq], duals: list[fmpq]) -> None:
        """Solve again around a vertex, with its worst errors magnified to 1."""
        self._send_rows()
        zoom = [
            1 / (max(-min(errors), ZERO) or min((e for e in errors if e), default=ONE))
            for errors in (slacks, duals)
        ]
        room = np.array([as_float(min(slack * zoom[0], _CAP)) for slack in slacks])
        size = self._program.size
        self._highs.changeColsBounds(
            size, np.arange(size, dtype=np.int32), -room[:size], np.full(size, np.inf)
        )
        for row, limit in enumerate(room[size:].tolist()):
            self._highs.changeRowBounds(row, -np.inf, limit)
        self._set_costs(vertex.combination([min(y * zoom[1], _CAP) for y in duals]), ONE)
        self.solve()

    def tight_rows(self) -> list[int]:
        """The rows of its basis, or those of z = 0 if it has none."""
        basis = self._highs.getBasis()
        statuses = [*basis.col_status, *basis.row_status] if basis.valid else []
        tight = [
            k for k, status in enumerate(statuses) if status != highspy.HighsBasisStatus.kBasic
        ]
        return tight if len(tight) == self._program.size else list(range(self._program.size))
