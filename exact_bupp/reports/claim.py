"""A claim on an instance."""

from collections.abc import Iterator
from textwrap import fill

from exact_bupp.claims.claim import ClaimResult, parse_claim
from exact_bupp.claims.quantities import entries
from exact_bupp.model.expression import links, names_in
from exact_bupp.reports.layout import amount
from exact_bupp.reports.report import Block, Report, Table


def claim_report(result: ClaimResult) -> Report:
    """The report of `claim`."""
    keys = "claim", "holds", "left", "relation", "right", "quantities"

    def page() -> Iterator[Block]:
        verdict = {True: "Holds", False: "Violated", None: "Stopped, and undecided"}[result.holds]
        yield f"{verdict} on this instance: {result.claim}"
        chain = links(result.claim)
        if result.holds is None:
            names = names_in(*parse_claim(result.claim).sides)
            missing = [name for name in names if name not in result.quantities]
            yield f"Not known at the stop: {', '.join(missing) or 'the sides'}."
        elif len(chain) > 1:
            which = "last comparison" if result.holds else "first comparison that fails"
            yield f"The sides are those of the {which}, {chain[result.link]}."
        if result.holds is not None or result.quantities:
            yield claim_table(result)

    return Report(lambda: {key: getattr(result, key) for key in keys}, page)


def claim_table(result: ClaimResult) -> Table:
    """Both sides, and each quantity in them."""
    sides = {} if result.holds is None else {"left": result.left, "right": result.right}
    return Table([[name, amount(value)] for name, value in (sides | result.quantities).items()])


def glossary() -> str:
    """The names and their definitions, for a command's help. `\\b` keeps click from refilling."""
    lines = (
        fill(f"{name:15} {entry.definition}", 76, subsequent_indent=" " * 16)
        for name, entry in entries().items()
    )
    return "\n".join(["Names, where that of a pricing rule stands for its revenue:\n\n\b", *lines])
