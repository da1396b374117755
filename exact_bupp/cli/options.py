"""The arguments that several commands share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any

import click

from exact_bupp.claims.family import Family, counts, member_prices, settle
from exact_bupp.formats.files import require_writable
from exact_bupp.formats.loading import blaming, fixed, read
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.instance import Prices, exact_prices
from exact_bupp.model.numbers import nonnegative

Command = Callable[..., int]

json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
certificate_option = click.option(
    "--certificate", "out", metavar="OUT", help="Write a proof for `verify` to this file."
)


workers_option = click.option(
    "--workers",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Default: every core, if the job is large.",
)
menu_option = click.option("--menu", metavar="FILE", help="A menu of lotteries.")


def seconds(_: click.Context, __: click.Parameter, text: str | None) -> Fraction | None:
    with at("--time-limit"):
        return None if text is None else nonnegative(text, "number of seconds")


time_limit_option = click.option(
    "--time-limit", metavar="S", callback=seconds, help="Stop after S seconds with what is known."
)


def _settings(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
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
    options: dict[str, Any]

    @cached_property
    def content(self) -> Any:
        """What it holds."""
        with blaming(self.file):
            return read(self.file, **self.options)

    @cached_property
    def instance(self) -> Any:
        """The instance in it, of whichever kind."""
        content = self.content
        with blaming(self.file):
            return fixed(content, self.settings)

    def prices(self, text: str, option: str = "--prices") -> Prices:
        """A list of prices, which may use a family's parameters and end in `...`."""
        sizes, known = [len(self.instance)], {}
        if isinstance(self.content, Family):
            known = settle(self.content, self.settings)
            sizes = counts(self.content, known)
        with at(option):
            return exact_prices(member_prices(listed(text), sizes, known), len(self.instance))


_READING = {
    "settings": click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_settings,
        help="Fix a family's parameter.",
    ),
    "normalize": click.option(
        "--normalize", is_flag=True, help="Rescale probabilities that do not sum to 1."
    ),
    "item_column": click.option("--item-column", metavar="NAME", help="A table's item column."),
    "value_column": click.option("--value-column", metavar="NAME", help="A table's value column."),
}


def reading_options(command: Command) -> Command:
    """Add the options that say how to read `file`, and pass both on as `source`."""

    @wraps(command)
    def with_source(file: str | None, **given: Any) -> int:
        options = {name: given.pop(name) for name in _READING}
        settings = options.pop("settings")
        return command(source=None if file is None else Source(file, settings, options), **given)

    for option in reversed(_READING.values()):
        option(with_source)
    return with_source


def instance_argument(command: Command) -> Command:
    """Add the argument FILE with its reading options."""
    return click.argument("file")(reading_options(command))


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
