"""The layouts of a table: a row for each value or observation, or a column for each item."""

import re
import unicodedata
import warnings
from collections import defaultdict
from contextlib import suppress
from fractions import Fraction

from exact_bupp.formats.spelling import Speller
from exact_bupp.formats.tables.sheet import Sheet, is_missing, plain, tidy_name
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, InputWarning, at, quote
from exact_bupp.model.foreign import warn_missing
from exact_bupp.model.instance import MAX_ITEMS, Instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.numbers import brief

_PROBABILITIES = ("probability", "probabilities", "prob")
_MASSES = (*_PROBABILITIES, "weight", "weights", "count", "counts", "frequency")
_LIKE_A_MASS = re.compile(r"prob|weight|count(?!r|y)|freq|mass|pmf|chance|share|^(p|pr|f|n|w)$")
_AN_ID = re.compile(
    r"|#|no\.?|nr\.?|row|index|unnamed: \d+|(.* )?id|timestamp|date|name"
    r"|(person|respondent|participant|subject|user|buyer|bidder|customer)( ?(id|no\.?|number|#))?"
)
_TOTALS = ("total", "totals", "sum", "grand total")


def read_table(sheet: Sheet) -> Instance | JointInstance:
    """The instance in a table."""
    reading = sheet.reading
    if reading.independent and reading.joint:
        raise InputError("give only one of --independent and --joint")
    if reading.is_wide and (reading.item_column or reading.value_column):
        raise InputError("--item-column and --value-column do not go with a column for each item")
    if reading.columns and not reading.is_wide:
        raise InputError("--columns needs --independent or --joint")
    return _wide(sheet) if reading.is_wide else _long(sheet)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def _mass_column(sheet: Sheet, used: list[int]) -> int | None:
    if sheet.reading.weight_column:
        return sheet.column(sheet.reading.weight_column)
    found = [
        k for k, heading in enumerate(sheet.header) if k not in used and plain(heading) in _MASSES
    ]
    if len(found) > 1:
        names = " and ".join(quote(sheet.header[k]) for k in found)
        raise InputError(f"the columns {names} both give masses; choose with --weight-column")
    return found[0] if found else None


def _is_exact(sheet: Sheet, mass_at: int | None) -> bool:
    """Whether the masses are probabilities that must sum to 1."""
    return (
        mass_at is not None
        and plain(sheet.header[mass_at]) in _PROBABILITIES
        and not sheet.reading.normalize
    )


def _long(sheet: Sheet) -> Instance:
    reading = sheet.reading
    used = [
        sheet.column(reading.item_column or "item"),
        sheet.column(reading.value_column or "value"),
    ]
    mass_at = _mass_column(sheet, used)
    if len({*used, mass_at}) < 3:
        raise InputError("the items, the values and the masses need a column each")
    _refuse_spilled_cells(sheet, used[1] if mass_at is None else max(used[1], mass_at))
    if mass_at is None:
        _doubt_the_others(sheet, used)
    counts = sheet.tally(used if mass_at is None else [*used, mass_at])
    last = next(reversed(counts))
    if plain(last[0]) in _TOTALS and sum(n for key, n in counts.items() if key[0] == last[0]) == 1:
        _warn(f"the last row, {quote(last[0])}, is taken for a total and not read")
        del counts[last]
    names = {cell: tidy_name(cell) for cell in dict.fromkeys(key[0] for key in counts)}
    if len(names) > MAX_ITEMS:
        raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
    if mass_at is None:
        warn_missing(sum(counts.pop(key) for key in [key for key in counts if is_missing(key[1])]))
    cells = [(used[1], [key[1] for key in counts])]
    if mass_at is not None:
        cells.append((mass_at, [key[2] for key in counts]))
    numbers = sheet.numbers(cells)
    atoms: dict[str, list[tuple[Fraction, Fraction | int]]] = {
        name: [] for name in names.values() if name
    }
    for key, count in counts.items():
        if not names[key[0]]:
            raise InputError(f"{sheet.where(used[0], key[0])}: the cell is empty")
        mass = count if mass_at is None else next(numbers[1]) * count
        atoms[names[key[0]]].append((next(numbers[0]), mass))
    alike = defaultdict(list)
    for name in atoms:
        alike[re.sub(r"\W", "", unicodedata.normalize("NFKC", name).casefold()) or name].append(
            name
        )
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        _warn(f"{quote(twins[0])} and {quote(twins[1])} count as different items")
    return _instance(atoms, normalize=not _is_exact(sheet, mass_at))


def _refuse_spilled_cells(sheet: Sheet, last: int) -> None:
    """An unquoted 1,000 spills into the next column, which is unseen if that has no heading."""
    if last + 1 < len(sheet.header) and not sheet.header[last + 1].strip():
        for line, row in sheet.body():
            if row[last + 1][:1].isdigit():
                raise InputError(
                    f"line {line}: a number stands under no heading; quote any number with a comma"
                )


def _doubt_the_others(sheet: Sheet, used: list[int]) -> None:
    """Reading a table of masses as a table of observations would give a wrong answer in silence."""
    chosen = sheet.reading.item_column or sheet.reading.value_column
    others = [plain(h) for k, h in enumerate(sheet.header) if k not in used]
    if doubtful := [
        h for h in others if _LIKE_A_MASS.search(h) or not (chosen or _AN_ID.fullmatch(h))
    ]:
        _warn(
            f"each row counts as one observation, and {', '.join(map(quote, doubtful[:9]))} is not"
            " read; name a column of masses with --weight-column"
        )


def _instance(
    atoms: dict[str, list[tuple[Fraction, Fraction | int]]], *, normalize: bool
) -> Instance:
    items = []
    for name, pairs in atoms.items():
        with at(f"item {quote(name)}"):
            items.append(Distribution(pairs, normalize=normalize))
    return Instance(items, list(atoms))


def _wide(sheet: Sheet) -> Instance | JointInstance:
    chosen = [sheet.column(name) for name in sheet.reading.columns or ()]
    mass_at = _mass_column(sheet, chosen)
    columns = chosen or _item_columns(sheet, mass_at)
    names = [tidy_name(sheet.header[k]) for k in columns]
    if len(set(names)) < len(names):
        raise InputError(f"line {sheet.line}: two items have the same name")
    counts = sheet.tally(columns if mass_at is None else [*columns, mass_at])
    cells = [
        (k, [key[i] for key in counts if not is_missing(key[i])]) for i, k in enumerate(columns)
    ]
    if mass_at is not None:
        cells.append((mass_at, [key[-1] for key in counts]))
    numbers = sheet.numbers(cells)
    rows = [
        (
            [None if is_missing(key[i]) else next(numbers[i]) for i in range(len(columns))],
            n,
            n * (1 if mass_at is None else next(numbers[-1])),
        )
        for key, n in counts.items()
    ]
    if _is_exact(sheet, mass_at) and (total := sum(mass for _, _, mass in rows)) != 1:
        raise InputError(
            f"the probabilities sum to {brief(total)}, not 1; correct them, or use --normalize"
        )
    if sheet.reading.joint:
        warn_missing(sum(n for values, n, _ in rows if None in values), "incomplete row")
        complete = [
            ([v for v in values if v is not None], mass)
            for values, _, mass in rows
            if None not in values
        ]
        return JointInstance(complete, names)
    warn_missing(sum(n * values.count(None) for values, n, _ in rows))
    atoms = {
        name: [(v, mass) for values, _, mass in rows if (v := values[i]) is not None]
        for i, name in enumerate(names)
    }
    return _instance(atoms, normalize=True)


def _item_columns(sheet: Sheet, mass_at: int | None) -> list[int]:
    """The columns of numbers that are not labels."""
    sample = [row for (_, row), _ in zip(sheet.body(), range(1000), strict=False)]
    if not any(re.search(r"[^\W\d_]", heading) for heading in sheet.header):
        raise InputError(
            f"line {sheet.line}: expected the items' names; if these are, give --columns"
        )
    columns, labels = [], []
    for k, heading in enumerate(sheet.header):
        cells = [row[k].strip() for row in sample if not is_missing(row[k])]
        if k == mass_at or not (cells or heading.strip()):
            continue
        if (
            _AN_ID.fullmatch(plain(heading))
            or re.search(r"[a-z]I[dD]$", heading)
            or (cells and not any(map(_is_numeric, cells)))
        ):
            labels.append(heading)
        elif (
            k == 0
            and len(cells) > 3
            and all(
                c.isdigit() and c == str(int(cells[0][:20]) + r)
                for r, c in enumerate(cells)
                if cells[0].isascii()
            )
        ):
            raise InputError(
                f"the column {quote(heading)} counts the rows, and may be an id or an item;"
                " name the items with --columns"
            )
        else:
            columns.append(k)
    if not columns:
        raise InputError("no column holds values; name the items with --columns")
    if labels:
        _warn(f"not read as items: {', '.join(map(quote, labels[:9]))}; --columns names the items")
    return columns


def _is_numeric(cell: str) -> bool:
    for decimal in ("point", "comma"):
        with suppress(InputError):
            return Speller(decimal, "month/day")(cell) is not None
    return False
