"""Continuous items in JSON: polynomial pieces, or a built-in distribution by name.

Discrete items may stand among them.
"""

import re
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import exact, whole
from exact_bupp.continuous import ContinuousInstance, Density, Piecewise, beta, revenue_curve
from exact_bupp.continuous.items.density import MAX_ITEMS
from exact_bupp.continuous.items.named import NAMED
from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.json.instances import NOTES, TOP_KEYS, discrete_items, item_name, item_place
from exact_bupp.files.json.strict_json import NumberReader, array, fields, required, scalar
from exact_bupp.files.options import Reading
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import copy_names

_PARAMETER_FOR_KEY = {"from": "low", "to": "high"}
_OTHER_NAMES = {
    "gauss": "normal",
    "gaussian": "normal",
    "exp": "exponential",
    "er": "equal-revenue",
    "power-law": "pareto",
    "curve": "revenue-curve",
    "triangular": "revenue-curve",
}
_NO_END = ("inf", "infinity", "\u221e")


def read_continuous(body: dict[str, Any], reading: Reading) -> ContinuousInstance:
    """The instance in a document where some items have `pieces` or `distribution`."""
    if "parameters" in fields(body, TOP_KEYS):
        raise InputError("parameters are for instances whose items are all discrete")
    items: list[Density | Distribution] = []
    numbers = NumberReader(reading)
    names: list[str] = []
    for position, entry in enumerate(array(body, "items")):
        with at(place := item_place(position, entry)):
            item = fields(entry, None)
            with at("copies"):
                copies = whole(scalar(item.get("copies", 1)), "the number", 0, MAX_ITEMS)
            if len(items) + copies > MAX_ITEMS:
                raise InputError(f"more than the limit of {MAX_ITEMS} continuous items")
            names += copy_names(item_name(item), copies, len(names))
            if "pieces" in item or "distribution" in item:
                items += [_density(item, reading.normalize)] * copies
                continue
            if "values" not in item:
                raise InputError(
                    "an item needs one of the keys 'values', 'pieces' and 'distribution'"
                )
        made = discrete_items(place, item | {"copies": max(copies, 1)}, numbers, reading.normalize)
        items += made.items[:copies]
    return ContinuousInstance(items, names)


def _density(item: dict[str, Any], normalize: bool) -> Density:
    if "pieces" in item:
        pieces = []
        for position, entry in enumerate(
            array(fields(item, ("pieces", "copies", *NOTES)), "pieces")
        ):
            with at(f"pieces[{position}]"):
                piece = fields(entry, ("from", "to", "density"))
                pieces.append(
                    (required(piece, "from"), required(piece, "to"), required(piece, "density"))
                )
        return Piecewise(pieces, normalize=normalize)
    make, needed, optional = NAMED[_known_name(str(item["distribution"]))]
    fields(item, ("distribution", *needed, *optional, "copies", *NOTES))
    if make is revenue_curve:
        return make(*(_numbers(item, key) for key in needed))
    keys = [*needed, *(key for key in optional if key in item)]
    if "to" in optional and make is not beta and _is_no_end(item.get("to", "")):
        keys.remove("to")
    return make(**{_PARAMETER_FOR_KEY.get(key, key): required(item, key) for key in keys})


def _numbers(item: dict[str, Any], key: str) -> list[Fraction]:
    numbers = []
    for position, entry in enumerate(array(item, key)):
        with at(f"{key}[{position}]"):
            numbers.append(exact(scalar(entry)))
    return numbers


def _is_no_end(written: object) -> bool:
    return written is None or str(written).strip().lower() in _NO_END


def _known_name(written: str) -> str:
    """Case and spacing do not matter. Any other difference gets a hint."""
    name = re.sub(r"[\s_-]+", "-", written.strip().lower()).removeprefix("truncated-")
    if name in NAMED:
        return name
    guesses = get_close_matches(
        name[:50].removesuffix("-distribution"), [*NAMED, *_OTHER_NAMES], 1, 0.7
    )
    hint = "".join(f"; did you mean {_OTHER_NAMES.get(guess, guess)}?" for guess in guesses)
    raise InputError(
        f"distribution: it must be one of {', '.join(NAMED)}, not {quote(written)}{hint}"
    )
