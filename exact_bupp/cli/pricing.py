"""The commands `revenue`, `iron` and `price`."""

import click

from exact_bupp.cli import options
from exact_bupp.cli.options import Source
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.formats.reports.pricing import ironing_report, pricing_report, sales_report
from exact_bupp.mechanisms.rules import RULES, price
from exact_bupp.model.choice import sales


@click.command("revenue")
@click.option("--prices", required=True, metavar="P,...", help="One for each item, or none.")
@options.json_flag
@options.instance_argument
def revenue_command(source: Source, prices: str, as_json: bool) -> int:
    """Show what given prices earn.

    \b
    Example: exact-bupp revenue price-outside-the-support --prices 9/2,none
    """
    show(sales_report(source.instance, sales(source.instance, source.prices(prices))), as_json)
    return DONE


@click.command("iron")
@options.json_flag
@options.instance_argument
def iron_command(source: Source, as_json: bool) -> int:
    """Show each item's virtual values, raw and ironed.

    \b
    Example: exact-bupp iron ironed-interval
    """
    show(ironing_report(source.instance), as_json)
    return DONE


@click.command("price")
@click.option("--rule", type=click.Choice(list(RULES)), default="virtual", show_default=True)
@options.json_flag
@options.instance_argument
def price_command(source: Source, rule: str, as_json: bool) -> int:
    """Price the items by one of the paper's rules.

    \b
    Example: exact-bupp price ironed-interval
    """
    instance = source.instance
    show(pricing_report(instance, price(instance, rule)), as_json)
    return DONE
