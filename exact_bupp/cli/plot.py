"""The command `plot`."""

from fractions import Fraction

import click
from click.core import ParameterSource

from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, STOPPED, show
from exact_bupp.reports.plots import KINDS, SEARCH_SECONDS, plot_within
from exact_bupp.reports.report import Report


@click.command("plot")
@click.option(
    "--kind",
    type=click.Choice(KINDS),
    default="curves",
    help="Default: curves; for a menu, regions.",
)
@click.option("--output", required=True, metavar="OUT", help="A name ending in .png, .svg or .pdf.")
@click.option(
    "--item", "items", multiple=True, metavar="NAME", help="Draw this item; repeat for more."
)
@click.option("--prices", metavar="P,...", help="Mark these in place of the optimal prices.")
@options.menu_option
@options.time_limit_option
@options.instance_and_format
def plot_command(
    source: options.Source,
    kind: str,
    output: str,
    items: tuple[str, ...],
    prices: str | None,
    menu: str | None,
    time_limit: Fraction | None,
    form: str,
) -> int:
    """Draw revenue curves, the buyer's choice regions, or the revenue over two prices.

    \b
    Example: exact-bupp plot price-outside-the-support --kind landscape --output revenue.png
    """
    options.require_output(output, source.file, *([menu] if menu else []))
    if menu and click.get_current_context().get_parameter_source("kind") is ParameterSource.DEFAULT:
        kind = "regions"
    with limited(time_limit, lambda: source.instance) as deadline:
        marked = None if prices is None else source.prices(prices)
        entries = None if menu is None else source.menu(menu)
        _, best = plot_within(
            deadline, source.instance, kind, output, items or None, marked, SEARCH_SECONDS, entries
        )
        status = best and best.status
        caveat = " Its prices are the best found, and may not be optimal." * (status == "stopped")
        data = {"output": output} | ({"status": status} if status else {})
        show(Report(lambda: data, lambda: [f"Wrote {output}.{caveat}"]), form)
    # Most continuous items get a bracket, though nothing cuts their search short.
    uncut = time_limit is None and not deadline.is_set()
    done = best is None or best.status == "optimal" or (best.method == "bracket" and uncut)
    return DONE if done else STOPPED
