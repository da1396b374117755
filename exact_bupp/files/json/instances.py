"""Instances as JSON."""

from functools import partial
from typing import Any

from exact_bupp.arithmetic.expression import FUNCTIONS, NAME, Expression, parse_expression
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.claims.families.family import Family, Group
from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.json.strict_json import NumberReader, Written, array, fields, kind_of, scalar
from exact_bupp.files.options import Reading
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import AnyInstance, checked
from exact_bupp.model.joint import JointInstance

FORMAT = "exact-bupp-instance"
VERSION = 1
SPARSE_VERSION = 2
CURVES_VERSION = 3

NOTES = ("name", "description", "comment", "source")
TOP_KEYS = ("items", "parameters", "format", "version", "expected", *NOTES)
_ITEM_KEYS = ("values", "probabilities", "weights", "copies", "index", *NOTES)


def instance_body(document: object) -> dict[str, Any]:
    """The object that holds the instance: the document, or what a certificate or result carries."""
    top = fields(document, None)
    if "instance" in top and "items" not in top and "types" not in top:
        with at("instance"):
            top = fields(top["instance"], None)
    if top.get("format", FORMAT) != FORMAT:
        raise InputError(f"format: expected '{FORMAT}'")
    with at("version"):
        if exact(scalar(top.get("version", VERSION))) not in range(VERSION, CURVES_VERSION + 1):
            raise InputError("this release reads versions 1 to 3 of the instance format")
    return top


def read_family(document: object, reading: Reading) -> Family:
    """The family in a parsed document; a plain instance is one without parameters."""
    body = fields(instance_body(document), TOP_KEYS)
    parameters: list[str] = []
    for name in array(body, "parameters") if "parameters" in body else []:
        with at("parameters"):
            parameters.append(_new_parameter_name(name, parameters))
    groups, numbers = [], NumberReader(reading)
    for position, entry in enumerate(array(body, "items")):
        place = item_place(position, entry)
        with at(place):
            groups.append(_group(place, fields(entry, _ITEM_KEYS), parameters, numbers))
    return Family(tuple(parameters), tuple(groups), reading.normalize)


def discrete_items(
    place: str, item: dict[str, Any], numbers: NumberReader, normalize: bool
) -> Instance:
    """The copies of one discrete entry, of which there is at least one."""
    with at(place):
        group = _group(place, fields(item, _ITEM_KEYS), [], numbers)
    return Family((), (group,), normalize).at()


def item_place(position: int, entry: object) -> str:
    """How a message names an entry of `items`."""
    name = entry.get("name") if isinstance(entry, dict) else None
    return f"items[{position}]" + (f" ({quote(name)})" if isinstance(name, str) else "")


def item_name(item: dict[str, Any]) -> str | None:
    """An entry's name, if it has one."""
    name = item.get("name")
    if name is not None and not isinstance(name, str):
        raise InputError(f"name: expected text, not {kind_of(name)}")
    return str.__str__(name) if isinstance(name, Written) else name


def _new_parameter_name(name: object, taken: list[str]) -> str:
    if not isinstance(name, str) or not NAME.fullmatch(name) or name in (*taken, *FUNCTIONS):
        raise InputError(f"{quote(str(name))} is not a new name of letters, digits and _")
    return str(name)


def _group(place: str, item: dict[str, Any], parameters: list[str], numbers: NumberReader) -> Group:
    """One entry of `items`: the copies of an item, whose numbers may depend on parameters."""
    values = array(item, "values")
    if ("probabilities" in item) == ("weights" in item):
        raise InputError("give exactly one of the keys 'probabilities' and 'weights'")
    key = "weights" if "weights" in item else "probabilities"
    masses = array(item, key)
    if len(masses) != len(values):
        raise InputError(f"there are {len(values)} values but {len(masses)} {key}")
    with at("copies"):
        copies = _number(item.get("copies", 1), parameters)
    with at("index"):
        index = _new_parameter_name(item["index"], parameters) if "index" in item else None
    names = [*parameters, index] if index else parameters
    read = partial(_expressions, names=names) if names else numbers.column
    return Group(
        place,
        item_name(item),
        tuple(read(values, "values")),
        tuple(read(masses, key)),
        key,
        copies,
        index,
    )


def _expressions(written: list[Any], key: str, names: list[str]) -> list[Expression]:
    numbers = []
    for position, entry in enumerate(written):
        try:
            numbers.append(_number(entry, names))
        except InputError as error:
            raise InputError(f"{key}[{position}]: {error}") from None
    return numbers


def _number(written: object, names: list[str]) -> Expression:
    if names and isinstance(written, str) and not isinstance(written, Written):
        return parse_expression(written, names)
    return exact(scalar(written))


def is_written_sparsely(instance: AnyInstance) -> bool:
    """Whether it is written without its zeros, since with them it would be too large."""
    return isinstance(instance, JointInstance) and instance._is_large_and_sparse


def file_document(instance: AnyInstance) -> dict[str, Any]:
    """What `save` writes."""
    sparse = is_written_sparsely(instance)
    body = instance_document(instance, zeros=not sparse)
    curved = any("quantiles" in item for item in body.get("items", ()))
    version = CURVES_VERSION if curved else SPARSE_VERSION if sparse else VERSION
    return {"format": FORMAT, "version": version, **body}


def instance_document(instance: AnyInstance, *, zeros: bool = True) -> dict[str, Any]:
    """The canonical form. Without `zeros`, a type lists the items that she values (version 2)."""
    return checked(instance)._document() if zeros else checked(instance)._sparse_document()
