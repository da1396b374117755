"""The command `cases`."""

import json

import click

from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.files.catalogue import case_files
from exact_bupp.reports.report import Report, Table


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
