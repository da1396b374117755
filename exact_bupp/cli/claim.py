"""The command `claim`."""

from fractions import Fraction
from functools import cache

import click

from exact_bupp.claims.claim import claim
from exact_bupp.cli import options
from exact_bupp.cli.stopping import limited
from exact_bupp.cli.terminal import DONE, NO, STOPPED, save_and_show
from exact_bupp.reports.claim import claim_report, glossary


@click.command("claim", epilog=glossary())
@options.menu_option
@options.time_limit_option
@options.certificate_option
@options.instance_and_format
@click.argument("text", metavar="CLAIM")
def claim_command(
    source: options.Source,
    text: str,
    menu: str | None,
    time_limit: Fraction | None,
    out: str | None,
    form: str,
) -> int:
    """Decide a claim exactly. Exits 1 if it is violated, and 3 if it is undecided.

    \b
    Example: exact-bupp claim lemma-41-loses-more-than-2 "myerson <= 2 * vickrey"
    """
    lotteries = cache(lambda: None if menu is None else source.menu(menu))
    with limited(time_limit, lambda: (source.instance, lotteries())) as deadline:
        options.require_output(out, source.file, *([menu] if menu else []))
        result = claim(
            source.instance,
            text,
            menu=lotteries(),
            proof=out is not None,
            stop=deadline,
            settings=source.settings,
        )
        save_and_show(claim_report(result), form, out, None if result.holds is None else result)
    return {True: DONE, False: NO, None: STOPPED}[result.holds]
