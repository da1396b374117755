"""The command `show`."""

import click

from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.reports.instance import instance_report


@click.command("show")
@options.instance_and_format
def show_command(source: options.Source, form: str) -> int:
    """Show an instance as it was read, or convert it.

    \b
    Example: exact-bupp show ironed-interval --format latex
    """
    show(instance_report(source.instance), form)
    return DONE
