"""The virtual values of continuous items."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy

from exact_bupp.continuous import Density, Piecewise
from exact_bupp.continuous.algebraic import symbolic
from exact_bupp.continuous.density import Densities
from exact_bupp.continuous.real import settled
from exact_bupp.model.interface import AnyInstance, require
from exact_bupp.reports.layout import amount, closed_form, figure, phrase
from exact_bupp.reports.report import Block, Report, Table


def _formulas(item: Density) -> list[dict[str, Any]]:
    v = sympy.Symbol("v")
    rows = []
    for low, high, f, s in item.pieces if isinstance(item, Piecewise) else ():
        density, tail = (symbolic(polynomial, "v").as_expr() for polynomial in (f, s))
        phi = closed_form(sympy.factor(v - tail / density)) if f else None
        rows.append(
            {"from": low, "to": high, "density": closed_form(density), "virtual_value": phi}
        )
    return rows


def densities_report(instance: AnyInstance) -> Report:
    """The report of `iron`."""
    items = require(instance, Densities, "ironing")
    entries: list[dict[str, Any]] = [
        {
            "name": name,
            "support": [item.low, item.high],
            "pieces": _formulas(item),
            "regular": item.regular,
            "mhr": item.mhr,
            "monopoly_price": settled(item.monopoly_price),
            "ironed_intervals": [
                dict(zip(("from", "to", "level"), interval, strict=True))
                for interval in item.ironed_intervals
            ],
        }
        for name, item in zip(instance.names, items, strict=True)
    ]

    def page() -> Iterator[Block]:
        for entry in entries:
            shape = (
                "monotone hazard rate"
                if entry["mhr"]
                else "regular"
                if entry["regular"]
                else "not regular"
            )
            yield phrase(
                entry["name"], ": monopoly price ", amount(entry["monopoly_price"]), f"; {shape}."
            )
            if entry["pieces"]:
                rows = [
                    [figure(x) if isinstance(x, Fraction) else x or "none" for x in piece.values()]
                    for piece in entry["pieces"]
                ]
                yield Table(rows, ["from", "to", "density", "virtual value"])
            if entry["ironed_intervals"]:
                rows = [
                    list(map(amount, interval.values())) for interval in entry["ironed_intervals"]
                ]
                yield Table(rows, ["ironed from", "to", "level"])

    return Report(lambda: {"items": entries}, page)
