"""Given prices, a rule's prices, and virtual values."""

from collections.abc import Iterator
from typing import Any

from exact_bupp.mechanisms.ironing import Ironing, iron
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.premises import DISCRETE_SENSE
from exact_bupp.mechanisms.rules import Pricing
from exact_bupp.model.choice import Sales
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import AnyInstance
from exact_bupp.reports.formatting import amount, figure, phrase, ratio
from exact_bupp.reports.report import Block, Report, Table


def sales_report(instance: AnyInstance, sold: Sales[Any]) -> Report:
    """The report of `revenue`."""

    def page() -> Iterator[Block]:
        rows = zip(instance.names, sold.prices, sold.sale_probabilities, strict=True)
        yield Table(
            [[name, amount(price), amount(chance)] for name, price, chance in rows],
            ["item", "price", "probability of sale"],
        )
        yield Table([["revenue", amount(sold.revenue)], ["no sale", amount(sold.no_sale)]])

    return Report(lambda: {"names": instance.names, **vars(sold)}, page)


def pricing_report(instance: AnyInstance, pricing: Pricing[Any]) -> Report:
    """The report of `price`."""
    myerson = myerson_revenue(instance)
    note = {"note": instance._caveat} if instance._caveat else {}

    def page() -> Iterator[Block]:
        rows = zip(instance.names, pricing.prices, strict=True)
        yield Table([[name, amount(p)] for name, p in rows], ["item", f"{pricing.rule} price"])
        bound = pricing.guarantee
        extra = {k: v for k, v in vars(pricing).items() if k not in Pricing.__dataclass_fields__}
        yield Table(
            [
                ["revenue", amount(pricing.revenue)],
                ["no sale", amount(pricing.no_sale)],
                ["Myerson's auction", amount(myerson)],
                ["Myerson / revenue", ratio(myerson, pricing.revenue)],
                [
                    "guarantee",
                    phrase("at most ", amount(bound)) if bound else "none for this instance",
                ],
                *([k.replace("_", " "), str(v)] for k, v in extra.items() if v is not None),
            ]
        )
        yield from note.values()

    return Report(
        lambda: {"names": instance.names, **vars(pricing), "myerson": myerson, **note}, page
    )


def ironing_columns(ironing: Ironing) -> dict[str, Any]:
    """A discrete item's lists, under their keys in JSON."""
    return {
        "values": ironing.distribution.values,
        "probabilities": ironing.distribution.probabilities,
        "virtual_values": ironing.virtual_values,
        "ironed_virtual_values": ironing.ironed_virtual_values,
    }


def ironing_blocks(name: str, ironing: Ironing) -> Iterator[Block]:
    """A discrete item's part of the page."""
    shape = "its virtual values never fall" if ironing.regular else "it needs ironing"
    yield phrase(name, ": monopoly price ", amount(ironing.monopoly_price), f"; {shape}.")
    yield Table(
        [list(map(figure, row)) for row in zip(*ironing_columns(ironing).values(), strict=True)],
        ["value", "probability", "virtual value", "ironed"],
    )


def ironing_report(instance: Instance) -> Report:
    """The report of `iron`."""
    ironings = [(name, iron(item)) for name, item in zip(instance.names, instance, strict=True)]

    def data() -> dict[str, Any]:
        return {
            "items": [
                {
                    "name": name,
                    **ironing_columns(i),
                    "regular": i.regular,
                    "monopoly_price": i.monopoly_price,
                }
                for name, i in ironings
            ],
            "note": DISCRETE_SENSE,
        }

    def page() -> Iterator[Block]:
        for name, ironing in ironings:
            yield from ironing_blocks(name, ironing)
        if any(ironing.regular for _, ironing in ironings):
            yield DISCRETE_SENSE

    return Report(data, page)
