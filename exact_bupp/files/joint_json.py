"""Joint distributions and menus of lotteries as JSON."""

from collections.abc import Iterable
from typing import Any

from exact_bupp.files.json_numbers import NumberReader
from exact_bupp.files.options import Reading
from exact_bupp.files.strict_json import array, fields, required, scalar
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import brief, to_text


def read_joint(body: dict[str, Any], reading: Reading) -> JointInstance:
    """The instance in a document with `types`. Each has a weight, or each a probability."""
    entries = array(body, "types")
    key = (
        "probability" if isinstance(entries[0], dict) and "probability" in entries[0] else "weight"
    )
    types, numbers = [], NumberReader(reading)
    for position, entry in enumerate(entries):
        with at(f"types[{position}]"):
            row = fields(entry, ("values", key, "name", "comment"))
            (mass,) = numbers.column([required(row, key)], key)
            types.append((numbers.column(array(row, "values"), "values"), mass))
    names = None
    if "names" in body:
        names = [str(name) if isinstance(name, str) else name for name in array(body, "names")]
    instance = JointInstance(types, names)
    if key == "probability" and not reading.normalize and (total := sum(p for _, p in types)) != 1:
        raise InputError(
            f"the probabilities sum to {brief(total)}, not 1; correct them, or use --normalize"
        )
    return instance


def read_menu(document: object) -> tuple[Lottery, ...]:
    """The menu in a menu file, in the output of `lottery`, or in its certificate."""
    top = fields(document, None)
    if "menu" not in top and isinstance(top.get("proof"), dict):
        top = fields(top["proof"], None)
    menu = []
    for position, entry in enumerate([] if top.get("menu") == [] else array(top, "menu")):
        with at(f"menu[{position}]"):
            lottery = fields(entry, ("allocation", "price", "name", "comment"))
            menu.append(
                Lottery(map(scalar, array(lottery, "allocation")), required(lottery, "price"))
            )
    return tuple(menu)


def menu_document(menu: Iterable[Lottery]) -> list[dict[str, Any]]:
    """The list under `menu`."""
    return [
        {"allocation": list(map(to_text, e.allocation)), "price": to_text(e.price)} for e in menu
    ]
