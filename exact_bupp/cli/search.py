"""The command `search`."""

from typing import Any

import click

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, NO, save_and_show, status_line
from exact_bupp.counterexamples.result import SearchFailed, SearchProgress, SearchResult
from exact_bupp.counterexamples.search import DEFAULT_SECONDS, ENGINES, search
from exact_bupp.files.checkpoint import Checkpoint
from exact_bupp.files.options import Reading
from exact_bupp.files.saving import save
from exact_bupp.reports.claim import glossary
from exact_bupp.reports.search import search_report


@click.command("search", epilog=glossary())
@click.option(
    "--refute",
    metavar="CLAIM",
    help="Look for an instance that violates this claim, or a statement of audit such as lemma-41.",
)
@click.option(
    "--maximize", metavar="EXPRESSION", help="Look for an instance that makes this large."
)
@click.option("--items", type=int, metavar="N", help="At most N items. Default: those named.")
@click.option("--support", type=int, metavar="K", help="At most K values, or corners, each.")
@click.option(
    "--curves", is_flag=True, help="Concave revenue curves: regular items, as theorems mean it."
)
@click.option("--identical", is_flag=True, help="Only identical items.")
@click.option(
    "--regular",
    is_flag=True,
    help="Only virtual values that never fall: regular in the discrete sense (see below).",
)
@click.option(
    "--mhr", is_flag=True, help="Only hazard rates monotone in both discrete senses (see below)."
)
@click.option("--max-value", type=int, metavar="V", help="Whole values from 0 to V.")
@click.option("--max-denominator", type=int, metavar="D", help="For an item's probabilities.")
@click.option("--engine", type=click.Choice(ENGINES), default=ENGINES[0], show_default=True)
@click.option("--seed", type=int, default=0, metavar="S", show_default=True)
@click.option("--evaluations", type=int, metavar="N", help="A budget that makes a run repeatable.")
@click.option(
    "--time-limit",
    metavar="S",
    callback=options.seconds,
    help=f"For the whole command. With no budget, annealing takes {DEFAULT_SECONDS}.",
)
@click.option("--output", metavar="OUT", help="Write the instance found to this file.")
@click.option("--start", metavar="FILE", help="Climb from this instance.")
@options.workers_option
@options.scheduler_option
@options.checkpoint_option
@options.certificate_option
@options.format_option
def search_command(
    start: str | None,
    checkpoint: str | None,
    out: str | None,
    output: str | None,
    form: str,
    **given: Any,
) -> int:
    """Look for a counterexample or an extreme instance. Exits 1 if the claim is refuted.

    \b
    Example: exact-bupp search --refute "myerson <= 2 * vickrey" --items 3 --support 2
    """
    options.require_output(out, *filter(None, [start]))
    options.require_output(checkpoint, *filter(None, [start, out]))
    options.require_output(output, *filter(None, [out, checkpoint]))
    source = None if start is None else options.Source(start, {}, Reading())
    refuting = given["refute"] is not None
    label = "closest margin" if refuting else "best"

    def line(progress: SearchProgress) -> str:
        best = "" if progress.best is None else f", {label} ~ {rounded(progress.best):g}"
        return f"{progress.seconds:.1f} s, {progress.evaluations:,} tried{best} (Ctrl-C keeps it)"

    def conclude(result: SearchResult) -> None:
        try:
            if result.instance is not None and output is not None:
                save(result.instance, output)
        finally:
            report = search_report(result, given["refute"] or given["maximize"], refuting=refuting)
            save_and_show(report, form, out, result if result.found else None)

    with limited(
        given["time_limit"], None if source is None else lambda: source.instance
    ) as deadline:
        try:
            with status_line() as status:
                result = search(
                    **given,
                    start=None if source is None else source.instance,
                    checkpoint=None if checkpoint is None else Checkpoint(checkpoint),
                    progress=lambda now: status(line(now)),
                    stop=deadline,
                    proof=out is not None,
                )
        except SearchFailed as error:
            if error.result is not None:
                conclude(error.result)
            raise
        conclude(result)
    return NO if result.found and refuting else DONE
