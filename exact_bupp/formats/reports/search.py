"""What a search found, or an account of where it looked."""

from collections.abc import Iterator
from typing import Any

from exact_bupp.claims.search.search import SearchResult
from exact_bupp.formats.instance_json import instance_document
from exact_bupp.formats.layout import amount, counted
from exact_bupp.formats.report import Block, Report, Table
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import to_text


def instance_table(instance: Instance) -> Table:
    """Each item as value: probability."""
    rows = []
    for name, item in zip(instance.names, instance, strict=True):
        pairs = zip(item.values, item.probabilities, strict=True)
        rows.append([name, ",  ".join(f"{to_text(v)}: {to_text(f)}" for v, f in pairs)])
    return Table(rows, ["item", "value: probability"])


def search_report(result: SearchResult) -> Report:
    """The report of `search`."""
    wish, refuting = result._goal.wish, result._goal.refuting
    numbers = ("left", "right") if refuting else ("value",)

    def data() -> dict[str, Any]:
        keys = *numbers, "complete", "evaluations", "exact_evaluations", "engine", "searched"
        instance = result.instance and instance_document(result.instance)
        return {"found": result.found, "instance": instance} | {k: getattr(result, k) for k in keys}

    def page() -> Iterator[Block]:
        if result.instance is None and not refuting:
            yield f"No instance tried gave a value to {wish}."
        elif result.instance is None and result.complete:
            yield f"No counterexample in this class to {wish}. That says nothing beyond the class."
        elif result.instance is None:
            yield f"No counterexample found to {wish}. That is not a proof."
        else:
            best = "Greatest in this class" if result.complete else "Greatest found"
            yield f"{'Counterexample to' if refuting else best + ' for'} {wish}:"
            yield instance_table(result.instance)
            yield Table([[key, amount(getattr(result, key))] for key in numbers])
        tried = counted(result.evaluations, "instance")
        if result.engine == "exhaustive":
            yield f"Decided {tried} exactly, {'all' if result.complete else 'part'} of the class."
        else:
            yield f"Tried {tried}, and decided {result.exact_evaluations:,} exactly."
        yield f"The class: {result.searched}."

    return Report(data, page)
