"""Each quantity near a point, as one or more planes. They steer polishing, and decide nothing."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Protocol

import numpy as np

from exact_bupp.claims.quantities import Evaluation, NotEvaluated
from exact_bupp.counterexamples.climbing.coordinates import Atoms
from exact_bupp.counterexamples.climbing.menus import BestMenu
from exact_bupp.counterexamples.climbing.pricings import Optimum
from exact_bupp.errors import InputError
from exact_bupp.optimum.boxes.kernel import Floats
from exact_bupp.runtime.deadline import Deadline

_NUDGE, _FINE = 1e-5, 10**15


class Slopes(Protocol):
    """A quantity that is the greatest of some smooth pieces."""

    def measure(self, atoms: Atoms, precision: float, useful: Callable[[float], bool]) -> float:
        """Its value, or nan. It may return less, once that is too much to be `useful`."""

    def pieces(self, atoms: Atoms, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        """The heights and gradients of its pieces, at a point that has been measured."""


def slopes_of(name: str, atoms: Atoms, twins: Sequence[int], deadline: Deadline) -> Slopes:
    """The model of a quantity. `twins` gives each item's previous copy, or -1."""
    if name == "optimal":
        return Optimum(atoms, twins, deadline)
    if name == "lottery":
        return BestMenu(atoms, twins, deadline)
    if name == "myerson":
        return _Myerson()
    return _Differences(partial(_exactly, name, deadline), atoms, twins)


class _Myerson:
    """For a fixed ranking of the atoms, the auction earns a smooth sum of virtual values."""

    def measure(self, atoms: Atoms, precision: float, useful: Callable[[float], bool]) -> float:
        return float(self._earned(atoms, atoms.value[None], atoms.tail[None])[0])

    def pieces(self, atoms: Atoms, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        # An imaginary step gives each derivative with no cancellation.
        size, step = len(atoms.value), 1e-30
        nudged = np.concatenate([atoms.value, atoms.tail]) + 1j * step * np.eye(2 * size)
        earned = self._earned(atoms, nudged[:, :size], nudged[:, size:])
        return np.array([value]), earned.imag[None] / step

    def _earned(self, atoms: Atoms, value: Floats, tail: Floats) -> Floats:
        ironed = np.array(_ironed(atoms))
        order = np.lexsort((-atoms.value, atoms.owner, -ironed))[: (ironed >= 0).sum()]
        at_most = 1 - atoms.above(tail)
        rise = (value * tail - atoms.above(value * tail)) / at_most
        alive = np.cumprod(((1 - tail) / at_most)[:, order], axis=1)
        earned: Floats = rise[:, order[0]] + (alive[:, :-1] * rise[:, order[1:]]).sum(axis=1)
        return earned


def _ironed(atoms: Atoms) -> list[float]:
    curve = atoms.value * atoms.tail
    rises, runs = (curve - atoms.above(curve)).tolist(), atoms.tail - atoms.above(atoms.tail)
    ironed: list[float] = []
    for first, end in pairwise(atoms.start):
        pools: list[tuple[float, float, int]] = []
        for a in range(first, end):
            pool = rises[a], max(float(runs[a]), 1e-300), 1
            while pools and pools[-1][0] / pools[-1][1] > pool[0] / pool[1]:
                rise, run, count = pools.pop()
                pool = pool[0] + rise, pool[1] + run, pool[2] + count
            pools.append(pool)
        ironed += [rise / run for rise, run, count in pools for _ in range(count)]
    return ironed


def _exactly(name: str, deadline: Deadline, atoms: Atoms) -> float:
    deadline.check()
    try:
        return float(Evaluation(atoms.instance(_FINE), deadline).in_time(name))
    except (InputError, NotEvaluated):
        return np.nan


class _Differences:
    """Any other quantity, by moving one number at a time, in all the copies of its item."""

    def __init__(
        self, compute: Callable[[Atoms], float], atoms: Atoms, twins: Sequence[int]
    ) -> None:
        self._compute, original = compute, np.arange(len(atoms.value))
        for i, twin in enumerate(twins):
            if twin >= 0:
                original[atoms.positions([i])] = original[atoms.positions([twin])]
        self._firsts = np.unique(original)
        self._together = np.equal(self._firsts[:, None], original)
        self._gradient = np.zeros((2, len(original)))

    def measure(self, atoms: Atoms, precision: float, useful: Callable[[float], bool]) -> float:
        return self._compute(atoms)

    def pieces(self, atoms: Atoms, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        rises = np.ceil(atoms.value * _NUDGE + 0.5)
        falls = (atoms.above(atoms.tail) - atoms.tail) * _NUDGE
        for a, copies in zip(self._firsts, self._together, strict=True) if moved else ():
            higher = atoms._replace(value=atoms.value + copies * rises)
            self._gradient[0, a] = (self._compute(higher) - value) / rises[a]
            if atoms.tail[a] < 1 and falls[a] < 0:
                rarer = atoms._replace(tail=atoms.tail + copies * falls)
                self._gradient[1, a] = (self._compute(rarer) - value) / falls[a]
        return np.array([value]), self._gradient.reshape(1, -1)
