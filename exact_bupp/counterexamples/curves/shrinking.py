"""Make curves simple enough to read. Floats choose the steps, and the last is judged exactly."""

from collections.abc import Iterator
from fractions import Fraction

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.counterexamples.curves.evolution import Evolution
from exact_bupp.counterexamples.curves.goal import CurveGoal
from exact_bupp.counterexamples.curves.guide import estimate
from exact_bupp.counterexamples.curves.space import (
    DIGITS,
    Corners,
    CurveSpace,
    corners_of,
    hull,
    instance_of,
)
from exact_bupp.counterexamples.goal import Judged
from exact_bupp.runtime.deadline import Deadline, Stopped

_ROUNDING_LOSS = 1e-5
_MARGIN, _BRACKET_MARGIN = 3e-4, 3e-3  # of a violation, kept so that its proof stays short
_POLISHING_STEPS, _BRACKET_STEPS = 4000, 300


class CurveSimplifier:
    """Shrinks a counterexample, or rounds a maximiser at a tiny loss. `best` is always usable."""

    def __init__(
        self,
        best: Judged,
        goal: CurveGoal,
        space: CurveSpace,
        deadline: Deadline,
        floor: Judged | None,
    ) -> None:
        self.best, self._goal, self._space, self._deadline = best, goal, space, deadline
        self._path = [corners_of(best.instance)]
        score = estimate(goal.guide, self._path[0])
        margin = _BRACKET_MARGIN if goal.bracketed else _MARGIN
        self._needed = score - abs(score) * _ROUNDING_LOSS * 0.7
        if goal.refuting:
            self._needed = min(score / 2, margin) - 1e-12
        self._least = best.score - abs(best.score) * Fraction(_ROUNDING_LOSS)
        self._least = max(self._least, floor.score) if floor else self._least

    def run(self) -> None:
        """Take all the steps that there is time for, and go back until one stands."""
        steps = Deadline(self._deadline.remaining / 2, self._deadline)
        try:
            while any(self._takes(smaller, steps) for smaller in self._smaller(steps)):
                pass
            if self._goal.scale_free:
                self._takes(_rescaled(self._path[-1]), steps)
            for digits in range(1, DIGITS):
                self._round(digits, steps)
        except Stopped:
            self._deadline.check()
        last = len(self._path) - 1
        for k in dict.fromkeys(filter(None, (last, last * 3 // 4, last // 2))):
            judged = self._goal.judge(instance_of(self._path[k]), self._deadline)
            if isinstance(judged, Judged) and (
                judged.refutes if self._goal.refuting else judged.score >= self._least
            ):
                self.best = judged
                return

    def _takes(self, corners: Corners, deadline: Deadline) -> bool:
        """Step to these corners, if floats say that they are good enough."""
        deadline.check()
        if corners == self._path[-1] or estimate(self._goal.guide, corners) < self._needed:
            return False
        self._path.append(corners)
        return True

    def _smaller(self, deadline: Deadline) -> Iterator[Corners]:
        """With an item or a corner less. Of a counterexample, the best few are polished too."""
        now, space, goal = self._path[-1], self._space, self._goal
        fewer = [now[:i] + now[i + 1 :] for i in range(len(now)) if len(now) > space.least]
        for item in dict.fromkeys(now):
            for k in range(len(item) if len(item) > 1 else 0):
                fewer.append(tuple(d[:k] + d[k + 1 :] if d == item else d for d in now))
        fewer = list(dict.fromkeys(fewer))
        yield from fewer
        if goal.refuting:
            steps = _BRACKET_STEPS if goal.bracketed else _POLISHING_STEPS
            for start in sorted(fewer, key=lambda corners: -estimate(goal.guide, corners))[:3]:
                within = CurveSpace(len(start), max(map(len, start)), space.identical)
                polishing = Evolution(within, goal.guide, "smaller", start, steps)
                polishing.run(deadline)
                if sum(map(len, polished := polishing.candidate.corners)) < sum(map(len, now)):
                    yield polished

    def _round(self, digits: int, deadline: Deadline) -> None:
        """Round all the numbers, or else each in turn, wherever it occurs."""
        now = self._path[-1]
        numbers = sorted({x for item in now for corner in item for x in corner})
        changes = [
            {x: Fraction(rounded(x, digits, down=down, up=up))}
            for x in numbers
            if x != Fraction(rounded(x, digits))
            for down, up in ((False, False), (True, False), (False, True))
        ]
        for change in [{x: Fraction(rounded(x, digits)) for x in numbers}, *changes]:
            items = (
                tuple((change.get(p, p), min(change.get(q, q), Fraction(1))) for p, q in item)
                for item in self._path[-1]
            )
            self._takes(tuple(map(hull, items)), deadline)


def _rescaled(corners: Corners) -> Corners:
    """With 1 as the least of the items' greatest values."""
    unit = min(item[0][0] for item in corners)
    return tuple(
        hull(tuple((Fraction(rounded(p / unit, DIGITS)), q) for p, q in item)) for item in corners
    )
