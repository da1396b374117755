"""The best menu of lotteries, in floats. It steers polishing, and decides nothing.

While the values stand still, a menu's payments do too, and its revenue is a polynomial in the
probabilities: no program need be solved. When they move, the program's duals give the gradient.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from exact_bupp.counterexamples.climbing.coordinates import Coordinates, Useful
from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.highs import FloatSolution, LinearProgram

_TEMPTING = 1e-6
_MAX_PROFILES, _MAX_CLASSES = 4096, 1024  # every step of polishing solves a program


def solved(program: LinearProgram, deadline: Deadline) -> FloatSolution | None:
    """The optimum of a small program, unless floats fail to find one."""
    for _ in range(50):
        deadline.check()
        if not program.run(2000):
            break
    return program.solution() if program.optimal else None


class LotteryRevenue:
    """The quantity `lottery`. Profiles that differ only in the order of copies share an entry."""

    def __init__(self, atoms: Coordinates, twins: Sequence[int], deadline: Deadline) -> None:
        self._deadline, sizes = deadline, np.diff(atoms.start).tolist()
        self._solved: dict[bytes, tuple[Floats, Floats] | None] = {}
        self._too_large = prod(sizes) > _MAX_PROFILES
        if self._too_large:
            return
        ranks = np.indices(sizes).reshape(len(sizes), -1).T
        ordered, firsts = ranks.copy(), list(range(len(sizes)))
        for i, twin in enumerate(twins):
            firsts[i] = i if twin < 0 else firsts[twin]
        for first in set(firsts):
            group = np.equal(firsts, first)
            ordered[:, group] = np.sort(ranks[:, group], axis=1)
        own, self._class = np.unique(
            np.ravel_multi_index(tuple(ordered.T), sizes), return_inverse=True
        )
        self._profiles, self._own = ranks + atoms.start[:-1], own
        self._too_large = len(own) > _MAX_CLASSES
        # A pair is a profile, and a class whose entry must not tempt it. Neighbours come first.
        apart = sum(np.abs(column[:, None] - column[own]) for column in ranks.T.astype(np.int16))
        self._neighbours = self._pairs = np.flatnonzero(np.equal(apart, 1))

    def measure(self, atoms: Coordinates, precision: float, useful: Useful) -> float:
        """What the menu for these values earns; nan if there is none."""
        menu = self._menu(atoms)
        return np.nan if menu is None else float(self._profile_masses(atoms).prod(axis=1) @ menu[0])

    def pieces(self, atoms: Coordinates, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        """The one piece of that menu."""
        menu, masses, size = self._menu(atoms), self._profile_masses(atoms), len(atoms.value)
        if menu is None:
            return np.array([value]), np.zeros((1, 2 * size))
        by_mass = np.zeros(size)
        for i, column in enumerate(self._profiles.T):
            by_mass += np.bincount(column, np.delete(masses, i, 1).prod(axis=1) * menu[0], size)
        return np.array([value]), np.concatenate([menu[1], by_mass - atoms.below(by_mass)])[None]

    def _profile_masses(self, atoms: Coordinates) -> Floats:
        return np.take(atoms.tail - atoms.above(atoms.tail), self._profiles)

    def _menu(self, atoms: Coordinates) -> tuple[Floats, Floats] | None:
        """Each profile's payment, and the gradient in the values."""
        key = atoms.value.tobytes()
        if key not in self._solved and not self._too_large:
            self._solved[key] = self._solve(atoms)
        return self._solved.get(key)

    def _solve(self, atoms: Coordinates) -> tuple[Floats, Floats] | None:
        """Solve for the menu. Class s has the columns x_s and u_s, u_s over its top value."""
        values, classes, n = atoms.value[self._profiles], len(self._own), atoms.items
        own = values[self._own]
        mass = np.bincount(self._class, self._profile_masses(atoms).prod(axis=1))
        unit = np.maximum(own.max(axis=1), 1)
        columns = np.arange(classes * (n + 1)).reshape(classes, n + 1)
        worth = 1e-3 * float(mass @ unit)
        costs = (mass[:, None] * np.column_stack([own, -unit])).ravel() / worth
        program = LinearProgram(np.zeros(len(costs)), np.ones(len(costs)))
        program.set_costs(-costs)
        program.add(-np.inf, 1, np.ones((classes, n)), columns[:, :n])
        pairs: Ints = np.zeros(0, np.int64)
        new = self._pairs
        while True:
            a, s = np.divmod(new, classes)
            t = self._class[a]
            row = np.column_stack([values[a] - own[s], unit[s] * (s != t), -unit[t] * (s != t)])
            scale = np.maximum(unit[s], unit[t])[:, None]
            program.add(-np.inf, 0, row / scale, np.column_stack([columns[s], columns[t, n]]))
            pairs = np.concatenate([pairs, new])
            if (best := solved(program, self._deadline)) is None:
                return None
            x, utility = best.point[columns[:, :n]], best.point[columns[:, n]] * unit
            price = (own * x).sum(axis=1) - utility
            gains = values @ x.T - price - utility[self._class][:, None]
            gains /= np.maximum(unit, unit[self._class][:, None])
            worst = np.arange(len(values)) * classes + gains.argmax(axis=1)
            new = np.setdiff1d(worst[gains.ravel()[worst] > _TEMPTING], pairs)
            if not len(new):
                break
        a, s = np.divmod(pairs, classes)
        flow = np.abs(best.row_duals[classes:]) * worth / np.maximum(unit[s], unit[self._class[a]])
        self._pairs = np.union1d(self._neighbours, pairs[flow > 0])
        by_value = np.zeros(len(atoms.value))
        np.add.at(
            by_value, self._profiles[self._own], (mass + np.bincount(s, flow, classes))[:, None] * x
        )
        np.add.at(by_value, self._profiles[a], -flow[:, None] * x[s])
        return price[self._class], by_value
