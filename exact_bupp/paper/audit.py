"""Run statements on an instance."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property, partial
from types import EllipsisType
from typing import Any, Literal

from exact_bupp.arithmetic.enclosures import compare
from exact_bupp.arithmetic.numbers import Number
from exact_bupp.arithmetic.real import ends
from exact_bupp.claims.language import parse_claim, premises_in
from exact_bupp.claims.quantities import NotEvaluated, NotReached
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.statement import Comparison, Statement
from exact_bupp.claims.terms import sense_note
from exact_bupp.errors import InputError, Undecided, quote
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.model.display import html_table
from exact_bupp.model.interface import AnyInstance, checked
from exact_bupp.model.record import Record
from exact_bupp.paper import STATEMENTS
from exact_bupp.paper.discrete import DiscreteNotation
from exact_bupp.paper.notation import REGULAR, Notation
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped, StopSignal

SEARCH_SECONDS = 10
"""For the optimum, where no time limit is given."""
_OVERTIME = GRACE * 3 / 4
"""The rest of the grace is for the report."""


@dataclass(frozen=True, repr=False)
class Finding(Record):
    """What an audit found about one statement on one instance.

    Attributes
    ----------
    id : str
        The statement's id.
    status : str
        `holds`, `violated`, `not-applicable` or `not-reached`. A statement `holds` if it is true
        on this instance at the parameters tried.
    statement : Statement
        What was checked.
    hypotheses : dict
        For the text of each hypothesis, whether the instance meets it.
    reason : str or None
        Why the statement was not checked, or was checked only in part.
    evaluated : bool
        False where the statement applies but is out of reach.
    trials : tuple of Comparison
        Each comparison that was made.
    complete : bool
        False if the time ran out before some or all trials, or if one could not be decided.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> finding = audit(Instance([{1: "2/3", 2: "1/3"}] * 2), ["lemma-5"])["lemma-5"]
    >>> finding.status, finding.left, finding.right
    ('holds', Fraction(11, 9), Fraction(4, 3))
    """

    id: str
    status: Literal["holds", "violated", "not-applicable", "not-reached"]
    statement: Statement = field(repr=False)
    hypotheses: dict[str, bool] = field(repr=False)
    reason: str | None = None
    evaluated: bool = field(default=True, repr=False)
    trials: tuple[Comparison, ...] = field(default=(), repr=False)
    complete: bool = field(default=True, repr=False)

    @cached_property
    def tightest(self) -> Comparison | None:
        """The trial of least slack, failures first. It is 0 <= 0 only if there is no other."""

        def rank(trial: Comparison) -> tuple[bool, bool, Fraction | float]:
            numbers = trial.left, trial.right, trial.slack
            left, right, slack = (x if isinstance(x, Fraction) else float(x) for x in numbers)
            return trial.holds, left == right == 0, slack

        return min(self.trials, key=rank, default=None)

    @property
    def estimate(self) -> bool:
        """Whether some trial on continuous items is not proved."""
        return any(trial.estimate for trial in self.trials)

    @property
    def note(self) -> str | None:
        """A caution, if the statement takes `regular` or `mhr` in the discrete sense."""
        if REGULAR.text in self.hypotheses:
            return DISCRETE_SENSE
        if self.statement.check is None and self.trials:
            return sense_note(premises_in(parse_claim(self.statement.text)))
        return None

    @property
    def left(self) -> Fraction | None:
        """The left side of the tightest trial, or `None` if there was no trial."""
        return None if self.tightest is None else self.tightest.left

    @property
    def right(self) -> Fraction | None:
        """The right side of the tightest trial, or `None` if there was no trial."""
        return None if self.tightest is None else self.tightest.right

    @property
    def slack(self) -> Fraction | None:
        """How far the tightest trial is from failing, or `None` if there was no trial."""
        return None if self.tightest is None else self.tightest.slack

    def _facts(self) -> dict[str, object]:
        status = self.status + " (estimate)" * self.estimate
        said = {"id": self.id, "statement": self.statement.text, "status": status}
        return said | {
            "reason": self.reason,
            "complete": self.complete,
            "tightest trial": self.tightest,
            "note": self.note,
        }


class _Findings(dict[str, Finding]):
    def _repr_html_(self) -> str:
        rows = (
            [
                f.id,
                f.status + " (estimate)" * f.estimate,
                *([f.reason] if f.reason else [f.left, f.right, f.slack]),
            ]
            for f in self.values()
        )
        notes = [["note", "", DISCRETE_SENSE]] * any(f.note for f in self.values())
        return html_table([*rows, *notes], ["statement", "status", "left", "right", "slack"])


def audit(
    instance: AnyInstance,
    statements: Iterable[Statement | str] | None = None,
    *,
    prices: Iterable[Number | None] | None = None,
    virtual_price: Number | None = None,
    ignore_hypotheses: bool = False,
    time_limit: Number | EllipsisType | None = ...,
    stop: StopSignal | None = None,
) -> dict[str, Finding]:
    """Check the statements of the paper, or your own, on an instance.

    Parameters
    ----------
    instance : Instance or ContinuousInstance
        Independent items.
    statements : iterable of str or Statement, optional
        Ids such as `lemma-12`, and statements of your own. The default is the whole paper.
    prices : iterable, optional
        A pricing to try beside the usual ones.
    virtual_price : number, optional
        A virtual price to try beside the usual ones.
    ignore_hypotheses : bool
        Evaluate a statement even where it does not apply.
    time_limit : number or None, optional
        The seconds for the whole audit, after which the remaining statements are `not-reached`.
        By default only the search for the optimum is limited, to 10 seconds, and the trials that
        need it are left out if it ends without a proof. `None` lifts that limit too.
    stop : threading.Event, optional
        Setting it ends the audit as the time limit does.

    Returns
    -------
    dict
        A `Finding` for each id. A violated statement is followed by its repair, if it has one.

    Raises
    ------
    InputError
        If an id is unknown or repeated, the items are not independent, or a check yields
        something other than a `Comparison`.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> findings = audit(Instance([{1: "9/10", 9: "1/10"}] * 3), ["lemma-41"])
    >>> [(finding.id, finding.status) for finding in findings.values()]
    [('lemma-41', 'violated'), ('lemma-41-repaired', 'holds')]

    References
    ----------
    Chawla, Hartline and Kleinberg, *Algorithmic Pricing via Virtual Valuations*.
    """
    if isinstance(statements, str | Statement):
        statements = [statements]
    chosen = [find(s) for s in (STATEMENTS if statements is None else statements)]
    if len({s.id for s in chosen}) < len(set(chosen)):
        raise InputError("two statements have the same id")
    deadline = Deadline(None if time_limit is ... else time_limit, stop)
    notation = _notation_for(instance)(instance, prices, virtual_price)
    chosen = [notation.reading(s, of_the_paper=s is STATEMENTS.get(s.id)) for s in chosen]

    def in_time(statement: Statement) -> Finding:
        # A search leaves half of the time to the statements after it.
        seconds = SEARCH_SECONDS if time_limit is ... else deadline.remaining / 2
        notation.begin(Deadline(seconds, deadline))
        try:
            with deadline.interruptible(_OVERTIME):
                finding = examine(statement, notation, ignore_hypotheses)
                _ = finding.tightest, finding.estimate  # comparing may be slow too
            deadline.check(_OVERTIME)  # a search inside may have taken the interruption for its own
        except Stopped:
            return _not_reached(statement, {}, "the audit stopped before it was checked")
        return finding

    findings = _Findings()
    for statement in chosen:
        findings[statement.id] = in_time(statement)
        if findings[statement.id].status == "violated" and statement.repair in STATEMENTS:
            repair = STATEMENTS[statement.repair]
            if repair.id not in findings and repair not in chosen:
                findings[repair.id] = in_time(repair)
    return findings


def _notation_for(instance: AnyInstance) -> type[Notation[Any]]:
    if checked(instance).discrete:
        return DiscreteNotation
    from exact_bupp.paper.densities import DensityNotation  # it loads sympy

    return DensityNotation


def examine(
    statement: Statement, notation: Notation[Any], ignore_hypotheses: bool = False
) -> Finding:
    """One statement's finding."""
    met: dict[str, bool] = {}
    finding = partial(Finding, statement.id, statement=statement, hypotheses=met)
    try:
        met.update((h.text, bool(h.test(notation))) for h in statement.hypotheses)
        unmet = [text for text, true in met.items() if not true]
        if unmet and not ignore_hypotheses:
            return finding("not-applicable", reason=f"it assumes that {unmet[0]}")
        offered = _trials_of_statement(statement, notation)
    except NotReached as why:
        return _not_reached(statement, met, str(why))
    except (NotEvaluated, Undecided) as why:
        return finding("not-applicable", reason=f"not evaluated: {why}", evaluated=False)
    trials = tuple(trial for trial in offered if ignore_hypotheses or not trial.outside)
    if not trials:
        reason = offered[0].outside if offered else "it has nothing to compare on this instance"
        return finding("not-applicable", reason=reason)
    if any(map(_refutes, trials)):
        return finding("violated", trials=trials)
    if not all(trial.holds for trial in trials):
        return _not_reached(statement, met, "two sides are too close to be told apart")
    if notation.missed_optimum:
        reason = "its trials on the optimum were not reached in time"
        return finding("holds", reason=reason, trials=trials, complete=False)
    return finding("holds", trials=trials)


def _not_reached(statement: Statement, met: dict[str, bool], why: str) -> Finding:
    return Finding(statement.id, "not-reached", statement, met, why, False, complete=False)


def _refutes(trial: Comparison) -> bool:
    """Whether it or a step fails, and not merely because its sides overlap."""
    alone = replace(trial, chain=()) if trial.chain else trial
    slack: Any = None if alone.holds or not alone.estimate else alone.slack
    overlap = slack is not None and slack.lower <= 0 <= slack.upper
    return not (alone.holds or overlap) or any(map(_refutes, trial.chain))


def _trial_of(result: ClaimResult) -> Comparison:
    """The comparison that settles a claim. Where none does, its truth is compared with 1."""
    if result.inseparable:
        raise NotReached("two sides are too close to be told apart")
    if result.holds is None:
        raise NotReached("its sides were not computed in the time allowed")
    left, right, known = result.left, result.right, result.quantities
    outside = "its premise fails" if result.vacuous else None
    if (
        outside
        or left is None
        or right is None
        or compare(left, result.relation, right) != result.holds
    ):
        return Comparison(Fraction(result.holds), "==", Fraction(1), known, (), outside)
    sides: list[Any] = [left, right]
    if not all(isinstance(side, Fraction) for side in sides):
        from exact_bupp.arithmetic.real import enclosed

        sides = [enclosed(*ends(side)) for side in sides]
    return Comparison(sides[0], result.relation, sides[1], known)


def _trials_of_statement(statement: Statement, notation: Notation[Any]) -> list[Comparison]:
    if statement.check is None:
        return [_trial_of(notation.claim(statement.text))]
    made = statement.check(notation)
    trials = list(made) if isinstance(made, Iterable) else [made]
    if not all(isinstance(trial, Comparison) for trial in trials):
        raise InputError(f"the check of {quote(statement.id)} must yield Comparison objects")
    return trials


def similar_ids(text: str) -> list[str]:
    """The ids of the paper that this may be a misspelling of, the nearest first."""
    return get_close_matches(text[:100].lower().replace(" ", "-"), STATEMENTS, n=3)


def find(statement: Statement | str) -> Statement:
    """The statement itself, or that of the paper with this id."""
    if isinstance(statement, Statement):
        return statement
    if statement not in STATEMENTS:
        guess = similar_ids(str(statement))
        raise InputError(
            f"no statement {quote(str(statement))}; try {', '.join(guess or STATEMENTS)}"
        )
    return STATEMENTS[statement]
