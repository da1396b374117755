"""Data frames of pandas, polars and pyarrow. None of them is imported."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import as_written, to_text
from exact_bupp.errors import InputError
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.headings import plain
from exact_bupp.files.tables.sources.header import NumberedRow, Sheet
from exact_bupp.files.tables.table import MAX_ROWS, DataTable, Traits

_BYTES_OF_FLOAT = {"float32": 4, "float": 4, "float16": 2, "halffloat": 2}


def frame_table(frame: Any, reading: Reading) -> DataTable:
    """The table in a frame. Its header is line 1, and an index that means something comes first."""
    if hasattr(type(frame), "to_frame"):
        frame = frame.to_frame()
    index: list[tuple[object, Any]] = []
    if hasattr(type(frame), "iloc"):
        columns = list(frame.items())
        index = _index_levels(frame, reading)
    elif hasattr(type(frame), "column_names"):
        columns = list(zip(frame.column_names, frame.columns, strict=True))
    else:
        columns = [(column.name, column) for column in frame.lazy().collect().get_columns()]
    if not columns:
        raise InputError("the data frame has no columns")
    if len(columns[0][1]) > MAX_ROWS:
        raise InputError(f"more than the limit of {MAX_ROWS:,} rows")
    header = [_heading(name) for name, _ in index + columns]
    cells = [_cells(column) for _, column in index + columns]

    def rows() -> Iterator[NumberedRow]:
        yield 1, header
        yield from enumerate(map(list, zip(*cells, strict=True)), 2)

    return Sheet(rows, reading, Traits(has_header=True, index_columns=len(index))).table()


def _index_levels(frame: Any, reading: Reading) -> list[tuple[object, Any]]:
    """The levels of a pandas index, less those that only number the rows or repeat a column."""
    headings = {plain(_heading(name)) for name in frame.columns}
    levels: list[tuple[object, Any]] = []
    for k, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(k)
        if name is None and level.dtype.kind not in "iuf":
            names_items = not (
                reading.is_wide or reading.item_column or "item" in headings or levels
            )
            levels.append(("item" if names_items else "", level))
        elif name is not None and plain(_heading(name)) not in headings:
            levels.append((name, level))
    return levels


def _heading(name: object) -> str:
    parts = name if isinstance(name, tuple) else (name,)
    return " ".join(text for text in map(as_written, parts) if text)


def _cells(column: Any) -> list[str]:
    """Each float as the shortest decimal of its own precision."""
    is_arrow = hasattr(column, "to_pylist")
    entries = column.to_pylist() if is_arrow else column.to_list()
    kind = column.type if is_arrow else column.dtype
    kind = kind.categories.dtype if str(kind) == "category" else kind
    if size := _BYTES_OF_FLOAT.get(str(kind).lower().removesuffix("[pyarrow]")):
        import numpy as np

        short = np.dtype(f"f{size}").type
        entries = [short(x) if isinstance(x, float) else x for x in entries]
    return [
        "" if x is None else to_text(x) if type(x) is Fraction else as_written(x).replace("\0", "")
        for x in entries
    ]
