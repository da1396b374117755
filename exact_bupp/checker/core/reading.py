"""Strict reading. What the format does not specify is rejected, never skipped."""

import gzip
import io
import json
import re
import zlib
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal
from fractions import Fraction
from typing import IO, Any, TypeAlias

from .size import PARTS_PER_MEGABYTE, megabytes_for_file, parts_in

Item: TypeAlias = tuple[tuple[Fraction, Fraction], ...]
"""(value, probability) pairs, values ascending."""

Type: TypeAlias = tuple[dict[int, Fraction], Fraction]
"""The positive values by item, and a probability."""

HEADER = "format", "version", "kind", "instance"


class Rejected(Exception):
    """The certificate does not prove what it states. `check` turns this into a `Verdict`.

    Examples
    --------
    >>> parse(b'{"revenue": "1", "revenue": "2"}', megabytes=1)
    Traceback (most recent call last):
    exact_bupp.checker.core.reading.Rejected: an object repeats a key
    """


class Unchecked(Exception):
    """A limit or a failure ended the check. The certificate may be valid or not."""


class Unreadable(Exception):
    """The file is not JSON, or is too large. That says nothing about what it would prove.

    Examples
    --------
    >>> parse(b"", megabytes=1)
    Traceback (most recent call last):
    exact_bupp.checker.core.reading.Unreadable: not JSON: Expecting value: line 1 column 1 (char 0)
    """


def require(condition: bool, reason: str) -> None:
    """Reject unless `condition` holds."""
    if not condition:
        raise Rejected(reason)


def content(stream: IO[bytes] | gzip.GzipFile, megabytes: int) -> bytearray:
    """A file's bytes, or a little more than the limit of them."""
    data = bytearray()
    try:
        while len(data) <= megabytes * 10**6 and (chunk := stream.read(2**20)):
            data += chunk
        return data
    except OSError as error:
        raise Unreadable(f"cannot be read: {error}") from None


def parse(data: bytearray, megabytes: int) -> object:
    """The JSON in these bytes, which may be in gzip."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "an object repeats a key")
        return dict(pairs)

    limit = megabytes * 10**6
    try:
        if data.startswith(b"\x1f\x8b") and len(data) <= limit:
            data = content(gzip.GzipFile(fileobj=io.BytesIO(data)), megabytes)
        if len(data) > limit:
            raise Unreadable(f"past the limit of {megabytes} MB; raise it with --max-megabytes")
        if (needed := megabytes_for_file(len(data), parts_in(data))) > megabytes:
            raise Unreadable(
                f"past the limit of {megabytes * PARTS_PER_MEGABYTE:,} parts;"
                f" give --max-megabytes {needed}"
            )
        return json.loads(data, object_pairs_hook=unique, parse_int=lambda text: int(text[:100]))
    except (EOFError, zlib.error) as error:
        raise Unreadable(f"cannot be read: {error}") from None
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"not JSON: {error}") from None


def fields(thing: object, place: str, *keys: str) -> list[Any]:
    """The values of an object that has exactly these keys."""
    if not isinstance(thing, dict) or set(thing) != set(keys):
        raise Rejected(f"{place} must be an object with exactly the keys ({', '.join(keys)})")
    return [thing[key] for key in keys]


def filled(thing: object, place: str) -> list[Any]:
    """A list that is not empty."""
    if not isinstance(thing, list) or not thing:
        raise Rejected(f"{place} must be a list that is not empty")
    return thing


def natural(text: str, place: str) -> int:
    """A run of ASCII digits. Halving it avoids the interpreter's limit on their number."""
    require(text.isascii() and text.isdigit(), f"{place}: expected a natural number")
    if len(text) < 600:
        return int(text)
    half = len(text) // 2
    shift: int = 10**half
    return natural(text[:-half], place) * shift + natural(text[-half:], place)


def number(thing: object, place: str) -> Fraction:
    """A non-negative number, written "a" or "a/b"."""
    match = re.fullmatch(r"([0-9]+)(?:/([1-9][0-9]*))?", thing) if isinstance(thing, str) else None
    if match is None:
        raise Rejected(f'{place} must be a non-negative number in a string, such as "2" or "11/9"')
    return Fraction(natural(match[1], place), natural(match[2] or "1", place))


def decimal(whole: int) -> Decimal:
    """Halving a long number avoids a conversion in quadratic time."""
    if (half := whole.bit_length() // 2) < 5000:
        return Decimal(whole)
    exact = Context(MAX_PREC, Emax=MAX_EMAX)
    return exact.fma(decimal(whole >> half), exact.power(2, half), decimal(whole & (2**half - 1)))


def show(amount: Fraction) -> str:
    """A number of any length, in lowest terms."""
    top, bottom = decimal(amount.numerator), decimal(amount.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def read_items(instance: object) -> list[Item]:
    """The distributions of an instance."""
    items = []
    for i, entry in enumerate(filled(fields(instance, "instance", "items")[0], "instance.items")):
        place = f"instance.items[{i}]"
        name, written, masses = fields(entry, place, "name", "values", "probabilities")
        require(isinstance(name, str), f"{place}.name must be a string")
        values = [number(v, f"a value of {place}") for v in filled(written, f"{place}.values")]
        masses = filled(masses, f"{place}.probabilities")
        masses = [number(mass, f"a probability of {place}") for mass in masses]
        require(len(values) == len(masses), f"{place} needs one probability for each value")
        require(values == sorted(set(values)), f"{place}.values must strictly ascend")
        require(min(masses) > 0, f"{place}.probabilities must be positive")
        require(sum(masses) == 1, f"{place}.probabilities must sum to 1")
        items.append(tuple(zip(values, masses, strict=True)))
    return items


def read_types(instance: object) -> tuple[int, list[Type]]:
    """The number of items and the buyer types of a joint instance."""
    names, entries = fields(instance, "instance", "names", "types")
    require(all(isinstance(n, str) for n in filled(names, "instance.names")), "a name is no string")
    types = []
    for t, entry in enumerate(filled(entries, "instance.types")):
        place = f"instance.types[{t}]"
        if isinstance(entry, dict) and "items" in entry:
            items, written, mass = fields(entry, place, "items", "values", "probability")
            require(
                isinstance(items, list)
                and all(type(i) is int and 0 <= i < len(names) for i in items)
                and items == sorted(set(items)),
                f"{place}.items must be indices of names that strictly ascend",
            )
        else:
            items = range(len(names))
            written, mass = fields(entry, place, "values", "probability")
        require(
            isinstance(written, list) and len(written) == len(items),
            f"{place} needs one value for each item",
        )
        values = zip(items, (number(v, f"a value of {place}") for v in written), strict=True)
        types.append(({i: v for i, v in values if v}, number(mass, f"{place}.probability")))
    require(min(mass for _, mass in types) > 0, "the types' probabilities must be positive")
    require(sum(mass for _, mass in types) == 1, "the types' probabilities must sum to 1")
    return len(names), types


def has_densities(instance: object) -> bool:
    """Whether it is to be read as continuous. Its first item decides."""
    match instance:
        case {"items": [{"pieces": _}, *_]}:
            return True
    return False
