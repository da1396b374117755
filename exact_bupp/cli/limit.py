"""The command `limit`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import click

from exact_bupp.arithmetic.expression import NAME, parse_expression
from exact_bupp.arithmetic.tex import name
from exact_bupp.arithmetic.tex_trees import typeset
from exact_bupp.claims.families.family import Family
from exact_bupp.cli import options
from exact_bupp.cli.terminal import DONE, STOPPED, show
from exact_bupp.errors import InputError
from exact_bupp.files.loading import blaming
from exact_bupp.reports.formatting import closed_form, figure, formula, phrase, sign
from exact_bupp.reports.report import Report, Table


@click.command("limit")
@click.option("--prices", metavar="P,...", help="For `revenue`: by entry of items, or as 1,n,...")
@options.instance_and_format
@click.argument("expression")
def limit_command(source: options.Source, expression: str, prices: str | None, form: str) -> int:
    """Give a quantity of a family as a closed form in its parameter, with the limit.

    Names: revenue (of --prices), single, myerson, welfare, optimal (if the number of items is
    fixed), and the parameters.

    \b
    Example: exact-bupp limit lemma-21 "revenue / single" --prices 1,n,...
    """
    from exact_bupp.claims.families.limit import limit

    family = source.content
    with blaming(source.file), _long_integers():
        if not isinstance(family, Family):
            raise InputError("a limit needs a family: a JSON file with parameters")
        listed = None if prices is None else options.listed(prices)
        found = limit(family, expression, listed, source.settings)
        closed = closed_form(found.expression)
        data: dict[str, Any] = vars(found) | {"expression": closed}
        data["limit"] = None if found.limit is None else closed_form(found.limit)
    asked = formula(
        expression, lambda: typeset(parse_expression(expression, NAME.findall(expression)))
    )
    parameter = formula(found.parameter, name(found.parameter))
    valid = phrase(parameter, sign(">="), figure(Fraction(found.valid_from)), between=" ")
    rows = [
        [asked, closed],
        ["proved for", phrase("each whole ", valid, " where it is defined")],
        ["limit", data["limit"] or f"unknown: {found.reason}"],
    ]
    with _long_integers():
        show(Report(lambda: data, lambda: [Table(rows)]), form)
    return STOPPED if found.limit is None else DONE


@contextmanager
def _long_integers() -> Iterator[None]:
    """sympy prints an integer with `str`, which by default refuses one of over 4,300 digits."""
    before = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(before)
