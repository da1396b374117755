"""Whether `solve` reached the gap that was asked of it, and if not, why."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.optimum.solution import Solution
from exact_bupp.reports.report import Block, Report
from exact_bupp.runtime.deadline import Deadline


def with_gap(report: Report, solution: Solution[Any], gap: Fraction, deadline: Deadline) -> Report:
    """The report, with the keys `gap_reached` and `gap_reason`, and a line if it was missed."""
    earned = getattr(solution.revenue, "lower", solution.revenue)
    bound = getattr(solution.upper_bound, "upper", solution.upper_bound)
    reason = None
    if solution.status != "optimal" and bound > (1 + gap) * earned:
        left = f"1 + {rounded(bound / earned - 1, 2):g} times" if earned > 0 else "above"
        reason = (
            f"The gap of {rounded(gap):g} was not reached: the bound is {left} the revenue."
            f" That is because {_cause(solution, deadline)}."
        )

    def page() -> Iterator[Block]:
        yield from report.page()
        if reason:
            yield reason

    keys = {"gap_reached": reason is None, "gap_reason": reason}
    return replace(report, data=lambda: report.data() | keys, page=page)


def _cause(solution: Solution[Any], deadline: Deadline) -> str:
    instance: Any = solution.instance
    causes = ["the time ended, or the search was stopped"] if deadline.is_set() else []
    if instance.discrete:
        return causes[0] if causes else "the search ended early"
    from exact_bupp.continuous.optimum.solve import why_wide

    if wide := why_wide(instance):
        causes.append(wide)
    if instance._escaping:
        otherwise = "the optimum is a supremum, which these prices only approach"
    else:
        otherwise = "it is finer than the grid of prices that is searched"
    return ", and because ".join(causes) or otherwise
