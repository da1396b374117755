"""The optimum, beside Myerson's auction and the paper's pricing where items are independent."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, cast

from exact_bupp.arithmetic.numbers import ZERO, rounded
from exact_bupp.arithmetic.real import is_estimate
from exact_bupp.errors import counted
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import virtual_pricing
from exact_bupp.model.choice import sales
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.indifference import indifference_tree
from exact_bupp.optimum.solution import Solution
from exact_bupp.reports.formatting import amount, compact, figure, phrase, quotient, ratio
from exact_bupp.reports.report import Block, Report, Table
from exact_bupp.reports.time_limit import AlgebraicReport, TimedParts
from exact_bupp.runtime.deadline import Deadline

_PART_NAMES = {
    "myerson": "Myerson's revenue",
    "virtual": "the virtual pricing",
    "indifferences": "the reasons for these prices",
}


def solution_report(
    solution: Solution[Any],
    *,
    explain: bool,
    list_all: bool,
    timed: TimedParts,
    gap: Fraction = ZERO,
) -> Report:
    """The report of `solve`. It leaves out, and names, the parts that there is no time for."""
    instance, best = solution.instance, solution.revenue
    proved = solution.status == "optimal"
    word = "optimal" if proved else "best found"
    myerson, paper = solution.myerson, solution.virtual
    if instance.independent:
        if myerson is None:
            myerson = timed.attempt("myerson", partial(myerson_revenue, instance))
        paper = paper or timed.attempt("virtual", partial(virtual_pricing, instance))
    virtual = None if paper is None else paper.revenue
    ratios: dict[str, tuple[str, Any, Any]] = {
        "myerson_over_revenue": (f"Myerson / {word}", myerson, best),
        "revenue_over_virtual": (f"{word} / virtual", best, virtual),
        "myerson_over_virtual": ("Myerson / virtual", myerson, virtual),
    }
    known = {key: row for key, row in ratios.items() if all(x is not None for x in row)}
    missed_gap = _missed_gap(solution, gap, timed.deadline) if gap else None

    def data() -> dict[str, Any]:
        keys = "status", "prices", "revenue", "upper_bound", "method", "engine", "nodes"
        result = {key: getattr(solution, key) for key in keys} | {
            "names": instance.names,
            "myerson": myerson,
            "virtual": paper and {"prices": paper.prices, "revenue": paper.revenue},
            "ratios": None,
        }
        if instance.independent:
            quotients = {key: quotient(a, b) for key, (_, a, b) in known.items()}
            result["ratios"] = dict.fromkeys(ratios) | quotients
        if explain:
            tree = partial(indifference_tree, cast(DiscreteInstance, instance), solution.prices)
            result["indifferences"] = timed.attempt("indifferences", tree)
        if list_all:
            result["optimal_vertices"] = solution.optimal_vertices
        result |= {"note": instance._caveat} if instance._caveat else {}
        result |= {"not_reached": timed.missed} if timed.missed else {}
        return result | ({"gap_reached": not missed_gap, "gap_reason": missed_gap} if gap else {})

    def page() -> Iterator[Block]:
        yield _headline(solution)
        columns = {"item": instance.names, f"{word} price": map(amount, solution.prices)}
        if paper is not None:
            columns["virtual pricing (Theorem 35)"] = map(amount, paper.prices)
        yield Table(list(map(list, zip(*columns.values(), strict=True))), list(columns))
        figures = {
            f"{word} revenue": best,
            _bound_name(solution): None if proved else solution.upper_bound,
            "Myerson's auction": myerson,
            "virtual pricing": virtual,
        }
        rows = [[label, amount(number)] for label, number in figures.items() if number is not None]
        yield Table(rows + [[label, ratio(a, b)] for label, a, b in known.values()])
        if not proved and is_estimate(myerson) and myerson < solution.upper_bound:
            yield (
                "No pricing earns more than Myerson's auction either. That figure is lower than"
                " the bound, but it is an estimate."
            )
        if instance._caveat:
            yield instance._caveat
        if explain or (proved and instance.discrete):
            reasons = partial(_indifference_table, instance, solution.prices)
            if table := timed.attempt("indifferences", reasons):
                yield (
                    "Why these prices: at each, some buyer is indifferent."
                    if proved
                    else "The ties that hold these prices down:"
                )
                yield table
        if list_all and solution.optimal_vertices is not None:
            yield f"Optimal vertices: {len(solution.optimal_vertices):,}"
            yield Table([list(map(figure, point)) for point in solution.optimal_vertices])
        elif list_all:
            yield "The optimal vertices are not listed, because the enumeration did not finish."
        if timed.missed:
            yield f"Not reached in time: {', '.join(_PART_NAMES[part] for part in timed.missed)}."
        if missed_gap:
            yield missed_gap

    if not instance.discrete:
        return AlgebraicReport(data, page, deadline=timed.deadline)
    return Report(data, page)


def _missed_gap(solution: Solution[Any], gap: Fraction, deadline: Deadline) -> str | None:
    """The sentence that says that the gap was not reached, and why; `None` if it was."""
    earned = getattr(solution.revenue, "lower", solution.revenue)
    bound = getattr(solution.upper_bound, "upper", solution.upper_bound)
    if solution.status == "optimal" or bound <= (1 + gap) * earned:
        return None
    left = f"1 + {rounded(bound / earned - 1, 2):g} times" if earned > 0 else "above"
    return (
        f"The gap of {rounded(gap):g} was not reached: the bound is {left} the revenue."
        f" That is because {_why_gap_missed(solution, deadline)}."
    )


def _why_gap_missed(solution: Solution[Any], deadline: Deadline) -> str:
    instance: Any = solution.instance
    causes = ["the time ended, or the search was stopped"] if deadline.is_set() else []
    if instance.discrete:
        return causes[0] if causes else "the search ended early"
    from exact_bupp.continuous.optimum.brackets.driver import BY_CELLS_ONLY
    from exact_bupp.continuous.optimum.brackets.proved import polynomial_items
    from exact_bupp.continuous.optimum.solve import why_wide

    if wide := why_wide(instance):
        causes.append(wide)
    if instance._escaping:
        otherwise = "the optimum is a supremum, which these prices only approach"
    elif not polynomial_items(instance):
        otherwise = BY_CELLS_ONLY
    else:
        otherwise = "it is finer than the grid of prices that is searched"
    return ", and because ".join(causes) or otherwise


def _bound_name(solution: Solution) -> str:
    return f"{'estimated' if is_estimate(solution.upper_bound) else 'proven'} upper bound"


def _headline(solution: Solution) -> str:
    effort = f"{counted(solution.nodes, 'node')}, {solution.engine} engine"
    if solution.method == "myerson":
        effort = "they earn Myerson's revenue, which no pricing exceeds"
    if solution.status == "optimal":
        return f"Optimal over all real prices, proved ({effort})."
    if solution.method == "bracket":
        return f"A bracket, not an optimum: no pricing earns more than the {_bound_name(solution)}."
    return f"Stopped before a proof ({effort}). These prices may not be optimal."


def _compact(number: Fraction) -> str:
    return compact(number, 30)


def _indifference_table(instance: Any, prices: Any) -> Table:
    names = instance.names
    depth: dict[int | None, int] = {None: -1}
    rows = []
    for edge in indifference_tree(instance, prices):
        depth[edge.item] = depth[edge.parent] + 1
        if edge.parent is None:
            other = "buying nothing"
        else:
            other = phrase(names[edge.parent], " at value ", _compact(edge.parent_value))
        head = phrase(
            "  " * depth[edge.item], names[edge.item], " costs ", _compact(prices[edge.item])
        )
        rows.append([head, phrase("at value ", _compact(edge.value), " it ties with ", other)])
    for i, sold in enumerate(sales(instance, prices).sale_probabilities):
        if i not in depth:
            why = "no tie holds it down" if sold else "it never sells, and could be withdrawn"
            rows.append([phrase(names[i], " costs ", _compact(prices[i])), why])
    return Table(rows)
