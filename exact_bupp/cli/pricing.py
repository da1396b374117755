"""The commands `revenue`, `iron` and `price`."""

from fractions import Fraction
from typing import Any

import click

from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, say, show
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.rules import CONTINUOUS_ONLY, RULES, Pricing, price
from exact_bupp.model.choice import sales
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.model.menus.menu import menu_sales
from exact_bupp.reports.menus import menu_sales_report
from exact_bupp.reports.pricing import ironing_report, pricing_report, sales_report


@click.command("revenue")
@click.option("--prices", metavar="P,...", help="One for each item, or none.")
@options.menu_option
@options.time_limit_option
@options.instance_and_format
def revenue_command(
    source: options.Source,
    prices: str | None,
    menu: str | None,
    time_limit: Fraction | None,
    form: str,
) -> int:
    """Show what given prices, or a menu of lotteries, earn.

    \b
    Example: exact-bupp revenue price-outside-the-support --prices 9/2,none
    """
    if (prices is None) == (menu is None):
        raise InputError("give exactly one of --prices and --menu")
    with limited(time_limit, lambda: source.instance) as deadline:
        instance = source.instance
        with deadline.interruptible():
            if menu is None:
                report = sales_report(instance, sales(instance, source.prices(prices or "")))
            else:
                report = menu_sales_report(instance.names, menu_sales(instance, source.menu(menu)))
        show(report, form)
    return DONE


@click.command("iron")
@options.instance_and_format
def iron_command(source: options.Source, form: str) -> int:
    """Show each item's virtual values, raw and ironed.

    \b
    Example: exact-bupp iron ironed-interval
    """
    if source.instance.discrete:
        show(ironing_report(require(source.instance, Instance, "ironing")), form)
    else:
        from exact_bupp.reports.densities import densities_report

        show(densities_report(source.instance), form)
    return DONE


@click.command("price")
@click.option(
    "--rule", type=click.Choice([*RULES, *CONTINUOUS_ONLY]), default="virtual", show_default=True
)
@click.option("--epsilon", metavar="E", help="For sampled; default 0.1.")
@click.option("--delta", metavar="D", help="For sampled; default 0.05.")
@click.option("--seed", type=int, metavar="S", help="For sampled; default 0.")
@click.option("--max-samples", type=int, metavar="N", help="For sampled; may void the guarantee.")
@options.instance_and_format
def price_command(source: options.Source, rule: str, form: str, **sampling: Any) -> int:
    """Price the items by one of the paper's rules.

    \b
    Example: exact-bupp price ironed-interval --rule prophet
    """
    instance = source.instance
    given = {key: value for key, value in sampling.items() if value is not None}
    pricing: Pricing[Any]
    if rule == "sampled":
        from exact_bupp.continuous import sampled_pricing

        pricing = sampled_pricing(
            instance, **given, announce=lambda n: say(f"the guarantee needs {n:,} samples")
        )
    elif given:
        raise InputError(f"--{next(iter(given)).replace('_', '-')} is only for --rule sampled")
    else:
        pricing = price(instance, rule)
    show(pricing_report(instance, pricing), form)
    return DONE
