"""Instances as tables: `item,value,probability`, or `item,value` with one observation a row."""

import csv
import io
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, InputWarning, at, quote
from exact_bupp.model.instance import Instance
from exact_bupp.model.numbers import nonnegative

_PROBABILITIES = ("probability", "probabilities")
_MASSES = (*_PROBABILITIES, "weight", "weights", "count", "counts")
_LIKE_A_MASS = re.compile(r"prob|weight|count(?!r|y)|freq|mass|pmf|chance|^(p|pr|f|n|w)$")


def read_table(
    text: str, *, normalize: bool, item_column: str | None = None, value_column: str | None = None
) -> Instance:
    """The instance in a comma- or tab-separated table with a header."""
    rows = _rows(text)
    line, header = next(rows, (1, []))
    with at(f"line {line}"):
        item_at = _column(header, item_column or "item")
        value_at = _column(header, value_column or "value")
        if item_at == value_at:
            raise InputError("the items and the values cannot be the same column")
        mass_at = _mass_column(
            header, (item_at, value_at), chosen=bool(item_column or value_column)
        )

    # Observations repeat, so each distinct row is converted once.
    counts: Counter[tuple[str, str, str]] = Counter()
    first_line: dict[tuple[str, str, str], int] = {}
    for line, row in rows:
        if len(row) < len(header) or any(row[len(header) :]):
            raise InputError(f"line {line}: {len(row)} cells, but the header has {len(header)}")
        key = (row[item_at], row[value_at], "1" if mass_at is None else row[mass_at])
        counts[key] += 1
        first_line.setdefault(key, line)
    if not counts:
        raise InputError("the table has a header but no rows")

    atoms: defaultdict[str, list[tuple[Fraction, Fraction]]] = defaultdict(list)
    for key, count in counts.items():
        with at(f"line {first_line[key]}"):
            if not key[0].strip():
                raise InputError(f"column {quote(header[item_at])} is empty")
            value = _cell(key[1], header[value_at], "value")
            mass = Fraction(1) if mass_at is None else _cell(key[2], header[mass_at], "mass")
            atoms[key[0].strip()].append((value, mass * count))
    normalize = normalize or mass_at is None or _plain(header[mass_at]) not in _PROBABILITIES
    items = []
    for name, pairs in atoms.items():
        with at(f"item {quote(name)}"):
            items.append(Distribution(pairs, normalize=normalize))
    return Instance(items, list(atoms))


def _rows(text: str) -> Iterator[tuple[int, list[str]]]:
    first = text.lstrip().partition("\n")[0]
    delimiter = "\t" if first.count("\t") > first.count(",") else ","
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not a table: {error}") from None


def _plain(heading: str) -> str:
    return heading.strip().casefold()


def _column(header: list[str], name: str) -> int:
    found = [k for k, heading in enumerate(header) if _plain(heading) == _plain(name)]
    if len(found) > 1:
        raise InputError(f"the column {quote(name)} appears twice")
    if not found:
        raise InputError(
            f"no column {quote(name)}; choose with --item-column and --value-column from"
            f" {', '.join(map(quote, header[:30]))}"
        )
    return found[0]


def _mass_column(header: list[str], used: tuple[int, int], *, chosen: bool) -> int | None:
    others = {k: heading for k, heading in enumerate(header) if k not in used}
    found = [k for k, heading in others.items() if _plain(heading) in _MASSES]
    if len(found) > 1:
        names = " and ".join(quote(header[k]) for k in found)
        raise InputError(f"the columns {names} both give masses; keep one")
    if found:
        return found[0]
    # Reading a table of masses as a table of observations would give a wrong answer in silence.
    doubtful = [h for h in others.values() if not chosen or _LIKE_A_MASS.search(_plain(h))]
    if doubtful:
        warnings.warn(
            f"each row counts as one observation, and {', '.join(map(quote, doubtful))} is not"
            " read; a column of masses must be named probability, weight or count",
            InputWarning,
            stacklevel=4,
        )
    return None


def _cell(cell: str, heading: str, what: str) -> Fraction:
    with at(f"column {quote(heading)}"):
        if not cell.strip():
            raise InputError("the cell is empty")
        return nonnegative(cell, what)
