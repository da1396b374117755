"""The simplex method in exact fractions, from any starting basis.

The program is: maximise c z subject to rows a z <= b, of which the first say -z_j <= 0. A vertex is
a choice of tight rows. Both phases use Bland's least-index rule, so they end.
"""

from dataclasses import dataclass
from fractions import Fraction

from exact_bupp.model.numbers import ZERO
from exact_bupp.optimum.deadline import Deadline
from exact_bupp.optimum.lotteries.basis import Basis, Row

_REFACTOR_AFTER = 40


@dataclass
class Program:
    """A bounded program for which z = 0 is feasible. Rows may be added at any time."""

    costs: Row
    rows: list[Row]
    limits: list[Fraction]
    size: int


def _dot(row: Row, z: list[Fraction]) -> Fraction:
    return sum((entry * z[c] for c, entry in row.items() if z[c]), ZERO)


class Vertex:
    """Optimal once no slack and no dual is negative."""

    def __init__(self, program: Program, tight: list[int], deadline: Deadline) -> None:
        self._program, self._deadline, self.tight = program, deadline, list(tight)
        self._factor()

    def _factor(self) -> None:
        self._basis = Basis([self._program.rows[k] for k in self.tight], self._deadline)
        for position, column in self._basis.replaced.items():
            self.tight[position] = column
        self.point = self._basis.solve([self._program.limits[k] for k in self.tight])

    def duals(self, costs: Row | None = None) -> list[Fraction]:
        """The multiplier of each tight row."""
        return self._basis.express(self._program.costs if costs is None else costs)

    def slack(self, k: int) -> Fraction:
        """How far row k is from its limit."""
        return self._program.limits[k] - _dot(self._program.rows[k], self.point)

    def combination(self, duals: list[Fraction]) -> Row:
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
            self._exchange(min((y / w, self.tight[r], r) for r, (y, w) in pairs if w > 0)[2], k)
        while improving := [(self.tight[r], r) for r, y in enumerate(self.duals()) if y < 0]:
            position = min(improving)[1]
            direction = self._basis.solve(
                [Fraction(-(r == position)) for r in range(len(self.tight))]
            )
            rates = ((k, _dot(row, direction)) for k, row in enumerate(rows))
            self._exchange(
                position, min((self.slack(k) / rate, k) for k, rate in rates if rate > 0)[1]
            )

    def _exchange(self, position: int, k: int) -> None:
        self._deadline.check()
        self.tight[position] = k
        if self._basis.age >= _REFACTOR_AFTER:
            self._factor()
        else:
            self._basis.exchange(position, self._basis.express(self._program.rows[k]))
            self.point = self._basis.solve([self._program.limits[row] for row in self.tight])
