"""The commands `check` and `corpus`."""

import math
from typing import Any

import click

from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, NO, STOPPED, show
from exact_bupp.files.json.instances import instance_document
from exact_bupp.reports.report import Lines, Report
from exact_bupp.testing import QUANTITIES, Failure, Program, check, corpus, save_cases
from exact_bupp.testing.case import SAMPLES
from exact_bupp.testing.cases.corpus import generated
from exact_bupp.testing.running import TOLERANCE
from exact_bupp.testing.stored import cases_document

_SEED = click.option("--seed", type=click.IntRange(0), default=0, metavar="S", show_default=True)


@click.command("check")
@click.option("--quantity", type=click.Choice(QUANTITIES), required=True)
@click.option("--command", required=True, help="The program to start. No shell reads it.")
@_SEED
@click.option("--cases", type=int, default=200, metavar="N", show_default=True, help="To generate.")
@click.option(
    "--samples",
    type=click.Choice(SAMPLES),
    is_flag=False,
    flag_value="items",
    help="Send equally likely samples: a list for each item (if bare), or a row for each buyer.",
)
@click.option("--exact", is_flag=True, help='Send and accept numbers as strings such as "2/3".')
@click.option("--tolerance", metavar="T", help=f"Relative: {TOLERANCE}, or 0 with --exact.")
@click.option("--ratio", metavar="R", help="Accept prices that earn 1/R of the expected revenue.")
@click.option("--strict", is_flag=True, help="Fail also on a tie that rounding flipped.")
@click.option("--timeout", type=float, default=10, metavar="S", show_default=True, help="Per case.")
@click.option("--save-failures", "out", metavar="OUT", help="Write the failing cases here.")
@click.option("--replay", metavar="FILE", help="Judge only the cases in this file.")
@options.format_option
def check_command(command: str, timeout: float, out: str | None, form: str, **given: Any) -> int:
    """Hold a program against exact answers. Exits 1 if it disagrees, 3 if no case was judged.

    \b
    Example: exact-bupp check --quantity revenue --command "python mine.py"
    """
    options.require_output(out)
    report = check(Program(command, timeout), **given)
    lists = {key: list(map(_as_json, getattr(report, key))) for key in ("failures", "rounding")}
    try:
        if out is not None and report.failures:
            save_cases((failure.case for failure in report.failures), out)
    finally:
        show(Report(lambda: vars(report) | lists, lambda: [Lines(str(report).split("\n"))]), form)
    return DONE if report.passed else NO if report.failures else STOPPED


def _as_json(failure: Failure) -> dict[str, Any]:
    case = {"instance": instance_document(failure.case.instance), "prices": failure.case.prices}
    rest = {key: value for key, value in vars(failure).items() if key != "case"}
    return rest | case | {"got": _nan_as_text(failure.got)}


def _nan_as_text(got: object) -> object:
    """JSON has no NaN."""
    if isinstance(got, list):
        return list(map(_nan_as_text, got))
    return repr(got) if isinstance(got, float) and not math.isfinite(got) else got


@click.command("corpus")
@click.option("--output", metavar="OUT", help="Write it here, not to standard output.")
@click.option("--cases", type=click.IntRange(0, 10**6), default=0, metavar="N", help="To generate.")
@_SEED
@options.format_option
def corpus_command(output: str | None, cases: int, seed: int, form: str) -> int:
    """Export the test cases with exact answers and nearest doubles.

    \b
    Example: exact-bupp corpus --output corpus.json
    """
    options.require_output(output)
    chosen = [*corpus(), *generated(seed, cases, 3)]
    if output is None:
        show(Report(lambda: cases_document(chosen), list), "json")
    else:
        save_cases(chosen, output)
        line = f"Wrote {len(chosen):,} cases to {output}."
        show(Report(lambda: {"output": output, "cases": len(chosen)}, lambda: [line]), form)
    return DONE
