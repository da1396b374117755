"""A claim on an instance."""

from collections.abc import Iterator

from exact_bupp.claims.claim import ClaimResult
from exact_bupp.formats.layout import amount
from exact_bupp.formats.report import Block, Report, Table


def claim_report(result: ClaimResult) -> Report:
    """The report of `claim`."""
    keys = "claim", "holds", "left", "relation", "right", "quantities"

    def page() -> Iterator[Block]:
        verdict = {True: "Holds", False: "Violated", None: "Stopped, and undecided"}[result.holds]
        yield f"{verdict} on this instance: {result.claim}"
        yield claim_table(result)

    return Report(lambda: {key: getattr(result, key) for key in keys}, page)


def claim_table(result: ClaimResult) -> Table:
    """Both sides, and each quantity in them."""
    sides = {} if result.holds is None else {"left": result.left, "right": result.right}
    return Table([[name, amount(value)] for name, value in (sides | result.quantities).items()])
