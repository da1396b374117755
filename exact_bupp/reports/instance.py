"""An instance itself."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from exact_bupp.arithmetic.expression import parse_expression
from exact_bupp.arithmetic.tex_trees import typeset
from exact_bupp.files.json.instances import instance_document, is_written_sparsely
from exact_bupp.files.tables.headings import cell_for
from exact_bupp.model.interface import AnyInstance
from exact_bupp.reports.formatting import figure, formula, phrase
from exact_bupp.reports.report import Report, Table


def instance_report(instance: AnyInstance) -> Report:
    """The report of `show`. For a discrete instance its CSV is a table that `load` reads."""

    def table(cell: Callable[[str], str] = str) -> Table:
        header, rows = instance._table(cell)
        cells = [[figure(x) if isinstance(x, Fraction) else x for x in row] for row in rows]
        if not instance.discrete:
            cells = [[*row[:-1], _distribution(row[-1])] for row in cells]
        return Table(cells, header)

    as_cell = partial(cell_for, heading=not instance.independent)
    document = partial(instance_document, instance, zeros=not is_written_sparsely(instance))
    return Report(document, lambda: [table()], lambda: table(as_cell))


def _distribution(words: str) -> str:
    """A continuous item's shape, with a density as a formula."""
    if not words.startswith("density "):
        return words
    density = words.removeprefix("density ")
    return phrase("density ", formula(density, lambda: typeset(parse_expression(density, ["v"]))))
