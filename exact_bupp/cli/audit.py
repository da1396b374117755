"""The command `audit`."""

from fractions import Fraction

import click

from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, NO, STOPPED, show
from exact_bupp.paper.audit import audit
from exact_bupp.reports.audit import audit_report


@click.command("audit")
@click.option("--only", metavar="ID,...", multiple=True, help="Show these statements, in full.")
@click.option("--details", is_flag=True, help="Show every trial, and each proof line by line.")
@click.option("--prices", metavar="P,...", help="Also try this pricing.")
@click.option("--virtual-price", metavar="NU", help="Also try this virtual price.")
@click.option(
    "--ignore-hypotheses", is_flag=True, help="Evaluate statements where they do not apply."
)
@options.time_limit_option
@options.instance_and_format
def audit_command(
    source: options.Source,
    only: tuple[str, ...],
    details: bool,
    prices: str | None,
    virtual_price: str | None,
    ignore_hypotheses: bool,
    time_limit: Fraction | None,
    form: str,
) -> int:
    """Check each statement of the paper on an instance. Exits 1 if one is violated.

    \b
    Example: exact-bupp audit section-5-1-loses-more-than-3 --only section-5.1
    """
    with limited(time_limit, lambda: source.instance) as deadline:
        findings = audit(
            source.instance,
            [name.strip() for entry in only for name in entry.split(",")] or None,
            prices=None if prices is None else source.prices(prices),
            virtual_price=virtual_price,
            ignore_hypotheses=ignore_hypotheses,
            time_limit=... if time_limit is None else deadline.remaining,
            stop=deadline,
        )
        algebra = None if source.instance.discrete else deadline
        show(audit_report(findings, details=details or bool(only), algebra=algebra), form)
    if any(finding.status == "violated" for finding in findings.values()):
        return NO
    return DONE if all(finding.complete for finding in findings.values()) else STOPPED
