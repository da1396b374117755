"""An instance itself."""

from collections.abc import Callable
from functools import partial

from exact_bupp.files.instance_json import instance_document
from exact_bupp.files.tables.names import cell_for
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.reports.layout import figure
from exact_bupp.reports.report import Report, Table


def instance_report(instance: Instance | JointInstance) -> Report:
    """The report of `show`. In CSV it is a table that `load` reads."""
    if not isinstance(instance, JointInstance):
        require_instance(instance)

    def table(cell: Callable[[str], str] = str) -> Table:
        if isinstance(instance, JointInstance):
            types = zip(instance.types, instance.probabilities, strict=True)
            return Table(
                [list(map(figure, (*vs, p))) for vs, p in types],
                [*map(cell, instance.names), "probability"],
            )
        # Items of one name would merge when the table is read again.
        clash = len(set(instance.names)) < len(instance)
        names = [
            cell(f"{name} ({i})" if clash else name) for i, name in enumerate(instance.names, 1)
        ]
        rows = [
            [name, figure(value), figure(mass)]
            for name, item in zip(names, instance, strict=True)
            for value, mass in zip(item.values, item.probabilities, strict=True)
        ]
        return Table(rows, ["item", "value", "probability"])

    def sheet() -> Table:
        return table(partial(cell_for, heading=isinstance(instance, JointInstance)))

    return Report(lambda: instance_document(instance), lambda: [table()], sheet)
