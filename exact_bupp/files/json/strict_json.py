"""JSON in which numbers stay as written and nothing is silently dropped."""

import json
import re
import warnings
from collections.abc import Iterator
from difflib import get_close_matches
from fractions import Fraction
from itertools import islice
from typing import Any

from exact_bupp.arithmetic.numbers import ZERO, Budget, exact
from exact_bupp.errors import InputError, InputWarning, at, quote
from exact_bupp.files.number_spelling import Speller, decimal_marks
from exact_bupp.files.options import Reading

MAX_PARTS = 5_000_000


class Written(str):
    """A JSON number, `NaN` or `Infinity`, as the file spells it."""

    __slots__ = ()


class _JsonObject(dict[str, Any]):
    """Remembers a repeated key until `fields` knows the place to blame."""

    __slots__ = ("repeated",)

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.repeated = None
        for written, value in pairs:
            key = written.strip().lower()
            if key in self:
                self.repeated = key
            self[key] = value


def parse(text: str) -> object:
    """The document, with `Written` for each number, and its keys in lower case."""
    if text.count(",") + 2 * text.count("[") + 4 * text.count("{") > MAX_PARTS:
        raise InputError(f"more than the limit of {MAX_PARTS:,} numbers, lists and objects")
    try:
        return json.loads(
            text,
            parse_int=Written,
            parse_float=Written,
            parse_constant=Written,
            object_pairs_hook=_JsonObject,
        )
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg.lower()}"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def fields(thing: object, known: tuple[str, ...] | None) -> dict[str, Any]:
    """An object with no key twice, and only notes outside `known`: a typo changes answers."""
    if not isinstance(thing, dict):
        raise InputError(f"expected an object, not {kind_of(thing)}")
    if isinstance(thing, _JsonObject) and thing.repeated is not None:
        raise InputError(f"the key {quote(thing.repeated)} appears twice")
    for key in thing:
        if known is not None and key not in known:
            guess = get_close_matches(str(key)[:100].lower(), known, n=1)
            if not guess and type(thing[key]) is str and re.search(r"[^\W\d]|^$", thing[key]):
                warnings.warn(
                    f"the note under {quote(str(key))} is not read", InputWarning, stacklevel=2
                )
                continue
            hint = f"did you mean '{guess[0]}'?" if guess else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {quote(str(key))}; {hint}")
    return thing


def array(parent: dict[str, Any], key: str) -> list[Any]:
    """The list under a required key."""
    if key not in parent:
        raise InputError(f"the key '{key}' is missing")
    if not isinstance(parent[key], list | tuple):
        raise InputError(f"{key}: expected a list, not {kind_of(parent[key])}")
    if not parent[key]:
        raise InputError(f"{key}: the list is empty")
    return list(parent[key])


def scalar(thing: object) -> Any:
    """Something that may be a number."""
    if thing is None or isinstance(thing, list | dict):
        raise InputError(f"expected a number, not {kind_of(thing)}")
    return thing


class NumberReader:
    """Reads the numbers of one document, as people spell them, and limits their total length."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._budget = reading, Budget()

    def column(self, written: list[Any], key: str) -> list[Fraction]:
        """A list of numbers, which share their decimal mark and their currency."""
        texts = [entry for entry in written if type(entry) is str]
        marks = list(decimal_marks(texts)) if any("," in text for text in texts) else []
        speller = Speller(
            self._reading.decimal or (marks[0] if len(marks) == 1 else None), self._reading.dates
        )
        numbers = []
        for position, entry in enumerate(written):
            try:
                spelled = isinstance(entry, str) and not isinstance(entry, Written)
                numbers.append(
                    self._budget.spend(speller(entry) if spelled else exact(scalar(entry)))
                )
            except InputError as error:
                raise InputError(f"{key}[{position}]: {error}") from None
        if key == "values" and self._reading.negative_as_zero:
            return [max(number, ZERO) for number in numbers]
        return numbers


def kind_of(thing: object) -> str:
    """What JSON calls it."""
    if thing is None or isinstance(thing, bool):
        return json.dumps(thing)
    for kind, name in ((Written, "a number"), (str, "text"), (list, "a list"), (dict, "an object")):
        if isinstance(thing, kind):
            return name
    return "a number"


def dumps(document: dict[str, Any]) -> str:
    """JSON laid out for reading: long lists and objects get a line for each member."""
    return "".join(pieces(document))


def pieces(document: dict[str, Any]) -> Iterator[str]:
    """`dumps`, a little at a time. An iterator of texts is written as a list."""
    yield from _lay_out(document, "")
    yield "\n"


def _lay_out(thing: Any, indent: str) -> Iterator[str]:
    inner, separator = indent + "  ", "\n"
    if isinstance(thing, Iterator):
        yield "["
        while batch := list(islice(thing, 1000)):
            yield separator + ",\n".join(inner + json.dumps(member) for member in batch)
            separator = ",\n"
        yield f"\n{indent}]"
        return
    if isinstance(thing, dict) and thing and not {"values", "allocation"} & set(thing):
        members, brackets = [(f"{json.dumps(key)}: ", value) for key, value in thing.items()], "{}"
    elif isinstance(thing, list) and thing and (len(thing) > 8 or isinstance(thing[0], dict)):
        members, brackets = [("", member) for member in thing], "[]"
    else:
        yield json.dumps(thing)
        return
    yield brackets[0]
    for head, member in members:
        yield separator + inner + head
        yield from _lay_out(member, inner)
        separator = ",\n"
    yield f"\n{indent}{brackets[1]}"


def required(parent: dict[str, Any], key: str) -> Any:
    """The number or text under a key."""
    if key not in parent:
        raise InputError(f"the key '{key}' is missing")
    with at(key):
        return scalar(parent[key])
