"""The command `lottery`."""

from fractions import Fraction

import click

from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, STOPPED, save_and_show
from exact_bupp.optimum.lotteries.menus import optimal_menu
from exact_bupp.reports.menus import lottery_report


@click.command("lottery")
@options.time_limit_option
@options.certificate_option
@options.instance_and_format
def lottery_command(
    source: options.Source, time_limit: Fraction | None, out: str | None, form: str
) -> int:
    """Find the optimal menu of lotteries, and prove it optimal.

    \b
    Example: exact-bupp lottery lottery-beats-pricing-identical
    """
    with limited(time_limit, lambda: source.instance) as deadline:
        options.require_output(out, source.file)
        solution = optimal_menu(source.instance, stop=deadline)
        proved = solution.status == "optimal"
        save_and_show(lottery_report(solution), form, out, solution if proved else None)
    return DONE if proved else STOPPED
