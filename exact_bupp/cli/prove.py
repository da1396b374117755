"""The command `prove`."""

from fractions import Fraction
from typing import Any

import click

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, NO, STOPPED, save_and_show, status_line
from exact_bupp.files.checkpoint import Checkpoint
from exact_bupp.files.saving import save
from exact_bupp.reports.theorem import theorem_report
from exact_bupp.theorems.inequalities import NAMES
from exact_bupp.theorems.prove import DEFAULT_GAP, prove
from exact_bupp.theorems.result import ProofFailed, ProofProgress, ProofResult


@click.command(
    "prove",
    epilog=f"A claim compares sums of multiples of {', '.join(NAMES)}, with <=, >= or ==. It may"
    " also bound a ratio, choose items, use n, and join comparisons with and. Premises may stand"
    " before implies. `exact-bupp claim --help` defines the names.",
)
@click.argument("claim", required=False)
@click.option("--items", type=int, required=True, metavar="N", help="N independent items.")
@click.option("--support", type=int, required=True, metavar="K", help="At most K values each.")
@click.option("--identical", is_flag=True, help="Only identical items.")
@click.option("--supremum", metavar="RATIO", help="In place of CLAIM, pin how large this gets.")
@click.option(
    "--gap", metavar="G", help=f"Pin it within a factor of 1 + G. Default: {float(DEFAULT_GAP)}."
)
@click.option("--explain", is_flag=True, help="Write out the proof, even if it is long.")
@click.option("--output", metavar="OUT", help="Write the instance found to this file.")
@options.time_limit_option
@options.workers_option
@options.scheduler_option
@options.checkpoint_option
@options.certificate_option
@options.format_option
def prove_command(
    explain: bool,
    time_limit: Fraction | None,
    checkpoint: str | None,
    out: str | None,
    output: str | None,
    form: str,
    **given: Any,
) -> int:
    """Decide a claim for every instance of a size. Exits 1 if it is refuted, and 3 if stopped.

    \b
    Example: exact-bupp prove "myerson <= 5/4 * optimal" --items 2 --support 2
    """
    options.require_output(out)
    options.require_output(checkpoint, *filter(None, [out]))
    options.require_output(output, *filter(None, [out, checkpoint]))

    def line(now: ProofProgress) -> str:
        bounds = (("from", now.lower), ("to", now.upper))
        known = "".join(f" {word} {rounded(x):g}" for word, x in bounds if x is not None)
        return (
            f"{now.seconds:.1f} s,{known}{',' * bool(known)} about {now.share:.0%} settled,"
            f" {now.open_regions:,} regions open (Ctrl-C stops)"
        )

    def conclude(result: ProofResult) -> None:
        try:
            if result.instance is not None and output is not None:
                save(result.instance, output)
        finally:
            report = theorem_report(result, supremum=given["claim"] is None, explain=explain)
            certifiable = result.status != "stopped" or result.upper is not None
            save_and_show(report, form, out, result if certifiable else None)

    with limited(time_limit) as deadline:
        try:
            with status_line() as status:
                result = prove(
                    **given,
                    checkpoint=None if checkpoint is None else Checkpoint(checkpoint),
                    progress=lambda now: status(line(now)),
                    stop=deadline,
                )
        except ProofFailed as error:
            if error.result is not None:
                conclude(error.result)
            raise
        conclude(result)
    return {"proved": DONE, "refuted": NO, "stopped": STOPPED}[result.status]
