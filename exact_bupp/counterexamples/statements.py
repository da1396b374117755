"""A statement of the audit as the goal of a search."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from exact_bupp.arithmetic.expression import NAME, Undefined
from exact_bupp.claims.claim import claim
from exact_bupp.claims.quantities import OVERTIME, NotEvaluated, entries
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.statement import Comparison, Statement
from exact_bupp.counterexamples.goal import VACUOUS, Goal, Judged, Objective, Unscored, with_chain
from exact_bupp.errors import InputError, quote
from exact_bupp.model.instance import Instance
from exact_bupp.paper import CLAIMS, STATEMENTS
from exact_bupp.paper.audit import Finding, examine, find, similar_ids
from exact_bupp.paper.discrete import DiscreteNotation
from exact_bupp.paper.notation import IDENTICAL, REGULAR
from exact_bupp.runtime.deadline import Deadline

_SIGNS = set("<=>≤≥≠([")
"""Text with one of these was meant as a claim."""


def goal_of(objective: Objective | Statement, *, refuting: bool, proof: bool) -> Goal:
    """The goal for a claim, an expression, a function, a statement or a statement's id."""
    if isinstance(objective, str) and objective.strip() in STATEMENTS:
        objective = STATEMENTS[objective.strip()]
    if isinstance(objective, Statement):
        if not refuting:
            raise InputError(f"{quote(objective.id)} is a statement, so give it to --refute")
        return StatementGoal(objective, proof=proof)
    try:
        return Goal(objective, refuting=refuting, proof=proof)
    except InputError:
        text = objective if refuting and isinstance(objective, str) else ""
        first = NAME.match(text.strip())
        if first and first[0] not in entries() and similar_ids(text) and not _SIGNS & set(text):
            return StatementGoal(find(text), proof=proof)  # which names the nearest ids
        raise


class StatementGoal(Goal):
    """A counterexample is an instance on which `audit` finds the statement violated.

    Where its conclusion is a claim, the search steers by that claim, which also has a certificate.
    """

    def __init__(self, statement: Statement, *, proof: bool) -> None:
        id, hypotheses = statement.id, set(statement.hypotheses)
        self._statement = statement
        conclusion = CLAIMS.get(statement, statement.check or statement.text)
        if proof and callable(conclusion):
            raise InputError(
                f"a certificate needs a claim, and the statement {quote(id)} is not written as one;"
                " save the instance with --output, and audit it"
            )
        super().__init__(conclusion, refuting=True, proof=proof)
        self.name = f"{id}: {statement.text}"
        self.conditional = True  # a trial may be outside the hypotheses, even if none is declared
        self.regular, self.identical = REGULAR in hypotheses, IDENTICAL in hypotheses
        self.opaque = callable(conclusion) or bool(hypotheses - {REGULAR, IDENTICAL})
        if self.opaque:  # only an exact score can heed its hypotheses
            self.tree = self.formula = None
            self.scale_free = self.order_free = self.only_named = False

    def admit(self, start: Instance) -> None:
        """Refuse a start that misses a hypothesis which is built into the class."""
        for hypothesis, assumed in ((REGULAR, self.regular), (IDENTICAL, self.identical)):
            if assumed and not hypothesis.test(DiscreteNotation(start)):
                raise InputError(
                    f"the start is outside the class: {self._statement.id} assumes that"
                    f" {hypothesis.text}"
                )

    def judge(self, instance: Instance, deadline: Deadline) -> Judged | Unscored:
        """The score of the claim if there is one, or else that of the trial nearest to failing."""
        deadline.check()
        notation = DiscreteNotation(instance)
        by_claim: Judged | None = None
        notation.begin(deadline)
        try:
            if not callable(self.objective) and self._meets_hypotheses(notation, deadline):
                judged = super().judge(instance, deadline)
                if isinstance(judged, Unscored) or not judged.refutes:
                    return judged
                by_claim = judged
            with deadline.interruptible(OVERTIME):
                finding = examine(self._statement, notation)
        except (Undefined, ZeroDivisionError):
            return Unscored.UNDEFINED
        finally:
            deadline.check(OVERTIME)  # a solver inside may have taken the interruption for its own
        if not finding.complete:
            deadline.check()
            return Unscored.INSEPARABLE
        if not finding.evaluated:
            return Unscored.TOO_LARGE
        if by_claim is not None and finding.status == "violated":
            return by_claim._replace(finding=finding)
        return _judge_finding(instance, finding)

    def _meets_hypotheses(self, notation: DiscreteNotation, deadline: Deadline) -> bool:
        with suppress(NotEvaluated), deadline.interruptible(OVERTIME):
            return all(hypothesis.test(notation) for hypothesis in self._statement.hypotheses)
        return False

    def as_claim(self, judged: Judged) -> ClaimResult | None:
        """The claim's failure, with regularity as its premise where the paper assumes that."""
        if self.regular and self._statement in CLAIMS:
            kinds = DiscreteNotation(judged.instance).distinct
            premises = " and ".join(f"regular({i + 1})" for i in kinds)
            with suppress(InputError):  # too many for one claim
                return claim(judged.instance, f"{premises} implies {self.objective}")
        return super().as_claim(judged)


def _judge_finding(instance: Instance, finding: Finding) -> Judged | Unscored:
    if finding.status == "not-applicable":
        return Judged(instance, Fraction(-VACUOUS), finding=finding)
    if finding.status == "violated" and finding.tightest is not None:
        return with_chain(instance, finding.tightest)._replace(refutes=True, finding=finding)
    if finding.estimate:
        return Unscored.UNDECIDED
    # A trial that is always tight, such as an equation, would hide how near the others come.
    scores = (with_chain(instance, trial).score for trial in _all_comparisons(finding.trials))
    return Judged(instance, max(filter(None, scores), default=Fraction(0)), finding=finding)


def _all_comparisons(trials: tuple[Comparison, ...]) -> Iterator[Comparison]:
    for trial in trials:
        yield Comparison(trial.left, trial.relation, trial.right)
        yield from _all_comparisons(trial.chain)
