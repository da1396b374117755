"""The last stage of a search: make what it found small enough to read."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from exact_bupp.counterexamples.annealing.reach import is_quick
from exact_bupp.counterexamples.exhaustive import cover
from exact_bupp.counterexamples.goal import Goal, Judged, Unscored
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.shrinking.steps import roundings, shrink, size
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline

_SMALLER_SPACE_STEPS = 30_000
_TINY_INSTANCES = 2000
_ROUNDING_LOSS = Fraction(1, 10**5)


class Simplifier:
    """Shrinks a counterexample, or rounds a maximiser at a tiny loss. `best` is always usable."""

    def __init__(
        self, best: Judged, goal: Goal, space: Space, deadline: Deadline, floor: Judged | None
    ) -> None:
        self.best, self._goal, self._space, self._deadline = best, goal, space, deadline
        self._least = best.score - abs(best.score) * _ROUNDING_LOSS
        self._least = max(self._least, floor.score) if floor else self._least

    def run(self, *, anneal: bool) -> None:
        """With `anneal`, smaller classes are searched afresh as well."""
        self._deadline.check()
        if not self._goal.refuting:
            any(map(self._adopts, roundings(self.best.instance)))
            return
        self._shrink(300)
        if anneal and not is_quick(self._goal, self._space) and size(self.best.instance)[2] > 9:
            self._try_tiny_numbers()
        while anneal and any(map(self._refuted_in, self._smaller_spaces())):
            self._shrink(300)
        self._shrink(4000)

    def _try_tiny_numbers(self) -> None:
        """Go through the tiny instances, which is cheaper than annealing by exact scores."""
        space = replace(
            self._space,
            items=len(self.best.instance),
            max_value=min(self._space.max_value, 4),
            max_denominator=min(self._space.max_denominator, 2),
        )
        board = Scoreboard(self._goal, self._deadline, _TINY_INSTANCES)
        cover(space, board)
        if board.refuted and board.best is not None:
            self._adopts(board.best.instance)

    def _shrink(self, attempts: int) -> None:
        shrink(self.best.instance, self._adopts, attempts, self._deadline, self._space.conform)

    def _adopts(self, instance: Instance) -> bool:
        """Make the instance the best, if it is smaller and as good. Returns whether it was."""
        self._deadline.check()
        if instance not in self._space or size(instance) >= size(self.best.instance):
            return False
        judged = self._goal.judge(instance, self._deadline)
        if isinstance(judged, Unscored):
            return False
        if judged.refutes if self._goal.refuting else judged.score >= self._least:
            self.best = judged
            return True
        return False

    def _smaller_spaces(self) -> Iterator[Space]:
        """Smaller classes to search afresh, which often gains where greedy steps are stuck."""
        instance = self.best.instance
        support, height = max(len(item.values) for item in instance), size(instance)[2]
        here = replace(self._space, items=len(instance), support=support)
        if here.items > here.least:
            yield replace(here, items=here.items - 1)
        if support > 1:
            yield replace(here, support=support - 1)
        for bound in sorted({9, 30, 99, 999, height * 3 // 4, height - 1}):
            if 0 < bound < height:
                yield replace(
                    here,
                    max_value=min(bound, here.max_value),
                    max_denominator=min(bound, here.max_denominator),
                )

    def _refuted_in(self, space: Space) -> bool:
        from exact_bupp.counterexamples.stochastic import Generations

        budget = _SMALLER_SPACE_STEPS // (1 if is_quick(self._goal, space) else 100)
        board = Scoreboard(self._goal, self._deadline, budget)
        Generations(space, board, "smaller", self.best.instance, climbing=False).run()
        return board.refuted and board.best is not None and self._adopts(board.best.instance)
