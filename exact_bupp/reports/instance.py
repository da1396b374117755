"""An instance itself."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from exact_bupp.files.tables.names import cell_for
from exact_bupp.model.interface import AnyInstance
from exact_bupp.reports.layout import figure
from exact_bupp.reports.report import Report, Table


def instance_report(instance: AnyInstance) -> Report:
    """The report of `show`. For a discrete instance its CSV is a table that `load` reads."""

    def table(cell: Callable[[str], str] = str) -> Table:
        header, rows = instance._table(cell)
        return Table(
            [[figure(x) if isinstance(x, Fraction) else x for x in r] for r in rows], header
        )

    as_cell = partial(cell_for, heading=not instance.independent)
    return Report(instance._document, lambda: [table()], lambda: table(as_cell))
