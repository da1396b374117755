"""Menus of lotteries."""

from collections.abc import Iterator, Sequence

from exact_bupp.model.menu import Lottery, MenuSales
from exact_bupp.optimum.lotteries.menus import MenuSolution
from exact_bupp.reports.layout import amount, figure
from exact_bupp.reports.report import Block, Report, Table


def _rows(menu: Sequence[Lottery]) -> list[list[str]]:
    return [[*map(figure, entry.allocation), amount(entry.price)] for entry in menu]


def menu_sales_report(names: Sequence[str], sold: MenuSales) -> Report:
    """The report of `revenue --menu`."""

    def page() -> Iterator[Block]:
        rows = zip(_rows(sold.menu), sold.sale_probabilities, strict=True)
        yield Table([[*row, amount(chance)] for row, chance in rows], [*names, "price", "bought"])
        yield Table([["revenue", amount(sold.revenue)], ["no sale", amount(sold.no_sale)]])

    return Report(lambda: {"names": names, **vars(sold)}, page)


def lottery_report(solution: MenuSolution) -> Report:
    """The report of `lottery`."""
    names, keys = solution.instance.names, ("status", "menu", "revenue", "upper_bound")

    def page() -> Iterator[Block]:
        proved = solution.status == "optimal"
        yield (
            "Optimal over all menus of lotteries, proved." if proved else "Stopped before a proof."
        )
        yield Table(_rows(solution.menu), [*names, "price"])
        bound = [] if proved else [["proven upper bound", amount(solution.upper_bound)]]
        yield Table([["revenue", amount(solution.revenue)], *bound])

    return Report(lambda: {"names": names} | {key: getattr(solution, key) for key in keys}, page)
