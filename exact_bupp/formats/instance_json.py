"""Instances as JSON."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exact_bupp.formats.strict_json import Written, array, fields, kind_of, scalar
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.instance import MAX_ITEMS, Instance, default_name
from exact_bupp.model.numbers import exact, nonnegative, to_text, whole

FORMAT = "exact-bupp-instance"
VERSION = 1

_NOTES = ("name", "description", "comment", "source")
_TOP_KEYS = ("items", "format", "version", "expected", *_NOTES)
_ITEM_KEYS = ("values", "probabilities", "weights", "copies", *_NOTES)


def instance_body(document: object) -> dict[str, Any]:
    """The object that holds the instance: the document, or what a certificate or result carries."""
    top = fields(document, None)
    if "instance" in top and "items" not in top:
        with at("instance"):
            top = fields(top["instance"], None)
    if top.get("format", FORMAT) != FORMAT:
        raise InputError(f"format: expected '{FORMAT}'")
    with at("version"):
        if exact(scalar(top.get("version", VERSION))) != VERSION:
            raise InputError(f"this release reads version {VERSION} of the instance format")
    return top


def read_instance(document: object, *, normalize: bool = False) -> Instance:
    """The instance in a parsed document."""
    return read_items(array(fields(instance_body(document), _TOP_KEYS), "items"), normalize, scalar)


def read_items(entries: list[Any], normalize: bool, number: Callable[[object], Any]) -> Instance:
    """The instance with these entries of `items`. `number` reads each of their numbers."""
    items: list[Distribution] = []
    names: list[str] = []
    for position, entry in enumerate(entries):
        with at(item_place(position, entry)):
            item = fields(entry, _ITEM_KEYS)
            with at("copies"):
                copies = whole(number(item.get("copies", 1)), "the number", 0, MAX_ITEMS)
            if len(items) + copies > MAX_ITEMS:
                raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
            name = item_name(item)
            for copy in range(copies):
                numbered = name if copies == 1 else f"{name} #{copy + 1}"
                names.append(default_name(len(names)) if name is None else str(numbered))
            items += [_distribution(item, normalize, number)] * copies
    return Instance(items, names)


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


def atom_lists(item: dict[str, Any]) -> tuple[list[Any], list[Any], str]:
    """An entry's values, its masses, and the key of the masses."""
    values = array(item, "values")
    if ("probabilities" in item) == ("weights" in item):
        raise InputError("give exactly one of the keys 'probabilities' and 'weights'")
    key = "weights" if "weights" in item else "probabilities"
    masses = array(item, key)
    if len(masses) != len(values):
        raise InputError(f"there are {len(values)} values but {len(masses)} {key}")
    return values, masses, key


def _distribution(
    item: dict[str, Any], normalize: bool, number: Callable[[object], Any]
) -> Distribution:
    def column(written: list[Any], key: str, what: str) -> list[Fraction]:
        numbers = []
        for position, entry in enumerate(written):
            try:
                numbers.append(nonnegative(number(entry), what))
            except InputError as error:
                raise InputError(f"{key}[{position}]: {error}") from None
        return numbers

    values, masses, key = atom_lists(item)
    pairs = zip(column(values, "values", "value"), column(masses, key, "mass"), strict=True)
    return Distribution(pairs, normalize=normalize or key == "weights")


def instance_document(instance: Instance) -> dict[str, Any]:
    """The canonical form: named items, values ascending, probabilities positive."""
    return {
        "items": [
            {
                "name": name,
                "values": [to_text(value) for value in item.values],
                "probabilities": [to_text(mass) for mass in item.probabilities],
            }
            for name, item in zip(instance.names, instance, strict=True)
        ]
    }
