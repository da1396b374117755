"""Refute a claim or maximise a quantity over a class of instances."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from exact_bupp.arithmetic.numbers import Number, whole
from exact_bupp.claims.quantities import OVERTIME
from exact_bupp.claims.statement import Statement
from exact_bupp.counterexamples.exhaustive import cover
from exact_bupp.counterexamples.generations import ResourceFailed, SearchStore
from exact_bupp.counterexamples.goal import Objective, Unscored
from exact_bupp.counterexamples.result import SearchFailed, SearchProgress, SearchResult
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.shrinking.simplifier import Simplifier
from exact_bupp.counterexamples.space import Space
from exact_bupp.counterexamples.start import admitted, whole_start
from exact_bupp.counterexamples.statements import goal_of
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.model.interface import AnyInstance
from exact_bupp.paper import STATEMENTS
from exact_bupp.runtime.deadline import Deadline, Stopped, StopSignal
from exact_bupp.runtime.workers import cores

ENGINES = ("stochastic", "exhaustive")
DEFAULT_SECONDS = 10

_BOUNDS = {"stochastic": (10**6, 10**6), "exhaustive": (4, 4)}
_CLOSING_SHARE, _MOST_CLOSING_SECONDS = 0.1, 10
_OPEN = {Unscored.UNDECIDED, Unscored.INSEPARABLE, Unscored.TOO_LARGE}


def search(
    *,
    refute: Objective | Statement | None = None,
    maximize: Objective | None = None,
    items: int | None = None,
    support: int | None = None,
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
    start: AnyInstance | None = None,
    checkpoint: SearchStore | None = None,
    scheduler: str | None = None,
    curves: bool = False,
) -> SearchResult:
    """Look for an instance that violates a claim or a statement, or that makes a quantity large.

    Whatever is reported was decided exactly. A counterexample is shrunk before it is returned.

    Parameters
    ----------
    refute : str, Statement or callable, optional
        A claim, an id of the audit such as `lemma-41`, a `Statement`, or a function of an instance
        that returns a bool or a `Comparison`. A statement is tried only where it applies.
    maximize : str or callable, optional
        An expression, or a function of an instance that returns a number. Give this or `refute`.
    items : int, optional
        The most items that an instance may have. It may be left out if the claim names its items,
        or if there is a `start`.
    support : int, optional
        The most values that an item may have. It may be left out if there is a `start`.
    identical : bool
        Search only identical items.
    regular : bool
        Search only items whose virtual values never fall. That is regularity in the discrete
        sense, which the literature's theorems about regular distributions do not cover.
    mhr : bool
        Search only items with a monotone hazard rate, likewise in the discrete sense.
    max_value : int, optional
        Values are whole numbers from 0 to this. The default is 10^6 for the stochastic engine
        and 4 for the exhaustive one.
    max_denominator : int, optional
        The greatest common denominator that an item's probabilities may need, with the same
        defaults.
    engine : {"stochastic", "exhaustive"}
        Annealing and climbing, or every instance of the class in turn.
    seed : int
        The same `seed` and `evaluations` give the same result, for any `workers`.
    evaluations : int, optional
        The most moves to try, or instances to go through. A move in polishing uses up 100.
    time_limit : number, optional
        The seconds for compiling, searching and shrinking together. With neither this nor
        `evaluations`, annealing runs for 10 seconds and the exhaustive engine to its end.
    workers : int, optional
        The threads that anneal and climb, by default one for each core.
    progress : callable, optional
        Called with a `SearchProgress` a few times a second.
    stop : threading.Event, optional
        Setting it ends the search with the best instance so far.
    proof : bool
        Keep the proof of `optimal`, so that `certificate` need not compute it again.
    start : Instance or ContinuousInstance, optional
        Climb from this instance, and return none that is worse. The bounds of the class that are
        not given are widened to hold it.
    checkpoint : Checkpoint, optional
        Keep the state in this file, and go on from it. `evaluations` covers all the runs together.
    scheduler : str, optional
        The address of a trusted Dask scheduler, on whose workers to anneal and climb.
    curves : bool
        Search concave revenue curves, which are regular in the literature's sense, in place of
        discrete items. `support` then counts the corners other than (1, 0), so 1 means triangular
        items. The objective must be text, and a `value` is a proved lower bound.

    Returns
    -------
    SearchResult
        The instance, if one was found, and an account of what was tried.

    Raises
    ------
    InputError
        If the objective cannot be read, a function returns the wrong type, or an option is out of
        its range.

    Examples
    --------
    >>> found = search(refute="optimal == single", items=2, support=2, engine="exhaustive")
    >>> found.found, found.left > found.right
    (True, True)
    """
    deadline = Deadline(time_limit, stop)
    objective = maximize if refute is None else refute
    if objective is None or (refute is not None and maximize is not None):
        raise InputError("give exactly one of --refute and --maximize")
    if engine not in ENGINES:
        raise InputError(f"the engine must be one of {', '.join(ENGINES)}")
    if checkpoint is not None and not hasattr(checkpoint, "_resume_search"):
        raise InputError("checkpoint must be a Checkpoint(path)")
    budget = None if evaluations is None else whole(evaluations, "evaluations", 1, 10**18)
    threads = cores() if workers is None else whole(workers, "workers", 1, 1024)
    seed = whole(seed, "the seed", 0, 2**64) if engine == "stochastic" else 0
    if curves:
        from exact_bupp.counterexamples.curves.goal import CurveGoal
        from exact_bupp.counterexamples.curves.search import search_curves

        for option, given, why in (
            ("--regular", regular, "every concave curve is regular already"),
            ("--mhr", mhr, "the hazard rate falls along each segment of a curve"),
            ("--max-value", max_value is not None, "a corner may be any fraction"),
            ("--max-denominator", max_denominator is not None, "a corner may be any fraction"),
            ("--engine exhaustive", engine == "exhaustive", "the class is infinite"),
        ):
            if given:
                raise InputError(f"{option} does not go with --curves: {why}")
        if not isinstance(objective, str) or objective.strip() in STATEMENTS:
            raise InputError(
                "--curves steers by the names in a claim or an expression, so it takes no"
                " statement and no function; write it as a claim"
            )
        return search_curves(
            CurveGoal(objective, refuting=refute is not None, proof=proof),
            deadline,
            items=items,
            support=support,
            identical=identical,
            start=start,
            seed=seed,
            budget=budget,
            seconds=DEFAULT_SECONDS if time_limit is None and budget is None else None,
            workers=threads,
            scheduler=scheduler,
            checkpoint=checkpoint,
            progress=progress,
        )
    goal = goal_of(objective, refuting=refute is not None, proof=proof)
    if engine == "exhaustive" and any(x is not None for x in (start, checkpoint, scheduler)):
        raise InputError("a start, a checkpoint and a scheduler are for the stochastic engine")
    if scheduler is not None and callable(goal.objective):
        raise InputError(
            "a scheduler needs a claim or an expression, not a function, nor a statement that is"
            " checked by one"
        )
    top, bottom = _BOUNDS[engine]
    first = None
    if start is not None:
        first, around = whole_start(start, goal)
        goal.admit(first)
        items = around.items if items is None else items
        support = around.support if support is None else support
        top, bottom = max(top, around.max_value), max(bottom, around.max_denominator)
    if support is None:
        raise InputError("give --support, the most values that an item may have")
    least, most = goal.sizes(None if items is None else whole(items, "items", 1, 200))
    space = Space(
        whole(most, "items", 1, 200),
        whole(support, "support", 1, 100),
        identical or goal.identical,
        regular or goal.regular,
        mhr,
        whole(top if max_value is None else max_value, "the greatest value", 1, 10**12),
        whole(bottom if max_denominator is None else max_denominator, "the denominator", 1, 10**12),
        least,
        goal.premises,
    )
    first = first and admitted(first, space)
    board, covered = Scoreboard(goal, deadline, budget), False
    floor, failure = None, None
    with suppress(Stopped):
        if engine == "stochastic":
            from exact_bupp.counterexamples import stochastic

            stochastic.warm_up(space, goal, deadline)
            if time_limit is None and budget is None:
                deadline = Deadline(DEFAULT_SECONDS, stop)
            # Annealing uses any time that it gets, so some is kept back to judge and to shrink.
            left = deadline.remaining
            closing = min(left * _CLOSING_SHARE, _MOST_CLOSING_SECONDS)
            board.deadline = Deadline(left - closing, deadline)
            board.closing_seconds = min(max(closing, OVERTIME), 2)
        if progress is not None:
            board.deadline.report = lambda: progress(
                SearchProgress(deadline.seconds, board.evaluations, board.best and board.best.score)
            )
        if engine == "stochastic":
            floor = None if first is None else board.judge(first)
            try:
                stochastic.Generations(space, board, seed, first).run(
                    threads, scheduler, checkpoint
                )
            except ResourceFailed as error:
                failure = str(error)
        else:
            covered = cover(space, board)

    met = board.exact_evaluations - board.vacuous
    complete = covered and met > 0 and not board.skipped.keys() & _OPEN
    best = raw = board.best if board.refuted or not goal.refuting else None
    if best is not None and (goal.refuting or not complete):
        simplifier = Simplifier(best, goal, space, Deadline(None, deadline), floor)
        with suppress(Stopped):
            simplifier.run(anneal=engine == "stochastic")
        best = simplifier.best
    alike = ["the order of items"] * goal.order_free + ["the scale of values"] * goal.scale_free
    result = board.result(best, raw, engine, str(space))
    notes = [result.note] if result.note else []
    notes += [DISCRETE_SENSE] * bool(space.regular or space.mhr or goal.note)
    symmetries = tuple(alike) if engine == "exhaustive" else ()
    result = replace(result, complete=complete, symmetries=symmetries, note=" ".join(notes) or None)
    if failure is not None:
        raise SearchFailed(failure, result)
    return result
