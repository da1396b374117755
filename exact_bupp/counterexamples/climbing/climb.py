"""A climb: change an instance's shape, polish it, keep it if it is better, and go on."""

import math
import random
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exact_bupp.arithmetic.expression import ARITHMETIC, Expression, fold, names_in
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.climbing.coordinates import Coordinates
from exact_bupp.counterexamples.climbing.growth import TailCurves, changed
from exact_bupp.counterexamples.climbing.polishing import Polisher, QuantityOfItems
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline

_COARSE = 1000  # with a smaller bound on the numbers, rounding undoes a step of polishing
_MOST_ATOMS = 400
_WINDOW, _HOPE = 15, 5  # polishing ends once so many more windows at its pace would not win


class Candidate(NamedTuple):
    """An instance to climb from, and its score as a float."""

    instance: Instance
    score: float = -math.inf


def can_climb(goal: Goal, space: Space) -> bool:
    """Whether polishing has a formula to work on, and room to move."""
    atoms = space.support * space.items
    fine = min(space.max_value, space.max_denominator) >= _COARSE
    return goal.formula is not None and fine and atoms <= _MOST_ATOMS


def _quantity_of_items(text: str, kinds: list[int]) -> QuantityOfItems:
    whole = term(text)
    chosen = [kinds[i - 1] for i in whole.items] if whole.items else kinds
    return QuantityOfItems(str(whole._replace(items=None)), chosen)


class Climb:
    """It depends only on its arguments, and can be sent to another machine.

    A start with no score is first polished as it is.
    """

    def __init__(
        self, space: Space, goal: Goal, seed: str, start: Candidate, steps: int, line: int = 0
    ) -> None:
        self.line = line
        self._space, self._seed, self._steps = space, seed, steps
        self._tree: Expression = Fraction(0) if goal.formula is None else goal.formula
        self._rescale, self._any_items = goal.scale_free, not goal.named
        self.result, self.tried = start, 0
        """The best so far, which is safe to read at any time."""

    def halt(self) -> None:
        """Nothing to do, since it looks at its deadline often."""

    def run(self, deadline: Deadline) -> None:
        """Take all its steps."""
        rng, fresh = random.Random(self._seed), self.result.score == -math.inf
        while self.tried < self._steps:
            shape = TailCurves.of(self.result.instance)
            if not fresh:
                shape = changed(shape, self._space, rng, any_items=self._any_items)
            with np.errstate(all="ignore"):  # a score or a slope that is not finite is passed over
                self._polish(shape, deadline)
            fresh = False

    def _polish(self, shape: TailCurves, deadline: Deadline) -> None:
        def instance(atoms: Coordinates) -> Instance:
            return atoms.chosen(shape.items).instance(self._space.max_denominator)

        def allowed(atoms: Coordinates) -> bool:
            made = instance(atoms)
            return made in self._space and self._space.conform(made) == made

        deadline.check()
        atoms, rival = shape.atoms(self._space, rescale=self._rescale), self.result.score
        self.tried += 1
        if not allowed(atoms):
            return
        terms = {text: _quantity_of_items(text, shape.items) for text in names_in(self._tree)}
        menus = any(part.name == "lottery" for part in terms.values())
        polisher = Polisher(atoms, terms, self._score, self._space, deadline)
        # A menu's payments are known while the values stand still, so those steps cost little.
        for values in (False, True) if menus else (True,):
            scores: list[float] = []
            steps = polisher.steps(allowed, values=values)
            while self.tried < self._steps and next(steps, None):
                self.tried += 1
                scores.append(polisher.score)
                if polisher.score > self.result.score:
                    self.result = Candidate(instance(polisher.atoms), polisher.score)
                if len(scores) > _WINDOW:
                    pace = scores[-1] - scores[-_WINDOW - 1]
                    if scores[-1] + _HOPE * pace < rival + 1e-5 * abs(rival) or not pace:
                        break

    def _score(self, values: Mapping[str, float]) -> float:
        try:
            score = float(
                fold(
                    self._tree, lambda x: values[x] if isinstance(x, str) else float(x), ARITHMETIC
                )
            )
        except (ArithmeticError, TypeError, ValueError):
            return -math.inf
        return score if all(map(math.isfinite, (score, *values.values()))) else -math.inf
