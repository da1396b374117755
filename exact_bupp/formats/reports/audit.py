"""The findings of an audit."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, cast

from exact_bupp.claims.audit import Finding
from exact_bupp.claims.statement import Comparison
from exact_bupp.formats.layout import amount, compact, counted
from exact_bupp.formats.report import Block, Report, Table
from exact_bupp.model.expression import RELATIONS

# In a spreadsheet, a cell that starts with = is a formula.
_WORDS = {relation: relation for relation in RELATIONS} | {"==": "equals"}


def audit_report(findings: Mapping[str, Finding], *, details: bool) -> Report:
    """A line for each statement, then in full those that are violated, or all with `details`."""

    def page() -> Iterator[Block]:
        yield Table(
            [
                [f.id, f.status + " (estimate)" * f.estimate, f.reason or _sides(f.tightest)]
                for f in findings.values()
            ],
            ["statement", "status", "tightest trial"],
        )
        shown: dict[str, Finding] = {}
        for finding in findings.values():
            if details or finding.status == "violated":
                shown[finding.id] = finding
                if (repair := finding.statement.repair) in findings:
                    shown[str(repair)] = findings[str(repair)]
        for finding in shown.values():
            yield from _in_full(finding)
        statuses = [finding.status for finding in findings.values()]
        yield (
            f"{counted(len(statuses), 'statement')}: {statuses.count('holds')} hold,"
            f" {statuses.count('violated')} violated, {statuses.count('not-applicable')} not"
            " applicable."
            + ("" if details else " --details shows every trial and each proof's steps.")
        )

    def sheet() -> Table:
        rows = []
        for f in findings.values():
            t = f.tightest
            sides = (
                [amount(t.left), _WORDS[t.relation], amount(t.right), amount(t.slack)]
                if t
                else [""] * 4
            )
            rows.append([f.id, f.status + " (estimate)" * f.estimate, *sides, f.reason or ""])
        return Table(rows, ["id", "status", "left", "relation", "right", "slack", "reason"])

    return Report(lambda: {"claims": [_finding(f) for f in findings.values()]}, page, sheet)


def _sides(trial: Comparison | None) -> str:
    if trial is None:
        return ""
    left, right, slack = map(compact, (trial.left, trial.right, trial.slack))
    return f"{left} {trial.relation} {right}, slack {slack}"


def _parameters(trial: Comparison) -> str:
    return "; ".join(
        f"{key}: {value if isinstance(value, str | int) else compact(cast(Fraction, value))}"
        for key, value in trial.parameters.items()
    )


def _in_full(finding: Finding) -> Iterator[Block]:
    yield f"{finding.id}, {finding.status}: {finding.statement.text}"
    rows = [
        [f"assumes ({'met' if met else 'not met'})", h] for h, met in finding.hypotheses.items()
    ]
    if finding.reason:
        rows.append(["reason", finding.reason])
    if trial := finding.tightest:
        rows += [["left", amount(trial.left)], ["relation", trial.relation]]
        rows += [["right", amount(trial.right)], ["slack", amount(trial.slack)]]
        rows += [["tried", f"{_parameters(t) or 'once'}:  {_sides(t)}"] for t in finding.trials]
    if finding.statement.repair:
        rows.append(["repaired by", finding.statement.repair])
    yield Table(rows)
    if trial and trial.chain:
        yield Table(
            [
                [
                    str(step.parameters.get("step", "")),
                    amount(step.left),
                    step.relation,
                    amount(step.right),
                    compact(step.slack) + ("" if step.holds else ", FAILS"),
                ]
                for step in trial.chain
            ],
            ["step of the proof", "left", "", "right", "slack"],
        )


def _trial(trial: Comparison) -> dict[str, Any]:
    keys = "left", "relation", "right", "slack", "holds"
    result = {key: getattr(trial, key) for key in keys} | {"parameters": dict(trial.parameters)}
    return result | ({"chain": list(map(_trial, trial.chain))} if trial.chain else {})


def _finding(finding: Finding) -> dict[str, Any]:
    tightest = finding.tightest
    return {
        "id": finding.id,
        "status": finding.status,
        "statement": finding.statement.text,
        "hypotheses": finding.hypotheses,
        "reason": finding.reason,
        "evaluated": finding.evaluated,
        "estimate": finding.estimate,
        "left": finding.left,
        "relation": tightest and tightest.relation,
        "right": finding.right,
        "slack": finding.slack,
        "parameters": dict(tightest.parameters) if tightest else {},
        "repair": finding.statement.repair,
        "trials": list(map(_trial, finding.trials)),
    }
