"""The command `solve`."""

from fractions import Fraction
from typing import Any

import click

from exact_bupp.arithmetic.numbers import exact
from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, STOPPED, save_and_show, show, status_line
from exact_bupp.errors import InputError
from exact_bupp.files.checkpoint import PROOF_SUFFIXES, Checkpoint
from exact_bupp.model.interface import require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.settings import METHODS
from exact_bupp.optimum.solution import Progress, Solution, SolveFailed
from exact_bupp.optimum.solve import optimal_pricing
from exact_bupp.reports.formatting import compact
from exact_bupp.reports.report import Report
from exact_bupp.reports.solution import solution_report
from exact_bupp.reports.time_limit import TimedParts


@click.command("solve")
@click.option("--method", type=click.Choice(METHODS), help="Branch and bound, or every vertex.")
@click.option("--all", "list_all", is_flag=True, help="List every optimal vertex (exhaustive).")
@click.option("--explain", is_flag=True, help="Add the tree of indifferences to the JSON.")
@options.time_limit_option
@click.option(
    "--gap",
    default="0",
    metavar="G",
    help="Stop once no pricing can earn over 1 + G times as much.",
)
@options.workers_option
@options.scheduler_option
@options.checkpoint_option
@options.certificate_option
@options.instance_and_format
def solve_command(
    source: options.Source,
    method: str | None,
    list_all: bool,
    explain: bool,
    time_limit: Fraction | None,
    checkpoint: str | None,
    out: str | None,
    form: str,
    **settings: Any,
) -> int:
    """Find the optimal prices, and prove them optimal.

    \b
    Example: exact-bupp solve price-outside-the-support --certificate proof.json
    """
    if list_all and method == "auto":
        raise InputError("--all needs --method exhaustive")
    beside = [f"{checkpoint}{end}" for end in ("", *PROOF_SUFFIXES)] if checkpoint else []
    with limited(time_limit, lambda: source.instance) as deadline:
        options.require_output(out, source.file, *beside)
        for path in beside:
            options.require_output(path, source.file)
        if explain:
            require(source.instance, DiscreteInstance, "a tree of indifferences")
        timed = TimedParts(deadline)

        def report(solution: Solution) -> Report:
            gap = exact(settings["gap"])
            return solution_report(
                solution, explain=explain, list_all=list_all, timed=timed, gap=gap
            )

        try:
            with status_line() as status:
                solution = optimal_pricing(
                    source.instance,
                    method=method or ("exhaustive" if list_all else "auto"),
                    checkpoint=None if checkpoint is None else Checkpoint(checkpoint),
                    proof=out is not None,
                    progress=lambda progress: status(_progress_line(progress)),
                    time_limit=deadline.remaining,
                    stop=deadline,
                    **settings,
                )
        except SolveFailed as error:  # a disk or a cluster failed; show the best pricing anyway
            if error.solution is not None:
                show(report(error.solution), form)
            raise
        save_and_show(report(solution), form, out, solution)
    return DONE if solution.status == "optimal" and not timed.missed else STOPPED


def _progress_line(progress: Progress) -> str:
    best, bound = compact(progress.revenue), compact(progress.upper_bound)
    return (
        f"{progress.seconds:.1f} s, {progress.nodes:,} nodes, best revenue {best}, at most {bound}"
    )
