"""An instance from a file, from standard input, or by its name in the catalogue."""

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from difflib import get_close_matches
from typing import Any, TypeAlias

from exact_bupp.claims.family import Family, member
from exact_bupp.formats import strict_json
from exact_bupp.formats.catalogue import case_files
from exact_bupp.formats.files import PathLike, decode, label, read_bytes
from exact_bupp.formats.instance_json import TOP_KEYS, instance_body, read_family
from exact_bupp.formats.joint_json import read_joint, read_menu
from exact_bupp.formats.tables import read_table
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import Number

Source: TypeAlias = PathLike | Mapping[str, Any]


def load(
    source: Source,
    *,
    settings: Mapping[str, Number] | None = None,
    normalize: bool = False,
    item_column: str | None = None,
    value_column: str | None = None,
) -> Any:
    """Read a JSON instance or a table. Raises `InputError` with the file, place and cause.

    `source` is a path, `-` for standard input, the name of a case, or an already parsed document.
    The result is an `Instance`, a `JointInstance` or a `ContinuousInstance`.
    `settings` fixes the parameters of a family.

    >>> len(load("lemma-21", settings={"n": 5}))
    5
    """
    with blaming(source):
        found = read(
            source, normalize=normalize, item_column=item_column, value_column=value_column
        )
        return fixed(found, settings or {})


def load_family(source: Source, *, normalize: bool = False) -> Family:
    """Read a JSON file with `parameters`, for `limit` or `Family.at`."""
    with blaming(source):
        found = read(source, normalize=normalize)
        if not isinstance(found, Family):
            raise InputError("a family is a JSON file with parameters")
        return found


def load_menu(source: Source) -> tuple[Lottery, ...]:
    """Read a menu of lotteries from a file that has one: a menu, a result or a certificate."""
    with blaming(source):
        if isinstance(source, Mapping):
            return read_menu(dict(source))
        return read_menu(strict_json.parse(read_source(source)))


def blaming(source: Source) -> AbstractContextManager[None]:
    """Name the file in errors."""
    return nullcontext() if isinstance(source, Mapping) else at(label(source))


def read(source: Source, *, normalize: bool, **columns: Any) -> Any:
    """What the source holds, with any parameters still open."""
    if isinstance(source, Mapping):
        return _from_json(dict(source), normalize)
    text = read_source(source)
    if not is_json(source, text):
        return read_table(text, normalize=normalize, **columns)
    if any(columns.values()):
        raise InputError("--item-column and --value-column are for tables, and this is JSON")
    return _from_json(strict_json.parse(text), normalize)


def _from_json(document: object, normalize: bool) -> Any:
    body = instance_body(document)
    if "types" in body:
        keys = ("types", "names", *(key for key in TOP_KEYS if key not in ("items", "parameters")))
        return read_joint(strict_json.fields(body, keys), normalize=normalize)
    items = body["items"] if isinstance(body.get("items"), list) else []
    if any(isinstance(item, dict) and {"pieces", "distribution"} & set(item) for item in items):
        from exact_bupp.formats.continuous_json import read_continuous

        return read_continuous(body, normalize=normalize)
    return read_family(body, normalize=normalize)


def fixed(found: Any, settings: Mapping[str, Number]) -> Any:
    """The instance at these settings."""
    if isinstance(found, Family):
        return member(found, settings)
    if settings:
        raise InputError("--set is for a family, and this has no parameters")
    return found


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
