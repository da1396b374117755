"""The account of a search: what it has tried, and the best that it has seen."""

from collections import Counter
from threading import Lock

from exact_bupp.counterexamples.goal import Goal, Judged, Skip
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.deadline import Deadline


class History:
    """Only an exact score enters it."""

    def __init__(
        self, goal: Goal, deadline: Deadline, budget: int | None, workers: int = 1
    ) -> None:
        self.workers, self._lock = workers, Lock()
        self.goal, self.deadline, self.budget = goal, deadline, budget
        self.best: Judged | None = None
        self.evaluations = 0
        self.exact_evaluations = 0
        self.vacuous = 0
        """How many of those failed the claim's premise."""
        self.skipped: Counter[Skip] = Counter()
        self.closing_seconds = 0.0
        """The time allowed after a stop for judging what the engine still holds."""

    @property
    def refuted(self) -> bool:
        """Whether the best instance is a counterexample."""
        return self.best is not None and self.best.refutes

    def count(self, evaluations: int) -> None:
        """Any thread may call this."""
        with self._lock:
            self.evaluations += evaluations

    def left(self, wanted: int) -> int:
        """So many evaluations, or what the budget still allows."""
        return (
            wanted if self.budget is None else max(min(wanted, self.budget - self.evaluations), 0)
        )

    def judge(self, instance: Instance) -> Judged | None:
        """Score an instance, and keep it if it is the best."""
        judged = self.goal.judge(instance, self.deadline)
        if isinstance(judged, Skip):
            self.skipped[judged] += 1
            return None
        self.exact_evaluations += 1
        self.vacuous += judged.vacuous
        best = self.best
        if best is None or (judged.refutes, judged.score) > (best.refutes, best.score):
            self.best = judged
        return judged
