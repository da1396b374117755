"""The virtual values of continuous items."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sympy

from exact_bupp.arithmetic.algebraic import symbolic
from exact_bupp.arithmetic.real import settled
from exact_bupp.continuous import Density
from exact_bupp.continuous.items.density import Densities
from exact_bupp.mechanisms.ironing import iron
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.model.interface import AnyInstance, require
from exact_bupp.reports.formatting import amount, closed_form, figure, phrase
from exact_bupp.reports.pricing import ironing_blocks, ironing_columns
from exact_bupp.reports.report import Block, Report, Table


def _piece_rows(item: Density) -> list[dict[str, Any]]:
    """The density and the virtual value on each polynomial piece, in closed form."""
    v = sympy.Symbol("v")
    rows = []
    for low, high, f, s in item.pieces:
        density, tail = (symbolic(polynomial, "v").as_expr() for polynomial in (f, s))
        phi = closed_form(sympy.factor(v - tail / density)) if f else None
        rows.append(
            {"from": low, "to": high, "density": closed_form(density), "virtual_value": phi}
        )
    return rows


def densities_report(instance: AnyInstance) -> Report:
    """The report of `iron`."""
    items = require(instance, Densities, "ironing")
    discrete = {item: iron(item._discrete) for item in items._distinct if item._discrete}
    entries: list[dict[str, Any]] = [
        {
            "name": name,
            "support": [item.low, item.high if item.bounded else None],
            "pieces": _piece_rows(item),
            "regular": item.regular,
            "mhr": item.mhr,
            "monopoly_price": settled(item.monopoly_price),
            "ironed_intervals": [
                {
                    "from": low,
                    "to": None if high is item.high and not item.bounded else high,
                    "level": level,
                }
                for low, high, level in item.ironed_intervals
            ],
            **(ironing_columns(discrete[item]) if item in discrete else {}),
        }
        for name, item in zip(instance.names, items, strict=True)
    ]

    def page() -> Iterator[Block]:
        for entry, item in zip(entries, items, strict=True):
            if item in discrete:
                yield from ironing_blocks(entry["name"], discrete[item])
                continue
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
                    ["infinity" if x is None else amount(x) for x in interval.values()]
                    for interval in entry["ironed_intervals"]
                ]
                yield Table(rows, ["ironed from", "to", "level"])
        yield from note.values()

    any_regular = any(ironing.regular for ironing in discrete.values())
    notes = [instance._caveat] if instance._caveat else []
    notes += [f"{DISCRETE_SENSE} This concerns only the discrete items."] * any_regular
    note = {"note": " ".join(notes)} if notes else {}
    return Report(lambda: {"items": entries, **note}, page)
