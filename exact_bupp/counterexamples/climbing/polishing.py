"""Moving all of an instance's numbers together, by sequential linear programming.

At a good instance many pricings earn nearly the same, so a change of any one number lets one of
them gain, and annealing stalls. A linear program finds the step that holds them all down at once.
Each number has its own limit on a step, which grows while it moves one way and shrinks when it
turns. Steps are logarithmic in the values, and in the odds of the tails.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.climbing.coordinates import Coordinates
from exact_bupp.counterexamples.climbing.local_models import model_of
from exact_bupp.counterexamples.climbing.lottery_revenue import solved
from exact_bupp.counterexamples.space import Space
from exact_bupp.optimum.boxes.kernel import Floats
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.highs import LinearProgram

_FIRST_LIMIT, _WIDEST, _NARROWEST = 0.06, 0.5, 1e-4
_LEAST_GAIN = 2e-6
_LEAST_GAP = 1e-5  # between the log odds of two tails


class QuantityOfItems(NamedTuple):
    """A quantity of some of the items. Copies of an item move together."""

    name: str
    items: Sequence[int]


class Polisher:
    """Raises `score`, a function of the terms' values, from a given point."""

    def __init__(
        self,
        atoms: Coordinates,
        terms: Mapping[str, QuantityOfItems],
        score: Callable[[Mapping[str, float]], float],
        space: Space,
        deadline: Deadline,
    ) -> None:
        self.atoms, self._score, self._space, self._deadline = atoms, score, space, deadline
        # The optimum comes last, since knowing the others can cut its search short.
        self._terms = dict(sorted(terms.items(), key=lambda entry: entry[1].name == "optimal"))
        self._models = {
            key: model_of(name, atoms.chosen(items), _twins(items), deadline)
            for key, (name, items) in self._terms.items()
        }
        self._values = self._term_values(atoms, dict.fromkeys(terms, np.nan), _LEAST_GAIN, -np.inf)
        self.score = score(self._values)

    def steps(
        self, allowed: Callable[[Coordinates], bool], *, values: bool = True
    ) -> Iterator[bool]:
        """Yield after each trial, until no step gains. Without `values`, only the tails move."""
        size = len(self.atoms.value)
        free = np.concatenate([np.full(size, values), self.atoms.tail < 1])
        limits, previous, moved = _FIRST_LIMIT * free, np.zeros(2 * size), True
        while np.isfinite(self.score) and limits.max() > _NARROWEST:
            planned = self._plan(limits, moved)
            if planned is None or planned[1] < _LEAST_GAIN:
                return
            step, gain = planned
            trial = self._after_step(step)
            moved = allowed(trial) and self._move_if_better(trial, gain)
            if moved:
                turn = step * previous
                limits *= np.where(turn < 0, 0.7, np.where(np.abs(step) > 0.9 * limits, 1.4, 1))
                limits, previous = np.clip(limits, limits.max() / 30, _WIDEST) * free, step
            else:
                limits *= 0.8
            yield True

    def _move_if_better(self, trial: Coordinates, gain: float) -> bool:
        values = self._term_values(trial, self._values, min(gain / 10, 1e-3), self.score)
        if not self._score(values) > self.score:
            return False
        self.atoms, self._values, self.score = trial, values, self._score(values)
        return True

    def _term_values(
        self, atoms: Coordinates, near: Mapping[str, float], precision: float, needed: float
    ) -> dict[str, float]:
        values = dict(near)

        def useful(key: str, value: float) -> bool:
            now, more = (self._score(values | {key: value * f}) for f in (1, 1.01))
            return not more < now <= needed

        for key, model in self._models.items():
            chosen = atoms.chosen(self._terms[key].items)
            values[key] = model.measure(chosen, precision, partial(useful, key))
        return values

    @property
    def _shift(self) -> float:
        """Added to each value before its logarithm is taken, so that 0 can move too."""
        return 1 + 0.1 * float(np.median(self.atoms.value))

    def _logarithms(self) -> Floats:
        tail = self.atoms.tail
        odds = tail / np.where(tail < 1, 1 - tail, 1)
        return np.concatenate([np.log(self.atoms.value + self._shift), np.log(odds)])

    def _after_step(self, step: Floats) -> Coordinates:
        value, odds = np.split(np.exp(self._logarithms() + step), 2)
        value = np.clip(np.round(value - self._shift), 0, self._space.max_value)
        tail = np.where(self.atoms.tail < 1, odds / (1 + odds), 1.0)
        return self.atoms._replace(value=value, tail=tail)

    def _plan(self, limits: Floats, moved: bool) -> tuple[Floats, float] | None:
        """The best step for the planes, and its gain. The unknowns are shares of the limits."""
        atoms, size = self.atoms, len(self.atoms.value)
        stretch = limits * np.concatenate(
            [atoms.value + self._shift, atoms.tail * (1 - atoms.tail)]
        )
        unit = float(limits.max())
        costs, blocks = np.zeros(2 * size), []
        for key, model in self._models.items():
            items, value = self._terms[key].items, self._values[key]
            heights, own = model.pieces(atoms.chosen(items), value, moved=moved)
            gradients, at = np.zeros((len(own), 2 * size)), atoms.positions(items)
            np.add.at(gradients.T, np.concatenate([at, at + size]), own.T)
            weight = self._weight(key) / unit
            gradients *= stretch * weight
            if weight >= 0 or len(own) == 1:
                costs += gradients[heights.argmax()]
            else:  # the term hurts, so every piece counts
                room = (heights - value) * weight
                reach = np.abs(gradients).sum(axis=1)
                near = np.argsort(room / (reach + 1e-300), kind="stable")[: 5 * size]
                blocks.append((-gradients[near], room[near]))
        if not all(np.isfinite(x).all() for x in (costs, *chain(*blocks))):
            return None
        costs = np.concatenate([costs, -np.ones(len(blocks))])
        low, high = self._bounds(limits)
        endless = np.full(len(blocks), np.inf)
        program = LinearProgram(np.append(low, -endless), np.append(high, endless))
        program.set_costs(-costs)
        for k, (rows, room) in enumerate(blocks):
            own_column = np.tile(-np.eye(len(blocks))[k], (len(rows), 1))
            program.add(-np.inf, room, np.hstack([rows, own_column]))
        self._keep_order(program, limits)
        if (best := solved(program, self._deadline)) is None:
            return None
        return best.point[: 2 * size] * limits, float(costs @ best.point) * unit

    def _weight(self, key: str) -> float:
        """The score's derivative in a term, relative to the score where that is not near 0."""
        value = self._values[key]
        nudge = 1e-7 * (abs(value) or 1)
        rise = self._score(self._values | {key: value + nudge}) - self.score
        return rise / nudge / max(abs(self.score), 1)

    def _bounds(self, limits: Floats) -> tuple[Floats, Floats]:
        """The range of each unknown. It keeps tails from where rounding would distort them."""
        size, rare = len(self.atoms.value), np.log(self._space.max_denominator) / 2
        low = np.repeat([np.log(self._shift), -rare], size) - self._logarithms()
        high = np.repeat([np.log(self._space.max_value + self._shift), rare], size)
        reach = np.maximum(limits, 1e-12)
        return np.clip(low / reach, -1, 0), np.clip((high - self._logarithms()) / reach, 0, 1)

    def _keep_order(self, program: LinearProgram, limits: Floats) -> None:
        """Within an item the values ascend, and the tails descend."""
        atoms, at = self.atoms, self._logarithms()
        upper = np.flatnonzero(atoms.tail < 1)
        lower = len(atoms.value) + upper[atoms.tail[upper - 1] < 1]
        lesser, greater = np.append(upper - 1, lower), np.append(upper, lower - 1)
        gap = np.append(2 / (atoms.value[upper] + self._shift), np.full(len(lower), _LEAST_GAP))
        room = np.maximum(at[greater] - at[lesser] - gap, 0) / limits.max()
        entries = np.column_stack([limits[lesser], -limits[greater]]) / limits.max()
        program.add(-np.inf, room, entries, np.column_stack([lesser, greater]))


def _twins(items: Sequence[int]) -> list[int]:
    """Each item's previous copy, or -1."""
    return [
        max((j for j in range(i) if items[j] == items[i]), default=-1) for i in range(len(items))
    ]
