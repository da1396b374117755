"""The command `regret`."""

from fractions import Fraction

import click

from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.files.menus import regret
from exact_bupp.reports.menus import regret_report


@click.command("regret")
@click.option(
    "--table",
    required=True,
    metavar="FILE",
    help="A .npy file or a table, with a row for each profile: values, allocation, payment.",
)
@options.time_limit_option
@options.instance_and_format
def regret_command(
    source: options.Source, table: str, time_limit: Fraction | None, form: str
) -> int:
    """Show what a tabulated mechanism earns, and what a misreport gains.

    \b
    Example: exact-bupp regret "{1, 2, 3}^2" --table mechanism.npy
    """
    with limited(time_limit, lambda: source.instance) as deadline:
        with deadline.interruptible():
            found = regret(source.instance, table, decimal=source.reading.decimal)
        show(regret_report(source.instance.names, found), form)
    return DONE
