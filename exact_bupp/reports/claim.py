"""A claim on an instance."""

from collections.abc import Iterator
from textwrap import fill

from exact_bupp.arithmetic.enclosures import PLACES
from exact_bupp.claims.language import Comparisons, links, parse_claim, quantities_in
from exact_bupp.claims.quantities import entries
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.typesetting import claim_formula
from exact_bupp.mechanisms.premises import PREMISES
from exact_bupp.reports.formatting import amount, formula, phrase
from exact_bupp.reports.report import Block, Report, Table


def stated(text: str) -> str:
    """A claim, a premise or a quantity, which LaTeX sets as a formula."""
    return formula(text, lambda: claim_formula(text))


def claim_report(result: ClaimResult) -> Report:
    """The report of `claim`."""
    keys = "claim", "holds", "left", "relation", "right", "quantities", "premises", "vacuous"
    note = {"note": result.note} if result.note else {}
    more: dict[str, object] = {"reason": result.reason} if result.reason else {}
    more |= {"attained_by": result.attained_by} if result.attained_by else {}

    def page() -> Iterator[Block]:
        verdict = {True: "Holds", False: "Violated", None: "Stopped, and undecided"}[result.holds]
        verdict = "Undecided" if result.inseparable or result.reason else verdict
        yield phrase(f"{verdict} on this instance: ", stated(result.claim))
        if result.vacuous:
            yield "It holds only because its premise fails."
        if result.reason:
            yield result.reason
        elif result.inseparable:
            yield phrase(
                "The sides of ",
                stated(links(result.claim)[result.link]),
                f" could not be separated at {PLACES[-1]} decimal places. They may be equal.",
            )
        elif result.holds is None:
            names = quantities_in(parse_claim(result.claim))
            missing = [name for name in names if name not in result.quantities]
            unknown = phrase(*map(stated, missing), between=", ")
            yield phrase("Not known at the stop: ", unknown or "the sides", ".")
        else:
            yield from which_sides(result)
        if result.left is not None or result.quantities or result.premises:
            yield claim_table(result)
        yield from _how_attained(result)
        yield from note.values()

    return Report(lambda: {key: getattr(result, key) for key in keys} | more | note, page)


def _how_attained(result: ClaimResult) -> Iterator[Block]:
    """The best reserve, and the best order and prices."""
    for name, how in (result.attained_by or {}).items():
        if "reserve" in how:
            yield phrase(stated(name), " has the reserve ", amount(how["reserve"]), ".")
            continue
        yield phrase(stated(name), " makes these offers in turn:")
        offers = zip(how["order"], how["prices"], strict=True)
        yield Table(
            [[result.instance.names[k - 1], amount(p)] for k, p in offers], ["item", "price"]
        )


def which_sides(result: ClaimResult) -> Iterator[Block]:
    """Which comparison has the sides that are shown, if the claim has several."""
    parts, tree = links(result.claim), parse_claim(result.claim)
    if result.left is None or len(parts) - len(result.premises) < 2:
        return
    which = "last comparison" if result.holds else "first comparison that fails"
    which = which if isinstance(tree, Comparisons) else "comparison that settles it"
    yield phrase(f"The sides are those of the {which}, ", stated(parts[result.link]), ".")


def claim_table(result: ClaimResult) -> Table:
    """Both sides, each quantity in them, and each premise."""
    sides = {} if result.left is None else {"left": result.left, "right": result.right}
    rows = [[name, amount(value)] for name, value in sides.items()]
    rows += [[stated(name), amount(value)] for name, value in result.quantities.items()]
    return Table(rows + [[stated(text), str(met).lower()] for text, met in result.premises.items()])


def glossary() -> str:
    """The names and their definitions, for a command's help. `\\b` keeps click from refilling."""
    lines = (
        fill(f"{name:17} {entry.definition}", 76, subsequent_indent=" " * 18)
        for name, entry in entries().items()
    )
    premises = (
        f"{name + ('(i)' if entry.items == 1 else '(i, j)'):17} {entry.definition}"
        for name, entry in PREMISES.items()
    )
    grammar = (
        "\nA name with items, as in optimal[1, 3], is of those items alone. There are also e, pi,"
        " sqrt, log and exp. The words and, or, not and implies join comparisons and premises:"
    )
    sense = (
        "\nOf a discrete item, regular and mhr are meant in the discrete sense, which the"
        " literature's theorems about regular or MHR distributions do not cover."
    )
    heading = "Names, where that of a pricing rule stands for its revenue:\n\n\b"
    return "\n".join([heading, *lines, f"{grammar}\n\n\b", *premises, sense])
