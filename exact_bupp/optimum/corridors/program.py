"""The linear program of a node. HiGHS proposes weights, and sums with a margin draw conclusions."""

from dataclasses import replace
from math import ceil, floor

import numpy as np

from exact_bupp.optimum.corridors.node import WEIGHT_BITS, Node, Plane
from exact_bupp.optimum.corridors.tables import HAZARD_UNIT, Array, Inequalities, Laws, Tables
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.highs import Floats, LinearProgram

_ROUNDS_OF_PLANES = 7
_PENALTY = 200.0
"""Of breaking a link. So the program is always feasible, and its weights stay moderate."""
_WORTH_NARROWING = 0.03
_MOST_PIVOTS = 3000


class NodeProgram:
    """Each item mixes its cells, each level takes a hazard, and the revenue is below every plane.

    A *deduction* is: a signed level, a bound on its hazard, and pairs (inequality, weight). Those
    of level 0 rule out cells instead.
    """

    def __init__(self, laws: Laws, node: Node, deadline: Deadline) -> None:
        self.node, self.tables, self._deadline = node, Tables(laws, node), deadline
        self._parts, self._planes = [self.tables.links()], list[Plane]()
        self._links = len(self._parts[0].constants)
        self.alive, self._deductions = self.tables.real.copy(), list[list[int]]()
        self.bound = -1
        """No prices in the node score more."""
        self.work = 0
        """About the microseconds spent, counted alike on every machine."""
        for link in range(1, self._links, 3):  # cells whose own hazard is too great
            weights = np.eye(self._links)[link]
            if (self.alive & (self._given(weights, self._parts[0]) < 0)).any():
                self.alive &= self._given(weights, self._parts[0]) >= 0
                self._deductions.append([0, 0, link, 1 << WEIGHT_BITS])
                if not self.alive.any(1).all():
                    return
        self._columns = self.alive.copy()
        self._build_highs_model()
        for plane in node.planes:
            self._impose(plane)

    @property
    def is_empty(self) -> bool:
        """Whether some item has no cell left."""
        return not self.alive.any(1).all()

    def _build_highs_model(self) -> None:
        tables, (items, _) = self.tables, np.nonzero(self._columns)
        cells, links = len(items), self._links
        self._hazards = slice(cells, cells + len(tables.least))
        self._revenue = self._hazards.stop
        low = np.concatenate([np.zeros(cells), tables.least, [-np.inf], np.zeros(links)])
        high = np.concatenate([np.full(cells, np.inf), tables.most, np.full(1 + links, np.inf)])
        self._floats = LinearProgram(low, high, simplex_scale_strategy=0)
        self._cost = np.zeros(len(low))
        self._cost[self._revenue + 1 :] = _PENALTY
        self._floats.add(1, 1, np.eye(len(self._columns))[items].T)
        rows = self._parts[0]
        # The third link of a level follows from the first unless some cell alone passes `least`.
        idle = np.zeros(links, bool)
        idle[2::3] = (tables.most_hazard[self._columns].max(0) <= tables.least) | (
            tables.least == 0
        )
        rows = Inequalities(
            np.where(idle[:, None, None], 0, rows.cells), rows.slopes, rows.constants * ~idle
        )
        self._constrain_by(rows, np.eye(links, links + 1, 1))

    def _constrain_by(self, rows: Inequalities, others: Floats) -> None:
        matrix = np.hstack([rows.cells[:, self._columns], rows.slopes, others])
        self._floats.add(-rows.constants, np.inf, matrix)

    def _impose(self, plane: Plane) -> None:
        self._planes.append(plane)
        self._parts.append(self.tables.row(plane))
        self._constrain_by(self._parts[-1], np.array([[-1.0]]))
        self.work += 200 + self.tables.wins.size // 20

    def _maximise(self, column: int, sign: int) -> tuple[Floats, Floats]:
        """A point, and a weight for each inequality. If HiGHS fails they are merely poor."""
        self._deadline.check()
        cost = self._cost.copy()
        cost[column] = -sign
        self._floats.set_costs(cost)
        self._floats.run(_MOST_PIVOTS)
        self.work += 300 + (10 + self._floats.pivots) * self._revenue * self._links // 1000
        point, duals = np.zeros(len(cost)), np.zeros(self._links + len(self._planes))
        if (found := self._floats.solution()) is not None:
            point, duals = found.point, found.row_duals[-len(duals) :]
        weights = np.rint(np.clip(np.nan_to_num(duals), 0, 2**24) * 2**WEIGHT_BITS)
        return np.nan_to_num(point), weights * 2.0**-WEIGHT_BITS

    def _given(self, weights: Floats, rows: Inequalities, aim: Floats | None = None) -> Floats:
        """For each cell, the most that the weighted rows, plus `aim` times the hazards, reach."""
        used = np.flatnonzero(weights)
        weights, tables = weights[used], self.tables
        terms = np.where(self.alive, np.tensordot(weights, rows.cells[used], 1), -np.inf)
        slopes = weights @ rows.slopes[used] + (0 if aim is None else aim)
        best = terms.max(1, keepdims=True)
        hazards = np.maximum(slopes * tables.least, slopes * tables.most).sum()
        given: Floats = terms - best + (best.sum() + hazards + weights @ rows.constants[used])
        return given

    def solve(self, target: int, hint: tuple[Array, Floats] | None = None) -> "NodeProgram":
        """Find the bound. With a `hint` of prices and their shares, add planes while it helps."""
        if self.is_empty:
            return self
        tables = self.tables
        needed = target / (tables.laws.total * tables.laws.top)
        mix, hazards, last = self._mix_of_hint(hint), tables.least, np.inf
        if hint is not None:
            middle = (tables.least_hazard + tables.most_hazard) / 2
            hazards = np.clip(np.tensordot(mix, middle, 2), tables.least, tables.most)
            for centred in (False, True):
                self._impose(tables.plane_at(mix, hazards, centred=centred, steep=False))
        for rounds_left in range(_ROUNDS_OF_PLANES if hint is not None else 0, -1, -1):
            point, self._weights = self._maximise(self._revenue, 1)
            self.mix = np.zeros(self.alive.shape)
            self.mix[self._columns] = np.clip(point[: self._hazards.start], 0, 1)
            self.hazards = np.clip(point[self._hazards], tables.least, tables.most)
            value = point[self._revenue]
            if not rounds_left or value <= needed or last - value < 0.01 * (value - needed):
                break
            last, mix = value, 0.7 * mix + 0.3 * self.mix
            hazards = 0.7 * hazards + 0.3 * self.hazards
            self._impose(tables.plane_at(mix, hazards, centred=True, steep=False))
            for centred in (False, True):
                self._impose(tables.plane_at(self.mix, self.hazards, centred=centred, steep=True))
        self.hint = tables.high, self.mix if hint is None else (mix + self.mix) / 2
        if not self._weights[self._links :].any():
            self._weights[-1] = 1
        self._rows = Inequalities.stacked(self._parts)
        self.given = self._given(self._weights, self._rows) / self._weights[self._links :].sum()
        """The bound for each cell."""
        top, bottom = float(self.given.max()).as_integer_ratio()
        self.bound = top * tables.laws.total * tables.laws.top // bottom + 1
        return self

    def _mix_of_hint(self, hint: tuple[Array, Floats] | None) -> Floats:
        mix = np.zeros(self.alive.shape)
        for i, (prices, shares) in enumerate(zip(*hint or ((), ()), strict=True)):
            cells = np.clip(
                np.searchsorted(self.tables.high[i], prices),
                *np.flatnonzero(self.alive[i])[[0, -1]],
            )
            np.add.at(mix[i], cells, shares)
        return mix

    def corridor_errors(self) -> Floats:
        """For each level, how much its corridor's width adds to the bound."""
        errors, chance = np.zeros(len(self.hazards)), np.exp(-self.hazards)
        for plane, weight in zip(self._planes, self._weights[self._links :], strict=True):
            if weight:
                cells, slopes, constants, _ = self.tables.terms(plane)
                true = np.tensordot(self.mix, self.tables.coefficients(plane.price), 2)
                true[0] -= plane.price / self.tables.laws.top
                error = np.tensordot(self.mix, cells, 2) + slopes * self.hazards + constants
                error[0] -= plane.price / self.tables.laws.top
                error[-1] -= true[-1]
                errors += weight * (error - true[:-1] * chance)
        return errors

    def closing_step(self) -> str:
        """The step that shows the bound."""
        deductions = [] if self.is_empty else [_deduction(0, 0, self._weights)]
        return self._step([], [*self._deductions, *deductions])

    def narrowed(self, target: int, steps: list[str] | None) -> Node:
        """The node of the prices that beat a target below the bound. Its cuts are as they were."""
        tables, node, laws = self.tables, self.node, self.tables.laws
        needed = np.nextafter(target / (laws.total * laws.top), 0)
        self.alive &= self.given >= min(needed, self.given.max())
        deductions = [*self._deductions, _deduction(0, 0, self._weights)]
        dead = np.flatnonzero(~self.alive[self._columns])
        self._floats.set_bounds(dead, np.zeros(len(dead)), np.zeros(len(dead)))
        self._floats.set_bounds([self._revenue], np.array([needed]), np.array([np.inf]))
        self._floats.set_options(simplex_strategy=4)  # primal, since only the costs change
        constants = self._rows.constants - needed * (np.arange(len(self._weights)) >= self._links)
        rows, ends = self._rows._replace(constants=constants), {-1: [*node.least], 1: [*node.most]}
        width, reached = tables.above - tables.below, [np.exp(-self.hazards)]
        for sign, end in ((1, tables.below), (-1, tables.above)):
            for k in np.flatnonzero(width > 1e-4).tolist():
                if (
                    min(abs(chances[k] - end[k]) for chances in reached)
                    < _WORTH_NARROWING * width[k]
                ):
                    continue
                point, weights = self._maximise(self._hazards.start + k, sign)
                reached.append(np.exp(-np.maximum(point[self._hazards], 0)))
                most = self._given(weights, rows, sign * np.eye(len(width))[k]).max()
                bound = ceil(most / HAZARD_UNIT) + 1
                if bound < sign * ends[sign][k]:
                    ends[sign][k] = sign * bound
                    deductions.append(_deduction(sign * (k + 1), sign * bound, weights))
        low = tuple(np.where(self.alive, tables.low, laws.top).min(1).tolist())
        high = tuple(np.where(self.alive, tables.high, 0).max(1).tolist())
        if steps is not None:
            triples = [x for i, pair in enumerate(zip(low, high, strict=True)) for x in (i, *pair)]
            steps.append(self._step(triples, deductions))
        return replace(
            node, box=node.box._replace(low=low, high=high), least=ends[-1], most=ends[1]
        )

    def _step(self, triples: list[int], deductions: list[list[int]]) -> str:
        """The proof step of these deductions, with only the planes that they use."""
        used = sorted(
            {row for numbers in deductions for row in numbers[2::2] if row >= self._links}
        )
        renumbered = {row: self._links + place for place, row in enumerate(used)}
        written = [list(numbers) for numbers in deductions]
        for numbers in written:
            numbers[2::2] = [renumbered.get(row, row) for row in numbers[2::2]]
        planes = [self._planes[row - self._links] for row in used]
        return replace(self.node, planes=planes).step(triples, written)


def _deduction(level: int, bound: int, weights: Floats) -> list[int]:
    pairs = (
        (row, floor(weights[row] * 2**WEIGHT_BITS)) for row in np.flatnonzero(weights).tolist()
    )
    return [level, bound, *(number for pair in pairs for number in pair)]
