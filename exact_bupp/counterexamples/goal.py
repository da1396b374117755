"""What a search wants: a claim to fail, or a quantity to be large."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import isfinite, log
from numbers import Rational, Real
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

from exact_bupp.arithmetic.enclosures import narrowing
from exact_bupp.arithmetic.expression import (
    ARITHMETIC,
    RELATIONS,
    Apply,
    Expression,
    Undefined,
    names_in,
)
from exact_bupp.arithmetic.numbers import exact, rounded
from exact_bupp.arithmetic.real import Scalar, ends, middle
from exact_bupp.claims.language import (
    Claim,
    Comparisons,
    Connective,
    items_named,
    leaves,
    parse_claim,
    parse_quantity,
    premises_in,
    premises_needed,
    sides_in,
)
from exact_bupp.claims.logic import TINY, Truth, truth_of, violation
from exact_bupp.claims.quantities import OVERTIME, Evaluation, NotEvaluated, entry_of
from exact_bupp.claims.result import ClaimResult, undecided, with_verdict
from exact_bupp.claims.statement import Comparison
from exact_bupp.claims.terms import Term, sense_note, term
from exact_bupp.errors import InputError
from exact_bupp.model.instance import Instance
from exact_bupp.paper.audit import Finding
from exact_bupp.runtime.deadline import Deadline, Stopped

T = TypeVar("T")

Objective: TypeAlias = str | Callable[[Instance], object]

_REMEMBERED = 20_000
_HUGE = 10**290
VACUOUS = 2
"""Taken from the score where the premise fails, which puts it below any other."""


class Unscored(Enum):
    """Why an instance got no score, in words that follow a count."""

    UNDEFINED = "with a division by zero or no finite value"
    OUTSIDE = "outside the claim's hypotheses"
    UNDECIDED = "left undecided by the function"
    INSEPARABLE = "on which enclosures could not separate the sides"
    TOO_LARGE = "too large for one of the quantities"


class Judged(NamedTuple):
    """An instance, exactly scored."""

    instance: Any
    score: Fraction
    refutes: bool = False
    left: Scalar | None = None
    right: Scalar | None = None
    outcome: Truth | None = None
    """Of a claim given as text."""
    evaluation: Evaluation | None = None
    """Of the names in a goal given as text."""
    finding: Finding | None = None
    """Of a statement."""
    verdict: ClaimResult | None = None
    """Of a goal on curves."""

    @property
    def vacuous(self) -> bool:
        """Whether the claim holds only because its premise fails, or a statement does not apply."""
        if self.finding is not None:
            return self.finding.status == "not-applicable"
        outcome = self.outcome if self.verdict is None else self.verdict
        return outcome is not None and outcome.vacuous

    @property
    def guide(self) -> float:
        """The score as a float, to steer by. Near the end of the floats it grows as a logarithm."""
        if abs(self.score) <= _HUGE:
            return float(rounded(self.score, 17))
        size = _HUGE * (1 + log(int(abs(self.score))) - log(_HUGE))
        return size if self.score > 0 else -size


class _Wanted(Exception):
    """Raised to ask for a quantity that has not been computed yet."""


class _KnownQuantities(dict[str, Fraction]):
    def __missing__(self, name: str) -> Fraction:
        raise _Wanted(name)


class Goal:
    """For a claim the score is the relative violation, which is positive once it fails.

    For a quantity it is the value, or a lower bound very near it if that need not be rational.
    """

    def __init__(self, objective: Objective, *, refuting: bool, proof: bool = False) -> None:
        self.objective, self.refuting, self._proof = objective, refuting, proof
        self.name = objective if isinstance(objective, str) else "a function"
        """What a checkpoint knows it by."""
        self.regular = self.identical = False
        """Whether it speaks only of such items, so that the class need hold no others."""
        self.opaque = False
        """Whether it may have hypotheses that no instance can be built to meet."""
        self.note: str | None = None
        """A caution that its premises call for."""
        self.tree: Expression | None = None
        """The score to steer by, if it is plain arithmetic over quantities."""
        self.formula: Expression | None = None
        """The same for climbing, which also takes the conclusion of an implication."""
        self.scale_free = self.order_free = False
        self.named = 0
        """The last item that it names."""
        self.only_named = False
        """Whether later items cannot matter."""
        self.premises: tuple[Term, ...] = ()
        """What every counterexample meets."""
        self.conditional = False
        """Whether it is a claim with `implies`."""
        if callable(objective):
            return
        self._assumed: list[str] = []
        self._known: dict[object, object] = {}
        if refuting:
            self._claim: Claim = parse_claim(objective)
            self._sides, self._assumed = sides_in(self._claim), premises_in(self._claim)
            self.note = sense_note(self._assumed)
            self.premises = tuple(dict.fromkeys(premises_needed(self._claim)))
            self.conditional = getattr(self._claim, "word", "") == "implies"
            chains = [leaf for leaf in leaves(self._claim) if isinstance(leaf, Comparisons)]
            self.scale_free = all(_degree(Apply("+", c.sides)) is not None for c in chains)
            last = self._claim
            if isinstance(last, Connective) and self.conditional and len(chains) == 1:
                last = last.operands[1]
            if isinstance(last, Comparisons):
                links = zip(pairwise(last.sides), last.relations, strict=True)
                gaps = tuple(excess(left, relation, right) for (left, right), relation in links)
                self.formula = _plain(gaps[0] if len(gaps) == 1 else Apply("max", gaps))
        else:
            self._sides = [parse_quantity(objective)]
            self.formula, self.scale_free = _plain(self._sides[0]), _degree(self._sides[0]) == 0
        self._names = names_in(*self._sides)
        if not self.conditional:
            self.tree = self.formula
        self.named = items_named([*self._names, *self._assumed])
        self.only_named = self.named > 0 and all(term(name).items for name in self._names)
        self.order_free = not self.named and all(entry_of(n).order_free for n in self._names)

    def sizes(self, items: int | None) -> tuple[int, int]:
        """The fewest and the most items to try, given the most that the user allows."""
        if items is None and not self.named:
            raise InputError("give --items, the most items that an instance may have")
        if items is not None and items < self.named:
            raise InputError(f"item {self.named} is named, so --items must be at least that")
        return max(self.named, 1), self.named if items is None or self.only_named else items

    def admit(self, start: Instance) -> None:
        """Refuse a start that the goal itself rules out."""

    def judge(self, instance: Instance, deadline: Deadline) -> Judged | Unscored:
        """The exact score, or why there is none."""
        deadline.check()
        if callable(self.objective):
            try:
                with deadline.interruptible(OVERTIME):
                    answer = self.objective(instance)
            except (Undefined, ZeroDivisionError):
                return Unscored.UNDEFINED
            finally:
                # A solver inside the function may have taken the interruption for its own, and
                # handed back a result that is not optimal.
                deadline.check(OVERTIME)
            return self._judge_answer(instance, answer)
        evaluation = Evaluation(instance, deadline, proof=self._proof)
        try:
            return self._judge_by_text(evaluation)
        except Undefined:
            return Unscored.UNDEFINED
        except NotEvaluated:
            raise Stopped from None

    def as_claim(self, judged: Judged) -> ClaimResult | None:
        """What was shown on the instance: the claim's failure, or that the value is reached."""
        if judged.evaluation is None:
            return None
        shown = undecided(str(self.objective), self._names, ">=", judged.evaluation)
        if judged.outcome is not None:
            premises = {text: judged.evaluation.premise(text) for text in self._assumed}
            return with_verdict(replace(shown, premises=premises), judged.outcome)
        value = judged.left
        reached = rounded(judged.score, down=True)
        if value != judged.score and reached == judged.score:  # an enclosure must lie above it
            reached = rounded(judged.score - abs(judged.score) / 10**7 - TINY, down=True)
        text = f"{self.objective} >= {reached}"
        return replace(shown, claim=text, holds=True, left=value, right=Fraction(reached))

    def _remembered(self, compute: Callable[[str], T], instance: Instance, text: str) -> T:
        """A quantity or premise of chosen items, cached, since a step changes few items."""
        if not (chosen := term(text).named):
            return compute(text)
        key = text, *(instance.items[i - 1] for i in chosen)
        if (found := self._known.get(key)) is None:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            found = self._known[key] = compute(text)
        return cast(T, found)

    def _judge_by_text(self, evaluation: Evaluation) -> Judged | Unscored:
        instance, deadline = evaluation.instance, evaluation.deadline
        for name in self._names:
            if term(name).name != "lottery":  # which refuses before it does any work
                evaluation.admit(name)
        if not self.refuting:
            known = {name: evaluation.in_time(name) for name in self._names}
            with deadline.interruptible(OVERTIME):
                found = next(narrowing(lambda name, _: known[name], *self._sides), None)
            if found is None:
                return Unscored.UNDEFINED
            return Judged(instance, ends(found[0])[0], left=found[0], evaluation=evaluation)
        known, premise = _KnownQuantities(), partial(self._remembered, evaluation.premise, instance)
        while True:  # a quantity is computed once the claim asks for it, under its own deadline
            try:
                with deadline.interruptible(OVERTIME):
                    result = truth_of(self._claim, lambda name, _: known[name], premise)
                break
            except _Wanted as wanted:
                (name,) = wanted.args
                known[name] = self._remembered(evaluation.in_time, instance, name)
        if result.holds is None:
            return Unscored.INSEPARABLE
        if not result.holds:
            for name in self._names:  # a certificate needs them all
                evaluation.in_time(name)
        score = result.violation - VACUOUS * result.vacuous
        sides = result.left, result.right
        return Judged(instance, score, not result.holds, *sides, result, evaluation)

    def _judge_answer(self, instance: Instance, answer: object) -> Judged | Unscored:
        if not self.refuting:
            if isinstance(answer, Real) and not isinstance(answer, bool):
                endless = not isinstance(answer, Rational) and not isfinite(answer)
                return Unscored.UNDEFINED if endless else Judged(instance, exact(answer))
            raise InputError(f"the function must return a number, not {type(answer).__name__}")
        if isinstance(answer, Comparison):
            if answer.outside:
                return Unscored.OUTSIDE
            return Unscored.UNDECIDED if answer.estimate else with_chain(instance, answer)
        if isinstance(answer, ClaimResult):
            if answer.holds is None:
                return Unscored.UNDECIDED
            if answer.vacuous:
                return Unscored.OUTSIDE
            near = Fraction(1)
            if answer.left is not None and answer.right is not None:
                near = abs(violation(middle(answer.left), answer.relation, middle(answer.right)))
            score = -near if answer.holds else near
            return Judged(instance, score, not answer.holds, answer.left, answer.right)
        if type(answer).__name__ in ("bool", "bool_"):
            return Judged(instance, Fraction(not answer), not answer)
        raise InputError(
            f"the function must return a bool or a Comparison, not {type(answer).__name__}"
        )


def excess(left: Expression, relation: str, right: Expression) -> Expression:
    """The relative violation of a comparison, as an expression."""
    size = Apply("+", (Apply("+", (Apply("abs", (left,)), Apply("abs", (right,)))), TINY))
    gap = Apply("/", (Apply("-", (left, right)), size))
    if relation in ("==", "!="):
        gap = Apply("abs", (gap,))
    return gap if relation in ("<", "<=", "==") else Apply("negate", (gap,))


def with_chain(instance: Instance, trial: Comparison) -> Judged:
    """The first comparison of the trial's chain that fails, or else the one nearest to failing."""
    left, relation, right = trial.left, trial.relation, trial.right
    fails = not RELATIONS[relation](left, right)
    score = Fraction(fails)  # a side from continuous items gives no slack to steer by
    if isinstance(left, Fraction) and isinstance(right, Fraction):
        score = violation(left, relation, right)
    own = Judged(instance, score, fails, left, right)
    links = [own, *(with_chain(instance, step) for step in trial.chain)]
    return next((j for j in links if j.refutes), max(links, key=lambda j: j.score))


def _plain(tree: Expression) -> Expression | None:
    """The tree as arithmetic over names, with a fraction near each constant, if it can be."""
    if not isinstance(tree, Apply):
        return tree
    if tree.operation not in ARITHMETIC:
        if names_in(tree):
            return None
        found = next(narrowing(lambda name, _: exact(name), tree), None)
        return None if found is None else middle(found[0])
    operands = tuple(plain for plain in map(_plain, tree.operands) if plain is not None)
    return Apply(tree.operation, operands) if len(operands) == len(tree.operands) else None


def _degree(tree: Expression) -> Fraction | int | None:
    """The d such that scaling all values by c scales the expression by c^d, if one is evident."""
    if not isinstance(tree, Apply):
        return entry_of(tree).degree if isinstance(tree, str) else 0
    if tree.operation == "^":
        base, exponent = _degree(tree.operands[0]), tree.operands[1]
        return base * exponent if base is not None and isinstance(exponent, Fraction) else None
    known = [degree for degree in map(_degree, tree.operands) if degree is not None]
    if len(known) < len(tree.operands):
        return None
    if tree.operation == "sqrt":
        return Fraction(known[0], 2)
    if tree.operation in ("log", "exp"):
        return None if known[0] else 0
    if tree.operation in ("*", "/"):
        return known[0] + known[1] if tree.operation == "*" else known[0] - known[1]
    # Zero has every degree.
    alike = {d for d, operand in zip(known, tree.operands, strict=True) if operand != 0}
    return None if len(alike) > 1 else min(alike, default=0)
