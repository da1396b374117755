"""An instance from a file, from standard input, or by its name in the catalogue."""

import os
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from exact_bupp.formats import strict_json
from exact_bupp.formats.catalogue import case_files
from exact_bupp.formats.files import PathLike, decode, label, read_bytes
from exact_bupp.formats.instance_json import read_instance
from exact_bupp.formats.tables import read_table
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import Instance


def load(
    source: PathLike | Mapping[str, Any],
    *,
    normalize: bool = False,
    item_column: str | None = None,
    value_column: str | None = None,
) -> Instance:
    """Read a JSON instance or a table. Raises `InputError` with the file, place and cause.

    `source` is a path, `-` for standard input, the name of a case, or an already parsed document.

    >>> len(load("price-outside-the-support"))
    2
    """
    if isinstance(source, Mapping):
        return read_instance(dict(source), normalize=normalize)
    with at(label(source)):
        text = read_source(source)
        if not is_json(source, text):
            return read_table(
                text, item_column=item_column, value_column=value_column, normalize=normalize
            )
        if item_column or value_column:
            raise InputError("--item-column and --value-column are for tables, and this is JSON")
        return read_instance(strict_json.parse(text), normalize=normalize)


def read_source(source: PathLike) -> str:
    """The text of a file or a case. A file wins over a case of the same name."""
    if source != "-" and not os.path.isfile(source):
        name, known = os.fspath(source), case_files()
        if name not in known and not os.path.exists(source):
            guess = get_close_matches(name[:200], known, n=1)
            raise InputError(
                "no such file or case" + (f"; did you mean {guess[0]}?" if guess else "")
            )
        source = known.get(name, source)
    text = decode(read_bytes(source))
    if not text.strip():
        raise InputError("it is empty")
    return text


def is_json(source: PathLike, text: str) -> bool:
    """Whether the name or the first character says JSON."""
    return os.fspath(source).lower().endswith(".json") or text.lstrip()[0] in "{["
