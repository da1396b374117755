"""Refute a claim or maximise a quantity over a class of instances."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from exact_bupp.claims.quantities import OVERTIME
from exact_bupp.claims.search.exhaustive import cover
from exact_bupp.claims.search.goal import Goal, Judged, Skip, Wish
from exact_bupp.claims.search.ledger import Ledger
from exact_bupp.claims.search.shrinking import roundings, shrink, size
from exact_bupp.claims.search.space import Space
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import Number, whole
from exact_bupp.model.record import Record
from exact_bupp.optimum.crews import cores
from exact_bupp.optimum.watch import Stopped, StopSignal, Watch

ENGINES = ("stochastic", "exhaustive")
DEFAULT_SECONDS = 10

_BOUNDS = {"stochastic": (10**6, 10**6), "exhaustive": (4, 4)}
_CLOSING_SHARE, _MOST_CLOSING_SECONDS = 0.1, 10
_SMALLER_SPACE_STEPS = 30_000
_TIDY_LOSS = Fraction(1, 10**5)


@dataclass(frozen=True, repr=False)
class SearchResult(Record):
    """What a search found. Unless `complete`, finding nothing proves nothing.

    In an `if`, the result is true if an instance was `found`.
    """

    found: bool
    instance: Instance | None
    """The counterexample, or the best instance for a quantity."""
    left: Fraction | None
    right: Fraction | None
    value: Fraction | None
    complete: bool
    """Whether the claim applies in the class, and was decided exactly wherever it does."""
    evaluations: int
    exact_evaluations: int
    """The instances that were decided exactly."""
    engine: str
    searched: str
    """The class, in words."""
    _goal: Goal = field(repr=False, compare=False)
    skipped: int = 0
    """The instances that exact scoring passed over, as for a division by zero. None was decided."""
    _skips: dict[Skip, int] = field(default_factory=dict, repr=False, compare=False)
    _best: Judged | None = field(default=None, repr=False, compare=False)
    _rounded_down: bool = field(default=False, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.found


@dataclass(frozen=True, repr=False)
class SearchProgress(Record):
    """A running search."""

    seconds: float
    evaluations: int
    best: Fraction | None
    """The greatest value, or for a claim the greatest (left - right) / (|left| + |right|)."""


def search(
    *,
    refute: Wish | None = None,
    maximize: Wish | None = None,
    items: int,
    support: int,
    identical: bool = False,
    regular: bool = False,
    mhr: bool = False,
    max_value: int | None = None,
    max_denominator: int | None = None,
    engine: Literal["stochastic", "exhaustive"] = "stochastic",
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: Number | None = None,
    workers: int | None = None,
    progress: Callable[[SearchProgress], None] | None = None,
    stop: StopSignal | None = None,
    proof: bool = False,
) -> SearchResult:
    """Search the instances of at most `items` items with at most `support` values each.

    `refute` is a claim, or a function of an instance that returns a bool or a `Comparison`.
    `maximize` is an expression, or a function that returns a number. The same `seed` and
    `evaluations` give the same result, for any `workers`. `time_limit` covers compiling, searching
    and shrinking. With no budget of either kind, the stochastic engine runs for 10 seconds and the
    exhaustive one to its end. `proof` keeps what a certificate needs, which is otherwise computed
    again. docs/counterexamples.md has the rest.

    >>> found = search(refute="optimal == single", items=2, support=2, engine="exhaustive")
    >>> found.found, found.left > found.right
    (True, True)
    """
    watch = Watch(time_limit, stop)
    wish = maximize if refute is None else refute
    if wish is None or (refute is not None and maximize is not None):
        raise InputError("give exactly one of --refute and --maximize")
    if engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}")
    goal = Goal(wish, refuting=refute is not None, proof=proof)
    top, bottom = _BOUNDS[engine]
    space = Space(
        whole(items, "items", 1, 200),
        whole(support, "support", 1, 100),
        identical,
        regular,
        mhr,
        whole(top if max_value is None else max_value, "the greatest value", 1, 10**12),
        whole(bottom if max_denominator is None else max_denominator, "the denominator", 1, 10**12),
    )
    budget = None if evaluations is None else whole(evaluations, "evaluations", 1, 10**18)
    threads = cores() if workers is None else whole(workers, "workers", 1, 1024)
    seed = whole(seed, "the seed", 0, 2**64) if engine == "stochastic" else 0
    ledger, covered = Ledger(goal, watch, budget, threads), False
    with suppress(Stopped):
        if engine == "stochastic":
            from exact_bupp.claims.search import stochastic

            stochastic.warm_up(space, goal, watch)
            if time_limit is None and budget is None:
                watch = Watch(DEFAULT_SECONDS, stop)
            # Annealing uses any time that it gets, so some is kept back to judge and to shrink.
            left = watch.remaining
            closing = min(left * _CLOSING_SHARE, _MOST_CLOSING_SECONDS)
            ledger.watch = Watch(left - closing, watch)
            ledger.closing_seconds = min(max(closing, OVERTIME), 2)
        if progress is not None:
            ledger.watch.report = lambda: progress(
                SearchProgress(watch.seconds, ledger.evaluations, ledger.best and ledger.best.score)
            )
        if engine == "stochastic":
            stochastic.explore(space, ledger, seed)
        else:
            covered = cover(space, ledger)

    complete = covered and ledger.best is not None and not ledger.skipped[Skip.UNDECIDED]
    best = untidy = ledger.best if ledger.refuted or not goal.refuting else None
    if best is not None and (goal.refuting or not complete):
        tidier = _Tidier(best, goal, space, Watch(None, watch))
        with suppress(Stopped):
            tidier.run(anneal=engine == "stochastic")
        best = tidier.best
    return SearchResult(
        found=best is not None,
        instance=best and best.instance,
        left=best and best.left,
        right=best and best.right,
        value=best.score if best and not goal.refuting else None,
        complete=complete,
        evaluations=ledger.evaluations,
        exact_evaluations=ledger.exact_evaluations,
        engine=engine,
        searched=str(space),
        _goal=goal,
        skipped=ledger.skipped.total(),
        _skips=dict(ledger.skipped),
        _best=best,
        _rounded_down=bool(best and untidy and not goal.refuting and best.score < untidy.score),
    )


class _Tidier:
    """Shrinks a counterexample, or rounds a maximiser at a tiny loss. `best` is always usable."""

    def __init__(self, best: Judged, goal: Goal, space: Space, watch: Watch) -> None:
        self.best, self._goal, self._space, self._watch = best, goal, space, watch
        self._least = best.score - abs(best.score) * _TIDY_LOSS

    def run(self, *, anneal: bool) -> None:
        self._watch.check()
        if not self._goal.refuting:
            any(map(self._keeps, roundings(self.best.instance)))
            return
        shrink(self.best.instance, self._keeps, 300, self._watch)
        while anneal and any(map(self._refuted_in, self._smaller_spaces())):
            shrink(self.best.instance, self._keeps, 300, self._watch)
        shrink(self.best.instance, self._keeps, watch=self._watch)

    def _keeps(self, instance: Instance) -> bool:
        self._watch.check()
        if instance not in self._space or size(instance) >= size(self.best.instance):
            return False
        judged = self._goal.judge(instance, self._watch)
        if isinstance(judged, Skip):
            return False
        if judged.refutes if self._goal.refuting else judged.score >= self._least:
            self.best = judged
            return True
        return False

    def _smaller_spaces(self) -> Iterator[Space]:
        """Where greedy steps are stuck, a fresh search of a smaller class often is not."""
        instance = self.best.instance
        support, height = max(len(item.values) for item in instance), size(instance)[2]
        here = replace(self._space, items=len(instance), support=support)
        if here.items > 1:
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
        from exact_bupp.claims.search import stochastic

        budget = _SMALLER_SPACE_STEPS // (1 if stochastic.is_compiled(self._goal) else 100)
        ledger = Ledger(self._goal, self._watch, budget)
        stochastic.explore(
            space, ledger, "smaller", stochastic.sketch_of(self.best.instance, space)
        )
        return ledger.refuted and ledger.best is not None and self._keeps(ledger.best.instance)
