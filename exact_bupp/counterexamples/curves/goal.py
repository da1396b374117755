"""A claim or an expression as the goal of a search over curves. `claim` decides every instance."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.expression import Undefined
from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.real import ends, middle
from exact_bupp.claims.claim import claim
from exact_bupp.claims.logic import TINY, violation
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.terms import term
from exact_bupp.counterexamples.curves.guide import estimate, violation_of
from exact_bupp.counterexamples.curves.scoring import NAMES
from exact_bupp.counterexamples.curves.space import corners_of
from exact_bupp.counterexamples.goal import VACUOUS, Goal, Judged, Unscored
from exact_bupp.errors import InputError
from exact_bupp.runtime.deadline import Deadline

CLEAR = 1e-5
"""A float score beyond this is no near-equality."""

_TIE_SECONDS, _CLEAR_SECONDS = 1, 20
_LOSSES, _BRACKET_LOSSES = (1e-6, 1e-4, 1e-2), (1e-3, 1e-2, 1e-1)
_PROOF_LOSSES = (2e-4, 3e-3)
_EXACT = ("n", "myerson", "sequential", "ex_ante")  # the checker only encloses the others


class CurveGoal(Goal):
    """The score of a quantity is a bound that it was proved to reach."""

    def __init__(self, objective: str, *, refuting: bool, proof: bool) -> None:
        super().__init__(objective, refuting=refuting, proof=proof)
        for name in (term(text).name for text in self._names):
            if name not in NAMES:
                raise InputError(
                    f"--curves has no {name}; its names are {', '.join(sorted(NAMES))}"
                )
        for premise in self._assumed:
            if term(premise).name != "regular":
                raise InputError(f"--curves cannot build items that meet the premise {premise}")
        self.note = None
        self.guide = violation_of(self._claim) if refuting else self._sides[0]
        """The score to steer by."""
        self.bracketed = any(term(text).name == "optimal" for text in self._names)
        """Whether it names a quantity that is slow to score, and slower to decide."""

    def judge(self, instance: Any, deadline: Deadline) -> Judged | Unscored:
        """The verdict of `claim`, if that comes quickly."""
        deadline.check()
        guess = estimate(self.guide, corners_of(instance))
        try:
            if self.refuting:
                return self._judge_claim(instance, guess, deadline)
            return self._judge_quantity(instance, guess, deadline)
        except Undefined:
            return Unscored.UNDEFINED

    def _judge_claim(self, instance: Any, guess: float, deadline: Deadline) -> Judged | Unscored:
        seconds = _CLEAR_SECONDS if abs(guess) > CLEAR else _TIE_SECONDS
        found = claim(instance, self.name, time_limit=seconds, stop=deadline)
        if found.holds is None:
            deadline.check()
            return Unscored.INSEPARABLE
        near = Fraction(1)
        if found.left is not None and found.right is not None:
            near = abs(violation(middle(found.left), found.relation, middle(found.right)))
        score = (-near if found.holds else near) - VACUOUS * found.vacuous
        return Judged(instance, score, not found.holds, found.left, found.right, verdict=found)

    def _judge_quantity(self, instance: Any, guess: float, deadline: Deadline) -> Judged | Unscored:
        if not math.isfinite(guess):
            return Unscored.UNDEFINED
        for loss in _BRACKET_LOSSES if self.bracketed else _LOSSES:
            bound = _below(Fraction(guess), loss)
            seconds = min(_CLEAR_SECONDS, deadline.remaining / 2)
            found = claim(instance, f"{self.name} >= {bound}", time_limit=seconds, stop=deadline)
            if found.holds:
                value = found.left if isinstance(found.left, Fraction) else Fraction(bound)
                return Judged(instance, value, left=value, verdict=found)
            deadline.check()
            if found.holds is False and found.left is not None:  # floats overrated it
                guess = float(ends(found.left)[0])
        return Unscored.INSEPARABLE

    def as_claim(self, judged: Judged) -> ClaimResult | None:
        """The claim's failure, or that the value is reached."""
        return judged.verdict

    def with_proof(self, judged: Judged) -> Judged:
        """Decided again for a certificate, if one is wanted. A value falls to what that proves."""
        if not self._proof or judged.verdict is None:
            return judged
        exact = all(term(name).name in _EXACT for name in self._names)
        bounds: list[Decimal | None] = [None] * (self.refuting or self.bracketed or exact)
        bounds += [_below(judged.score, loss) for loss in _PROOF_LOSSES * (not self.refuting)]
        for bound in bounds:
            text = judged.verdict.claim if bound is None else f"{self.name} >= {bound}"
            found = claim(judged.instance, text, proof=True)
            if found.certified is not None and found.holds is judged.verdict.holds:
                shown = judged.left if bound is None else Fraction(bound)
                return judged._replace(left=shown, verdict=found)
        return judged if found.lost_proof is None else judged._replace(verdict=found)


def _below(value: Fraction, loss: float) -> Decimal:
    """A short number that is less by about this share."""
    lower = value - abs(value) * Fraction(loss) - TINY
    return rounded(lower, 2 - round(math.log10(loss)), down=True)
