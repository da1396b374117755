"""The account of a search: what it has tried, and the best that it has seen."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from exact_bupp.counterexamples.goal import Goal, Judged, Unscored
from exact_bupp.counterexamples.result import SearchResult
from exact_bupp.errors import TooLarge
from exact_bupp.runtime.deadline import Deadline

_NEVER_MET = "No instance that was decided met the hypotheses, so this search says nothing."


class Scoreboard:
    """The counts of a search, its budget, and its best instance. Only exact scores enter it."""

    def __init__(self, goal: Goal, deadline: Deadline, budget: int | None) -> None:
        self.goal, self.deadline, self.budget = goal, deadline, budget
        self.best: Judged | None = None
        self.under_way: Callable[[], int] = lambda: 0
        """How many instances the running tasks have tried."""
        self.spent = 0
        """Of the budget."""
        self._counted = 0
        self.exact_evaluations = 0
        self.vacuous = 0
        """How many of those failed the claim's premise."""
        self.skipped: Counter[Unscored] = Counter()
        self.closing_seconds = 0.0
        """The time allowed after a stop for judging what the engine still holds."""

    @property
    def refuted(self) -> bool:
        """Whether the best instance is a counterexample."""
        return self.best is not None and self.best.refutes

    @property
    def evaluations(self) -> int:
        """How many instances were tried."""
        return self._counted + self.under_way()

    def count(self, evaluations: int, cost: int = 1) -> None:
        """So many instances were tried, each at this cost to the budget."""
        self._counted += evaluations
        self.spent += evaluations * cost

    def left(self, wanted: int) -> int:
        """So much of the budget, or what remains of it."""
        return wanted if self.budget is None else max(min(wanted, self.budget - self.spent), 0)

    def judge(self, instance: Any) -> Judged | None:
        """Score an instance, and keep it if it is the best."""
        try:
            judged = self.goal.judge(instance, self.deadline)
        except TooLarge:
            judged = Unscored.TOO_LARGE
        if isinstance(judged, Unscored):
            self.skipped[judged] += 1
            return None
        self.exact_evaluations += 1
        self.vacuous += judged.vacuous
        best = self.best
        if best is None or (judged.refutes, judged.score) > (best.refutes, best.score):
            self.best = judged
        return judged

    def result(
        self, best: Judged | None, raw: Judged | None, engine: str, searched: str
    ) -> SearchResult:
        """The account of a search that is not complete. It simplified `raw` to `best`."""
        goal = self.goal
        met = self.exact_evaluations - self.vacuous if goal.conditional or goal.premises else None
        shown = best or (self.best if met == 0 else None)
        return SearchResult(
            found=best is not None,
            instance=best and best.instance,
            left=best.left if best and goal.refuting else None,
            right=best and best.right,
            value=(best.left or best.score) if best and not goal.refuting else None,
            complete=False,
            evaluations=self.evaluations,
            exact_evaluations=self.exact_evaluations,
            engine=engine,
            searched=searched,
            skipped=self.skipped.total(),
            skips={why.value: count for why, count in self.skipped.items()},
            rounded=bool(best and raw and not goal.refuting and best.score < raw.score),
            claim=best and goal.as_claim(best),
            met_premise=met,
            finding=shown and shown.finding,
            note=_NEVER_MET if met == 0 else None,
        )
