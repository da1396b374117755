"""The arguments that several commands share."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property, wraps
from glob import escape, glob
from typing import TYPE_CHECKING, Any

import click

from exact_bupp.arithmetic.numbers import nonnegative
from exact_bupp.claims.families.family import Family, counts, member_prices, settle
from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.catalogue import cases
from exact_bupp.files.loading import blaming, fixed, read
from exact_bupp.files.number_spelling import DATE_ORDERS, DECIMALS
from exact_bupp.files.options import HIDDEN, Reading
from exact_bupp.files.streams import require_writable
from exact_bupp.model.choice import Prices
from exact_bupp.model.instance import exact_prices
from exact_bupp.model.menus.menu import Lottery, as_menu
from exact_bupp.reports.report import FORMS

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Command = Callable[..., int]

certificate_option = click.option(
    "--certificate", "out", metavar="OUT", help="Write a proof for `verify` to this file."
)


workers_option = click.option(
    "--workers",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Default: every core, if the job is large.",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the workers of a trusted Dask scheduler."
)
checkpoint_option = click.option(
    "--checkpoint", metavar="FILE", help="Keep the state here, and go on from it."
)
menu_option = click.option(
    "--menu", metavar="FILE", help="A menu of lotteries: JSON, .npy or a table."
)


def seconds(_: click.Context, __: click.Parameter, text: str | None) -> Fraction | None:
    with at("--time-limit"):
        return None if text is None else nonnegative(text, "number of seconds")


time_limit_option = click.option(
    "--time-limit", metavar="S", callback=seconds, help="Stop after S seconds with what is known."
)


def _parse_set(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    settings = {}
    for setting in (part for entry in given for part in entry.split(",")):
        name, equals, value = setting.partition("=")
        if not equals or name.strip() in settings:
            raise InputError(
                f"--set: expected NAME=VALUE, once for each name, not {quote(setting)}"
            )
        settings[name.strip()] = value
    return settings


@dataclass(frozen=True)
class Source:
    """A file, and how to read it."""

    file: str
    settings: dict[str, str]
    reading: Reading

    @cached_property
    def content(self) -> Any:
        """What it holds."""
        with blaming(self.file):
            return read(self.file, self.reading)

    @cached_property
    def instance(self) -> Any:
        """The instance in it, of whichever kind."""
        content = self.content
        with blaming(self.file):
            return fixed(content, self.settings)

    def menu(self, file: str) -> tuple[Lottery, ...]:
        """The menu in another file, which must fit the instance."""
        from exact_bupp.files.menus import load_menu

        entries = load_menu(file, decimal=self.reading.decimal)
        instance = self.instance
        with blaming(file):
            return as_menu(instance, entries)

    def prices(self, text: str, option: str = "--prices") -> Prices:
        """A list of prices, which may use a family's parameters and end in `...`."""
        sizes, known = [len(self.instance)], {}
        if isinstance(self.content, Family):
            known = settle(self.content, self.settings)
            sizes = counts(self.content, known)
        with at(option):
            return exact_prices(member_prices(listed(text), sizes, known), len(self.instance))


def format_option(command: Command) -> Command:
    """Add --format and its short form --json, and pass the choice on as `form`."""

    @click.option("--format", "form", type=click.Choice(FORMS), help="Default: text.")
    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    @wraps(command)
    def with_form(form: str | None, as_json: bool, **given: Any) -> int:
        if as_json and form not in (None, "json"):
            raise InputError("give only one of --json and --format")
        return command(form="json" if as_json else form or "text", **given)

    return with_form


def _split_names(_: click.Context, __: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else next(csv.reader([text.replace("\n", " ")]), [])


_READING_OPTIONS = [
    click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_parse_set,
        help="Fix a family's parameter.",
    ),
    click.option("--normalize", is_flag=True, help="Rescale probabilities that do not sum to 1."),
    click.option("--buyer-column", metavar="NAME", help="A table's column of buyers."),
    click.option("--item-column", metavar="NAME", help="A table's column of items."),
    click.option("--value-column", metavar="NAME", help="A table's column of values."),
    click.option("--weight-column", metavar="NAME", help="A table's column of masses."),
    click.option("--independent", is_flag=True, help="Each column is an independent item."),
    click.option("--joint", is_flag=True, help="Each row is a buyer, or a buyer,item,value."),
    click.option("--triples", is_flag=True, help="Three counts, then lines: buyer item value."),
    click.option(
        "--columns", metavar="A,B", callback=_split_names, help="Read only these columns."
    ),
    click.option("--skip-lines", metavar="2,3", multiple=True, help="Leave out these lines."),
    click.option("--keep-lines", metavar="2,3", multiple=True, help="These lines are no totals."),
    click.option("--missing", metavar="CODE", multiple=True, help="A cell that means no answer."),
    click.option("--negative-as-zero", is_flag=True, help="Read a negative value as 0."),
    click.option("--survival", is_flag=True, help="Each mass is the share who buy at that price."),
    click.option("--hidden", type=click.Choice(HIDDEN), help="Hidden rows and columns."),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet."),
    click.option("--decimal", type=click.Choice(DECIMALS), help="The decimal mark."),
    click.option("--dates", type=click.Choice(DATE_ORDERS), help="Read dates as fractions."),
    click.option("--encoding", metavar="NAME", help="If not UTF-8, UTF-16 or Windows-1252."),
]


def reading_options(command: Command) -> Command:
    """Add the options that say how to read `file`, and pass both on as `source`."""

    @wraps(command)
    def with_source(file: str | None, settings: dict[str, str], **given: Any) -> int:
        reading = Reading(**{field.name: given.pop(field.name) for field in fields(Reading)})
        return command(source=None if file is None else Source(file, settings, reading), **given)

    for option in reversed(_READING_OPTIONS):
        option(with_source)
    return with_source


def _complete_file(_: click.Context, __: click.Parameter, start: str) -> list["CompletionItem"]:
    from click.shell_completion import CompletionItem

    named = [CompletionItem(name) for name in cases() if start and name.startswith(start)]
    return (
        named if named and not glob(f"{escape(start)}*") else [CompletionItem(start, type="file")]
    )


def instance_and_format(command: Command) -> Command:
    """Add FILE, the options for reading it, and those for the form of the result."""
    file = click.argument("file", shell_complete=_complete_file)
    return format_option(file(reading_options(command)))


def require_output(out: str | None, *inputs: str) -> None:
    """Refuse, before any work, a file that could not be written."""
    if out == "-":
        raise InputError("standard output carries the result; give the output file a name")
    if out is not None:
        require_writable(out, inputs=inputs)


def listed(text: str) -> list[str | None]:
    """`1,9/2,none` as a list."""
    words = (word.strip() for word in re.split(r",(?![^()]*\))", text))
    return [None if word.lower() in ("none", "null") else word for word in words]
