"""The optimum, beside Myerson's auction and the paper's pricing where items are independent."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exact_bupp.formats.layout import amount, compact, counted, figure, quotient, ratio
from exact_bupp.formats.report import Block, Report, Table
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import virtual_pricing
from exact_bupp.model.choice import sales
from exact_bupp.model.dispatch import is_continuous
from exact_bupp.model.joint import JointInstance
from exact_bupp.optimum.indifference import indifference_tree
from exact_bupp.optimum.solve import Solution


def solution_report(solution: Solution, *, explain: bool, list_all: bool) -> Report:
    """The report of `solve`."""
    instance, best = solution.instance, solution.revenue
    proved = solution.status == "optimal"
    word = "optimal" if proved else "best found"
    estimate = getattr(solution.upper_bound, "estimate", False)
    bound = "estimated upper bound" if estimate else "proven upper bound"
    columns: dict[str, Any] = {
        "item": instance.names,
        f"{word} price": map(amount, solution.prices),
    }
    beside: dict[str, Any] = {"myerson": None, "virtual": None, "ratios": None}
    ratios = {}
    if not isinstance(instance, JointInstance):
        myerson, paper = myerson_revenue(instance), virtual_pricing(instance)
        columns["virtual pricing (Theorem 35)"] = map(amount, paper.prices)
        beside = {"myerson": myerson, "virtual": {"prices": paper.prices, "revenue": paper.revenue}}
        ratios = {
            "myerson_over_revenue": (f"Myerson / {word}", myerson, best),
            "revenue_over_virtual": (f"{word} / virtual", best, paper.revenue),
            "myerson_over_virtual": ("Myerson / virtual", myerson, paper.revenue),
        }

    def data() -> dict[str, Any]:
        keys = "status", "prices", "revenue", "upper_bound", "method", "engine", "nodes"
        result = {key: getattr(solution, key) for key in keys} | {"names": instance.names} | beside
        if ratios:
            result["ratios"] = {key: quotient(a, b) for key, (_, a, b) in ratios.items()}
        if explain:
            result["indifferences"] = indifference_tree(instance, solution.prices)
        if list_all:
            result["optimal_vertices"] = solution.optimal_vertices
        return result

    def page() -> Iterator[Block]:
        effort = f"{counted(solution.nodes, 'node')}, {solution.engine} engine"
        if proved:
            yield f"Optimal over all real prices, proved ({effort})."
        elif solution.method == "bracket":
            yield f"A bracket, not an optimum: no pricing earns more than the {bound}."
        else:
            yield f"Stopped before a proof ({effort}). These prices may not be optimal."
        yield Table(list(map(list, zip(*columns.values(), strict=True))), list(columns))
        rows = [[f"{word} revenue", amount(best)]]
        rows += [] if proved else [[bound, amount(solution.upper_bound)]]
        if ratios:
            rows += [
                ["Myerson's auction", amount(myerson)],
                ["virtual pricing", amount(paper.revenue)],
            ]
        yield Table(rows + [[label, ratio(a, b)] for label, a, b in ratios.values()])
        if explain or (proved and not is_continuous(instance)):
            yield "Why these prices: at each, some buyer is indifferent."
            yield _explanation(solution.instance, solution.prices)
        if list_all and solution.optimal_vertices is not None:
            yield f"Optimal vertices: {len(solution.optimal_vertices):,}"
            yield Table([list(map(figure, point)) for point in solution.optimal_vertices])

    return Report(data, page)


def _short(number: Fraction) -> str:
    return compact(number, 30)


def _explanation(instance: Any, prices: Any) -> Table:
    names = instance.names
    depth: dict[int | None, int] = {None: -1}
    rows = []
    for edge in indifference_tree(instance, prices):
        depth[edge.item] = depth[edge.parent] + 1
        if edge.parent is None:
            other = "buying nothing"
        else:
            other = f"{names[edge.parent]} at value {_short(edge.parent_value)}"
        head = f"{'  ' * depth[edge.item]}{names[edge.item]} costs {_short(prices[edge.item])}"
        rows.append([head, f"at value {_short(edge.value)} it ties with {other}"])
    for i, sold in enumerate(sales(instance, prices).sale_probabilities):
        if i not in depth:
            why = "no tie holds it down" if sold else "it never sells, and could be withdrawn"
            rows.append([f"{names[i]} costs {_short(prices[i])}", why])
    return Table(rows)
