"""What a search found, or an account of where it looked."""

from collections.abc import Iterator
from typing import Any

from exact_bupp.counterexamples.result import SearchResult
from exact_bupp.errors import counted
from exact_bupp.files.json.instances import instance_document
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.model.instance import Instance
from exact_bupp.paper import STATEMENTS
from exact_bupp.reports.audit import finding_document, in_full, reason_of
from exact_bupp.reports.claim import claim_table, stated, which_sides
from exact_bupp.reports.formatting import amount, figure, phrase
from exact_bupp.reports.report import Block, Report, Table


def instance_table(instance: Instance) -> Table:
    """Each item as value: probability."""
    rows = []
    for name, item in zip(instance.names, instance, strict=True):
        pairs = zip(item.values, item.probabilities, strict=True)
        atoms = (phrase(figure(v), ": ", figure(f)) for v, f in pairs)
        rows.append([name, phrase(*atoms, between=",  ")])
    return Table(rows, ["item", "value: probability"])


def curves_table(instance: Any) -> Table:
    """Each item by its corners, as quantile: revenue, and by their prices."""
    rows = []
    for name, item in zip(instance.names, instance, strict=True):
        corners = [(q, r) for q, r in zip(item.quantiles, item.revenues, strict=True) if r]
        points = (phrase(figure(q), ": ", figure(r)) for q, r in corners)
        prices = (figure(r / q) for q, r in corners)
        rows.append([name, phrase(*points, between=",  "), phrase(*prices, between=",  ")])
    return Table(rows, ["item", "quantile: revenue", "price"])


def search_report(result: SearchResult, objective: str, *, refuting: bool) -> Report:
    """The report of a `search` for this claim, expression or id of a statement."""
    statement = STATEMENTS.get(objective.strip())
    numbers = ("left", "right") if refuting else ("value",)

    def data() -> dict[str, Any]:
        counts = "evaluations", "exact_evaluations", "skipped", "met_premise"
        keys = *numbers, "complete", *counts, "engine", "searched"
        instance = result.instance and instance_document(result.instance)
        facts: dict[str, Any] = {"found": result.found, "instance": instance}
        facts |= {key: getattr(result, key) for key in keys}
        if statement is not None:
            facts["finding"] = result.finding and finding_document(result.finding)
        return facts | ({"note": result.note} if result.note else {})

    def page() -> Iterator[Block]:
        goal = stated(objective) if statement is None else statement.id
        if not result.exact_evaluations:
            yield phrase("No instance was decided, so this says nothing about ", goal, ".")
        elif result.met_premise == 0 and result.finding is not None:
            yield f"{goal} applied to no instance that was decided, so this says nothing about it."
            yield phrase("On one of them, the reason is: ", reason_of(result.finding), ".")
        elif result.met_premise == 0:
            yield phrase("No instance met the premise, so this says nothing about ", goal, ".")
        elif result.instance is None and result.complete:
            caution = ". That says nothing beyond the class."
            if result.skipped:
                caution = (
                    ", among the instances decided."
                    " That says nothing about those skipped, or beyond the class."
                )
            yield phrase("No counterexample in this class to ", goal, caution)
        elif result.instance is None:
            yield phrase("No counterexample found to ", goal, ". That is not a proof.")
        else:
            best = "Greatest in this class" if result.complete else "Greatest found"
            yield phrase(f"{'Counterexample to' if refuting else best + ' for'} ", goal, ":")
            discrete = result.instance.discrete
            yield (instance_table if discrete else curves_table)(result.instance)
            if result.finding is not None:
                yield from in_full(result.finding)
            elif refuting and result.claim is not None:
                yield claim_table(result.claim)
                yield from which_sides(result.claim)
            else:
                bound = "" if discrete else ", at least"
                yield Table([[key + bound, amount(getattr(result, key))] for key in numbers])
            if result.rounded:
                yield "Its numbers were then rounded, which lost at most 1/100,000 of the value."
        yield from _coverage(result, "premise" if statement is None else "hypotheses")
        yield f"The class: {result.searched}."
        if DISCRETE_SENSE in (result.note or ""):
            yield DISCRETE_SENSE
            if refuting and result.found:
                yield "To search items that are regular in the literature's sense, use --curves."

    return Report(data, page)


def _coverage(result: SearchResult, assumed: str) -> Iterator[str]:
    """How much of the class was decided, and what was skipped."""
    decided = f"Decided {counted(result.exact_evaluations, 'instance')} exactly"
    if result.engine == "exhaustive":
        share = "part" if not result.complete else "all the rest" if result.skipped else "all"
        account = [
            f"{decided}, {share} of the class." if result.exact_evaluations else f"{decided}."
        ]
    else:
        account = [
            f"Tried {counted(result.evaluations, 'move')}, counting any that left the class.",
            f"{decided}, counting repeats and any rounded copies.",
        ]
    if result.met_premise is not None:
        account.append(f"Of those decided, {result.met_premise:,} met the {assumed}.")
    skips = [f"Skipped {counted(n, 'instance')} {why}." for why, n in result.skips.items()]
    yield from skips + account if result.engine == "exhaustive" else account + skips
    if result.symmetries:
        yield f"Instances that differ only in {' or '.join(result.symmetries)} count once."
