"""An instance from a file, from standard input, or by its name in the catalogue."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from difflib import get_close_matches
from typing import Any, TypeAlias

from exact_bupp.arithmetic.numbers import Number
from exact_bupp.claims.families.family import Family, member
from exact_bupp.errors import InputError, at
from exact_bupp.files.catalogue import case_files
from exact_bupp.files.inline import is_inline, read_inline
from exact_bupp.files.json import strict_json
from exact_bupp.files.json.instances import TOP_KEYS, instance_body, read_family
from exact_bupp.files.json.joint_and_menus import read_joint
from exact_bupp.files.options import Reading
from exact_bupp.files.streams import PathLike, decode, label, read_bytes

Source: TypeAlias = PathLike | Mapping[str, Any]

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def load(source: Source, *, settings: Mapping[str, Number] | None = None, **options: Any) -> Any:
    """Read an instance from a file, a named case, a document or a data frame.

    Every number is read exactly as it is written. The account of a table, which says what was read
    and what was left out, goes to the logger `exact_bupp.tables`.

    Parameters
    ----------
    source : path, str, mapping or data frame
        A path to JSON, a table or a workbook; `"-"` for standard input; a name from `cases`; the
        instance itself, as in `"{1: 2/3, 2: 1/3}^2"`, `"{1, 5} x {3, 3.5}"` or `"U[0,1]^3"`; a
        parsed JSON document; or a data frame of pandas, polars or pyarrow.
    settings : mapping, optional
        A value for each parameter of a family, by name.
    **options
        How to read it, as the manual's page on files explains: `normalize`, `buyer_column`,
        `item_column`, `value_column`, `weight_column`, `independent`, `joint`, `triples`,
        `columns`, `skip_lines`, `keep_lines`, `missing`, `negative_as_zero`, `survival`, `sheet`,
        `hidden`, `decimal`, `dates` and `encoding`.

    Returns
    -------
    Instance, JointInstance or ContinuousInstance
        Whichever kind the source holds.

    Raises
    ------
    InputError
        If the source is unreadable, or can be read in two ways. The message names the place, the
        cause and any option that settles it.

    Warns
    -----
    InputWarning
        If rows, columns or cells were left out unasked.

    Examples
    --------
    >>> load({"items": [{"name": "tea", "values": [1, 2], "weights": [3, 1]}]}).names
    ('tea',)
    >>> len(load("lemma-21", settings={"n": 5}))
    5
    """
    with blaming(source), _garbage_collector_paused():
        return fixed(read(source, Reading(**options)), settings or {})


@contextmanager
def _garbage_collector_paused() -> Iterator[None]:
    """Reading makes no cycles, and collecting meanwhile makes a large file slower for each row."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def load_family(source: Source, *, normalize: bool = False) -> Family:
    """Read a family of instances, and leave its parameters open.

    Parameters
    ----------
    source : path, str or mapping
        A JSON file, a named case or a parsed document.
    normalize : bool
        Rescale probabilities that do not sum to 1.

    Returns
    -------
    Family
        For `limit`, or for `Family.at`, which gives one member.

    Raises
    ------
    InputError
        If the source is unreadable, or is no family.

    Examples
    --------
    >>> len(load_family("lemma-21").at(n=3))
    3
    """
    with blaming(source):
        found = read(source, Reading(normalize))
        if not isinstance(found, Family):
            raise InputError("a family is a JSON file with parameters")
        return found


def blaming(source: Source) -> AbstractContextManager[None]:
    """Name the file in errors."""
    return nullcontext() if isinstance(source, Mapping) or _is_frame(source) else at(label(source))


def _is_frame(source: object) -> bool:
    """Whether it is a frame or a series of pandas or polars, or a table of pyarrow."""
    marks = ("to_frame", "iloc", "collect_schema", "column_names")
    return any(hasattr(type(source), mark) for mark in marks)


def read(source: Source, reading: Reading) -> Any:
    """What the source holds, with any parameters still open."""
    if reading.triples:
        from exact_bupp.files.triples import read_triples

        if isinstance(source, Mapping) or _is_frame(source):
            raise InputError("triples are read from a text file")
        return read_triples(decode(read_bytes(_file_or_case(source)), reading.encoding), reading)
    if _is_frame(source):
        from exact_bupp.files.tables.layouts.choosing import read_table
        from exact_bupp.files.tables.sources.frames import frame_table

        return read_table(frame_table(source, reading))
    if isinstance(source, Mapping):
        return _from_json(dict(source), reading)
    if isinstance(source, str) and is_inline(source) and not os.path.exists(source):
        if reading.needs_table:
            raise InputError("the options about rows, columns and sheets are for tables")
        if reading.negative_as_zero:
            raise InputError("--negative-as-zero is for files; here, write 0")
        return read_inline(source, normalize=reading.normalize)
    data = read_bytes(_file_or_case(source))
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old or an encrypted workbook; save it as .xlsx or CSV")
    if data.startswith(_ZIP):
        from exact_bupp.files.tables.layouts.choosing import read_table
        from exact_bupp.files.tables.sources.workbook import workbook_table

        return read_table(workbook_table(data, reading))
    text = decode(data, reading.encoding)
    del data
    if not (start := text[: 10**6].lstrip()[:1]):
        raise InputError("it is empty")
    if (
        start == "{"
        or os.fspath(source).lower().endswith(".json")
        or (start == "[" and source == "-")
    ):
        return _from_json(strict_json.parse(text), reading)
    from exact_bupp.files.tables.layouts.choosing import read_table
    from exact_bupp.files.tables.sources.text import text_table

    try:
        return read_table(text_table(text, reading))
    except InputError as error:
        from exact_bupp.files.triples import looks_like_triples

        if looks_like_triples(text):
            raise InputError(
                f"{error}. If the lines are buyer item value, give --triples"
            ) from None
        raise


def _from_json(document: object, reading: Reading) -> Any:
    if reading.needs_table:
        raise InputError(
            "the options about rows, columns and sheets are for tables, and this is JSON"
        )
    body = instance_body(document)
    if "types" in body:
        keys = ("types", "names", *(key for key in TOP_KEYS if key not in ("items", "parameters")))
        return read_joint(strict_json.fields(body, keys), reading)
    items = body["items"] if isinstance(body.get("items"), list) else []
    if any(isinstance(item, dict) and {"pieces", "distribution"} & set(item) for item in items):
        from exact_bupp.files.json.continuous import read_continuous

        return read_continuous(body, reading)
    return read_family(body, reading)


def fixed(found: Any, settings: Mapping[str, Number]) -> Any:
    """The instance at these settings."""
    if isinstance(found, Family):
        return member(found, settings)
    if settings:
        raise InputError("--set is for a family, and this has no parameters")
    return found


def _file_or_case(source: PathLike) -> PathLike:
    """A file wins over a case of the same name."""
    if source == "-" or os.path.isfile(source):
        return source
    name, known = os.fspath(source), case_files(earlier=True)
    if name not in known and not os.path.exists(source):
        guess = get_close_matches(name[:200], known, n=1)
        raise InputError("no such file or case" + (f"; did you mean {guess[0]}?" if guess else ""))
    return known.get(name, source)
