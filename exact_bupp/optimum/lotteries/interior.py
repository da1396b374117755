"""An interior-point method in floats, for large programs. It proposes, and decides nothing.

The simplex method needs several steps for each profile, and each step touches most of them. This
needs some dozens of sparse factorisations in all. It is Mehrotra's predictor and corrector, with
Gondzio's correctors for centrality.
"""

from collections.abc import Callable
from functools import partial
from threading import Event
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from exact_bupp.optimum.lotteries.pairs import Floats
from exact_bupp.optimum.lotteries.program import MenuProgram
from exact_bupp.runtime.background import in_background
from exact_bupp.runtime.deadline import Deadline

_ROUGH, _FINE = 1e-6, 1e-10
_BASIC = 1e-4
_ITERATIONS = 100
_ROUNDS = 40
_CORRECTORS = 3


class Iterate(NamedTuple):
    """A point, with a positive slack and a positive dual for each row; or a step between two."""

    point: Floats
    slacks: Floats
    duals: Floats

    @property
    def products(self) -> Floats:
        """Each row's slack times its dual."""
        return self.slacks * self.duals


class Interior(NamedTuple):
    """The slack of each row, and two optimal duals: amid their face, and near a vertex of it."""

    slacks: Floats
    central: Floats
    extreme: Floats


def nearly_optimal(model: MenuProgram, deadline: Deadline) -> Interior | None:
    """Add violated rows until few are left, and solve. None if floats cannot do that.

    The optimum is approached through the middle of its face, where few absent rows are violated.
    """
    program, own = model.program, model.pairs.values
    (classes, n), costs = own.shape, program.float_costs()
    spread = float(np.ptp(own, axis=0).max())
    spacing = spread / classes ** (1 / n)
    if spacing < 1e-9:
        return None
    level = own.sum(axis=1) / (n + 1)
    centre = np.column_stack([np.full(own.shape, 1 / (n + 1)), level - level.min() + spacing])
    units = np.append(np.tile([*[1.0] * n, spacing], classes), np.ones(classes))
    product = spread / 4 / classes
    rows, limits, at, tolerance = sparse.csr_array((0, program.size)), np.zeros(0), None, _ROUGH
    for _ in range(_ROUNDS):
        starts, columns, entries, more = program.float_rows(len(limits))
        new = sparse.csr_array((entries, columns, starts), shape=(len(more), program.size))
        rows, limits = sparse.vstack([rows, new], format="csr"), np.append(limits, more)
        units = np.append(units, np.full(len(limits) - len(units), spacing))
        if at is None:
            slacks = np.maximum(limits - rows @ centre.ravel(), 0.3 * units)
            at = Iterate(centre.ravel(), slacks, product / slacks)
        elif len(more):  # back away from the boundary, where steps would be short
            point = 0.99 * at.point + 0.01 * centre.ravel()
            slacks = np.maximum(limits - rows @ point, 0) + 0.003 * units
            at = Iterate(point, slacks, np.append(at.duals, 0 * more) + 0.002 * product / slacks)
        job = partial(_follow_path, rows, limits, costs, at, tolerance)
        at, error = in_background(job, deadline)
        if not error < 100 * _ROUGH:
            return None
        model.guess = at.point, at.duals
        if tolerance == _FINE:
            return _purified(rows, costs, at, units, deadline)
        if not model.add(model.pairs.tempted(at.point, 1e-4 * spacing)):
            tolerance = _FINE
    return None


def _purified(rows: Any, costs: Floats, at: Iterate, units: Floats, deadline: Deadline) -> Interior:
    """Of the optimal duals, the cheapest at random prices is a vertex, and spares the crossover.

    It belongs to the program that is magnified around the optimum, and loosened by those prices.
    """
    tight = at.duals > at.slacks
    prices = units * np.random.default_rng(0).uniform(1, 2, len(units))
    limits = prices + np.where(tight, 0, at.slacks / _FINE**0.5)
    start = Iterate(0 * at.point, limits, at.duals + at.duals @ limits / len(limits) / limits)
    end, error = in_background(partial(_follow_path, rows, limits, costs, start, _FINE), deadline)
    central = np.where(tight, at.duals, 0)
    extreme = np.where(tight & (end.duals * units > _BASIC * end.slacks), end.duals, 0)
    return Interior(np.where(tight, 0, at.slacks), central, extreme if error < _ROUGH else central)


@np.errstate(all="ignore")
def _follow_path(
    rows: Any, limits: Floats, costs: Floats, at: Iterate, tolerance: float, abandoned: Event
) -> tuple[Iterate, float]:
    """The best iterate, and its relative error."""
    newton, best, least = _Newton(rows), at, np.inf
    for _ in range(_ITERATIONS):
        primal, dual = limits - rows @ at.point - at.slacks, costs - rows.T @ at.duals
        error = (at.slacks + np.abs(primal)) @ at.duals / (limits @ at.duals)
        if error < least:
            best, least = at, float(error)
        lost = not np.isfinite(error) or (least < _ROUGH and error > 10 * least)
        if error < tolerance or lost or abandoned.is_set():
            break
        try:
            newton.factor(at)
        except RuntimeError:  # singular, to the precision of floats
            break
        at = _predict_and_correct(at, newton, primal, dual)
    return best, least


class _Newton:
    """The linear system of a step. Its pattern stays, so one order of elimination serves."""

    def __init__(self, rows: Any) -> None:
        self._rows, self._ordered = rows, None
        self._solve: Callable[[Floats], Floats]

    def factor(self, at: Iterate) -> None:
        rows = self._rows if self._ordered is None else self._ordered
        matrix = (rows.T @ sparse.diags_array(at.duals / at.slacks) @ rows).tocsc()
        matrix.setdiag(matrix.diagonal() * (1 + 1e-14))
        factors = splu(
            matrix,
            "MMD_AT_PLUS_A" if self._ordered is None else "NATURAL",
            diag_pivot_thresh=0,
            relax=4,
            panel_size=8,
            options={"SymmetricMode": True},
        )
        if self._ordered is None:
            self._places, self._order = factors.perm_c.copy(), np.argsort(factors.perm_c)
            self._ordered, self._solve = rows[:, self._order], factors.solve
        else:
            self._solve = lambda right: factors.solve(right[self._order])[self._places]

    def step(
        self, at: Iterate, change: Floats, primal: Floats | float = 0, dual: Floats | float = 0
    ) -> Iterate:
        """The step that so changes each slack times its dual, and removes these residuals."""
        point = self._solve(dual - self._rows.T @ ((change - at.duals * primal) / at.slacks))
        slacks = primal - self._rows @ point
        return Iterate(point, slacks, (change - at.duals * slacks) / at.slacks)


def _lengths(at: Iterate, step: Iterate) -> Floats:
    """How much of a step the slacks allow, and how much the duals."""
    falls = [(-step.slacks / at.slacks).max(), (-step.duals / at.duals).max()]
    return np.array([1 / max(fall, 1) for fall in falls])


def _after_step(at: Iterate, step: Iterate, lengths: Floats) -> Iterate:
    primal, dual = lengths
    return Iterate(
        at.point + primal * step.point,
        at.slacks + primal * step.slacks,
        at.duals + dual * step.duals,
    )


def _predict_and_correct(at: Iterate, newton: _Newton, primal: Floats, dual: Floats) -> Iterate:
    step = newton.step(at, -at.products, primal, dual)
    lengths = _lengths(at, step)
    progress = _after_step(at, step, lengths).products.sum() / at.products.sum()
    target = np.clip(progress**3, 0.02, 0.5) * at.products.mean()
    step = newton.step(at, target - at.products - step.products * lengths.prod(), primal, dual)
    lengths = _lengths(at, step)
    for _ in range(_CORRECTORS):
        hoped = _after_step(at, step, np.minimum(lengths + 0.3, 1)).products
        change = np.maximum(np.clip(hoped, target / 10, 10 * target) - hoped, -10 * target)
        corrected = _after_step(step, newton.step(at, change), np.ones(2))
        if (longer := _lengths(at, corrected)).sum() < lengths.sum() + 0.01:
            break
        step, lengths = corrected, longer
    return _after_step(at, step, 0.98 * lengths)
