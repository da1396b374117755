"""Generations of evolutions over curves: half from random instances, and half from the leader."""

import math
from collections import Counter
from contextlib import suppress
from fractions import Fraction

from exact_bupp.counterexamples.curves.evolution import Candidate, Evolution
from exact_bupp.counterexamples.curves.goal import CLEAR, CurveGoal
from exact_bupp.counterexamples.curves.guide import estimate
from exact_bupp.counterexamples.curves.space import Corners, CurveSpace, corners_of, instance_of
from exact_bupp.counterexamples.generations import Engine, Pool, State, using_resource
from exact_bupp.counterexamples.goal import Unscored
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.runtime.deadline import Deadline, Stopped

_TASKS = 8
_FIRST_STEPS, _MOST_STEPS = 1000, 2000
"""Of a task. The second is for each coordinate."""
_BRACKET_SHARE = 5  # a task that scores `optimal` is so many times shorter


def warm_up(deadline: Deadline) -> None:
    """Compile, or load from the cache."""
    deadline.wait_for(lambda: estimate("n", (((Fraction(1), Fraction(1)),),)))


class CurveGenerations(Engine):
    """Exact decisions are dear, so only the leader gets one: if it seems to refute the claim, after
    generations 1, 4, 16 and so on, and at the end. So near-equalities take ever less of the time.
    """

    def __init__(
        self,
        space: CurveSpace,
        goal: CurveGoal,
        board: Scoreboard,
        seed: int,
        start: Corners | None,
    ) -> None:
        self._space, self._goal, self._board, self._seed = space, goal, board, seed
        self._generation, self._steps = 0, _FIRST_STEPS
        self._leader = None if start is None else Candidate(start, estimate(goal.guide, start))
        self._judged = start

    def _next_generation(self, pool: Pool) -> None:
        board, tasks = self._board, self._new_tasks()
        board.under_way = lambda: sum(task.tried for task in tasks)
        self._generation += 1
        try:
            for task, result in [(task, using_resource(pool, task)) for task in tasks]:
                done = using_resource(result)
                task.result, task.tried = done.result, done.tried
        finally:
            board.under_way = lambda: 0
            board.count(sum(task.tried for task in tasks))
            best = max(tasks, key=lambda task: task.result[1])
            if best.tried and (self._leader is None or best.result[1] > self._leader.score):
                self._leader = best.candidate
        coordinates = 2 * self._space.support * (1 if self._space.identical else self._space.items)
        self._steps = min(self._steps * 3 // 2, _MOST_STEPS * coordinates)
        due = math.log(self._generation, 4).is_integer()
        if due or (self._goal.refuting and self._leader and self._leader.score > CLEAR):
            self._judge_leader()

    def _new_tasks(self) -> list[Evolution]:
        steps = self._steps // (_BRACKET_SHARE if self._goal.bracketed else 1)
        length, leader = self._board.left(_TASKS * steps), self._leader and self._leader.corners
        return [
            Evolution(
                self._space,
                self._goal.guide,
                f"{self._seed} {self._generation} {k}",
                None if k % 2 else leader,
                share,
                vary=k > 0,
            )
            for k in range(_TASKS)
            if (share := (length + _TASKS - 1 - k) // _TASKS)
        ]

    def _judge_leader(self) -> None:
        """A leader that floats overrated loses its place."""
        leader = self._leader
        if leader is None or leader.corners == self._judged or self._board.refuted:
            return
        judged = self._board.judge(instance_of(leader.corners))
        self._judged = leader.corners
        if judged is not None and not judged.refutes:
            if self._goal.refuting:
                overrated = leader.score > CLEAR
            else:
                overrated = judged.guide < leader.score - abs(leader.score) / 200
            self._leader = leader._replace(score=judged.guide) if overrated else leader

    def conclude(self, deadline: Deadline) -> None:
        """Judge the leader, if that may change the result."""
        board, leader = self._board, self._leader
        board.deadline = deadline
        if leader and not (self._goal.refuting and leader.score < -CLEAR and board.best):
            with suppress(Stopped):
                self._judge_leader()

    def _settings(self) -> State:
        goal, space = self._goal, self._space
        aim = ["refute" if goal.refuting else "maximize", "".join(goal.name.split())]
        bounds = {"items": space.items, "support": space.support, "identical": space.identical}
        return {"goal": aim, "class": bounds | {"curves": True}, "seed": self._seed}

    def _checkpoint_state(self) -> State:
        board, leader = self._board, self._leader
        return {
            "schedule": [self._generation, self._steps],
            "counts": [board.evaluations, board.exact_evaluations, board.vacuous],
            "skipped": {why.name: count for why, count in board.skipped.items()},
            "best": board.best and _to_json(corners_of(board.best.instance)),
            "leader": leader and [_to_json(leader.corners), str(leader.score)],
        }

    def _restore(self, state: State) -> None:
        """The stored best is decided afresh, so nothing is reported on a file's word."""
        board = self._board
        if state["best"]:
            self._judged = _from_json(state["best"])
            self._space.admit(self._judged)
            board.judge(instance_of(self._judged))
        self._generation, self._steps = state["schedule"]
        board.count(state["counts"][0])
        board.exact_evaluations, board.vacuous = state["counts"][1:]
        board.skipped = Counter({Unscored[name]: count for name, count in state["skipped"].items()})
        if state["leader"]:
            self._leader = Candidate(_from_json(state["leader"][0]), float(state["leader"][1]))
            self._space.admit(self._leader.corners)


def _to_json(corners: Corners) -> list[list[list[str]]]:
    return [[list(map(str, corner)) for corner in item] for item in corners]


def _from_json(items: list[list[list[str]]]) -> Corners:
    return tuple(tuple((Fraction(p), Fraction(q)) for p, q in item) for item in items)
