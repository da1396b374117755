"""The cells and labels of arrays, series and frames. None of their libraries is imported."""

from collections.abc import Iterable, Mapping, Set
from numbers import Integral
from typing import Any, TypeVar

from exact_bupp.errors import InputError

T = TypeVar("T")


def is_series(thing: object) -> bool:
    """Whether it is one column under an index, as in pandas."""
    return hasattr(thing, "to_numpy") and hasattr(thing, "index") and not is_frame(thing)


def is_frame(thing: object) -> bool:
    """Whether it is a data frame. The class is asked, as a series has its labels as attributes."""
    return hasattr(type(thing), "columns")


def fields(thing: object) -> tuple[str, ...]:
    """The field names of a structured array, or of one of its rows."""
    return getattr(getattr(thing, "dtype", None), "names", None) or ()


def is_missing(cell: object) -> bool:
    """Whether it is `None`, NaN, pandas' NA or a masked cell."""
    if type(cell) in (int, str):
        return False
    is_masked = type(cell).__name__ == "MaskedConstant"
    return cell is None or is_masked or str(cell) in ("nan", "NaN", "<NA>")


def cells(column: Any) -> list[Any]:
    """The entries, each in its own precision: as a double, a float32's 0.1 is 0.10000000149."""
    if not hasattr(column, "to_numpy") or not hasattr(column, "to_list"):
        return list(column)
    plain: list[Any] = column.to_list()
    kind = getattr(getattr(column.dtype, "categories", column), "dtype", None)
    if not str(kind).lower().startswith(("float32", "float16")):
        return plain
    return [a if is_missing(a) else b for a, b in zip(plain, column.to_numpy(), strict=True)]


def listed(things: Iterable[T], what: str) -> list[T]:
    """A list of things that come in an order."""
    # These can be iterated, but not in a way that gives one thing for each item in order.
    unordered = isinstance(things, str | bytes | Mapping | Set) or is_frame(things)
    if unordered or not isinstance(things, Iterable) or is_scalar(things):
        raise InputError(f"expected a list of {what}, not {type(things).__name__}")
    return cells(things)


def is_scalar(thing: object) -> bool:
    """Whether it is an array of no dimensions, which only pretends to have a length."""
    return getattr(thing, "shape", None) == () and not fields(thing)


def are_integers(labels: Iterable[object]) -> bool:
    """Whether they are of an integer type, as row numbers and counts are."""
    return all(isinstance(label, Integral) and not isinstance(label, bool) for label in labels)
