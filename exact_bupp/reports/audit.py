"""The findings of an audit."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, cast

from exact_bupp.arithmetic.expression import RELATIONS
from exact_bupp.claims.statement import Comparison
from exact_bupp.errors import counted
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.paper.audit import Finding
from exact_bupp.reports.formatting import amount, compact, phrase, sign
from exact_bupp.reports.paper_formulas import notation
from exact_bupp.reports.report import Block, Report, Table
from exact_bupp.reports.time_limit import AlgebraicReport
from exact_bupp.runtime.deadline import Deadline

# In a spreadsheet, a cell that starts with = is a formula.
_RELATION_IN_CSV = {relation: relation for relation in RELATIONS} | {"==": "equals"}


def audit_report(
    findings: Mapping[str, Finding], *, details: bool, algebra: Deadline | None = None
) -> Report:
    """A line for each statement, then in full those that are violated, or all with `details`.

    For continuous items, `algebra` limits the time spent on closed forms.
    """

    note = {"note": DISCRETE_SENSE} if any(f.note for f in findings.values()) else {}

    def page() -> Iterator[Block]:
        yield Table(
            list(map(_summary_row, findings.values())), ["statement", "status", "tightest trial"]
        )
        shown: dict[str, Finding] = {}
        for finding in findings.values():
            if details or finding.status == "violated":
                shown[finding.id] = finding
                if (repair := finding.statement.repair) in findings:
                    shown[str(repair)] = findings[str(repair)]
        for finding in shown.values():
            yield from in_full(finding)
        yield from note.values()
        hint = "" if details else " --details shows every trial and each proof's steps."
        yield f"{counted(len(findings), 'statement')}: {_tally(findings.values())}.{hint}"

    def sheet() -> Table:
        rows = []
        for f in findings.values():
            t = f.tightest
            sides = (
                [amount(t.left), _RELATION_IN_CSV[t.relation], amount(t.right), amount(t.slack)]
                if t is not None
                else [""] * 4
            )
            rows.append([f.id, _status_text(f), *sides, f.reason or ""])
        return Table(rows, ["id", "status", "left", "relation", "right", "slack", "reason"])

    def data() -> dict[str, Any]:
        return {"claims": [finding_document(f) for f in findings.values()], **note}

    if algebra is None:
        return Report(data, page, sheet)
    return AlgebraicReport(data, page, sheet, algebra)


def _summary_row(finding: Finding) -> list[str]:
    said = filter(None, [_sides_and_slack(finding.tightest), reason_of(finding)])
    return [finding.id, _status_text(finding), phrase(*said, between="; ")]


def _status_text(finding: Finding) -> str:
    partly = finding.status == "holds" and not finding.complete
    return finding.status + " (in part)" * partly + " (estimate)" * finding.estimate


def _tally(findings: Iterable[Finding]) -> str:
    """Only what was checked in full and exactly counts as holding."""
    counts = Counter({"hold": 0, "violated": 0, "not applicable": 0})
    for f in findings:
        if f.status == "holds":
            kind = "hold in the trials reached" if not f.complete else "hold"
        elif f.status == "not-applicable" and not f.evaluated:
            kind = "not evaluated"
        else:
            kind = f.status.replace("-", " ")
        counts[kind + " by estimate" * f.estimate] += 1
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def _sides_and_slack(trial: Comparison | None) -> str:
    if trial is None:
        return ""
    left, right, slack = map(compact, (trial.left, trial.right, trial.slack))
    return phrase(left, " ", sign(trial.relation), " ", right, ", slack ", slack)


def reason_of(finding: Finding) -> str:
    """Only a reason that quotes a hypothesis has formulas. Another may name an item."""
    reason = finding.reason or ""
    return notation(reason) if reason.startswith("it assumes") else reason


def _parameters_text(trial: Comparison) -> str:
    settings = (
        phrase(
            notation(key), ": ", str(x) if isinstance(x, str | int) else compact(cast(Fraction, x))
        )
        for key, x in trial.parameters.items()
    )
    return phrase(*settings, between="; ")


def in_full(finding: Finding) -> Iterator[Block]:
    """The statement, its hypotheses, each trial, and the steps of the tightest."""
    yield phrase(f"{finding.id}, {_status_text(finding)}: ", notation(finding.statement.text))
    rows = [
        [f"assumes ({'met' if met else 'not met'})", notation(h)]
        for h, met in finding.hypotheses.items()
    ]
    if finding.reason:
        rows.append(["reason", reason_of(finding)])
    if (trial := finding.tightest) is not None:
        rows += [["left", amount(trial.left)], ["relation", sign(trial.relation)]]
        rows += [["right", amount(trial.right)], ["slack", amount(trial.slack)]]
        rows += [
            ["tried", phrase(_parameters_text(t) or "once", ":  ", _sides_and_slack(t))]
            for t in finding.trials
        ]
    if finding.statement.repair:
        rows.append(["repaired by", finding.statement.repair])
    yield Table(rows)
    if trial is not None and trial.chain:
        yield Table(
            list(map(_step_row, trial.chain)), ["step of the proof", "left", "", "right", "slack"]
        )


def _step_row(step: Comparison) -> list[str]:
    words = notation(str(step.parameters.get("step", "")))
    slack = phrase(compact(step.slack), "" if step.holds else ", FAILS")
    return [words, amount(step.left), sign(step.relation), amount(step.right), slack]


def _trial_document(trial: Comparison) -> dict[str, Any]:
    keys = "left", "relation", "right", "slack", "holds"
    result = {key: getattr(trial, key) for key in keys} | {"parameters": dict(trial.parameters)}
    return result | ({"chain": list(map(_trial_document, trial.chain))} if trial.chain else {})


def finding_document(finding: Finding) -> dict[str, Any]:
    """A finding in JSON."""
    tightest = finding.tightest
    return {
        "id": finding.id,
        "status": finding.status,
        "statement": finding.statement.text,
        "hypotheses": finding.hypotheses,
        "reason": finding.reason,
        "evaluated": finding.evaluated,
        "complete": finding.complete,
        "estimate": finding.estimate,
        "left": finding.left,
        "relation": None if tightest is None else tightest.relation,
        "right": finding.right,
        "slack": finding.slack,
        "parameters": {} if tightest is None else dict(tightest.parameters),
        "repair": finding.statement.repair,
        "trials": list(map(_trial_document, finding.trials)),
    }
