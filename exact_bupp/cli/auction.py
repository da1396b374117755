"""The command `auction`."""

from typing import Any

import click

from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, show
from exact_bupp.errors import InputError, at
from exact_bupp.mechanisms.auction import Auction
from exact_bupp.mechanisms.myerson import MyersonAuction
from exact_bupp.mechanisms.pricing_auction import PricingAuction
from exact_bupp.mechanisms.vickrey import VickreyAuction
from exact_bupp.reports.formatting import amount
from exact_bupp.reports.report import Report, Table


@click.command("auction")
@click.option(
    "--mechanism",
    type=click.Choice(["myerson", "vickrey", "pricing"]),
    default="myerson",
    show_default=True,
)
@click.option("--bids", metavar="B,...", help="Show the outcome on these bids.")
@click.option("--seller-value", metavar="NU", help="For myerson; default 0.")
@click.option("--reserves", metavar="P,...", help="For vickrey; default the monopoly prices.")
@click.option("--prices", metavar="P,...", help="For pricing, the auction A_p of Lemma 5.")
@options.instance_and_format
def auction_command(
    source: options.Source, mechanism: str, bids: str | None, form: str, **given: str | None
) -> int:
    """Show an auction's expected revenue, with one bidder for each item.

    \b
    Example: exact-bupp auction price-outside-the-support --mechanism vickrey --bids 5,3.5
    """
    auction = _auction(source, mechanism, given)
    data: dict[str, Any] = {"revenue": auction.revenue, "no_sale": auction.no_sale}
    rows = [["expected revenue", amount(auction.revenue)], ["no sale", amount(auction.no_sale)]]
    if bids is not None:
        with at("--bids"):
            outcome = auction.run(bids.split(","))
        name = None if outcome.winner is None else source.instance.names[outcome.winner]
        data |= {"winner": outcome.winner, "winner_name": name, "payment": outcome.payment}
        rows += [["winner", name or "nobody"], ["payment", amount(outcome.payment)]]
    caveat = mechanism == "myerson" and source.instance._caveat
    note = {"note": caveat} if caveat else {}
    data = {"mechanism": mechanism, **data, **note}
    show(Report(lambda: data, lambda: [Table(rows), *note.values()]), form)
    return DONE


def _auction(source: options.Source, mechanism: str, given: dict[str, str | None]) -> Auction[Any]:
    """The auction that the options ask for."""
    own = given.pop(
        {"myerson": "seller_value", "vickrey": "reserves", "pricing": "prices"}[mechanism]
    )
    for name, value in given.items():
        if value is not None:
            raise InputError(f"--{name.replace('_', '-')} is not for --mechanism {mechanism}")
    if mechanism == "myerson":
        return MyersonAuction(source.instance, 0 if own is None else own)
    if mechanism == "vickrey":
        return VickreyAuction(
            source.instance, None if own is None else source.prices(own, "--reserves")
        )
    if own is None:
        raise InputError("--mechanism pricing needs --prices")
    return PricingAuction(source.instance, source.prices(own))
