"""What `prove` found: a theorem, a counterexample, or how far it got."""

from collections.abc import Iterator
from typing import Any

from exact_bupp.errors import counted
from exact_bupp.files.json.instances import instance_document
from exact_bupp.reports.claim import claim_table, stated, which_sides
from exact_bupp.reports.formatting import amount, phrase
from exact_bupp.reports.proofs import proof_blocks
from exact_bupp.reports.report import Block, Report, Table
from exact_bupp.reports.search import instance_table
from exact_bupp.theorems.result import ProofResult

SHORT = 20
"""A proof of at most so many mixtures is written out without being asked for."""
_KEYS = "status", "claim", "items", "support", "identical", "instance"
_COUNTS = "cases", "cases_proved", "mixtures", "open_regions", "proved_parts"


def theorem_report(result: ProofResult, *, supremum: bool, explain: bool) -> Report:
    """The report of `prove`."""
    kind = "independent, identical item" if result.identical else "independent item"
    size = (
        f"{counted(result.items, kind)}"
        f" with at most {counted(result.support, 'value')}{' each' * (result.items > 1)}"
    )

    def data() -> dict[str, Any]:
        keys = *_KEYS, *(("lower", "upper") if supremum else ("left", "right")), *_COUNTS
        facts = {key: getattr(result, key) for key in keys}
        facts["instance"] = result.instance and instance_document(result.instance)
        return facts | {key: text for key in ("reason", "note") if (text := getattr(result, key))}

    def page() -> Iterator[Block]:
        claim, theorem = stated(result.claim), result._theorem
        if result._violation is not None and result.instance is not None:
            yield phrase("Refuted: ", claim, f" fails on this instance of {size}.")
            yield from (instance_table(result.instance), claim_table(result._violation))
            yield from which_sides(result._violation)
        elif supremum:
            yield phrase("Over every instance of ", size, ", the supremum of ", claim, " is:")
            upper = "no bound is proved" if result.upper is None else amount(result.upper)
            lower = "no instance was tried" if result.lower is None else amount(result.lower)
            yield Table([["at least", lower], ["at most", upper]])
            if result.instance is not None:
                yield from (
                    "This instance reaches the lower bound.",
                    instance_table(result.instance),
                )
        elif result:
            defined = ", wherever it is defined" * bool(theorem and theorem.divides)
            yield phrase("Proved: ", claim, f" holds on every instance of {size}{defined}.")
        else:
            yield phrase("Neither proved nor refuted: ", claim, f", for {size}.")
        if result.reason is not None:
            yield f"Stopped: {result.reason}."
        if theorem is not None:
            account = f"{counted(result.cases, 'case')} and {counted(result.mixtures, 'mixture')}"
            written = explain or (result.mixtures <= SHORT and not supremum)
            hint = "" if written else " --explain writes it out."
            yield f"The proof{' of the upper bound' * supremum} has {account}.{hint}"
            yield from proof_blocks(theorem, result.identical) if written and result.cases else ()
        elif result.cases:
            yield (
                f"Proved so far: {result.cases_proved:,} of {counted(result.cases, 'case')}, and"
                f" {counted(result.mixtures, 'region')} in all. Still open:"
                f" {counted(result.open_regions, 'region')}."
            )
            if result.proved_parts:
                parts = phrase(*map(stated, result.proved_parts), between="; ")
                yield phrase("These comparisons are proved in full: ", parts, ".")
        if result.note:
            yield result.note

    return Report(data, page)
