"""An instance itself."""

from exact_bupp.formats.instance_json import instance_document
from exact_bupp.formats.layout import figure
from exact_bupp.formats.report import Report, Table
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.joint import JointInstance


def instance_report(instance: Instance | JointInstance) -> Report:
    """The report of `show`. In CSV it is a table that `load` reads."""
    if not isinstance(instance, JointInstance):
        require_instance(instance)

    def table() -> Table:
        if isinstance(instance, JointInstance):
            types = zip(instance.types, instance.probabilities, strict=True)
            return Table(
                [list(map(figure, (*vs, p))) for vs, p in types], [*instance.names, "probability"]
            )
        # Items of one name would merge when the table is read again.
        clash = len(set(instance.names)) < len(instance)
        rows = [
            [f"{name} ({i + 1})" if clash else name, figure(value), figure(mass)]
            for i, (name, item) in enumerate(zip(instance.names, instance, strict=True))
            for value, mass in zip(item.values, item.probabilities, strict=True)
        ]
        return Table(rows, ["item", "value", "probability"])

    return Report(lambda: instance_document(instance), lambda: [table()])
