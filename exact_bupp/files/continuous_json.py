"""Continuous items in JSON: polynomial pieces, or a built-in distribution by name."""

from typing import Any

from exact_bupp.continuous import ContinuousInstance, Density, Piecewise
from exact_bupp.continuous.density import MAX_ITEMS
from exact_bupp.continuous.named import NAMED
from exact_bupp.files.instance_json import NOTES, TOP_KEYS, item_name, item_place
from exact_bupp.files.strict_json import array, fields, required, scalar
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import copy_names
from exact_bupp.model.numbers import whole


def read_continuous(body: dict[str, Any], *, normalize: bool) -> ContinuousInstance:
    """The instance in a document whose items have `pieces` or `distribution`."""
    if "parameters" in fields(body, TOP_KEYS):
        raise InputError("parameters are for discrete items")
    items: list[Density] = []
    names: list[str] = []
    for position, entry in enumerate(array(body, "items")):
        with at(item_place(position, entry)):
            item = fields(entry, None)
            with at("copies"):
                copies = whole(scalar(item.get("copies", 1)), "the number", 0, MAX_ITEMS)
            if len(items) + copies > MAX_ITEMS:
                raise InputError(f"more than the limit of {MAX_ITEMS} continuous items")
            items += [_density(item, normalize)] * copies
            names += copy_names(item_name(item), copies, len(names))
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
    if "distribution" not in item:
        raise InputError(
            "discrete and continuous items cannot be mixed; `discretize` the latter first"
        )
    name = str(item["distribution"]).lower().replace("_", "-").removeprefix("truncated-")
    if name not in NAMED:
        raise InputError(f"distribution: it must be one of {', '.join(NAMED)}")
    make, parameters = NAMED[name]
    fields(item, ("distribution", "from", "to", "copies", *parameters, *NOTES))
    given = {key: required(item, key) for key in parameters if key in item}
    return make(required(item, "from"), required(item, "to"), **given)
