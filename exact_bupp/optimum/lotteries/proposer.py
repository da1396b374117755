"""The menu's program in floats, which proposes a vertex and decides nothing."""

import logging
from threading import Event

import numpy as np
from flint import fmpq

from exact_bupp.optimum.lotteries.basis import ONE, ZERO, Row
from exact_bupp.optimum.lotteries.pairs import Floats
from exact_bupp.optimum.lotteries.simplex import ExactProgram, Vertex, as_float
from exact_bupp.runtime.background import in_background
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.highs import FloatSolution, LinearProgram

_CAP = fmpq(10**5)
_DEVEX = 1
_WORK = 2 * 10**7
"""Iterations times rows, between two looks at the stop signal."""
_LOG = logging.getLogger(__name__)


class Proposer:
    """The program in HiGHS, which keeps its basis between calls."""

    def __init__(self, program: ExactProgram, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        size = self._sent = program.size
        self._floats = LinearProgram(np.zeros(size), np.full(size, np.inf))
        self._scale = 1 / (max(map(abs, program.costs.values())) or ONE)
        self._set_costs(program.costs, self._scale)

    def _set_costs(self, costs: Row, scale: fmpq) -> None:
        self._floats.set_costs(-self._program.float_costs(costs, scale))  # HiGHS minimises

    def _send_rows(self) -> None:
        starts, columns, entries, limits = self._program.float_rows(self._sent)
        self._floats.add_sparse(-np.inf, limits, starts[:-1], columns, entries)
        self._sent += len(limits)

    def cross_over(self, slacks: Floats, duals: Floats) -> None:
        """Take a basis near an optimum, in which no row has both a slack and a dual."""
        self._send_rows()
        # Exact edge weights would cost a solve for each row, whenever rows are added.
        self._floats.set_options(simplex_dual_edge_weight_strategy=_DEVEX)
        size, duals = self._program.size, duals * as_float(self._scale)
        limits = np.array([as_float(limit) for limit in self._program.limits[size:]])
        near = FloatSolution(slacks[:size], duals[:size], -duals[size:])

        def job(abandoned: Event) -> bool:
            return self._floats.cross_over(near, limits - slacks[size:], abandoned.is_set)

        if not in_background(job, self._deadline):
            _LOG.warning("HiGHS's crossover failed, so finding the menu may take far longer")

    def solve(self) -> tuple[Floats, Floats]:
        """The float solution and a dual for each row, with the rows added since last time."""
        self._send_rows()
        iterations = min(max(_WORK // self._sent, 200), 3000)
        for _ in range(1000):
            self._deadline.check()
            if not self._floats.run(iterations, self._deadline.remaining):
                break
        if (found := self._floats.solution()) is None:
            return np.zeros(self._program.size), np.zeros(self._sent)
        duals = np.append(found.column_duals, -found.row_duals)
        return found.point, duals * as_float(1 / self._scale)

    def refine(self, vertex: Vertex, slacks: list[fmpq], duals: list[fmpq]) -> None:
        """Solve again around a vertex, with its worst errors magnified to 1."""
        self._send_rows()
        zoom = [
            1 / (max(-min(errors), ZERO) or min((e for e in errors if e), default=ONE))
            for errors in (slacks, duals)
        ]
        room = np.array([as_float(min(slack * zoom[0], _CAP)) for slack in slacks])
        size = self._program.size
        self._floats.set_bounds(np.arange(size), -room[:size], np.full(size, np.inf))
        for row, limit in enumerate(room[size:].tolist()):
            self._floats.set_row_bounds(row, -np.inf, limit)
        self._set_costs(vertex.combination([min(y * zoom[1], _CAP) for y in duals]), ONE)
        self.solve()

    def tight_rows(self) -> list[int]:
        """The rows of its basis, or those of z = 0 if it has none."""
        tight = self._floats.tight()
        return tight if len(tight) == self._program.size else list(range(self._program.size))
