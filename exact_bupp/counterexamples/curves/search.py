"""`search`, over concave revenue curves."""

from collections.abc import Callable
from contextlib import suppress

from exact_bupp.arithmetic.numbers import whole
from exact_bupp.claims.quantities import OVERTIME
from exact_bupp.continuous.items.density import MAX_ITEMS
from exact_bupp.counterexamples.curves.engine import CurveGenerations, warm_up
from exact_bupp.counterexamples.curves.goal import CurveGoal
from exact_bupp.counterexamples.curves.shrinking import CurveSimplifier
from exact_bupp.counterexamples.curves.space import CurveSpace, corners_of, instance_of
from exact_bupp.counterexamples.generations import ResourceFailed, SearchStore
from exact_bupp.counterexamples.result import SearchFailed, SearchProgress, SearchResult
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.errors import InputError
from exact_bupp.runtime.deadline import Deadline, Stopped

_MOST_CORNERS = 500  # in all, since a move takes time that grows as their square
_CLOSING, _BRACKET_CLOSING = (0.15, 10), (0.4, 40)  # a share of the time, and the most seconds


def search_curves(
    goal: CurveGoal,
    deadline: Deadline,
    *,
    items: int | None,
    support: int | None,
    identical: bool,
    start: object,
    seed: int,
    budget: int | None,
    seconds: int | None,
    workers: int,
    scheduler: str | None,
    checkpoint: SearchStore | None,
    progress: Callable[[SearchProgress], None] | None,
) -> SearchResult:
    """With `seconds`, it moves for so long, and then takes the time that it needs to decide."""
    first = None if start is None else corners_of(start)
    if first is not None:
        items = max(len(first), goal.named) if items is None else items
        support = max(map(len, first)) if support is None else support
    if support is None:
        raise InputError("give --support, the most corners that a curve may have")
    least, most = goal.sizes(None if items is None else whole(items, "items", 1, MAX_ITEMS))
    most, support = whole(most, "items", 1, MAX_ITEMS), whole(support, "support", 1, 100)
    if most * support > _MOST_CORNERS:
        raise InputError(f"with --curves, items times support may be at most {_MOST_CORNERS}")
    space = CurveSpace(most, support, identical, least)
    if first is not None:
        space.admit(first)

    board, floor, failure = Scoreboard(goal, deadline, budget), None, None
    with suppress(Stopped):
        warm_up(deadline)
        deadline.check()
        floor = None if first is None else board.judge(instance_of(first))
        share, longest = _BRACKET_CLOSING if goal.bracketed else _CLOSING
        left = deadline.remaining
        board.deadline = Deadline(seconds or left - min(left * share, longest), deadline)
        if progress is not None:
            board.deadline.report = lambda: progress(
                SearchProgress(deadline.seconds, board.evaluations, board.best and board.best.score)
            )
        engine = CurveGenerations(space, goal, board, seed, first)
        try:
            engine.run(workers, scheduler, checkpoint)
        except ResourceFailed as error:
            failure = str(error)
        finally:
            engine.conclude(Deadline(5 * OVERTIME) if deadline.is_set() else deadline)

    best = raw = board.best if board.refuted or not goal.refuting else None
    if best is not None and not deadline.is_set():
        simplifier = CurveSimplifier(best, goal, space, deadline, floor)
        with suppress(Stopped):
            simplifier.run()
        best = simplifier.best
    result = board.result(best and goal.with_proof(best), raw, "stochastic", str(space))
    if failure is not None:
        raise SearchFailed(failure, result)
    return result
