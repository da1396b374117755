"""The command `discretize`."""

import click

from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.errors import counted
from exact_bupp.files.json.instances import instance_document
from exact_bupp.files.saving import save
from exact_bupp.reports.formatting import amount
from exact_bupp.reports.report import Report, Table


@click.command("discretize")
@click.option("--step", required=True, metavar="H", help="Round values to multiples of H.")
@click.option(
    "--round", "direction", type=click.Choice(["down", "up"]), default="down", show_default=True
)
@click.option("--output", metavar="OUT", help="Write the discrete instance here.")
@options.instance_and_format
def discretize_command(
    source: options.Source, step: str, direction: str, output: str | None, form: str
) -> int:
    """Turn continuous items into an exact discrete instance, with a proved loss.

    \b
    Example: exact-bupp discretize two-uniform --step 0.01 --output grid.json
    """
    from exact_bupp.continuous import discretize

    options.require_output(output, source.file)
    made = discretize(source.instance, step, round_up=direction == "up")
    if output is not None:
        save(made.instance, output)
    rows = [
        ["discrete instance", counted(sum(len(item.values) for item in made.instance), "value")],
        ["Myerson's revenue moves by at most", amount(made.myerson_loss)],
        ["the optimal revenue moves by at most", amount(made.optimal_loss)],
    ]
    show(
        Report(
            lambda: vars(made) | {"instance": instance_document(made.instance)},
            lambda: [Table(rows)],
        ),
        form,
    )
    return DONE
