"""Menus of lotteries."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.arithmetic.tex import scientific
from exact_bupp.errors import counted
from exact_bupp.mechanisms.tabulated import Regret
from exact_bupp.model.menus.menu import Lottery, MenuSales, copies_of
from exact_bupp.optimum.lotteries.menus import MenuSolution
from exact_bupp.reports.formatting import amount, compact, figure, formula, phrase
from exact_bupp.reports.report import Block, Report, Table

_MOST_DIGITS = 60
_MOST_ENTRIES = 20


def _menu_rows(menu: Sequence[Lottery]) -> list[list[str]]:
    return [[*map(figure, entry.allocation), amount(entry.price)] for entry in menu]


def _note_on_copies(names: Sequence[str], menu: Sequence[Lottery]) -> Iterator[Block]:
    for group in copies_of(menu):
        among = ", ".join(names[i] for i in group)
        if len(group) > 3 and group[-1] - group[0] == len(group) - 1:
            among = f"{names[group[0]]} to {names[group[-1]]}"
        yield f"The buyer may reorder an entry's probabilities among {among}."


def _is_long_fraction(number: Any) -> bool:
    return isinstance(number, Fraction) and number.denominator > 10**_MOST_DIGITS


def _amount_or_decimal(number: Any) -> str:
    """A float menu on continuous items earns a fraction of thousands of digits."""
    return _rounded_decimal(number, 15) if _is_long_fraction(number) else amount(number)


def _table_of_totals(facts: dict[str, Any]) -> Iterator[Block]:
    yield Table([[label, _amount_or_decimal(number)] for label, number in facts.items()])
    if any(map(_is_long_fraction, facts.values())):
        yield "Long fractions are rounded here; JSON has every digit."


def _rounded_decimal(number: Fraction, digits: int) -> str:
    text = f"{rounded(number, digits):g}"
    return formula(f"~ {text}", rf"{{\approx}}{scientific(text)}")


def _short(number: Fraction) -> str:
    """A float's digits as a decimal, and a simple fraction as it is."""
    if number.denominator <= 1000:
        return figure(number)
    near = rounded(number, 6)
    return f"{near:g}" if Fraction(near) == number else _rounded_decimal(number, 6)


def menu_sales_report(names: Sequence[str], sold: MenuSales[Any]) -> Report:
    """The report of `revenue --menu`. Of a long menu, the page has the entries that sell most."""
    chances, header = sold.sale_probabilities, [*names, "price", "bought"]
    totals = {"revenue": sold.revenue, "no sale": sold.no_sale}

    def everything() -> Table:
        rows = zip(_menu_rows(sold.menu), chances, strict=True)
        return Table([[*row, _amount_or_decimal(chance)] for row, chance in rows], header)

    def best_sellers() -> Iterator[Block]:
        selling = [k for k, chance in enumerate(chances) if getattr(chance, "lower", chance) > 0]
        shown = sorted(selling, key=lambda k: -float(chances[k]))[:_MOST_ENTRIES]
        surely = "" if all(isinstance(chance, Fraction) for chance in chances) else "at least "
        yield (
            f"Of {counted(len(chances), 'entry', 'entries')}, the buyer takes {surely}"
            f"{len(selling):,}."
            + f" These {len(shown)} sell most." * (len(shown) < len(selling))
            + " JSON and CSV list them all."
        )
        rows = [
            [str(k), *map(_short, (*entry.allocation, entry.price)), compact(chances[k])]
            for k, entry in ((k, sold.menu[k]) for k in shown)
        ]
        if rows:
            yield Table(rows, ["index", *header])

    def page(*, whole: bool = False) -> Iterator[Block]:
        yield from [everything()] if whole or len(chances) <= _MOST_ENTRIES else best_sellers()
        yield from _note_on_copies(names, sold.menu)
        yield from _table_of_totals(totals)

    return Report(lambda: {"names": names, **vars(sold)}, page, lambda: page(whole=True))


def lottery_report(solution: MenuSolution) -> Report:
    """The report of `lottery`."""
    names, keys = solution.instance.names, ("status", "menu", "revenue", "upper_bound")

    def page() -> Iterator[Block]:
        proved = solution.status == "optimal"
        yield (
            "Optimal over all menus of lotteries, proved." if proved else "Stopped before a proof."
        )
        yield Table(_menu_rows(solution.menu), [*names, "price"])
        yield from _note_on_copies(names, solution.menu)
        bound = [] if proved else [["proven upper bound", amount(solution.upper_bound)]]
        yield Table([["revenue", amount(solution.revenue)], *bound])

    return Report(lambda: {"names": names} | {key: getattr(solution, key) for key in keys}, page)


def regret_report(names: Sequence[str], found: Regret) -> Report:
    """The report of `regret`."""
    facts = {
        "revenue, if she tells the truth": found.revenue,
        "revenue, as a menu": found.menu_revenue,
        "greatest regret": found.regret,
        "expected regret": found.expected_regret,
        "least utility": found.least_utility,
    }

    def listed(profile: Sequence[Fraction]) -> str:
        return phrase("(", phrase(*map(_short, profile), between=", "), ")")

    def page() -> Iterator[Block]:
        if found.worst_profile is None or found.worst_report is None:
            yield "Truthful: no profile gains by reporting another."
        else:
            buyer = phrase("a buyer with the values ", listed(found.worst_profile))
            lie = phrase(compact(found.regret), " by reporting ", listed(found.worst_report))
            yield phrase("Not truthful: ", buyer, " gains ", lie, ".")
        if found.least_utility < 0:
            yield "Some truthful buyer pays more than her lottery is worth to her."
        yield from _table_of_totals(facts)

    return Report(lambda: {"names": names, **vars(found)}, page)
