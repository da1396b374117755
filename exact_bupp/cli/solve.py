"""The commands `solve` and `verify`."""

from fractions import Fraction

import click

from exact_bupp.cli import options
from exact_bupp.cli.certifying import finish
from exact_bupp.cli.options import Source
from exact_bupp.cli.terminal import DONE, NO, STOPPED, show, status_line, stop_on_interrupt
from exact_bupp.formats.certificates import verify
from exact_bupp.formats.layout import decimal
from exact_bupp.formats.report import Report
from exact_bupp.formats.reports.solution import solution_report
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import require_instance
from exact_bupp.model.numbers import brief
from exact_bupp.optimum.solve import METHODS, Progress, optimal_pricing


@click.command("solve")
@click.option("--method", type=click.Choice(METHODS), help="Branch and bound, or every vertex.")
@click.option("--all", "list_all", is_flag=True, help="List every optimal vertex (exhaustive).")
@click.option("--explain", is_flag=True, help="Add the tree of indifferences to the JSON.")
@options.time_limit_option
@options.certificate_option
@options.json_flag
@options.instance_argument
def solve_command(
    source: Source,
    method: str | None,
    list_all: bool,
    explain: bool,
    time_limit: Fraction | None,
    out: str | None,
    as_json: bool,
) -> int:
    """Find the optimal prices, and prove them optimal.

    \b
    Example: exact-bupp solve price-outside-the-support --certificate proof.json
    """
    if list_all and method == "auto":
        raise InputError("--all needs --method exhaustive")
    instance = source.instance
    options.require_output(out, source.file)
    if explain:
        require_instance(instance)
    with status_line() as status, stop_on_interrupt() as stop:
        solution = optimal_pricing(
            instance,
            method=method or ("exhaustive" if list_all else "auto"),
            time_limit=time_limit,
            proof=out is not None,
            progress=lambda progress: status(_progress(progress)),
            stop=stop,
        )
    report = solution_report(solution, explain=explain, list_all=list_all)
    finish(report, as_json, out, solution if solution.status == "optimal" else None)
    return DONE if solution.status == "optimal" else STOPPED


def _progress(progress: Progress) -> str:
    best = decimal(progress.revenue) or f"= {brief(progress.revenue)}"
    return f"{progress.seconds:.1f} s, {progress.nodes:,} nodes, best revenue {best} (Ctrl-C stops)"


@click.command("verify")
@click.argument("path", metavar="CERTIFICATE")
@click.option("--instance", "file", metavar="FILE", help="Require it to be about this instance.")
@options.json_flag
@options.reading_options
def verify_command(path: str, source: Source | None, as_json: bool) -> int:
    """Check a certificate with the independent checker.

    \b
    Example: exact-bupp verify proof.json --instance price-outside-the-support
    """
    verdict = verify(path, source.instance if source else None)
    key, words = ("statement", verdict.statement) if verdict else ("reason", verdict.reason)
    line = f"{'VALID' if verdict else 'REJECTED'}. {words}"
    show(Report(lambda: {"valid": verdict.valid, key: words}, lambda: [line]), as_json)
    return DONE if verdict else NO
