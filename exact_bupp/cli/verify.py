"""The command `verify`."""

from typing import Any

import click

from exact_bupp.checker import MAX_MEGABYTES, Verdict
from exact_bupp.checker.core.cost import capped
from exact_bupp.checker.core.verdict import in_lines, memory_for
from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, NO, STOPPED, say, show
from exact_bupp.files.certificates import verify
from exact_bupp.reports.report import Report


@click.command("verify")
@click.argument("path", metavar="CERTIFICATE", type=click.Path(allow_dash=True, readable=False))
@click.option("--instance", "file", metavar="FILE", help="Require it to be about this instance.")
@click.option(
    "--time-limit",
    metavar="S",
    callback=options.seconds,
    help="Leave it unchecked after S seconds.",
)
@options.workers_option
@click.option(
    "--max-megabytes",
    type=int,
    default=MAX_MEGABYTES,
    metavar="N",
    show_default=True,
    help="Leave a larger certificate unchecked.",
)
@options.format_option
@options.reading_options
def verify_command(path: str, source: options.Source | None, form: str, **settings: Any) -> int:
    """Check a certificate with the independent checker.

    Exits 0 if it is valid, 1 if it is rejected, and 2 or 3 if it was not checked.

    \b
    Example: exact-bupp verify proof.json --instance price-outside-the-support
    """
    try:
        instance = source.instance if source else None
        with capped(memory_for(settings["max_megabytes"])):
            verdict = verify(path, instance, **settings)
    except KeyboardInterrupt:
        verdict = Verdict(None, reason="not checked: interrupted")
    proved = {"statement": verdict.statement, "lemmas": list(verdict.lemmas)}
    keys = {"valid": verdict.valid, **(proved if verdict else {"reason": verdict.reason})}
    if verdict.valid is None:
        say(str(verdict.reason))
    if verdict.valid is not None or form == "json":
        show(Report(lambda: keys, lambda: in_lines(verdict)), form)
    return {True: DONE, False: NO, None: STOPPED}[verdict.valid]
