"""What other libraries call a distribution, as (value, mass) pairs. None of them is imported."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

from exact_bupp.arithmetic.numbers import exact
from exact_bupp.errors import InputError, InputWarning
from exact_bupp.model.adapters.arrays import (
    are_integers,
    cells,
    fields,
    is_frame,
    is_missing,
    is_scalar,
    is_series,
)
from exact_bupp.model.adapters.scipy_families import is_scipy, scipy_masses, shares

Reading: TypeAlias = tuple[list[Any], bool]
"""(value, mass) pairs, and whether the masses are counts, which need not sum to 1."""

_TALLIES = ("count", "proportion")  # what value_counts() calls its result
_MASS_NAMES = ("prob", "mass", "weight", "count", "freq", "proportion", "share", "pmf")
_SERIES = (
    "if its cells are observed values, write Distribution.from_samples(series); if its index holds"
    " the values, Distribution(zip(series.index.values, series.values), normalize=True)"
)


def warn_missing(count: int, what: str = "missing observation") -> None:
    """Nothing is dropped in silence."""
    if count:
        warnings.warn(f"{count:,} {what}{'s' * (count > 1)} left out", InputWarning, stacklevel=3)


def observations(samples: Any) -> list[tuple[Any, int]]:
    """Each observation with weight 1, less the missing ones."""
    samples = _column(samples)
    if is_frame(samples) or len(getattr(samples, "shape", ())) > 1 or fields(samples):
        raise InputError("expected the observations of one item; pass one column of this table")
    if not _is_sequence(samples) or isinstance(samples, Mapping):
        raise InputError(f"expected observations, not {type(samples).__name__}")
    given = cells(samples)
    kept = [x for x in given if not is_missing(x)]
    warn_missing(len(given) - len(kept))
    return [(x, 1) for x in kept]


def masses_of(thing: Any, *, normalize: bool = False) -> Reading:
    """The pairs, and whether their masses are counts."""
    if isinstance(thing, Mapping):
        return list(thing.items()), isinstance(thing, Counter) and are_integers(thing.values())
    if is_scipy(thing):
        return scipy_masses(thing)
    if getattr(thing, "shape", None) != (1, 2):  # that is one pair
        thing = _column(thing)
    if is_frame(thing):
        return _from_frame(thing)
    if is_series(thing) and (tally := _from_series(thing, normalize)):
        return tally
    if not _is_sequence(thing):
        raise InputError(
            f"expected {{value: probability}}, pairs or observations, not {type(thing).__name__}"
        )
    entries = cells(thing)
    if entries and not any(map(_is_row, entries)):
        pairs = observations(entries)
        if _may_be_probabilities(x for x, _ in pairs):
            raise InputError(
                "these numbers sum to 1, and may be probabilities; say which with"
                " Distribution.from_samples(...), or Distribution({value: probability})"
            )
        return pairs, True
    if not all(_is_row(entry) and len(entry) == 2 for entry in entries):
        raise InputError(
            "expected (value, probability) pairs; make them with zip(values, probabilities)."
            " For observations, pass one flat list"
        )
    _require_pairs(thing, entries, normalize)
    return entries, False


def _is_sequence(thing: object) -> bool:
    return isinstance(thing, Iterable) and not (isinstance(thing, str | bytes) or is_scalar(thing))


def _is_row(entry: object) -> bool:
    return type(entry) is tuple or (
        hasattr(entry, "__len__") and not isinstance(entry, str) and not is_scalar(entry)
    )


def _column(thing: Any) -> Any:
    """A table that has only one column, or an array that has only one row, as a flat one."""
    shape = getattr(thing, "shape", ())
    if is_frame(thing):
        return thing[thing.columns[0]] if shape[1:] == (1,) else thing
    if len(fields(thing)) == 1:
        return thing[fields(thing)[0]]
    if len(shape) == 2 and 1 in shape and hasattr(thing, "flat"):
        return list(thing.flat)
    return thing


def _sums_to_one(numbers: Iterable[object]) -> bool:
    """Whether they do to within the rounding of single precision."""
    total = 0.0
    try:
        for number in numbers:
            total += float(exact(number))
            if total > 2:
                return False
    except (InputError, OverflowError):
        return False
    return abs(total - 1) < 1e-6


def _may_be_probabilities(numbers: Iterable[object]) -> bool:
    given = list(numbers)
    return len(given) > 1 and _sums_to_one(given) and any(exact(x) % 1 for x in given)


def _require_pairs(thing: object, rows: list[Any], normalize: bool) -> None:
    """Refuse rows of two that may not be (value, mass), where rescaling would hide the mistake."""
    labels = fields(thing) or (getattr(rows[0], "_fields", ()) if rows else ())
    if rows and (isinstance(rows[0], Mapping) or is_series(rows[0])):
        raise InputError("expected (value, probability) pairs, not labelled rows")
    mass_first = [label.lower().startswith(_MASS_NAMES) or label == "p" for label in labels]
    if mass_first == [True, False]:
        raise InputError(
            f"the fields are {labels[0]!r} and {labels[1]!r}, but a pair is (value, probability);"
            " say which is which with Distribution(zip(values, probabilities))"
        )
    two_arrays = isinstance(thing, tuple) and all(hasattr(row, "dtype") for row in rows)
    if (normalize and not two_arrays) or _sums_to_one(mass for _, mass in rows):
        return
    if len(rows) == 2 and (two_arrays or _may_be_probabilities(rows[1])):
        raise InputError(
            "these may be two pairs, or the values and then their masses; write"
            " Distribution(dict(pairs), normalize=True), or"
            " Distribution(zip(values, masses), normalize=True)"
        )
    if _may_be_probabilities(value for value, _ in rows):
        raise InputError(
            "a pair is (value, probability), but here the first numbers sum to 1 and the second do"
            " not; exchange them, or if the second are weights, pass normalize=True"
        )


def _from_frame(frame: Any) -> Reading:
    """A frame of distinct values and their counts, as polars' value_counts() gives."""
    names = list(frame.columns)
    if len(names) == 2 and names[0] != names[1] and names[1] in _TALLIES:
        values, masses = (cells(frame[name]) for name in names)
        if tally := _tally(values, masses):
            return tally
    raise InputError(
        "a data frame is a table: pass it to load; or pass one column of observations; or"
        " zip(frame[value_column], frame[probability_column])"
    )


def _from_series(series: Any, normalize: bool) -> Reading | None:
    """The pairs if the index holds the values, and `None` if the cells do."""
    index, masses = series.index, cells(series)
    if index.nlevels > 1:
        if series.name in _TALLIES:
            raise InputError("these are counts over several columns; pass them to JointInstance")
        return None
    index = index.get_level_values(0)
    values = cells(index)
    numeric = all(isinstance(v, Real) or is_missing(v) or _is_number(v) for v in values)
    row_numbers, is_range = are_integers(values), type(index).__name__ == "RangeIndex"
    plain = row_numbers and index.name is None  # as filtering or sorting a column leaves it
    if series.name in _TALLIES and not (plain and is_range) and (tally := _tally(values, masses)):
        if plain and are_integers(masses) and masses != sorted(masses, reverse=True):
            _warn_of_two_readings("its index was taken as the values")
        return tally
    if not numeric or len(set(values)) < len(values):
        return None
    if plain and values == list(range(len(values))):
        if series.name in _TALLIES and are_integers(masses):
            _warn_of_two_readings("its cells were taken as observations")
        return None
    if series.name is None or series.name in _TALLIES or not row_numbers:
        raise InputError(f"this series may be observations or probabilities; {_SERIES}")
    if normalize or (not plain and are_integers(masses)):  # only weights need normalising
        _warn_of_two_readings("its cells were taken as observations")
    return None


def _is_number(label: object) -> bool:
    try:
        exact(label)
    except InputError:
        return False
    return True


def _warn_of_two_readings(taken: str) -> None:
    message = f"this series can be read two ways, and {taken}; {_SERIES}"
    warnings.warn(message, InputWarning, stacklevel=5)


def _tally(values: list[Any], masses: list[Any]) -> Reading | None:
    """The pairs, if distinct values stand beside counts, or beside shares of a whole."""
    if len(set(values)) < len(values):
        return None
    counted = are_integers(masses)
    if not counted and not _sums_to_one(masses):
        return None
    amounts: list[Any] = masses if counted else shares(masses) or list(map(exact, masses))
    pairs = list(zip(values, amounts, strict=True))
    lost = sum((mass for value, mass in pairs if is_missing(value)), Fraction(0))
    if counted:
        warn_missing(int(lost))
    elif lost:
        warn_missing(1, "share of missing observations")
    return [pair for pair in pairs if not is_missing(pair[0])], counted or sum(amounts) == 1
