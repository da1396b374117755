"""What a search wants: a claim to fail, or a quantity to be large."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from itertools import pairwise
from math import isfinite
from numbers import Rational, Real
from typing import NamedTuple, TypeAlias

from exact_bupp.claims.claim import ClaimResult, parse_claim, undecided
from exact_bupp.claims.quantities import OVERTIME, Evaluation, NotEvaluated, entries
from exact_bupp.claims.statement import Comparison
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.expression import (
    RELATIONS,
    Apply,
    Expression,
    Undefined,
    evaluate,
    names_in,
    parse_expression,
)
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import exact, rounded
from exact_bupp.optimum.deadline import Deadline, Stopped

Objective: TypeAlias = str | Callable[[Instance], object]

_TINY = Fraction(1, 10**12)


class Skip(Enum):
    """Why an instance got no score, in words that follow a count."""

    UNDEFINED = "with a division by zero or no finite value"
    OUTSIDE = "outside the claim's hypotheses"
    UNDECIDED = "left undecided by the function"


class Judged(NamedTuple):
    """An instance, exactly scored."""

    instance: Instance
    score: Fraction
    refutes: bool = False
    left: Fraction | None = None
    right: Fraction | None = None
    link: int = 0
    """The position in a chain of the comparison that has these sides."""
    evaluation: Evaluation | None = None
    """Of the names in a goal given as text."""

    @property
    def guide(self) -> float:
        """The score as a float, to steer by."""
        return float(rounded(self.score, 17))


class Goal:
    """For a claim the score is the relative violation, which is positive once it fails."""

    def __init__(self, objective: Objective, *, refuting: bool, proof: bool = False) -> None:
        self.objective, self.refuting, self._proof = objective, refuting, proof
        self.tree: Expression | None = None
        self.scale_free = self.order_free = self.has_scorer = False
        if callable(objective):
            return
        if refuting:
            self._sides, self._relations = parse_claim(objective)
            links = zip(pairwise(self._sides), self._relations, strict=True)
            gaps = tuple(_violation(left, relation, right) for (left, right), relation in links)
            self.tree = gaps[0] if len(gaps) == 1 else Apply("max", gaps)
            self.scale_free = _degree(Apply("+", self._sides)) is not None
        else:
            with at("expression"):
                self.tree = parse_expression(objective, entries())
            self.scale_free = _degree(self.tree) == 0
        self._names = names_in(self.tree)
        self.order_free = all(entries()[name].order_free for name in self._names)
        self.has_scorer = all(entries()[name].scorer for name in self._names)

    def judge(self, instance: Instance, deadline: Deadline) -> Judged | Skip:
        """The exact score, or why there is none."""
        deadline.check()
        if callable(self.objective):
            try:
                with deadline.interruptible(OVERTIME):
                    answer = self.objective(instance)
            except (Undefined, ZeroDivisionError):
                return Skip.UNDEFINED
            finally:
                # A solver inside the function may have taken the interruption for its own, and
                # handed back a result that is not optimal.
                deadline.check(OVERTIME)
            return self._from_function(instance, answer)
        evaluation = Evaluation(instance, deadline, proof=self._proof)
        try:
            return self._from_text(evaluation)._replace(evaluation=evaluation)
        except Undefined:
            return Skip.UNDEFINED
        except NotEvaluated:
            raise Stopped from None

    def as_claim(self, judged: Judged) -> ClaimResult | None:
        """What was shown on the instance: the claim's failure, or that the value is reached."""
        if judged.evaluation is None:
            return None
        shown = undecided(str(self.objective), self._names, ">=", judged.evaluation)
        if self.refuting:
            shown = replace(shown, relation=self._relations[judged.link], link=judged.link)
            return replace(shown, holds=not judged.refutes, left=judged.left, right=judged.right)
        reached = rounded(judged.score, down=True)
        text = f"{self.objective} >= {reached}"
        return replace(shown, claim=text, holds=True, left=judged.score, right=Fraction(reached))

    def _from_text(self, evaluation: Evaluation) -> Judged:
        def value(tree: Expression) -> Fraction:
            known = {name: evaluation.in_time(name) for name in names_in(tree)}
            with evaluation.deadline.interruptible(OVERTIME):
                return evaluate(tree, known.__getitem__)

        if not self.refuting and self.tree is not None:
            return Judged(evaluation.instance, value(self.tree))
        links = zip(pairwise(map(value, self._sides)), self._relations, strict=True)
        return _worst(
            [
                _compared(evaluation.instance, left, relation, right)._replace(link=link)
                for link, ((left, right), relation) in enumerate(links)
            ]
        )

    def _from_function(self, instance: Instance, answer: object) -> Judged | Skip:
        if not self.refuting:
            if isinstance(answer, Real) and not isinstance(answer, bool):
                endless = not isinstance(answer, Rational) and not isfinite(answer)
                return Skip.UNDEFINED if endless else Judged(instance, exact(answer))
            raise InputError(f"the function must return a number, not {type(answer).__name__}")
        if isinstance(answer, Comparison):
            if answer.outside:
                return Skip.OUTSIDE
            return Skip.UNDECIDED if answer.estimate else _with_chain(instance, answer)
        if isinstance(answer, ClaimResult):
            if answer.left is None or answer.right is None:
                return Skip.UNDECIDED
            return _compared(instance, answer.left, answer.relation, answer.right)
        if type(answer).__name__ in ("bool", "bool_"):
            return Judged(instance, Fraction(not answer), not answer)
        raise InputError(
            f"the function must return a bool or a Comparison, not {type(answer).__name__}"
        )


def _violation(left: Expression, relation: str, right: Expression) -> Expression:
    size = Apply("+", (Apply("+", (Apply("abs", (left,)), Apply("abs", (right,)))), _TINY))
    excess = Apply("/", (Apply("-", (left, right)), size))
    if relation in ("==", "!="):
        excess = Apply("abs", (excess,))
    return excess if relation in ("<", "<=", "==") else Apply("negate", (excess,))


def _compared(instance: Instance, left: Fraction, relation: str, right: Fraction) -> Judged:
    score = evaluate(_violation(left, relation, right), exact)
    return Judged(instance, score, not RELATIONS[relation](left, right), left, right)


def _with_chain(instance: Instance, trial: Comparison) -> Judged:
    """A comparison fails if any step of its chain does."""
    if isinstance(trial.left, Fraction) and isinstance(trial.right, Fraction):
        own = _compared(instance, trial.left, trial.relation, trial.right)
    else:  # a side from continuous items is no fraction, so it gives no slack to steer by
        fails = not RELATIONS[trial.relation](trial.left, trial.right)
        own = Judged(instance, Fraction(fails), fails, trial.left, trial.right)
    return _worst([own, *(_with_chain(instance, step) for step in trial.chain)])


def _worst(links: list[Judged]) -> Judged:
    """The first comparison that fails, or else the one nearest to failing."""
    return next((j for j in links if j.refutes), max(links, key=lambda j: j.score))


def _degree(tree: Expression) -> Fraction | int | None:
    """The d such that scaling all values by c scales the expression by c^d, if one is evident."""
    if not isinstance(tree, Apply):
        return entries()[tree].degree if isinstance(tree, str) else 0
    if tree.operation == "^":
        base, exponent = _degree(tree.operands[0]), tree.operands[1]
        return base * exponent if base is not None and isinstance(exponent, Fraction) else None
    known = [degree for degree in map(_degree, tree.operands) if degree is not None]
    if len(known) < len(tree.operands):
        return None
    if tree.operation in ("*", "/"):
        return known[0] + known[1] if tree.operation == "*" else known[0] - known[1]
    # Zero has every degree.
    alike = {d for d, operand in zip(known, tree.operands, strict=True) if operand != 0}
    return None if len(alike) > 1 else min(alike, default=0)
