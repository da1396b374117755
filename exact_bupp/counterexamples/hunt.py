"""The stochastic engine: generations of annealing chains and of climbs, judged exactly.

Annealing finds the rough shape of a good instance, and climbing grows and polishes it. Most climbs
start from the leader. The others start from a challenger, which begins as a fresh result of
annealing, so that the hunt is not tied to one shape.

A task depends only on the seed, its number, and the results of earlier generations. So the same
seed and budget give the same result, wherever and in whatever order the tasks run.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any, Protocol, TypeAlias

import numpy as np

from exact_bupp.arithmetic.expression import names_in
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.annealing import chains as stochastic
from exact_bupp.counterexamples.annealing.chains import Runner, Sketch, settle, sketch_of
from exact_bupp.counterexamples.climbing.climb import Climb, Foothold, can_climb
from exact_bupp.counterexamples.exhaustive import members
from exact_bupp.counterexamples.goal import Goal, Skip
from exact_bupp.counterexamples.history import History
from exact_bupp.counterexamples.space import Space
from exact_bupp.errors import InputError
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline, Stopped
from exact_bupp.runtime.workers import cluster, threads

State: TypeAlias = dict[str, Any]
Task: TypeAlias = Runner | Climb
Pool: TypeAlias = Callable[[Task], Callable[[], Task]]

_FEW, _MANY = 4, 16  # tasks of each kind in a generation
_FIRST_STEPS, _MOST_STEPS = 1500, 150_000
_FIRST_CLIMB, _LONGEST_CLIMB = 30, 200
_CLIMB_COST = 100  # of the budget, for each instance that a climb tries
_SLOW_STEPS = 10  # a chain scored in Python is this many times shorter
_SEED_STEPS = 3  # of a chain that must solve a linear program exactly at each
_PATIENCE = 2  # generations without a gain
_GAIN = 1e-4
_TINY, _TINY_INSTANCES = 4, 200  # the bound on items and numbers, and how many to try first


class Store(Protocol):
    """Keeps a hunt's state where a crash cannot reach it. See `Checkpoint`."""

    def _resume_search(
        self, question: State, restore: Callable[[State], None]
    ) -> AbstractContextManager[Callable[[State], None]]:
        """`restore` any stored state, and give this hunt alone the means to store the next."""


class Interrupted(InputError):
    """A disk or a cluster failed in mid-hunt. The history has what was found."""


def warm_up(space: Space, goal: Goal, deadline: Deadline) -> None:
    """Compile, or load from the cache."""
    stochastic.warm_up(space, goal, deadline)
    if can_climb(goal, space):
        idle = Climb(space, goal, "", Foothold(Instance([{1: 1}] * space.least)), 1)
        deadline.wait_for(lambda: idle.run(Deadline()))


def run_task(task: Task, deadline: Deadline | None = None) -> Task:
    """Do a task, here or on a worker."""
    task.run(deadline or Deadline())
    return task


class Hunt:
    """Goes on until the claim is refuted, or the budget is spent."""

    def __init__(
        self,
        space: Space,
        history: History,
        seed: int | str,
        start: Instance | None = None,
        *,
        climbing: bool = True,
    ) -> None:
        self._space, self._history, self._seed = space, history, seed
        self._climbing = climbing and can_climb(history.goal, space)
        names = names_in(history.goal.formula or Fraction(0))
        self._menus = self._climbing and any(term(name).name == "lottery" for name in names)
        self._generation, self._steps, self._climb = 0, _FIRST_STEPS, _FIRST_CLIMB
        self._annealed = None if start is None else sketch_of(start, space)
        self._lines: list[Foothold | None] = [None if start is None else Foothold(start), None]
        """The leader and the challenger."""
        self._idle = [0, 0]
        """For how many generations each has not gained."""

    def run(
        self, workers: int = 1, scheduler: str | None = None, store: Store | None = None
    ) -> None:
        """On so many threads, or on a cluster."""
        history = self._history
        with ExitStack() as stack:
            keep = (
                None
                if store is None
                else stack.enter_context(store._resume_search(self._question(), self._restore))
            )
            pool: Pool = stack.enter_context(
                threads(run_task, workers, history.deadline, leave=True)
                if scheduler is None
                else cluster(run_task, scheduler, history.deadline)
            )
            if history.goal.opaque and not self._generation and self._annealed is None:
                self._try_tiny_instances()
            while not history.refuted and history.left(1):
                try:
                    self._next_generation(pool)
                finally:
                    if keep is not None:
                        _guarded(keep, self._state())

    def _try_tiny_instances(self) -> None:
        """Round numbers meet a hypothesis such as chi = 1/2, which annealing would never hit."""
        space, history = self._space, self._history
        tiny = replace(
            space,
            items=min(space.items, max(space.least, _TINY)),
            max_value=min(space.max_value, _TINY),
            max_denominator=min(space.max_denominator, _TINY),
        )
        share = history.left(4 * _TINY_INSTANCES) // 4
        for instance in islice(members(tiny, history.goal, history.deadline), share):
            history.judge(instance)
            history.count(1)
            if history.refuted:
                return

    def _next_generation(self, pool: Pool) -> None:
        history = self._history
        chains, climbs = self._tasks()
        tasks: list[Task] = [*climbs, *chains]
        history.under_way = tasks
        self._generation += 1
        try:
            try:
                # A chain that is scored exactly holds the interpreter's lock, and stays here.
                away = tasks if history.goal.has_scorer else climbs
                results = [_guarded(pool, task) for task in away]
                for task in tasks[len(away) :]:
                    task.run(history.deadline)
                for task, result in zip(away, results, strict=True):
                    done = _guarded(result)
                    task.result, task.tried = done.result, done.tried
            finally:
                history.under_way = ()
                for task in tasks:
                    task.halt()
                    history.count(task.tried, _CLIMB_COST if isinstance(task, Climb) else 1)
            self._learn(chains, climbs)
        except (Stopped, Interrupted):
            # What the tasks hold is worth a moment more.
            history.deadline = Deadline(history.closing_seconds)
            with suppress(Stopped):
                if climbs:
                    self._follow(0, [max(climbs, key=lambda climb: climb.result.score)])
                best = max((chain.result for chain in chains), key=lambda sketch: sketch.score)
                self._annealed = settle(self._space, history, best, self._annealed)
            raise

    def _tasks(self) -> tuple[list[Runner], list[Climb]]:
        space, history, goal = self._space, self._history, self._history.goal
        name, count = f"{self._seed} {self._generation}", _FEW
        steps = self._steps if goal.has_scorer else self._steps // _SLOW_STEPS
        if self._menus:
            steps = _SEED_STEPS
        elif self._steps == _MOST_STEPS:
            count = _MANY
        length = history.left(count * steps)
        chains = [
            Runner(space, history, f"{name} {c}", self._annealed if c % 4 < 2 else None, share)
            for c in range(count)
            if (share := (length + c) // count)
        ]
        climbs = []
        count = _MANY if self._idle[0] >= _PATIENCE and self._climb == _LONGEST_CLIMB else _FEW
        affordable = (
            history.left(length + count * self._climb * _CLIMB_COST) - length
        ) // _CLIMB_COST
        for c in range(count):
            start = self._lines[c % 4 == 3] or self._lines[0]
            if start and self._climbing and (share := (affordable + c) // count):
                line = int(start is not self._lines[0])
                climbs.append(Climb(space, goal, f"{name} climb {c}", start, share, line))
        return chains, climbs

    def _learn(self, chains: Sequence[Runner], climbs: Sequence[Climb]) -> None:
        history, goal = self._history, self._history.goal
        for line in (0, 1):
            self._follow(line, [climb for climb in climbs if climb.line == line])
        for chain in chains:
            self._annealed = settle(self._space, history, chain.result, self._annealed)
        leader, challenger = self._lines
        if leader and challenger and challenger.score > leader.score:
            self._lines, self._idle = [challenger, None], [0, 0]
        # Annealing refutes most false claims in a moment, and is left alone to try.
        early = goal.refuting and not self._menus and self._steps < _MOST_STEPS // 10
        annealed = self._annealed.score if self._annealed else -math.inf
        if self._climbing and self._annealed and (leader or not early):
            if not self._lines[0] or annealed > self._lines[0].score:
                self._lines[0] = self._foothold(self._annealed)
            if not self._lines[1] or self._idle[1] >= _PATIENCE - self._menus:
                fresh = max((chain.result for chain in chains[-2:]), key=lambda s: s.score)
                self._lines[1], self._idle[1] = self._foothold(fresh), 0
        if not (self._lines[0] and _gains(self._lines[0].score, annealed, 10)):
            self._steps = min(self._steps * 3 // 2, _MOST_STEPS)
        if climbs:
            self._climb = min(self._climb * 3 // 2, _LONGEST_CLIMB)

    def _foothold(self, sketch: Sketch) -> Foothold:
        return Foothold(self._space.conform(sketch.instance()))

    def _follow(self, line: int, climbs: Sequence[Climb]) -> None:
        """Move a line to the best of its climbs, if that is better when it is scored exactly."""
        if not climbs or (old := self._lines[line]) is None:
            return
        self._idle[line] += 1
        best = max((climb.result for climb in climbs), key=lambda foothold: foothold.score)
        judged = self._history.judge(best.instance) if best.score > old.score else None
        if judged is not None and judged.guide > old.score:
            self._lines[line] = Foothold(best.instance, judged.guide)
            self._idle[line] *= not _gains(judged.guide, old.score)

    def _question(self) -> State:
        goal = self._history.goal
        aim = ["refute" if goal.refuting else "maximize", "".join(goal.name.split())]
        options = "items", "support", "identical", "regular", "mhr", "max_value", "max_denominator"
        bounds = {option: getattr(self._space, option) for option in options}
        return {"goal": aim, "class": bounds, "seed": self._seed}

    def _state(self) -> State:
        history, annealed = self._history, self._annealed
        return {
            "schedule": [self._generation, self._steps, self._climb, *self._idle],
            "counts": [
                history.evaluations,
                history.spent,
                history.exact_evaluations,
                history.vacuous,
            ],
            "skipped": {why.name: count for why, count in history.skipped.items()},
            "best": history.best and _written(history.best.instance),
            "annealed": annealed and [annealed.rows.tolist(), annealed.items, str(annealed.score)],
            "lines": [line and [_written(line.instance), str(line.score)] for line in self._lines],
        }

    def _restore(self, state: State) -> None:
        """The stored best is scored afresh, so nothing is reported on a file's word."""
        history = self._history
        if state["best"] and _read(state["best"]) in self._space:
            history.judge(_read(state["best"]))
        self._generation, self._steps, self._climb, *self._idle = state["schedule"]
        history.count(state["counts"][0])
        history.spent, history.exact_evaluations, history.vacuous = state["counts"][1:]
        history.skipped = Counter({Skip[name]: count for name, count in state["skipped"].items()})
        if state["annealed"]:
            rows, items, score = state["annealed"]
            self._annealed = Sketch(np.array(rows, float), items, float(score))
        self._lines = [line and Foothold(_read(line[0]), float(line[1])) for line in state["lines"]]


def _gains(new: float, old: float, times: float = 1) -> bool:
    return new - old > times * _GAIN * max(abs(new), 1)


def _guarded(action: Callable[..., Any], *arguments: object) -> Any:
    try:
        return action(*arguments)
    except InputError as error:
        raise Interrupted(str(error)) from None


def _written(instance: Instance) -> list[list[list[int]]]:
    return [[list(map(int, item.values)), list(item.weights)] for item in instance]


def _read(items: list[list[list[int]]]) -> Instance:
    return Instance(Distribution(zip(*item, strict=True), normalize=True) for item in items)
