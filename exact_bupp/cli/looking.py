"""The commands `show`, `plot`, `cases` and `completion`."""

import json
from fractions import Fraction

import click
from click.shell_completion import get_completion_class

from exact_bupp.cli import options
from exact_bupp.cli.limits import limited
from exact_bupp.cli.options import Source
from exact_bupp.cli.terminal import DONE, STOPPED, show
from exact_bupp.formats.catalogue import case_files
from exact_bupp.formats.plots import KINDS, SEARCH_SECONDS, plot_within
from exact_bupp.formats.report import Report, Table
from exact_bupp.formats.reports.instance import instance_report


@click.command("show")
@options.format_option
@options.instance_argument
def show_command(source: Source, form: str) -> int:
    """Show an instance as it was read, or convert it.

    \b
    Example: exact-bupp show ironed-interval --format latex
    """
    show(instance_report(source.instance), form)
    return DONE


@click.command("plot")
@click.option("--kind", type=click.Choice(KINDS), default="curves", show_default=True)
@click.option("--output", required=True, metavar="OUT", help="A name ending in .png, .svg or .pdf.")
@click.option(
    "--item", "items", multiple=True, metavar="NAME", help="Draw this item; repeat for more."
)
@click.option("--prices", metavar="P,...", help="Mark these in place of the optimal prices.")
@options.time_limit_option
@options.format_option
@options.instance_argument
def plot_command(
    source: Source,
    kind: str,
    output: str,
    items: tuple[str, ...],
    prices: str | None,
    time_limit: Fraction | None,
    form: str,
) -> int:
    """Draw revenue curves, the buyer's choice regions, or the revenue over two prices.

    \b
    Example: exact-bupp plot price-outside-the-support --kind landscape --output revenue.png
    """
    options.require_output(output, source.file)
    with limited(time_limit, lambda: source.instance) as watch:
        marked = None if prices is None else source.prices(prices)
        _, best = plot_within(
            watch, source.instance, kind, output, items or None, marked, SEARCH_SECONDS
        )
        status = best and best.status
        caveat = " Its prices are the best found, and may not be optimal." * (status == "stopped")
        data = {"output": output} | ({"status": status} if status else {})
        show(Report(lambda: data, lambda: [f"Wrote {output}.{caveat}"]), form)
    if best is None or best.status == "optimal":
        return DONE
    # Most continuous items get a bracket, though nothing cuts their search short.
    return (
        DONE if best.method == "bracket" and time_limit is None and not watch.is_set() else STOPPED
    )


@click.command("cases")
@options.format_option
def cases_command(form: str) -> int:
    """List the named instances that any command accepts as FILE.

    \b
    Example: exact-bupp cases
    """
    entries = [
        {"name": name, "description": json.loads(path.read_bytes())["description"]}
        for name, path in case_files().items()
    ]
    rows = [list(entry.values()) for entry in entries]
    show(Report(lambda: {"cases": entries}, lambda: [Table(rows)]), form)
    return DONE


@click.command("completion")
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion_command(context: click.Context, shell: str) -> int:
    """Print a script for your shell's start-up file, to complete commands and cases.

    \b
    Example: exact-bupp completion bash
    """
    if completion := get_completion_class(shell):
        click.echo(
            completion(
                context.find_root().command, {}, "exact-bupp", "_EXACT_BUPP_COMPLETE"
            ).source()
        )
    return DONE
