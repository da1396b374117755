"""Run statements on an instance."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property, partial
from types import EllipsisType
from typing import Any, Literal

from exact_bupp.claims.claim import decide
from exact_bupp.claims.quantities import NotEvaluated, NotReached
from exact_bupp.claims.statement import Comparison, Statement
from exact_bupp.model.dispatch import is_continuous
from exact_bupp.model.display import html_table
from exact_bupp.model.errors import InputError, Undecided, quote
from exact_bupp.model.instance import require_instance
from exact_bupp.model.numbers import Number
from exact_bupp.model.record import Record
from exact_bupp.optimum.deadline import GRACE, Deadline, Stopped, StopSignal
from exact_bupp.paper import STATEMENTS
from exact_bupp.paper.notation import Notation

SEARCH_SECONDS = 10
"""For the optimum, where no time limit is given."""
_OVERTIME = GRACE * 3 / 4
"""The rest of the grace is for the report."""


@dataclass(frozen=True, repr=False)
class Finding(Record):
    """One statement on one instance. `left`, `right` and `slack` are its tightest trial's."""

    id: str
    status: Literal["holds", "violated", "not-applicable", "not-reached"]
    statement: Statement = field(repr=False)
    hypotheses: dict[str, bool] = field(repr=False)
    """Whether the instance meets each."""
    reason: str | None = None
    evaluated: bool = field(default=True, repr=False)
    """False where the statement applies but is out of reach."""
    trials: tuple[Comparison, ...] = field(default=(), repr=False)
    complete: bool = field(default=True, repr=False)
    """False if the time ran out before some or all trials, or if one could not be decided."""

    @cached_property
    def tightest(self) -> Comparison | None:
        """The trial of least slack, failures first. 0 <= 0 only if there is no other."""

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
    def left(self) -> Fraction | None:
        """The left side."""
        return None if self.tightest is None else self.tightest.left

    @property
    def right(self) -> Fraction | None:
        """The right side."""
        return None if self.tightest is None else self.tightest.right

    @property
    def slack(self) -> Fraction | None:
        """The distance from failing."""
        return None if self.tightest is None else self.tightest.slack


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
        return html_table(rows, ["statement", "status", "left", "right", "slack"])


def audit(
    instance: Any,
    statements: Iterable[Statement | str] | None = None,
    *,
    prices: Iterable[Number | None] | None = None,
    virtual_price: Number | None = None,
    ignore_hypotheses: bool = False,
    time_limit: Number | EllipsisType | None = ...,
    stop: StopSignal | None = None,
) -> dict[str, Finding]:
    """Check the paper's statements, or those given by id or as `Statement`, on an instance.

    `prices` and `virtual_price` join the parameters tried. `time_limit` and `stop` end the whole
    audit, and the statements that remain are `not-reached`. By default only the search for the
    optimum is limited, to 10 s; without the optimum, the trials that need it are left out.

    >>> from exact_bupp import Instance
    >>> audit(Instance([{1: "9/10", 9: "1/10"}] * 3), ["lemma-41"])["lemma-41"].status
    'violated'
    """
    if isinstance(statements, str | Statement):
        statements = [statements]
    chosen = [_find(s) for s in (STATEMENTS if statements is None else statements)]
    if len({s.id for s in chosen}) < len(set(chosen)):
        raise InputError("two statements have the same id")
    deadline = Deadline(None if time_limit is ... else time_limit, stop)
    bench: Any
    if is_continuous(instance):
        from exact_bupp.paper.densities import for_densities
        from exact_bupp.paper.density_notation import DensityNotation

        bench = DensityNotation(instance, prices, virtual_price)
        chosen = [replace(for_densities(statement), repair=None) for statement in chosen]
    else:
        bench = Notation(instance, deadline, prices, virtual_price)

    def in_time(statement: Statement) -> Finding:
        # A search leaves half of the time to the statements after it.
        bench._deadline = Deadline(
            SEARCH_SECONDS if time_limit is ... else deadline.remaining / 2, deadline
        )
        try:
            with deadline.interruptible(_OVERTIME):
                finding = examine(statement, bench, ignore_hypotheses)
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


def examine(statement: Statement, bench: Notation, ignore_hypotheses: bool = False) -> Finding:
    """One statement's finding."""
    met: dict[str, bool] = {}
    finding = partial(Finding, statement.id, statement=statement, hypotheses=met)
    bench.missed_optimum = False
    try:
        met.update((h.text, bool(h.test(bench))) for h in statement.hypotheses)
        unmet = [text for text, true in met.items() if not true]
        if unmet and not ignore_hypotheses:
            return finding("not-applicable", reason=f"it assumes that {unmet[0]}")
        offered = _trials(statement, bench)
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
    if bench.missed_optimum:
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


def _trials(statement: Statement, bench: Notation) -> list[Comparison]:
    if statement.check is None:
        require_instance(bench.instance)
        result = decide(statement.text, bench)
        if result.left is None or result.right is None:
            raise NotReached("its sides were not computed in the time allowed")
        return [Comparison(result.left, result.relation, result.right, result.quantities)]
    made = statement.check(bench)
    trials = list(made) if isinstance(made, Iterable) else [made]
    if not all(isinstance(trial, Comparison) for trial in trials):
        raise InputError(f"the check of {quote(statement.id)} must yield Comparison objects")
    return trials


def _find(statement: Statement | str) -> Statement:
    if isinstance(statement, Statement):
        return statement
    if statement not in STATEMENTS:
        guess = get_close_matches(str(statement)[:100].lower(), STATEMENTS, n=3)
        raise InputError(
            f"no statement {quote(str(statement))}; try {', '.join(guess or STATEMENTS)}"
        )
    return STATEMENTS[statement]
