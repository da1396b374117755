"""The simplex method in exact fractions, from any starting basis.

The program is: maximise c z subject to rows a z <= b, of which the first say -z_j <= 0. A vertex is
a choice of tight rows. Both phases use Bland's least-index rule, so they end.
"""

from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from flint import fmpq

from exact_bupp.optimum.lotteries.basis import ZERO, Basis, Row, dot
from exact_bupp.optimum.lotteries.pairs import Floats
from exact_bupp.runtime.deadline import Deadline

_REFACTOR_AFTER = 40


@dataclass
class ExactProgram:
    """A bounded program for which z = 0 is feasible. Rows may be added at any time."""

    costs: Row
    rows: list[Row]
    limits: list[fmpq]
    size: int

    def float_costs(self, costs: Row | None = None, scale: fmpq | int = 1) -> Floats:
        """Its own costs or others, as a vector."""
        costs = self.costs if costs is None else costs
        return np.array([as_float(costs.get(j, ZERO) * scale) for j in range(self.size)])

    def float_rows(self, first: int) -> tuple[Any, Any, Floats, Floats]:
        """The rows from this one on, compressed: starts, columns, entries and limits."""
        rows = self.rows[first:]
        return (
            np.array([0, *accumulate(map(len, rows))], np.int32),
            np.array([column for row in rows for column in row], np.int32),
            np.array([as_float(entry) for row in rows for entry in row.values()]),
            np.array([as_float(limit) for limit in self.limits[first:]]),
        )


def as_float(number: fmpq) -> float:
    """The nearest float, however long the numerator and denominator."""
    return int(number.p) / int(number.q)


class Vertex:
    """Optimal once no slack and no dual is negative."""

    def __init__(self, program: ExactProgram, tight: list[int], deadline: Deadline) -> None:
        self._program, self._deadline, self.tight = program, deadline, list(tight)
        self._factor()

    def _factor(self) -> None:
        rows = [self._program.rows[k] for k in self.tight]
        self._basis = Basis(rows, self._deadline, self._program.size)
        for position, column in self._basis.replaced.items():
            self.tight[position] = column
        self.point = self._basis.solve([self._program.limits[k] for k in self.tight])

    def duals(self, costs: Row | None = None) -> list[fmpq]:
        """The multiplier of each tight row."""
        return self._basis.express(self._program.costs if costs is None else costs)

    def slack(self, k: int) -> fmpq:
        """How far row k is from its limit."""
        return self._program.limits[k] - dot(self._program.rows[k], self.point)

    def combination(self, duals: list[fmpq]) -> Row:
        """The costs that would have these duals."""
        costs: Row = {}
        for k, y in zip(self.tight, duals, strict=True):
            for column, entry in self._program.rows[k].items():
                costs[column] = costs.get(column, 0) + y * entry
        return costs

    def optimise(self) -> None:
        """Pivot to an optimal vertex."""
        rows = self._program.rows
        # The dual method restores feasibility, under costs for which this vertex is optimal.
        costs = self.combination([max(y, ZERO) for y in self.duals()])
        while (k := next((k for k in range(len(rows)) if self.slack(k) < 0), None)) is not None:
            weights = self._basis.express(rows[k])
            pairs = enumerate(zip(self.duals(costs), weights, strict=True))
            self._pivot(min((y / w, self.tight[r], r) for r, (y, w) in pairs if w > 0)[2], k)
        while improving := [(self.tight[r], r) for r, y in enumerate(self.duals()) if y < 0]:
            position = min(improving)[1]
            direction = self._basis.solve([fmpq(-(r == position)) for r in range(len(self.tight))])
            rates = ((k, dot(row, direction)) for k, row in enumerate(rows))
            self._pivot(
                position, min((self.slack(k) / rate, k) for k, rate in rates if rate > 0)[1]
            )

    def _pivot(self, position: int, k: int) -> None:
        self._deadline.check()
        self.tight[position] = k
        if self._basis.age >= _REFACTOR_AFTER:
            self._factor()
        else:
            self._basis.exchange(position, self._basis.express(self._program.rows[k]))
            self.point = self._basis.solve([self._program.limits[row] for row in self.tight])
