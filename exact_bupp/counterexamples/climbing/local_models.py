"""Each quantity near a point, as one or more planes. They steer polishing, and decide nothing."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from exact_bupp.claims.quantities import Evaluation, NotEvaluated
from exact_bupp.counterexamples.annealing.formula import flattened
from exact_bupp.counterexamples.annealing.moves import TAIL, TOTAL, VALUE
from exact_bupp.counterexamples.annealing.reach import can_score
from exact_bupp.counterexamples.annealing.scorer import new_workspace, score
from exact_bupp.counterexamples.annealing.scoring import iron
from exact_bupp.counterexamples.climbing.coordinates import Coordinates, Useful
from exact_bupp.counterexamples.climbing.lottery_revenue import LotteryRevenue
from exact_bupp.counterexamples.climbing.optimal_revenue import OptimalRevenue
from exact_bupp.counterexamples.space import Space
from exact_bupp.errors import InputError
from exact_bupp.optimum.boxes.kernel import Floats
from exact_bupp.runtime.deadline import Deadline

_NUDGE, _FINE = 1e-5, 10**15


class LocalModel(Protocol):
    """A quantity that is the greatest of some smooth pieces."""

    def measure(self, atoms: Coordinates, precision: float, useful: Useful) -> float:
        """Its value, or nan. It may return less, once that is too much to be `useful`."""

    def pieces(self, atoms: Coordinates, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        """The heights and gradients of its pieces, at a point that has been measured."""


def model_of(name: str, atoms: Coordinates, twins: Sequence[int], deadline: Deadline) -> LocalModel:
    """The model of a quantity. `twins` gives each item's previous copy, or -1."""
    if name == "optimal":
        return OptimalRevenue(atoms, twins, deadline)
    if name == "lottery":
        return LotteryRevenue(atoms, twins, deadline)
    if name == "myerson":
        return _Myerson()
    return _Differences(name, atoms, twins, deadline)


class _Myerson:
    """For a fixed ranking of the atoms, the auction earns a smooth sum of virtual values."""

    def measure(self, atoms: Coordinates, precision: float, useful: Useful) -> float:
        return float(self._earned(atoms, atoms.value[None], atoms.tail[None])[0])

    def pieces(self, atoms: Coordinates, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        # An imaginary step gives each derivative with no cancellation.
        size, step = len(atoms.value), 1e-30
        nudged = np.concatenate([atoms.value, atoms.tail]) + 1j * step * np.eye(2 * size)
        earned = self._earned(atoms, nudged[:, :size], nudged[:, size:])
        return np.array([value]), earned.imag[None] / step

    def _earned(self, atoms: Coordinates, value: Floats, tail: Floats) -> Floats:
        """The revenue for each row of values and tails, with the ranking of `atoms`."""
        ironed = atoms.value * atoms.tail - atoms.above(atoms.value * atoms.tail)
        iron(atoms.start, ironed, np.maximum(atoms.tail - atoms.above(atoms.tail), 1e-300))
        order = np.lexsort((-atoms.value, atoms.owner, -ironed))[: (ironed >= 0).sum()]
        at_most = 1 - atoms.above(tail)
        rise = (value * tail - atoms.above(value * tail)) / at_most
        alive = np.cumprod(((1 - tail) / at_most)[:, order], axis=1)
        earned: Floats = rise[:, order[0]] + (alive[:, :-1] * rise[:, order[1:]]).sum(axis=1)
        return earned


class _Differences:
    """Any other quantity, by moving one number at a time, in all the copies of its item."""

    def __init__(
        self, name: str, atoms: Coordinates, twins: Sequence[int], deadline: Deadline
    ) -> None:
        self._name, self._deadline, original = name, deadline, np.arange(len(atoms.value))
        for i, twin in enumerate(twins):
            if twin >= 0:
                original[atoms.positions([i])] = original[atoms.positions([twin])]
        self._firsts = np.unique(original)
        self._together = np.equal(self._firsts[:, None], original)
        self._gradient = np.zeros((2, len(original)))
        sizes, identical = np.diff(atoms.start), sum(twin < 0 for twin in twins) == 1
        space = Space(len(sizes), int(sizes.max()), identical, False, False, _FINE, _FINE)
        self._formula = flattened(name, len(sizes), identical) if can_score(name, space) else None
        if self._formula is not None:
            self._workspace = new_workspace(space, self._formula)
        # A short row begins with repeats of its lowest atom.
        self._places = np.maximum(
            atoms.start[1:, None] + np.arange(-space.support, 0), atoms.start[:-1, None]
        )
        self._rows = np.zeros((len(sizes), 3, space.support))
        self._rows[:, TOTAL] = _FINE

    def measure(self, atoms: Coordinates, precision: float, useful: Useful) -> float:
        return self._value(atoms)

    def _value(self, atoms: Coordinates) -> float:
        self._deadline.check()
        if self._formula is not None:
            rows = self._rows
            rows[:, VALUE], rows[:, TAIL] = atoms.value[self._places], atoms.tail[self._places]
            if (found := score(rows, self._workspace, self._formula, -np.inf)) > -np.inf:
                return found
        try:
            return float(Evaluation(atoms.instance(_FINE), self._deadline).in_time(self._name))
        except (InputError, NotEvaluated):
            return np.nan

    def pieces(self, atoms: Coordinates, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        rises = np.ceil(atoms.value * _NUDGE + 0.5)
        falls = (atoms.above(atoms.tail) - atoms.tail) * _NUDGE
        for a, copies in zip(self._firsts, self._together, strict=True) if moved else ():
            higher = atoms._replace(value=atoms.value + copies * rises)
            self._gradient[0, a] = (self._value(higher) - value) / rises[a]
            if atoms.tail[a] < 1 and falls[a] < 0:
                rarer = atoms._replace(tail=atoms.tail + copies * falls)
                self._gradient[1, a] = (self._value(rarer) - value) / falls[a]
        return np.array([value]), self._gradient.reshape(1, -1)
