"""The stochastic engine: generations of annealing chains and of climbs, judged exactly.

Annealing finds the rough shape of a good instance, and climbing grows and polishes it. Most climbs
start from the leader. The others start from a challenger, which begins as a fresh result of
annealing, so that the search is not tied to one shape.

A task depends only on the seed, its number, and the results of earlier generations. So the same
seed and budget give the same result, wherever and in whatever order the tasks run.
"""

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from exact_bupp.counterexamples.annealing.chains import AnnealingRun, FloatInstance, settle
from exact_bupp.counterexamples.annealing.reach import can_score, is_quick, solves_menus
from exact_bupp.counterexamples.climbing.climb import Candidate, Climb, can_climb
from exact_bupp.counterexamples.exhaustive import cover
from exact_bupp.counterexamples.generations import (
    Engine,
    Pool,
    ResourceFailed,
    State,
    using_resource,
)
from exact_bupp.counterexamples.goal import Goal, Unscored
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.runtime.deadline import Deadline, Stopped

Task: TypeAlias = AnnealingRun | Climb

_FEW, _MANY = 4, 16  # tasks of each kind in a generation
_FIRST_STEPS, _MOST_STEPS = 1500, 150_000
_FIRST_CLIMB, _LONGEST_CLIMB = 30, 200
_CLIMB_COST = 100  # of the budget, for each instance that a climb tries
_SLOW_STEPS = 10  # a chain scored in Python is this many times shorter
_MENU_STEPS = 3  # and one that solves a linear program in floats at each step
_SEED_STEPS = 3  # of a chain that must solve a linear program exactly at each
_PATIENCE = 2  # generations without a gain
_GAIN = 1e-4
_TINY, _TINY_INSTANCES = 4, 200  # the bound on items and numbers, and how many to try first


def warm_up(space: Space, goal: Goal, deadline: Deadline) -> None:
    """Compile, or load from the cache."""
    AnnealingRun(space, Scoreboard(goal, deadline, None), "", None, 1).load(deadline)
    if can_climb(goal, space):
        idle = Climb(space, goal, "", Candidate(Instance([{1: 1}] * space.least)), 1)
        deadline.wait_for(lambda: idle.run(Deadline()))


class Generations(Engine):
    """The generations of a search over discrete instances."""

    def __init__(
        self,
        space: Space,
        board: Scoreboard,
        seed: int | str,
        start: Instance | None = None,
        *,
        climbing: bool = True,
    ) -> None:
        self._space, self._board, self._seed = space, board, seed
        self._climbing = climbing and can_climb(board.goal, space)
        self._scored = can_score(board.goal.tree, space)
        self._menus = self._climbing and solves_menus(board.goal.formula)
        self._generation, self._steps, self._climb = 0, _FIRST_STEPS, _FIRST_CLIMB
        self._annealed = None if start is None else FloatInstance.of(start, space)
        self._lines: list[Candidate | None] = [None if start is None else Candidate(start), None]
        """The leader and the challenger."""
        self._idle = [0, 0]
        """For how many generations each has not gained."""

    def _begin(self) -> None:
        if self._board.goal.opaque and not self._generation and self._annealed is None:
            self._try_tiny_instances()

    def _try_tiny_instances(self) -> None:
        """Round numbers meet a hypothesis such as chi = 1/2, which annealing would never hit."""
        space, board = self._space, self._board
        tiny = replace(
            space,
            items=min(space.items, max(space.least, _TINY)),
            max_value=min(space.max_value, _TINY),
            max_denominator=min(space.max_denominator, _TINY),
        )
        cover(tiny, board, board.left(4 * _TINY_INSTANCES) // 4)

    def _next_generation(self, pool: Pool) -> None:
        board = self._board
        chains, climbs = self._new_tasks()
        tasks: list[Task] = [*climbs, *chains]
        board.under_way = lambda: sum(task.tried for task in tasks)
        self._generation += 1
        try:
            try:
                # A chain that is scored exactly holds the interpreter's lock, and stays here.
                away = tasks if self._scored else climbs
                results = [using_resource(pool, task) for task in away]
                for task in tasks[len(away) :]:
                    task.run(board.deadline)
                for task, result in zip(away, results, strict=True):
                    done = using_resource(result)
                    task.result, task.tried = done.result, done.tried
            finally:
                board.under_way = lambda: 0
                for task in tasks:
                    task.halt()
                    board.count(task.tried, _CLIMB_COST if isinstance(task, Climb) else 1)
            self._take_results(chains, climbs)
        except (Stopped, ResourceFailed):
            # What the tasks hold is worth a moment more.
            board.deadline = Deadline(board.closing_seconds)
            with suppress(Stopped):
                if climbs:
                    self._follow(0, [max(climbs, key=lambda climb: climb.result.score)])
                best = max((chain.result for chain in chains), key=lambda floats: floats.score)
                self._annealed = settle(self._space, board, best, self._annealed)
            raise

    def _new_tasks(self) -> tuple[list[AnnealingRun], list[Climb]]:
        space, board, goal = self._space, self._board, self._board.goal
        name, count = f"{self._seed} {self._generation}", _FEW
        slower = 1 if is_quick(goal, space) else _MENU_STEPS if self._scored else _SLOW_STEPS
        steps = self._steps // slower
        if self._menus and not self._scored:
            steps = _SEED_STEPS
        elif self._steps == _MOST_STEPS:
            count = _MANY
        length = board.left(count * steps)
        chains = [
            AnnealingRun(space, board, f"{name} {c}", self._annealed if c % 4 < 2 else None, share)
            for c in range(count)
            if (share := (length + c) // count)
        ]
        climbs = []
        count = _MANY if self._idle[0] >= _PATIENCE and self._climb == _LONGEST_CLIMB else _FEW
        affordable = (
            board.left(length + count * self._climb * _CLIMB_COST) - length
        ) // _CLIMB_COST
        for c in range(count):
            start = self._lines[c % 4 == 3] or self._lines[0]
            if start and self._climbing and (share := (affordable + c) // count):
                line = int(start is not self._lines[0])
                climbs.append(Climb(space, goal, f"{name} climb {c}", start, share, line))
        return chains, climbs

    def _take_results(self, chains: Sequence[AnnealingRun], climbs: Sequence[Climb]) -> None:
        board, goal = self._board, self._board.goal
        for line in (0, 1):
            self._follow(line, [climb for climb in climbs if climb.line == line])
        for chain in chains:
            self._annealed = settle(self._space, board, chain.result, self._annealed)
        leader, challenger = self._lines
        if leader and challenger and challenger.score > leader.score:
            self._lines, self._idle = [challenger, None], [0, 0]
        # Annealing refutes most false claims in a moment, and is left alone to try.
        early = goal.refuting and not self._menus and self._steps < _MOST_STEPS // 10
        annealed = self._annealed.score if self._annealed else -math.inf
        if self._climbing and self._annealed and (leader or not early):
            if not self._lines[0] or annealed > self._lines[0].score:
                self._lines[0] = self._start_of_climb(self._annealed)
            if not self._lines[1] or self._idle[1] >= _PATIENCE - self._menus:
                fresh = max((chain.result for chain in chains[-2:]), key=lambda s: s.score)
                self._lines[1], self._idle[1] = self._start_of_climb(fresh), 0
        if not (self._lines[0] and _is_clear_gain(self._lines[0].score, annealed, 10)):
            self._steps = min(self._steps * 3 // 2, _MOST_STEPS)
        if climbs:
            self._climb = min(self._climb * 3 // 2, _LONGEST_CLIMB)

    def _start_of_climb(self, floats: FloatInstance) -> Candidate:
        return Candidate(self._space.conform(floats.instance()))

    def _follow(self, line: int, climbs: Sequence[Climb]) -> None:
        """Move a line to the best of its climbs, if that is better when it is scored exactly."""
        if not climbs or (old := self._lines[line]) is None:
            return
        self._idle[line] += 1
        best = max((climb.result for climb in climbs), key=lambda result: result.score)
        judged = self._board.judge(best.instance) if best.score > old.score else None
        if judged is not None and judged.guide > old.score:
            self._lines[line] = Candidate(best.instance, judged.guide)
            self._idle[line] *= not _is_clear_gain(judged.guide, old.score)

    def _settings(self) -> State:
        goal = self._board.goal
        aim = ["refute" if goal.refuting else "maximize", "".join(goal.name.split())]
        options = "items", "support", "identical", "regular", "mhr", "max_value", "max_denominator"
        bounds = {option: getattr(self._space, option) for option in options}
        return {"goal": aim, "class": bounds, "seed": self._seed}

    def _checkpoint_state(self) -> State:
        board, annealed = self._board, self._annealed
        return {
            "schedule": [self._generation, self._steps, self._climb, *self._idle],
            "counts": [
                board.evaluations,
                board.spent,
                board.exact_evaluations,
                board.vacuous,
            ],
            "skipped": {why.name: count for why, count in board.skipped.items()},
            "best": board.best and _to_json(board.best.instance),
            "annealed": annealed and [annealed.rows.tolist(), annealed.items, str(annealed.score)],
            "lines": [line and [_to_json(line.instance), str(line.score)] for line in self._lines],
        }

    def _restore(self, state: State) -> None:
        """The stored best is scored afresh, so nothing is reported on a file's word."""
        board = self._board
        if state["best"] and _from_json(state["best"]) in self._space:
            board.judge(_from_json(state["best"]))
        self._generation, self._steps, self._climb, *self._idle = state["schedule"]
        board.count(state["counts"][0])
        board.spent, board.exact_evaluations, board.vacuous = state["counts"][1:]
        board.skipped = Counter({Unscored[name]: count for name, count in state["skipped"].items()})
        if state["annealed"]:
            rows, items, score = state["annealed"]
            self._annealed = FloatInstance(np.array(rows, float), items, float(score))
        self._lines = [
            line and Candidate(_from_json(line[0]), float(line[1])) for line in state["lines"]
        ]


def _is_clear_gain(new: float, old: float, times: float = 1) -> bool:
    return new - old > times * _GAIN * max(abs(new), 1)


def _to_json(instance: Instance) -> list[list[list[int]]]:
    return [[list(map(int, item.values)), list(item.weights)] for item in instance]


def _from_json(items: list[list[list[int]]]) -> Instance:
    return Instance(Distribution(zip(*item, strict=True), normalize=True) for item in items)
